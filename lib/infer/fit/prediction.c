#include "infer/fit/prediction.h"

#include "epistage/paths.h"
#include "infer/fit/curves.h"

#include <float.h>
#include <gsl/gsl_sort.h>
#include <math.h>
#include <string.h>

/* So many paths cost what one does, so the first neighbours ride along with the centre. */
enum { FREE_PATHS = 16 };

/* A knot's effect has faded once it moves the terms of so many days in a row by less than this
 * share. A forward difference moves them by about 1e-7, and rounding by about 1e-15. */
enum { FADED_DAYS = 28 };
static const double FADED = 1e-12;

typedef struct {
    bool begun;
    int faded_days;
    es_date last; /* the day after which the neighbour is taken to be the centre */
} effect;

typedef struct {
    const es_problem *problem;
    const double *points;
    size_t n_terms;
    double *predicted;
    es_date last;
    int reach;           /* the most days from a day of the model to a term that reads it */
    es_stencil *stencil; /* or NULL */
    const size_t *order; /* of the neighbours after the known ones, if it is those that run */
    effect *effects;     /* by point, likewise */
} prediction;

static prediction prediction_of(const es_problem *problem, const double *points, size_t n_terms,
                                double *predicted)
{
    prediction p = {problem, points, n_terms, predicted,
                    .last = (es_date)problem->settings.policy.start_date};
    for (const es_term *t = problem->terms; t < problem->terms + n_terms; t++) {
        p.reach = ES_MAX(t->date - t->model_date + t->days - 1, p.reach);
        p.last = ES_MAX(t->model_date, p.last);
    }
    return p;
}

static size_t point_of(const prediction *p, size_t path)
{
    return p->order == NULL ? path : p->stencil->n_known + p->order[path];
}

static double *snapshot_of(const prediction *p, size_t point)
{
    return p->stencil->snapshots + point * p->problem->cases->snapshot_size;
}

/* A centre that broke down early has left no snapshot. */
static bool resumes(const prediction *p, size_t point)
{
    return p->order != NULL && snapshot_of(p, point)[ES_SNAPSHOT_DATE] == p->stencil->starts[point];
}

static void describe(void *data, size_t index, double *varied, es_path *path)
{
    const prediction *p = data;
    const size_t point = point_of(p, index);
    double first = p->problem->settings.policy.start_date;
    if (resumes(p, point)) {
        path->snapshot = snapshot_of(p, point);
        first = p->stencil->starts[point];
    }
    es_values_on(p->problem, p->points + point * p->problem->n_unknowns, (es_date)first, varied);
    path->which.varied = varied;
    path->until = p->last;
}

