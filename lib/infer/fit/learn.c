/* A fit whose curves come from the Kalman filter. Running them through the engine then shows how
 * well they give back the counts. */
#include "infer/fit/estimate.h"

#include "epistage/text.h"

#include <math.h>
#include <string.h>

static es_status follow(es_context *ctx, const es_problem *problem, es_kalman **kalman)
{
    const char *given = es_sets_value(problem->sets, problem->n_sets, "history_end");
    if (given != NULL && !es_equal(given, es_date_text(problem->observations->last).text))
        return ES_FAIL_AS(ctx, ES_USAGE,
                          "--set history_end=%s: the counts end on %s, and the fit's state is "
                          "that of their last day; give that day, or use --until",
                          given, es_date_text(problem->observations->last).text);
    ES_TRY(es_kalman_new(ctx, problem->model, problem->sets, problem->n_sets,
                         problem->options->run.isa, &problem->options->sharing, kalman));
    return es_kalman_follow(ctx, *kalman, problem->observations);
}

es_status es_share_fit(es_context *ctx, const es_problem *problem)
{
    es_kalman *kalman;
    ES_TRY(follow(ctx, problem, &kalman));
    return es_kalman_share(kalman, &problem->options->sharing);
}

static bool is_curve(const es_model *model, const char *name)
{
    return es_prefixed(model, "learnt_", name) != ES_NONE;
}

/* The curves, or else the other parameters, that have bounds and are not set. */
static es_status add_bounded(es_context *ctx, const es_problem *problem, bool curves,
                             es_names *free)
{
    const es_model *model = problem->model;
    for (const es_parameter *p = model->parameters; p < model->parameters + model->n_parameters;
         p++)
        if (p->lower < p->upper && is_curve(model, p->name) == curves &&
            es_sets_value(problem->sets, problem->n_sets, p->name) == NULL)
            ES_PUSH(ctx, free->items, free->count, p->name);
    return ES_OK;
}

/* What least squares must estimate: the free parameters that are no curves, with the curves. */
static es_status list_free(es_context *ctx, const es_problem *problem, es_names *free)
{
    for (size_t i = 0; i < problem->n_free; i++) {
        const char *name;
        ES_ASSIGN(name, es_copy_n(ctx, problem->free[i], strcspn(problem->free[i], "=")));
        if (!is_curve(problem->model, name))
            ES_PUSH(ctx, free->items, free->count, problem->free[i]);
    }
    if (problem->n_free == 0)
        ES_TRY(add_bounded(ctx, problem, false, free));
    return free->count > 0 ? add_bounded(ctx, problem, true, free) : ES_OK;
}

/* Other parameters are estimated first, beside curves of least squares' own, and are then held. */
static es_status estimate_others(es_context *ctx, es_estimate *e, es_estimate *first)
{
    es_names free = {0};
    ES_TRY(list_free(ctx, &e->problem, &free));
    if (free.count == 0)
        return ES_OK;
    *first = *e;
    first->problem.free = free.items;
    first->problem.n_free = free.count;
    ES_TRY(es_problem_pose(ctx, &first->problem));
    ES_TRY(es_estimate_make(ctx, first));
    es_estimate_warn(ctx, first);
    for (size_t i = 0; i < first->problem.n_plain; i++)
        ES_TRY(es_add_set(ctx, first->problem.unknowns[i].name,
                          es_number_text(first->best.values[i]).text, &e->problem.sets,
                          &e->problem.n_sets));
    return ES_OK;
}

/* These shape the curves of least squares. */
static void warn_of_idle_sets(es_context *ctx, const es_fit_options *options)
{
    static const char *const idle[] = {"knots_", "bend_", "drift_infection_rate"};
    for (size_t i = 0; i < options->n_sets; i++)
        for (size_t k = 0; k < ES_COUNT(idle); k++)
            if (es_after(options->sets[i], idle[k]) != NULL)
                es_warn(ctx,
                        "--set %s changes nothing, as a Kalman filter fits this model; "
                        "filter_drift says how fast transmission may change",
                        options->sets[i]);
}

es_status es_estimate_learn(es_context *ctx, es_estimate *e)
{
    static const char *const none[] = {"none"};
    es_problem *problem = &e->problem;
    es_estimate first = {0};
    es_kalman *kalman;
    es_today today;
    ES_TRY(estimate_others(ctx, e, &first));
    if (first.problem.n_curves == 0)
        warn_of_idle_sets(ctx, problem->options);
    ES_TRY(follow(ctx, problem, &kalman));
    ES_TRY(es_kalman_today(ctx, kalman, &today));
    ES_TRY(es_kalman_sets(ctx, kalman, &today, &problem->sets, &problem->n_sets));
    es_kalman_review(ctx, kalman);
    for (size_t i = 0; i < first.problem.n_plain; i++) {
        es_finding error = {.text = ""};
        ES_ASSIGN(error.name, es_format(ctx, "se_%s", first.problem.unknowns[i].name));
        if (isfinite(first.errors[i]))
            ES_ASSIGN(error.text, es_copy(ctx, es_number_text(first.errors[i]).text));
        ES_PUSH(ctx, e->findings, e->n_findings, error);
    }
    ES_TRY(es_kalman_findings(ctx, kalman, &today, &problem->options->run, &e->findings,
                              &e->n_findings));
    problem->free = none;
    problem->n_free = 1;
    ES_TRY(es_problem_pose(ctx, problem));
    return es_estimate_make(ctx, e);
}
