/* The observations that count, and what the model says of each. */
#include "infer/fit/curves.h"

#include "epistage/text.h"

#include <math.h>

static size_t count_gaps(const es_problem *problem, size_t output)
{
    const es_observations *seen = problem->observations;
    size_t present = 0;
    for (es_date date = seen->first; date <= seen->last; date++)
        present += isnan(es_observed(seen, output, date)) ? 0U : 1U;
    const size_t due = (size_t)((seen->last - seen->first) / seen->period) + 1;
    return present > 0 && present < due ? due - present : 0;
}

/* Reports bunch on some weekdays. The mean of the week to each day is free of that, and so takes
 * the day's place; each count is then in seven terms. */
static es_status add_term(es_context *ctx, es_problem *problem, es_term term)
{
    if (term.scatter > 0 && term.days == 1 && problem->model->outputs[term.output].is_flow) {
        const es_series *series = &problem->series[term.output];
        es_term week = term;
        for (int back = 1; back < ES_WEEK; back++)
            week.observed += es_observed(problem->observations, term.output,
                                         term.model_date + series->lag - back) /
                             series->scale;
        week.observed /= ES_WEEK;
        week.weight /= sqrt(ES_WEEK);
        week.days = ES_WEEK;
        week.derived = true;
        if (!isnan(week.observed)) {
            ES_PUSH(ctx, problem->terms, problem->n_terms, week);
            term.weight = 0;
        } else {
            term.weight = week.weight;
        }
    }
    ES_PUSH(ctx, problem->terms, problem->n_terms, term);
    return ES_OK;
}

static es_status warn_of_idle_sets(es_context *ctx, const es_problem *problem, size_t output)
{
    static const char *const prefixes[] = {"weight_", "lag_", "scatter_"};
    const es_output *series = &problem->model->outputs[output];
    const bool seen = problem->observations->series[output] != NULL;
    for (size_t i = 0; i < ES_COUNT(prefixes); i++) {
        const char *name;
        ES_ASSIGN(name, es_format(ctx, "%s%s", prefixes[i], series->name));
        if (es_sets_value(problem->sets, problem->n_sets, name) == NULL)
            continue;
        if (seen && series->n_parts > 0)
            es_warn(ctx,
                    "--set %s does not change the fit, as the parts of %s are fitted in its "
                    "place; set theirs, or weight_%s=0",
                    name, series->name, problem->model->outputs[series->parts[0]].name);
        else if (!seen)
            es_warn(ctx, "--set %s does not change the fit, as %s has no %s", name,
                    problem->observations->file, series->name);
    }
    return ES_OK;
}

es_status es_list_terms(es_context *ctx, es_problem *problem)
{
    const es_model *model = problem->model;
    const es_observations *seen = problem->observations;
    const es_date start = (es_date)problem->settings.policy.start_date;
    bool *used;
    ES_NEW(ctx, used, model->n_outputs);
    for (es_date date = seen->first; date <= seen->last; date++) {
        bool early = false;
        for (size_t o = 0; o < model->n_outputs; o++) {
            const es_series *s = &problem->series[o];
            /* A signal that leads is taken on the day that it tells of. */
            const es_date dated = s->lag < 0 ? date + s->lag : date;
            const es_term term = {
                .output = o,
                .date = date,
                .model_date = dated - s->lag,
                .days = s->output->is_flow ? s->period : 1,
                .observed = es_observed(seen, o, dated) / s->scale,
                .scatter = s->noise,
                .weight = es_series_is_redundant(problem->series, seen, o, dated) ? 0 : s->weight};
            early |= date < start && !isnan(term.observed);
            if (isnan(term.observed) || (date < start && !problem->keeps_early))
                continue;
            ES_TRY(add_term(ctx, problem, term));
            problem->n_weighted += term.weight > 0;
            used[o] |= term.weight > 0;
        }
        problem->n_early += early;
    }
    for (size_t o = 0; o < model->n_outputs; o++)
        problem->n_gaps += used[o] ? count_gaps(problem, o) : 0;
    /* The settings of a total hold for its strata too. */
    for (size_t o = 0; o < model->n_totals; o++) {
        for (size_t s = 0; s < model->outputs[o].n_strata; s++)
            used[o] |= used[model->outputs[o].strata[s]];
        if (!used[o] && problem->series[o].weight > 0)
            ES_TRY(warn_of_idle_sets(ctx, problem, o));
    }
    if (problem->n_weighted <= problem->n_unknowns)
        return ES_FAIL(ctx,
                       "%s has %zu usable counts, too few for %zu parameters; give more days, or "
                       "choose fewer with --free",
                       seen->file, problem->n_weighted, problem->n_unknowns);
    return ES_OK;
}
