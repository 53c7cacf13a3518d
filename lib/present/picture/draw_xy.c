/* Any columns of any table against each other. */
#include "present/picture/kinds.h"
#include "present/picture/marks.h"

#include <math.h>

enum { MOST_NAMES = 200 };

typedef struct {
    es_variable middle, low, high; /* the last two have no values without NAME_lo and NAME_hi */
} series;

typedef struct {
    es_subject *subject;
    es_variable x;
    series *series;
    size_t n_series;
    es_groups panels;
    es_classes classes;
    es_shape shape;
    bool sideways; /* names read better down the side */
} chart;

/* Lines, if each class of each panel has its x in rising order. */
static es_shape natural_shape(const chart *xy)
{
    if (xy->x.axis.scale == ES_NAMES)
        return ES_BOXES;
    for (size_t p = 0; p < xy->panels.count; p++)
        for (size_t c = 0; c < xy->classes.groups.count; c++) {
            double last = -INFINITY;
            for (size_t i = 0; i < xy->panels.rows[p].count; i++) {
                const size_t r = xy->panels.rows[p].items[i];
                if (xy->classes.groups.of_row[r] != c)
                    continue;
                if (xy->x.values[r] <= last)
                    return ES_POINTS;
                last = xy->x.values[r];
            }
        }
    return ES_LINE;
}

static es_status choose_shape(es_context *ctx, chart *xy)
{
    static const char *const styles[] = {"lines", "points", "bars"};
    static const es_shape shapes[] = {ES_LINE, ES_POINTS, ES_BOXES};
    const char *style = xy->subject->options->style;
    const size_t chosen = style == NULL ? ES_NONE : es_find_name(styles, ES_COUNT(styles), style);
    if (style != NULL && chosen == ES_NONE)
        return ES_FAIL_AS(ctx, ES_USAGE, "--style is lines, points or bars, not '%s'", style);
    xy->shape = style == NULL ? natural_shape(xy) : shapes[chosen];
    xy->sideways = xy->x.axis.scale == ES_NAMES;
    if (xy->x.axis.n_names > MOST_NAMES)
        return ES_FAIL(ctx, "column %s has %zu names, and at most %d fit; choose some with --where",
                       xy->x.name, xy->x.axis.n_names, MOST_NAMES);
    return ES_OK;
}

static void add_mark(const chart *xy, es_panel *panel, double x, double x2, double y, double y2)
{
    if (xy->sideways)
        es_add_box(panel, y, y2, x, x2);
    else
        es_add_box(panel, x, x2, y, y2);
}

static void add_intervals(const chart *xy, es_panel *panel, const series *y, es_rows rows,
                          double shift, es_style style)
{
    const bool band = xy->shape == ES_LINE && !xy->sideways;
    es_add_layer(panel, NULL,
                 (es_style){.shape = band ? ES_BAND : ES_LINE,
                            .colour = xy->shape == ES_BOXES ? ES_INK : style.colour,
                            .fade = band ? 0.8 : 0});
    for (size_t i = 0; i < rows.count; i++) {
        const size_t r = rows.items[i];
        const double x = xy->x.values[r] + shift, low = y->low.values[r], high = y->high.values[r];
        add_mark(xy, panel, x, x, low, band ? high : low);
        if (!band) {
            add_mark(xy, panel, x, x, high, high);
            es_add_gap(panel);
        }
    }
}

/* The least distance between two values of x, which bars must share. */
static es_status find_spacing(es_context *ctx, const chart *xy, double *spacing)
{
    double *sorted;
    size_t count;
    ES_TRY(es_sorted_values(ctx, &xy->x, xy->subject->all, &sorted, &count));
    *spacing = INFINITY;
    for (size_t i = 1; i < count; i++)
        if (sorted[i] > sorted[i - 1])
            *spacing = fmin(*spacing, sorted[i] - sorted[i - 1]);
    if (isinf(*spacing))
        *spacing = 1;
    return ES_OK;
}

