/* The residuals of a fit and their Jacobian, for GSL's solver. That knows no bounds, so it sees
 * each unknown as 0 to 1: a step that leaves this box is cut back to it, and an unknown that
 * presses on a bound gets no slope until it would come away. */
#include "infer/fit/descent.h"

#include "kernel/scalar.h"

#include <gsl/gsl_blas.h>
#include <gsl/gsl_multilarge_nlinear.h>
#include <math.h>
#include <string.h>

/* A descent has converged after SMALL_STEPS in a row that each gain less than its tolerance. */
enum { MOST_STEPS = 300, MOST_ROUGH_STEPS = 25, SMALL_STEPS = 3 };

static const double DIFFERENCE = 1e-8; /* the step of a forward difference, as a share */
/* Bounds further apart than this many times a value would make that step too long for a slope. */
static const double WIDEST = 1e4;
static const double TOLERANCE = 1e-10, ROUGH_TOLERANCE = 1e-3;
/* The knots of curves are no estimates in themselves, and need fewer digits. */
static const double CURVE_TOLERANCE = 1e-4;
static const double OUTLIER = 2;       /* standard deviations */
static const double ROUGH_ERROR = 0.3; /* of a logarithm, to weigh it against the penalties */
static const double BROKEN = 1e100;    /* beyond this, the model has broken down */
static const double ANSCOMBE = 0.375;  /* added to a count, it makes the root's variance level */
static const double SMALL_COUNT = 10;  /* below this, the ratio of two counts says little */
static const double NEAR_ZERO = 0.1;   /* added to a count, so that 0 has a logarithm */

typedef struct {
    es_context *ctx;
    const es_problem *problem;
    es_objective objective;
    size_t n_rows;
    es_stencil stencil; /* about the last point tried */
    double *here;       /* the residuals at that point */
    es_status status;   /* of the engine, which GSL cannot pass on */
} descent;

static double hypotenuse(double x)
{
    return fabs(x) < 1e100 ? sqrt(1 + x * x) : fabs(x);
}

/* Stabilizes the variance: the result has a spread near 1 for counts of any size, if they vary as
 * Poisson's do and by `scatter` too. */
static double stabilized(double count, double scatter)
{
    const double x = scatter * sqrt(fabs(count) + ANSCOMBE);
    return 2 / scatter * es_log1p(x + x * (x / (1 + hypotenuse(x)))); /* asinh(x) */
}

/* The root of the pseudo-Huber loss, which grows like a square up to OUTLIER, and like a straight
 * line beyond. */
static double robust(double error)
{
    return error * sqrt(2 / (1 + hypotenuse(error / OUTLIER)));
}

static double penalty_at(const es_penalty *penalty, es_objective objective, const double *values)
{
    double sum = -penalty->target;
    for (size_t i = 0; i < penalty->count; i++)
        sum += penalty->factors[i] * values[penalty->first + i];
    return objective.rough ? ROUGH_ERROR * penalty->weight * sum : robust(penalty->weight * sum);
}

static double residual(const es_term *term, es_objective objective, double predicted)
{
    if (term->weight > 0 && term->scatter > 0 && !objective.rough)
        return term->weight * robust(stabilized(predicted * term->days, term->scatter) -
                                     stabilized(term->observed * term->days, term->scatter));
    if (term->weight == 0 || !objective.rough)
        return term->weight * (predicted - term->observed);
    const double trust = sqrt((term->observed + 1) / (term->observed + SMALL_COUNT));
    return trust * es_log((fabs(predicted) + NEAR_ZERO) / (term->observed + NEAR_ZERO));
}

double es_sum_of_squares(const es_problem *problem, es_objective objective, const double *predicted)
{
    double sum = 0;
    for (size_t t = 0; t < objective.n_terms; t++) {
        const double r = residual(&problem->terms[t], objective, predicted[t]);
        sum += r * r;
    }
    return isnan(sum) ? INFINITY : sum;
}

static double from_box(const es_unknown *u, double x)
{
    return x >= 1 ? u->upper : x > 0 ? u->lower + x * (u->upper - u->lower) : u->lower;
}

static void move_to(descent *d, const double *values)
{
    const size_t n = d->problem->n_unknowns;
    es_stencil *s = &d->stencil;
    if (s->n_known > 0 && memcmp(s->points, values, n * sizeof *values) == 0)
        return;
    s->n_known = 0;
    memcpy(s->points, values, n * sizeof *values);
    for (size_t i = 0; i < n; i++) {
        const es_unknown *u = &d->problem->unknowns[i];
        const double range = fmin(u->upper - u->lower, WIDEST * fmax(fabs(values[i]), 1));
        const double step = DIFFERENCE * fmax(range, fabs(values[i]));
        double *neighbour = s->points + (i + 1) * n;
        memcpy(neighbour, values, n * sizeof *values);
        neighbour[i] += values[i] + step > u->upper ? -step : step;
    }
}

