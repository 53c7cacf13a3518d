#include "epistage/run.h"

#include <omp.h>

typedef struct {
    es_context *ctx;
    es_status status;
} outcome;

size_t es_thread_count(const es_run_options *options)
{
    /* OpenMP ends the program if it cannot start a thread, and OMP_NUM_THREADS has no limit. */
    const size_t wanted = options->threads > 0 ? options->threads : (size_t)omp_get_max_threads();
    return ES_MIN(wanted, ES_MAX_THREADS);
}

static void relay_message(void *ctx, es_level level, const char *text)
{
    (level == ES_WARNING ? es_warn : es_note)(ctx, "%s", text);
}

static void relay_progress(void *ctx, const char *task, double fraction)
{
    es_progress(ctx, task, fraction);
}

es_status es_parallel(es_context *ctx, size_t workers,
                      es_status (*work)(es_context *ctx, void *data, size_t worker), void *data)
{
    es_context *scratch;
    outcome *outcomes;
    ES_TRY(es_context_child(ctx, &scratch));
    ES_NEW(scratch, outcomes, workers);
    const es_listener relay = {relay_message, relay_progress, ctx};

#pragma omp parallel for schedule(static, 1) num_threads((int)workers) if (workers > 1)
    for (size_t w = 0; w < workers; w++) {
        outcomes[w].ctx = es_context_new(w == 0 ? &relay : NULL);
        outcomes[w].status = outcomes[w].ctx == NULL ? ES_FAILED : work(outcomes[w].ctx, data, w);
    }

    es_status status = ES_OK;
    for (size_t w = 0; w < workers; w++) {
        const outcome *o = &outcomes[w];
        if (status == ES_OK && o->status != ES_OK)
            status = ES_FAIL_AS(ctx, o->status, "%s", o->ctx ? es_error(o->ctx) : "out of memory");
        es_context_free(o->ctx);
    }
    es_context_free(scratch);
    return status;
}
