/* Every candidate on every scenario, with no shortcut: the check on the search. */
#include "decide/optimize/search.h"

static void describe(void *data, size_t index, double *varied, es_path *path)
{
    const es_round *round = data;
    const es_scenario *scenario = &round->scenarios[index / round->tallies->count];
    const es_tally *tally = &round->tallies->items[index % round->tallies->count];
    (void)varied;
    *path = es_scenario_path(scenario, round->problem->candidates[tally->candidate].row);
}

static es_status add_day(es_context *ctx, void *data, const es_day *day, bool *stop)
{
    es_result *result = &((es_round *)data)->results[day->path];
    (void)ctx;
    (void)stop;
    result->cost += day->cost;
    result->violated |= day->over_capacity && day->date > day->settings->policy.history_end;
    return ES_OK;
}

es_status es_run_separately(es_context *ctx, es_round *round)
{
    const es_job job = {.n_paths = round->n_scenarios * round->tallies->count,
                        .describe = describe,
                        .day = add_day,
                        .data = round};
    return es_run_paths(ctx, round->problem->cases, &round->problem->options->run, &job);
}
