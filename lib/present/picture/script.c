/* A scene as gnuplot commands.
 *
 * Users' text reaches gnuplot in one way only: put_string, as the text of a label, with enhanced
 * text off. It is never a tick label, which gnuplot reads as a printf format, nor data, where a
 * line could end its block.
 */
#include "present/picture/scene.h"

#include "epistage/text.h"
#include "io/words.h"

#include <math.h>
#include <string.h>

typedef struct {
    es_buffer text;
    const es_scene *scene;
    es_format_name format;
} script;

static bool is_plain(unsigned char c)
{
    return c == ' ' || (c >= 'A' && c <= 'Z') || (c >= 'a' && c <= 'z');
}

/* Backquotes run commands even between double quotes, so all but letters and spaces are octal
 * escapes, which gnuplot decodes last. Digits are too, as version 5 reads a fourth into "\050". */
static void put_string(script *out, const char *text)
{
    static const char word_joiner[] = "\\342\\201\\240";
    es_append(&out->text, "\"");
    for (const char *c = text; *c != '\0'; c++) {
        if (is_plain((unsigned char)*c))
            es_append_bytes(&out->text, c, 1);
        else
            es_appendf(&out->text, "\\%03o", (unsigned)(unsigned char)*c);
        /* The SVG terminal lets these two through as markup, so an invisible mark parts them. */
        if (out->format == ES_SVG && (es_after(c, "&#") != NULL || es_after(c, "]]>") != NULL))
            es_append(&out->text, word_joiner);
    }
    es_append(&out->text, "\"");
}

/* A fraction of the scene, to a millionth. */
static es_short_text screen(double pixels, double whole)
{
    return es_number_text(round(1e6 * pixels / whole) / 1e6);
}

/* The text terminal numbers cells from 0, and its screen ends at the last of them. */
static es_short_text screen_x(const es_scene *scene, double x)
{
    if (scene->is_text)
        return screen(floor(x / ES_CELL_WIDTH) + 0.01, scene->width / ES_CELL_WIDTH - 2);
    return screen(x, scene->width);
}

static es_short_text screen_y(const es_scene *scene, double y)
{
    const double rows = ceil(scene->height / ES_CELL_HEIGHT);
    if (scene->is_text)
        return screen(rows - 1 - floor(y / ES_CELL_HEIGHT) + 0.01, rows - 1);
    return screen(scene->height - y, scene->height);
}

static void put_terminal(script *out)
{
    const es_scene *scene = out->scene;
    const int width = (int)scene->width, height = (int)scene->height;
    es_append(&out->text, "set encoding utf8\nset terminal ");
    switch (out->format) {
    case ES_SVG:
        es_appendf(&out->text, "svg size %d,%d rounded background '#ffffff'", width, height);
        break;
    case ES_PNG: /* two dots to a pixel, to stay sharp on fine screens and in print */
        es_appendf(&out->text,
                   "pngcairo size %d,%d rounded fontscale 1.5 linewidth 2 pointscale 2 "
                   "dashlength 2",
                   2 * width, 2 * height);
        break;
    case ES_PDF:
        es_appendf(&out->text,
                   "pdfcairo size %sin,%sin rounded fontscale 0.5625 linewidth 1.5 dashlength 1.5",
                   screen(width, 96).text, screen(height, 96).text);
        break;
    case ES_TEXT:
        es_appendf(&out->text, "dumb nofeed size %d,%d", width / ES_CELL_WIDTH,
                   (height + ES_CELL_HEIGHT - 1) / ES_CELL_HEIGHT);
        break;
    }
    es_append(&out->text, " noenhanced\nunset key\nset clip two\nset multiplot\n");
}

static void put_ruler(script *out, char axis, const es_ruler *ruler)
{
    es_appendf(&out->text, "set %crange [%s:%s]\nunset %ctics\n", axis,
               es_number_text(ruler->start).text, es_number_text(ruler->end).text, axis);
    for (size_t t = 0; t < ruler->n_ticks; t++) {
        if (t == 0)
            es_appendf(&out->text, "set %ctics out nomirror scale 0.45 (", axis);
        es_appendf(&out->text, "'' %s%s", es_number_text(ruler->ticks[t].at).text,
                   t + 1 < ruler->n_ticks ? ", " : ")\n");
    }
}

