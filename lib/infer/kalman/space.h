/* What the Kalman filter's files share. */
#ifndef EPISTAGE_INFER_KALMAN_SPACE_H
#define EPISTAGE_INFER_KALMAN_SPACE_H

#include "engine/lanes.h"
#include "engine/sets.h"
#include "epistage/series.h"
#include "infer/kalman/kalman.h"

enum {
    ES_SMOOTHED_WEEKS = 6, /* weeks for which later counts still correct an estimate */
    ES_KEPT_WEEKS = 16     /* beliefs to which revised counts can go back */
};
enum { ES_VARIED_RATE, ES_VARIED_RECORD, ES_N_VARIED };
#define ES_PRIOR_FREEDOM 6 /* a variance's prior value counts as this many weeks */
#define ES_OUTLIER 3       /* deviations past which a report counts for less */
#define ES_GROSS_OUTLIER 4 /* deviations past which the last report is not taken at its word */

/* A state's cell that takes a random step each day. */
typedef struct {
    size_t cell, volatility; /* in a snapshot; ES_NONE if the size of its steps is not learnt */
    size_t probe;
} es_noise;

/* A parameter whose course through history is written as a curve, in one group. */
typedef struct {
    size_t parameter, group;
    size_t probe; /* of learnt_<name>; the next one is of the parameter itself */
} es_course;

/* A model and its series, laid out for the filter. A point is a snapshot, and then the logarithm
 * of each signal's error of scale. */
typedef struct {
    const es_model *model;
    const char *const *sets;
    size_t n_sets;
    es_cases *cases;
    es_lanes *lanes;
    const es_series *series;
    size_t *followed; /* the outputs that are observed */
    size_t n_followed;
    es_direction *directions;
    double *initial_sd, *shares; /* beside them; the share of that variance common to regions */
    size_t n;
    es_noise *noises;
    size_t n_noises;
    es_course *courses;
    size_t n_courses;
    size_t point_size;
    double lead_days, newest_share, memory_days, learning;
} es_space;

/* A total over some of the seven days from `first`, or a census on that day. */
typedef struct {
    size_t series; /* among the followed */
    es_date first; /* in the model's time */
    uint32_t days; /* a bit for each */
    double count;
    double share; /* of the final count that it is expected to have */
} es_weekly_report;

typedef struct {
    es_date first;
    int record[ES_WEEK]; /* each day's stage, or -1 */
    es_weekly_report *reports;
    size_t n_reports;
    uint64_t digest; /* of this week and all before it */
} es_week;

/* A fixed-lag smoother keeps a value a week for each course, each noise and each followed series.
 */
typedef struct {
    double mean, variance;
    double used; /* the variance that the noise or the report was given, or 0 */
    /* For a report: its logarithm, the share of its variance that is scatter, and the multiple of
     * the prior scatter that this was. */
    double observed, share, multiple;
} es_smoothed;

/* The sums from which a variance is estimated, as a multiple of its prior value. */
typedef struct {
    double squares, freedom;
} es_variance_sums;

/* All that is known after a week. Its arrays lie in one block, from `point` on. */
typedef struct {
    double *point;
    double *covariance;        /* n rows: with the directions, and then with the smoothed values */
    es_smoothed *smoothed;     /* ES_SMOOTHED_WEEKS weeks of them, by week modulo that */
    es_variance_sums *tallies; /* the noises', and then the followed series' */
    double *usual;             /* beside them: the multiple that other regions lead to expect */
    double *surprises;         /* by followed series: its last report's standard score */
    double *likelihood;        /* its logarithm, so far */
    double *last_break;        /* the first day of that week, or 0 */
    size_t week;
    uint64_t digest;
} es_belief;

/* The filter under one choice of the parameters that have an other_<name>. */
typedef struct {
    es_space space;
    size_t n_smoothed, width, block_size; /* values a week; of a covariance's row; in doubles */
    bool *drains;                         /* by direction: a compartment that starts empty */
    es_belief now, kept[ES_KEPT_WEEKS];
    double *courses;                /* [week * n_courses + course]: smoothed logarithms */
    double *first_courses;          /* those of the first week, without it */
    double *likelihoods;            /* by week */
    es_variance_sums *past_tallies; /* [week * n_noises + noise] */
    es_lanes *ahead;                /* for projections, once there has been one */
    es_context *own;
} es_track;

struct es_kalman {
    es_context *own, *laid;
    es_case_options what;
    uint64_t layout; /* a digest of what the tracks were laid out for */
    es_track tracks[2];
    size_t n_tracks;
    es_track *best;
    const char *other;        /* the set that makes the second track */
    bool other_suits, chosen; /* better; and the user has chosen the first all the same */
    const es_observations *seen;
    const es_sharing *sharing; /* or NULL */
};

/* The value of stage_record for a stage, or for -1 if it is unknown. */
static inline int es_stage_code(int stage)
{
    return stage + 2;
}

/* space.c */
es_status es_space_make(es_context *ctx, const es_case_options *given, const es_observations *seen,
                        es_space *s);

/* weeks.c: the weeks that end with the observations. */
es_status es_list_weeks(es_context *ctx, const es_space *s, const es_observations *seen,
                        es_week **listed, size_t *count);
/* The last day whose stage is known, or else the first day. */
es_date es_last_staged(const es_observations *seen);

/* slopes.c */
/* The point on the morning of `first`, after a steady trickle of infections. */
es_status es_warm_up(es_context *ctx, const es_space *space, es_date first, double *point);
/* Takes the point through a week. The values are its directions, and then the logarithms of the
 * reports and of the courses; `slopes` has a row for each, by direction and then by noise. */
es_status es_linearize(es_context *ctx, const es_space *space, const es_week *week, double *point,
                       double *values, double *slopes);
/* Runs a day from the point in lane 0, so that its readings can be taken. */
void es_peek(const es_space *space, const double *point);
double es_read_probe(const es_space *space, size_t lane, size_t probe);

/* reports.c: a report's value, given the prior of its logarithm. `surprise` is its standard score.
 */
es_smoothed es_weigh_report(const es_track *track, const es_weekly_report *report, double mean,
                            double variance, double *surprise);

/* update.c */
es_status es_belief_start(es_context *ctx, es_track *track, es_date first);
es_status es_belief_step(es_context *ctx, es_track *track, const es_week *week);
/* What the weeks so far say of a variance. `which` counts the noises and then the followed series.
 */
es_variance_sums es_own_tally(const es_track *track, size_t which);
/* A variance over its prior value, with the degrees of freedom behind it. */
es_variance_sums es_learnt_variance(const es_track *track, size_t which);
/* Adds what one observation says. `column` is its covariance with each of `width` values, of which
 * the first `rows` have a row of `covariance`. */
void es_condition_on(double *covariance, size_t rows, size_t width, const double *column,
                     double precision);

/* sharing.c */
/* Sets the noises' usual variances from what the other regions had shown by that day. */
void es_take_volatilities(const es_sharing *sharing, es_date date, const es_track *track);
/* Moves the belief about the directions by the other regions' evidence. */
es_status es_take_evidence(es_context *ctx, const es_kalman *kalman, double *covariance,
                           double *point, bool *taken);

#endif
