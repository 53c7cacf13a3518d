#include "infer/reports.h"

#include "engine/sets.h"
#include "epistage/paths.h"
#include "epistage/text.h"

#include <math.h>

es_status es_series_at_any_date(es_context *ctx, es_case_options what, size_t row,
                                const es_observations *seen, const es_series **series)
{
    static const char *const dates[] = {"start_date", "history_end", "end_date"};
    for (size_t i = 0; i < ES_COUNT(dates); i++)
        ES_TRY(es_replace_set(ctx, dates[i], es_date_text(0).text, &what.sets, &what.n_sets));
    return es_series_read(ctx, &what, row, seen, series);
}

es_status es_drop_unweighted(es_context *ctx, es_case_options what, size_t row,
                             const es_table **table)
{
    const es_series *series;
    const char **names;
    es_header *header;
    es_table *kept;
    if (!what.model->lists_series && !es_has_learnt_state(what.model))
        return ES_OK;
    ES_TRY(es_series_at_any_date(ctx, what, row, NULL, &series));
    ES_COPY(ctx, kept, *table, 1);
    ES_COPY(ctx, header, kept->header, 1);
    ES_COPY(ctx, names, header->names, header->n_columns);
    header->names = names;
    kept->header = header;
    /* The reader then names the column among those that it ignores. */
    for (size_t o = 0; o < what.model->n_outputs; o++) {
        const size_t column = es_column(header, series[o].output->name);
        if (column == ES_NONE || series[o].weight > 0)
            continue;
        ES_ASSIGN(names[column], es_format(ctx, "%s (its weight is 0)", names[column]));
        *table = kept;
    }
    return ES_OK;
}

static es_status blank_delayed(es_context *ctx, const es_model *model, const es_series *series,
                               const es_header *header, int age, es_row *row)
{
    const char **cells = NULL;
    for (size_t o = 0; o < model->n_outputs; o++) {
        if (series[o].delay <= age || es_column(header, model->outputs[o].name) == ES_NONE)
            continue;
        if (cells == NULL)
            ES_COPY(ctx, cells, row->cells, header->n_columns);
        cells[es_column(header, model->outputs[o].name)] = "";
        row->cells = cells;
    }
    return ES_OK;
}

es_status es_drop_delayed(es_context *ctx, const es_model *model, const es_series *series,
                          es_date day, const es_table **table)
{
    const size_t column = es_column((*table)->header, "date");
    es_table *known;
    es_row *rows;
    ES_COPY(ctx, known, *table, 1);
    ES_COPY(ctx, rows, known->rows, known->n_rows);
    for (es_row *row = rows; row < rows + known->n_rows; row++) {
        es_date date;
        /* The reader judges the dates, and lets a row without counts do without one. */
        if (es_cell_date(ctx, row, column, &date) == ES_OK && date <= day)
            ES_TRY(blank_delayed(ctx, model, series, known->header, day - date, row));
    }
    known->rows = rows;
    *table = known;
    return ES_OK;
}

bool es_scale_is_given(const es_case_options *what, const es_series *series, size_t signal)
{
    const char *name = es_series_parameter(what->model, signal, ES_SCALE);
    return series[signal].scale != 1 || es_has_own_scale(what->model, signal) ||
           (name != NULL && es_sets_mention(what->sets, what->n_sets, name));
}

void es_rescale_window(const es_cases *cases, size_t signal, double factor, double *snapshot)
{
    for (size_t day = 0; day < es_snapshot_memory(cases); day++)
        snapshot[es_snapshot_recent(cases, signal, (es_date)day)] *= factor;
}

void es_fill_window(const es_cases *cases, const es_series *series, const es_observations *seen,
                    double *snapshot)
{
    const es_date last = (es_date)snapshot[ES_SNAPSHOT_DATE] - 1;
    const es_date oldest = last + 1 - (es_date)es_snapshot_memory(cases);
    for (size_t o = 0; o < cases->model->n_outputs; o++) {
        const es_series *s = &series[o];
        for (es_date date = oldest; s->observed && s->output->is_series && date <= last; date++) {
            const double value = es_observed(seen, o, date);
            const es_date end = date - s->lag;
            for (es_date day = ES_MIN(end, last);
                 !isnan(value) && day >= oldest && day > end - s->period; day--)
                snapshot[es_snapshot_recent(cases, o, day)] = value;
        }
    }
}
