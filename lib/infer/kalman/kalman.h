/* An extended Kalman filter over the engine, a week at a time: from counts to today's state, with
 * its covariance. docs/reference/learning.md gives the method, and what it asks of a model. */
#ifndef EPISTAGE_INFER_KALMAN_KALMAN_H
#define EPISTAGE_INFER_KALMAN_KALMAN_H

#include "epistage/observations.h"
#include "epistage/sharing.h"
#include "infer/kalman/directions.h"
#include "infer/projection.h"

enum { ES_MAX_DIRECTIONS = 300, ES_MAX_DRAWN = 2 * ES_MAX_DIRECTIONS };

/* A normal distribution of the state on the morning after history. */
typedef struct {
    const double *mean; /* a snapshot */
    const es_direction *directions;
    size_t n;
    const double *factor; /* n by n, the lower Cholesky factor of the covariance */
    bool shared;          /* other regions have had a say */
} es_today;

typedef struct es_kalman es_kalman;

/* It keeps what it needs in ctx, and takes from `sharing`, once that is gathered, what the other
 * regions had shown by each day. */
es_status es_kalman_new(es_context *ctx, const es_model *model, const char *const *sets,
                        size_t n_sets, es_isa isa, const es_sharing *sharing, es_kalman **made);
/* Follows the observations to their last day. The result depends on them alone, but weeks that are
 * as they were in the last call are not worked through again. They must outlive the calls below. */
es_status es_kalman_follow(es_context *ctx, es_kalman *kalman, const es_observations *seen);

/* Leaves in the pool what this region has so far shown of the states that regions share. */
es_status es_kalman_share(const es_kalman *kalman, const es_sharing *sharing);
es_status es_kalman_today(es_context *ctx, const es_kalman *kalman, es_today *today);
/* The filter's own sets, and what it has found: the dates, the stages, the series' noise and the
 * curves of history. */
es_status es_kalman_sets(es_context *ctx, const es_kalman *kalman, const es_today *today,
                         const char *const **sets, size_t *n_sets);
/* Whether es_kalman_sets would write that parameter. */
bool es_kalman_writes(const es_model *model, const char *name);
/* Warns where the counts do not suit the model, or leave something to be assumed. */
void es_kalman_review(es_context *ctx, const es_kalman *kalman);

typedef struct {
    const char *name, *text;
} es_finding;

/* Adds the diagnostic columns of a fit's row: today's reproduction number and the stages' effects,
 * which it also tells, and then the state. */
es_status es_kalman_findings(es_context *ctx, const es_kalman *kalman, const es_today *today,
                             const es_run_options *run, es_finding **findings, size_t *count);

/* Fills in the values from the very scenarios that sample-scenarios draws with that seed. They
 * follow the record, which may be NULL, or else stay in the stage that is in force. */
es_status es_kalman_project(es_context *ctx, es_kalman *kalman, const es_today *today,
                            const es_stage_record *record, uint64_t seed,
                            const es_projection *projection);

/* One scenario's state, in whole people. */
void es_today_draw(const es_today *today, const es_cases *cases, uint64_t seed, double *snapshot);
/* The columns fit.state and fit.covariance, and the way back from a fit's row. */
es_status es_today_text(es_context *ctx, const es_today *today, const es_cases *cases,
                        const char **state, const char **covariance);
es_status es_today_read(es_context *ctx, const es_cases *cases, size_t row, es_today *today);

#endif
