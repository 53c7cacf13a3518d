/* Ends the rows of fits and scenarios with what they were made from. */
#include "engine/stamp/stamper.h"

#include "engine/stamp/record.h"

#include <math.h>

enum { HELD_BYTES = 1 << 22 };

es_status es_stamper_open(es_context *ctx, const es_model *model, const es_run_options *run,
                          es_writer *out, es_stamper *stamper)
{
    *stamper = (es_stamper){{ctx, .naming = true}, model, *run, {ctx, out, .naming = true}};
    return es_writer_open_table(ctx, &stamper->sheet.out);
}

static es_status stamped_row(es_sheet *sheet, const es_row *row, const char *record)
{
    es_sheet_texts(sheet, row->cells, row->header->names, row->header->n_columns);
    es_sheet_text(sheet, record, "made_from");
    return es_sheet_end_row(sheet);
}

static es_status write_rows(es_context *ctx, es_stamper *stamper, const es_table *rows)
{
    const es_case_options what = {stamper->model, rows, .quiet = true, .isa = stamper->run.isa};
    es_dependencies on;
    es_history *histories;
    es_cases *cases;
    ES_TRY(es_cases_make(ctx, &what, &cases));
    ES_TRY(es_find_dependencies(ctx, cases, false, &on));
    ES_NEW(ctx, histories, rows->n_rows);
    for (size_t r = 0; r < rows->n_rows; r++)
        histories[r] = (es_history){{.row = r}, NAN, 0};
    es_find_checksums(ctx, &what, &stamper->run, histories, rows->n_rows);
    for (const es_history *h = histories; h < histories + rows->n_rows; h++) {
        const char *record = "";
        if (isfinite(h->checksum)) {
            ES_TRY(es_record_text(ctx, &on, h->which, &record));
            ES_ASSIGN(record, es_format(ctx, "%s" ES_HISTORY_KEY "%s/%.11g.", record,
                                        es_date_text((es_date)h->last_day).text, h->checksum));
        }
        ES_TRY(stamped_row(&stamper->stamped, &rows->rows[h->which.row], record));
    }
    return ES_OK;
}

static es_status pass_on(es_context *ctx, es_stamper *stamper)
{
    es_table rows;
    ES_TRY(es_writer_table(ctx, stamper->sheet.out, "the output", &rows));
    if (stamper->stamped.naming)
        ES_TRY(stamped_row(&stamper->stamped, &(es_row){.header = rows.header}, ""));
    if (rows.n_rows > 0)
        ES_TRY(write_rows(ctx, stamper, &rows));
    es_writer_clear(stamper->sheet.out);
    return ES_OK;
}

es_status es_stamper_flush(es_context *ctx, es_stamper *stamper)
{
    ES_TRY_IN(ctx, scratch, pass_on(scratch, stamper));
    return ES_OK;
}

es_status es_stamper_end_row(es_context *ctx, es_stamper *stamper, const es_cases *cases,
                             es_case which)
{
    es_sheet *sheet = &stamper->sheet;
    const bool header = sheet->naming;
    const char *caveats = "";
    size_t held;
    if (!header)
        ES_TRY(es_case_caveats(ctx, cases, which, &caveats));
    es_sheet_text(sheet, stamper->model->stamp, "model_stamp");
    es_sheet_text(sheet, caveats, "caveats");
    ES_TRY(es_sheet_end_row(sheet));
    (void)es_writer_bytes(sheet->out, &held);
    return held < HELD_BYTES && !header ? ES_OK : es_stamper_flush(ctx, stamper);
}

es_status es_case_caveats(es_context *ctx, const es_cases *cases, es_case which, const char **cell)
{
    const es_row *row = &cases->rows->rows[which.row];
    const size_t column = es_column(row->header, "caveats");
    const char *const *stale = cases->compiled->stale;
    *cell = es_cell_is_missing(row, column) ? "" : es_cell(row, column);
    const size_t places[] = {which.row, cases->rows->n_rows + which.policy};
    for (size_t i = 0; stale != NULL && i < ES_COUNT(places); i++)
        if (stale[places[i]] != NULL)
            ES_TRY(es_add_caveats(ctx, stale[places[i]], cell));
    return es_add_collected(ctx, cell);
}
