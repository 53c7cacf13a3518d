/* Crossing factors. A row's number, read as one digit per factor, says what the row holds. */
#include "epistage/design.h"

#include "base/hypercube.h"
#include "io/sheet.h"

#include <ctype.h>
#include <math.h>

enum { ROWS_PER_BATCH = 1024, ROWS_PER_PROGRESS = 1 << 16 };

static const double MOST_ROWS = 1e9;
static const double MOST_SHUFFLED_ROWS = 1e8;
static const double MOST_HYPERCUBE_CELLS = 1e8;

/* A table, a grid or the hypercube. */
typedef struct {
    size_t n_levels, n_columns;
    const char *const *cells;       /* level by level, or NULL for the hypercube */
    const es_hypercube_side *sides; /* one per column, for the hypercube */
} factor;

typedef struct {
    const es_design *design;
    factor *factors;
    size_t n_factors;
    size_t n_written;
    const char **names; /* of the factors' columns, in their order */
    es_sheet sheet;
} crossing;

typedef struct {
    es_index names; /* in lower case, as readers ignore case */
    const char **spelled, **sources;
} column_list;

static es_status add_column(es_context *ctx, column_list *columns, const char *name,
                            const char *source)
{
    char *key;
    ES_ASSIGN(key, es_copy(ctx, name));
    size_t length = 0;
    for (; key[length] != '\0'; length++)
        key[length] = (char)tolower((unsigned char)key[length]);
    const size_t known = columns->names.count;
    size_t number;
    ES_TRY(es_index_add(ctx, &columns->names, key, length, &number));
    ES_RESERVE(ctx, columns->sources, number + 1);
    if (number < known)
        return ES_FAIL(ctx, "column '%s' comes from both %s and %s; drop or rename one", name,
                       columns->sources[number], source);
    columns->sources[number] = source;
    ES_RESERVE(ctx, columns->spelled, number + 1);
    columns->spelled[number] = name;
    return ES_OK;
}

static es_status list_columns(es_context *ctx, crossing *x)
{
    const es_design *design = x->design;
    column_list columns = {0};
    if (design->id != NULL)
        ES_TRY(add_column(ctx, &columns, design->id, "--id"));
    for (size_t t = 0; t < design->n_tables; t++) {
        const es_header *header = es_reader_header(design->tables[t]);
        for (size_t c = 0; c < header->n_columns; c++)
            ES_TRY(add_column(ctx, &columns, header->names[c], header->file));
    }
    for (size_t g = 0; g < design->n_grids; g++)
        ES_TRY(add_column(ctx, &columns, design->grids[g].name, "a grid"));
    for (size_t r = 0; r < design->n_ranges; r++)
        ES_TRY(add_column(ctx, &columns, design->ranges[r].name, "a range"));
    x->names = columns.spelled + (design->id != NULL);
    return ES_OK;
}

/* The next rows of a table. There are no levels at its end. */
static es_status take_levels(es_context *ctx, es_reader *reader, size_t most, factor *f)
{
    es_table table;
    ES_TRY(es_reader_take(ctx, reader, most, &table));
    const size_t width = table.header->n_columns;
    const char **cells;
    ES_NEW(ctx, cells, table.n_rows * width);
    for (size_t r = 0; r < table.n_rows; r++)
        for (size_t c = 0; c < width; c++)
            ES_TRY(es_cell_carried(ctx, &table.rows[r], c, &cells[r * width + c]));
    *f = (factor){.n_levels = table.n_rows, .n_columns = width, .cells = cells};
    return ES_OK;
}

static es_status refuse_no_rows(es_context *ctx, const es_reader *reader)
{
    return ES_FAIL(ctx, "%s has no rows, so the design would have none",
                   es_reader_header(reader)->file);
}

static void write_within(es_writer *out, const es_range *range, const es_hypercube_side *side,
                         size_t point)
{
    const double share = es_hypercube_share(side, point);
    const double width = range->hi - range->lo + (range->of_dates ? 1 : 0);
    const double value = fmin(range->lo + share * width, range->hi);
    if (range->of_dates)
        es_write_date(out, (es_date)floor(value));
    else
        es_write_number(out, value);
}

static es_status make_hypercube(es_context *ctx, const es_design *design, factor *f)
{
    if ((double)design->n_points * (double)design->n_ranges > MOST_HYPERCUBE_CELLS)
        return ES_FAIL(ctx, "points times ranges may be at most %.0f; ask for fewer points",
                       MOST_HYPERCUBE_CELLS);
    es_hypercube_side *sides;
    ES_NEW(ctx, sides, design->n_ranges);
    for (size_t r = 0; r < design->n_ranges; r++)
        ES_TRY(es_hypercube_side_make(ctx, design->ranges[r].name, design->n_points, design->seed,
                                      &sides[r]));
    *f = (factor){.n_levels = design->n_points, .n_columns = design->n_ranges, .sides = sides};
    return ES_OK;
}

