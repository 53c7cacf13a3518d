#include "records/columns.h"

#include <math.h>

es_status es_need_rows(es_context *ctx, const es_table *table)
{
    if (table->n_rows > 0)
        return ES_OK;
    return ES_FAIL(ctx, "%s has a header and no rows; add some", table->header->file);
}

es_status es_cell_amount(es_context *ctx, const es_row *row, size_t column, double most,
                         double fallback, double *amount)
{
    *amount = NAN;
    if (column != ES_NONE)
        ES_TRY((most >= ES_MOST_PEOPLE ? es_cell_count : es_cell_number)(ctx, row, column, amount));
    if (isnan(*amount) && isnan(fallback))
        return ES_FAIL_CELL(ctx, row, column, "no value; fill it in, with 0 for none");
    if (*amount < 0)
        return ES_FAIL_CELL(ctx, row, column, "%s is negative; correct it", es_cell(row, column));
    if (*amount > most)
        return ES_FAIL_CELL(ctx, row, column, "%s is above %g; %s", es_cell(row, column), most,
                            most == 1 ? "write a fraction, such as 0.7 for 70%" : "correct it");
    if (isnan(*amount))
        *amount = fallback;
    return ES_OK;
}

es_status es_dated_read(es_context *ctx, const es_table *table, size_t column, bool gaps,
                        es_dated *dated)
{
    size_t date_column = 0;
    es_date *dates = NULL;
    ES_TRY(es_need_column(ctx, table->header, "date", &date_column));
    ES_TRY(es_need_rows(ctx, table));
    ES_NEW(ctx, dates, table->n_rows);
    *dated = (es_dated){ES_DATE_MAX, ES_DATE_MIN, NULL};
    for (size_t r = 0; r < table->n_rows; r++) {
        ES_TRY(es_cell_date(ctx, &table->rows[r], date_column, &dates[r]));
        dated->first = ES_MIN(dated->first, dates[r]);
        dated->last = ES_MAX(dated->last, dates[r]);
    }
    const size_t n_days = (size_t)(dated->last - dated->first) + 1;
    size_t *lines = NULL;
    ES_NEW(ctx, lines, n_days);
    ES_NEW(ctx, dated->values, n_days);
    for (size_t d = 0; d < n_days; d++)
        dated->values[d] = NAN;
    for (size_t r = 0; r < table->n_rows; r++) {
        const es_row *row = &table->rows[r];
        const size_t day = (size_t)(dates[r] - dated->first);
        if (lines[day] != 0)
            return ES_FAIL_CELL(ctx, row, date_column, "%s is on line %zu too; keep one row a day",
                                es_date_text(dates[r]).text, lines[day]);
        lines[day] = row->line;
        if (!gaps || !es_cell_is_missing(row, column))
            ES_TRY(es_cell_amount(ctx, row, column, ES_MOST_PEOPLE, NAN, &dated->values[day]));
    }
    return ES_OK;
}

double es_dated_value(const es_dated *dated, es_date date)
{
    return dated->values == NULL || date < dated->first || date > dated->last
               ? NAN
               : dated->values[date - dated->first];
}
