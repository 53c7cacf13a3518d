/* Each round runs new points, narrows the bands, and picks the places to look next. */
#include "infer/calibrate/search.h"

#include "epistage/text.h"

#include <math.h>
#include <stdlib.h>

/* A weight this many times the mean shows a place that has been looked at too little. */
#define HEAVY_WEIGHT 10

static int nearest_first(const void *left, const void *right)
{
    const es_trial *a = left;
    const es_trial *b = right;
    return a->distance == b->distance ? ES_COMPARE(a->number, b->number)
                                      : ES_COMPARE(a->distance, b->distance);
}

static int heaviest_first(const void *left, const void *right)
{
    const es_trial *a = left;
    const es_trial *b = right;
    return a->weight == b->weight ? ES_COMPARE(a->number, b->number)
                                  : ES_COMPARE(b->weight, a->weight);
}

static void drop_rejected(es_calibration *s)
{
    s->n_inside = 0;
    for (size_t p = 0; p < s->n_points; p++)
        if (es_targets_hold(&s->targets, s->points[p].values))
            s->points[s->n_inside++] = s->points[p];
    /* With none inside, the first round's points are left to tell why. */
    if (s->n_inside > 0)
        s->n_points = s->n_inside;
}

static es_status none_inside(es_context *ctx, const es_calibration *s)
{
    size_t worst = 0;
    size_t most = 0;
    for (size_t i = 0; i < s->targets.count; i++) {
        size_t misses = 0;
        for (const es_trial *p = s->points; p < s->points + s->n_points; p++)
            misses += !isnan(p->values[i]) && !es_target_holds(&s->targets.items[i], p->values[i]);
        worst = misses > most ? i : worst;
        most = misses > most ? misses : most;
    }
    return ES_FAIL_AS(ctx, ES_NO_ANSWER,
                      "%s: none of %zu points is inside all starting bands, and %zu miss this one; "
                      "widen start_lo and start_hi, or leave them out",
                      es_cell_place(s->targets.items[worst].row, ES_NONE).text, s->runs, most);
}

static es_status narrow(es_context *ctx, es_calibration *s)
{
    const double **values;
    ES_NEW(ctx, values, s->n_inside);
    qsort(s->points, s->n_inside, sizeof *s->points, nearest_first);
    for (size_t p = 0; p < s->n_inside; p++)
        values[p] = s->points[p].values;
    es_targets_enclose(&s->targets, values, s->n_inside);
    if (s->n_inside >= 2 * s->options->neighbours) {
        es_targets_narrow(&s->targets, values, s->options->neighbours);
        drop_rejected(s);
    }
    return ES_OK;
}

static es_status propose(es_context *ctx, es_calibration *s, bool final)
{
    bool uneven = false;
    for (size_t p = 0; p < s->n_inside; p++)
        uneven |= s->points[p].weight * (double)s->n_inside >= HEAVY_WEIGHT;
    if (final && uneven)
        qsort(s->points, s->n_inside, sizeof *s->points, heaviest_first);
    for (size_t c = 0, point = 0; c < s->options->centres; c++) {
        ES_TRY(es_propose_around(ctx, s, point));
        point = point + 1 < s->n_inside ? point + 1 : 0;
    }
    return ES_OK;
}

static es_status give_up(es_context *ctx, const es_calibration *s, bool final)
{
    const es_band *targets = s->targets.items;
    const es_trial *best = s->points;
    size_t worst = 0;
    if (final || best->distance <= 1)
        return ES_FAIL_AS(
            ctx, ES_NO_ANSWER,
            "after %zu rounds, too few points are inside the final bands for an "
            "effective sample of %zu; raise --rounds or --initial, or widen the bands",
            s->round, s->options->ess);
    while (es_target_distance(&targets[worst], best->values[worst]) < best->distance)
        worst++;
    return ES_FAIL_AS(ctx, ES_NO_ANSWER,
                      "%s: after %zu rounds no point meets all bands, and the nearest gives %.6g "
                      "here; widen the bands or the priors, or raise --rounds",
                      es_cell_place(targets[worst].row, ES_NONE).text, s->round,
                      best->values[worst]);
}

es_status es_run_rounds(es_context *ctx, es_calibration *s)
{
    ES_TRY(es_propose_hypercube(ctx, s));
    for (s->round = 1;; s->round++) {
        ES_TRY(es_try_points(ctx, s));
        drop_rejected(s);
        if (s->n_inside == 0)
            return none_inside(ctx, s);
        ES_TRY_IN(ctx, scratch, narrow(scratch, s));
        es_weigh_points(s);
        const size_t n_final = es_targets_final(&s->targets);
        const bool final = n_final == s->targets.count;
        es_note(ctx, "round %zu: %zu runs, %zu inside, %zu of %zu bands final, effective size %.0f",
                s->round, s->runs, s->n_inside, n_final, s->targets.count, floor(s->ess + 1e-6));
        if (final && s->ess + 1e-6 >= (double)s->options->ess)
            return ES_OK;
        if (s->round == s->options->rounds)
            return give_up(ctx, s, final);
        ES_TRY(propose(ctx, s, final));
    }
}
