/* Where points come from, and the weights that undo the preference for some places. */
#include "infer/calibrate/search.h"

#include "base/hypercube.h"
#include "epistage/priors.h"
#include "epistage/random.h"
#include "kernel/scalar.h"

#include <gsl/gsl_linalg.h>
#include <gsl/gsl_sort.h>
#include <math.h>

#define MAX_TRIES_PER_DRAW 2000
#define MAX_VALUES 50000000
#define MAX_LOG_DENSITY 600 /* so that a sum of densities stays finite */

/* Half the standard deviation of the prior, squared. */
#define WIDE_VARIANCE (1.0 / 48)

static es_status check_runs(es_context *ctx, const es_calibration *s, size_t runs)
{
    const size_t most = MAX_VALUES / (s->n_parameters + s->targets.count + 16);
    if (runs <= most)
        return ES_OK;
    return ES_FAIL(ctx, "at most %zu runs fit with these targets; ask for fewer points", most);
}

static es_status add_point(es_context *ctx, es_calibration *s, const double *place)
{
    const size_t width = s->n_parameters + s->targets.count;
    es_trial point = {.number = (uint32_t)++s->runs};
    ES_TRY(check_runs(ctx, s, s->runs));
    ES_NEW(ctx, point.place, width);
    point.values = point.place + s->n_parameters;
    for (size_t i = 0; i < width; i++)
        point.place[i] = i < s->n_parameters ? place[i] : NAN;
    ES_PUSH(ctx, s->points, s->n_points, point);
    return ES_OK;
}

es_status es_propose_hypercube(es_context *ctx, es_calibration *s)
{
    const es_calibrate_options *options = s->options;
    es_hypercube_side sides[ES_MAX_CALIBRATED];
    double place[ES_MAX_CALIBRATED] = {0};
    ES_TRY(check_runs(ctx, s, options->initial));
    for (size_t p = 0; p < s->n_parameters; p++) {
        const char *name = options->model->parameters[s->parameters[p]].name;
        ES_TRY(es_hypercube_side_make(ctx, name, options->initial, options->run.seed, &sides[p]));
    }
    for (size_t i = 0; i < options->initial; i++) {
        for (size_t p = 0; p < s->n_parameters; p++)
            place[p] = fmin(es_hypercube_share(&sides[p], i), 1 - 0x1p-53);
        ES_TRY(add_point(ctx, s, place));
    }
    return ES_OK;
}

/* That of the points nearest to the centre, in the lower triangle. */
static es_status add_covariance(es_context *ctx, const es_calibration *s, const double *centre,
                                double *matrix)
{
    const size_t d = s->n_parameters, count = s->options->neighbours;
    double mean[ES_MAX_CALIBRATED] = {0}, *gaps;
    size_t *chosen;
    ES_NEW(ctx, gaps, s->n_inside);
    ES_NEW(ctx, chosen, s->n_inside);
    for (size_t i = 0; i < s->n_inside; i++)
        for (size_t p = 0; p < d; p++)
            gaps[i] += (s->points[i].place[p] - centre[p]) * (s->points[i].place[p] - centre[p]);
    gsl_sort_index(chosen, gaps, 1, s->n_inside);
    for (size_t i = 0; i < count; i++)
        for (size_t p = 0; p < d; p++)
            mean[p] += s->points[chosen[i]].place[p] / (double)count;
    for (size_t i = 0; i < count; i++) {
        const double *x = s->points[chosen[i]].place;
        for (size_t p = 0; p < d; p++)
            for (size_t q = 0; q <= p; q++)
                matrix[p * d + q] += (x[p] - mean[p]) * (x[q] - mean[q]) / ((double)count - 1);
    }
    return ES_OK;
}

