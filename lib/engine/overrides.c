/* Parameter columns become overrides. One that is the same in every row is compiled in. */
#include "engine/compiled.h"

#include "engine/sets.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#define MAX_CHOICES 1000

/* Letter case counts only between two parameters that differ in nothing else. */
static bool is_same_column(const es_model *model, const char *a, const char *b)
{
    return es_same_name(a, b) &&
           es_column_parameter_index(model, a) == es_column_parameter_index(model, b);
}

es_status es_sets_table(es_context *ctx, const es_model *model, const char *const *sets,
                        size_t count, const es_table **table)
{
    struct {
        es_table table;
        es_header header;
        es_row row;
    } * made;
    const char **names, **cells;
    size_t n = 0;
    ES_NEW(ctx, made, 1);
    ES_NEW(ctx, names, count);
    ES_NEW(ctx, cells, count);
    for (size_t i = 0; i < count; i++) {
        const char *value;
        ES_TRY(es_set_split(ctx, sets[i], &names[n], &value));
        ES_TRY_AT(ctx, es_check_parameter(ctx, model, names[n], ES_USAGE), "--set %s", names[n]);
        size_t at = 0;
        while (!is_same_column(model, names[at], names[n]))
            at++;
        cells[at] = value;
        n += at == n;
    }
    made->header = (es_header){.file = "the command line", .names = names, .n_columns = n};
    made->row = (es_row){.header = &made->header, .cells = cells};
    made->table = (es_table){&made->header, &made->row, 1};
    *table = &made->table;
    return ES_OK;
}

static es_place place_of(const es_row *row, size_t column)
{
    es_place place = es_cell_place(row, column);
    if (row->line == 0)
        (void)snprintf(place.text, sizeof place.text, "%s in %s", row->header->names[column],
                       row->header->file);
    return place;
}

/* Leaves NaN for an empty cell and for an expression. */
static es_status cell_number(es_context *ctx, es_value_type type, const char *text, double *number)
{
    es_date date;
    *number = NAN;
    if (type != ES_NUMBER && type != ES_DATE)
        return ES_OK;
    if (es_same_name(text, "never")) {
        *number = INFINITY;
    } else if (es_parse_date(text, &date)) {
        if (type != ES_DATE)
            return ES_FAIL(ctx, "'%s' is a date, and a number is wanted", text);
        *number = date;
    } else if ((es_parse_number(text, number) || text[strspn(text, "0123456789/")] == '\0') &&
               type == ES_DATE && *text != '\0') {
        return ES_FAIL(ctx, "'%s' is not a date; write YYYY-MM-DD", text);
    }
    return ES_OK;
}

static es_status cell_formula(es_context *ctx, const es_row *row, size_t column, const char *text,
                              const es_formula **formula)
{
    const char *place;
    ES_ASSIGN(place, es_copy(ctx, place_of(row, column).text));
    return es_formula_parse(ctx, es_same_name(text, "never") ? "never" : text, place, formula);
}

/* Two values for each row: its number, and which of the column's expressions it has. */
static es_status read_cells(es_context *ctx, const es_model *model, const es_case_source *source,
                            size_t column, es_override *o, double *values)
{
    const es_table *table = source->table;
    const es_value_type type = model->definitions->quantities[o->parameter].type;
    es_index texts = {0};
    o->never_empty = true;
    for (size_t r = 0; r < table->n_rows; r++) {
        const es_row *row = &table->rows[r];
        const char *text = source->cells[r * table->header->n_columns + column];
        size_t choice;
        ES_TRY_AT(ctx, cell_number(ctx, type, text, &values[2 * r]), "%s",
                  place_of(row, column).text);
        o->never_empty &= *text != '\0';
        if (*text == '\0' || !isnan(values[2 * r]))
            continue;
        ES_TRY(es_index_add_text(ctx, &texts, text, &choice));
        values[2 * r + 1] = (double)choice + 1;
        if (choice < o->n_choices)
            continue;
        if (choice == MAX_CHOICES)
            return ES_FAIL_CELL(ctx, row, column,
                                "a column may hold %d different expressions; write numbers",
                                MAX_CHOICES);
        ES_RESERVE(ctx, o->choices, choice + 1);
        ES_TRY(cell_formula(ctx, row, column, text, &o->choices[o->n_choices++]));
    }
    return ES_OK;
}