/* One series of one class, which is number `slot` of the panel's `n_slots`. */
static es_status add_trace(es_context *ctx, const chart *xy, es_panel *panel, size_t p, size_t c,
                           const series *y, const char *name, size_t slot, size_t n_slots)
{
    double width = 0;
    if (xy->shape == ES_BOXES)
        ES_TRY(find_spacing(ctx, xy, &width));
    width *= 0.8 / (double)n_slots;
    const double shift = width * ((double)slot - (double)(n_slots - 1) / 2);
    es_rows rows;
    ES_TRY(es_rows_within(ctx, xy->panels.rows[p], &xy->classes.groups, c, &rows));
    ES_TRY(es_sorted_rows(ctx, &xy->x, &xy->x, rows, &rows));
    es_style style = es_class_style(&xy->classes, xy->shape, slot);
    style.fade = xy->shape == ES_BOXES ? 0.35 : 0;
    es_add_layer(panel, name, es_style_for_count(style, xy->subject->table.n_rows));
    for (size_t i = 0; i < rows.count; i++) {
        const double x = xy->x.values[rows.items[i]] + shift;
        const double value = y->middle.values[rows.items[i]], shown = isinf(value) ? NAN : value;
        add_mark(xy, panel, x - width / 2, x + width / 2,
                 xy->shape == ES_BOXES && !isnan(shown) ? 0 : shown, shown);
    }
    if (y->low.values != NULL)
        add_intervals(xy, panel, y, rows, shift, style);
    return ES_OK;
}

/* With --by each series has its own panel. Without, they share one and differ in style. */
static es_status add_panel(es_context *ctx, const chart *xy, size_t p, const series *y, size_t n_y)
{
    es_axis x_axis = xy->x.axis, y_axis = y->middle.axis;
    es_panel *panel;
    x_axis.shared = y_axis.shared = true;
    y_axis.from_zero = xy->shape == ES_BOXES || y_axis.scale == ES_SHARES;
    if (xy->subject->options->log)
        y_axis.scale = ES_LOGS;
    else if (n_y > 1 && y_axis.scale == ES_WHOLE_NUMBERS)
        y_axis.scale = ES_NUMBERS;
    if (n_y > 1)
        y_axis.title = NULL;
    ES_TRY(es_add_panel(xy->subject->figure, xy->panels.names[p], xy->sideways ? y_axis : x_axis,
                        xy->sideways ? x_axis : y_axis, &panel));
    const es_groups *classes = &xy->classes.groups;
    for (size_t s = 0; s < n_y; s++)
        for (size_t c = 0; c < classes->count; c++)
            ES_TRY(add_trace(ctx, xy, panel, p, c, &y[s],
                             n_y > 1 ? y[s].middle.axis.title : classes->names[c], s + c,
                             n_y * classes->count));
    if (x_axis.scale == ES_DATES && n_y == 1)
        ES_TRY(es_add_observed(ctx, xy->subject, panel, y->middle.name, xy->subject->options->from,
                               xy->subject->options->until));
    return ES_OK;
}

es_status es_draw_xy(es_context *ctx, es_subject *subject)
{
    const es_picture_options *options = subject->options;
    const es_header *header = subject->table.header;
    const char *only = options->y != NULL       ? options->y
                       : header->n_columns == 2 ? header->names[1]
                                                : NULL;
    const es_names names = es_chosen_series(subject, (es_names){&only, only != NULL});
    if (names.count == 0)
        return ES_FAIL(ctx, "%s is not a stream that plot knows; say what to draw with --x and --y",
                       header->file);
    chart xy = {.subject = subject, .n_series = names.count};
    ES_TRY(
        es_read_variable(ctx, subject, options->x != NULL ? options->x : header->names[0], &xy.x));
    ES_NEW(ctx, xy.series, names.count);
    for (size_t s = 0; s < names.count; s++) {
        series *y = &xy.series[s];
        ES_TRY(es_read_numbers(ctx, subject, names.items[s], &y->middle));
        ES_TRY(es_read_interval(ctx, subject, names.items[s], &y->low, &y->high));
    }
    ES_TRY(es_group_by(ctx, subject, options->panel, &xy.panels));
    ES_TRY(es_classify(ctx, subject, options->by, &xy.classes));
    ES_TRY(choose_shape(ctx, &xy));

    const size_t together = xy.classes.groups.count > 1 ? 1 : xy.n_series;
    subject->figure->columns = xy.panels.count > 1 ? 2 : 1;
    for (size_t p = 0; p < xy.panels.count; p++)
        for (size_t s = 0; s < xy.n_series; s += together)
            ES_TRY(add_panel(ctx, &xy, p, &xy.series[s], together));
    return ES_OK;
}
