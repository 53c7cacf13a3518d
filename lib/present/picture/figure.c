#include "present/picture/figure.h"

#include "epistage/text.h"

#include <math.h>

es_status es_add_panel(es_figure *figure, const char *title, es_axis x, es_axis y, es_panel **panel)
{
    es_context *ctx = figure->ctx;
    if (figure->n_panels == ES_MAX_PANELS)
        return ES_FAIL(ctx,
                       "the picture would have more than %d panels; choose fewer with --where "
                       "COLUMN=VALUE or --series",
                       ES_MAX_PANELS);
    ES_NEW(ctx, *panel, 1);
    **panel = (es_panel){.figure = figure, .title = title, .x = x, .y = y};
    ES_PUSH(ctx, figure->panels, figure->n_panels, *panel);
    return ES_OK;
}

void es_add_layer(es_panel *panel, const char *name, es_style style)
{
    ES_PUSH_FOR(panel->figure, panel->layers, panel->n_layers,
                (es_layer){.name = name, .style = style});
}

void es_add_box(es_panel *panel, double left, double right, double low, double high)
{
    if (panel->figure->failed)
        return;
    es_layer *layer = &panel->layers[panel->n_layers - 1];
    ES_PUSH_FOR(panel->figure, layer->marks, layer->n_marks, (es_mark){left, low, right, high});
}

void es_add_span(es_panel *panel, double x, double low, double high)
{
    es_add_box(panel, x, x, low, high);
}

void es_add_point(es_panel *panel, double x, double y)
{
    es_add_span(panel, x, y, y);
}

void es_add_gap(es_panel *panel)
{
    es_add_point(panel, NAN, NAN);
}

void es_add_segment(es_panel *panel, double x, double y, double x2, double y2)
{
    es_add_point(panel, x, y);
    es_add_point(panel, x2, y2);
    es_add_gap(panel);
}

bool es_layer_shows(const es_layer *layer)
{
    for (size_t m = 0; m < layer->n_marks; m++)
        if (!isnan(layer->marks[m].x) && !isnan(layer->marks[m].y))
            return true;
    return false;
}

void es_add_note(es_panel *panel, const char *text, es_placing placing, es_mark at)
{
    ES_PUSH_FOR(panel->figure, panel->notes, panel->n_notes,
                (es_annotation){text, at, placing, ES_INK});
}

void es_add_inscription(es_panel *panel, const char *text, es_mark bar, es_colour under)
{
    const es_colour colour = es_luminance(under) < 0.2 ? ES_WHITE : ES_INK;
    ES_PUSH_FOR(panel->figure, panel->notes, panel->n_notes,
                (es_annotation){text, bar, ES_INSCRIBED, colour});
}

const char *es_figure_text(es_figure *figure, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    const char *text = es_vformat(figure->ctx, format, args);
    va_end(args);
    figure->failed |= text == NULL;
    return text == NULL ? "" : text;
}

void es_add_caption(es_figure *figure, const char *sentence)
{
    figure->caption = figure->caption == NULL
                          ? sentence
                          : es_figure_text(figure, "%s %s", figure->caption, sentence);
}

const char *es_figure_title(const es_figure *figure)
{
    return figure->title == NULL ? "" : figure->title;
}

const char *es_figure_caption(es_context *ctx, const es_figure *figure)
{
    const char *first = figure->caption, *second = figure->colour_caption;
    return es_format(ctx, "%s%s%s", first == NULL ? "" : first,
                     first != NULL && second != NULL ? " " : "", second == NULL ? "" : second);
}
