#include "present/picture/subject.h"

#include "epistage/statistics.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const struct {
    const char *pattern, *title;
} titles[] = {
    {"admissions", "Admissions (patients per day)"},
    {"hospitalized", "In hospital (patients)"},
    {"icu", "In intensive care (patients)"},
    {"ward", "On general wards (patients)"},
    {"deaths", "Deaths (people)"},
    {"mean_cost", "Mean cost of restrictions (cost units)"},
    {"p_over_capacity", "Chance of passing capacity"},
    {"p_over_icu", "Chance of passing ICU capacity"},
    {"p_over_beds", "Chance of passing bed capacity"},
    {"peak_icu_median", "Median peak in intensive care (patients)"},
    {"sse", "Sum of squared errors"},
    {"r2", "R squared"},
};

static const char *with_unit(es_figure *figure, const char *title, const char *unit)
{
    return unit == NULL || *unit == '\0' ? title : es_figure_text(figure, "%s (%s)", title, unit);
}

bool es_has_column(const es_subject *subject, const char *name)
{
    return es_column(subject->table.header, name) != ES_NONE;
}

const char *es_column_title(const es_subject *subject, const char *name)
{
    const es_model *model = subject->model;
    size_t found = es_own_output(model, name);
    if (found != ES_NONE) {
        const es_output *output = &model->outputs[found];
        return with_unit(subject->figure, *output->title != '\0' ? output->title : name,
                         output->unit);
    }
    found = model == NULL ? ES_NONE : es_model_parameter(model, name);
    if (found != ES_NONE)
        return with_unit(subject->figure, name, model->parameters[found].unit);
    for (size_t i = 0; i < ES_COUNT(titles); i++)
        if (es_name_matches(name, titles[i].pattern))
            return titles[i].title;
    if (es_name_matches(name, "cumulative_*"))
        return es_figure_text(subject->figure, "Running total of %s",
                              es_after(name, "cumulative_"));
    if (es_name_matches(name, "*_regret"))
        return es_figure_text(subject->figure, "Regret in %.*s",
                              (int)(strlen(name) - strlen("_regret")), name);
    return name;
}

/* *odd_row is the first that is neither missing nor of the column's scale, or ES_NONE. */
static es_status read_cells(es_context *ctx, const es_subject *subject, const char *name,
                            es_variable *variable, size_t *odd_row)
{
    const es_table *table = &subject->table;
    size_t column, numbers = 0, dates = 0;
    bool whole = true, shares = es_name_matches(name, "p_*");
    ES_TRY(es_need_column(ctx, table->header, name, &column));
    *variable = (es_variable){.name = name, .axis.title = es_column_title(subject, name)};
    ES_NEW(ctx, variable->values, table->n_rows);
    *odd_row = ES_NONE;
    for (size_t r = 0; r < table->n_rows && *odd_row == ES_NONE; r++) {
        const char *text;
        double value = NAN;
        es_date date;
        ES_TRY(es_cell_plain(ctx, &table->rows[r], column, &text));
        if (es_same_name(text, "never"))
            value = INFINITY;
        else if (dates == 0 && es_parse_number(text, &value))
            numbers++;
        else if (numbers == 0 && es_parse_date(text, &date)) {
            value = date;
            dates++;
        } else if (*text != '\0')
            *odd_row = r;
        whole = whole && (isnan(value) || value == floor(value));
        shares = shares && !(value < 0 || value > 1);
        variable->values[r] = value;
    }
    variable->axis.scale = dates > 0 ? ES_DATES
                           : shares  ? ES_SHARES
                           : whole   ? ES_WHOLE_NUMBERS
                                     : ES_NUMBERS;
    if (dates > 0 && es_same_name(name, "date"))
        variable->axis.title = NULL;
    return ES_OK;
}

es_status es_read_numbers(es_context *ctx, const es_subject *subject, const char *name,
                          es_variable *variable)
{
    size_t odd;
    ES_TRY(read_cells(ctx, subject, name, variable, &odd));
    if (odd == ES_NONE)
        return ES_OK;
    const es_row *row = &subject->table.rows[odd];
    const size_t column = es_column(row->header, name);
    return ES_FAIL_CELL(ctx, row, column, "'%.60s' is not a %s; correct it or leave it empty",
                        es_cell(row, column), variable->axis.scale == ES_DATES ? "date" : "number");
}

es_status es_read_statistic(es_context *ctx, const es_subject *subject, const char *stem,
                            const char *ending, es_variable *variable)
{
    return es_read_numbers(ctx, subject, es_figure_text(subject->figure, "%s_%s", stem, ending),
                           variable);
}

es_status es_read_interval(es_context *ctx, const es_subject *subject, const char *name,
                           es_variable *low, es_variable *high)
{
    *low = *high = (es_variable){0};
    if (!es_has_column(subject, es_figure_text(subject->figure, "%s_lo", name)) ||
        !es_has_column(subject, es_figure_text(subject->figure, "%s_hi", name)))
        return ES_OK;
    ES_TRY(es_read_statistic(ctx, subject, name, "lo", low));
    return es_read_statistic(ctx, subject, name, "hi", high);
}