static es_status spell_column(es_context *ctx, es_case_source *source, size_t column,
                              bool is_parameter, bool *uniform)
{
    const es_table *table = source->table;
    const size_t width = table->header->n_columns;
    *uniform = true;
    for (size_t r = 0; r < table->n_rows; r++) {
        const es_row *row = &table->rows[r];
        const char **cell = &source->cells[r * width + column];
        *cell = es_cell(row, column);
        if (!is_parameter)
            continue;
        /* NaN from a script that failed must not pass for "leave the value alone". */
        if (**cell != '\0' && es_cell_is_missing(row, column) && !es_same_name(*cell, "NA") &&
            !es_same_name(*cell, "none"))
            return ES_FAIL(
                ctx, "%s: '%s' is not a number; give one, or nothing for the model's own",
                row->line == 0 ? table->header->names[column] : es_cell_place(row, column).text,
                *cell);
        if (row->line > 0 && !es_same_name(*cell, "none"))
            ES_TRY(es_cell_plain(ctx, row, column, cell));
        *uniform &= es_equal(*cell, source->cells[column]);
    }
    return ES_OK;
}

/* Among other thresholds, an empty one could mean "no such stage" as well as the model's. */
static es_status check_thresholds(es_context *ctx, const es_model *model,
                                  const es_case_source *source)
{
    const es_header *header = source->table->header;
    size_t columns[ES_MAX_STAGES], count = 0;
    for (size_t c = 0; c < header->n_columns && count < ES_MAX_STAGES; c++)
        if (es_threshold_stage(model, header->names[c]) != ES_NONE)
            columns[count++] = c;
    for (size_t r = 0; r < source->table->n_rows; r++) {
        size_t empty = ES_NONE;
        bool given = false;
        for (size_t i = 0; i < count; i++)
            if (*source->cells[r * header->n_columns + columns[i]] == '\0')
                empty = columns[i];
            else
                given = true;
        if (given && empty != ES_NONE)
            return ES_FAIL_CELL(
                ctx, &source->table->rows[r], empty,
                "this threshold is missing; give it, or write never to skip the stage");
    }
    return ES_OK;
}

static es_status gather_inputs(es_context *ctx, const es_compiled *compiled, size_t first_override,
                               double *const *values, es_case_source *source)
{
    const size_t n_rows = source->table->n_rows;
    source->n_inputs = compiled->n_inputs - source->first_input;
    ES_NEW(ctx, source->inputs, n_rows * source->n_inputs);
    for (size_t i = first_override; i < compiled->n_overrides; i++) {
        const es_override *o = &compiled->overrides[i];
        for (size_t r = 0; o->fixed == NULL && r < n_rows; r++)
            memcpy(&source->inputs[r * source->n_inputs + o->input - source->first_input],
                   &values[i - first_override][2 * r], (o->n_choices > 0 ? 2 : 1) * sizeof(double));
    }
    return ES_OK;
}

es_status es_read_overrides(es_context *ctx, const es_model *model, const es_table *table,
                            es_compiled *compiled, es_case_source *source)
{
    const es_header *header = table->header;
    const size_t first_override = compiled->n_overrides;
    es_context *scratch;
    double **values;
    *source = (es_case_source){.table = table, .first_input = compiled->n_inputs};
    ES_TRY(es_context_child(ctx, &scratch));
    ES_NEW(scratch, values, header->n_columns);
    ES_NEW(ctx, source->cells, table->n_rows * header->n_columns);
    for (size_t c = 0; c < header->n_columns; c++) {
        const bool is_parameter = es_column_role(model, header->names[c]) == ES_ROLE_PARAMETER;
        es_override o = {.input = compiled->n_inputs};
        const char *name;
        bool uniform;
        ES_TRY(spell_column(ctx, source, c, is_parameter, &uniform));
        if (!is_parameter || (uniform && *source->cells[c] == '\0'))
            continue;
        o.parameter = es_column_parameter_index(model, header->names[c]);
        ES_TRY_AT(
            ctx,
            es_picked_parse(ctx, &model->definitions->strata, header->names[c], &name, &o.stratum),
            "%s, column %s", header->file, header->names[c]);
        double **own = &values[compiled->n_overrides - first_override];
        ES_NEW(scratch, *own, 2 * table->n_rows);
        ES_TRY(read_cells(ctx, model, source, c, &o, *own));
        if (uniform)
            ES_TRY(cell_formula(ctx, &table->rows[0], c, source->cells[c], &o.fixed));
        else
            compiled->n_inputs += o.n_choices > 0 ? 2 : 1;
        ES_PUSH(ctx, compiled->overrides, compiled->n_overrides, o);
    }
    ES_TRY(gather_inputs(ctx, compiled, first_override, values, source));
    es_context_free(scratch);
    return check_thresholds(ctx, model, source);
}
