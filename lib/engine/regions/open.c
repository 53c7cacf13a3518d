/* Reading the inputs, and finding which of them the regions come from. */
#include "engine/regions/regions.h"

#include "engine/sets.h"
#include "epistage/stream.h"

#include <math.h>
#include <string.h>

/* Few enough to take little memory, and enough to find the name of the model. */
enum { ROWS_AT_ONCE = 64 };

static es_status add_rows(es_context *ctx, const es_table *table, es_split_table *split)
{
    for (size_t r = 0; r < table->n_rows; r++)
        ES_TRY(es_split_add(ctx, split, &table->rows[r]));
    return ES_OK;
}

/* The rows in hand, and all that the reader has left. */
static es_status split_input(es_context *ctx, const es_input *input, es_split_table *split)
{
    const es_header *header = es_reader_header(input->reader);
    es_table rows = input->rows;
    *split = (es_split_table){.header = header, .column = es_column(header, "region")};
    ES_TRY(add_rows(ctx, &rows, split));
    do {
        es_context *scratch;
        ES_TRY(es_context_child(ctx, &scratch));
        ES_TRY(input->model != NULL ? es_input_more(scratch, input, ROWS_AT_ONCE, &rows)
                                    : es_reader_take(scratch, input->reader, ROWS_AT_ONCE, &rows));
        ES_TRY(add_rows(ctx, &rows, split));
        es_context_free(scratch);
    } while (rows.n_rows > 0);
    return ES_OK;
}

static es_status read_table(es_context *ctx, es_regions *r, size_t which, const char *path)
{
    es_input input = {0};
    es_split_table *split = &r->tables[which];
    ES_TRY(es_reader_open(ctx, path, &r->options.read, &input.reader));
    ES_TRY(split_input(ctx, &input, split));
    if (es_split_is_named(split) && split->unnamed.line > 0 && which != ES_IN_POLICIES)
        return ES_FAIL_CELL(ctx, &split->unnamed, split->column,
                            "the row names no region, as others do; name it on every row");
    return ES_OK;
}

static es_status take_cases(es_context *ctx, es_input *input, size_t most)
{
    const es_table first = input->rows;
    es_table rest;
    es_row *rows;
    ES_TRY(es_input_more(ctx, input, most > first.n_rows ? most - first.n_rows : 0, &rest));
    if (rest.n_rows == 0)
        return ES_OK;
    ES_NEW(ctx, rows, first.n_rows + rest.n_rows);
    memcpy(rows, first.rows, first.n_rows * sizeof *rows);
    memcpy(rows + first.n_rows, rest.rows, rest.n_rows * sizeof *rows);
    input->rows = (es_table){first.header, rows, first.n_rows + rest.n_rows};
    return ES_OK;
}

/* In 0.1.0, whose streams have no made_from, `region` was a label like any other. */
static bool are_apart(const es_regions *r)
{
    const es_header *header = r->input.rows.header;
    const bool ours = es_column(header, "made_from") != ES_NONE;
    if (r->options.regions != NULL || r->tables[ES_IN_DATA].names.count > 1)
        return true;
    if (es_column(header, "region") == ES_NONE ||
        (!ours && es_column(header, "model_stamp") != ES_NONE))
        return false;
    return !r->options.if_fitted || es_column(header, "history_end") != ES_NONE ||
           (ours && r->tables[ES_IN_POLICIES].names.count > 1);
}

static es_status read_cases(es_context *ctx, es_regions *r)
{
    const es_regions_options *o = &r->options;
    ES_TRY(es_input_open(ctx, o->input, o->model, &o->read, ROWS_AT_ONCE, &r->input));
    if (r->input.reader == NULL)
        return ES_OK;
    if (are_apart(r))
        return split_input(ctx, &r->input, &r->tables[ES_IN_INPUT]);
    return take_cases(ctx, &r->input, o->most_rows > 0 ? o->most_rows : SIZE_MAX);
}

/* Without a model, the bare one tells the parameters of a policy from labels. */
static es_status read_file(es_context *ctx, es_regions *r)
{
    const es_split_table *policies = &r->tables[ES_IN_POLICIES];
    es_reader *reader;
    es_table table;
    if (r->input.model == NULL && policies->names.count > 0 &&
        es_column(policies->header, "model") != ES_NONE) {
        ES_TRY(es_split_take(ctx, policies, 0, false, &table));
        ES_TRY(es_model_of_rows(ctx, &table, NULL, &r->input.model));
    } else if (r->input.model == NULL) {
        ES_TRY(es_model_load(ctx, "bare/5", &r->input.model));
    }
    ES_TRY(es_reader_open(ctx, r->options.regions, &r->options.read, &reader));
    ES_TRY(es_reader_take(ctx, reader, ES_MAX_REGIONS + 1, &table));
    ES_TRY(es_region_file_read(ctx, &table, r->input.model, r->names, &r->file));
    const es_index *listed = &r->file.rows.names;
    const es_split_table *counts = &r->tables[r->options.observed ? ES_IN_INPUT : ES_IN_DATA];
    const bool one_place =
        counts->header != NULL || es_column(r->input.rows.header, "history_end") != ES_NONE;
    if (r->names == NULL && listed->count > 1 && one_place)
        return ES_FAIL(ctx,
                       "%s has %zu regions, and %s does not say which it is of; give it a column "
                       "region",
                       table.header->file, listed->count,
                       (counts->header != NULL ? counts->header : r->input.rows.header)->file);
    r->names = r->names != NULL ? r->names : listed;
    return ES_OK;
}

