/* Whole tables, and finding their columns. */
#include "epistage/table.h"

#include "epistage/text.h"
#include "io/table/bounds.h"
#include "io/table/dialect.h"

#include <stdio.h>
#include <string.h>

static size_t size_of(const es_row *row)
{
    size_t size = row->header->n_columns * sizeof(char *);
    for (size_t i = 0; i < row->header->n_columns; i++)
        size += strlen(row->cells[i]) + 1;
    return size;
}

/* One allocation a row: the pointers, then the text. */
es_status es_row_copy(es_context *ctx, const es_row *row, es_row *copy)
{
    const size_t n = row->header->n_columns;
    const char **cells;
    ES_ASSIGN(cells, es_alloc(ctx, size_of(row), 1));
    char *text = (char *)(cells + n);
    for (size_t i = 0; i < n; i++) {
        cells[i] = text;
        text = stpcpy(text, row->cells[i]) + 1;
    }
    *copy = (es_row){row->header, cells, row->line};
    return ES_OK;
}

es_status es_check_table_size(es_context *ctx, const es_row *row, size_t n_rows, size_t bytes)
{
    if (n_rows <= ES_MOST_ROWS_IN_MEMORY && bytes / ES_MEGABYTE < ES_MOST_TABLE_MEGABYTES)
        return ES_OK;
    return ES_FAIL_CELL(ctx, row, ES_NONE,
                        "over the limit of %d rows or %d MB in one table; split it",
                        ES_MOST_ROWS_IN_MEMORY, ES_MOST_TABLE_MEGABYTES);
}

es_status es_reader_take(es_context *ctx, es_reader *reader, size_t most, es_table *table)
{
    *table = (es_table){.header = es_reader_header(reader)};
    es_row *rows = NULL;
    size_t bytes = 0;
    while (table->n_rows < most) {
        const es_row *row;
        ES_TRY(es_reader_next(ctx, reader, &row));
        if (row == NULL)
            break;
        bytes += size_of(row);
        ES_TRY(es_check_table_size(ctx, row, table->n_rows + 1, bytes));
        ES_RESERVE(ctx, rows, table->n_rows + 1);
        table->rows = rows;
        ES_TRY(es_row_copy(ctx, row, &rows[table->n_rows]));
        table->n_rows++;
    }
    return ES_OK;
}

es_status es_table_read(es_context *ctx, const char *path, const es_read_options *options,
                        es_table *table)
{
    es_reader *reader;
    ES_TRY(es_reader_open(ctx, path, options, &reader));
    return es_reader_take(ctx, reader, ES_NONE, table);
}

uint64_t es_hash_table(uint64_t hash, const es_table *table)
{
    const size_t width = table->header->n_columns;
    for (size_t c = 0; c < width; c++)
        hash = es_hash_text(hash, table->header->names[c]);
    for (size_t r = 0; r < table->n_rows; r++) {
        hash = es_hash_text(hash, "\n");
        for (size_t c = 0; c < width; c++)
            hash = es_hash_text(hash, table->rows[r].cells[c]);
    }
    return hash;
}

size_t es_column(const es_header *header, const char *name)
{
    return es_find_name(header->names, header->n_columns, name);
}

es_status es_need_column(es_context *ctx, const es_header *header, const char *name, size_t *column)
{
    *column = es_column(header, name);
    if (*column != ES_NONE)
        return ES_OK;
    /* Without a header, the names would be the cells of the first row. */
    if (header->dialect != NULL && header->dialect->confidential)
        return ES_FAIL(ctx, "%s has no column '%s'; name it in the header", header->file, name);
    const char *present;
    ES_ASSIGN(present, es_join(ctx, header->names, header->n_columns, ", "));
    return ES_FAIL(ctx, "%s has no column '%s'; its columns are: %s", header->file, name, present);
}

const char *es_cell(const es_row *row, size_t column)
{
    return column == ES_NONE ? "" : row->cells[column];
}

const char *es_field(const es_row *row, const char *column)
{
    return es_cell(row, es_column(row->header, column));
}

es_place es_cell_place(const es_row *row, size_t column)
{
    es_place place;
    const es_header *header = row->header;
    (void)snprintf(place.text, sizeof place.text, "%.250s, line %zu%s%.100s", header->file,
                   row->line, column == ES_NONE ? "" : ", column ",
                   column == ES_NONE ? "" : header->names[column]);
    return place;
}
