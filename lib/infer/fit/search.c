/* An epidemic that starts too fast or too slow is soon nowhere near the data, and the sum of
 * squares is then flat or has false minima. So the search has several starts, and keeps the best
 * end. */
#include "infer/fit/estimate.h"

#include "epistage/random.h"

#include <math.h>

enum { WINDOWS = 5, SCATTERED = 64, RESTARTS = 4 };

/* A fit that leaves more than this share of the data's own sum of squares may be a false minimum.
 */
static const double POOR = 0.1;
/* A later start must win by more than rounding. */
static const double MARGIN = 1 - 1e-7;

es_status es_point_copy(es_context *ctx, const es_problem *problem, const double *values,
                        es_point *copy)
{
    *copy = (es_point){.sse = INFINITY};
    ES_COPY(ctx, copy->values, values, problem->n_unknowns);
    return ES_OK;
}

/* Follows the logarithms over more and more of the days, so that each stretch starts about right.
 */
static es_status try_start(es_context *ctx, const es_problem *problem, const double *start,
                           size_t windows, es_point *best)
{
    es_point point;
    ES_TRY(es_point_copy(ctx, problem, start, &point));
    for (size_t w = 1; w <= windows; w++) {
        const es_objective objective = {(problem->n_terms * w + windows - 1) / windows,
                                        .rough = true};
        ES_TRY(es_descend(ctx, problem, objective, &point));
    }
    ES_TRY(es_descend(ctx, problem, (es_objective){.n_terms = problem->n_terms}, &point));
    if (point.sse < MARGIN * best->sse)
        *best = point;
    return ES_OK;
}

static bool is_poor(const es_problem *problem, const es_point *point)
{
    double total = 0;
    for (const es_term *t = problem->terms; t < problem->terms + problem->n_terms; t++)
        total += (t->weight * t->observed) * (t->weight * t->observed);
    return point->sse > POOR * total;
}

static es_status try_scattered(es_context *ctx, const es_problem *problem, es_point *best)
{
    const size_t n = problem->n_unknowns;
    const es_objective objective = {problem->n_terms, .rough = true};
    double *points, *predicted, misfit[SCATTERED];
    ES_NEW(ctx, points, SCATTERED * n);
    ES_NEW(ctx, predicted, SCATTERED * problem->n_terms);
    for (uint32_t s = 0; s < SCATTERED; s++)
        for (uint32_t i = 0; i < n; i++) {
            const es_unknown *u = &problem->unknowns[i];
            points[s * n + i] =
                u->lower + (u->upper - u->lower) * es_uniform(ES_STREAM_DESIGN, 0, s, i);
        }
    ES_TRY(es_predict(ctx, problem, points, SCATTERED, problem->n_terms, true, predicted));
    for (size_t s = 0; s < SCATTERED; s++)
        misfit[s] = es_sum_of_squares(problem, objective, predicted + s * problem->n_terms);
    for (size_t tried = 0; tried < RESTARTS && is_poor(problem, best); tried++) {
        size_t next = 0;
        for (size_t s = 1; s < SCATTERED; s++)
            next = misfit[s] < misfit[next] ? s : next;
        ES_TRY(try_start(ctx, problem, points + next * n, tried % 2 == 0 ? 1 : WINDOWS, best));
        misfit[next] = INFINITY;
    }
    return ES_OK;
}

es_status es_best_point(es_context *ctx, const es_problem *problem, es_point *best)
{
    double start[ES_MAX_FREE];
    for (size_t i = 0; i < problem->n_unknowns; i++)
        start[i] = problem->unknowns[i].start;
    ES_TRY(es_point_copy(ctx, problem, start, best));
    /* A curve can follow the counts from anywhere, so one start is enough. */
    ES_TRY(try_start(ctx, problem, start, problem->n_curves > 0, best));
    if (problem->n_unknowns == 0 || problem->n_curves > 0)
        return ES_OK;
    ES_TRY(try_start(ctx, problem, start, WINDOWS, best));
    return is_poor(problem, best) ? try_scattered(ctx, problem, best) : ES_OK;
}
