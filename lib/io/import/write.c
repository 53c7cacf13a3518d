/* From series to rows, which are held until it is known which columns have values. */
#include "io/import/steps.h"

#include "io/sheet.h"

#include <math.h>

/* The value of that date, if the cursor is on it, which then moves on. */
static double take_value(const es_counts *s, size_t *cursor, es_date date, es_review_mark *mark)
{
    if (*cursor == s->count || s->items[*cursor].date != date)
        return NAN;
    *mark = ES_MAX(*mark, s->items[*cursor].mark);
    return s->items[(*cursor)++].value;
}

static es_date next_date(const es_counts *series, size_t count, const size_t *cursors)
{
    es_date next = ES_NEVER;
    for (size_t s = 0; s < count; s++)
        if (cursors[s] < series[s].count)
            next = ES_MIN(next, series[s].items[cursors[s]].date);
    return next;
}

es_status es_add_rows(es_context *ctx, const es_counts *series, const es_counts *before,
                      es_imported_row row, es_importer *im)
{
    const size_t n = im->series.count;
    size_t cursors[2][ES_MOST_SERIES + 1] = {0};
    double values[ES_MOST_SERIES + 1];
    for (;;) {
        const es_date now = next_date(series, n, cursors[0]);
        const es_date then = next_date(before, n, cursors[1]);
        es_review_mark old_mark = row.mark = ES_UNMARKED;
        bool changed = false;
        row.date = ES_MIN(now, then);
        if (row.date == ES_NEVER)
            return ES_OK;
        for (size_t s = 0; s < n; s++) {
            const double old = take_value(&before[s], &cursors[1][s], row.date, &old_mark);
            values[s] = take_value(&series[s], &cursors[0][s], row.date, &row.mark);
            changed |= isnan(old) ? !isnan(values[s]) : old != values[s];
        }
        if (!changed && row.mark == old_mark)
            continue;
        ES_COPY(ctx, row.values, values, n);
        ES_PUSH(ctx, im->rows, im->n_rows, row);
    }
}

/* Says what a series covers. False if it has no values. */
static bool sum_up(es_context *ctx, const es_importer *im, size_t s)
{
    size_t count = 0, weekly_steps = 0;
    es_date first = ES_DATE_MAX, last = ES_DATE_MIN, before = 0;
    for (size_t r = 0; r < im->n_rows; r++) {
        const es_date date = im->rows[r].date;
        if (isnan(im->rows[r].values[s]))
            continue;
        weekly_steps += count++ > 0 && date - before == ES_WEEK;
        first = ES_MIN(first, date);
        last = ES_MAX(last, date);
        before = date;
    }
    if (count == 0)
        return false;
    const size_t step = 2 * weekly_steps >= count ? ES_WEEK : 1;
    const size_t span = (size_t)(last - first) / step + 1;
    if (im->by_release || im->rows->place != NULL)
        es_note(ctx, "%s: %zu values from %s to %s", im->series.items[s], count,
                es_date_text(first).text, es_date_text(last).text);
    else
        es_note(ctx, "%s: %zu %s%s from %s to %s, with %zu missing", im->series.items[s], count,
                step == 1 ? "date" : "week", es_plural(count), es_date_text(first).text,
                es_date_text(last).text, span > count ? span - count : 0);
    return true;
}

static const char *stage_name(const es_importer *im, double value)
{
    const char *name = isnan(value) ? "" : es_index_key(&im->words.stages, (size_t)value);
    for (size_t i = 0; i < im->options->stage_names.count && *name != '\0'; i++)
        if (es_names_series(im->options->stage_names.items[i], name))
            return es_option_value(im->options->stage_names.items[i]);
    return name;
}

static es_status write_row(es_sheet *sheet, const es_importer *im, const es_imported_row *row,
                           const bool *kept, bool marked)
{
    const size_t stage = im->series.count - 1;
    es_sheet_text(sheet, es_date_text(row->date).text, "date");
    if (row->place != NULL)
        es_sheet_text(sheet, row->place, "region");
    for (size_t s = 0; s < stage; s++)
        if (kept[s])
            es_sheet_number(sheet, row->values[s], "%s", im->series.items[s]);
    if (kept[stage])
        es_sheet_text(sheet, stage_name(im, row->values[stage]), ES_STAGE_SERIES);
    if (im->by_release)
        es_sheet_text(sheet, es_date_text(row->release).text, "as_of");
    if (marked)
        es_sheet_text(sheet, es_review_marks[row->mark], ES_REVIEW_COLUMN);
    return es_sheet_end_row(sheet);
}

es_status es_write_imported(es_context *ctx, const es_importer *im, es_writer *out)
{
    const size_t stage = im->series.count - 1;
    bool kept[ES_MOST_SERIES + 1], any = false, marked = false;
    for (size_t s = 0; s <= stage; s++) {
        kept[s] = sum_up(ctx, im, s);
        any |= kept[s] && s != stage;
        if (!kept[s] && im->origins[s] != NULL)
            es_warn(ctx, "%s gives no values, so %s is left out", im->origins[s],
                    im->series.items[s]);
    }
    if (!any)
        return ES_FAIL(ctx, "no counts are left to write; check --disease, --release, --from and "
                            "--until, and any warnings above");
    for (size_t r = 0; r < im->n_rows; r++)
        marked |= im->rows[r].mark != ES_UNMARKED;
    es_sheet sheet = {ctx, out, .naming = true};
    for (size_t r = 0; r < im->n_rows; r++)
        ES_TRY_ROW(&sheet, write_row(&sheet, im, &im->rows[r], kept, marked));
    return ES_OK;
}
