/* The places of a file: comparing their codes, listing them, and telling when one holds another. */
#include "io/import/steps.h"

#include "base/buffer.h"
#include "io/builtin.h"
#include "io/sheet.h"

#include <string.h>
#include <strings.h>

bool es_takes_all_regions(const es_import_options *options)
{
    return options->regions.count == 1 && es_same_name(options->regions.items[0], "all");
}

const char *es_bare_code(const char *code, size_t *length)
{
    while (code[0] == '0' && code[1] >= '0' && code[1] <= '9')
        code++;
    const char *point = strrchr(code, '.');
    const bool idle = point != NULL && (es_equal(point, ".") || es_equal(point, ".0"));
    *length = idle ? (size_t)(point - code) : strlen(code);
    return code;
}

bool es_same_code(const char *a, const char *b)
{
    size_t a_length, b_length;
    a = es_bare_code(a, &a_length);
    b = es_bare_code(b, &b_length);
    return a_length == b_length && strncasecmp(a, b, a_length) == 0;
}

es_status es_note_place(es_context *ctx, const es_mapping *m, const es_row *row, es_index *places)
{
    if (places->count > ES_MOST_PLACES)
        return ES_OK;
    char key[2 * ES_LONGEST_PLACE + 2];
    size_t length = 0;
    for (size_t i = 0; i < 2; i++) {
        const char *cell = i < m->n_regions ? es_cell(row, m->regions[i]) : "";
        const size_t size = strnlen(cell, ES_LONGEST_PLACE);
        memcpy(key + length, cell, size);
        length += size;
        key[length++] = '\0';
    }
    return length == 2 ? ES_OK : es_index_add(ctx, places, key, length, NULL);
}

es_status es_list_places(es_context *ctx, const es_index *places, const char **list)
{
    enum { LONGEST_LIST = 600 }; /* bytes, which leave a message room for its other words */
    es_buffer text = {.ctx = ctx};
    size_t i = 0;
    for (; i < places->count && text.length < LONGEST_LIST; i++) {
        const char *first = es_index_key(places, i), *second = first + strlen(first) + 1;
        es_append_item(&text, ", ", *second == '\0' ? "%s%s" : "%s (%s)", first, second);
    }
    if (places->count > ES_MOST_PLACES)
        es_appendf(&text, " and more, over %d in all", ES_MOST_PLACES);
    else if (i < places->count)
        es_appendf(&text, " and %zu more, which --list-regions shows", places->count - i);
    ES_ASSIGN(*list, es_buffer_text(&text));
    return ES_OK;
}

/* The first place, other than `except`, whose code or name is in the list. */
static size_t find_place(const es_index *places, es_names list, size_t except)
{
    for (size_t i = 0; i < places->count; i++) {
        const char *first = es_index_key(places, i), *second = first + strlen(first) + 1;
        for (size_t k = 0; k < list.count && i != except; k++)
            if (es_equal(list.items[k], "*") || es_same_code(first, list.items[k]) ||
                es_same_code(second, list.items[k]))
                return i;
    }
    return ES_NONE;
}

es_status es_warn_of_nested_places(es_context *ctx, const char *file, const es_index *places)
{
    es_table table;
    if (places->count < 2)
        return ES_OK;
    ES_TRY(es_table_builtin(ctx, "tables/nested-places.csv", &table));
    for (const es_row *row = table.rows; row < table.rows + table.n_rows; row++) {
        es_names names, parts;
        ES_TRY(es_source_list(ctx, row, "place", &names));
        ES_TRY(es_source_list(ctx, row, "holds", &parts));
        const size_t whole = find_place(places, names, ES_NONE);
        const size_t part = whole == ES_NONE ? ES_NONE : find_place(places, parts, whole);
        if (part == ES_NONE)
            continue;
        es_warn(ctx,
                "%s: %s includes %s, so their sum counts patients twice; leave one out, or give "
                "--region all for each place apart",
                file, es_index_key(places, whole), es_index_key(places, part));
        break;
    }
    return ES_OK;
}

static es_status write_place(es_sheet *sheet, const es_mapping *m, const char *key)
{
    for (size_t c = 0; c < m->n_regions && c < 2; c++, key += strlen(key) + 1)
        es_sheet_text(sheet, key, "%s", m->header->names[m->regions[c]]);
    return es_sheet_end_row(sheet);
}

es_status es_import_regions(es_context *ctx, const es_import_options *options, es_writer *out)
{
    es_reader *reader;
    const es_row *row;
    es_mapping mapping;
    es_index places = {0};
    const char *path = options->files.count == 0 ? NULL : options->files.items[0];
    ES_TRY(es_reader_open(ctx, path, &options->read, &reader));
    ES_TRY(es_map_rows(ctx, options, es_reader_header(reader), &mapping));
    ES_TRY(es_need_places(ctx, &mapping));
    ES_TRY(es_reader_next(ctx, reader, &row));
    while (row != NULL) {
        if (es_meets_conditions(&mapping, row))
            ES_TRY(es_note_place(ctx, &mapping, row, &places));
        if (places.count > ES_MOST_PLACES)
            return ES_FAIL_CELL(
                ctx, row, mapping.regions[0],
                "over the limit of %d places to list; check --region-column, or give --region",
                ES_MOST_PLACES);
        ES_TRY(es_reader_next(ctx, reader, &row));
    }
    es_sheet sheet = {ctx, out, .naming = true};
    ES_TRY(write_place(&sheet, &mapping, "\0"));
    for (size_t i = 0; i < places.count; i++)
        ES_TRY(write_place(&sheet, &mapping, es_index_key(&places, i)));
    return ES_OK;
}
