/* The parameters that differ from row to row: one at a time, or in pairs. */
#include "present/picture/kinds.h"
#include "present/picture/marks.h"

#include <math.h>

enum { MOST_HISTOGRAMS = 24, MOST_PAIRED = 5, MOST_NAMED_PAIRED = 7 };

static bool is_parameter(const es_subject *subject, const char *name)
{
    static const char *const ours[] = {"scenario",   "seed",        "run_seed",  "draws",
                                       "filter_ess", "state",       "model",     "policy",
                                       "rank",       "model_stamp", "mean_cost", "p_over_capacity",
                                       "violations", "scenarios"};
    if (subject->model != NULL && es_model_parameter(subject->model, name) != ES_NONE)
        return true;
    return es_find_name(ours, ES_COUNT(ours), name) == ES_NONE && !es_name_matches(name, "se_*") &&
           !es_name_matches(name, "p_over_capacity_*") && !es_name_matches(name, "abc_*");
}

static bool differs(const es_variable *variable, size_t n_rows)
{
    double seen = NAN;
    for (size_t r = 0; r < n_rows; r++) {
        const double value = variable->values[r];
        if (isfinite(value) && !isnan(seen) && value != seen)
            return variable->axis.scale != ES_NAMES;
        seen = isfinite(value) ? value : seen;
    }
    return false;
}

static es_status read_parameters(es_context *ctx, const es_subject *subject, size_t most,
                                 es_variable **variables, size_t *count)
{
    const es_header *header = subject->table.header;
    const bool named = subject->options->n_series > 0;
    const es_names names =
        es_chosen_series(subject, (es_names){(const char **)header->names, header->n_columns});
    *variables = NULL;
    *count = 0;
    for (size_t i = 0; i < names.count; i++) {
        es_variable variable;
        if (!named && !is_parameter(subject, names.items[i]))
            continue;
        ES_TRY(
            (named ? es_read_numbers : es_read_variable)(ctx, subject, names.items[i], &variable));
        if (named || differs(&variable, subject->table.n_rows))
            ES_PUSH(ctx, *variables, *count, variable);
    }
    if (*count == 0)
        return ES_FAIL(ctx, "%s: no parameter differs from row to row; name columns with --series",
                       header->file);
    if (!named && *count > most) {
        es_add_caption(subject->figure,
                       es_figure_text(subject->figure, "The first %zu of %zu columns that vary.",
                                      most, *count));
        es_note(ctx, "drawing %zu of %zu columns; choose others with --series", most, *count);
        *count = most;
    }
    return ES_OK;
}

/* Bars of equal width over the values. */
static es_status add_histogram(es_context *ctx, es_subject *subject, const es_variable *variable)
{
    const bool scenarios = es_has_column(subject, "scenario");
    const es_axis counts = {
        .title = scenarios ? "Scenarios" : "Rows", .scale = ES_WHOLE_NUMBERS, .from_zero = true};
    es_panel *panel;
    double *sorted;
    size_t count;
    ES_TRY(es_sorted_values(ctx, variable, subject->all, &sorted, &count));
    ES_TRY(es_add_panel(subject->figure, NULL, variable->axis, counts, &panel));
    es_add_layer(panel, NULL, (es_style){.shape = ES_BOXES, .colour = ES_NAVY, .fade = 0.3});
    if (count == 0)
        return ES_OK;
    const double range = sorted[count - 1] - sorted[0];
    double bins = fmin(fmax(ceil(2 * cbrt((double)count)), 5), 40);
    double start = sorted[0], width = range > 0 ? range / bins : fmax(fabs(start) / 100, 1e-9);
    /* Bins that held unequal numbers of whole values would show teeth that are not there. */
    if (panel->x.scale == ES_WHOLE_NUMBERS || panel->x.scale == ES_DATES) {
        width = ceil((range + 1) / bins);
        start -= 0.5;
    }
    size_t next = 0;
    for (int bin = 1; next < count; bin++) {
        const size_t from = next;
        const double end = start + bin * width;
        while (next < count && (sorted[next] < end || bin >= bins))
            next++;
        if (next > from)
            es_add_box(panel, end - 0.96 * width, end - 0.04 * width, 0, (double)(next - from));
    }
    return ES_OK;
}

es_status es_draw_histograms(es_context *ctx, es_subject *subject)
{
    es_variable *variables;
    size_t count;
    ES_TRY(read_parameters(ctx, subject, MOST_HISTOGRAMS, &variables, &count));
    subject->figure->title = es_figure_text(subject->figure, "Parameters of %s accepted draws",
                                            es_rounded_text((double)subject->table.n_rows, 1).text);
    subject->figure->columns = count == 4 ? 2 : 3;
    for (size_t i = 0; i < count; i++)
        ES_TRY(add_histogram(ctx, subject, &variables[i]));
    return ES_OK;
}

static void add_pair(es_panel *panel, const es_classes *classes, const es_variable *x,
                     const es_variable *y)
{
    for (size_t c = 0; c < classes->groups.count; c++) {
        es_style style = es_class_style(classes, ES_POINTS, c);
        style.size = 0.35;
        style.fade = 0.4;
        es_add_points(panel, classes->groups.names[c], style, x, y, classes->groups.rows[c]);
    }
}

es_status es_draw_pairs(es_context *ctx, es_subject *subject)
{
    es_figure *figure = subject->figure;
    es_variable *variables;
    es_classes classes;
    size_t count;
    ES_TRY(read_parameters(ctx, subject, MOST_PAIRED, &variables, &count));
    ES_TRY(es_classify(ctx, subject, subject->options->by, &classes));
    if (count < 2 || count > MOST_NAMED_PAIRED)
        return ES_FAIL(ctx, "pairs need from 2 to %d columns, not %zu; name them with --series",
                       MOST_NAMED_PAIRED, count);
    figure->title = es_figure_text(figure, "Pairs of parameters in %s accepted draws",
                                   es_rounded_text((double)subject->table.n_rows, 1).text);
    figure->columns = count - 1;
    figure->keep_columns = true;
    for (size_t row = 1; row < count; row++)
        for (size_t column = 0; column + 1 < count; column++) {
            es_panel *panel;
            ES_TRY(es_add_panel(figure, NULL, variables[column].axis, variables[row].axis, &panel));
            panel->x.title = variables[column].name;
            panel->y.title = variables[row].name;
            if (column < row)
                add_pair(panel, &classes, &variables[column], &variables[row]);
        }
    return ES_OK;
}