static double row_at(const descent *d, size_t point, size_t row)
{
    const es_problem *problem = d->problem;
    if (row >= d->objective.n_terms)
        return penalty_at(&problem->penalties[row - d->objective.n_terms], d->objective,
                          d->stencil.points + point * problem->n_unknowns);
    return residual(&problem->terms[row], d->objective,
                    d->stencil.predicted[point * d->objective.n_terms + row]);
}

static es_status evaluate(descent *d, bool with_neighbours)
{
    const bool moved = d->stencil.n_known == 0;
    ES_TRY(es_stencil_run(d->ctx, d->problem, &d->stencil, with_neighbours));
    for (size_t row = 0; moved && row < d->n_rows; row++)
        d->here[row] = row_at(d, 0, row);
    return ES_OK;
}

static double slope_at(const descent *d, size_t row, size_t i)
{
    const es_stencil *s = &d->stencil;
    const es_unknown *u = &d->problem->unknowns[i];
    /* Most rows of a knot are before its time. */
    if (row < s->n_terms && s->predicted[(i + 1) * s->n_terms + row] == s->predicted[row])
        return 0;
    const double step = s->points[(i + 1) * d->problem->n_unknowns + i] - s->points[i];
    const double slope = (row_at(d, i + 1, row) - d->here[row]) * (u->upper - u->lower) / step;
    return fabs(slope) < BROKEN ? slope : 0;
}

/* J'r and the lower triangle of J'J, a row of J at a time. Most of a curve's J is 0, which a
 * product of whole matrices would not skip. */
static void linearize(const descent *d, double *gradient, double *normal)
{
    const size_t n = d->problem->n_unknowns;
    double slopes[ES_MAX_FREE];
    memset(gradient, 0, n * sizeof *gradient);
    memset(normal, 0, n * n * sizeof *normal);
    for (size_t row = 0; row < d->n_rows; row++) {
        if (row < d->objective.n_terms && d->problem->terms[row].weight == 0)
            continue;
        for (size_t i = 0; i < n; i++) {
            slopes[i] = slope_at(d, row, i);
            if (slopes[i] == 0)
                continue;
            gradient[i] += slopes[i] * d->here[row];
            cblas_daxpy((int)i + 1, slopes[i], slopes, 1, normal + i * n, 1);
        }
    }
}

static bool evaluate_in_box(descent *d, const gsl_vector *x, bool with_neighbours)
{
    double values[ES_MAX_FREE];
    for (size_t i = 0; i < x->size; i++)
        values[i] = from_box(&d->problem->unknowns[i], x->data[i]);
    move_to(d, values);
    if (d->status == ES_OK)
        d->status = evaluate(d, with_neighbours);
    return d->status == ES_OK;
}

static int residuals(const gsl_vector *x, void *data, gsl_vector *f)
{
    descent *d = data;
    if (!evaluate_in_box(d, x, false))
        return GSL_EFAILED;
    gsl_vector_set_zero(f);
    for (size_t row = 0; row < d->n_rows; row++)
        f->data[row] = fabs(d->here[row]) < BROKEN ? d->here[row] : BROKEN;
    return GSL_SUCCESS;
}

/* Plain Levenberg-Marquardt asks for nothing but J'J and J'r, and for both at once. */
static int normal_equations(CBLAS_TRANSPOSE_t side, const gsl_vector *x, const gsl_vector *r,
                            void *data, gsl_vector *gradient, gsl_matrix *normal)
{
    descent *d = data;
    (void)side;
    (void)r;
    if (!evaluate_in_box(d, x, true))
        return GSL_EFAILED;
    linearize(d, gradient->data, normal->data);
    for (size_t i = 0, n = x->size; i < n; i++)
        if ((d->objective.held != NULL && d->objective.held[i]) ||
            (x->data[i] <= 0 && gradient->data[i] > 0) ||
            (x->data[i] >= 1 && gradient->data[i] < 0)) {
            gradient->data[i] = 0;
            for (size_t k = 0; k < n; k++)
                normal->data[i * n + k] = normal->data[k * n + i] = 0;
        }
    return GSL_SUCCESS;
}

static es_status begin(es_context *ctx, const es_problem *problem, es_objective objective,
                       descent *d)
{
    *d = (descent){ctx, problem, objective, .n_rows = objective.n_terms + problem->n_penalties};
    ES_NEW(ctx, d->here, d->n_rows);
    return es_stencil_make(ctx, problem, objective.n_terms, &d->stencil);
}

