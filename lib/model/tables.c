/* Tables of values: the calendar, and files whose columns are parameters. */
#include "model/loader.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define MAX_SERIES_DAYS 20000000 /* in all of a table's series */

typedef struct {
    size_t parameter;
    es_stratum stratum;
} series_key;

typedef struct {
    size_t series;
    es_date from, until;
    double value;
    const es_row *row;
} stretch;

/* Dated values, gathered before they are laid out by day. */
typedef struct {
    es_index keys;
    stretch *stretches;
    size_t count;
} timeline;

typedef enum { CALENDAR, ON_THE_DAY, UNTIL_THE_NEXT } timing;

es_status es_column_parameter(es_loader *loader, const es_header *header, size_t column,
                              const char *name, size_t *parameter)
{
    *parameter = es_model_parameter(loader->model, name);
    if (*parameter == ES_NONE)
        ES_TRY_AT(loader->ctx, es_need_parameter(loader, name, parameter), "%s, column %zu",
                  header->file, column + 1);
    loader->definitions->quantities[*parameter].is_column = true;
    return ES_OK;
}

static es_status add_stretch(es_context *ctx, timeline *line, size_t parameter,
                             const es_stratum *stratum, stretch item)
{
    series_key key;
    memset(&key, 0, sizeof key);
    key.parameter = parameter;
    key.stratum = *stratum;
    ES_TRY(es_index_add(ctx, &line->keys, &key, sizeof key, &item.series));
    ES_PUSH(ctx, line->stretches, line->count, item);
    return ES_OK;
}

static int by_series_and_date(const void *left, const void *right)
{
    const stretch *a = left, *b = right;
    if (a->series != b->series)
        return ES_COMPARE(a->series, b->series);
    return a->from != b->from ? ES_COMPARE(a->from, b->from)
                              : ES_COMPARE(a->row->line, b->row->line);
}

/* The series has one day more at each end. NaN lets the parameter's earlier value show through. */
static es_status lay_out(es_context *ctx, const stretch *items, size_t count, timing when,
                         es_timeline *series)
{
    const es_date first = items[0].from - 1;
    es_date last = first;
    double *values;
    for (size_t i = 0; i < count; i++)
        last = ES_MAX(last, items[i].until + 1);
    const size_t days = (size_t)(last - first) + 1;
    ES_NEW(ctx, values, days);
    for (size_t day = 0; day < days; day++)
        values[day] = when == CALENDAR ? 0 : NAN;
    for (size_t i = 0; i < count; i++) {
        if (when != CALENDAR && i > 0 && items[i].from == items[i - 1].from)
            return ES_FAIL_CELL(ctx, items[i].row, ES_NONE,
                                "line %zu has the same date and strata; keep one",
                                items[i - 1].row->line);
        es_date until = items[i].until;
        if (when == UNTIL_THE_NEXT)
            until = i + 1 < count ? items[i + 1].from : last;
        for (es_date day = items[i].from; day <= until; day++)
            values[day - first] = items[i].value;
    }
    *series = (es_timeline){first, values, days};
    return ES_OK;
}

static es_status add_series(es_loader *loader, timeline *line, timing when)
{
    es_definitions *d = loader->definitions;
    size_t days = 0;
    if (line->count > 0)
        qsort(line->stretches, line->count, sizeof *line->stretches, by_series_and_date);
    for (size_t start = 0, end = 0; start < line->count; start = end) {
        const stretch *items = &line->stretches[start];
        series_key key;
        es_timeline series;
        while (end < line->count && line->stretches[end].series == items->series)
            end++;
        ES_TRY(lay_out(loader->ctx, items, end - start, when, &series));
        days += series.count;
        if (days > MAX_SERIES_DAYS)
            return ES_FAIL(loader->ctx, "%s: its series span over %d days in all; check the dates",
                           items->row->header->file, MAX_SERIES_DAYS);
        memcpy(&key, es_index_key(&line->keys, items->series), sizeof key);
        ES_TRY(es_add_rule(loader, key.parameter,
                           (es_rule){.stratum = key.stratum, .series = d->n_series}));
        ES_PUSH(loader->ctx, d->series, d->n_series, series);
    }
    return ES_OK;
}

