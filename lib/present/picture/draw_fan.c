/* Series over time, as bands across the scenarios or as single paths. */
#include "present/picture/kinds.h"
#include "present/picture/runs.h"
#include "present/picture/thresholds.h"

#include <math.h>

enum { USUAL_PATHS = 50, MOST_CASES_FOR_TWO_SERIES = 4 };

enum { DAYS_BEFORE = 90 }; /* of observations, shown before paths that start after them */

typedef struct {
    es_subject *subject; /* a row per case and date */
    bool spaghetti;
    es_variable dates, scenarios;
    es_groups cases;
    es_names stages;
    es_variable *shares;
    /* These are known only from daily rows. */
    es_daily *daily;
    es_daily_paths *paths; /* by case */
    size_t *typical;
    bool has_bands, has_shares; /* behind some panel */
    bool follows_data;          /* the paths start after the last observation */
} fan;

/* One case's rows. */
typedef struct {
    es_rows rows;
    es_date first, last;
    bool several; /* scenarios */
} days;

static days days_of(const fan *f, size_t c)
{
    const es_rows rows = f->cases.rows[c];
    const size_t last = rows.items[rows.count - 1];
    return (days){rows, (es_date)f->dates.values[rows.items[0]], (es_date)f->dates.values[last],
                  f->scenarios.values[last] > 1};
}

static es_status add_band(es_context *ctx, const fan *f, es_panel *panel, days span,
                          const char *series, bool outer, const es_style *overlaid)
{
    const char *name = outer ? "90% of scenarios" : "50% of scenarios";
    es_variable low, high;
    ES_TRY(es_read_statistic(ctx, f->subject, series, outer ? "p05" : "p25", &low));
    ES_TRY(es_read_statistic(ctx, f->subject, series, outer ? "p95" : "p75", &high));
    es_add_band(panel, overlaid != NULL ? NULL : name,
                overlaid != NULL ? *overlaid : es_spread_style(outer), &f->dates, &low, &high,
                span.rows);
    return ES_OK;
}

static void add_path(es_panel *panel, const es_daily_path *path, size_t output, days span)
{
    for (size_t d = 0; d < path->n_days; d++) {
        const es_date date = path->first + (es_date)d;
        if (date >= span.first && date <= span.last)
            es_add_point(panel, date, path->outputs[output][d]);
    }
    es_add_gap(panel);
}

/* Paths are taken evenly through the scenarios. */
static void add_paths(const fan *f, es_panel *panel, size_t c, size_t output)
{
    const es_daily_paths all = f->paths[c];
    const size_t most = f->subject->options->paths > 0 ? f->subject->options->paths : USUAL_PATHS;
    const size_t count = ES_MIN(all.n_paths, most);
    es_add_layer(
        panel, es_figure_text(panel->figure, "%zu of %zu scenarios", count, all.n_paths),
        (es_style){
            .shape = ES_LINE, .colour = ES_NAVY, .size = 0.7, .fade = count > 10 ? 0.75 : 0.4});
    for (size_t i = 0; i < count; i++)
        add_path(panel, &all.paths[i * all.n_paths / count], output, days_of(f, c));
}

static es_status add_spread(es_context *ctx, const fan *f, es_panel *panel, size_t c,
                            const char *series)
{
    const days span = days_of(f, c);
    const size_t output = f->daily == NULL ? ES_NONE : es_daily_output(f->daily, series);
    es_variable median;
    ES_TRY(es_read_statistic(ctx, f->subject, series, "median", &median));
    if (span.several && f->spaghetti && output != ES_NONE) {
        add_paths(f, panel, c, output);
    } else if (span.several) {
        ES_TRY(add_band(ctx, f, panel, span, series, true, NULL));
        ES_TRY(add_band(ctx, f, panel, span, series, false, NULL));
    }
    es_add_points(panel, span.several ? "median" : "simulated", es_group_style(ES_LINE, 0),
                  &f->dates, &median, span.rows);
    if (span.several && output != ES_NONE) {
        es_add_layer(panel, "a typical scenario",
                     (es_style){.shape = ES_LINE, .colour = 0x7a0c5e, .size = 0.8});
        add_path(panel, &f->paths[c].paths[f->typical[c]], output, span);
    }
    return ES_OK;
}

/* Stacked from the strictest up. Gives the first day with a stage, or NaN. */
static double add_shares(fan *f, es_panel *panel, days span, bool drawn)
{
    double start = NAN;
    for (size_t s = 0; s < f->stages.count; s++) {
        const char *name = f->stages.items[s];
        es_add_layer(panel, name,
                     (es_style){.shape = ES_BAND,
                                .colour = es_stage_colour(name, s, f->stages.count, true),
                                .backdrop = true,
                                .relative = true});
        for (size_t i = 0; i < span.rows.count; i++) {
            const size_t r = span.rows.items[i];
            double below = 0;
            if (isnan(f->shares[s].values[r]))
                continue;
            start = fmin(start, f->dates.values[r]);
            for (size_t stricter = s + 1; stricter < f->stages.count; stricter++)
                below += f->shares[stricter].values[r];
            for (int side = -1; drawn && side <= 1; side += 2)
                es_add_span(panel, f->dates.values[r] + 0.5 * side, below,
                            below + f->shares[s].values[r]);
        }
    }
    return start;
}

