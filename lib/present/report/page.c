#include "present/report/page.h"

#include "epistage/text.h"
#include "io/builtin.h"

#include <string.h>

enum { WIDE = 760, NARROW = 360 };

/* Pictures stop here, which leaves room under 1 MB for the words after them. */
enum { MOST_BYTES = 880000 };

static void append_escaped(es_buffer *html, const char *text)
{
    static const char special[] = "&<>\"'\n";
    static const char *const entities[] = {"&amp;", "&lt;", "&gt;", "&quot;", "&#39;", "\n"};
    while (*text != '\0') {
        const char *found = strchr(special, *text);
        const size_t length = es_printable_length(text);
        if (found != NULL || length == 0)
            es_append(html, found != NULL ? entities[found - special] : " ");
        else
            es_append_bytes(html, text, length);
        text += length == 0 ? 1 : length;
    }
}

static void append_markup(es_buffer *html, const char *markup, va_list args)
{
    for (const char *slot = strstr(markup, "%s"); slot != NULL; slot = strstr(markup, "%s")) {
        es_append_bytes(html, markup, (size_t)(slot - markup));
        append_escaped(html, va_arg(args, const char *));
        markup = slot + 2;
    }
    es_append(html, markup);
}

void es_html(es_page *page, const char *markup, ...)
{
    va_list args;
    va_start(args, markup);
    append_markup(&page->html, markup, args);
    va_end(args);
}

void es_html_warning(es_page *page, const char *heading, const char *markup, ...)
{
    va_list args;
    va_start(args, markup);
    es_html(page, "<p class=\"warning\" role=\"note\"><strong>%s</strong> ", heading);
    append_markup(&page->html, markup, args);
    es_html(page, "</p>\n");
    va_end(args);
}

bool es_is_technical(const char *text)
{
    return strchr(text, '_') != NULL || strstr(text, "--") != NULL;
}

void es_html_caveat(es_page *page, const char *caveat)
{
    for (const char *rest = caveat; *rest != '\0' && !page->html.failed;) {
        const size_t length = 1 + strcspn(rest + 1, ";");
        char *clause = es_copy_n(page->html.ctx, rest, length);
        page->html.failed = clause == NULL;
        if (clause != NULL && (rest == caveat || !es_is_technical(clause))) {
            for (char *c = clause; (c = strchr(c, '_')) != NULL;)
                *c = ' ';
            append_escaped(&page->html, clause);
        }
        rest += length;
    }
}

void es_html_cell(es_page *page, const char *column, const char *text)
{
    es_html(page, "<td data-column=\"%s\">%s</td>", column, text);
}

void es_begin_page(es_page *page, const char *title)
{
    es_html(page,
            "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
            "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
            "<meta http-equiv=\"Content-Security-Policy\" "
            "content=\"default-src 'none'; img-src data:; style-src 'unsafe-inline'\">\n"
            "<title>%s</title>\n<style>\n",
            title);
    es_append(&page->html, es_builtin_text("tables/page.css"));
    es_html(page, "</style>\n</head>\n<body>\n<main>\n<h1>%s</h1>\n", title);
}

es_status es_end_page(es_context *ctx, es_page *page, es_writer *out)
{
    es_append(&page->html, "</main>\n</body>\n</html>\n");
    return page->html.failed ? ES_FAILED
                             : es_write_bytes(ctx, out, page->html.bytes, page->html.length);
}

static void append_base64(es_buffer *html, es_bytes data)
{
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    for (size_t i = 0; i < data.length; i += 3) {
        const size_t have = ES_MIN(data.length - i, 3);
        char group[4] = {'=', '=', '=', '='};
        uint32_t bits = 0;
        for (size_t b = 0; b < have; b++)
            bits |= (uint32_t)(unsigned char)data.bytes[i + b] << (16 - 8 * b);
        for (size_t d = 0; d <= have; d++)
            group[d] = digits[(bits >> (18 - 6 * d)) & 63];
        es_append_bytes(html, group, sizeof group);
    }
}

/* As an image, an SVG can run no script and shares no ids with the others. */
static es_status append_image(es_context *ctx, es_page *page, const es_figure *figure, size_t width)
{
    const es_canvas canvas = {.format = ES_SVG, .width = width, .bare = true};
    es_bytes svg;
    ES_TRY(es_render(ctx, figure, &canvas, &svg));
    es_append(&page->html, "data:image/svg+xml;base64,");
    append_base64(&page->html, svg);
    return ES_OK;
}

static es_status add_picture(es_context *ctx, es_page *page, const es_stream *stream,
                             const es_picture_options *options)
{
    const es_figure *figure;
    const char *caption;
    const size_t before = page->html.length;
    ES_TRY(es_draw(ctx, stream, options, &figure));
    ES_ASSIGN(caption, es_figure_caption(ctx, figure));
    es_html(page, "<figure>\n<figcaption><h3>%s</h3><p>%s</p></figcaption>\n",
            es_figure_title(figure), caption);
    /* The style chooses between them. A <picture> would not, as its choice outlasts printing. */
    for (int narrow = 0; narrow < 2; narrow++) {
        es_html(page, "<img class=\"%s\" alt=\"Chart: %s\" src=\"", narrow ? "narrow" : "wide",
                es_figure_title(figure));
        ES_TRY(append_image(ctx, page, figure, narrow ? NARROW : WIDE));
        es_html(page, "\">\n");
    }
    es_html(page, "</figure>\n");
    if (page->html.length > MOST_BYTES) {
        page->html.length = before;
        es_html(page,
                "<p class=\"quiet\">A picture is left out to keep this page small: %s. The command "
                "plot draws it.</p>\n",
                es_figure_title(figure));
    }
    return ES_OK;
}

es_status es_html_picture(es_context *ctx, es_page *page, const es_stream *stream,
                          const es_picture_options *options)
{
    if (page->pictures)
        ES_TRY_IN(ctx, scratch, add_picture(scratch, page, stream, options));
    return ES_OK;
}
