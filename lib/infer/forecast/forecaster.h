/* Paths from any day, by the filter that the model has. */
#ifndef EPISTAGE_INFER_FORECAST_FORECASTER_H
#define EPISTAGE_INFER_FORECAST_FORECASTER_H

#include "epistage/filter.h"
#include "epistage/statistics.h"
#include "infer/kalman/kalman.h"
#include "infer/particle/tracker.h"
#include "io/sheet.h"

typedef struct {
    es_context *own;
    const es_model *model;
    es_filter_options options; /* without the columns of weight 0 */
    size_t weeks;
    bool lagged;       /* one pass of the particles would read reports before their dates */
    es_kalman *kalman; /* or NULL for the particle filter */
    es_today today;    /* from its last run, and in the context of that */
    es_tracker *tracker;
} es_forecaster;

es_status es_forecaster_open(es_context *ctx, const es_model *model,
                             const es_filter_options *options, size_t weeks, es_forecaster *f);
/* Projects from `seen`, which was read from `known`; days must rise from call to call. With no
 * projection it only shares the region's evidence. */
es_status es_forecaster_run(es_context *ctx, es_forecaster *f, const es_table *known,
                            const es_observations *seen, const es_stage_record *record,
                            const es_projection *projection);
/* Warns of what the filter met on its way. */
void es_forecaster_review(es_context *ctx, const es_forecaster *f);

/* Outputs by name, parted by commas. */
es_status es_list_outputs(es_context *ctx, const es_model *model, const char *list,
                          size_t **outputs, size_t *count);
/* The first observed output in the order of roles: admissions, or else a census. One with no role
 * comes last. */
size_t es_leading_series(const es_model *model, const es_observations *seen);
/* A flow's total, which a missing day makes unknown, or a census on the week's last day. */
double es_observed_week(const es_model *model, const es_observations *seen, size_t output,
                        es_date end);
/* The last day on or before `date` that ends one of an observed series' weeks. Daily data have
 * weeks that end on Saturday. */
es_date es_week_end(const es_observations *seen, size_t output, es_date date);

/* Places among the hubs' levels. */
enum { ES_Q025 = 1, ES_Q05 = 2, ES_Q25 = 6, ES_Q50 = 11, ES_Q75 = 16, ES_Q95 = 20, ES_Q975 = 21 };

/* Sorts the values, and gives their quantiles at the hubs' levels. */
void es_take_quantiles(double *values, size_t count, double *quantiles);
/* The columns from median to p97.5. */
void es_sheet_quantiles(es_sheet *sheet, const double *quantiles);

#endif
