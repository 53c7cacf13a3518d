/* Following observations to today: scenarios that start there, and backtests. A model with a learnt
 * state is followed by the Kalman filter of `fit`, and any other by a particle filter. */
#ifndef EPISTAGE_FILTER_H
#define EPISTAGE_FILTER_H

#include "epistage/cases.h"
#include "epistage/sharing.h"

#define ES_MAX_PARTICLES 100000

typedef struct {
    const es_table *data;
    es_date until;    /* later observations are not read */
    size_t particles; /* 0 for 2,000 */
    size_t paths;     /* scenarios for each row, or paths in each forecast */
    const char *const *sets;
    size_t n_sets;
    es_run_options run;
    es_sharing sharing;
} es_filter_options;

#define ES_FILTER_DEFAULTS                                                                         \
    ((es_filter_options){.until = ES_DATE_MAX, .paths = 500, .run.seed = ES_DEFAULT_SEED})

/* Writes scenarios whose history ends on the last day of the data. Scenario k is the same whatever
 * the number wanted. */
es_status es_filter_scenarios(es_context *ctx, const es_input *input,
                              const es_filter_options *options, es_writer *out);

typedef struct {
    es_date from;       /* no forecast is made before it */
    size_t weeks;       /* ahead */
    const char *series; /* to score, parted by commas; NULL for admissions, or else a census */
    bool forecasts;     /* a row for each forecast, in place of the scores by horizon */
    const es_date *last_origin; /* no forecast is made after it; or NULL */
} es_backtest_options;

#define ES_BACKTEST_DEFAULTS ((es_backtest_options){.from = ES_DATE_MIN, .weeks = 4})

/* Forecasts from the end of each past week, and scores them against what came. */
es_status es_backtest(es_context *ctx, const es_model *model, const es_filter_options *filter,
                      const es_backtest_options *options, es_writer *out);

/* Warns of each set that gives a part of the policy, as none acts in a forecast or a backtest. */
void es_warn_of_policy_sets(es_context *ctx, const es_model *model, const char *const *sets,
                            size_t n_sets);

/* The weighted interval score of the quantiles at es_hub_levels. */
double es_interval_score(const double *quantiles, double observed);
/* The hubs' flat baseline, from weekly values that end with the newest, with NaN in gaps. It gives
 * ES_N_HUB_LEVELS quantiles for each of the next `weeks`. */
es_status es_flat_forecast(es_context *ctx, const double *past, size_t n_past, size_t weeks,
                           double *quantiles);

#endif