/* A label `region` that matches none of ours is only a label, as when one place's policy is tried
 * on another. But one region's counts never stand for several in silence. */
static void choose_shared(es_context *ctx, es_regions *r, size_t which)
{
    const es_split_table *table = &r->tables[which];
    bool matched = false;
    for (size_t i = 0; r->names != NULL && i < r->names->count; i++)
        matched |= es_split_find(table, es_index_key(r->names, i)) != ES_NONE;
    const bool named = r->names != NULL && es_split_is_named(table);
    const bool several = r->names != NULL && r->names->count > 1;
    const bool one = table->names.count == 1;
    r->shared[which] =
        !named ||
        (!matched && (which == ES_IN_DATA ? one && !several : one || !r->options.observed));
    if (named && r->shared[which])
        es_warn(ctx, "%s has none of these regions, and is used all the same", table->header->file);
    else if (r->names == NULL && r->options.observed && table->names.count > 1)
        es_warn(ctx,
                "%s has policies of %zu regions, and the counts name none; add a column region",
                table->header->file, table->names.count);
    else if (which == ES_IN_DATA && r->shared[which] && several && table->header != NULL)
        es_warn(ctx, "%s has no column region, so every region is held to the same counts",
                table->header->file);
}

/* Whether the cases or the file of regions give such a parameter. */
static bool is_given(const es_regions *r, const char *pattern)
{
    const es_header *listed = r->file.rows.header;
    bool given = es_header_matches(r->input.rows.header, pattern);
    for (size_t c = 0; listed != NULL && c < listed->n_columns; c++)
        given |= r->file.names[c] != NULL && es_name_matches(r->file.names[c], pattern);
    return given;
}

/* The model's people and beds are those of one place. */
static void warn_of_one_size(es_context *ctx, const es_regions *r)
{
    const es_model *model = r->input.model;
    const size_t count = es_regions_count(r);
    if (model == NULL || count < 2)
        return;
    const bool sized = is_given(r, "total_population") || is_given(r, "population");
    if (r->options.fits && !sized)
        es_warn(ctx, "all %zu regions have the population of %s; give each its own with --regions",
                count, model->name);
    const bool scenarios = es_column(r->input.rows.header, "state") != ES_NONE;
    for (size_t l = 0; sized && scenarios && l < model->n_limits; l++) {
        const es_parameter *own =
            &model->parameters[es_model_parameter(model, model->limits[l].column)];
        const bool given = is_given(r, own->name) ||
                           es_sets_mention(r->options.sets, r->options.n_sets, own->name);
        double beds;
        if (!given && es_parse_number(own->value, &beds) && isfinite(beds))
            es_warn(ctx, "all %zu regions have the %s of %s, %s; give each its own with --regions",
                    count, own->name, model->name, own->value);
    }
}

es_status es_regions_open(es_context *ctx, const es_regions_options *options, es_regions **made)
{
    es_regions *r;
    ES_NEW(ctx, r, 1);
    *r = (es_regions){.options = *options, .input.rows = es_blank_table, .home = ctx};
    if (options->observed && options->model != NULL)
        ES_TRY(es_model_load(ctx, options->model, &r->input.model));
    if (options->data != NULL)
        ES_TRY(read_table(ctx, r, ES_IN_DATA, options->data));
    if (options->policies != NULL)
        ES_TRY(read_table(ctx, r, ES_IN_POLICIES, options->policies));
    ES_TRY(options->observed ? read_table(ctx, r, ES_IN_INPUT, options->input)
                             : read_cases(ctx, r));
    if (es_split_is_named(&r->tables[ES_IN_INPUT]))
        r->names = &r->tables[ES_IN_INPUT].names;
    else if (es_split_is_named(&r->tables[ES_IN_DATA]))
        r->names = &r->tables[ES_IN_DATA].names;
    if (options->regions != NULL)
        ES_TRY(read_file(ctx, r));
    for (size_t t = 0; t < ES_N_SPLIT; t++)
        choose_shared(ctx, r, t);
    if (r->shared[ES_IN_INPUT] && es_regions_count(r) > 1 &&
        es_column(r->input.rows.header, "history_end") != ES_NONE)
        es_warn(ctx, "%s has no column region, so every region starts from the same rows",
                r->input.rows.header->file);
    warn_of_one_size(ctx, r);
    *made = r;
    return ES_OK;
}

size_t es_regions_count(const es_regions *regions)
{
    return regions->names == NULL ? 1 : regions->names->count;
}

const es_model *es_regions_model(const es_regions *regions)
{
    return regions->input.model;
}
