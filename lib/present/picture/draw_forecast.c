/* The coming weeks of each series, after the recent ones, with past years faint behind. */
#include "present/picture/kinds.h"
#include "present/picture/marks.h"
#include "present/picture/thresholds.h"

#include "epistage/observations.h"

#include <math.h>

enum {
    DAYS_BEFORE = 16 * ES_WEEK, /* enough to hold the start of a season at its peak */
    DAYS_AFTER = 12 * ES_WEEK,  /* at least, to show what past years went on to do */
    MOST_YEARS = 5,
    FEW_ROWS = 12, /* each gets a point */
    HEADROOM = 3   /* how far past years and thresholds may stretch the axis */
};

typedef struct {
    es_subject *subject;
    es_quantiles q;
    es_variable capacity;
    es_observations seen; /* without series if there are no data, or no model to read them */
    es_date origin;
    bool has_past, has_assumed;
} forecast;

typedef struct {
    es_panel *panel;
    es_rows rows;
    size_t output;
    int days; /* 1 for a census */
    es_date first, last;
    double top, wanted; /* the highest mark of this season, and of what else would be shown */
} chart;

/* The total of the days up to that one. NaN if any is missing. */
static double observed(const forecast *f, const chart *c, es_date date)
{
    if (f->seen.periods[c->output] >= c->days)
        return es_observed(&f->seen, c->output, date) * c->days;
    double total = 0;
    for (int d = 0; d < c->days; d++)
        total += es_observed(&f->seen, c->output, date - d);
    return total;
}

/* Years are whole weeks apart, so that weekly reports line up. */
static void add_past_years(forecast *f, chart *c)
{
    const bool sparse = f->seen.periods[c->output] > 1;
    es_add_layer(c->panel, "earlier years",
                 (es_style){.shape = ES_LINE, .colour = ES_GREY, .size = 0.8, .fade = 0.4});
    for (int year = 1; year <= MOST_YEARS; year++) {
        const es_date back = ES_WEEK * (es_date)lround(year * 365.25 / ES_WEEK);
        es_date previous = ES_DATE_MIN;
        for (es_date date = c->first; date <= c->last && date - back <= f->origin; date++) {
            const double value = observed(f, c, date - back);
            if (isnan(value) || (!sparse && (date - f->origin) % ES_WEEK != 0))
                continue;
            if (date - previous > ES_WEEK)
                es_add_gap(c->panel);
            es_add_point(c->panel, previous = date, value);
            c->wanted = fmax(c->wanted, value);
            f->has_past = true;
        }
    }
}

static void add_observed(const forecast *f, chart *c)
{
    const bool by_week = c->days > f->seen.periods[c->output];
    es_style style = ES_OBSERVED_STYLE;
    if (by_week || f->seen.periods[c->output] > 1)
        style.size = 0.65;
    es_add_layer(c->panel, "observed", style);
    for (es_date date = c->first; date <= c->last; date++) {
        const double value = observed(f, c, date);
        if (!isnan(value) && (!by_week || (date - f->origin) % c->days == 0)) {
            es_add_point(c->panel, date, value);
            c->top = fmax(c->top, value);
        }
    }
}

static void raise_top(chart *c, const es_variable *column)
{
    for (size_t i = 0; i < c->rows.count; i++)
        c->top = fmax(c->top, column->values[c->rows.items[i]]);
}

static void add_quantiles(const es_quantiles *q, chart *c)
{
    const es_style dots = {.shape = ES_POINTS, .colour = ES_NAVY, .size = 0.4};
    const size_t first = c->rows.items[0];
    const bool alone = c->rows.count == 1; /* and so needs a width */
    for (int outer = 1; outer >= 0; outer--) {
        const es_variable *low = outer ? &q->p5 : &q->p25, *high = outer ? &q->p95 : &q->p75;
        es_add_band(c->panel, outer ? "90% of scenarios" : "50% of scenarios",
                    es_spread_style(outer), &q->dates, low, high, alone ? (es_rows){0} : c->rows);
        for (int side = -2; alone && side <= 2; side += 4)
            es_add_span(c->panel, q->dates.values[first] + side, low->values[first],
                        high->values[first]);
        raise_top(c, high);
    }
    es_add_points(c->panel, "median", es_group_style(ES_LINE, 0), &q->dates, &q->median, c->rows);
    if (c->rows.count <= FEW_ROWS)
        es_add_points(c->panel, NULL, dots, &q->dates, &q->median, c->rows);
    raise_top(c, &q->median);
}

static es_status add_thresholds(es_context *ctx, const forecast *f, chart *c, const char *series,
                                es_thresholds *t)
{
    double least = INFINITY;
    ES_TRY(es_find_thresholds(ctx, f->subject, &f->subject->table.rows[c->rows.items[0]], series,
                              c->first, c->last, t));
    for (size_t s = 1; s < t->n_stages; s++)
        for (size_t d = 0; d < t->n_days; d++)
            least = fmin(least, t->levels[s][d] *= c->days);
    if (isinf(least))
        t->n_stages = 0;
    es_add_threshold_bands(c->panel, t);
    return ES_OK;
}

