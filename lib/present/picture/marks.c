#include "present/picture/marks.h"

#include "epistage/observations.h"

#include <math.h>

enum { MOST_STYLES = 12, N_CLASSES = 5 };

/* More points than these would cover each other. */
enum { MANY_POINTS = 60, CROWD = 1500 };

void es_add_points(es_panel *panel, const char *name, es_style style, const es_variable *x,
                   const es_variable *y, es_rows rows)
{
    es_add_layer(panel, name, style);
    for (size_t i = 0; i < rows.count; i++) {
        const double across = x->values[rows.items[i]], up = y->values[rows.items[i]];
        if (style.shape != ES_POINTS || isfinite(across + up))
            es_add_point(panel, across, up);
    }
}

void es_add_band(es_panel *panel, const char *name, es_style style, const es_variable *x,
                 const es_variable *low, const es_variable *high, es_rows rows)
{
    es_add_layer(panel, name, style);
    for (size_t i = 0; i < rows.count; i++)
        es_add_span(panel, x->values[rows.items[i]], low->values[rows.items[i]],
                    high->values[rows.items[i]]);
}

es_status es_read_quantiles(es_context *ctx, const es_subject *subject, es_quantiles *q)
{
    ES_TRY(es_read_dates(ctx, subject, &q->dates));
    ES_TRY(es_read_numbers(ctx, subject, "median", &q->median));
    ES_TRY(es_read_numbers(ctx, subject, "p5", &q->p5));
    ES_TRY(es_read_numbers(ctx, subject, "p25", &q->p25));
    ES_TRY(es_read_numbers(ctx, subject, "p75", &q->p75));
    return es_read_numbers(ctx, subject, "p95", &q->p95);
}

es_axis es_series_axis(const es_subject *subject, const char *name)
{
    return (es_axis){.title = es_column_title(subject, name),
                     .scale = subject->options->log ? ES_LOGS : ES_NUMBERS,
                     .from_zero = true,
                     .shared = true};
}

es_style es_spread_style(bool outer)
{
    return (es_style){.shape = ES_BAND, .colour = outer ? 0xbcd6f2 : 0x84afdd, .fade = 0.08};
}

static es_short_text bound_text(const es_variable *variable, double value)
{
    return variable->axis.scale == ES_DATES ? es_date_text((es_date)value)
                                            : es_rounded_text(value, 3);
}

/* Classes of equal width. Rows with no value make one more. */
static es_status cut_into_classes(es_context *ctx, const es_subject *subject,
                                  const es_variable *variable, double low, double high,
                                  es_groups *groups)
{
    const double width = (high - low) / N_CLASSES;
    groups->count = N_CLASSES + 1;
    ES_NEW(ctx, groups->rows, groups->count);
    for (size_t c = 0; c < N_CLASSES; c++)
        groups->names[c] = es_figure_text(subject->figure, "%s %s to %s", variable->name,
                                          bound_text(variable, low + (double)c * width).text,
                                          bound_text(variable, low + (double)(c + 1) * width).text);
    groups->names[N_CLASSES] = es_figure_text(subject->figure, "no finite %s", variable->name);
    for (size_t r = 0; r < subject->table.n_rows; r++) {
        const double value = variable->values[r];
        const size_t c =
            isfinite(value) ? (size_t)fmin((value - low) / width, N_CLASSES - 1) : N_CLASSES;
        ES_PUSH(ctx, groups->rows[c].items, groups->rows[c].count, r);
        groups->of_row[r] = c;
    }
    return ES_OK;
}

es_status es_classify(es_context *ctx, const es_subject *subject, const char *column,
                      es_classes *classes)
{
    *classes = (es_classes){0};
    ES_TRY(es_group_by(ctx, subject, column, &classes->groups));
    if (classes->groups.count <= MOST_STYLES)
        return ES_OK;
    es_variable variable;
    double *sorted;
    size_t count;
    ES_TRY(es_read_variable(ctx, subject, column, &variable));
    ES_TRY(es_sorted_values(ctx, &variable, subject->all, &sorted, &count));
    if (variable.axis.scale == ES_NAMES || count == 0)
        return ES_FAIL(
            ctx,
            "%s: column %s has %zu values, and at most %d can be told apart; choose some "
            "with --where, or use --panel",
            subject->table.header->file, column, classes->groups.count, MOST_STYLES);
    classes->ordered = true;
    return cut_into_classes(ctx, subject, &variable, sorted[0], sorted[count - 1],
                            &classes->groups);
}

es_style es_class_style(const es_classes *classes, es_shape shape, size_t number)
{
    if (!classes->ordered)
        return es_group_style(shape, number);
    return (es_style){
        .shape = shape,
        .colour = number == N_CLASSES ? ES_PALE : es_ramp_colour((double)number / (N_CLASSES - 1))};
}

es_style es_style_for_count(es_style style, size_t n_points)
{
    if (style.shape == ES_POINTS && n_points > MANY_POINTS) {
        style.size = n_points > CROWD ? 0.35 : 0.55;
        style.fade = 0.35;
    }
    return style;
}

static es_status add_known_series(es_context *ctx, const es_subject *subject, es_panel *panel,
                                  const es_table *table, size_t output, es_date from, es_date until)
{
    es_observations observed;
    ES_TRY(es_observations_read(ctx, subject->model, table, ES_DATE_MIN, ES_DATE_MAX, &observed));
    const bool weekly = observed.period > 1 && subject->model->outputs[output].is_flow;
    const double shift = weekly ? (observed.period - 1) / 2.0 : 0;
    es_add_layer(panel, weekly ? "observed, mean per day of each week" : "observed",
                 ES_OBSERVED_STYLE);
    for (es_date date = observed.first; date <= observed.last; date++)
        if (date >= from && date <= until && !isnan(es_observed(&observed, output, date)))
            es_add_point(panel, date - shift, es_observed(&observed, output, date));
    return ES_OK;
}

es_status es_add_observed(es_context *ctx, const es_subject *subject, es_panel *panel,
                          const char *series, es_date from, es_date until)
{
    es_subject data = {.figure = subject->figure, .options = subject->options};
    if (subject->options->data == NULL)
        return ES_OK;
    ES_TRY(es_stream_rows(ctx, subject->options->data, ES_NONE, &data.table));
    const size_t output = es_own_output(subject->model, series);
    if (output != ES_NONE)
        return add_known_series(ctx, subject, panel, &data.table, output, from, until);
    if (!es_has_column(&data, series))
        return ES_OK;
    es_variable dates, values;
    ES_TRY(es_read_numbers(ctx, &data, "date", &dates));
    ES_TRY(es_read_numbers(ctx, &data, series, &values));
    es_add_layer(panel, "observed", ES_OBSERVED_STYLE);
    for (size_t r = 0; r < data.table.n_rows; r++)
        if (dates.values[r] >= from && dates.values[r] <= until && isfinite(values.values[r]))
            es_add_point(panel, dates.values[r], values.values[r]);
    return ES_OK;
}
