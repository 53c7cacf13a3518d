#include "io/regions/split.h"

#include "epistage/regions.h"
#include "io/table/bounds.h"
#include "io/table/dialect.h"

#include <stdlib.h>
#include <string.h>

/* In the spool a row is its cells, each with its NUL, and then this. */
typedef struct {
    es_extent earlier; /* the region's row before it */
    size_t line;
} trailer;

struct es_split_rows {
    es_extent last;
    size_t count, bytes;
};

static es_status find_region(es_context *ctx, es_split_table *split, const es_row *row,
                             size_t *region)
{
    const char *name = es_cell(row, split->column);
    if (strlen(name) > ES_MAX_REGION_NAME)
        return ES_FAIL_CELL(ctx, row, split->column,
                            "over the limit of %d bytes in a region's name; shorten it",
                            ES_MAX_REGION_NAME);
    if (*name == '\0' && split->unnamed.line == 0)
        split->unnamed = (es_row){split->header, NULL, row->line};
    ES_TRY(es_index_add_text(ctx, &split->names, name, region));
    if (*region == ES_MAX_REGIONS)
        return ES_FAIL_CELL(ctx, row, split->column, "over the limit of %d regions; split the file",
                            ES_MAX_REGIONS);
    ES_RESERVE(ctx, split->rows, *region + 1);
    return ES_OK;
}

es_status es_split_add(es_context *ctx, es_split_table *split, const es_row *row)
{
    size_t region;
    if (split->spool == NULL)
        ES_TRY(es_spool_new(ctx, &split->spool));
    ES_TRY(find_region(ctx, split, row, &region));
    struct es_split_rows *rows = &split->rows[region];
    const trailer end = {rows->last, row->line};
    const size_t start = es_spool_size(split->spool);
    for (size_t c = 0; c < split->header->n_columns; c++) {
        if (start == 0)
            split->digest = es_hash_text(split->digest, split->header->names[c]);
        split->digest = es_hash_text(split->digest, row->cells[c]);
        ES_TRY(es_spool_add(ctx, split->spool, row->cells[c], strlen(row->cells[c]) + 1));
    }
    ES_TRY(es_spool_add(ctx, split->spool, &end, sizeof end));
    rows->last = (es_extent){start, es_spool_size(split->spool) - start};
    rows->bytes += rows->last.length;
    return es_check_table_size(ctx, row, ++rows->count, rows->bytes);
}

bool es_split_is_named(const es_split_table *split)
{
    return split->names.count > (split->unnamed.line > 0 ? 1U : 0U);
}

size_t es_split_find(const es_split_table *split, const char *name)
{
    return es_index_find_text(&split->names, name);
}

/* Each region has a dialect of its own, which remembers the warnings that it gave. */
static es_status copy_header(es_context *ctx, const es_header *whole, size_t left_out,
                             const es_header **copy)
{
    es_header *header;
    struct es_dialect *dialect;
    const char **names;
    ES_NEW(ctx, header, 1);
    ES_COPY(ctx, dialect, whole->dialect, 1);
    ES_NEW(ctx, names, whole->n_columns);
    ES_NEW(ctx, dialect->columns, whole->n_columns);
    ES_NEW(ctx, dialect->warned, whole->n_columns);
    *header = (es_header){whole->file, names, 0, dialect};
    for (size_t c = 0; c < whole->n_columns; c++)
        if (c != left_out) {
            dialect->columns[header->n_columns] = whole->dialect->columns[c];
            names[header->n_columns++] = whole->names[c];
        }
    *copy = header;
    return ES_OK;
}

static es_status read_rows(es_context *ctx, const es_split_table *split, size_t region,
                           size_t left_out, const es_header *header, es_row *rows)
{
    const struct es_split_rows *own = &split->rows[region];
    const char **cells;
    char *text;
    trailer end = {.earlier = own->last};
    ES_NEW(ctx, text, own->bytes);
    ES_NEW(ctx, cells, own->count * header->n_columns);
    for (size_t r = own->count; r-- > 0; text += sizeof end) {
        ES_TRY(es_spool_read(ctx, split->spool, end.earlier, text));
        rows[r] = (es_row){.header = header, .cells = cells};
        for (size_t c = 0; c < split->header->n_columns; c++, text += strlen(text) + 1)
            if (c != left_out)
                *cells++ = text;
        memcpy(&end, text, sizeof end);
        rows[r].line = end.line;
    }
    return ES_OK;
}

static int by_line(const void *left, const void *right)
{
    const es_row *a = left, *b = right;
    return ES_COMPARE(a->line, b->line);
}

es_status es_split_take(es_context *ctx, const es_split_table *split, size_t region, bool bare,
                        es_table *table)
{
    const size_t left_out = bare ? split->column : ES_NONE;
    const size_t end = region == ES_NONE ? split->names.count : region + 1;
    es_row *rows = NULL;
    *table = (es_table){0};
    ES_TRY(copy_header(ctx, split->header, left_out, &table->header));
    ES_RESERVE(ctx, rows, 0);
    for (size_t r = region == ES_NONE ? 0 : region; r < end; r++) {
        ES_RESERVE(ctx, rows, table->n_rows + split->rows[r].count);
        ES_TRY(read_rows(ctx, split, r, left_out, table->header, rows + table->n_rows));
        table->n_rows += split->rows[r].count;
    }
    if (region == ES_NONE)
        qsort(rows, table->n_rows, sizeof *rows, by_line);
    table->rows = rows;
    return ES_OK;
}
