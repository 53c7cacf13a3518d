/* One week of the filter. Besides the state, it keeps each of the last weeks' noises, reports and
 * courses in the covariance, and so smooths them (a fixed-lag smoother). The noises and residuals
 * then estimate their own variances, by the update of Fellner and Schall. */
#include "infer/kalman/space.h"

#include "kernel/scalar.h"

#include <gsl/gsl_cblas.h>
#include <math.h>
#include <string.h>

static const double MIX_SD = 0.3; /* of one compartment against the others, at the start */
/* A week's new Poisson variance, counted at its start: about half of a deviation outlasts it. */
static const double RENEWED = 2;
/* In a week. Admissions for each emergency visit have differed threefold between seasons. */
static const double SCALE_DRIFT = 0.1;
static const double LEAST_MULTIPLE = 0.1, MOST_MULTIPLE = 25; /* of a variance's prior value */
static const double LEAST_VARIANCE = 1e-12;                   /* rounding may leave less than 0 */

/* The week's joint distribution: the directions, the reports, and then all the smoothed values. */
typedef struct {
    es_track *track;
    const es_week *week;
    size_t rows, width;
    double *covariance; /* of the directions and reports with all */
    double *mean;       /* of the directions and reports */
    double *column;
    es_smoothed *fresh; /* this week's */
} joint;

/* Adds the prior's variance to the marked directions. Compartments that fill and drain rise and
 * fall together, by a factor that is unknown. */
static void add_prior(const es_track *t, const bool *marked)
{
    const es_space *s = &t->space;
    for (size_t i = 0; i < s->n; i++) {
        const es_direction *x = &s->directions[i];
        const double own = x->stock != NULL && x->stock->holds_people ? MIX_SD : s->initial_sd[i];
        t->now.covariance[i * t->width + i] += marked[i] ? own * own : 0;
        for (size_t j = 0; j < s->n; j++)
            if (marked[i] && marked[j] && t->drains[i] && t->drains[j] &&
                x->index == s->directions[j].index)
                t->now.covariance[i * t->width + j] += s->initial_sd[i] * s->initial_sd[j];
    }
}

es_status es_belief_start(es_context *ctx, es_track *t, es_date first)
{
    const es_space *s = &t->space;
    double *empty;
    bool *all;
    memset(t->now.point, 0, t->block_size * sizeof *t->now.point);
    t->now.week = 0;
    ES_NEW(ctx, all, s->n);
    ES_TRY(es_snapshot_initial(ctx, s->cases, (es_case){.varied = (double[ES_N_VARIED]){1, 1}},
                               &empty));
    for (size_t i = 0; i < s->n; i++) {
        const es_direction *x = &s->directions[i];
        t->drains[i] = x->stock != NULL && x->stock->holds_people && es_measure_along(x, empty) < 0;
        all[i] = true;
    }
    for (size_t i = 0; i < t->n_smoothed; i++)
        t->now.usual[i] = 1;
    add_prior(t, all);
    return es_warm_up(ctx, s, first, t->now.point);
}

static void add_smoothed(const es_track *t, size_t which, const es_smoothed *w,
                         es_variance_sums *tally)
{
    const double most = ES_OUTLIER * ES_OUTLIER;
    if (w->used == 0)
        return;
    if (which < t->space.n_noises) {
        tally->squares += w->used * fmin(w->mean * w->mean, most);
        tally->freedom += 1 - w->variance;
        return;
    }
    /* Only this share of a report's variance is its scatter, and the rest is chance. */
    const double share = w->share, residual = w->observed - w->mean;
    tally->squares += w->multiple * share * fmin(residual * residual / w->used, most);
    tally->freedom += share * (1 - w->variance / w->used);
}

es_variance_sums es_own_tally(const es_track *t, size_t which)
{
    es_variance_sums sum = t->now.tallies[which];
    for (size_t week = 0; week < ES_SMOOTHED_WEEKS; week++)
        add_smoothed(t, which, &t->now.smoothed[week * t->n_smoothed + t->space.n_courses + which],
                     &sum);
    sum.freedom = fmax(sum.freedom, 0);
    return sum;
}

es_variance_sums es_learnt_variance(const es_track *t, size_t which)
{
    const es_variance_sums own = es_own_tally(t, which);
    const double freedom = ES_PRIOR_FREEDOM + own.freedom;
    const double multiple = (ES_PRIOR_FREEDOM * t->now.usual[which] + own.squares) / freedom;
    return (es_variance_sums){
        t->space.learning == 0 ? 1 : fmin(fmax(multiple, LEAST_MULTIPLE), MOST_MULTIPLE), freedom};
}

