/* How an infection spreads in a model, found by asking the engine for speeds at made-up states. */
#ifndef EPISTAGE_ENGINE_REPRODUCTION_SPREAD_H
#define EPISTAGE_ENGINE_REPRODUCTION_SPREAD_H

#include "engine/compiled.h"
#include "epistage/reproduction.h"

#define ES_FINE_PERTURBATION 1e-10
#define ES_COARSE_PERTURBATION 1e-5
#define ES_STAGE_LAG "stage_lag_days"

/* Makes cases run on means and read speeds, with these varied so that a stage can be forced. */
enum { ES_VARIED_STAGE, ES_VARIED_SWITCH, ES_N_SPREAD_VARIED };
es_status es_ask_for_speeds(es_context *ctx, es_case_options *what);
/* Lets a stage act in full at once, in a model where it would take some days. */
es_status es_drop_stage_lag(es_context *ctx, es_case_options *what);

/* A row's morning. Its cases read speeds. */
typedef struct {
    const es_cases *cases;
    size_t row;
    const double *snapshot;
    size_t stage; /* on the days that are not history */
    size_t days;  /* rates are averaged over so many, with the state and the stage held */
} es_moment;

/* Each link's people per day and then each cell's net change, for each of `count` states. The
 * states are the model's cells; all else is the moment's. */
es_status es_speeds_at(es_context *ctx, const es_moment *moment, const double *states, size_t count,
                       const double **speeds);

typedef struct {
    bool *infects;    /* by flow */
    bool *infectious; /* by stock */
    size_t *infected; /* the cells between an infection and infectiousness, that one included */
    size_t n_infected;
    size_t *place;       /* by cell: where it is among the infected, or ES_NONE */
    size_t *origin;      /* by cell: the susceptible cell that its people came from, or ES_NONE */
    double perturbation; /* the share of all people who are made infected to measure a slope */
} es_spread;

/* Looks at all the moments, since an infection may be switched off in some. */
es_status es_find_spread(es_context *ctx, const es_moment *moments, size_t count,
                         es_spread *spread);

/* NaN where there is no such number. */
typedef struct {
    double r0, r_effective, growth_rate;
} es_growth;

/* `initial` is the snapshot of the first morning. */
es_status es_growth_at(es_context *ctx, const es_moment *moment, const es_spread *spread,
                       const double *initial, es_growth *growth);

/* With new infections F and transitions V: the spectral radius of F / V, infinite if V is
 * singular, and the largest real part of an eigenvalue of F - V. Both are n by n, by rows. */
es_status es_next_generation(es_context *ctx, const double *f, const double *v, size_t n,
                             double *radius);
es_status es_fastest_growth(es_context *ctx, const double *f, const double *v, size_t n,
                            double *rate);

/* The mornings of one row on which its growth is measured. */
typedef struct {
    es_settings settings;
    double *initial; /* the snapshot on start_date */
    es_moment *moments;
    int *shown; /* beside them: the stage to write, or -1 */
    size_t count;
} es_mornings;

es_status es_choose_mornings(es_context *ctx, const es_cases *cases, size_t row,
                             const es_reproduction_options *options, es_mornings *mornings);

#endif
