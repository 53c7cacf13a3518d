#include "infer/particle/tracker.h"

#include "epistage/random.h"

#include <math.h>

/* What would be reported for the week to `end`. */
static es_status read_week(es_context *ctx, const es_tracker *t, const es_cloud *paths,
                           size_t output, es_date end, bool reported, double *values)
{
    const es_reported *s = es_find_series(t, output);
    const int lag = t->described[output].lag,
              most = (int)es_snapshot_memory(t->cases) - 2 * ES_WEEK;
    if (s == NULL)
        return ES_FAIL_AS(ctx, ES_USAGE, "%s has no %s that the filter follows; check --series",
                          t->seen.file, t->model->outputs[output].name);
    if (lag > most)
        return ES_FAIL(ctx,
                       "the filter can forecast with a lag of up to %d days, and %s has %d; move "
                       "it with import --shift",
                       most, t->model->outputs[output].name, lag);
    const int days = s->is_census ? 1 : ES_WEEK;
    const double reports = (double)days / s->days;
    const double scatter = reported ? 0 : sqrt(s->dispersion / reports);
    es_recent_means(t, paths, output, end - lag, days, values);
    for (size_t i = 0; i < paths->count; i++)
        values[i] =
            rint(days * values[i] * es_exp(scatter * es_cloud_noise(t, paths, i, ES_DRAW_REPORT)));
    return ES_OK;
}

es_status es_tracker_project(es_context *ctx, es_tracker *t, const es_projection *p)
{
    es_cloud paths;
    ES_TRY(es_cloud_new(ctx, t, p->n_paths,
                        es_scenario_seed(t->options->run.seed, (uint32_t)t->cloud.date, 2),
                        &paths));
    ES_TRY(es_look_ahead(ctx, t));
    es_draw_particles(t, 0, &paths);
    for (size_t week = 0; week <= p->n_weeks; week++) {
        const es_date end = p->origin + (es_date)week * ES_WEEK;
        while (paths.date <= end)
            ES_TRY(es_advance(ctx, t, 0, &paths));
        for (size_t i = 0; i < p->n_outputs; i++)
            ES_TRY(read_week(ctx, t, &paths, p->outputs[i], end, end < t->cloud.date,
                             es_projected(p, i, week)));
    }
    return ES_OK;
}