/* The oldest week's values go into the tallies, to make room. */
static void retire(es_track *t, es_smoothed *smoothed)
{
    const double kept = es_exp(-ES_WEEK / t->space.memory_days);
    for (size_t i = 0; i < t->n_smoothed - t->space.n_courses; i++) {
        es_variance_sums *tally = &t->now.tallies[i];
        *tally = (es_variance_sums){kept * tally->squares, kept * tally->freedom};
        add_smoothed(t, i, &smoothed[t->space.n_courses + i], tally);
    }
    memset(smoothed, 0, t->n_smoothed * sizeof *smoothed);
}

static void multiply(size_t rows, size_t columns, size_t inner, const double *a, size_t a_width,
                     const double *b, size_t b_width, double *product)
{
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, (int)rows, (int)columns, (int)inner, 1,
                a, (int)a_width, b, (int)b_width, 0, product, (int)columns);
}

/* The slopes are mostly 0, and BLAS skips those when they come first in a product. */
static es_status predict(es_context *ctx, const joint *j, const double *values,
                         const double *slopes)
{
    const es_track *t = j->track;
    const es_space *s = &t->space;
    const size_t n = s->n, inputs = n + s->n_noises, all = j->rows + s->n_courses;
    const size_t fresh = j->rows + (size_t)(j->fresh - t->now.smoothed);
    double *carried, *turned, *among;
    ES_NEW(ctx, carried, all * t->width);
    ES_NEW(ctx, turned, inputs * all);
    ES_NEW(ctx, among, all * all);
    multiply(all, t->width, n, slopes, inputs, t->now.covariance, t->width, carried);
    for (size_t i = 0; i < inputs; i++)
        for (size_t v = 0; v < all; v++)
            turned[i * all + v] = i < n ? carried[v * t->width + i] : slopes[v * inputs + i];
    multiply(all, all, inputs, slopes, inputs, turned, all, among);
    for (size_t v = 0; v < j->rows; v++) {
        double *row = j->covariance + v * j->width;
        for (size_t u = 0; u < j->rows; u++)
            row[u] = (among[v * all + u] + among[u * all + v]) / 2;
        memcpy(row + j->rows, carried + v * t->width + n, (t->width - n) * sizeof *row);
        memset(row + fresh, 0, t->n_smoothed * sizeof *row);
        memcpy(row + fresh, among + v * all + j->rows, s->n_courses * sizeof *row);
        memcpy(row + fresh + s->n_courses, slopes + v * inputs + n, s->n_noises * sizeof *row);
        j->mean[v] = values[v];
    }
    for (size_t c = 0, v = j->rows; c < s->n_courses; c++, v++)
        j->fresh[c] = (es_smoothed){values[v], .variance = among[v * all + v]};
    return ES_OK;
}

void es_condition_on(double *covariance, size_t rows, size_t width, const double *column,
                     double precision)
{
    cblas_dger(CblasRowMajor, (int)rows, (int)width, -precision, column, 1, column, 1, covariance,
               (int)width);
}

static void observe(const joint *j, size_t report)
{
    const es_track *t = j->track;
    const es_weekly_report *r = &j->week->reports[report];
    const size_t v = t->space.n + report;
    const double variance = fmax(j->covariance[v * j->width + v], LEAST_VARIANCE);
    es_smoothed *w = &j->fresh[t->space.n_courses + t->space.n_noises + r->series];
    double *surprise = &t->now.surprises[r->series];
    *w = es_weigh_report(t, r, j->mean[v], variance, surprise);
    *t->now.likelihood -=
        (es_log(variance + w->used) + fmin(*surprise * *surprise, 2 * ES_OUTLIER * ES_OUTLIER)) / 2;
    for (size_t i = 0; i < j->rows; i++)
        j->covariance[i * j->width + j->rows + (size_t)(w - t->now.smoothed)] =
            j->covariance[i * j->width + v];
    const double precision = 1 / (variance + w->used), pull = (w->observed - w->mean) * precision;
    memcpy(j->column, j->covariance + v * j->width, j->width * sizeof *j->column);
    for (size_t i = 0; i < j->rows; i++)
        j->mean[i] += pull * j->column[i];
    for (size_t i = j->rows; i < j->width; i++) {
        t->now.smoothed[i - j->rows].mean += pull * j->column[i];
        t->now.smoothed[i - j->rows].variance -= precision * j->column[i] * j->column[i];
    }
    es_condition_on(j->covariance, j->rows, j->width, j->column, precision);
}

/* A series that is wild twice running, the same way, has changed: a surge, or a new way of
 * counting. All that can change and that bears on it then gets its prior variance again. */
