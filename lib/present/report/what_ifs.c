/* What would break the policy: the same scenarios in each what-if case. */
#include "present/report/brief.h"

#include "engine/what_if.h"
#include "io/builtin.h"

#include <math.h>

/* The column `capacity` stands for that of each limit. */
static es_status standard_row(es_sheet *sheet, const es_model *model, const es_row *row)
{
    for (size_t c = 0; c < row->header->n_columns; c++) {
        const char *name = row->header->names[c];
        if (!es_equal(name, "capacity"))
            es_sheet_text(sheet, es_cell(row, c), "%s", name);
        for (size_t l = 0; es_equal(name, "capacity") && l < model->n_limits; l++)
            es_sheet_text(sheet, es_cell(row, c), "%s", model->limits[l].column);
    }
    return es_sheet_end_row(sheet);
}

es_status es_write_standard_what_ifs(es_context *ctx, const es_model *model, es_writer *out)
{
    es_sheet sheet = {ctx, out, .naming = true};
    es_table table;
    ES_TRY(es_table_builtin(ctx, "tables/what-if.csv", &table));
    for (size_t r = 0; r < table.n_rows; r++)
        ES_TRY_ROW(&sheet, standard_row(&sheet, es_model_or_standard(model), &table.rows[r]));
    return ES_OK;
}

/* A row with only its own cells, so that it does not fail for a column that another row needs. */
static es_status own_cells(es_context *ctx, const es_row *row, es_table *table)
{
    es_header *header;
    es_row *own;
    es_names names = {0}, cells = {0};
    for (size_t c = 0; c < row->header->n_columns; c++)
        if (!es_cell_is_missing(row, c) || es_same_name(row->header->names[c], "what_if")) {
            ES_PUSH(ctx, names.items, names.count, row->header->names[c]);
            ES_PUSH(ctx, cells.items, cells.count, row->cells[c]);
        }
    ES_NEW(ctx, header, 1);
    ES_NEW(ctx, own, 1);
    *header = (es_header){row->header->file, names.items, names.count, row->header->dialect};
    *own = (es_row){header, cells.items, row->line};
    *table = (es_table){header, own, 1};
    return ES_OK;
}

static bool same_outcome(const es_row *a, const es_row *b)
{
    const size_t first = es_case_columns(a->header).count;
    for (size_t c = first; c < a->header->n_columns; c++)
        if (!isnan(es_row_number(a, "%s", a->header->names[c])) &&
            es_column(b->header, a->header->names[c]) != ES_NONE &&
            !es_equal(es_cell(a, c), es_field(b, a->header->names[c])))
            return false;
    return true;
}

/* A standard case that the model cannot express is told so. A fault in a user's is an error. */
static es_status tell_what_if(es_context *ctx, es_page *page, const es_brief *brief,
                              const es_row *row, const es_row *standard)
{
    const char *name = es_what_if_name(row), *note = es_field(row, "note");
    es_table own, summary;
    ES_TRY(own_cells(ctx, row, &own));
    for (size_t c = 0; standard != NULL && c < standard->header->n_columns; c++) {
        const char *column = standard->header->names[c];
        if (!es_cell_is_missing(standard, c) && !es_equal(column, "what_if") &&
            !es_equal(column, "note") && es_model_parameter(brief->model, column) == ES_NONE) {
            ES_ASSIGN(note,
                      es_format(ctx, "this model cannot express it, as it has no %s", column));
            es_tell_trial(page, brief, name, note, NULL);
            return ES_OK;
        }
    }
    ES_TRY(es_check_what_ifs(ctx, brief->model, &own));
    const es_status status = es_run_trial(ctx, brief, NULL, own.rows, &summary);
    if (status != ES_OK && standard == NULL)
        return status;
    if (status != ES_OK)
        ES_ASSIGN(note, es_format(ctx, "this model cannot run it: %s", es_error(ctx)));
    else if (same_outcome(summary.rows, brief->chosen_case))
        note =
            es_takes_no_measure(&brief->settings.policy)
                ? "this changes nothing while no measure is taken"
                : "this changes nothing in this model's scenarios, so it is no test of the policy";
    es_tell_trial(page, brief, name, note, status == ES_OK ? summary.rows : NULL);
    return ES_OK;
}

static const es_row *find_what_if(const es_table *table, const es_row *like)
{
    for (size_t r = 0; r < table->n_rows; r++)
        if (es_same_name(es_what_if_name(&table->rows[r]), es_what_if_name(like)))
            return &table->rows[r];
    return NULL;
}

static bool same_cells(const es_row *a, const es_row *b)
{
    for (size_t c = 0; c < a->header->n_columns; c++)
        if (!es_equal(es_cell(a, c), es_field(b, a->header->names[c])))
            return false;
    return true;
}

es_status es_tell_what_ifs(es_context *ctx, es_page *page, const es_brief *brief)
{
    es_table standard, added = {0};
    es_context *quiet;
    es_writer *out;
    if (!brief->simulated && brief->options->what_ifs != NULL)
        return ES_FAIL_AS(ctx, ES_USAGE,
                          "--what-if needs scenarios to run on; give them, and not their daily "
                          "rows or summary");
    if (!brief->simulated || isnan(brief->risk.share))
        return ES_OK;
    ES_TRY(es_writer_open_table(ctx, &out));
    ES_TRY(es_write_standard_what_ifs(ctx, brief->model, out));
    ES_TRY(es_writer_table(ctx, out, "the standard what-if cases", &standard));
    if (brief->options->what_ifs != NULL)
        ES_TRY(es_stream_rows(ctx, brief->options->what_ifs, ES_MAX_WHAT_IFS + 1, &added));
    if (added.n_rows > ES_MAX_WHAT_IFS)
        return ES_FAIL(ctx, "%s has too many cases; give at most %d", added.header->file,
                       ES_MAX_WHAT_IFS);
    ES_TRY(es_context_quiet(ctx, &quiet));
    es_html(page, "<h2>What would break it</h2>\n<p>The same policy in the same scenarios, with "
                  "one thing worse than assumed.</p>\n");
    es_begin_trials(page, brief, "If");
    es_tell_trial(page, brief, "All is as assumed", "", brief->chosen_case);
    for (const es_row *row = standard.rows; row < standard.rows + standard.n_rows; row++)
        if (find_what_if(&added, row) == NULL)
            ES_TRY_IN(quiet, scratch, tell_what_if(scratch, page, brief, row, row));
    for (size_t r = 0; r < added.n_rows; r++) {
        const es_row *row = &added.rows[r], *twin = find_what_if(&standard, row);
        ES_TRY_IN(quiet, scratch,
                  tell_what_if(scratch, page, brief, row,
                               twin != NULL && same_cells(twin, row) ? twin : NULL));
    }
    es_html(page, "</tbody>\n</table>\n");
    return ES_OK;
}