es_status es_read_variable(es_context *ctx, const es_subject *subject, const char *name,
                           es_variable *variable)
{
    const es_table *table = &subject->table;
    const size_t column = es_column(table->header, name);
    size_t odd;
    ES_TRY(read_cells(ctx, subject, name, variable, &odd));
    if (odd == ES_NONE)
        return ES_OK;
    es_index seen = {0};
    const char **names = NULL;
    size_t count = 0;
    for (size_t r = 0; r < table->n_rows; r++) {
        const char *text = es_cell(&table->rows[r], column);
        size_t number;
        ES_TRY(es_index_add_text(ctx, &seen, text, &number));
        if (number == count)
            ES_PUSH(ctx, names, count, text);
        variable->values[r] = (double)number;
    }
    variable->axis = (es_axis){
        .title = variable->axis.title, .scale = ES_NAMES, .names = names, .n_names = count};
    return ES_OK;
}

es_status es_read_dates(es_context *ctx, const es_subject *subject, es_variable *dates)
{
    const es_table *table = &subject->table;
    size_t column;
    ES_TRY(es_need_column(ctx, table->header, "date", &column));
    *dates = (es_variable){.name = "date", .axis = {.scale = ES_DATES}};
    ES_NEW(ctx, dates->values, table->n_rows);
    for (size_t r = 0; r < table->n_rows; r++) {
        es_date date;
        ES_TRY(es_cell_date(ctx, &table->rows[r], column, &date));
        dates->values[r] = date;
    }
    return ES_OK;
}

es_status es_match_columns(es_context *ctx, const es_header *header, const char *pattern,
                           es_names *stems)
{
    *stems = (es_names){0};
    for (size_t c = 0; c < header->n_columns; c++) {
        const char *name = header->names[c], *stem;
        if (!es_name_matches(name, pattern))
            continue;
        ES_ASSIGN(stem,
                  es_copy_n(ctx, name + strcspn(pattern, "*"), strlen(name) + 1 - strlen(pattern)));
        ES_PUSH(ctx, stems->items, stems->count, stem);
    }
    return ES_OK;
}

es_names es_chosen_series(const es_subject *subject, es_names usual)
{
    const es_picture_options *options = subject->options;
    return options->n_series > 0 ? (es_names){(const char **)options->series, options->n_series}
                                 : usual;
}

es_status es_choose_among(es_context *ctx, const es_subject *subject, es_names all, es_names usual,
                          es_names *series)
{
    const char *known;
    ES_ASSIGN(known, es_join(ctx, all.items, all.count, ", "));
    *series = es_chosen_series(subject, usual);
    for (size_t s = 0; s < series->count; s++)
        if (es_find_name(all.items, all.count, series->items[s]) == ES_NONE)
            return ES_FAIL(ctx, "there is no series '%s' to draw; use %s", series->items[s], known);
    return ES_OK;
}

es_names es_columns_before(const es_header *header, const char *pattern)
{
    size_t count = 0;
    while (count < header->n_columns && !es_name_matches(header->names[count], pattern))
        count++;
    return (es_names){(const char **)header->names, count};
}

es_status es_sorted_values(es_context *ctx, const es_variable *variable, es_rows rows,
                           double **sorted, size_t *count)
{
    ES_NEW(ctx, *sorted, rows.count);
    *count = 0;
    for (size_t i = 0; i < rows.count; i++)
        if (isfinite(variable->values[rows.items[i]]))
            (*sorted)[(*count)++] = variable->values[rows.items[i]];
    es_sort(*sorted, *count);
    return ES_OK;
}

typedef struct {
    double x, y;
    size_t row;
} point;

static int by_x_then_y(const void *a, const void *b)
{
    const point *p = a, *q = b;
    return p->x != q->x   ? ES_COMPARE(p->x, q->x)
           : p->y != q->y ? ES_COMPARE(p->y, q->y)
                          : ES_COMPARE(p->row, q->row);
}

es_status es_sorted_rows(es_context *ctx, const es_variable *x, const es_variable *y, es_rows rows,
                         es_rows *sorted)
{
    point *points;
    size_t count = 0;
    ES_NEW(ctx, points, rows.count);
    for (size_t i = 0; i < rows.count; i++) {
        points[count] = (point){x->values[rows.items[i]], y->values[rows.items[i]], rows.items[i]};
        count += isfinite(points[count].x + points[count].y) != 0;
    }
    qsort(points, count, sizeof *points, by_x_then_y);
    *sorted = (es_rows){0};
    for (size_t i = 0; i < count; i++)
        ES_PUSH(ctx, sorted->items, sorted->count, points[i].row);
    return ES_OK;
}
