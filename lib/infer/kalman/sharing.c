/* Regions share what they learn of some states, such as the stages' effects. In units of its prior
 * deviation, each is a mean of all regions plus the region's own part: a normal hierarchy.
 * They also share the sizes of their drifts, which one region's weeks hardly show. */
#include "infer/kalman/space.h"

#include <gsl/gsl_cblas.h>
#include <gsl/gsl_linalg.h>
#include <math.h>
#include <string.h>

enum { MOST = ES_MAX_STAGES + 4 };

/* A normal likelihood in its natural parameters, from the data up to a day. */
typedef struct {
    es_date date;
    double precision[MOST][MOST], shift[MOST];
} evidence;

struct es_shared {
    evidence *items; /* by date */
    size_t count;
    es_date *weeks;            /* their last days */
    es_variance_sums *tallies; /* [week * n_noises + noise] */
    size_t n_weeks, n_noises;
};

es_status es_sharing_new(es_context *ctx, size_t n_regions, es_sharing *sharing)
{
    *sharing = (es_sharing){.n_regions = n_regions};
    ES_NEW(ctx, sharing->pool, n_regions);
    return ES_OK;
}

static size_t list_shared(const es_space *s, size_t *shared)
{
    size_t count = 0;
    for (size_t i = 0; i < s->n && count < MOST; i++)
        if (s->shares[i] > 0)
            shared[count++] = i;
    return count;
}

/* Between a normal's mean and covariance and its natural parameters; the way back is the same. */
static void invert(evidence *e, size_t n)
{
    gsl_matrix_view m = gsl_matrix_view_array_with_tda(e->precision[0], n, n, MOST);
    gsl_vector_view v = gsl_vector_view_array(e->shift, n);
    (void)gsl_linalg_cholesky_decomp1(&m.matrix);
    (void)gsl_linalg_cholesky_svx(&m.matrix, &v.vector);
    (void)gsl_linalg_cholesky_invert(&m.matrix);
}

/* What evidence on one quantity says of another that differs from it by the regions' own parts.
 * With T their variance, that is (I + precision T)^-1 times both the precision and the shift. */
static void blur(evidence *e, const es_space *s, const size_t *shared, size_t n)
{
    for (size_t k = 0; k < n; k++) {
        const double own = 1 - s->shares[shared[k]], gain = own / (1 + own * e->precision[k][k]);
        double column[MOST];
        memcpy(column, e->precision[k], sizeof column);
        cblas_daxpy((int)n, -gain * e->shift[k], column, 1, e->shift, 1);
        es_condition_on(e->precision[0], n, MOST, column, gain);
    }
}

/* A week stays as it was first shared, so that no later release changes it. */
static es_status share_tallies(es_context *keep, const es_kalman *kalman, struct es_shared *own)
{
    const es_track *t = kalman->best;
    const size_t n = own->n_noises = t->space.n_noises;
    for (size_t w = 0; w < t->now.week; w++) {
        const es_date end = kalman->seen->last - (es_date)(t->now.week - 1 - w) * ES_WEEK;
        if (own->n_weeks > 0 && end <= own->weeks[own->n_weeks - 1])
            continue;
        ES_RESERVE(keep, own->tallies, (own->n_weeks + 1) * n + 1);
        memcpy(own->tallies + own->n_weeks * n, t->past_tallies + w * n, n * sizeof *own->tallies);
        ES_PUSH(keep, own->weeks, own->n_weeks, end);
    }
    return ES_OK;
}

void es_take_volatilities(const es_sharing *sharing, es_date date, const es_track *t)
{
    const size_t n = t->space.n_noises;
    es_variance_sums sums[ES_MAX_DIRECTIONS] = {0};
    for (size_t r = 0; r < sharing->n_regions; r++) {
        const struct es_shared *other = &sharing->pool[r];
        size_t known = r == sharing->region || other->n_noises != n ? 0 : other->n_weeks;
        while (known > 0 && other->weeks[known - 1] > date)
            known--;
        for (size_t i = 0; known > 0 && i < n; i++) {
            sums[i].squares += other->tallies[(known - 1) * n + i].squares;
            sums[i].freedom += other->tallies[(known - 1) * n + i].freedom;
        }
    }
    for (size_t i = 0; i < n; i++)
        t->now.usual[i] =
            (ES_PRIOR_FREEDOM + sums[i].squares) / (ES_PRIOR_FREEDOM + sums[i].freedom);
}

