/* The one way to build an output table. One function describes a row, and is run once more with
 * `naming` set to write the header, so that names and values cannot drift apart. */
#ifndef EPISTAGE_IO_SHEET_H
#define EPISTAGE_IO_SHEET_H

#include "epistage/text.h"
#include "epistage/writer.h"

typedef struct {
    es_context *ctx;
    es_writer *out;
    bool naming; /* the header is being written; the end of that row clears it */
    bool unique; /* refuse two columns of one name */
    es_index names;
    es_status status;
} es_sheet;

/* A cell, then its column's name in printf's manner. */
void es_sheet_number(es_sheet *sheet, double number, const char *name, ...) ES_PRINTF(3, 4);
void es_sheet_text(es_sheet *sheet, const char *text, const char *name, ...) ES_PRINTF(3, 4);
/* For any other cell: writes the name in the header, or else returns true for the caller to write
 * the value. */
bool es_sheet_column(es_sheet *sheet, const char *name, ...) ES_PRINTF(2, 3);
/* Several cells, then their names. The header does not read the cells, nor a row the names. */
void es_sheet_texts(es_sheet *sheet, const char *const *texts, const char *const *names,
                    size_t count);
es_status es_sheet_end_row(es_sheet *sheet);

/* ES_TRY for a call that describes and ends a row. A table's first row also gives its header; one
 * that may have no rows describes a blank one first instead. */
#define ES_TRY_ROW(sheet, call)                                                                    \
    do {                                                                                           \
        if ((sheet)->naming)                                                                       \
            ES_TRY(call);                                                                          \
        ES_TRY(call);                                                                              \
    } while (0)

#endif
