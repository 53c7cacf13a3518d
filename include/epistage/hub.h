/* Weekly forecasts as the file that a forecast hub takes. docs/reference/summaries.md lists the
 * hubs and their rules. Weeks run from Sunday to Saturday. */
#ifndef EPISTAGE_HUB_H
#define EPISTAGE_HUB_H

#include "epistage/writer.h"

/* NULL or 0 stands for each default. */
typedef struct {
    const char *series;            /* the output: admissions */
    const char *location;          /* the forecast's region */
    const char *target;            /* the hub's */
    const es_date *reference_date; /* the end of the first projected week */
    const int *horizons;           /* the first and the last; all that the hub takes, from -1 on */
    bool no_quantiles;
    size_t samples;
    const char *name; /* of the hub: the one with that target, or else the disease's */
    bool advisory;    /* what the hub would refuse is written, with a warning */
} es_hub_options;

/* A hub, and options that keep to its rules. */
typedef struct {
    es_hub_options options; /* with the target filled in */
    const char *disease;    /* "influenza", "covid" or "rsv"; NULL for a hub that is not known */
} es_hub;

/* The diseases that have a hub, and then NULL. */
const char *es_hub_disease(size_t index);

/* `disease` is that of the forecasts, or NULL if it is not known or there are several, and
 * `is_flow` is of their series. Refuses options that the hub would refuse, so call it before
 * forecasting. */
es_status es_hub_choose(es_context *ctx, const es_hub_options *options, const char *disease,
                        bool is_flow, es_hub *hub);

/* The Saturday that ends the date's week. */
es_date es_hub_week_end(es_date date);

typedef struct {
    const char *region; /* a name or a code; or NULL */
    es_date first;      /* the last day of the first week */
    es_date projected;  /* the last day of the first week that has not been observed */
    size_t n_weeks, n_paths;
    const double *values; /* [week * n_paths + path]; a week with NaN is an error if it is wanted */
} es_hub_forecast;

/* The whole file, from a forecast for each region. */
es_status es_hub_write(es_context *ctx, const es_hub *hub, const es_hub_forecast *forecasts,
                       size_t count, es_writer *out);

#endif
