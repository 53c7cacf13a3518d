#include "epistage/scenarios.h"

#include "engine/case_sheet.h"
#include "epistage/paths.h"
#include "epistage/text.h"

#include <math.h>

static const char *named_cell(const es_cases *cases, size_t row, const char *name)
{
    return es_field(&cases->rows->rows[row], name);
}

static bool has_prior(const es_cases *cases, size_t column)
{
    const size_t p = cases->columns[column].parameter;
    return p != ES_NONE && cases->model->parameters[p].prior.kind != ES_NO_PRIOR;
}

/* Two cases may accept different draws for a scenario, so a parameter that can be `drawn` tells
 * cases apart only between rows of the same seed. */
static es_status mark_differences(es_context *ctx, const es_cases *cases, bool drawn,
                                  bool *is_label)
{
    es_index twins = {0};
    size_t *first_row;
    size_t n_first = 0;
    ES_NEW(ctx, first_row, cases->rows->n_rows);
    for (size_t row = 0; row < cases->rows->n_rows; row++) {
        const char *key;
        size_t twin;
        ES_ASSIGN(key, es_format(ctx, "%s\n%s\n%s", named_cell(cases, row, "scenario"),
                                 named_cell(cases, row, "policy"),
                                 drawn ? named_cell(cases, row, "seed") : ""));
        ES_TRY(es_index_add_text(ctx, &twins, key, &twin));
        if (twin == n_first)
            first_row[n_first++] = row;
        for (size_t c = 0; c < cases->n_columns && first_row[twin] != row; c++)
            is_label[c] |= has_prior(cases, c) == drawn &&
                           !es_equal(es_case_cell(cases, (es_case){.row = row}, c),
                                     es_case_cell(cases, (es_case){.row = first_row[twin]}, c));
    }
    return ES_OK;
}

es_status es_find_labels(es_context *ctx, const es_cases *cases, bool **is_label)
{
    ES_NEW(ctx, *is_label, cases->n_columns);
    for (size_t c = 0; c < cases->n_columns; c++)
        (*is_label)[c] = cases->columns[c].parameter == ES_NONE;
    ES_TRY_IN(ctx, scratch, mark_differences(scratch, cases, false, *is_label));
    ES_TRY_IN(ctx, scratch, mark_differences(scratch, cases, true, *is_label));
    return ES_OK;
}

es_status es_group_key(es_context *ctx, const es_cases *cases, const bool *is_label, size_t row,
                       const char **key)
{
    const char **cells;
    size_t count = 0;
    ES_NEW(ctx, cells, cases->n_columns + 1);
    cells[count++] = named_cell(cases, row, "policy");
    for (size_t c = 0; c < cases->n_columns; c++)
        if (is_label[c] && cases->columns[c].in_rows != ES_NONE)
            cells[count++] = es_case_cell(cases, (es_case){.row = row}, c);
    ES_ASSIGN(*key, es_join(ctx, cells, count, "\x1f"));
    return ES_OK;
}

es_status es_list_scenarios(es_context *ctx, const es_cases *cases, const bool *is_label,
                            size_t replicates, uint64_t run_seed, es_scenario **scenarios,
                            size_t *count)
{
    const es_table *rows = cases->rows;
    const size_t named = es_column(rows->header, "scenario");
    es_index groups = {0};
    size_t *numbers = NULL;
    replicates += replicates == 0;
    if (replicates > 1 && (named != ES_NONE || es_column(rows->header, "seed") != ES_NONE))
        return ES_FAIL_AS(ctx, ES_USAGE,
                          "-n repeats rows of parameters, and %s holds scenarios; leave it out",
                          rows->header->file);
    if (replicates > ES_MAX_SCENARIOS / rows->n_rows)
        return ES_FAIL_AS(ctx, ES_USAGE, "rows times -n may be %d; split the work",
                          ES_MAX_SCENARIOS);
    *count = rows->n_rows * replicates;
    ES_NEW(ctx, *scenarios, *count);
    for (size_t row = 0; row < rows->n_rows; row++) {
        const char *key = "";
        size_t group;
        if (named == ES_NONE && is_label != NULL)
            ES_TRY(es_group_key(ctx, cases, is_label, row, &key));
        ES_TRY(es_index_add_text(ctx, &groups, key, &group));
        ES_RESERVE(ctx, numbers, group + 1);
        for (size_t i = 0; i < replicates; i++) {
            es_scenario *s = &(*scenarios)[row * replicates + i];
            *s = (es_scenario){.row = row, .name = es_cell(&rows->rows[row], named)};
            if (named == ES_NONE)
                ES_ASSIGN(s->name,
                          es_format(ctx, "%zu", is_label == NULL ? i + 1 : ++numbers[group]));
            else if (*s->name == '\0')
                return ES_FAIL_CELL(ctx, &rows->rows[row], named,
                                    "the scenario has no name; number it");
            ES_TRY(es_case_seed(ctx, cases, row, run_seed, s->name, &s->seed));
            ES_TRY(es_snapshot_read(ctx, cases, row, &s->snapshot));
        }
    }
    return ES_OK;
}

bool es_are_filtered(const es_table *rows)
{
    return es_column(rows->header, "filter_ess") != ES_NONE;
}

es_status es_check_sampling(es_context *ctx, const es_table *rows, size_t each)
{
    if (es_column(rows->header, "state") != ES_NONE && es_column(rows->header, "seed") != ES_NONE)
        return ES_FAIL(ctx, "%s holds scenarios already; give a fit, or other rows of parameters",
                       rows->header->file);
    if (each == 0 || rows->n_rows > ES_MAX_SCENARIOS / each)
        return ES_FAIL_AS(ctx, ES_USAGE, "rows times -n must be from 1 to %d; split the work",
                          ES_MAX_SCENARIOS);
    return ES_OK;
}

size_t es_first_scenario(const es_table *rows, size_t row, size_t each)
{
    return 1 + (es_column(rows->header, "scenario") == ES_NONE ? 0 : row * each);
}

void es_sheet_scenario(es_sheet *sheet, const es_cases *cases, es_case which, size_t number,
                       uint64_t seed, const bool *is_drawn, const size_t *drawn, size_t n_drawn)
{
    es_sheet_text(sheet, cases->model->name, "model");
    if (es_column(cases->rows->header, "policy") != ES_NONE && es_sheet_column(sheet, "policy"))
        es_write_text(sheet->out, named_cell(cases, which.row, "policy"));
    es_sheet_number(sheet, (double)number, "scenario");
    es_sheet_number(sheet, (double)seed, "seed");
    es_sheet_case(sheet, cases, which, is_drawn);
    for (size_t v = 0; v < n_drawn; v++)
        if (sheet->naming)
            es_sheet_texts(sheet, NULL, &cases->model->parameters[drawn[v]].name, 1);
        else if (isnan(which.varied[v]))
            es_write_text(sheet->out, es_case_given(cases, which, drawn[v]));
        else
            es_write_number(sheet->out, which.varied[v]);
}

void es_write_scenario_names(es_writer *out, const es_cases *cases, const bool *is_drawn,
                             const size_t *drawn, size_t n_drawn)
{
    es_sheet_scenario(&(es_sheet){.out = out, .naming = true}, cases, (es_case){0}, 0, 0, is_drawn,
                      drawn, n_drawn);
}

void es_write_scenario_cells(es_writer *out, const es_cases *cases, es_case which, size_t number,
                             uint64_t seed, const bool *is_drawn, const size_t *drawn,
                             size_t n_drawn)
{
    es_sheet_scenario(&(es_sheet){.out = out}, cases, which, number, seed, is_drawn, drawn,
                      n_drawn);
}
