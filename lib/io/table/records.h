/* The rows of a file that hold anything, as trimmed UTF-8 cells. */
#ifndef EPISTAGE_IO_TABLE_RECORDS_H
#define EPISTAGE_IO_TABLE_RECORDS_H

#include "io/table/lines.h"

#include <csv.h>

typedef struct {
    es_line line; /* its text is NULL at the end of the input */
    char **cells; /* they last until the next record is read */
    size_t count;
    size_t first, extent; /* the first cell that holds text, and one past the last */
    bool after_gap;       /* an empty row comes before it */
} es_record;

typedef struct {
    es_lines lines;
    /* The first cell that was read as Windows-1252, or NULL, and its line. */
    const char *legacy_cell;
    size_t legacy_line;

    es_context *owner;
    struct csv_parser parser;
    iconv_t windows_1252;
    char **cells;
    char *text, *converted;
    size_t allocated, count, used;
} es_records;

es_status es_records_open(es_context *ctx, es_source *source, es_records *records);
es_status es_records_next(es_context *ctx, es_records *records, es_record *record);

/* The number of cells that hold text. */
size_t es_record_filled(const es_record *record);

#endif
