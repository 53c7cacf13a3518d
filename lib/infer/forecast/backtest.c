/* A forecast from the end of each past week, on what was known then, scored against what came. */
#include "infer/forecast/forecaster.h"

#include "kernel/scalar.h"

#include <math.h>

enum { WARM_UP = 28 }; /* days of a series before its first forecast */
enum { OWN, FLAT, OWN_LOG, FLAT_LOG, N_SCORES };

static const struct {
    int percent;
    size_t low, high;
} intervals[] = {{50, ES_Q25, ES_Q75}, {90, ES_Q05, ES_Q95}, {95, ES_Q025, ES_Q975}};

typedef struct {
    double forecasts, scores[N_SCORES];
    double covered[ES_COUNT(intervals)];
} tally;

typedef struct {
    const es_model *model;
    const es_backtest_options *options;
    es_forecaster forecaster;
    es_observations all; /* the newest release */
    es_series *series;
    int least_delay, most_delay; /* of those that are observed */
    size_t *outputs, n_outputs;
    es_date earliest;     /* day of a forecast */
    tally *tallies;       /* by output; by horizon, and then for all */
    size_t made, skipped; /* weeks */
    es_sheet sheet;
} backtest;

/* One series' forecast of one week. */
typedef struct {
    size_t series, horizon;
    es_date origin;
    double observed, own[ES_N_HUB_LEVELS], scores[N_SCORES];
} scored;

static tally *tally_of(const backtest *b, size_t series, size_t horizon)
{
    return &b->tallies[series * (b->options->weeks + 1) + horizon - 1];
}

/* Releases show for themselves what was known when. */
static es_status read_timing(es_context *ctx, backtest *b)
{
    const es_filter_options *filter = &b->forecaster.options;
    const es_header *header = filter->data->header;
    const es_series *read;
    ES_TRY(es_series_at_any_date(
        ctx, (es_case_options){b->model, .sets = filter->sets, .n_sets = filter->n_sets}, 0,
        &b->all, &read));
    ES_COPY(ctx, b->series, read, b->model->n_outputs);
    b->least_delay = ES_MAX_WINDOW;
    for (es_series *s = b->series; s < b->series + b->model->n_outputs; s++) {
        s->delay = es_column(header, "as_of") == ES_NONE ? s->delay : 0;
        if (!s->observed || es_column(header, s->output->name) == ES_NONE)
            continue;
        b->least_delay = ES_MIN(b->least_delay, s->delay);
        b->most_delay = ES_MAX(b->most_delay, s->delay);
        b->forecaster.lagged |= s->lag > 0 && b->model->lists_series;
    }
    return ES_OK;
}

/* Days from the end of a series' newest week that is known to the origin. One that is filled in
 * waits for the slowest. */
static int days_behind(const backtest *b, size_t output)
{
    const es_series *s = &b->series[output];
    const bool own = es_column(b->forecaster.options.data->header, s->output->name) != ES_NONE;
    return ((own ? s->delay : b->most_delay) + s->period - 1) / s->period * s->period;
}

static es_status choose_series(es_context *ctx, backtest *b)
{
    const es_output *outputs = b->model->outputs;
    const size_t best = es_leading_series(b->model, &b->all);
    if (b->options->series == NULL && (best == ES_NONE || outputs[best].role == ES_SERIES_OTHER))
        return ES_FAIL(ctx, "%s has no admissions, census or deaths; check its columns",
                       b->all.file);
    ES_TRY(es_list_outputs(ctx, b->model,
                           b->options->series != NULL ? b->options->series : outputs[best].name,
                           &b->outputs, &b->n_outputs));
    for (size_t i = 0; i < b->n_outputs; i++)
        if (b->all.series[b->outputs[i]] == NULL)
            return ES_FAIL_AS(ctx, ES_USAGE, "%s has no %s that the filter follows; check --series",
                              b->all.file, outputs[b->outputs[i]].name);
    const size_t lead = b->outputs[0];
    b->earliest = b->all.first;
    while (b->earliest < b->all.last && isnan(es_observed(&b->all, lead, b->earliest)))
        b->earliest++;
    b->earliest +=
        WARM_UP - (outputs[lead].is_flow ? b->all.periods[lead] : 1) + days_behind(b, lead);
    b->earliest = ES_MAX(b->earliest, b->options->from);
    return ES_OK;
}

/* A count that only later ones put in doubt was believed on its own day, and gave a forecast. */
static es_status find_last_origin(es_context *ctx, const backtest *b, es_date *last)
{
    const es_filter_options *filter = &b->forecaster.options;
    const es_date *most = b->options->last_origin;
    es_observations believed;
    ES_TRY(es_context_quiet(ctx, &ctx));
    ES_TRY(
        es_observations_replay(ctx, b->model, filter->data, ES_DATE_MIN, filter->until, &believed));
    *last = ES_MAX(believed.last, b->all.last);
    *last = most != NULL && *most < *last ? *most : *last;
    es_context_free(ctx);
    return ES_OK;
}

