/* Rows for all regions together. They are worked out from the regions' rows, so a merge can too. */
#include "io/regions/join.h"

#include "io/sheet.h"

#include <math.h>
#include <string.h>

static const char ALL[] = "all";

typedef enum { MEAN, KEY, SUM, RATIO, LABEL } treatment;

typedef struct {
    treatment is;
    size_t above, below; /* a ratio's columns */
} column;

typedef struct {
    const char **keys; /* by column */
    double *sums;      /* by column, weighted */
} total;

typedef struct {
    const es_header *header; /* the first region's */
    column *columns;
    size_t weight;
    es_index keys;
    total *totals;
} totals;

static es_status treat_column(es_context *ctx, totals *t, const char *entry)
{
    const char **sides, **terms;
    size_t n_sides, n_terms = 0;
    ES_TRY(es_split(ctx, entry + (*entry == '+'), '=', &sides, &n_sides));
    const size_t c = n_sides == 0 ? ES_NONE : es_column(t->header, sides[0]);
    if (c == ES_NONE)
        return ES_OK;
    t->columns[c].is = *entry == '+' ? SUM : KEY;
    t->weight = *entry == '+' ? c : t->weight;
    if (n_sides == 1)
        return ES_OK;
    ES_TRY(es_split(ctx, sides[1], '/', &terms, &n_terms));
    t->columns[c].is = RATIO;
    ES_TRY(es_need_column(ctx, t->header, n_terms == 2 ? terms[0] : "", &t->columns[c].above));
    return es_need_column(ctx, t->header, terms[1], &t->columns[c].below);
}

static es_status treat_columns(es_context *ctx, totals *t, const char *list)
{
    const char **entries;
    size_t count;
    ES_NEW(ctx, t->columns, t->header->n_columns);
    for (size_t c = es_column(t->header, "region"); c < t->header->n_columns; c++)
        t->columns[c].is = LABEL;
    ES_TRY(es_split(ctx, list, ',', &entries, &count));
    for (size_t i = 0; i < count; i++)
        ES_TRY(treat_column(ctx, t, entries[i]));
    return t->weight != ES_NONE ? ES_OK : ES_FAIL(ctx, "the totals '%s' sum no column", list);
}

static es_status add_row(es_context *ctx, es_context *scratch, totals *t, const es_row *row)
{
    const char *const *names = t->header->names;
    const size_t width = t->header->n_columns, known = t->keys.count;
    uint64_t key = 0;
    size_t number;
    double weight, value;
    for (size_t c = 0; c < width; c++)
        if (t->columns[c].is == KEY)
            key = es_hash_text(key, es_field(row, names[c]));
    ES_TRY(es_index_add(ctx, &t->keys, &key, sizeof key, &number));
    ES_RESERVE(ctx, t->totals, t->keys.count);
    total *sum = &t->totals[number];
    if (number == known) {
        ES_NEW(ctx, sum->sums, width);
        ES_NEW(ctx, sum->keys, width);
        for (size_t c = 0; c < width; c++)
            ES_ASSIGN(sum->keys[c],
                      es_copy(ctx, t->columns[c].is == KEY ? es_field(row, names[c]) : ""));
    }
    ES_TRY(es_cell_number(scratch, row, es_column(row->header, names[t->weight]), &weight));
    for (size_t c = 0; c < width && weight > 0; c++)
        if (t->columns[c].is == MEAN) {
            ES_TRY(es_cell_number(scratch, row, es_column(row->header, names[c]), &value));
            sum->sums[c] += weight * value;
        }
    sum->sums[t->weight] += weight;
    return ES_OK;
}

static es_status add_region(es_context *ctx, const es_region_results *all,
                            const es_region_result *r, totals *t)
{
    const es_extent whole = {r->header.offset, r->header.length + r->rows.length};
    const es_read_options ours = {.decimal = "point"};
    es_context *scratch;
    es_reader *reader;
    es_table table;
    const char *text;
    ES_TRY(es_context_child(ctx, &scratch));
    ES_TRY(es_spool_text(scratch, all->spool, whole, &text));
    ES_TRY(es_reader_open_memory(scratch, r->name, text, whole.length, &ours, &reader));
    ES_TRY(es_reader_take(scratch, reader, ES_NONE, &table));
    if (t->header == NULL) {
        t->header = table.header;
        ES_TRY(treat_columns(ctx, t, all->totals));
    }
    for (size_t i = 0; i < table.n_rows; i++)
        ES_TRY(add_row(ctx, scratch, t, &table.rows[i]));
    if (t->header != table.header)
        es_context_free(scratch);
    return ES_OK;
}

static es_status write_total(es_sheet *sheet, const totals *t, const total *sum)
{
    const double *sums = sum->sums;
    for (size_t c = 0; c < t->header->n_columns; c++) {
        const column *how = &t->columns[c];
        if (!es_sheet_column(sheet, "%s", t->header->names[c]))
            continue;
        if (how->is == RATIO)
            es_write_number(sheet->out,
                            sums[how->below] > 0 ? sums[how->above] / sums[how->below] : NAN);
        else if (how->is == MEAN || how->is == SUM)
            es_write_number(sheet->out, how->is == SUM ? sums[c] : sums[c] / sums[t->weight]);
        else
            es_write_text(sheet->out,
                          es_same_name(t->header->names[c], "region") ? ALL : sum->keys[c]);
    }
    return es_sheet_end_row(sheet);
}

es_status es_add_totals(es_context *ctx, es_region_results *all, const es_writer *like)
{
    totals t = {.weight = ES_NONE};
    es_region_result *results;
    es_sheet sheet = {ctx, .naming = true};
    for (const es_region_result *r = all->results; r < all->results + all->count; r++) {
        if (r->name == NULL || es_equal(r->name, ALL))
            return ES_FAIL(ctx, "'%s' is the name of the regions' totals; rename that region", ALL);
        if (r->header.length > 0)
            ES_TRY(add_region(ctx, all, r, &t));
    }
    if (t.keys.count == 0)
        return ES_OK;
    ES_TRY(es_writer_open_memory(ctx, like, &sheet.out));
    for (size_t i = 0; i < t.keys.count; i++)
        ES_TRY_ROW(&sheet, write_total(&sheet, &t, &t.totals[i]));
    ES_NEW(ctx, results, all->count + 1);
    all->results = memcpy(results, all->results, all->count * sizeof *results);
    return es_keep_result(ctx, all->spool, sheet.out, &results[all->count++]);
}
