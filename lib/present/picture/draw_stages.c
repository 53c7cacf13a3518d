/* The indicator against its thresholds, and beneath it the stage in force each day. */
#include "present/picture/kinds.h"
#include "present/picture/thresholds.h"

#include <math.h>

/* The mildest stage has no threshold column, so it is the model's or the one that is left over. */
static const char *mildest_stage(const es_subject *subject, es_names others)
{
    const size_t column = es_column(subject->table.header, "stage");
    for (size_t r = 0; r < subject->table.n_rows; r++) {
        const char *stage = es_cell(&subject->table.rows[r], column);
        if (*stage != '\0' && es_find_name(others.items, others.count, stage) == ES_NONE)
            return stage;
    }
    return subject->model != NULL ? subject->model->stages[0] : "mildest";
}

static es_status read_levels(es_context *ctx, const es_subject *subject, const es_variable *dates,
                             es_thresholds *thresholds, size_t stage)
{
    es_variable levels;
    ES_TRY(es_read_statistic(ctx, subject, "threshold", thresholds->names[stage], &levels));
    ES_NEW(ctx, thresholds->levels[stage], thresholds->n_days);
    for (size_t d = 0, r = 0; d < thresholds->n_days; d++) {
        r += r + 1 < subject->table.n_rows && dates->values[r + 1] <= thresholds->first + (double)d;
        thresholds->levels[stage][d] = isnan(levels.values[r]) ? INFINITY : levels.values[r];
    }
    return ES_OK;
}

static es_status read_thresholds(es_context *ctx, const es_subject *subject,
                                 const es_variable *dates, es_thresholds *thresholds)
{
    const es_table *table = &subject->table;
    es_groups all;
    ES_TRY(es_group_by(ctx, subject, NULL, &all));
    ES_TRY(es_need_rising(ctx, subject, dates, &all));
    es_names stricter;
    ES_TRY(es_match_columns(ctx, table->header, "threshold_*", &stricter));
    *thresholds = (es_thresholds){
        .first = (es_date)dates->values[0],
        .n_days = (size_t)(dates->values[table->n_rows - 1] - dates->values[0]) + 1};
    ES_NEW(ctx, thresholds->levels, stricter.count + 1);
    ES_PUSH(ctx, thresholds->names, thresholds->n_stages, mildest_stage(subject, stricter));
    for (size_t s = 0; s < stricter.count; s++) {
        ES_PUSH(ctx, thresholds->names, thresholds->n_stages, stricter.items[s]);
        ES_TRY(read_levels(ctx, subject, dates, thresholds, s + 1));
    }
    return ES_OK;
}

static es_status add_stage_panel(es_context *ctx, es_subject *subject, const es_variable *dates,
                                 const es_thresholds *thresholds)
{
    const es_table *table = &subject->table;
    const size_t n_stages = thresholds->n_stages, column = es_column(table->header, "stage");
    const char **strictest_first;
    es_panel *panel;
    ES_NEW(ctx, strictest_first, n_stages);
    ES_TRY(es_add_panel(subject->figure, NULL, ES_DATE_AXIS,
                        (es_axis){.title = "Stage in force",
                                  .scale = ES_NAMES,
                                  .names = strictest_first,
                                  .n_names = n_stages},
                        &panel));
    for (size_t s = 0; s < n_stages; s++) {
        const char *name = thresholds->names[s];
        const double y = (double)(n_stages - 1 - s);
        strictest_first[n_stages - 1 - s] = name;
        es_add_layer(
            panel, NULL,
            (es_style){.shape = ES_BOXES, .colour = es_stage_colour(name, s, n_stages, false)});
        for (size_t r = 0, end = 0; r < table->n_rows; r = end + (end == r)) {
            for (end = r;
                 end < table->n_rows && es_same_name(es_cell(&table->rows[end], column), name);)
                end++;
            if (end > r)
                es_add_box(panel, dates->values[r] - 0.5, dates->values[end - 1] + 0.5, y - 0.4,
                           y + 0.4);
        }
    }
    return ES_OK;
}

es_status es_draw_stages(es_context *ctx, es_subject *subject)
{
    es_variable dates, indicator;
    es_thresholds thresholds;
    es_panel *panel;
    ES_TRY(es_read_dates(ctx, subject, &dates));
    ES_TRY(es_read_numbers(ctx, subject, "indicator", &indicator));
    ES_TRY(read_thresholds(ctx, subject, &dates, &thresholds));
    subject->figure->title = "The indicator and the stage";
    es_add_caption(subject->figure, "Bands show the stage that the indicator calls for. Holds and "
                                    "guards can keep another in force.");
    ES_TRY(es_add_panel(subject->figure, NULL, ES_DATE_AXIS, es_series_axis(subject, "indicator"),
                        &panel));
    panel->y.title = "Indicator (rolling mean of the watched count)";
    es_add_threshold_bands(panel, &thresholds);
    es_add_points(panel, "indicator", (es_style){.shape = ES_LINE, .colour = ES_NAVY, .size = 2.2},
                  &dates, &indicator, subject->all);
    return add_stage_panel(ctx, subject, &dates, &thresholds);
}
