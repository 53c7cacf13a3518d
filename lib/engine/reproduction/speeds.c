#include "engine/reproduction/spread.h"

#include <math.h>
#include <string.h>

es_status es_ask_for_speeds(es_context *ctx, es_case_options *what)
{
    size_t *varied;
    ES_NEW(ctx, varied, ES_N_SPREAD_VARIED);
    varied[ES_VARIED_STAGE] = es_model_parameter(what->model, "stage");
    varied[ES_VARIED_SWITCH] = es_model_parameter(what->model, "switch_date");
    what->varied = varied;
    what->n_varied = ES_N_SPREAD_VARIED;
    what->deterministic = what->speeds = true;
    return ES_OK;
}

es_status es_drop_stage_lag(es_context *ctx, es_case_options *what)
{
    return es_model_parameter(what->model, ES_STAGE_LAG) == ES_NONE
               ? ES_OK
               : es_replace_set(ctx, ES_STAGE_LAG, "0", &what->sets, &what->n_sets);
}

typedef struct {
    const es_moment *moment;
    es_date date;
    size_t width;
    double *snapshots, *speeds;
} probing;

static void describe(void *data, size_t index, double *varied, es_path *path)
{
    const probing *p = data;
    varied[ES_VARIED_STAGE] = (double)p->moment->stage;
    varied[ES_VARIED_SWITCH] = INFINITY;
    *path = (es_path){.which = {p->moment->row, 0, varied},
                      .snapshot = p->snapshots + index * p->moment->cases->snapshot_size,
                      .until = p->date};
}

static es_status add_day(es_context *ctx, void *data, const es_day *day, bool *stop)
{
    const probing *p = data;
    (void)ctx;
    *stop = true;
    for (size_t i = 0; i < p->width; i++)
        p->speeds[day->path * p->width + i] += day->probes[i] / (double)p->moment->days;
    return ES_OK;
}

es_status es_speeds_at(es_context *ctx, const es_moment *moment, const double *states, size_t count,
                       const double **speeds)
{
    const es_definitions *d = moment->cases->model->definitions;
    const size_t size = moment->cases->snapshot_size;
    probing p = {moment, (es_date)moment->snapshot[ES_SNAPSHOT_DATE],
                 .width = d->n_links + d->n_cells};
    ES_NEW(ctx, p.snapshots, count * size);
    ES_NEW(ctx, p.speeds, count * p.width);
    for (size_t i = 0; i < count; i++) {
        memcpy(p.snapshots + i * size, moment->snapshot, size * sizeof *states);
        memcpy(p.snapshots + i * size + ES_SNAPSHOT_CELLS, states + i * d->n_cells,
               d->n_cells * sizeof *states);
    }
    const es_run_options alone = {.threads = 1}; /* waking others would cost more than the day */
    /* Speeds are read before the day's steps, which a made-up state may well fail. */
    const es_job job = {count, describe, add_day, &p, .survives_faults = true};
    for (size_t day = 0; day < moment->days; day++, p.date++) {
        for (size_t i = 0; i < count; i++)
            p.snapshots[i * size + ES_SNAPSHOT_DATE] = p.date;
        ES_TRY(es_run_paths(ctx, moment->cases, &alone, &job));
    }
    *speeds = p.speeds;
    return ES_OK;
}
