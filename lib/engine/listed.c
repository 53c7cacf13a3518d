/* Running paths from a list, for jobs too small to describe each on demand. */
#include "engine/compiled.h"

typedef struct {
    const es_path *paths;
    const es_job *job;
} listed;

static void describe(void *data, size_t index, double *varied, es_path *path)
{
    (void)varied;
    *path = ((const listed *)data)->paths[index];
}

static es_status pass_day(es_context *ctx, void *data, const es_day *day, bool *stop)
{
    const es_job *job = ((const listed *)data)->job;
    return job->day(ctx, job->data, day, stop);
}

es_status es_run_listed(es_context *ctx, const es_cases *cases, const es_run_options *run,
                        const es_path *paths, es_job job)
{
    const es_job outer = {job.n_paths,         describe, pass_day, &(listed){paths, &job},
                          job.survives_faults, job.task};
    return es_run_paths(ctx, cases, run != NULL ? run : &(es_run_options){.threads = 1}, &outer);
}
