/* The parts of sample-scenarios. */
#ifndef EPISTAGE_INFER_REJECTION_SAMPLER_H
#define EPISTAGE_INFER_REJECTION_SAMPLER_H

#include "epistage/observations.h"
#include "epistage/paths.h"
#include "epistage/sample.h"
#include "epistage/stamp.h"

typedef struct {
    const es_sample_options *options;
    es_cases *cases;   /* with the parameters that have priors as the varied ones */
    es_cases *written; /* the same, but for a history_end that is rewound */
    es_cases *means;   /* deterministic, with none drawn */
    size_t *drawn;
    size_t n_drawn;
    bool *is_drawn; /* by parameter */
    bool has_history;
    bool learnt;                  /* the rows are fits that hold today's state */
    es_observations observations; /* if options->data */
} es_sampler;

typedef struct {
    es_date date;
    double spread;  /* of the reference up to here: its sum of squares about its mean */
    double allowed; /* a draw's squared error up to here */
    double own_r2;  /* of the deterministic path */
    size_t tried, failed_r2, failed_keep;
} es_checkpoint;

/* What one row's draws are held against. */
typedef struct {
    size_t row;
    es_date start;
    size_t output; /* ES_NONE if nothing is scored */
    int period;    /* days of the model's output that one reference value averages */
    double min_r2, r2_from;
    double *reference;          /* by day from the start; NaN where there is none */
    es_checkpoint *checkpoints; /* the last is on history_end */
    size_t n_checkpoints;
} es_target;

typedef struct {
    uint64_t seed;
    size_t draws; /* that it took */
    double r2;
    const double *varied; /* the drawn parameters; NaN where the row gives one */
    double *snapshot;
} es_sampled;

/* target.c */
es_status es_make_target(es_context *ctx, const es_sampler *sampler, size_t row, es_target *target);

/* selection.c */
typedef struct {
    size_t draws, days, accepted; /* so far for this row, spare draws included */
    size_t needed;                /* draws without the spare ones */
    double done, share;           /* for progress: before this call, and of this call */
} es_effort;

void es_draw_parameters(const es_sampler *sampler, size_t row, uint64_t seed, double *varied);
/* Finds the scenarios numbered from `first`. */
es_status es_select_scenarios(es_context *ctx, const es_sampler *sampler, es_target *target,
                              size_t first, size_t count, es_effort *effort, es_sampled *scenarios);

/* rewind.c */
/* Replaces each scenario's state by the one that it had at the end of options->rewind. */
es_status es_rewind_scenarios(es_context *ctx, const es_sampler *sampler, size_t row,
                              es_sampled *scenarios, size_t count);

/* learnt.c: draws the scenarios from a fit's state, so that none is rejected. */
es_status es_draw_scenarios(es_context *ctx, const es_sampler *sampler, size_t row, size_t first,
                            size_t count, es_sampled *scenarios);

#endif
