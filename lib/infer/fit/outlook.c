/* What a user must know before projecting from a fit: the model's advice, and what was not seen. */
#include "infer/fit/curves.h"
#include "infer/fit/estimate.h"

#include "engine/totals.h"
#include "epistage/caveats.h"
#include "epistage/check.h"
#include "epistage/text.h"
#include "model/reserved.h"

static es_status advise(es_context *ctx, const es_estimate *e)
{
    const es_problem *problem = &e->problem;
    es_case_options fitted = {problem->model, .sets = problem->sets, .n_sets = problem->n_sets};
    for (size_t i = 0; i < problem->n_plain; i++)
        ES_TRY(es_add_set(ctx, problem->unknowns[i].name, es_number_text(e->best.values[i]).text,
                          &fitted.sets, &fitted.n_sets));
    for (const es_curve *c = problem->curves; c < problem->curves + problem->n_curves; c++) {
        const char *text;
        ES_TRY(es_curve_text(ctx, problem, c, e->best.values, &text));
        ES_TRY(es_add_set(ctx, c->name, text, &fitted.sets, &fitted.n_sets));
    }
    return es_tell_advice(ctx, &fitted);
}

/* A model that asks which series there are runs on any of them, so the rest is its guess. */
static es_status warn_of_unseen(es_context *ctx, const es_problem *problem)
{
    const es_model *model = problem->model;
    const es_policy *policy = &problem->settings.policy;
    size_t terms[ES_MAX_TERMS];
    bool asks = false;
    for (size_t p = 0; p < model->n_parameters; p++)
        asks |= es_after(model->parameters[p].name, "observed_") != NULL &&
                es_find_reserved(model, model->parameters[p].name) != NULL;
    if (!asks)
        return ES_OK;
    for (size_t t = 0, n = es_sum_terms(policy->indicator, terms); t < n; t++)
        if (!problem->series[terms[t]].observed)
            es_caveat(
                ctx,
                "the table of counts has no %s, so thresholds on it rest on assumed lengths of "
                "stay; to watch a series that you have, --set indicator=NAME",
                model->outputs[terms[t]].name);
    for (size_t l = 0; l < model->n_limits; l++) {
        const es_limit *limit = &model->limits[l];
        if (limit->output != ES_NONE && !problem->series[limit->output].observed &&
            es_is_constrained(model->limits, l, policy->constraint))
            es_caveat(ctx,
                      "the table of counts has no %s, so the load on the %s is assumed, not fitted",
                      limit->output_name, limit->title);
    }
    if (!es_has_learnt_state(model))
        es_record_caveat(ctx,
                         "the stages' effects are assumed and were not fitted to these counts");
    return ES_OK;
}

es_status es_warn_of_outlook(es_context *ctx, const es_estimate *e)
{
    ES_TRY(warn_of_unseen(ctx, &e->problem));
    return advise(ctx, e);
}
