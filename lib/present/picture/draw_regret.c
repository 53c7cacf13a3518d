/* Regret future by future: as a cloud of points, or as a box for each strategy. */
#include "present/picture/kinds.h"
#include "present/picture/marks.h"

#include "epistage/statistics.h"

enum { MOST_COLOURED = 8 };

es_status es_draw_regret(es_context *ctx, es_subject *subject)
{
    const char *by = subject->options->by, *strategy = es_strategy_column(subject);
    es_variable x, y;
    es_groups strategies, panels;
    es_classes classes;
    ES_TRY(es_read_two_outcomes(ctx, subject, &x, &y));
    ES_TRY(es_group_by(ctx, subject, strategy, &strategies));
    if (by == NULL && subject->options->panel == NULL && strategies.count <= MOST_COLOURED)
        by = strategy;
    subject->figure->title = "Regret in each future";
    es_add_caption(subject->figure,
                   "Each point is one strategy in one future. Regret is how far it "
                   "falls short of the best strategy there.");
    ES_TRY(es_group_by(ctx, subject, subject->options->panel, &panels));
    ES_TRY(es_classify(ctx, subject, by, &classes));
    subject->figure->columns = panels.count > 4 ? 3 : 2;
    x.axis.shared = y.axis.shared = true;
    for (size_t p = 0; p < panels.count; p++) {
        es_panel *panel;
        ES_TRY(es_add_panel(subject->figure, panels.names[p], x.axis, y.axis, &panel));
        for (size_t c = 0; c < classes.groups.count; c++) {
            const es_style style =
                es_style_for_count(es_class_style(&classes, ES_POINTS, c), subject->table.n_rows);
            es_rows rows;
            ES_TRY(es_rows_within(ctx, panels.rows[p], &classes.groups, c, &rows));
            es_add_points(panel, classes.groups.names[c], style, &x, &y, rows);
        }
    }
    return ES_OK;
}

/* A box from the first to the third quartile, with the median, and whiskers to 5% and 95%. */
static void add_box_plot(es_panel *panel, double y, const double *sorted, size_t count,
                         es_colour colour)
{
    const double median = es_quantile(sorted, count, 0.5);
    es_add_layer(panel, "5% to 95%", (es_style){.shape = ES_LINE, .colour = ES_GREY});
    es_add_segment(panel, es_quantile(sorted, count, 0.05), y, es_quantile(sorted, count, 0.95), y);
    es_add_layer(panel, "middle half", (es_style){.shape = ES_BOXES, .colour = colour});
    es_add_box(panel, es_quantile(sorted, count, 0.25), es_quantile(sorted, count, 0.75), y - 0.3,
               y + 0.3);
    es_add_layer(panel, "median", (es_style){.shape = ES_LINE, .colour = ES_INK, .size = 2});
    es_add_segment(panel, median, y - 0.3, median, y + 0.3);
}

es_status es_draw_boxes(es_context *ctx, es_subject *subject)
{
    const char *by =
        subject->options->by != NULL ? subject->options->by : es_strategy_column(subject);
    es_names outcomes;
    es_groups groups;
    size_t marked;
    ES_TRY(es_outcome_columns(ctx, subject, &outcomes));
    ES_TRY(es_group_by(ctx, subject, by, &groups));
    ES_TRY(es_find_marked(ctx, subject, &marked));
    if (groups.count == 1)
        groups.names[0] = es_field(&subject->table.rows[0], by);
    subject->figure->title = es_figure_text(subject->figure, "Spread of outcomes by %s", by);
    subject->figure->columns = 2;
    for (size_t o = 0; o < outcomes.count; o++) {
        const es_axis names = {.scale = ES_NAMES, .names = groups.names, .n_names = groups.count};
        es_variable outcome;
        es_panel *panel;
        ES_TRY(es_read_numbers(ctx, subject, outcomes.items[o], &outcome));
        ES_TRY(es_add_panel(subject->figure, NULL, outcome.axis, names, &panel));
        for (size_t g = 0; g < groups.count; g++) {
            const bool single = marked != ES_NONE && groups.of_row[marked] == g;
            double *sorted;
            size_t count;
            ES_TRY(es_sorted_values(ctx, &outcome, groups.rows[g], &sorted, &count));
            add_box_plot(panel, (double)g, sorted, count, single ? 0xd55e00 : 0x8fb4d9);
        }
    }
    return ES_OK;
}
