/* What the reader of daily rows keeps to itself. */
#ifndef EPISTAGE_PRESENT_SUMMARY_DAILY_STATE_H
#define EPISTAGE_PRESENT_SUMMARY_DAILY_STATE_H

#include "engine/simulate/runs.h"
#include "present/summary/source.h"

/* The numeric columns: the cost, the capacities, then the outputs. */
enum { SERIES_COST, SERIES_CAPACITIES };

/* The columns that name a path: these two, then the labels. */
enum { KEY_SCENARIO, KEY_POLICY, KEY_LABELS };

typedef struct {
    es_date first, last;
} day_span;

struct es_daily_state {
    es_context *home;
    es_reader *reader;
    const es_row *row; /* read, and not yet used */
    size_t date, stage, days_left, model, constrained, caveats, risk_from;
    es_daily_choice choice;
    size_t *key_columns, n_keys;
    size_t *series_columns, n_series, first_output;
    bool *is_count; /* of each series: it may not be negative or have gaps */

    bool model_given, stages_open, warned_of_spans;
    es_index models, groups, paths, label_sets, notes;
    day_span *spans; /* of the first path with each set of labels */

    es_daily_path path;
    char *key; /* the path's key cells, each ending in NUL */
    size_t *key_starts;
    double **series;
    int8_t *stages;
    size_t allocated; /* days */
    size_t first_line;
    es_index constraints; /* the texts that said which limits are constrained */
    bool **constrained_by;

    /* For paths that are run, and not read. */
    const es_runs *runs;
    es_context *batch; /* owns these two */
    es_table names;
    es_run_days *days;
    size_t next_run, first_run;
};

/* Sets state->row to the next one that was chosen, or NULL. A run has only its first. */
es_status es_daily_advance(es_context *ctx, struct es_daily_state *state);
es_status es_daily_reserve(struct es_daily_state *state, size_t n_days);
/* Takes the days of the waiting row's run. */
es_status es_daily_take_run(es_context *ctx, es_daily *daily);
/* `source` has its reader or its runs, and the choice. */
es_status es_daily_begin(es_context *ctx, const es_header *header,
                         const struct es_daily_state *source, es_daily **daily);
/* Points a path to its series, which are in the order above. */
void es_daily_point(const struct es_daily_state *state, const double *const *series,
                    es_daily_path *path);

/* Takes in the stages of the row's model, if that is new to the stream. */
es_status es_daily_meet_model(es_context *ctx, es_daily *daily);

#endif