static es_status add_backdrop(es_context *ctx, fan *f, es_panel *panel, size_t c,
                              const char *series)
{
    const days span = days_of(f, c);
    es_thresholds thresholds = {0};
    const double start = add_shares(f, panel, span, false);
    const es_date first = isnan(start) ? span.first : (es_date)start;
    ES_TRY(es_find_thresholds(ctx, f->subject, &f->subject->table.rows[span.rows.items[0]], series,
                              first, span.last, &thresholds));
    if (thresholds.n_stages > 1) {
        es_add_threshold_bands(panel, &thresholds);
        f->has_bands = true;
    } else if (!isnan(start) && f->stages.count > 1) {
        add_shares(f, panel, span, true);
        if (span.several)
            panel->right_title = "Stage share";
        f->has_shares = true;
    }
    if (start > span.first) {
        es_add_layer(panel, "end of history",
                     (es_style){.shape = ES_LINE, .colour = ES_GREY, .size = 1.3, .pattern = 2});
        es_add_segment(panel, start - 0.5, -INFINITY, start - 0.5, INFINITY);
    }
    return ES_OK;
}

static es_status add_capacity(es_context *ctx, const fan *f, es_panel *panel, size_t c,
                              const char *series)
{
    const es_model *model = es_model_or_standard(f->subject->model);
    const es_limit *limits = model->limits;
    for (size_t l = 0; l < model->n_limits; l++) {
        es_variable capacity;
        if (!es_same_name(series, limits[l].output_name) ||
            !es_has_column(f->subject, limits[l].column))
            continue;
        ES_TRY(es_read_numbers(ctx, f->subject, limits[l].column, &capacity));
        es_add_points(panel, "capacity", ES_LIMIT_STYLE, &f->dates, &capacity, f->cases.rows[c]);
    }
    return ES_OK;
}

/* With --by, the cases of a panel lie over each other, and nothing is drawn behind them. */
static es_status add_overlaid(es_context *ctx, const fan *f, es_panel *panel, size_t c,
                              const char *series, const es_classes *classes)
{
    const days span = days_of(f, c);
    const size_t number = classes->groups.of_row[span.rows.items[0]];
    const es_style style = es_class_style(classes, ES_LINE, number);
    const es_style band = {.shape = ES_BAND, .colour = style.colour, .fade = 0.78};
    es_variable median;
    ES_TRY(es_read_statistic(ctx, f->subject, series, "median", &median));
    ES_TRY(add_band(ctx, f, panel, span, series, true, &band));
    es_add_points(panel, classes->groups.names[number], style, &f->dates, &median, span.rows);
    return ES_OK;
}

static es_status add_panels(es_context *ctx, fan *f, es_names series)
{
    const es_subject *subject = f->subject;
    const char *by = subject->options->by;
    const es_names all = es_case_columns(subject->table.header);
    es_names others = {0};
    es_groups places;
    es_classes classes;
    for (size_t i = 0; i < all.count; i++)
        if (by == NULL || !es_same_name(all.items[i], by))
            ES_PUSH(ctx, others.items, others.count, all.items[i]);
    ES_TRY(es_group_rows(ctx, subject, others, &places));
    ES_TRY(es_classify(ctx, subject, by, &classes));
    subject->figure->columns = places.count > 1 || series.count > 3 ? 2 : 1;
    if (places.count > 1 && series.count == 3)
        subject->figure->columns = 3;
    for (size_t i = 0; i < places.count * series.count; i++) {
        const char *name = series.items[i % series.count];
        es_panel *panel;
        days span = {0};
        ES_TRY(es_add_panel(subject->figure, places.names[i / series.count], ES_DATE_AXIS,
                            es_series_axis(subject, name), &panel));
        for (size_t c = 0; c < f->cases.count; c++) {
            if (places.of_row[f->cases.rows[c].items[0]] != i / series.count)
                continue;
            span = days_of(f, c);
            if (by == NULL)
                ES_TRY(add_backdrop(ctx, f, panel, c, name));
            ES_TRY(by == NULL ? add_spread(ctx, f, panel, c, name)
                              : add_overlaid(ctx, f, panel, c, name, &classes));
            ES_TRY(add_capacity(ctx, f, panel, c, name));
        }
        const es_date before =
            f->follows_data && subject->options->from == ES_DATE_MIN ? DAYS_BEFORE : 0;
        ES_TRY(es_add_observed(ctx, subject, panel, name, span.first - before, span.last));
    }
    return ES_OK;
}