es_status es_kalman_share(const es_kalman *kalman, const es_sharing *sharing)
{
    const es_track *t = kalman->best;
    const es_space *s = &t->space;
    struct es_shared *own = &sharing->pool[sharing->region];
    size_t shared[MOST];
    const size_t n = list_shared(s, shared);
    if (n == 0 || kalman->seen->stages.stages == NULL)
        return ES_OK;
    ES_TRY(share_tallies(sharing->keep, kalman, own));
    ES_PUSH(sharing->keep, own->items, own->count, (evidence){.date = kalman->seen->last});
    evidence *e = &own->items[own->count - 1];
    for (size_t a = 0; a < n; a++) {
        const size_t i = shared[a];
        e->shift[a] = es_measure_along(&s->directions[i], t->now.point) / s->initial_sd[i];
        for (size_t b = 0; b < n; b++)
            e->precision[a][b] = t->now.covariance[i * t->width + shared[b]] /
                                 (s->initial_sd[i] * s->initial_sd[shared[b]]);
    }
    invert(e, n);
    for (size_t a = 0; a < n; a++)
        e->precision[a][a] -= 1;
    blur(e, s, shared, n);
    return ES_OK;
}

static bool add_others(const es_sharing *sharing, es_date date, evidence *sum)
{
    bool any = false;
    for (size_t r = 0; r < sharing->n_regions; r++) {
        const struct es_shared *other = &sharing->pool[r];
        size_t known = r == sharing->region ? 0 : other->count;
        while (known > 0 && other->items[known - 1].date > date)
            known--;
        if (known == 0)
            continue;
        cblas_daxpy(MOST, 1, other->items[known - 1].shift, 1, sum->shift, 1);
        for (size_t a = 0; a < MOST; a++)
            cblas_daxpy(MOST, 1, other->items[known - 1].precision[a], 1, sum->precision[a], 1);
        any = true;
    }
    return any;
}

/* The others give this region a narrower prior. What it has beyond the usual one is taken as
 * observations, one for each column of its Cholesky factor. */
es_status es_take_evidence(es_context *ctx, const es_kalman *kalman, double *covariance,
                           double *point, bool *taken)
{
    const es_space *s = &kalman->best->space;
    size_t shared[MOST];
    const size_t n = list_shared(s, shared);
    evidence e = {0};
    double *column;
    *taken =
        n > 0 && kalman->sharing != NULL && add_others(kalman->sharing, kalman->seen->last, &e);
    if (!*taken)
        return ES_OK;
    ES_NEW(ctx, column, s->n);
    for (size_t a = 0; a < n; a++)
        e.precision[a][a] += 1 / s->shares[shared[a]];
    invert(&e, n);
    for (size_t a = 0; a < n; a++)
        e.precision[a][a] += 1 - s->shares[shared[a]];
    invert(&e, n);
    for (size_t a = 0; a < n; a++)
        e.precision[a][a] -= 1;
    for (size_t k = 0; k < n; k++) {
        const double pivot = e.precision[k][k];
        double h[MOST], variance = 0, residual = e.shift[k];
        if (pivot < 1e-9)
            continue;
        memcpy(h, e.precision[k], sizeof h);
        cblas_daxpy((int)n, -e.shift[k] / pivot, h, 1, e.shift, 1);
        es_condition_on(e.precision[0], n, MOST, h, 1 / pivot);
        memset(column, 0, s->n * sizeof *column);
        for (size_t a = 0; a < n; a++) {
            h[a] /= s->initial_sd[shared[a]];
            residual -= h[a] * es_measure_along(&s->directions[shared[a]], point);
            cblas_daxpy((int)s->n, h[a], covariance + shared[a] * s->n, 1, column, 1);
        }
        for (size_t a = 0; a < n; a++)
            variance += h[a] * column[shared[a]];
        for (size_t i = 0; i < s->n; i++)
            es_move_along(&s->directions[i], column[i] * residual / (variance + pivot), point);
        es_condition_on(covariance, s->n, s->n, column, 1 / (variance + pivot));
    }
    return ES_OK;
}
