/* From the filter's last belief to the state that scenarios start in. */
#include "infer/kalman/space.h"

#include "epistage/random.h"
#include "epistage/statistics.h"
#include "infer/reports.h"
#include "kernel/scalar.h"

#include <gsl/gsl_linalg.h>
#include <math.h>
#include <string.h>

enum { FRESH_DAYS = 3 }; /* an older census is left to the filter */
/* A volatility changes over time. This standard deviation of its logarithm is added to the error of
 * its estimate. */
static const double VOLATILITY_CHANGE = 0.2;
static const double JITTER = 1e-10; /* makes a singular covariance positive definite */

typedef struct {
    const es_kalman *kalman;
    const es_space *space;
    double *point;
    double *covariance; /* n by n */
    bool *counts;       /* [followed * n + direction]: a census holds that compartment */
    bool *fixed;        /* by direction */
} last_state;

/* A census is taken at the start of its day, so it holds just the compartments that move it. */
static es_status find_compartments(es_context *ctx, const last_state *o)
{
    const es_space *s = o->space;
    double *moved, *before;
    ES_NEW(ctx, moved, s->point_size);
    ES_NEW(ctx, before, s->n_followed);
    for (size_t i = 0; i <= s->n; i++) {
        const es_direction *x = &s->directions[i - (i > 0)];
        if (i > 0 && (x->stock == NULL || !x->stock->holds_people))
            continue;
        memcpy(moved, o->point, s->point_size * sizeof *moved);
        es_move_along(x, i > 0 ? -1 : 0, moved);
        es_peek(s, moved);
        for (size_t f = 0; f < s->n_followed; f++) {
            const double value = es_lanes_read(s->lanes, 0, ES_READ_OUTPUTS + s->followed[f]);
            if (i == 0)
                before[f] = value;
            else
                o->counts[f * s->n + i - 1] =
                    value < before[f] && !s->series[s->followed[f]].output->is_flow;
        }
    }
    return ES_OK;
}

static double last_census(const last_state *o, size_t f)
{
    const es_series *series = &o->space->series[o->space->followed[f]];
    const es_observations *seen = o->kalman->seen;
    double value = NAN;
    for (int ago = 0; isnan(value) && ago + series->lag <= FRESH_DAYS; ago++)
        value = es_observed(seen, o->space->followed[f], seen->last - ago);
    return series->output->role == ES_SERIES_SIGNAL ||
                   fabs(o->kalman->best->now.surprises[f]) > ES_GROSS_OUTLIER
               ? NAN
               : value;
}

/* The compartments that no narrower census has fixed make up this one. */
static void take_census(const last_state *o, size_t f)
{
    const es_space *s = o->space;
    double wanted = last_census(o, f), loose = 0;
    for (size_t i = 0; i < s->n; i++)
        if (o->counts[f * s->n + i]) {
            const double people = es_exp(es_measure_along(&s->directions[i], o->point));
            wanted -= o->fixed[i] ? people : 0;
            loose += o->fixed[i] ? 0 : people;
        }
    for (size_t i = 0; i < s->n && !isnan(wanted); i++)
        if (o->counts[f * s->n + i] && !o->fixed[i]) {
            es_move_along(&s->directions[i], es_log(fmax(wanted, 1e-9) / loose), o->point);
            o->fixed[i] = true;
        }
}

static es_status take_censuses(es_context *ctx, last_state *o)
{
    const es_space *s = o->space;
    bool any = false;
    ES_NEW(ctx, o->counts, s->n_followed * s->n);
    ES_NEW(ctx, o->fixed, s->n);
    for (size_t f = 0; f < s->n_followed; f++)
        any |= !s->series[s->followed[f]].output->is_flow;
    if (any)
        ES_TRY(find_compartments(ctx, o));
    for (size_t size = 1; any && size <= s->n; size++)
        for (size_t f = 0; f < s->n_followed; f++) {
            size_t held = 0;
            for (size_t i = 0; i < s->n; i++)
                held += o->counts[f * s->n + i];
            if (held == size)
                take_census(o, f);
        }
    return ES_OK;
}