/* Leaves the first factor empty if it is to be streamed. */
static es_status make_factors(es_context *ctx, crossing *x, bool streams)
{
    const es_design *design = x->design;
    x->n_factors = design->n_tables + design->n_grids + (design->n_ranges > 0);
    ES_NEW(ctx, x->factors, x->n_factors);
    for (size_t t = streams ? 1 : 0; t < design->n_tables; t++) {
        ES_TRY(take_levels(ctx, design->tables[t], ES_NONE, &x->factors[t]));
        if (x->factors[t].n_levels == 0)
            return refuse_no_rows(ctx, design->tables[t]);
    }
    for (size_t g = 0; g < design->n_grids; g++)
        x->factors[design->n_tables + g] = (factor){
            .n_levels = design->grids[g].count, .n_columns = 1, .cells = design->grids[g].values};
    if (design->n_ranges > 0)
        ES_TRY(make_hypercube(ctx, design, &x->factors[x->n_factors - 1]));
    return ES_OK;
}

static es_status count_rows(es_context *ctx, const crossing *x, size_t *count)
{
    double rows = 1;
    for (size_t f = 0; f < x->n_factors; f++)
        rows *= (double)x->factors[f].n_levels;
    const double most = x->design->shuffle ? MOST_SHUFFLED_ROWS : MOST_ROWS;
    if ((double)x->n_written + rows > most)
        return ES_FAIL(ctx, "the design has over %.0f rows; use coarser grids, or a hypercube",
                       most);
    *count = (size_t)rows;
    return ES_OK;
}

static es_status design_row(crossing *x, size_t row, size_t n_rows)
{
    es_sheet *sheet = &x->sheet;
    const char *const *names = x->names;
    if (x->design->id != NULL && es_sheet_column(sheet, "%s", x->design->id))
        es_write_textf(sheet->out, "%zu", x->n_written);
    size_t stride = n_rows;
    for (const factor *f = x->factors; f < x->factors + x->n_factors; names += f++->n_columns) {
        stride /= f->n_levels;
        const size_t level = row / stride % f->n_levels;
        if (f->sides == NULL)
            es_sheet_texts(sheet, f->cells + level * f->n_columns, names, f->n_columns);
        for (size_t c = 0; f->sides != NULL && c < f->n_columns; c++)
            if (es_sheet_column(sheet, "%s", names[c]))
                write_within(sheet->out, &x->design->ranges[c], &f->sides[c], level);
    }
    return es_sheet_end_row(sheet);
}

static es_status write_combinations(es_context *ctx, crossing *x)
{
    size_t n_rows;
    ES_TRY(count_rows(ctx, x, &n_rows));
    uint32_t *order = NULL;
    if (x->design->shuffle)
        ES_TRY(es_permutation(ctx, x->design->seed, n_rows, &order));
    for (size_t i = 0; i < n_rows; i++) {
        x->n_written++;
        ES_TRY_ROW(&x->sheet, design_row(x, order != NULL ? order[i] : i, n_rows));
        if (i % ROWS_PER_PROGRESS == 0)
            es_progress(ctx, "writing rows", (double)i / (double)n_rows);
    }
    es_progress(ctx, "writing rows", 1);
    return ES_OK;
}

static es_status stream_first_table(es_context *ctx, crossing *x)
{
    es_reader *reader = x->design->tables[0];
    do {
        es_context *batch;
        ES_TRY(es_context_child(ctx, &batch));
        ES_TRY(take_levels(batch, reader, ROWS_PER_BATCH, &x->factors[0]));
        ES_TRY(write_combinations(batch, x));
        es_context_free(batch);
    } while (x->factors[0].n_levels == ROWS_PER_BATCH);
    return x->n_written == 0 ? refuse_no_rows(ctx, reader) : ES_OK;
}

es_status es_design_write(es_context *ctx, const es_design *design, es_writer *out)
{
    if (design->n_tables + design->n_grids + design->n_ranges == 0)
        return ES_FAIL_AS(ctx, ES_USAGE, "nothing to cross; give a table, --grid or --range");
    const bool streams = design->n_tables > 0 && !design->shuffle;
    crossing x = {.design = design, .sheet = {ctx, out, .naming = true}};
    ES_TRY(list_columns(ctx, &x));
    ES_TRY(make_factors(ctx, &x, streams));
    return streams ? stream_first_table(ctx, &x) : write_combinations(ctx, &x);
}
