/* Parallel coordinates: an upright axis for each outcome, and a line across them for each row. */
#include "present/picture/kinds.h"
#include "present/picture/marks.h"

#include <math.h>

enum { MOST_AXES = 10 };

/* Draws the axis, and turns the values into heights on it, from 0 to 1. */
static es_status add_axis(es_context *ctx, es_panel *panel, double x, es_variable *outcome,
                          es_rows all)
{
    double *sorted;
    size_t count;
    ES_TRY(es_sorted_values(ctx, outcome, all, &sorted, &count));
    const double low = sorted[0], high = sorted[count > 0 ? count - 1 : 0];
    for (size_t r = 0; r < all.count; r++) {
        const double value = outcome->values[r];
        outcome->values[r] = !isfinite(value) ? NAN
                             : high > low     ? (value - low) / (high - low)
                                              : 0.5;
    }
    es_add_segment(panel, x, 0, x, 1);
    for (int end = 0; end < 2 && count > 0; end++)
        es_add_note(panel,
                    es_figure_text(panel->figure, "%s", es_rounded_text(end ? high : low, 3).text),
                    ES_CENTRED, (es_mark){.x = x, .y = end ? 1.05 : -0.05});
    return ES_OK;
}

static void add_row(es_panel *panel, const es_variable *outcomes, size_t count, size_t row)
{
    for (size_t o = 0; o < count; o++)
        es_add_point(panel, (double)o, outcomes[o].values[row]);
    es_add_gap(panel);
}

static es_status add_rows(es_context *ctx, const es_subject *subject, es_panel *panel,
                          const es_variable *outcomes, size_t count)
{
    const es_table *table = &subject->table;
    const size_t dominated =
        subject->options->by == NULL ? es_column(table->header, "dominated") : ES_NONE;
    es_classes classes;
    ES_TRY(es_classify(ctx, subject, subject->options->by, &classes));
    es_add_layer(panel, "dominated", (es_style){.shape = ES_LINE, .colour = ES_GREY, .fade = 0.6});
    for (size_t r = 0; r < table->n_rows; r++)
        if (es_equal(es_cell(&table->rows[r], dominated), "1"))
            add_row(panel, outcomes, count, r);
    for (size_t c = 0; c < classes.groups.count; c++) {
        es_add_layer(panel, dominated != ES_NONE ? "on the Pareto front" : classes.groups.names[c],
                     es_class_style(&classes, ES_LINE, c));
        for (size_t r = 0; r < table->n_rows; r++)
            if (classes.groups.of_row[r] == c &&
                !es_equal(es_cell(&table->rows[r], dominated), "1"))
                add_row(panel, outcomes, count, r);
    }
    return ES_OK;
}

es_status es_draw_parallel(es_context *ctx, es_subject *subject)
{
    es_names names;
    es_variable *outcomes;
    const char **titles;
    es_panel *panel;
    size_t marked;
    ES_TRY(es_outcome_columns(ctx, subject, &names));
    if (names.count < 2 || names.count > MOST_AXES)
        return ES_FAIL(ctx,
                       "parallel coordinates need from 2 to %d columns, not %zu; name them with "
                       "--series",
                       MOST_AXES, names.count);
    ES_TRY(es_find_marked(ctx, subject, &marked));
    ES_NEW(ctx, outcomes, names.count);
    ES_NEW(ctx, titles, names.count);
    subject->figure->title = "Strategies across outcomes";
    es_add_caption(subject->figure,
                   "Each line is a strategy. Each axis runs from its least value, at "
                   "the bottom, to its greatest.");
    ES_TRY(es_add_panel(subject->figure, NULL,
                        (es_axis){.scale = ES_NAMES, .names = titles, .n_names = names.count},
                        (es_axis){.fixed = true, .low = -0.1, .high = 1.1}, &panel));
    es_add_layer(panel, NULL, (es_style){.shape = ES_LINE, .colour = ES_GREY});
    for (size_t o = 0; o < names.count; o++) {
        ES_TRY(es_read_numbers(ctx, subject, names.items[o], &outcomes[o]));
        titles[o] = outcomes[o].axis.title;
        ES_TRY(add_axis(ctx, panel, (double)o, &outcomes[o], subject->all));
    }
    ES_TRY(add_rows(ctx, subject, panel, outcomes, names.count));
    if (marked != ES_NONE) {
        es_add_layer(panel, subject->options->mark,
                     (es_style){.shape = ES_LINE, .colour = ES_RUST, .size = 3.5, .pattern = 4});
        add_row(panel, outcomes, names.count, marked);
    }
    return ES_OK;
}