/* Whether it converged. */
static bool iterate(const descent *d, gsl_multilarge_nlinear_workspace *solver)
{
    gsl_vector *x = gsl_multilarge_nlinear_position(solver);
    const gsl_vector *f = gsl_multilarge_nlinear_residual(solver);
    const double tolerance = d->objective.rough         ? ROUGH_TOLERANCE
                             : d->problem->n_curves > 0 ? CURVE_TOLERANCE
                                                        : TOLERANCE;
    const int most_steps = d->objective.rough ? MOST_ROUGH_STEPS : MOST_STEPS;
    int small = 0;
    for (int step = 0; step < most_steps && small < SMALL_STEPS; step++) {
        const double before = gsl_blas_dnrm2(f);
        /* Only a fit of curves lasts long. Each of its two descents takes some ten steps. */
        if (d->problem->n_curves > 0 && d->problem->options->profile == NULL)
            es_progress(d->ctx, "fitting",
                        (d->objective.rough ? 0 : 0.5) + 0.5 * step / (step + 5));
        if (before >= BROKEN || gsl_multilarge_nlinear_iterate(solver) != GSL_SUCCESS)
            return true;
        for (size_t i = 0; i < x->size; i++)
            x->data[i] = fmin(fmax(x->data[i], 0), 1);
        small = before - gsl_blas_dnrm2(f) <= tolerance * before ? small + 1 : 0;
    }
    return small == SMALL_STEPS;
}

static es_status solve(descent *d, es_point *point)
{
    const size_t n = d->problem->n_unknowns;
    const es_unknown *unknowns = d->problem->unknowns;
    /* GSL wants no fewer rows than unknowns; the spare ones are 0. */
    gsl_multilarge_nlinear_fdf functions = {residuals, normal_equations, .p = n, .params = d,
                                            .n = d->n_rows > n ? d->n_rows : n};
    gsl_multilarge_nlinear_parameters method = gsl_multilarge_nlinear_default_parameters();
    method.trs = gsl_multilarge_nlinear_trs_lm;
    /* Scaling by slope would fling an unknown that hardly matters yet to a bound. */
    method.scale = gsl_multilarge_nlinear_scale_levenberg;
    /* Unlike plain Cholesky, it raises no error for a singular matrix. */
    method.solver = gsl_multilarge_nlinear_solver_mcholesky;
    gsl_multilarge_nlinear_workspace *solver =
        gsl_multilarge_nlinear_alloc(gsl_multilarge_nlinear_trust, &method, functions.n, n);
    if (solver == NULL)
        return ES_FAIL(d->ctx, "out of memory");
    double box[ES_MAX_FREE];
    for (size_t i = 0; i < n; i++)
        box[i] = (point->values[i] - unknowns[i].lower) / (unknowns[i].upper - unknowns[i].lower);
    const gsl_vector_view start = gsl_vector_view_array(box, n);
    if (gsl_multilarge_nlinear_init(&start.vector, &functions, solver) == GSL_SUCCESS)
        point->converged = iterate(d, solver);
    const double *x = gsl_multilarge_nlinear_position(solver)->data;
    for (size_t i = 0; i < n; i++)
        if (x[i] != box[i])
            point->values[i] = from_box(&unknowns[i], x[i]);
    gsl_multilarge_nlinear_free(solver);
    return d->status;
}

es_status es_descend(es_context *ctx, const es_problem *problem, es_objective objective,
                     es_point *point)
{
    es_context *scratch;
    descent d;
    ES_TRY(es_context_child(ctx, &scratch));
    ES_TRY(begin(scratch, problem, objective, &d));
    point->converged = true;
    if (problem->n_unknowns > 0)
        ES_TRY(solve(&d, point));
    move_to(&d, point->values);
    ES_TRY(evaluate(&d, false));
    point->sse = es_sum_of_squares(problem, objective, d.stencil.predicted);
    for (size_t row = objective.n_terms; row < d.n_rows; row++)
        point->sse += d.here[row] * d.here[row];
    es_context_free(scratch);
    return ES_OK;
}

es_status es_normal_matrix(es_context *ctx, const es_problem *problem, const double *values,
                           double *normal)
{
    double gradient[ES_MAX_FREE];
    descent d;
    ES_TRY(begin(ctx, problem, (es_objective){.n_terms = problem->n_terms}, &d));
    move_to(&d, values);
    ES_TRY(evaluate(&d, true));
    linearize(&d, gradient, normal);
    return ES_OK;
}
