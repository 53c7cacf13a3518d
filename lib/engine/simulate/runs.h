/* The runs that `simulate` makes of a table of rows: each policy on each scenario. */
#ifndef EPISTAGE_ENGINE_SIMULATE_RUNS_H
#define EPISTAGE_ENGINE_SIMULATE_RUNS_H

#include "epistage/paths.h"
#include "epistage/scenarios.h"
#include "epistage/shard.h"
#include "epistage/simulate.h"
#include "epistage/text.h"

typedef struct es_runs {
    const es_simulate_options *options;
    es_cases *cases;
    es_scenario *scenarios;
    size_t n_scenarios, n_policies;
    bool *is_label;  /* by column of the cases */
    size_t *outputs; /* to write */
    size_t n_outputs;
} es_runs;

/* The rows and the options must outlive the runs. Warnings are given only with `first`. */
es_status es_plan_runs(es_context *ctx, const es_model *model, const es_table *rows,
                       const es_simulate_options *options, bool first, es_runs *runs);

/* The column of the daily rows that names the constrained limits, if the model does not tell. */
#define ES_CONSTRAINED_COLUMN "constrained_limits"

/* A day as numbers: these, then the capacities, then the runs' outputs. */
enum { ES_DAY_DATE, ES_DAY_STAGE, ES_DAY_COST, ES_DAY_CAPACITIES };

typedef struct {
    const double *numbers;
    size_t n_days;
} es_run_days;

/* The daily rows of some runs, for a reader in the same process: for each run a row in which only
 * the cells that are the same every day count, and its days. */
es_status es_name_runs(es_context *ctx, const es_runs *runs, size_t first, size_t count,
                       es_table *names);
es_status es_keep_days(es_context *ctx, const es_runs *runs, size_t first, size_t count,
                       es_run_days *days);

es_status es_write_daily(es_context *ctx, const es_runs *runs, es_writer *out);
es_status es_write_outcomes(es_context *ctx, const es_runs *runs, bool first, es_writer *out);

/* Daily rows go policy by policy. Outcomes go scenario by scenario, so that the input's order is
 * kept however it is cut into tables. */
static inline const es_scenario *es_run_scenario(const es_runs *runs, size_t run)
{
    return &runs->scenarios[runs->options->outcomes ? run / runs->n_policies
                                                    : run % runs->n_scenarios];
}

es_case es_run_case(const es_runs *runs, size_t run);
/* It begins at the scenario's state, unless that history is replayed to be counted or written. */
es_path es_run_path(const es_runs *runs, size_t run);
/* Checks that the path reaches --from, and that a replayed history comes out as it was stored. */
es_status es_check_day(es_context *ctx, const es_runs *runs, const es_scenario *scenario,
                       const es_day *day);

#endif