/* The filter's directions but for the signals' scales, and then the volatilities. */
static es_status list_drawn(es_context *ctx, const last_state *o, es_today *today,
                            double **variances)
{
    const es_space *s = o->space;
    const es_definitions *d = s->model->definitions;
    es_direction *drawn = NULL;
    ES_NEW(ctx, *variances, s->n + s->n_noises);
    for (size_t i = 0; i < s->n && s->directions[i].stock != NULL; i++)
        ES_PUSH(ctx, drawn, today->n, s->directions[i]);
    for (size_t k = 0; k < s->n_noises && s->learning != 0; k++) {
        const size_t cell = s->noises[k].volatility - ES_SNAPSHOT_CELLS;
        const es_stock *stock = d->stocks + d->n_stocks - 1;
        if (s->noises[k].volatility == ES_NONE)
            continue;
        while (stock->first > cell)
            stock--;
        (*variances)[today->n] = 1 / (2 * es_learnt_variance(o->kalman->best, k).freedom) +
                                 VOLATILITY_CHANGE * VOLATILITY_CHANGE;
        ES_RESERVE(ctx, drawn, today->n + 1);
        ES_TRY(es_direction_make(ctx, s->model, stock, cell - stock->first, &drawn[today->n++]));
    }
    today->directions = drawn;
    return ES_OK;
}

static es_status factorize(es_context *ctx, const last_state *o, es_today *today)
{
    const size_t n = o->space->n;
    double *factor, *own;
    ES_TRY(list_drawn(ctx, o, today, &own));
    ES_NEW(ctx, factor, today->n * today->n);
    for (size_t i = 0; i < today->n; i++) {
        for (size_t j = 0; j <= i && own[i] == 0; j++)
            factor[i * today->n + j] = o->fixed[i] || o->fixed[j] ? 0 : o->covariance[i * n + j];
        factor[i * today->n + i] = factor[i * today->n + i] * (1 + 1e-6) + own[i] + JITTER;
    }
    gsl_matrix_view view = gsl_matrix_view_array(factor, today->n, today->n);
    if (gsl_linalg_cholesky_decomp1(&view.matrix) != 0)
        return ES_FAIL_AS(ctx, ES_NO_ANSWER, "the fit to %s lost its precision; check the counts",
                          o->kalman->seen->file);
    today->factor = factor;
    return ES_OK;
}

es_status es_kalman_today(es_context *ctx, const es_kalman *kalman, es_today *today)
{
    const es_track *t = kalman->best;
    const es_space *s = &t->space;
    last_state o = {kalman, .space = s};
    ES_COPY(ctx, o.point, t->now.point, s->point_size);
    ES_NEW(ctx, o.covariance, s->n * s->n);
    for (size_t i = 0; i < s->n; i++)
        memcpy(o.covariance + i * s->n, t->now.covariance + i * t->width, s->n * sizeof(double));
    *today = (es_today){.mean = o.point};
    ES_TRY(es_take_evidence(ctx, kalman, o.covariance, o.point, &today->shared));
    ES_TRY(take_censuses(ctx, &o));
    for (size_t f = 0; f < s->n_followed; f++)
        if (s->series[s->followed[f]].output->role == ES_SERIES_SIGNAL)
            es_rescale_window(s->cases, s->followed[f],
                              es_exp(o.point[s->cases->snapshot_size + f]), o.point);
    es_fill_window(s->cases, s->series, kalman->seen, o.point);
    return factorize(ctx, &o, today);
}

void es_today_draw(const es_today *today, const es_cases *cases, uint64_t seed, double *snapshot)
{
    double normals[ES_MAX_DRAWN];
    memcpy(snapshot, today->mean, cases->snapshot_size * sizeof *snapshot);
    for (size_t i = 0; i < today->n; i++) {
        double distance = 0;
        normals[i] = es_normal_quantile(es_uniform(ES_STREAM_FILTER, seed, (uint32_t)i, 0));
        for (size_t j = 0; j <= i; j++)
            distance += today->factor[i * today->n + j] * normals[j];
        es_move_along(&today->directions[i], distance, snapshot);
    }
    if (cases->model->method != ES_ODE)
        es_round_people(cases->model, seed, snapshot);
}