static es_status write_forecast(backtest *b, const scored *s)
{
    es_sheet *sheet = &b->sheet;
    es_sheet_text(sheet, b->model->outputs[b->outputs[s->series]].name, "series");
    es_sheet_text(sheet, es_date_text(s->origin).text, "origin");
    es_sheet_number(sheet, (double)s->horizon, "horizon");
    es_sheet_text(sheet, es_date_text(s->origin + (es_date)s->horizon * ES_WEEK).text, "date");
    es_sheet_number(sheet, s->observed, "observed");
    es_sheet_quantiles(sheet, s->own);
    es_sheet_number(sheet, s->scores[OWN], "wis");
    es_sheet_number(sheet, s->scores[FLAT], "baseline_wis");
    es_sheet_text(sheet, b->model->name, "model");
    es_sheet_number(sheet, s->scores[OWN_LOG], "log_wis");
    es_sheet_number(sheet, s->scores[FLAT_LOG], "baseline_log_wis");
    return es_sheet_end_row(sheet);
}

static double log_score(const double *quantiles, double observed)
{
    double logs[ES_N_HUB_LEVELS];
    for (size_t l = 0; l < ES_N_HUB_LEVELS; l++)
        logs[l] = es_log1p(quantiles[l]);
    return es_interval_score(logs, es_log1p(observed));
}

static es_status score(backtest *b, scored *s, const double *flat)
{
    tally *tallies[] = {tally_of(b, s->series, s->horizon),
                        tally_of(b, s->series, b->options->weeks + 1)};
    s->observed = es_observed_week(b->model, &b->all, b->outputs[s->series],
                                   s->origin + (es_date)s->horizon * ES_WEEK);
    s->scores[OWN] = es_interval_score(s->own, s->observed);
    s->scores[FLAT] = es_interval_score(flat, s->observed);
    s->scores[OWN_LOG] = log_score(s->own, s->observed);
    s->scores[FLAT_LOG] = log_score(flat, s->observed);
    for (size_t k = 0; k < ES_COUNT(tallies) && !isnan(s->observed); k++) {
        tallies[k]->forecasts++;
        for (size_t i = 0; i < N_SCORES; i++)
            tallies[k]->scores[i] += s->scores[i];
        for (size_t i = 0; i < ES_COUNT(intervals); i++)
            tallies[k]->covered[i] +=
                s->observed >= s->own[intervals[i].low] && s->observed <= s->own[intervals[i].high];
    }
    return b->options->forecasts ? write_forecast(b, s) : ES_OK;
}

/* From the newest week that is known. Gives ES_NO_ANSWER if the series lacks that week. */
static es_status baseline(es_context *ctx, const backtest *b, const es_observations *seen,
                          size_t output, es_date origin, double **flat)
{
    const es_date end = origin - days_behind(b, output);
    const size_t missed = (size_t)(origin - end + ES_WEEK / 2) / ES_WEEK;
    if (seen->series[output] == NULL || end < seen->first)
        return ES_NO_ANSWER;
    const size_t count = (size_t)(end - seen->first) / ES_WEEK + 1;
    double *past, *quantiles;
    ES_NEW(ctx, past, count);
    ES_NEW(ctx, quantiles, (missed + b->options->weeks) * ES_N_HUB_LEVELS);
    for (size_t w = 0; w < count; w++)
        past[w] =
            es_observed_week(b->model, seen, output, end - (es_date)(count - 1 - w) * ES_WEEK);
    *flat = quantiles + missed * ES_N_HUB_LEVELS;
    return es_flat_forecast(ctx, past, count, missed + b->options->weeks, quantiles);
}

static es_status score_all(es_context *ctx, backtest *b, const es_observations *seen,
                           const es_projection *p)
{
    for (size_t i = 0; i < b->n_outputs; i++) {
        double *flat;
        const es_status status = baseline(ctx, b, seen, b->outputs[i], p->origin, &flat);
        if (status != ES_NO_ANSWER)
            ES_TRY(status);
        for (size_t horizon = 1; status == ES_OK && horizon <= p->n_weeks; horizon++) {
            scored s = {i, horizon, .origin = p->origin};
            es_take_quantiles(es_projected(p, i, horizon), p->n_paths, s.own);
            ES_TRY(score(b, &s, flat + (horizon - 1) * ES_N_HUB_LEVELS));
        }
    }
    return ES_OK;
}

static es_status forecast(es_context *ctx, backtest *b, es_date origin)
{
    const es_table *known = b->forecaster.options.data;
    es_projection p = {origin, b->options->weeks, b->forecaster.options.paths, b->outputs,
                       .n_outputs = b->n_outputs};
    es_observations seen;
    es_table released;
    es_date release;
    ES_TRY(es_context_quiet(ctx, &ctx));
    ES_TRY(es_first_release(ctx, known, origin, &release));
    if (release != ES_NO_DATE && es_column(known->header, "as_of") != ES_NONE) {
        ES_TRY(es_known_at(ctx, known, release, &released));
        known = &released;
    }
    if (b->most_delay > b->least_delay)
        ES_TRY(es_drop_delayed(ctx, b->model, b->series, origin, &known));
    if (release == ES_NO_DATE ||
        es_observations_read(ctx, b->model, known, ES_DATE_MIN, origin - b->least_delay, &seen) !=
            ES_OK ||
        seen.series[b->outputs[0]] == NULL ||
        isnan(es_observed_week(b->model, &seen, b->outputs[0],
                               origin - days_behind(b, b->outputs[0])))) {
        b->skipped++;
        return ES_OK;
    }
    b->made++;
    if (b->sheet.out == NULL)
        return es_forecaster_run(ctx, &b->forecaster, known, &seen, NULL, NULL);
    ES_NEW(ctx, p.values, p.n_outputs * (p.n_weeks + 1) * p.n_paths);
    ES_TRY(es_forecaster_run(ctx, &b->forecaster, known, &seen, &b->all.stages, &p));
    return score_all(ctx, b, &seen, &p);
}

