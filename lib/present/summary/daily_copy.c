/* Keeping a path, and writing it back as daily rows. */
#include "present/summary/daily_state.h"

#include "io/sheet.h"

#include <string.h>

static const double *series_of(const es_daily *daily, const es_daily_path *path, size_t series)
{
    return series == SERIES_COST ? path->cost
           : series < daily->state->first_output
               ? path->capacities[series - SERIES_CAPACITIES]
               : path->outputs[series - daily->state->first_output];
}

void es_daily_point(const struct es_daily_state *state, const double *const *series,
                    es_daily_path *path)
{
    path->cost = series[SERIES_COST];
    path->capacities = series + SERIES_CAPACITIES;
    path->icu_capacity = path->capacities[ES_ICU_LIMIT];
    path->bed_capacity = path->capacities[ES_BED_LIMIT];
    path->outputs = series + state->first_output;
}

/* A series that the last path has too, as most capacities are, is kept once. */
static es_status keep_path(es_context *ctx, const es_daily *daily, const es_daily_path *path,
                           es_daily_paths *group)
{
    const size_t n_days = path->n_days, size = n_days * sizeof(double);
    const double **series = NULL;
    ES_PUSH(ctx, group->paths, group->n_paths, *path);
    es_daily_path *copy = &group->paths[group->n_paths - 1];
    const es_daily_path *last = copy > group->paths && copy[-1].n_days == n_days ? copy - 1 : NULL;
    ES_NEW(ctx, series, daily->state->n_series);
    for (size_t s = 0; s < daily->state->n_series; s++) {
        series[s] = last == NULL ? NULL : series_of(daily, last, s);
        if (series[s] == NULL || memcmp(series[s], series_of(daily, path, s), size) != 0)
            ES_COPY(ctx, series[s], series_of(daily, path, s), n_days);
    }
    ES_COPY(ctx, copy->stages, path->stages, n_days);
    es_daily_point(daily->state, series, copy);
    ES_ASSIGN(copy->scenario, es_copy(ctx, path->scenario));
    return ES_OK;
}

es_status es_daily_keep_all(es_context *ctx, es_daily *daily, es_daily_paths **by_group)
{
    *by_group = NULL;
    for (;;) {
        const es_daily_path *path = NULL;
        ES_TRY(es_daily_next(ctx, daily, &path));
        ES_RESERVE(ctx, *by_group, daily->n_groups);
        if (path == NULL)
            return ES_OK;
        ES_TRY(keep_path(ctx, daily, path, &(*by_group)[path->group]));
    }
}

size_t es_daily_first_staged(const es_daily_path *path)
{
    size_t day = 0;
    while (day < path->n_days && path->stages[day] == ES_NO_STAGE)
        day++;
    return day;
}

static void write_cell(const es_daily *daily, const es_daily_path *path, size_t day, size_t column,
                       es_writer *out)
{
    const struct es_daily_state *state = daily->state;
    const es_daily_group *group = &daily->groups[path->group];
    if (column == state->date)
        es_write_date(out, path->first + (es_date)day);
    if (column == state->days_left)
        es_write_number(out, (double)(path->n_days - 1 - day));
    if (column == state->stage)
        es_write_text(out,
                      path->stages[day] == ES_NO_STAGE ? "" : daily->stages[path->stages[day]]);
    if (column == state->key_columns[KEY_SCENARIO])
        es_write_text(out, path->scenario);
    if (column == state->key_columns[KEY_POLICY])
        es_write_text(out, group->policy);
    if (column == state->caveats || column == state->risk_from) {
        const char *note = column == state->caveats ? group->caveats : group->risk_from;
        es_write_text(out, note != NULL && day + 1 == path->n_days ? note : "");
    }
    for (size_t l = 0; l < daily->n_labels; l++)
        if (column == state->key_columns[KEY_LABELS + l])
            es_write_text(out, group->labels[l]);
    for (size_t s = 0; s < state->n_series; s++)
        if (column == state->series_columns[s])
            es_write_number(out, series_of(daily, path, s)[day]);
    for (size_t k = 0; column == state->constrained && k < state->constraints.count; k++)
        if (state->constrained_by[k] == path->constrained) {
            es_write_text(out, es_index_key(&state->constraints, k));
            break;
        }
}

static es_status day_row(es_sheet *sheet, const es_daily *daily, const es_daily_path *path,
                         size_t day)
{
    for (size_t c = 0; c < daily->header->n_columns; c++)
        if (es_sheet_column(sheet, "%s", daily->header->names[c]))
            write_cell(daily, path, day, c, sheet->out);
    return es_sheet_end_row(sheet);
}

es_status es_daily_write_header(es_context *ctx, const es_daily *daily, es_writer *out)
{
    return day_row(&(es_sheet){ctx, out, .naming = true}, daily, NULL, 0);
}

es_status es_daily_write_path(es_context *ctx, const es_daily *daily, const es_daily_path *path,
                              es_writer *out)
{
    es_sheet sheet = {ctx, out, .naming = false};
    for (size_t day = 0; day < path->n_days; day++)
        ES_TRY(day_row(&sheet, daily, path, day));
    return ES_OK;
}
