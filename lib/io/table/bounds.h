/* The limits of input, as docs/reference/limits.md states them. */
#ifndef EPISTAGE_IO_TABLE_BOUNDS_H
#define EPISTAGE_IO_TABLE_BOUNDS_H

#include "epistage/table.h"

enum {
    ES_MEGABYTE = 1 << 20,
    ES_MOST_ROW_MEGABYTES = 16,
    ES_MOST_COLUMNS = 20000,
    /* A spreadsheet can save 1,048,576 empty rows. */
    ES_MOST_SKIPPED_LINES = 2000000,
    ES_MOST_ROWS_IN_MEMORY = 2000000,
    ES_MOST_TABLE_MEGABYTES = 2048,
    ES_MOST_GZIP_RATIO = 250,
    ES_FREE_GZIP_MEGABYTES = 16,
    /* How far a reader looks ahead to learn how a file spells its numbers and dates. */
    ES_SURVEY_MEGABYTES = 16,
};

/* Of a table in memory, whose newest row this is. */
es_status es_check_table_size(es_context *ctx, const es_row *row, size_t n_rows, size_t bytes);

#endif
