/* The first weeks of the scenarios, as they would be reported. No policy acts in them. */
#include "infer/kalman/space.h"

#include "epistage/priors.h"
#include "epistage/random.h"
#include "epistage/statistics.h"
#include "kernel/scalar.h"

#include <math.h>
#include <string.h>

enum { HISTORY_END, STAGE_RECORD, FIRST_PRIOR }; /* the varied parameters */

typedef struct {
    const es_kalman *kalman;
    const es_projection *p;
    es_lanes *lanes;
    size_t *varied, n_varied;
    size_t first, count; /* of the paths in the lanes */
    uint64_t seeds[ES_LANES];
} run;

static es_status prepare(es_context *ctx, es_track *t, run *r)
{
    const es_model *model = t->space.model;
    es_case_options what = r->kalman->what;
    size_t *priors, n_priors;
    es_cases *cases;
    ES_PUSH(ctx, r->varied, r->n_varied, es_model_parameter(model, "history_end"));
    ES_PUSH(ctx, r->varied, r->n_varied, es_model_parameter(model, "stage_record"));
    ES_TRY(es_list_priors(ctx, model, &priors, &n_priors));
    for (size_t i = 0; i < n_priors; i++)
        if (!es_sets_mention(what.sets, what.n_sets, model->parameters[priors[i]].name))
            ES_PUSH(ctx, r->varied, r->n_varied, priors[i]);
    if (t->ahead == NULL) {
        what.sets = t->space.sets;
        what.n_sets = t->space.n_sets;
        ES_TRY(es_replace_set(t->own, "start_date", es_date_text(r->kalman->seen->first).text,
                              &what.sets, &what.n_sets));
        what.varied = r->varied;
        what.n_varied = r->n_varied;
        what.deterministic = false;
        ES_TRY(es_cases_make(t->own, &what, &cases));
        ES_TRY(es_lanes_new(t->own, cases, &t->ahead));
    }
    r->lanes = t->ahead;
    return ES_OK;
}

/* Adds a day of the model to the week whose report holds it. */
static void add_day(const run *r, size_t i, size_t path, es_date day, double value)
{
    const es_projection *p = r->p;
    const es_series *series = &r->kalman->best->space.series[p->outputs[i]];
    const int since = day + series->lag - (p->origin - ES_WEEK + 1);
    if (since >= 0 && (size_t)since / ES_WEEK <= p->n_weeks &&
        (series->output->is_flow || since % ES_WEEK == ES_WEEK - 1))
        es_projected(p, i, (size_t)since / ES_WEEK)[path] += value;
}

static es_status load(es_context *ctx, run *r, const es_today *today, uint64_t seed)
{
    const es_cases *cases = r->lanes->cases;
    const es_date last = r->kalman->seen->last;
    double *snapshot, *values;
    ES_NEW(ctx, snapshot, cases->snapshot_size);
    ES_NEW(ctx, values, r->n_varied);
    values[HISTORY_END] = last;
    values[STAGE_RECORD] =
        es_stage_code(es_recorded_stage(&r->kalman->seen->stages, es_last_staged(r->kalman->seen)));
    for (size_t lane = 0; lane < r->count; lane++) {
        r->seeds[lane] = es_scenario_seed(seed, (uint32_t)(r->first + lane + 1), 0);
        for (size_t v = FIRST_PRIOR; v < r->n_varied; v++)
            values[v] = es_prior_draw(&cases->model->parameters[r->varied[v]], r->seeds[lane]);
        es_today_draw(today, cases, r->seeds[lane], snapshot);
        es_lanes_load(r->lanes, lane, (es_case){.varied = values}, r->seeds[lane], snapshot);
        for (size_t i = 0; i < r->p->n_outputs; i++)
            for (es_date day = last; day > last - (es_date)es_snapshot_memory(cases); day--)
                add_day(r, i, r->first + lane, day,
                        cases->model->outputs[r->p->outputs[i]].is_series
                            ? snapshot[es_snapshot_recent(cases, r->p->outputs[i], day)]
                            : NAN);
    }
    es_lanes_prepare(r->lanes);
    return ES_OK;
}

static es_status run_days(es_context *ctx, const run *r, const es_stage_record *record)
{
    const es_projection *p = r->p;
    const es_policy *policy = &r->lanes->settings[0].policy;
    int stage = (int)(policy->stage >= 0 ? policy->stage : policy->start_stage);
    for (es_date day = r->kalman->seen->last + 1; day <= p->origin + (es_date)p->n_weeks * ES_WEEK;
         day++) {
        if (record != NULL && policy->stage < 0 && es_recorded_stage(record, day) >= 0)
            stage = es_recorded_stage(record, day);
        for (size_t lane = 0; lane < r->count; lane++)
            es_lanes_set_stage(r->lanes, lane, stage);
        es_lanes_day(r->lanes);
        for (size_t i = 0; i < p->n_outputs; i++)
            for (size_t lane = 0; lane < r->count; lane++)
                add_day(r, i, r->first + lane, day,
                        es_lanes_read(r->lanes, lane, ES_READ_OUTPUTS + p->outputs[i]));
    }
    for (size_t lane = 0; lane < r->count; lane++) {
        ES_TRY(es_lanes_fault(ctx, r->lanes, lane));
        es_lanes_release(r->lanes, lane);
    }
    return ES_OK;
}

/* Week 0 has been reported, but the newest weekly total is still to be revised. */
static void add_noise(const run *r, size_t i)
{
    const es_track *t = r->kalman->best;
    const es_space *s = &t->space;
    const es_series *series = &s->series[r->p->outputs[i]];
    const bool revised = series->output->is_flow && r->kalman->seen->period > 1;
    const double shortfall = revised ? -es_log(s->newest_share) : 0;
    double scatter = series->noise;
    for (size_t f = 0; f < s->n_followed; f++)
        if (s->followed[f] == r->p->outputs[i])
            scatter *= sqrt(es_learnt_variance(t, s->n_noises + f).squares);
    scatter /= series->output->is_flow && r->kalman->seen->period == 1 ? sqrt(ES_WEEK) : 1;
    for (size_t week = 0; week <= r->p->n_weeks; week++)
        for (size_t lane = 0; lane < r->count; lane++) {
            double *value = es_projected(r->p, i, week) + r->first + lane;
            const double z = es_normal_quantile(es_uniform(
                ES_STREAM_FILTER, r->seeds[lane], (uint32_t)week, 2 + (uint32_t)r->p->outputs[i]));
            *value = rint(*value * es_exp(week == 0 ? shortfall * (1 + z) : scatter * z));
        }
}

es_status es_kalman_project(es_context *ctx, es_kalman *kalman, const es_today *today,
                            const es_stage_record *record, uint64_t seed, const es_projection *p)
{
    run r = {kalman, .p = p};
    ES_TRY(prepare(ctx, kalman->best, &r));
    memset(p->values, 0, p->n_outputs * (p->n_weeks + 1) * p->n_paths * sizeof *p->values);
    for (; r.first < p->n_paths; r.first += ES_LANES) {
        r.count = ES_MIN(p->n_paths - r.first, ES_LANES);
        ES_TRY_IN(ctx, scratch, load(scratch, &r, today, seed));
        ES_TRY(run_days(ctx, &r, record));
        for (size_t i = 0; i < p->n_outputs; i++)
            add_noise(&r, i);
    }
    return ES_OK;
}