static void put_frame(script *out, const es_frame *frame)
{
    const es_scene *scene = out->scene;
    es_appendf(&out->text,
               "set lmargin at screen %s\nset rmargin at screen %s\n"
               "set tmargin at screen %s\nset bmargin at screen %s\n",
               screen_x(scene, frame->box.left).text, screen_x(scene, frame->box.right).text,
               screen_y(scene, frame->box.top).text, screen_y(scene, frame->box.bottom).text);
    put_ruler(out, 'x', &frame->x);
    put_ruler(out, 'y', &frame->y);
}

static double clamp(const es_ruler *ruler, double value)
{
    return fmin(fmax(value, fmin(ruler->start, ruler->end)), fmax(ruler->start, ruler->end));
}

static es_mark in_axis_units(const es_frame *frame, const es_style *style, es_mark mark)
{
    const es_ruler *x = &frame->x, *y = &frame->y;
    es_mark at = {es_ruler_value(x, mark.x), es_ruler_value(y, mark.y), es_ruler_value(x, mark.x2),
                  es_ruler_value(y, mark.y2)};
    if (style->relative) {
        at.y = y->start + mark.y * (y->end - y->start);
        at.y2 = y->start + mark.y2 * (y->end - y->start);
    }
    if (y->scale == ES_LOGS && mark.y <= 0 &&
        (style->shape == ES_BAND || style->shape == ES_BOXES) && !style->relative)
        at.y = y->start;
    if (isnan(at.x + at.y + at.x2 + at.y2))
        at.x = NAN;
    else if (style->shape == ES_BAND || style->shape == ES_BOXES)
        at = (es_mark){clamp(x, at.x), clamp(y, at.y), clamp(x, at.x2), clamp(y, at.y2)};
    return at;
}

/* A point that would hide behind another of its layer is not drawn, which keeps files small. */
static bool is_hidden(script *out, const es_frame *frame, es_mark at, es_index *drawn)
{
    const es_rectangle *box = &frame->box;
    const double spot[2] = {
        round((at.x - frame->x.start) / (frame->x.end - frame->x.start) * (box->right - box->left)),
        round((at.y - frame->y.start) / (frame->y.end - frame->y.start) *
              (box->bottom - box->top))};
    const size_t known = drawn->count;
    size_t number = 0;
    out->text.failed |= es_index_add(out->text.ctx, drawn, spot, sizeof spot, &number) != ES_OK;
    return number < known;
}

/* Gives the number of marks written. */
static size_t put_data(script *out, const es_frame *frame, const es_layer *layer, size_t number)
{
    const es_shape shape = layer->style.shape;
    es_index drawn = {0};
    size_t count = 0;
    bool after_gap = true;
    es_appendf(&out->text, "$layer%zu << END\n", number);
    for (size_t m = 0; m < layer->n_marks; m++) {
        const es_mark at = in_axis_units(frame, &layer->style, layer->marks[m]);
        if (isnan(at.x) && !after_gap)
            es_append(&out->text, "\n");
        after_gap = isnan(at.x);
        if (after_gap || (shape == ES_POINTS && is_hidden(out, frame, at, &drawn)))
            continue;
        es_appendf(&out->text, "%s %s", es_number_text(at.x).text, es_number_text(at.y).text);
        if (shape == ES_BAND || shape == ES_BOXES)
            es_appendf(&out->text, " %s %s", es_number_text(at.x2).text,
                       es_number_text(at.y2).text);
        es_append(&out->text, "\n");
        count++;
    }
    es_append(&out->text, "END\n");
    return count;
}

/* Without colour or fills, characters tell the layers apart. */
static void put_text_style(es_buffer *plot, size_t number, const es_style *style)
{
    static const char markers[] = "ox+@&%";
    const bool faint = style->fade > 0 || style->colour == ES_PALE || style->colour == ES_GREY ||
                       (style->size > 0 && style->size < 1);
    const int stroke = faint ? 0 : (int)(style->pattern % 4) + 1;
    if (style->shape == ES_POINTS)
        es_appendf(plot, "using 1:2 with points pt '%c'",
                   markers[style->pattern % strlen(markers)]);
    else if (style->shape == ES_LINE)
        es_appendf(plot, "using 1:2 with lines lt %d", stroke);
    else if (style->shape == ES_BAND && style->backdrop)
        es_append(plot, "using 1:2 with dots lt 0");
    else if (style->shape == ES_BAND)
        es_appendf(plot, "using 1:2 with dots lt 0, $layer%zu using 1:4 with dots lt 0", number);
    else
        es_appendf(plot, "using 1:2:1:3:2:4 with boxxyerror lt %d", (int)(style->pattern % 4) + 1);
}

