/* The checks for what a model's author is unlikely to have meant. Each warns of one es_doubt. */
#ifndef EPISTAGE_ENGINE_CHECK_DOUBTS_H
#define EPISTAGE_ENGINE_CHECK_DOUBTS_H

#include "engine/reproduction/spread.h"
#include "io/sheet.h"

/* One case, compiled to read speeds, with its stage varied as for an es_moment. */
typedef struct {
    const es_model *model;
    es_case_options what;
    es_cases *cases;
    es_settings settings;
    double *initial;  /* the snapshot of start_date */
    double *morning;  /* the same people, on the day after history */
    es_axes per_head; /* along these, some count of people is divided by its stratum's size */
} es_checked_case;

/* A warning that ends by saying how to allow it, or nothing if the model does. */
es_status es_doubt_that(es_context *ctx, const es_model *model, es_doubt doubt, const char *format,
                        ...) ES_PRINTF(4, 5);

/* Needs only the model, and sets per_head. */
es_status es_check_dimensions(es_context *ctx, es_checked_case *checked);
es_status es_check_contacts(es_context *ctx, const es_checked_case *s);
/* By cost, and if asked by transmission too. */
es_status es_check_stage_order(es_context *ctx, const es_checked_case *s, bool by_transmission);
/* With a sheet, it always halves the step, and writes a row for each output. */
es_status es_check_step(es_context *ctx, const es_checked_case *s, es_sheet *sheet);
es_status es_start_halving_table(es_sheet *sheet);

#endif
