/* ES_LANES paths that take their days together. Each has its own case, seed and date. */
#ifndef EPISTAGE_ENGINE_LANES_H
#define EPISTAGE_ENGINE_LANES_H

#include "engine/compiled.h"
#include "epistage/paths.h"

/* The factor on one report, with all that it depends on. */
typedef struct {
    uint64_t seed;
    double noise, factor;
    es_date date;
    uint32_t output;
} es_report_error;

#define ES_KEPT_ERRORS 4096 /* a year of the scenarios that the lanes of a search are on */

typedef struct es_lanes {
    es_machine machine; /* machine.day is each lane's next day */
    const es_cases *cases;
    const es_program *program;
    es_case which[ES_LANES]; /* without the varied values */
    es_settings settings[ES_LANES];
    double cost[ES_LANES];   /* so far */
    double *recent;          /* [lane][kept output][date modulo memory] */
    es_report_error *errors; /* ES_KEPT_ERRORS of them, if reports may have noise */
    double *inputs;
    uint32_t busy, loaded, fresh; /* a bit for each lane */
    uint32_t known;     /* the lanes whose settings have been worked out for their row and policy */
    bool settings_vary; /* with the varied values, so that they are never known */
    bool begun;         /* some lane has been loaded */
    bool revised;       /* some inputs have changed since they were prepared */
} es_lanes;

es_status es_lanes_new(es_context *ctx, const es_cases *cases, es_lanes **made);

/* After loading, es_lanes_prepare works out the new lanes' settings, and their state if they had
 * no snapshot. */
void es_lanes_load(es_lanes *lanes, size_t lane, es_case which, uint64_t seed,
                   const double *snapshot);
void es_lanes_prepare(es_lanes *lanes);
/* Checks a prepared lane's dates and policy. */
es_status es_lanes_check(es_context *ctx, const es_lanes *lanes, size_t lane);
void es_lanes_save(const es_lanes *lanes, size_t lane, double *snapshot);
void es_lanes_release(es_lanes *lanes, size_t lane);

/* Takes every busy lane through its next day, in the stage that was last set for it. */
void es_lanes_day(es_lanes *lanes);
/* The same for snapshots of one morning that are kept side by side, with a slot for each value. The
 * lanes must all be loaded, and give their cases and stages. */
void es_lanes_advance(es_lanes *lanes, const uint64_t *seeds, es_slot *snapshots);
/* Fails if the lane has failed a check. */
es_status es_lanes_fault(es_context *ctx, const es_lanes *lanes, size_t lane);

/* reports.c */
/* After the policy's first morning, a signal that is waiting has no values. */
es_signal es_lanes_signal(const es_lanes *lanes, size_t lane, const es_policy *policy);
/* Checks that the lane remembers what its policy reads. `held`, by output, is how many days a
 * stored scenario has, or NULL. */
es_status es_lanes_needs(es_context *ctx, const es_lanes *lanes, size_t lane, const size_t *held);
/* The most days back that a policy reads a series with these traits. */
int es_days_read(double window, double period, double lag, double delay);

/* Whether the day just run passed a constrained limit other than the beds. A care site may make up
 * for those, so *beds is by how much they were passed without one: 0 or less if not. */
bool es_lanes_over(const es_lanes *lanes, size_t lane, double *beds);

static inline bool es_lane_is_busy(const es_lanes *lanes, size_t lane)
{
    return ((lanes->busy >> lane) & 1U) != 0;
}

static inline void es_lanes_set_stage(es_lanes *lanes, size_t lane, int32_t stage)
{
    lanes->machine.slots[ES_SLOT_STAGE].lane[lane] = stage;
}

static inline es_slot *es_lanes_varied(const es_lanes *lanes)
{
    return lanes->machine.slots + ES_SLOT_INPUTS + lanes->cases->compiled->first_varied;
}

/* A reading of the day just run. */
static inline double es_lanes_read(const es_lanes *lanes, size_t lane, size_t reading)
{
    return lanes->machine.slots[lanes->program->daily[reading].slot].lane[lane];
}

static inline double es_lanes_capacity(const es_lanes *lanes, size_t lane, size_t limit)
{
    return lanes->machine.slots[lanes->program->capacities[limit].slot].lane[lane];
}

static inline double *es_lane_recent(const es_lanes *lanes, size_t lane)
{
    return lanes->recent + lane * lanes->cases->compiled->n_kept * lanes->cases->compiled->memory;
}

/* Where a day lies among the remembered ones. */
static inline size_t es_recent_index(size_t memory, es_date date)
{
    return (uint32_t)date & (memory - 1);
}

#endif
