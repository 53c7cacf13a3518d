/* What es_cases keeps to itself. */
#ifndef EPISTAGE_ENGINE_COMPILED_H
#define EPISTAGE_ENGINE_COMPILED_H

#include "engine/settings.h"
#include "epistage/paths.h"
#include "model/compiler/program.h"

enum { ES_FROM_ROWS, ES_FROM_POLICIES, ES_FROM_SETS, ES_N_SOURCES };

/* One table's share of the inputs. */
typedef struct {
    const es_table *table;
    const char **cells; /* [row * columns + column], with parameters in our own spelling */
    size_t first_input, n_inputs;
    double *inputs; /* [row * n_inputs + input] */
} es_case_source;

typedef struct es_compiled {
    es_case_source sources[ES_N_SOURCES];
    es_override *overrides;
    size_t n_overrides;
    size_t first_varied, n_varied, n_inputs, n_probes;
    es_setting_list settings;
    es_program program;
    es_kernel *kernel;
    size_t memory;        /* days of outputs that a path remembers: a power of two */
    size_t *kept, n_kept; /* those outputs: the ones that are series */
    size_t *kept_at;      /* by output: its place among them, or ES_NONE */
    /* [kept * ES_N_SEEN_TRAITS + trait]: its setting or ES_NONE. NULL if no policy sees reports. */
    size_t *traits;
    bool noisy; /* reports have their noise */
    struct es_lanes *inspector;
    es_context *home;
    struct es_dependencies *of_risk; /* found when first wanted */
    const char **stale; /* a caveat or NULL for each row, then each policy; or NULL for none */
    /* By row, or NULL: the state that a path from start_date takes when history ends, as a fitted
     * history gives back the counts but not what was learnt from them. */
    double *const *arrivals;
} es_compiled;

/* alone.c: the cell of held-out rows that lists what named policies give besides their rule, and
 * would else pass for the scenarios'. It is "" if there is nothing, and NULL after a failure. */
#define ES_POLICY_PARAMETERS "policy_parameters"
const char *es_policy_parameters(es_context *ctx, const es_cases *cases);

/* listed.c: es_run_paths for a job with no `describe`. With NULL for `run` it takes one thread. */
es_status es_run_listed(es_context *ctx, const es_cases *cases, const es_run_options *run,
                        const es_path *paths, es_job job);

/* snapshot.c */
es_status es_read_arrivals(es_context *ctx, const es_cases *cases);

/* overrides.c: reads a table's parameter columns into overrides and inputs. */
es_status es_read_overrides(es_context *ctx, const es_model *model, const es_table *table,
                            es_compiled *compiled, es_case_source *source);
es_status es_sets_table(es_context *ctx, const es_model *model, const char *const *sets,
                        size_t count, const es_table **table);

/* columns.c */
size_t es_column_parameter_index(const es_model *model, const char *name);
/* The stage of threshold_<stage>, or ES_NONE for any other name. */
size_t es_threshold_stage(const es_model *model, const char *name);
/* Fails with that status, and suggests another name, unless the column is a parameter. */
es_status es_check_parameter(es_context *ctx, const es_model *model, const char *name,
                             es_status failure);
/* Refuses a stream that has no rows, or a row for each date. */
es_status es_check_kind(es_context *ctx, const es_table *table);
es_status es_check_rows(es_context *ctx, const es_model *model, const es_table *table, bool quiet);
/* A parameter one typing slip away, or NULL. */
const char *es_parameter_near(const es_model *model, const char *name);

/* stamp/stale.c: warns of values that have changed since they shaped a row's history. */
es_status es_check_histories(es_context *ctx, const es_case_options *options,
                             const es_cases *cases);

/* values.c: a parameter by stratum, or NULL if it differs by day, stage or row. The cases need not
 * have compiled. */
const double *es_case_values(es_context *ctx, const es_cases *cases, const char *name,
                             es_axes *axes);

/* signals.c: refuses a policy that watches a signal whose scale is unknown, or is not the one that
 * its scenarios remember. */
es_status es_check_watched(es_context *ctx, const es_cases *cases);

/* cases.c */
/* Whether the setting can differ between the rows of that source. */
bool es_source_moves(const es_cases *cases, size_t source, size_t setting);
/* Whether all policies read the same series in the same way, so that the first speaks for them. */
bool es_policies_see_alike(const es_cases *cases);
void es_case_inputs(const es_cases *cases, es_case which, double *inputs);

#endif