es_status es_load_calendar(es_loader *loader, size_t layer)
{
    es_context *ctx = loader->ctx;
    es_table table;
    timeline line = {0};
    if (layer != es_last_layer_with(loader, "calendar.csv"))
        return ES_OK;
    ES_TRY(es_layer_table(loader, layer, "calendar.csv", "!name,!from,until", &table));
    const size_t until = es_column(table.header, "until");
    for (size_t r = 0; r < table.n_rows; r++) {
        const es_row *row = &table.rows[r];
        stretch item = {.value = 1, .row = row};
        /* An unknown name would be a calendar that nothing reads. */
        const size_t parameter = es_model_parameter(loader->model, es_field(row, "name"));
        if (parameter == ES_NONE)
            return ES_FAIL_CELL(ctx, row, es_column(table.header, "name"),
                                "'%s' is not a parameter; correct it, or give it the value 0 in "
                                "parameters.csv",
                                es_field(row, "name"));
        ES_TRY(es_cell_date(ctx, row, es_column(table.header, "from"), &item.from));
        item.until = item.from;
        if (*es_cell(row, until) != '\0')
            ES_TRY(es_cell_date(ctx, row, until, &item.until));
        if (item.until < item.from)
            return ES_FAIL_CELL(ctx, row, until, "it ends before it starts; swap the dates");
        es_field_text(row, "source", &loader->parameters[parameter].source);
        ES_TRY(add_stretch(ctx, &line, parameter, &(es_stratum){0}, item));
    }
    return add_series(loader, &line, CALENDAR);
}

static es_status read_column(es_loader *loader, const es_table *table, const es_matrix *matrix,
                             size_t column, size_t parameter, size_t dates, timeline *line)
{
    es_context *ctx = loader->ctx;
    es_index seen = {0};
    for (size_t r = 0; r < table->n_rows; r++) {
        const es_row *row = &table->rows[r];
        es_rule rule = {0};
        ES_TRY(es_row_stratum(loader, row, &rule.stratum));
        if (matrix->name != NULL)
            ES_TRY(es_matrix_stratum(loader, matrix, table, r, column, &rule.stratum));
        es_field_text(row, "source", &loader->parameters[parameter].source);
        if (es_cell_is_missing(row, column))
            return ES_FAIL_CELL(ctx, row, column, "the value is missing; fill it in");
        if (dates != ES_NONE) {
            stretch item = {.row = row};
            ES_TRY(es_cell_date(ctx, row, dates, &item.from));
            ES_TRY(es_cell_number(ctx, row, column, &item.value));
            item.until = item.from;
            ES_TRY(add_stretch(ctx, line, parameter, &rule.stratum, item));
            continue;
        }
        size_t first;
        ES_TRY(es_index_add(ctx, &seen, &rule.stratum, sizeof rule.stratum, &first));
        if (first < r)
            return ES_FAIL_CELL(ctx, row, ES_NONE, "line %zu has the same strata; keep one",
                                table->rows[first].line);
        ES_TRY(es_cell_formula(ctx, row, column, &rule.value));
        ES_TRY(es_add_rule(loader, parameter, rule));
    }
    return ES_OK;
}

es_status es_load_table(es_loader *loader, size_t layer, const char *file)
{
    es_table table;
    es_matrix matrix;
    timeline line = {0};
    if (layer != es_last_layer_with(loader, file))
        return ES_OK;
    ES_TRY(es_layer_table(loader, layer, file, NULL, &table));
    ES_TRY(es_find_matrix(loader, &table, file, &matrix));
    const size_t on = es_column(table.header, "date");
    const size_t from = es_column(table.header, "from");
    const size_t dates = on != ES_NONE || from == matrix.labels ? on : from;
    for (size_t c = 0; c < table.header->n_columns; c++) {
        const char *name = table.header->names[c];
        size_t p;
        if (c == dates || c == matrix.labels || es_is_remark(name) ||
            es_find_axis(&loader->definitions->strata, name) != ES_NONE)
            continue;
        ES_TRY(es_column_parameter(loader, table.header, c, matrix.name ? matrix.name : name, &p));
        loader->definitions->quantities[p].is_contacts |= es_equal(file, "contacts.csv");
        ES_TRY(read_column(loader, &table, &matrix, c, p, dates, &line));
    }
    return add_series(loader, &line, on != ES_NONE ? ON_THE_DAY : UNTIL_THE_NEXT);
}
