#include "epistage/split.h"

#include "io/regions/split.h"
#include "io/sheet.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>
#include <sys/stat.h>

enum { MOST_LETTERS = 40 }; /* of a name in its folder's */

#define CODE_LETTERS "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789"

/* A code such as TX stands as it is. Any other name is cut down to what is safe in a shell, a Make
 * rule and a URL, and a hash keeps it apart, even where the case of letters does not count. */
static const char *name_folder(es_context *ctx, const char *name)
{
    char plain[MOST_LETTERS + 2] = "";
    size_t length = 0;
    if (name[strspn(name, CODE_LETTERS)] == '\0')
        return name;
    for (const char *c = name; *c != '\0' && length < MOST_LETTERS; c++)
        if (strchr(CODE_LETTERS, *c) != NULL || (*c >= 'a' && *c <= 'z'))
            plain[length++] = *c;
        else if (length > 0 && plain[length - 1] != '-')
            plain[length++] = '-';
    length -= length > 0 && plain[length - 1] == '-';
    plain[length] = '\0';
    return es_format(ctx, "%s_%08" PRIx32, plain, (uint32_t)es_hash_text(0, name));
}

static es_status make_folder(es_context *ctx, const char *path)
{
    return mkdir(path, 0777) == 0 || errno == EEXIST
               ? ES_OK
               : ES_FAIL(ctx, "cannot make the folder %s: %s", path, strerror(errno));
}

static es_status open_file(es_context *ctx, const char *folder, const char *name, es_writer **out)
{
    const char *path;
    ES_ASSIGN(path, es_format(ctx, "%s/%s", folder, name));
    return es_writer_open(ctx, path, NULL, out);
}

static es_status read_split(es_context *ctx, const char *path, const es_read_options *options,
                            bool once, es_split_table *split)
{
    es_reader *reader;
    const es_row *row;
    ES_TRY(es_reader_open(ctx, path, options, &reader));
    *split = (es_split_table){.header = es_reader_header(reader)};
    ES_TRY(es_need_column(ctx, split->header, "region", &split->column));
    for (;;) {
        ES_TRY(es_reader_next(ctx, reader, &row));
        if (row == NULL)
            return ES_OK;
        const char *name = es_cell(row, split->column);
        if (*name == '\0')
            return ES_FAIL_CELL(ctx, row, split->column, "the row names no region; name it");
        if (once && es_split_find(split, name) != ES_NONE)
            return ES_FAIL_CELL(ctx, row, split->column,
                                "%s is repeated; keep one row for each region", name);
        ES_TRY(es_split_add(ctx, split, row));
    }
}

static es_status write_row(es_sheet *sheet, const es_row *row, const bool *filled)
{
    for (size_t c = 0; c < row->header->n_columns; c++) {
        const char *cell;
        ES_TRY(es_cell_carried(sheet->ctx, row, c, &cell));
        if (filled[c])
            es_sheet_text(sheet, cell, "%s", row->header->names[c]);
    }
    return es_sheet_end_row(sheet);
}

/* Columns that only other regions fill are left out. */
static es_status write_rows(es_context *ctx, const es_split_table *split, const char *name,
                            const char *folder, const char *file)
{
    const size_t region = es_split_find(split, name), n_columns = split->header->n_columns;
    es_sheet sheet = {ctx, .naming = true};
    es_table table = {0};
    bool *filled;
    ES_TRY(open_file(ctx, folder, file, &sheet.out));
    if (region != ES_NONE)
        ES_TRY(es_split_take(ctx, split, region, false, &table));
    ES_NEW(ctx, filled, n_columns);
    for (size_t r = 0; r < table.n_rows; r++)
        for (size_t c = 0; c < n_columns; c++)
            filled[c] |= *es_cell(&table.rows[r], c) != '\0';
    for (size_t r = 0; r < table.n_rows; r++)
        ES_TRY_ROW(&sheet, write_row(&sheet, &table.rows[r], filled));
    return es_writer_finish(ctx, sheet.out);
}

static es_status fill_folder(es_context *ctx, const char *folder, const char *name,
                             const es_split_table *regions, const es_split_table *data)
{
    es_writer *out;
    ES_TRY(make_folder(ctx, folder));
    ES_TRY(open_file(ctx, folder, "name", &out));
    ES_TRY(es_write_bytes(ctx, out, name, strlen(name)));
    ES_TRY(es_writer_finish(ctx, out));
    ES_TRY(write_rows(ctx, regions, name, folder, "region.csv"));
    return data->header == NULL ? ES_OK : write_rows(ctx, data, name, folder, "observed.csv");
}

static es_status list_folder(es_sheet *sheet, const char *path, const char *name)
{
    es_sheet_text(sheet, path, "folder");
    es_sheet_text(sheet, name, "region");
    return es_sheet_end_row(sheet);
}

static void tell_of_strangers(es_context *ctx, const es_split_table *regions,
                              const es_split_table *data)
{
    const char *first = NULL;
    size_t count = 0;
    for (size_t r = 0; r < data->names.count; r++)
        if (es_split_find(regions, es_index_key(&data->names, r)) == ES_NONE && count++ == 0)
            first = es_index_key(&data->names, r);
    if (count > 0)
        es_note(ctx, "regions with no row in %s are left out: %zu in all, such as %s",
                regions->header->file, count, first);
}

es_status es_split_regions(es_context *ctx, const es_split_options *options, es_writer *out)
{
    es_split_table regions, data = {0};
    es_index folders = {0};
    es_sheet sheet = {ctx, out, .naming = true};
    ES_TRY(read_split(ctx, options->regions, &options->read, true, &regions));
    if (regions.names.count == 0)
        return ES_FAIL(ctx, "%s has a header and no rows; add one for each region",
                       regions.header->file);
    if (options->data != NULL)
        ES_TRY(read_split(ctx, options->data, &options->read, false, &data));
    tell_of_strangers(ctx, &regions, &data);
    ES_TRY(make_folder(ctx, options->into));
    for (size_t r = 0; r < regions.names.count; r++) {
        const char *name = es_index_key(&regions.names, r), *folder, *path;
        size_t number;
        ES_ASSIGN(folder, name_folder(ctx, name));
        ES_TRY(es_index_add_text(ctx, &folders, folder, &number));
        if (number != r)
            return ES_FAIL(ctx, "%s and %s would share the folder %s; rename one", name,
                           es_index_key(&regions.names, number), folder);
        ES_ASSIGN(path, es_format(ctx, "%s/%s", options->into, folder));
        ES_TRY_IN(ctx, scratch, fill_folder(scratch, path, name, &regions, &data));
        ES_TRY_ROW(&sheet, list_folder(&sheet, path, name));
    }
    return ES_OK;
}
