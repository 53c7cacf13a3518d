/* The particle filter. docs/reference/particle-filter.md gives the method. */
#ifndef EPISTAGE_INFER_PARTICLE_TRACKER_H
#define EPISTAGE_INFER_PARTICLE_TRACKER_H

#include "engine/sets.h"
#include "epistage/filter.h"
#include "infer/particle/pool.h"
#include "infer/projection.h"
#include "infer/reports.h"
#include "kernel/kernel.h"
#include "kernel/scalar.h"

/* Days after which hospital counts have shown what transmission was. */
#define ES_SMOOTHING_LAG 14
#define ES_LEAD_IN 35 /* days before the data, in which the hospitals fill */

/* The factors that make stays, intensive care and deaths follow their series. */
enum { ES_STAY, ES_ICU_USE, ES_FATALITY, ES_N_FACTORS };
extern const char *const es_factor_names[ES_N_FACTORS];

/* A day's random numbers for one particle. */
enum {
    ES_DRAW_DRIFT,
    ES_DRAW_LEVEL,
    ES_DRAW_ROUNDING,
    ES_DRAW_PARENT,
    ES_DRAW_REPORT,
    ES_DRAW_CARE,
    ES_N_DRAWS = ES_DRAW_CARE + ES_N_FACTORS
};

/* A particle's values. */
enum {
    ES_LOG_R,
    ES_SEEDING,                            /* infections per day in the lead-in */
    ES_FACTORS,                            /* on those that the particles share */
    ES_PAST_R = ES_FACTORS + ES_N_FACTORS, /* its logarithm, by date modulo ES_SMOOTHING_LAG */
    ES_SNAPSHOT = ES_PAST_R + ES_SMOOTHING_LAG
};

/* Particles on the same morning. They stay in blocks of ES_LANES, with a slot for each value. The
 * lanes that fill up the last block are moved like the others, and count for nothing. */
typedef struct {
    es_slot *blocks;
    double *weights;
    uint64_t *seeds; /* of the places, so that copies of one particle part ways */
    size_t count, n_values;
    es_date date;
    uint64_t seed;
} es_cloud;

/* A signal's units for each of the people whom it stands for. */
typedef struct {
    double value; /* 0 until it has been reported beside the counts */
    bool given;
    double reported, expected; /* exponentially weighted sums */
    es_date first, last;       /* of the days in them */
} es_scale;

/* An observed output, and what has been learnt of how it is reported. */
typedef struct {
    size_t output;
    bool is_census, is_signal;
    int days;         /* that one of its values covers */
    double precision; /* its weight, squared */
    es_scale scale;   /* a signal's */
    es_pool pool;     /* a census's */
    size_t factor;    /* that it corrects, or ES_NONE */
    size_t times_seen;
    es_date last_seen;
    es_date last_outlier; /* when it was last far from what was expected */
    double expected;      /* the particles' mean for its newest value */
    double dispersion;    /* the squared relative error of a report, beyond chance */
    double least_dispersion;
    double reported[ES_WEEK], forecast[ES_WEEK]; /* exponentially weighted sums, by weekday */
} es_reported;

typedef struct {
    size_t output;
    es_pool infected;
    double mix;                /* the factor on its exposure */
    double predicted[ES_WEEK]; /* the particles' mean, by weekday */
} es_share;

/* The strata of the most informative series that is reported by stratum. */
typedef struct {
    const es_reported *of;
    es_share *strata;
    size_t count;
    double *today;            /* [stratum * particles + particle] */
    es_context *home, *mixed; /* the tracker's, and that of the cases with the newest mix */
} es_shares;

typedef struct {
    const es_filter_options *options;
    const es_model *model;
    es_cases *cases;      /* whose varied values are those of es_advance */
    es_case_options what; /* that made them */
    size_t row;
    es_observations seen;
    es_series *described; /* by output, as the filter takes them */
    es_date first, last;  /* of the days that it follows */
    int days_led;         /* the most by which a signal leads */
    es_date start_date;   /* as the model and the row give it */
    es_date begin;        /* of the lead-in */
    double drift, learning, reversion, level_drift, factor_sd, imports, population;
    bool has_factor[ES_N_FACTORS];
    es_pool infected;
    es_pool ward;        /* the hospital without the ICU */
    es_reported *series; /* the most informative first, and then the signals */
    size_t n_series;
    es_reported *lead; /* the one that weighs the particles */
    es_shares shares;

    const struct es_block_code *code;
    es_cloud cloud, spare;
    double *predicted; /* one for each particle */
    double factors[ES_N_FACTORS];
    double most_infected; /* on any day */
    double bias;          /* an exponentially weighted mean of the lead's relative error */
    double ess;           /* the effective sample size when they were last weighed */
    size_t days_lost;     /* on which the particles had lost the data or collapsed */
    es_date last_lost, last_tracked; /* the newest such day, and the newest other one */
} es_tracker;

static inline double es_clamp(double x, double low, double high)
{
    return x < low ? low : x > high ? high : x;
}

/* The report that tells of a day of the model, or NaN. */
static inline double es_report_on(const es_tracker *t, size_t output, es_date day)
{
    return es_observed(&t->seen, output, day + t->described[output].lag);
}