/* The bands of scenarios hide the colours behind them, so the levels are drawn again on top. */
static void add_levels(chart *c, const es_thresholds *t)
{
    for (size_t s = 1; s < t->n_stages; s++) {
        const double *levels = t->levels[s];
        const es_colour colour = es_stage_colour(t->names[s], s, t->n_stages, false);
        es_add_layer(c->panel, NULL, (es_style){.shape = ES_LINE, .colour = colour, .size = 1.2});
        for (size_t d = 0; d < t->n_days; d++)
            if (d == 0 || d + 1 == t->n_days || levels[d - 1] != levels[d + 1])
                es_add_point(c->panel, t->first + (double)d,
                             isfinite(levels[d]) && levels[d] > 0 ? levels[d] : NAN);
        if (levels[t->n_days - 1] <= HEADROOM * c->top)
            c->wanted = fmax(c->wanted, 1.1 * levels[t->n_days - 1]);
    }
}

static es_status add_chart(es_context *ctx, forecast *f, es_rows rows)
{
    es_subject *subject = f->subject;
    const es_row *row = &subject->table.rows[rows.items[0]];
    const char *series = es_field(row, "series");
    const es_model *model = subject->model;
    const es_date from = subject->options->from, until = subject->options->until;
    chart c = {.rows = rows,
               .output = es_own_output(model, series),
               .first = from > ES_DATE_MIN ? from : f->origin - DAYS_BEFORE,
               .last = (es_date)f->q.dates.values[rows.items[rows.count - 1]]};
    const es_output *known = es_known_output(model, series);
    const bool seen = f->seen.series != NULL && c.output != ES_NONE && f->seen.series[c.output];
    const bool assumed = es_equal(es_field(row, "basis"), "assumed");
    es_axis axis = es_series_axis(subject, series);
    es_thresholds thresholds;
    c.days = known != NULL && known->is_flow && !es_equal(es_field(row, "days"), "1") ? ES_WEEK : 1;
    if (c.days == ES_WEEK)
        axis.title = es_figure_text(subject->figure, "Weekly %s", series);
    if (assumed)
        axis.title = es_figure_text(subject->figure, "%s, assumed", axis.title);
    f->has_assumed |= assumed;
    if (f->seen.series != NULL && f->seen.first < f->origin - 365 + DAYS_AFTER &&
        until == ES_DATE_MAX && c.last < f->origin + DAYS_AFTER)
        c.last = f->origin + DAYS_AFTER;
    ES_TRY(es_add_panel(subject->figure, NULL, ES_DATE_AXIS, axis, &c.panel));
    ES_TRY(add_thresholds(ctx, f, &c, series, &thresholds));
    add_quantiles(&f->q, &c);
    if (seen) {
        add_past_years(f, &c);
        add_observed(f, &c);
    } else if (c.output == ES_NONE) {
        ES_TRY(es_add_observed(ctx, subject, c.panel, series, c.first, c.last));
    }
    if (f->capacity.values != NULL) {
        for (size_t i = 0; i < rows.count; i++) /* that of a flow is per day */
            f->capacity.values[rows.items[i]] *= c.days;
        es_add_points(c.panel, "capacity", ES_LIMIT_STYLE, &f->q.dates, &f->capacity, rows);
        raise_top(&c, &f->capacity);
    }
    if (!subject->options->log) {
        add_levels(&c, &thresholds);
        c.panel->y.fixed = true;
        c.panel->y.high = 1.05 * fmax(fmax(c.top, 1), fmin(c.wanted, HEADROOM * c.top));
    }
    if (f->seen.series != NULL) {
        c.panel->x.fixed = true;
        c.panel->x.low = fmin(fmax(c.first, f->seen.first), f->q.dates.values[rows.items[0]]) - 2;
        c.panel->x.high = c.last + 2;
    }
    return ES_OK;
}

static es_status read_forecast(es_context *ctx, forecast *f)
{
    const es_subject *subject = f->subject;
    const es_table *table = &subject->table;
    es_table data;
    ES_TRY(es_read_quantiles(ctx, subject, &f->q));
    if (es_has_column(subject, "capacity"))
        ES_TRY(es_read_numbers(ctx, subject, "capacity", &f->capacity));
    ES_TRY(es_cell_date(ctx, table->rows, es_column(table->header, "origin"), &f->origin));
    if (subject->options->data == NULL || subject->model == NULL)
        return ES_OK;
    ES_TRY(es_stream_rows(ctx, subject->options->data, ES_NONE, &data));
    return es_observations_read(ctx, subject->model, &data, ES_DATE_MIN, ES_DATE_MAX, &f->seen);
}

es_status es_draw_forecast(es_context *ctx, es_subject *subject)
{
    forecast f = {.subject = subject};
    es_figure *figure = subject->figure;
    es_groups groups;
    es_names all = {0}, series;
    ES_TRY(read_forecast(ctx, &f));
    ES_TRY(es_group_by(ctx, subject, "series", &groups));
    ES_TRY(es_need_rising(ctx, subject, &f.q.dates, &groups));
    for (size_t g = 0; g < groups.count; g++)
        ES_PUSH(ctx, all.items, all.count,
                es_field(&subject->table.rows[groups.rows[g].items[0]], "series"));
    ES_TRY(es_choose_among(ctx, subject, all, all, &series));
    for (size_t s = 0; s < series.count; s++)
        ES_TRY(
            add_chart(ctx, &f, groups.rows[es_find_name(all.items, all.count, series.items[s])]));
    figure->columns = series.count > 3 ? 2 : 1;
    figure->title = es_figure_text(figure, "Forecast from %s", es_long_date_text(f.origin).text);
    if (f.has_past)
        es_add_caption(figure, "Grey lines are the same weeks of earlier years.");
    if (f.has_assumed)
        es_add_caption(figure, "The data have no counts of a series that is marked as assumed.");
    return ES_OK;
}