static size_t first_term_from(const prediction *p, es_date date)
{
    size_t low = 0;
    for (size_t high = p->n_terms; low < high;) {
        const size_t middle = low + (high - low) / 2;
        if (p->problem->terms[middle].date < date)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* `size` is the day's largest, or negative if no term ends on it. A gap in the data shows nothing.
 */
static bool has_faded(effect *e, es_date date, double size)
{
    e->begun |= size >= FADED;
    if (size >= 0)
        e->faded_days = e->begun && size < FADED ? e->faded_days + 1 : 0;
    e->last = date;
    return e->faded_days == FADED_DAYS;
}

static es_status take_day(es_context *ctx, void *data, const es_day *day, bool *stop)
{
    const prediction *p = data;
    const es_term *terms = p->problem->terms;
    const size_t point = point_of(p, day->path), n = p->problem->n_unknowns;
    double *values = p->predicted + point * p->n_terms, size = -1;
    (void)ctx;
    *stop = day->failed;
    if (p->problem->n_curves > 0) {
        double varied[ES_MAX_FREE];
        es_values_on(p->problem, p->points + point * n, day->date + 1, varied);
        es_day_vary(day, varied);
    }
    for (size_t i = FREE_PATHS; p->stencil != NULL && point == 0 && i <= n; i++)
        if (p->stencil->starts[i] == day->date + 1)
            es_day_snapshot(day, snapshot_of(p, i));
    for (size_t t = 0; day->failed && t < p->n_terms; t++)
        values[t] = NAN;
    for (size_t t = first_term_from(p, day->date);
         t < p->n_terms && terms[t].date <= day->date + p->reach; t++) {
        if (day->date <= terms[t].model_date && day->date > terms[t].model_date - terms[t].days)
            values[t] += day->outputs[terms[t].output] / terms[t].days /
                         p->problem->series[terms[t].output].scale;
        if (p->order != NULL && day->date == terms[t].model_date &&
            day->date - terms[t].days + 1 >= p->stencil->starts[point])
            size =
                fmax(size, fabs(values[t] - p->predicted[t]) / (fabs(p->predicted[t]) + DBL_MIN));
    }
    if (!day->failed && resumes(p, point))
        *stop = has_faded(&p->effects[point], day->date, size);
    return ES_OK;
}

static es_status run(es_context *ctx, prediction *p, size_t first, size_t count,
                     bool survives_faults)
{
    const es_job job = {count, describe, take_day, p, .survives_faults = survives_faults};
    memset(p->predicted + first * p->n_terms, 0, count * p->n_terms * sizeof *p->predicted);
    return es_run_paths(ctx, p->problem->cases, &p->problem->options->run, &job);
}

es_status es_predict(es_context *ctx, const es_problem *problem, const double *points,
                     size_t n_points, size_t n_terms, bool survives_faults, double *predicted)
{
    prediction p = prediction_of(problem, points, n_terms, predicted);
    return run(ctx, &p, 0, n_points, survives_faults);
}

es_status es_stencil_make(es_context *ctx, const es_problem *problem, size_t n_terms, es_stencil *s)
{
    const size_t n = problem->n_unknowns;
    const prediction p = prediction_of(problem, NULL, n_terms, NULL);
    /* A snapshot does not hold the policy's state. */
    const double latest = fmin(problem->settings.policy.history_end, p.last);
    *s = (es_stencil){.n_terms = n_terms};
    ES_NEW(ctx, s->points, (n + 1) * n);
    ES_NEW(ctx, s->predicted, (n + 1) * n_terms);
    ES_NEW(ctx, s->starts, n + 1);
    ES_NEW(ctx, s->snapshots, (n + 1) * problem->cases->snapshot_size);
    for (size_t i = 0; i <= n; i++)
        s->starts[i] = -INFINITY;
    /* Early enough to cover all days of each term that the knot changes. */
    for (const es_curve *c = problem->curves; c < problem->curves + problem->n_curves; c++)
        for (size_t k = 1; k < c->n_knots; k++)
            s->starts[1 + c->first + k] = fmin(c->days[k - 1] - p.reach, latest);
    return ES_OK;
}

es_status es_stencil_run(es_context *ctx, const es_problem *problem, es_stencil *s, bool whole)
{
    const size_t count = problem->n_unknowns + 1;
    prediction p = prediction_of(problem, s->points, s->n_terms, s->predicted);
    size_t order[ES_MAX_FREE];
    effect effects[ES_MAX_FREE + 1] = {0};
    p.stencil = s;
    if (s->n_known == 0) {
        for (size_t i = 0; i < count; i++)
            snapshot_of(&p, i)[ES_SNAPSHOT_DATE] = NAN;
        s->n_known = ES_MIN(count, FREE_PATHS);
        ES_TRY(run(ctx, &p, 0, s->n_known, true));
    }
    if (!whole || s->n_known == count)
        return ES_OK;
    /* The earliest go first: they may be the longest, and the lanes should stay full. */
    gsl_sort_index(order, s->starts + s->n_known, 1, count - s->n_known);
    p.order = order;
    p.effects = effects;
    ES_TRY(run(ctx, &p, s->n_known, count - s->n_known, true));
    for (size_t i = s->n_known; i < count; i++)
        for (size_t t = 0; t < s->n_terms && resumes(&p, i); t++)
            if (problem->terms[t].model_date - problem->terms[t].days + 1 < s->starts[i] ||
                (effects[i].faded_days == FADED_DAYS &&
                 problem->terms[t].model_date > effects[i].last))
                s->predicted[i * s->n_terms + t] = s->predicted[t];
    s->n_known = count;
    return ES_OK;
}