static es_status find_break(es_context *ctx, const joint *j, const double *slopes, bool *broken)
{
    const es_track *t = j->track;
    const es_space *s = &t->space;
    bool *marked;
    ES_NEW(ctx, marked, s->n);
    *broken = false;
    for (size_t k = 0, v = s->n; k < j->week->n_reports; k++, v++) {
        const es_weekly_report *r = &j->week->reports[k];
        const double before = t->now.surprises[r->series];
        double surprise = 0;
        if (fabs(before) > ES_OUTLIER)
            (void)es_weigh_report(t, r, j->mean[v],
                                  fmax(j->covariance[v * j->width + v], LEAST_VARIANCE), &surprise);
        if (!(fabs(surprise) > ES_GROSS_OUTLIER && surprise * before > 0))
            continue;
        *broken = true;
        for (size_t i = 0; i < s->n; i++) {
            const es_stock *stock = s->directions[i].stock;
            marked[i] |= slopes[v * (s->n + s->n_noises) + i] != 0 &&
                         (stock == NULL || stock->noise != NULL);
            for (size_t u = 0; t->drains[i] && u < s->n; u++)
                marked[i] |= t->drains[u] && s->directions[u].index == s->directions[i].index &&
                             slopes[v * (s->n + s->n_noises) + u] != 0;
        }
    }
    if (*broken) {
        add_prior(t, marked);
        *t->now.last_break = j->week->first;
    }
    return ES_OK;
}

static void settle(const joint *j, const double *values)
{
    es_track *t = j->track;
    const es_space *s = &t->space;
    for (size_t i = 0; i < s->n; i++) {
        double *row = t->now.covariance + i * t->width;
        memcpy(row, j->covariance + i * j->width, s->n * sizeof *row);
        memcpy(row + s->n, j->covariance + i * j->width + j->rows, (t->width - s->n) * sizeof *row);
        es_move_along(&s->directions[i], j->mean[i] - values[i], t->now.point);
    }
    for (size_t k = 0; k < s->n_noises; k++)
        if (s->noises[k].volatility != ES_NONE)
            t->now.point[s->noises[k].volatility] = sqrt(es_learnt_variance(t, k).squares);
}

/* By chance a compartment differs from its mean by a Poisson deviation, and that lasts as long as
 * its people stay. Taken for a report's error alone, it would pass for drift. A signal's scale
 * wanders too. */
static void add_chance(const es_track *t)
{
    const es_space *s = &t->space;
    for (size_t i = 0; i < s->n; i++)
        if (s->directions[i].stock == NULL)
            t->now.covariance[i * t->width + i] += SCALE_DRIFT * SCALE_DRIFT;
        else if (t->drains[i])
            t->now.covariance[i * t->width + i] +=
                RENEWED / (es_exp(es_measure_along(&s->directions[i], t->now.point)) + RENEWED);
}

es_status es_belief_step(es_context *ctx, es_track *t, const es_week *week)
{
    const es_space *s = &t->space;
    const size_t rows = s->n + week->n_reports, all = rows + s->n_courses;
    joint j = {t, week, rows, rows + t->width - s->n,
               .fresh = t->now.smoothed + t->now.week % ES_SMOOTHED_WEEKS * t->n_smoothed};
    double *values, *slopes;
    bool broken;
    ES_NEW(ctx, values, all);
    ES_NEW(ctx, slopes, all * (s->n + s->n_noises));
    ES_NEW(ctx, j.covariance, rows * j.width);
    ES_NEW(ctx, j.mean, rows);
    ES_NEW(ctx, j.column, j.width);
    add_chance(t);
    ES_TRY(es_linearize(ctx, s, week, t->now.point, values, slopes));
    retire(t, j.fresh);
    ES_TRY(predict(ctx, &j, values, slopes));
    ES_TRY(find_break(ctx, &j, slopes, &broken));
    if (broken)
        ES_TRY(predict(ctx, &j, values, slopes));
    for (size_t k = 0; k < s->n_noises; k++) {
        const size_t cell = s->noises[k].volatility;
        const double size = cell == ES_NONE ? 0 : t->now.point[cell];
        j.fresh[s->n_courses + k] = (es_smoothed){.variance = 1, .used = size * size};
    }
    for (size_t r = 0; r < week->n_reports; r++)
        observe(&j, r);
    settle(&j, values);
    t->now.week++;
    t->now.digest = week->digest;
    return isfinite(*t->now.likelihood)
               ? ES_OK
               : ES_FAIL_AS(ctx, ES_NO_ANSWER,
                            "the fit cannot follow the counts in the week from %s; check them, and "
                            "the model's population and disease",
                            es_date_text(week->first).text);
}
