/* Any bytes give either an error that names the file, or rows of UTF-8 in line order. */
#include "epistage/table.h"
#include "base/buffer.h"
#include "fuzz.h"

#include <math.h>
#include <string.h>

static void try_cell(es_context *ctx, const es_row *row, size_t column)
{
    double number;
    es_date date;
    const char *text;
    REQUIRE(es_is_utf8(row->cells[column]));
    if (es_cell_count(ctx, row, column, &number) == ES_OK)
        REQUIRE(es_cell_is_missing(row, column) ? isnan(number) : isfinite(number));
    if (es_cell_date(ctx, row, column, &date) == ES_OK)
        REQUIRE(date >= ES_DATE_MIN && date <= ES_DATE_MAX);
    if (es_cell_plain(ctx, row, column, &text) == ES_OK)
        REQUIRE((*text == '\0') == es_cell_is_missing(row, column));
}

static void try_input(es_context *ctx, const char *bytes, size_t length)
{
    es_reader *reader;
    es_table table;
    const es_date *dates;
    if (es_reader_open_memory(ctx, "input", bytes, length, NULL, &reader) != ES_OK ||
        es_reader_take(ctx, reader, ES_NONE, &table) != ES_OK) {
        REQUIRE(strncmp(es_error(ctx), "input", 5) == 0);
        return;
    }
    (void)es_header_dates(ctx, table.header, &dates);
    for (size_t r = 0; r < table.n_rows; r++) {
        REQUIRE(table.rows[r].line > (r == 0 ? 1 : table.rows[r - 1].line));
        for (size_t c = 0; c < table.header->n_columns; c++)
            try_cell(ctx, &table.rows[r], c);
    }
}