static es_status choose_series(es_context *ctx, const fan *f, es_names *series)
{
    static const es_series_role roles[] = {ES_SERIES_ADMISSIONS, ES_SERIES_ICU,
                                           ES_SERIES_HOSPITALIZED};
    const size_t most = f->cases.count > MOST_CASES_FOR_TWO_SERIES ? 1 : 2;
    es_names all, usual = {0};
    ES_TRY(es_match_columns(ctx, f->subject->table.header, "*_median", &all));
    for (size_t i = most == 1; i < ES_COUNT(roles) && usual.count < most; i++) {
        const char *name = es_role_output(f->subject->model, roles[i]);
        if (es_find_name(all.items, all.count, name) != ES_NONE)
            ES_PUSH(ctx, usual.items, usual.count, name);
    }
    if (usual.count == 0)
        usual = (es_names){all.items, ES_MIN(all.count, most)};
    return es_choose_among(ctx, f->subject, all, usual, series);
}

/* Of thousands of runs, only the outputs that are drawn or that choose the typical one are kept. */
static es_status choose_outputs(es_context *ctx, const es_subject *subject, es_names *outputs)
{
    const es_picture_options *options = subject->options;
    if (subject->stream->runs == NULL || options->n_series == 0)
        return ES_OK;
    ES_TRY(es_telling_outputs(ctx, subject->model, subject->stream->header, outputs));
    for (size_t s = 0; s < options->n_series; s++)
        ES_PUSH(ctx, outputs->items, outputs->count, options->series[s]);
    return ES_OK;
}

static es_status take_bands(es_context *ctx, fan *f)
{
    es_subject *subject = f->subject;
    const es_summary_options options = es_summary_options_for(subject->options);
    es_daily_choice choice = subject->choice;
    es_observations observations;
    es_writer *bands;
    ES_TRY(choose_outputs(ctx, subject, &choice.outputs));
    ES_TRY(es_daily_of_stream(ctx, subject->stream, choice, &f->daily));
    ES_TRY(es_daily_keep_all(ctx, f->daily, &f->paths));
    const bool observed = subject->options->data != NULL && f->daily->model != NULL;
    if (observed) {
        es_table data;
        ES_TRY(es_stream_rows(ctx, subject->options->data, ES_NONE, &data));
        ES_TRY(es_observations_read(ctx, f->daily->model, &data, ES_DATE_MIN, ES_DATE_MAX,
                                    &observations));
    }
    ES_NEW(ctx, f->typical, f->daily->n_groups);
    for (size_t g = 0; g < f->daily->n_groups; g++) {
        const bool overlap = observed && observations.last >= f->paths[g].paths[0].first;
        f->follows_data |= observed && !overlap;
        ES_TRY(es_representative_path(ctx, f->daily, f->paths[g], overlap ? &observations : NULL,
                                      &options, &f->typical[g]));
    }
    ES_TRY(es_writer_open_table(ctx, &bands));
    ES_TRY(es_write_by_date(ctx, f->daily, f->paths, &options, bands));
    return es_take_written(ctx, subject, bands);
}

static es_status read_fan(es_context *ctx, fan *f)
{
    es_subject *subject = f->subject;
    if (es_header_matches(subject->stream->header, ES_DAILY_COLUMNS))
        ES_TRY(take_bands(ctx, f));
    ES_TRY(es_read_dates(ctx, subject, &f->dates));
    ES_TRY(es_read_numbers(ctx, subject, "scenarios", &f->scenarios));
    ES_TRY(es_group_rows(ctx, subject, es_case_columns(subject->table.header), &f->cases));
    ES_TRY(es_need_rising(ctx, subject, &f->dates, &f->cases));
    ES_TRY(es_match_columns(ctx, subject->table.header, "share_*", &f->stages));
    ES_NEW(ctx, f->shares, f->stages.count);
    for (size_t s = 0; s < f->stages.count; s++)
        ES_TRY(es_read_statistic(ctx, f->subject, "share", f->stages.items[s], &f->shares[s]));
    return ES_OK;
}

static es_status draw(es_context *ctx, es_subject *subject, bool spaghetti)
{
    fan f = {.subject = subject, .spaghetti = spaghetti};
    es_figure *figure = subject->figure;
    es_names series;
    ES_TRY(read_fan(ctx, &f));
    ES_TRY(choose_series(ctx, &f, &series));
    ES_TRY(add_panels(ctx, &f, series));
    const double scenarios = f.scenarios.values[subject->table.n_rows - 1];
    figure->title = scenarios > 1 ? es_figure_text(figure, "Projection over %s scenarios",
                                                   es_rounded_text(scenarios, 1).text)
                                  : "One simulated path";
    if (f.has_bands)
        es_add_caption(figure, "Horizontal bands mark the thresholds, which apply to the rolling "
                               "mean and not to each day's count.");
    if (f.has_shares)
        figure->colour_caption =
            scenarios > 1 ? "Stacked colours give the share of scenarios in each stage on each day."
                          : "Upright stripes give the stage in force.";
    if (subject->options->by != NULL && scenarios > 1)
        es_add_caption(figure, "Lines are medians, and bands hold 90% of scenarios.");
    return ES_OK;
}

es_status es_draw_fan(es_context *ctx, es_subject *subject)
{
    return draw(ctx, subject, false);
}

es_status es_draw_spaghetti(es_context *ctx, es_subject *subject)
{
    return draw(ctx, subject, true);
}
