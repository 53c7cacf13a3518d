/* Moving the columns of tables that we wrote. Cells are copied as they are spelled. */
#include "io/regions/join.h"

#include "epistage/stream.h"
#include "io/sheet.h"

#include <string.h>

/* To the end of the row, or to `stop` before it. Quotes come in pairs, so either counts only where
 * their number is even. */
static size_t length_until(const char *text, char stop)
{
    const char *c = text;
    for (bool quoted = false; *c != '\0' && (quoted || (*c != stop && *c != '\n')); c++)
        quoted ^= *c == '"';
    return (size_t)(c - text);
}

/* Takes the next row's cells into a growing array, and moves *text past the row. */
static es_status split_row(es_context *ctx, const char **text, es_bytes **cells, size_t *count)
{
    *count = 0;
    for (bool more = true; more;) {
        const size_t length = length_until(*text, ',');
        ES_PUSH(ctx, *cells, *count, (es_bytes){*text, length});
        *text += length;
        more = **text == ',';
        *text += **text != '\0';
    }
    return ES_OK;
}

static es_status split_header(es_context *ctx, const char *text, es_names *names)
{
    es_bytes *cells = NULL;
    ES_TRY(split_row(ctx, &text, &cells, &names->count));
    ES_NEW(ctx, names->items, names->count);
    for (size_t c = 0; c < names->count; c++)
        ES_ASSIGN(names->items[c], es_copy_n(ctx, cells[c].bytes, cells[c].length));
    return ES_OK;
}

es_status es_keep_result(es_context *ctx, es_spool *spool, const es_writer *table,
                         es_region_result *result)
{
    size_t length;
    const char *bytes = es_writer_bytes(table, &length);
    const size_t first = length == 0 ? 0 : length_until(bytes, '\n') + 1;
    result->header = (es_extent){es_spool_size(spool), first};
    result->rows = (es_extent){es_spool_size(spool) + first, length - first};
    return es_spool_add(ctx, spool, bytes, length);
}

es_status es_add_labels(es_context *ctx, const es_writer *table, es_names names,
                        const char *const *values, es_writer *out)
{
    /* A reader knows by these that a row is whole. */
    static const char *const last[] = {"model_stamp", "days_left"};
    size_t length, count, at = 0;
    const char *text = es_writer_bytes(table, &length);
    es_sheet sheet = {ctx, out, .naming = true};
    es_names columns;
    es_bytes *cells = NULL;
    bool *lacks;
    ES_TRY(split_header(ctx, text, &columns));
    while (at < columns.count && es_find_name(last, ES_COUNT(last), columns.items[at]) == ES_NONE)
        at++;
    ES_NEW(ctx, lacks, names.count);
    for (size_t i = 0; i < names.count; i++)
        lacks[i] = es_find_name(columns.items, columns.count, names.items[i]) == ES_NONE;
    while (*text != '\0') {
        ES_TRY(split_row(ctx, &text, &cells, &count));
        for (size_t c = 0; c <= count; c++) {
            for (size_t i = 0; c == at && i < names.count; i++)
                if (lacks[i])
                    es_sheet_text(&sheet, values[i], "%s", names.items[i]);
            if (c < count)
                es_write_cells(out, cells[c].bytes, cells[c].length);
        }
        ES_TRY(es_sheet_end_row(&sheet));
    }
    return ES_OK;
}

/* Looks from `start` on and then round, as most regions have the same columns in the same order. */
static size_t find_column(es_names united, const char *name, size_t start)
{
    for (size_t i = 0; i < united.count; i++)
        if (es_equal(name, united.items[(start + i) % united.count]))
            return (start + i) % united.count;
    return ES_NONE;
}

static es_status read_header(es_context *ctx, const es_spool *spool, const es_region_result *r,
                             es_names *names)
{
    const char *text;
    ES_TRY(es_spool_text(ctx, spool, r->header, &text));
    return split_header(ctx, text, names);
}

/* A new column goes after the one that it follows in its own region. */
static es_status unite_header(es_context *ctx, es_context *scratch, const es_spool *spool,
                              const es_region_result *r, es_names *united)
{
    es_names own;
    ES_TRY(read_header(scratch, spool, r, &own));
    for (size_t c = 0, next = 0; c < own.count; c++, next++) {
        const size_t found = find_column(*united, own.items[c], next);
        if (found != ES_NONE) {
            next = found;
            continue;
        }
        ES_RESERVE(ctx, united->items, united->count + 1);
        memmove((void *)(united->items + next + 1), (const void *)(united->items + next),
                (united->count++ - next) * sizeof *united->items);
        ES_ASSIGN(united->items[next], es_copy(ctx, own.items[c]));
    }
    return ES_OK;
}

static es_status write_rows(es_context *ctx, const es_spool *spool, const es_region_result *r,
                            es_names united, es_sheet *sheet)
{
    const char *text;
    es_names own;
    es_bytes *cells = NULL;
    size_t count, *sources; /* for each united column, the region's own, or ES_NONE */
    ES_TRY(read_header(ctx, spool, r, &own));
    ES_TRY(es_spool_text(ctx, spool, r->rows, &text));
    ES_NEW(ctx, sources, united.count);
    bool same = own.count == united.count;
    for (size_t c = 0; c < united.count; c++) {
        sources[c] = find_column(own, united.items[c], c);
        same &= sources[c] == c;
    }
    if (same)
        return es_write_bytes(ctx, sheet->out, text, r->rows.length);
    while (*text != '\0') {
        ES_TRY(split_row(ctx, &text, &cells, &count));
        for (size_t c = 0; c < united.count; c++) {
            const es_bytes cell = sources[c] < count ? cells[sources[c]] : (es_bytes){"", 0};
            es_write_cells(sheet->out, cell.bytes, cell.length);
        }
        ES_TRY(es_sheet_end_row(sheet));
    }
    return ES_OK;
}

es_status es_unite_results(es_context *ctx, const es_region_results *all, es_writer *out)
{
    const es_region_result *const end = all->results + all->count;
    es_sheet sheet = {ctx, out, .naming = true};
    es_names united = {0};
    for (const es_region_result *r = all->results; r < end; r++)
        if (r->header.length > 0)
            ES_TRY_IN(ctx, scratch, unite_header(ctx, scratch, all->spool, r, &united));
    if (united.count == 0)
        return ES_OK;
    for (size_t c = 0; c < united.count; c++)
        es_write_cells(out, united.items[c], strlen(united.items[c]));
    ES_TRY(es_sheet_end_row(&sheet));
    for (const es_region_result *r = all->results; r < end; r++)
        if (r->header.length > 0)
            ES_TRY_IN(ctx, scratch, write_rows(scratch, all->spool, r, united, &sheet));
    return ES_OK;
}
