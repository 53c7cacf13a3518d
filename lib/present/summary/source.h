/* Where paths come from: daily rows that are read, or runs that are made as they are wanted. */
#ifndef EPISTAGE_PRESENT_SUMMARY_SOURCE_H
#define EPISTAGE_PRESENT_SUMMARY_SOURCE_H

#include "epistage/daily.h"
#include "epistage/simulate.h"
#include "epistage/stream.h"
#include "epistage/text.h"
#include "present/summary/roles.h"

typedef struct {
    size_t column;
    const char *value;
} es_where;

/* What to take from a stream of daily rows. Zero takes all of it. */
typedef struct {
    const char *model;     /* overrides the `model` column */
    const es_where *where; /* a column that is given twice may have either value */
    size_t n_where;
    es_names outputs; /* and `cost` */
} es_daily_choice;

bool es_row_is_chosen(const es_row *row, const es_daily_choice *choice);

/* The daily rows that `simulate` would write. Nothing is run yet, and no text is ever made. What
 * the rows and the options point to must outlive the stream. */
es_status es_simulated(es_context *ctx, const es_model *model, es_table rows,
                       es_simulate_options options, const es_stream **daily);
es_status es_daily_of_stream(es_context *ctx, const es_stream *stream, es_daily_choice choice,
                             es_daily **daily);

#endif
