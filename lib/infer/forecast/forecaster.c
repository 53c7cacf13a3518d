#include "infer/forecast/forecaster.h"

#include <math.h>

enum { SATURDAY = 6, MOST_WEEKS = 52 };

es_status es_forecaster_open(es_context *ctx, const es_model *model,
                             const es_filter_options *options, size_t weeks, es_forecaster *f)
{
    *f = (es_forecaster){ctx, model, *options, .weeks = weeks};
    if (weeks < 1 || weeks > MOST_WEEKS)
        return ES_FAIL_AS(ctx, ES_USAGE, "--weeks must be from 1 to %d", MOST_WEEKS);
    if (options->paths < 1 || options->paths > ES_MAX_PARTICLES)
        return ES_FAIL_AS(ctx, ES_USAGE, "-n must be from 1 to %d", ES_MAX_PARTICLES);
    ES_TRY(es_drop_unweighted(
        ctx, (es_case_options){model, .sets = options->sets, .n_sets = options->n_sets}, 0,
        &f->options.data));
    if (!es_has_learnt_state(model))
        return ES_OK;
    if (options->particles > 0)
        es_warn(ctx, "%s is followed by a Kalman filter, so --particles changes nothing",
                model->name);
    return es_kalman_new(ctx, model, options->sets, options->n_sets, options->run.isa,
                         &options->sharing, &f->kalman);
}

void es_warn_of_policy_sets(es_context *ctx, const es_model *model, const char *const *sets,
                            size_t n_sets)
{
    for (const es_parameter *p = model->parameters; p < model->parameters + model->n_parameters;
         p++) {
        const bool is_stage = es_equal(p->name, "stage") || es_equal(p->name, "start_stage");
        if (p->of_policy && es_sets_mention(sets, n_sets, p->name) &&
            !(is_stage && es_has_learnt_state(model)))
            es_warn(ctx,
                    "--set %s has no effect, as no policy acts in a forecast; give it to simulate",
                    p->name);
    }
}

/* The particles never look ahead, so one pass serves all days, unless releases revise the past. */
static es_status run_particles(es_context *ctx, es_forecaster *f, const es_table *known,
                               es_date last, const es_projection *projection)
{
    const es_input input = {.model = f->model, .rows = es_blank_table};
    const bool revised = known != f->options.data || f->lagged;
    const size_t ahead = ES_WEEK * f->weeks + (size_t)ES_MAX(projection->origin - last, 0);
    es_filter_options *options;
    es_tracker *t = f->tracker;
    if (t == NULL) {
        es_context *owner = revised ? ctx : f->own;
        ES_COPY(owner, options, &f->options, 1);
        options->data = known;
        options->until = revised ? last : options->until;
        ES_TRY(es_tracker_new(owner, &input, 0, options, ahead, &t));
        f->tracker = revised ? NULL : t;
    }
    while (t->cloud.date <= last)
        ES_TRY_IN(ctx, scratch, es_track_day(scratch, t));
    return es_tracker_project(ctx, t, projection);
}

es_status es_forecaster_run(es_context *ctx, es_forecaster *f, const es_table *known,
                            const es_observations *seen, const es_stage_record *record,
                            const es_projection *projection)
{
    if (f->kalman == NULL)
        return projection == NULL ? ES_OK : run_particles(ctx, f, known, seen->last, projection);
    ES_TRY(es_kalman_follow(ctx, f->kalman, seen));
    if (projection == NULL)
        return es_kalman_share(f->kalman, &f->options.sharing);
    ES_TRY(es_kalman_today(ctx, f->kalman, &f->today));
    return es_kalman_project(ctx, f->kalman, &f->today, record, f->options.run.seed, projection);
}

void es_forecaster_review(es_context *ctx, const es_forecaster *f)
{
    if (f->tracker != NULL)
        es_tell_losses(ctx, f->tracker);
}

es_status es_list_outputs(es_context *ctx, const es_model *model, const char *list,
                          size_t **outputs, size_t *count)
{
    const char **names;
    ES_TRY(es_split(ctx, list, ',', &names, count));
    ES_NEW(ctx, *outputs, *count);
    for (size_t i = 0; i < *count; i++) {
        (*outputs)[i] = es_model_output(model, names[i]);
        if ((*outputs)[i] == ES_NONE)
            return ES_FAIL_AS(ctx, ES_USAGE,
                              "--series: %s has no output '%s'; 'epistage describe' lists them",
                              model->name, names[i]);
        if (model->outputs[(*outputs)[i]].role == ES_SERIES_SIGNAL)
            return ES_FAIL_AS(
                ctx, ES_USAGE,
                "--series: forecasts are of people, and %s is a signal; name what it follows",
                names[i]);
    }
    return *count > 0 ? ES_OK : ES_FAIL_AS(ctx, ES_USAGE, "--series is empty; name an output");
}

static int rank_of(const es_output *output)
{
    return output->role == ES_SERIES_OTHER ? ES_N_SERIES_ROLES : (int)output->role;
}

size_t es_leading_series(const es_model *model, const es_observations *seen)
{
    size_t lead = ES_NONE;
    for (size_t o = 0; o < model->n_outputs; o++)
        if (seen->series[o] != NULL &&
            (lead == ES_NONE || rank_of(&model->outputs[o]) < rank_of(&model->outputs[lead])))
            lead = o;
    return lead;
}

double es_observed_week(const es_model *model, const es_observations *seen, size_t output,
                        es_date end)
{
    const bool is_flow = model->outputs[output].is_flow;
    double sum = es_observed(seen, output, end) * (is_flow ? seen->periods[output] : 1);
    for (int ago = 1; is_flow && seen->periods[output] == 1 && ago < ES_WEEK; ago++)
        sum += es_observed(seen, output, end - ago);
    /* A weekly total was stored as its mean per day. */
    return fabs(sum - rint(sum)) < 1e-6 ? rint(sum) : sum;
}

es_date es_week_end(const es_observations *seen, size_t output, es_date date)
{
    es_date newest = seen->last;
    while (newest > seen->first && isnan(es_observed(seen, output, newest)))
        newest--;
    while (es_weekday(date) != (seen->periods[output] > 1 ? es_weekday(newest) : SATURDAY))
        date--;
    return date;
}

void es_take_quantiles(double *values, size_t count, double *quantiles)
{
    es_sort(values, count);
    es_hub_quantiles(values, count, quantiles);
}

void es_sheet_quantiles(es_sheet *sheet, const double *quantiles)
{
    static const size_t shown[] = {ES_Q025, ES_Q05, ES_Q25, ES_Q75, ES_Q95, ES_Q975};
    es_sheet_number(sheet, quantiles[ES_Q50], "median");
    for (size_t i = 0; i < ES_COUNT(shown); i++)
        es_sheet_number(sheet, quantiles[shown[i]], "p%g", 100 * es_hub_levels[shown[i]]);
}
