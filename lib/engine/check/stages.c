/* A policy takes later stages for stricter ones. They are judged by what they do, since a model may
 * set transmission through any parameter. */
#include "engine/check/doubts.h"

#include <math.h>

#define SAME 1e-3 /* a smaller rise in transmission is rounding */

static es_status measure_infections(es_context *ctx, const es_checked_case *s, double *infections)
{
    const es_definitions *d = s->model->definitions;
    es_moment moment = {s->cases, .snapshot = s->morning, .days = 1};
    es_spread spread;
    double *state;
    double largest = 0;
    ES_TRY(es_find_spread(ctx, &moment, 1, &spread));
    ES_COPY(ctx, state, s->morning + ES_SNAPSHOT_CELLS, d->n_cells);
    for (const es_link *l = d->links; l < d->links + d->n_links; l++)
        if (spread.infects[l->flow] && l->from != ES_NONE)
            largest = fmax(largest, state[l->from]);
    for (size_t i = 0; i < spread.n_infected; i++)
        state[spread.infected[i]] += ES_COARSE_PERTURBATION * fmax(largest, 1);
    for (moment.days = ES_WEEK; spread.n_infected > 0 && moment.stage < s->model->n_stages;
         moment.stage++) {
        const double *speeds;
        ES_TRY(es_speeds_at(ctx, &moment, state, 1, &speeds));
        for (size_t l = 0; l < d->n_links; l++)
            infections[moment.stage] += spread.infects[d->links[l].flow] ? speeds[l] : 0;
    }
    return ES_OK;
}

es_status es_check_stage_order(es_context *ctx, const es_checked_case *s, bool by_transmission)
{
    const char *const *stages = s->model->stages;
    double infections[ES_MAX_STAGES] = {0};
    double before = NAN, sum = 0;
    if (by_transmission && s->model->n_stages > 1)
        ES_TRY(measure_infections(ctx, s, infections));
    for (size_t i = 0; i < s->model->n_stages; i++) {
        const char *name;
        es_axes axes;
        ES_ASSIGN(name, es_format(ctx, "cost_%s", stages[i]));
        const double *values = es_case_values(ctx, s->cases, name, &axes);
        const double cost = values != NULL ? *values : NAN;
        const bool cheaper = cost < before;
        const bool laxer = i > 0 && infections[i] > infections[i - 1] * (1 + SAME);
        if (i > 1 && cost == sum && es_same_name(stages[i], "total"))
            return es_doubt_that(ctx, s->model, ES_DOUBT_STAGE_ORDER,
                                 "%s: the stage %s looks like a spreadsheet's sum; remove its row",
                                 s->model->name, stages[i]);
        before = cost;
        sum += cost;
        if (cheaper || laxer)
            return es_doubt_that(
                ctx, s->model, ES_DOUBT_STAGE_ORDER,
                "%s: the stage %s comes after %s and so counts as stricter, but it %s%s%s; put "
                "stages.csv in order, mildest first, and check its values",
                s->model->name, stages[i], stages[i - 1], cheaper ? "costs less" : "",
                cheaper && laxer ? " and " : "", laxer ? "transmits more" : "");
    }
    return ES_OK;
}
