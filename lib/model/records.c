/* The columns of observations that are no counts: `as_of` and `stage`. */
#include "model/records.h"

#include "epistage/text.h"

#include <stdlib.h>
#include <string.h>

static es_status release_of(es_context *ctx, const es_row *row, size_t column, es_date *release)
{
    *release = ES_DATE_MIN;
    return es_cell_is_missing(row, column) ? ES_OK : es_cell_date(ctx, row, column, release);
}

es_status es_known_at(es_context *ctx, const es_table *table, es_date release, es_table *known)
{
    const size_t column = es_column(table->header, "as_of");
    es_row *rows;
    size_t count = 0;
    ES_NEW(ctx, rows, table->n_rows);
    for (size_t r = 0; r < table->n_rows; r++) {
        es_date own;
        ES_TRY(release_of(ctx, &table->rows[r], column, &own));
        if (own <= release)
            rows[count++] = table->rows[r];
    }
    *known = (es_table){table->header, rows, count};
    return ES_OK;
}

es_status es_first_release(es_context *ctx, const es_table *table, es_date date, es_date *release)
{
    const size_t as_of = es_column(table->header, "as_of");
    size_t column;
    ES_TRY(es_need_column(ctx, table->header, "date", &column));
    *release = ES_NO_DATE;
    for (size_t r = 0; r < table->n_rows; r++) {
        es_date day = ES_NO_DATE, own;
        if (!es_cell_is_missing(&table->rows[r], column))
            ES_TRY(es_cell_date(ctx, &table->rows[r], column, &day));
        if (day != date)
            continue;
        ES_TRY(release_of(ctx, &table->rows[r], as_of, &own));
        *release = *release == ES_NO_DATE || own < *release ? own : *release;
    }
    return ES_OK;
}

static int by_date(const void *left, const void *right)
{
    const es_dated_row *a = left, *b = right;
    if (a->date != b->date)
        return ES_COMPARE(a->date, b->date);
    return a->release != b->release ? ES_COMPARE(a->release, b->release)
                                    : ES_COMPARE(a->row, b->row);
}

es_status es_order_rows(es_context *ctx, const es_table *table, const size_t *columns,
                        size_t n_columns, es_dated_row **rows, size_t *count)
{
    const size_t as_of = es_column(table->header, "as_of");
    const size_t region = es_column(table->header, "region");
    size_t date;
    ES_TRY(es_need_column(ctx, table->header, "date", &date));
    ES_NEW(ctx, *rows, table->n_rows);
    *count = 0;
    for (const es_row *row = table->rows; row != NULL && row < table->rows + table->n_rows; row++) {
        es_dated_row dated = {.row = row};
        for (size_t c = 0; c < n_columns; c++)
            dated.filled |= !es_cell_is_missing(row, columns[c]);
        if (!dated.filled && es_cell_is_missing(row, date))
            continue;
        if (*count > 0 && !es_equal(es_cell(row, region), es_cell((*rows)->row, region)))
            return ES_FAIL_CELL(ctx, row, region,
                                "this is another region than that of line %zu, and one is wanted "
                                "here; keep the rows of one",
                                (*rows)->row->line);
        ES_TRY(es_cell_date(ctx, row, date, &dated.date));
        ES_TRY(release_of(ctx, row, as_of, &dated.release));
        (*rows)[(*count)++] = dated;
    }
    qsort(*rows, *count, sizeof **rows, by_date);
    size_t kept = 0;
    for (size_t i = 0; i < *count; i++) {
        const es_dated_row row = (*rows)[i];
        while (kept > 0 && (*rows)[kept - 1].date == row.date &&
               (*rows)[kept - 1].release < row.release)
            kept--;
        (*rows)[kept++] = row;
    }
    *count = kept;
    return ES_OK;
}

static es_status read_stage(es_context *ctx, const es_model *model, const es_dated_row *at,
                            const es_dated_row *before, int8_t *stage)
{
    const size_t column = es_column(at->row->header, "stage");
    const size_t found = es_model_stage(model, es_cell(at->row, column));
    const char *list;
    if (found == ES_NONE) {
        ES_ASSIGN(list, es_join(ctx, model->stages, model->n_stages, ", "));
        return ES_FAIL_CELL(ctx, at->row, column,
                            "'%s' is no stage of the model; write one of %s, or nothing",
                            es_cell(at->row, column), list);
    }
    if (before != NULL && before->date == at->date && *stage != (int8_t)found)
        return ES_FAIL_CELL(ctx, at->row, column, "line %zu gives %s another stage; keep one",
                            before->row->line, es_date_text(at->date).text);
    *stage = (int8_t)found;
    return ES_OK;
}

es_status es_stage_record_read(es_context *ctx, const es_model *model, const es_table *table,
                               es_date until, es_stage_record *record)
{
    es_dated_row *rows;
    const es_dated_row *before = NULL;
    int8_t *stages;
    size_t column, count;
    *record = (es_stage_record){0};
    ES_TRY(es_need_column(ctx, table->header, "stage", &column));
    ES_TRY(es_order_rows(ctx, table, &column, 1, &rows, &count));
    while (count > 0 && rows[count - 1].date > until)
        count--;
    if (count == 0)
        return ES_OK;
    const es_date first = rows->date;
    ES_NEW(ctx, stages, (size_t)(rows[count - 1].date - first) + 1);
    stages[0] = -1;
    for (const es_dated_row *at = rows; at < rows + count; at++) {
        int8_t *today = &stages[at->date - first];
        if (at > rows && at->date > at[-1].date) {
            int8_t *last = &stages[at[-1].date - first];
            memset(last, *last, (size_t)(today - last));
            *today = -1;
        }
        if (at->filled)
            ES_TRY(read_stage(ctx, model, at, before, today));
        before = at->filled ? at : before;
    }
    if (before != NULL)
        *record = (es_stage_record){first, rows[count - 1].date, stages};
    return ES_OK;
}

int es_recorded_stage(const es_stage_record *record, es_date date)
{
    if (record->stages == NULL || date < record->first)
        return -1;
    return record->stages[(date < record->last ? date : record->last) - record->first];
}