static es_status write_scores(backtest *b, size_t series, size_t horizon)
{
    const tally *t = tally_of(b, series, horizon);
    es_sheet *sheet = &b->sheet;
    es_sheet_text(sheet, b->model->outputs[b->outputs[series]].name, "series");
    es_sheet_text(sheet,
                  horizon <= b->options->weeks ? es_number_text((double)horizon).text : "all",
                  "horizon");
    es_sheet_number(sheet, t->forecasts, "forecasts");
    es_sheet_number(sheet, t->scores[OWN] / t->forecasts, "wis");
    es_sheet_number(sheet, t->scores[FLAT] / t->forecasts, "baseline_wis");
    es_sheet_number(sheet, t->scores[FLAT] > 0 ? t->scores[OWN] / t->scores[FLAT] : NAN,
                    "relative_wis");
    for (size_t i = 0; i < ES_COUNT(intervals); i++)
        es_sheet_number(sheet, t->covered[i] / t->forecasts, "coverage_%d", intervals[i].percent);
    es_sheet_text(sheet, b->model->name, "model");
    es_sheet_number(sheet, t->scores[OWN_LOG] / t->forecasts, "log_wis");
    es_sheet_number(sheet, t->scores[FLAT_LOG] / t->forecasts, "baseline_log_wis");
    es_sheet_number(sheet, t->scores[FLAT_LOG] > 0 ? t->scores[OWN_LOG] / t->scores[FLAT_LOG] : NAN,
                    "relative_log_wis");
    return es_sheet_end_row(sheet);
}

static es_status finish(es_context *ctx, backtest *b)
{
    const char *name = b->model->outputs[b->outputs[0]].name;
    const size_t all = b->options->weeks + 1;
    if (b->skipped > 0)
        es_note(ctx, "no forecast was made from %zu of the weeks, which lack some %s", b->skipped,
                name);
    es_forecaster_review(ctx, &b->forecaster);
    if (b->options->forecasts ? b->made == 0 : tally_of(b, 0, all)->forecasts == 0)
        return ES_FAIL_AS(ctx, ES_NO_ANSWER,
                          "%s has no whole week of %s to forecast from and score, from %s on; give "
                          "more data or an earlier --from",
                          b->all.file, name, es_date_text(b->earliest).text);
    for (size_t i = 0; i < b->n_outputs; i++) {
        const tally *t = tally_of(b, i, all);
        if (t->scores[FLAT] > 0)
            es_note(ctx,
                    "%.0f forecasts of %s score %.2f times the flat baseline (below 1 is better), "
                    "and their 90%% intervals cover %.0f%%",
                    t->forecasts, b->model->outputs[b->outputs[i]].name,
                    t->scores[OWN] / t->scores[FLAT], 100 * t->covered[1] / t->forecasts);
        for (size_t horizon = 1; !b->options->forecasts && horizon <= all; horizon++)
            ES_TRY(write_scores(b, i, horizon));
    }
    return ES_OK;
}

es_status es_backtest(es_context *ctx, const es_model *model, const es_filter_options *filter,
                      const es_backtest_options *options, es_writer *out)
{
    backtest b = {model, options, .sheet = {ctx, out, .naming = true}};
    es_date last;
    if (out == NULL &&
        (!es_has_learnt_state(model) || es_column(filter->data->header, "stage") == ES_NONE))
        return ES_OK;
    if (out == NULL)
        ES_TRY(es_context_quiet(ctx, &ctx));
    ES_TRY(es_forecaster_open(ctx, model, filter, options->weeks, &b.forecaster));
    ES_TRY(es_observations_read(ctx, model, b.forecaster.options.data, ES_DATE_MIN, filter->until,
                                &b.all));
    ES_TRY(read_timing(ctx, &b));
    ES_TRY(choose_series(ctx, &b));
    ES_NEW(ctx, b.tallies, b.n_outputs * (options->weeks + 1));
    if (out != NULL)
        ES_TRY(options->forecasts ? write_forecast(&b, &(scored){0}) : write_scores(&b, 0, 1));
    ES_TRY(find_last_origin(ctx, &b, &last));
    for (es_date origin = es_week_end(&b.all, b.outputs[0], b.earliest + ES_WEEK - 1);
         origin <= last; origin += ES_WEEK)
        ES_TRY_IN(ctx, scratch, forecast(scratch, &b, origin));
    return out == NULL ? ES_OK : finish(ctx, &b);
}