static es_status shape_kernel(es_context *ctx, const es_calibration *s, es_proposal *kernel)
{
    const size_t d = s->n_parameters;
    const bool enough = s->n_inside >= s->options->neighbours;
    ES_NEW(ctx, kernel->factor, d * d);
    if (enough)
        ES_TRY_IN(ctx, scratch, add_covariance(scratch, s, kernel->centre, kernel->factor));
    /* The small addition keeps a very thin cloud from being singular. */
    for (size_t p = 0; p < d; p++)
        kernel->factor[p * d + p] =
            enough ? kernel->factor[p * d + p] * (1 + 1e-9) + 1e-30 : WIDE_VARIANCE;
    gsl_matrix_view covariance = gsl_matrix_view_array(kernel->factor, d, d);
    if (gsl_linalg_cholesky_decomp1(&covariance.matrix) != GSL_SUCCESS)
        return ES_FAIL(ctx, "the points have collapsed onto a line; raise --neighbours");
    /* Single precision is enough, and hides GSL's last bits, which vary by processor. */
    for (size_t i = 0; i < d * d; i++)
        kernel->factor[i] = (double)(float)kernel->factor[i];
    return ES_OK;
}

/* Whether the draw is within the cube. */
static bool draw_place(const es_calibration *s, const es_proposal *kernel, size_t attempt,
                       double *place)
{
    static const es_prior standard = {ES_NORMAL, {0, 1}};
    const size_t d = s->n_parameters;
    double normals[ES_MAX_CALIBRATED];
    for (size_t p = 0; p < d; p++) {
        const double u = es_uniform(ES_STREAM_CALIBRATION, s->options->run.seed,
                                    (uint32_t)s->n_kernels + 1, (uint32_t)(attempt * d + p));
        normals[p] = es_prior_quantile(&standard, u);
        place[p] = kernel->centre[p];
        for (size_t q = 0; q <= p; q++)
            place[p] += kernel->factor[p * d + q] * normals[q];
        if (!(place[p] > 0 && place[p] < 1))
            return false;
    }
    return true;
}

es_status es_propose_around(es_context *ctx, es_calibration *s, size_t centre)
{
    const size_t d = s->n_parameters;
    const size_t wanted = s->options->per_centre;
    es_proposal kernel = {.centre = s->points[centre].place};
    double place[ES_MAX_CALIBRATED] = {0};
    size_t tries = 0;
    ES_TRY(shape_kernel(ctx, s, &kernel));
    for (size_t made = 0; made < wanted && tries < wanted * MAX_TRIES_PER_DRAW; tries++)
        if (draw_place(s, &kernel, tries, place)) {
            ES_TRY(add_point(ctx, s, place));
            made++;
        }
    /* Counting the tries that fell outside allows for the part of the kernel that is cut off. */
    kernel.log_peak = es_log((double)tries);
    for (size_t p = 0; p < d; p++)
        kernel.log_peak -= es_log(sqrt(2 * M_PI) * kernel.factor[p * d + p]);
    ES_PUSH(ctx, s->kernels, s->n_kernels, kernel);
    return ES_OK;
}

static double density(const es_proposal *kernel, size_t d, const double *place)
{
    double normals[ES_MAX_CALIBRATED];
    double squares = 0;
    for (size_t p = 0; p < d; p++) {
        double rest = place[p] - kernel->centre[p];
        for (size_t q = 0; q < p; q++)
            rest -= kernel->factor[p * d + q] * normals[q];
        normals[p] = rest / kernel->factor[p * d + p];
        squares += normals[p] * normals[p];
    }
    return es_exp(fmin(kernel->log_peak - squares / 2, MAX_LOG_DENSITY));
}

void es_weigh_points(es_calibration *s)
{
    double total = 0;
    double squares = 0;
    for (es_trial *p = s->points; p < s->points + s->n_inside; p++) {
        for (; p->n_kernels < s->n_kernels; p->n_kernels++)
            p->proposal_density += density(&s->kernels[p->n_kernels], s->n_parameters, p->place);
        p->weight = 1 / ((double)s->options->initial + p->proposal_density);
        total += p->weight;
    }
    for (es_trial *p = s->points; p < s->points + s->n_inside; p++) {
        p->weight /= total;
        squares += p->weight * p->weight;
    }
    s->ess = 1 / squares;
}
