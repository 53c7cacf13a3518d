#include "engine/stamp/record.h"

#include "engine/lanes.h"
#include "epistage/scenarios.h"

#include <math.h>

static void describe(void *data, size_t index, double *varied, es_path *path)
{
    const es_history *h = (const es_history *)data + index;
    varied[0] = h->last_day;
    *path = (es_path){{h->which.row, h->which.policy, varied}, 0, NULL, ES_DATE_MAX};
}

/* Roots let small compartments count beside large ones, and are exact on every processor. */
static es_status add_day(es_context *ctx, void *data, const es_day *day, bool *stop)
{
    es_history *h = (es_history *)data + day->path;
    const es_program *program = day->lanes->program;
    const es_slot *cells = day->lanes->machine.slots + program->state;
    const es_limit *limits = day->lanes->cases->model->limits;
    /* A learnt state is its row's own and no result of the history, which rows may share. */
    double *const *arrivals = day->lanes->cases->compiled->arrivals;
    const bool learnt = arrivals != NULL && arrivals[h->which.row] != NULL;
    (void)ctx;
    h->last_day = day->settings->policy.history_end;
    *stop = day->date >= h->last_day;
    if (day->failed || day->date > h->last_day)
        h->checksum = NAN;
    for (size_t i = 0; i < ES_STANDARD_LIMITS; i++)
        h->checksum += limits[i].output == ES_NONE ? 0 : sqrt(fabs(day->outputs[limits[i].output]));
    for (size_t cell = 0; *stop && !learnt && cell < program->n_cells; cell++)
        h->checksum += sqrt(fabs(cells[cell].lane[day->lane]));
    return ES_OK;
}

static es_status run_means(es_context *ctx, const es_case_options *given, const es_run_options *run,
                           es_history *histories, size_t count)
{
    const size_t history_end = es_model_parameter(given->model, "history_end");
    es_case_options what = {
        given->model, given->rows, given->policies,       given->sets,   given->n_sets,
        &history_end, 1,           .deterministic = true, .quiet = true, .isa = given->isa};
    es_cases *means;
    /* The particle filter infects people by its own rule, which the stages' values do not reach. */
    if (es_are_filtered(given->rows) && es_model_parameter(given->model, "tracked") != ES_NONE)
        ES_TRY(es_add_set(ctx, "tracked", "1", &what.sets, &what.n_sets));
    ES_TRY(es_cases_make(ctx, &what, &means));
    return es_run_paths(ctx, means, run,
                        &(es_job){count, describe, add_day, histories, true, NULL});
}

void es_find_checksums(es_context *ctx, const es_case_options *given, const es_run_options *run,
                       es_history *histories, size_t count)
{
    if (count > 0 && run_means(ctx, given, run, histories, count) != ES_OK)
        for (size_t i = 0; i < count; i++)
            histories[i].checksum = NAN;
}
