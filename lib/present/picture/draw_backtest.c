/* A backtest: its scores by horizon, or its forecasts beside what came. */
#include "present/picture/kinds.h"
#include "present/picture/marks.h"

#include <math.h>

/* The row for all horizons has no place on the axis, and goes into the caption. */
static void add_by_horizon(es_panel *panel, const es_subject *subject, es_rows rows,
                           const double *values, const char *name, size_t group)
{
    for (int points = 0; points < 2; points++) {
        es_add_layer(panel, points ? NULL : name,
                     es_group_style(points ? ES_POINTS : ES_LINE, group));
        for (const size_t *r = rows.items; r < rows.items + rows.count; r++) {
            double horizon;
            if (es_parse_number(es_field(&subject->table.rows[*r], "horizon"), &horizon))
                es_add_point(panel, horizon, values[*r]);
        }
    }
}

static void add_aim(es_panel *panel, const char *name, double level)
{
    es_add_layer(panel, name, (es_style){.shape = ES_LINE, .colour = ES_GREY, .size = 0.6});
    es_add_segment(panel, -INFINITY, level, INFINITY, level);
}

/* `series` is NULL if there is only one. */
static es_status add_scores(es_context *ctx, es_subject *subject, const char *series, es_rows rows)
{
    static const struct {
        const char *column, *name;
        double level;
    } intervals[] = {{"coverage_90", "90% interval", 0.9}, {"coverage_50", "50% interval", 0.5}};
    const es_axis weeks = {.title = "Weeks ahead", .scale = ES_WHOLE_NUMBERS};
    const es_axis ratio = {.title = "Score against the flat baseline", .from_zero = true};
    const es_axis share = ES_SHARE_AXIS("Outcomes inside the interval");
    es_figure *figure = subject->figure;
    const size_t last = rows.items[rows.count - 1];
    es_variable relative, coverage;
    es_panel *panel;
    ES_TRY(es_read_numbers(ctx, subject, "relative_wis", &relative));
    ES_TRY(es_add_panel(figure, series, weeks, ratio, &panel));
    add_aim(panel, "the baseline, or the coverage aimed at", 1);
    add_by_horizon(panel, subject, rows, relative.values, "weighted interval score", 0);
    ES_TRY(es_add_panel(figure, series, weeks, share, &panel));
    for (size_t i = 0; i < ES_COUNT(intervals); i++) {
        ES_TRY(es_read_numbers(ctx, subject, intervals[i].column, &coverage));
        add_aim(panel, NULL, intervals[i].level);
        add_by_horizon(panel, subject, rows, coverage.values, intervals[i].name, i + 1);
    }
    const double overall = relative.values[last];
    if (es_equal(es_field(&subject->table.rows[last], "horizon"), "all") && !isnan(overall))
        es_add_caption(figure,
                       es_figure_text(figure, "Over all horizons it is %.2f%s%s.", overall,
                                      series != NULL ? " for " : "", series != NULL ? series : ""));
    return ES_OK;
}

es_status es_draw_scores(es_context *ctx, es_subject *subject)
{
    es_groups series;
    ES_TRY(es_group_rows(ctx, subject, (es_names){(const char *[]){"series"}, 1}, &series));
    subject->figure->title = "Forecasts scored on the past";
    subject->figure->columns = 2;
    es_add_caption(subject->figure, "A score below 1 beats repeating the last week.");
    for (size_t s = 0; s < series.count; s++)
        ES_TRY(add_scores(ctx, subject, series.names[s], series.rows[s]));
    return ES_OK;
}

static void add_forecasts(es_panel *panel, const es_quantiles *q, const es_variable *observed,
                          es_rows rows)
{
    const es_style outer = {.shape = ES_BAND, .colour = ES_NAVY, .fade = 0.85};
    const es_style inner = {.shape = ES_BAND, .colour = ES_NAVY, .fade = 0.7};
    const es_style line = {.shape = ES_LINE, .colour = ES_NAVY};
    const es_style dots = {.shape = ES_POINTS, .colour = ES_INK, .size = 0.6};
    es_add_band(panel, "90% interval", outer, &q->dates, &q->p5, &q->p95, rows);
    es_add_band(panel, "50% interval", inner, &q->dates, &q->p25, &q->p75, rows);
    es_add_points(panel, "median", line, &q->dates, &q->median, rows);
    es_add_points(panel, "observed", dots, &q->dates, observed, rows);
}

es_status es_draw_forecasts(es_context *ctx, es_subject *subject)
{
    const es_table *table = &subject->table;
    es_figure *figure = subject->figure;
    const char *series = es_field(&table->rows[0], "series");
    const es_output *output = es_known_output(subject->model, series);
    es_axis axis = es_series_axis(subject, series);
    es_quantiles quantiles;
    es_variable observed;
    es_groups horizons;
    if (output != NULL && output->is_flow)
        axis.title = es_figure_text(figure, "Weekly %s", series);
    ES_TRY(es_read_quantiles(ctx, subject, &quantiles));
    ES_TRY(es_read_numbers(ctx, subject, "observed", &observed));
    ES_TRY(es_group_by(ctx, subject, "horizon", &horizons));
    ES_TRY(es_need_rising(ctx, subject, &quantiles.dates, &horizons));
    figure->title = "Past forecasts, and what came";
    figure->columns = horizons.count > 1 ? 2 : 1;
    es_add_caption(figure, "Each forecast used only the data up to the day on which it was made.");
    for (size_t h = 0; h < horizons.count; h++) {
        const char *weeks = es_field(&table->rows[horizons.rows[h].items[0]], "horizon");
        const char *title =
            es_figure_text(figure, "%s week%s ahead", weeks, es_equal(weeks, "1") ? "" : "s");
        es_panel *panel;
        ES_TRY(es_add_panel(figure, title, ES_DATE_AXIS, axis, &panel));
        add_forecasts(panel, &quantiles, &observed, horizons.rows[h]);
    }
    return ES_OK;
}