static void put_style(es_buffer *plot, const es_style *style, es_format_name format)
{
    static const int markers[] = {7, 9, 5, 13, 11, 6, 8, 4, 12, 10, 2};
    static const char *const dashes[] = {"solid", "(6,5)", "(1,4)", "(9,4,1,4)", "(14,5)"};
    const double size = style->size > 0 ? style->size : 1;
    const unsigned fade = (unsigned)lround(255 * style->fade);
    if (style->shape == ES_LINE)
        es_appendf(plot, "using 1:2 with lines lw %s dt %s lc rgb '#%02x%06x'",
                   es_number_text(size).text, dashes[style->pattern % ES_COUNT(dashes)], fade,
                   style->colour);
    else if (style->shape == ES_POINTS)
        es_appendf(plot, "using 1:2 with points pt %d ps %s lc rgb '#%02x%06x'",
                   markers[style->pattern % ES_COUNT(markers)],
                   es_number_text(size * (format == ES_PNG ? 1.3 : 0.9)).text, fade, style->colour);
    else
        es_appendf(plot, "using %s fs transparent solid %s noborder lc rgb '#%06x'",
                   style->shape == ES_BAND ? "1:2:4 with filledcurves"
                                           : "1:2:1:3:2:4 with boxxyerror",
                   es_number_text(1 - style->fade).text, style->colour);
}

static void put_layers(script *out, const es_frame *frame)
{
    const es_panel *panel = frame->panel;
    es_buffer plot = {.ctx = out->text.ctx};
    es_append(&plot, "plot NaN");
    for (int backdrop = 1; backdrop >= 0; backdrop--)
        for (size_t l = 0; l < panel->n_layers; l++) {
            const es_layer *layer = &panel->layers[l];
            if (layer->style.backdrop != backdrop ||
                (out->scene->is_text && layer->style.relative) ||
                put_data(out, frame, layer, l) == 0)
                continue;
            es_appendf(&plot, ", $layer%zu ", l);
            if (out->scene->is_text)
                put_text_style(&plot, l, &layer->style);
            else
                put_style(&plot, &layer->style, out->format);
        }
    es_append(&plot, "\n");
    out->text.failed |= plot.failed;
    es_append_bytes(&out->text, plot.bytes, plot.length);
}

static void put_panel(script *out, const es_frame *frame)
{
    const bool across = frame->y.scale == ES_NAMES;
    put_frame(out, frame);
    if (out->scene->is_text)
        es_append(&out->text, "set border 3\n");
    else
        es_appendf(&out->text,
                   "set border 3 front lw 1 lc rgb '#666666'\n"
                   "set grid %s front lt 1 lw 1 lc rgb '#e8000000'\n",
                   across ? "xtics noytics" : "noxtics ytics");
    put_layers(out, frame);
}

/* The legend's samples and all the text lie over the panels, on one that fills the scene. */
static void put_overlay(script *out)
{
    static const char *const alignments[] = {"left", "center", "right"};
    const es_scene *scene = out->scene;
    const double right = scene->is_text ? scene->width - 2 * ES_CELL_WIDTH : scene->width;
    const double edge = scene->is_text ? ES_CELL_HEIGHT / 2.0 : 0;
    const es_frame whole = {&scene->samples,
                            {0, edge, right, scene->height - edge},
                            {.start = 0, .end = right},
                            {.start = scene->height - edge, .end = edge}};
    put_frame(out, &whole);
    es_append(&out->text, "unset border\nunset grid\n");
    for (size_t i = 0; i < scene->n_lines; i++) {
        const es_text_line *line = &scene->lines[i];
        es_append(&out->text, "set label ");
        put_string(out, line->text);
        es_appendf(&out->text,
                   " at screen %s,%s %s font 'Arial%s,%d' tc rgb '#%06x' front noenhanced\n",
                   screen_x(scene, line->x).text, screen_y(scene, line->y).text,
                   alignments[line->alignment], line->font.bold ? " Bold" : "", line->font.size,
                   line->font.colour);
    }
    put_layers(out, &whole);
}

es_status es_gnuplot_script(const es_scene *scene, es_format_name format, const char **text)
{
    script out = {{.ctx = scene->ctx}, scene, format};
    put_terminal(&out);
    for (size_t f = 0; f < scene->n_frames; f++)
        if (scene->frames[f].panel->n_layers > 0)
            put_panel(&out, &scene->frames[f]);
    put_overlay(&out);
    es_append(&out.text, "unset multiplot\nprint ");
    put_string(&out, ES_SCRIPT_ECHO);
    es_append(&out.text, "\n");
    *text = out.text.bytes;
    return out.text.failed ? ES_FAILED : ES_OK;
}
