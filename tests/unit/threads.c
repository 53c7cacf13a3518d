#include "check.h"
#include "epistage/run.h"

#include <omp.h>

static void openmps_count_applies_up_to_the_limit(es_context *ctx)
{
    (void)ctx;
    omp_set_num_threads(3);
    CHECK(es_thread_count(&(es_run_options){0}) == 3);
    CHECK(es_thread_count(&(es_run_options){.threads = 5}) == 5);
    omp_set_num_threads(100000);
    CHECK(es_thread_count(&(es_run_options){0}) == ES_MAX_THREADS);
}

int main(void)
{
    RUN(openmps_count_applies_up_to_the_limit);
    return finish();
}
