/* The rows of observations, as the readers of counts and of stages share them. */
#ifndef EPISTAGE_MODEL_RECORDS_H
#define EPISTAGE_MODEL_RECORDS_H

#include "epistage/observations.h"
#include "io/review/review.h"

typedef struct {
    es_date date, release;
    const es_row *row;
    bool filled; /* in one of the columns */
} es_dated_row;

/* One region's rows, by date. Each date has those of its newest release. */
es_status es_order_rows(es_context *ctx, const es_table *table, const size_t *columns,
                        size_t n_columns, es_dated_row **rows, size_t *count);

typedef struct {
    const es_dated_row *rows; /* in date order */
    size_t count;
} es_row_span;

/* Reads and reviews a series for each output, from the `kept` rows, of which there must be one. */
es_status es_read_counts(es_context *ctx, const es_model *model, const size_t *columns,
                         es_row_span kept, es_row_span all, es_kept_counts keep,
                         es_counts **counts);
/* Without those that look unreported in the end, or else those that did on their own day. */
es_status es_trusted_counts(es_context *ctx, const es_counts *all, bool hindsight,
                            es_counts *trusted);

#endif