static inline size_t es_past_r(es_date date)
{
    return ES_PAST_R + (size_t)(date - ES_DATE_MIN + ES_LEAD_IN) % ES_SMOOTHING_LAG;
}

static inline es_slot *es_block_of(const es_cloud *cloud, size_t particle)
{
    return cloud->blocks + particle / ES_LANES * cloud->n_values;
}

static inline double *es_value_of(const es_cloud *cloud, size_t particle, size_t value)
{
    return &es_block_of(cloud, particle)[value].lane[particle % ES_LANES];
}

static inline uint32_t es_draw_number(const es_cloud *cloud, int draw)
{
    return (uint32_t)cloud->date * ES_N_DRAWS + (uint32_t)draw;
}

/* block.c: each works on the ES_LANES particles from `first`. Slots and arrays start on a cache
 * line. */
typedef struct es_block_code {
    void (*uniform)(const es_cloud *cloud, size_t first, int draw, es_slot *u);
    /* With mean 0 and variance 1, and heavier tails than the normal's. */
    void (*noise)(const es_cloud *cloud, size_t first, int draw, es_slot *z);
    /* A day's random step in transmission and in the number infected. */
    void (*perturb)(const es_tracker *t, double extra_drift, es_cloud *cloud, size_t first);
    /* Makes a pool `factor` times as large, plus `people`. It keeps the cells' proportions, as far
     * as the partners have people. `u`, from 0 to 1, rounds. */
    void (*resize)(const es_pool *pool, const es_slot *factor, double people, const es_slot *u,
                   es_slot *snapshots);
    void (*exp)(const es_slot *x, es_slot *result);
    double (*deviance)(double count, double mean, double dispersion); /* of one */
    /* Multiplies the weights by the likelihood of a count, given `scale` times the means.
     * `precision` is a factor on its deviance. */
    void (*weigh)(double count, double scale, double dispersion, double precision,
                  const double *means, double *weights);
} es_block_code;

extern const es_block_code es_block_code_portable, es_block_code_avx2, es_block_code_avx512;

/* tracker.c */
/* Ready to take the first day of the data. Its cases reach `days_ahead` past the last. */
es_status es_tracker_new(es_context *ctx, const es_input *input, size_t row,
                         const es_filter_options *options, size_t days_ahead, es_tracker **tracker);
/* Takes the cloud through its next day, and that day's observations. */
es_status es_track_day(es_context *ctx, es_tracker *t);
/* Says so if the particles lost the data, or could not use a signal. */
void es_tell_losses(es_context *ctx, const es_tracker *t);

/* series.c */
es_status es_choose_series(es_context *ctx, es_tracker *t, const es_case_options *what);
/* Once the shares are found: names the observations that the filter has no use for. */
void es_tell_unused(es_context *ctx, es_tracker *t);
/* NULL if the filter does not follow that output as a series of its own. */
es_reported *es_find_series(const es_tracker *t, size_t output);

/* cloud.c */
es_status es_cloud_new(es_context *ctx, const es_tracker *t, size_t count, uint64_t seed,
                       es_cloud *cloud);
/* One particle's noise; its number may lie beyond the cloud. */
double es_cloud_noise(const es_tracker *t, const es_cloud *cloud, size_t particle, int draw);
/* Runs one day. */
es_status es_advance(es_context *ctx, const es_tracker *t, double extra_drift, es_cloud *cloud);
void es_resize_pools(const es_tracker *t, const es_pool *pool, double factor, double people,
                     es_cloud *cloud);
/* For each particle, the people in a pool, and an output's mean over `days` days up to `end`. */
void es_pool_sizes(const es_cloud *cloud, const es_pool *pool, double *sizes);
void es_recent_means(const es_tracker *t, const es_cloud *cloud, size_t output, es_date end,
                     int days, double *means);
double es_weighted_mean(const es_cloud *cloud, const double *values);
void es_particle_snapshot(const es_cloud *cloud, size_t particle, double *snapshot);
/* Makes the weights add up to 1, and gives the effective sample size. */
double es_normalize(es_cloud *cloud);
void es_resample(es_tracker *t);
/* After es_look_ahead: independent draws numbered from `first`, each with its own error in the
 * factors. */
void es_draw_particles(const es_tracker *t, size_t first, es_cloud *drawn);

/* project.c: the weeks ahead, from particles that go on drifting. */
es_status es_tracker_project(es_context *ctx, es_tracker *t, const es_projection *p);

/* shares.c */
es_status es_find_shares(es_context *ctx, es_tracker *t);
/* From the reports of the day just run. */
es_status es_learn_shares(es_context *ctx, es_tracker *t);
/* Whether the filter learns from that output's observations. */
bool es_is_followed(const es_tracker *t, size_t output);

/* evidence.c */
/* Sets the particles' patients to this morning's census, having learnt from the difference. */
void es_take_census(es_tracker *t);
/* Learns from the counts of the day just run. */
void es_take_counts(es_tracker *t);
/* The same for signals. Returns whether any weighed the particles. */
bool es_take_signals(es_tracker *t);
/* A signal that leads has told of days that are yet to be run. The spare cloud goes through them,
 * and is left with the weights that the particles then deserve. */
es_status es_look_ahead(es_context *ctx, es_tracker *t);

#endif
