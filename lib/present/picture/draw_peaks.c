/* The peak in intensive care against the days in the strictest stage. */
#include "present/picture/kinds.h"
#include "present/picture/runs.h"

#include <math.h>

enum { MOST_IN_LEGEND = 7, MOST_NOTES = 200 };

/* A path's load is its peak over its capacity, which gives that back if it is the same for all. */
static es_status add_capacity(es_context *ctx, const es_subject *subject, es_panel *panel,
                              const es_variable *peaks, const char *loads_name)
{
    double capacity = subject->options->capacity > 0 ? subject->options->capacity : NAN;
    if (isnan(capacity) && es_has_column(subject, loads_name)) {
        es_variable loads;
        ES_TRY(es_read_numbers(ctx, subject, loads_name, &loads));
        for (size_t r = 0; r < subject->table.n_rows; r++) {
            const double ratio = peaks->values[r] / loads.values[r];
            if (fabs(ratio - capacity) > 1e-6 * capacity)
                return ES_OK;
            capacity = isfinite(ratio) ? ratio : capacity;
        }
    }
    if (isnan(capacity))
        return ES_OK;
    es_add_layer(
        panel, es_figure_text(subject->figure, "capacity of %s", es_rounded_text(capacity, 6).text),
        ES_LIMIT_STYLE);
    es_add_segment(panel, -INFINITY, capacity, INFINITY, capacity);
    return ES_OK;
}

static es_status add_ranges(es_context *ctx, const es_subject *subject, es_panel *panel,
                            const es_variable *days, const char *peak)
{
    es_variable low, high;
    ES_TRY(es_read_statistic(ctx, subject, peak, "p05", &low));
    ES_TRY(es_read_statistic(ctx, subject, peak, "p95", &high));
    es_add_layer(panel, "90% of scenarios", (es_style){.shape = ES_LINE, .colour = ES_GREY});
    for (size_t r = 0; r < subject->table.n_rows; r++)
        es_add_segment(panel, days->values[r], low.values[r], days->values[r], high.values[r]);
    return ES_OK;
}

static es_status add_cases(es_context *ctx, const es_subject *subject, es_panel *panel,
                           const es_variable *days, const es_variable *peaks)
{
    es_groups cases;
    ES_TRY(es_group_rows(ctx, subject, es_case_columns(subject->table.header), &cases));
    for (size_t c = 0; c < cases.count; c++) {
        /* Labels beat a legend, in which "always blue" might be orange. */
        const bool many = cases.count > MOST_IN_LEGEND || cases.count == subject->table.n_rows;
        es_style style =
            es_style_for_count(es_group_style(ES_POINTS, many ? 0 : c), subject->table.n_rows);
        const es_rows rows = cases.rows[c];
        es_mark middle = {0};
        es_add_points(panel, many ? NULL : cases.names[c], style, days, peaks, rows);
        for (size_t i = 0; i < rows.count; i++) {
            middle.x += days->values[rows.items[i]] / (double)rows.count;
            middle.y += peaks->values[rows.items[i]] / (double)rows.count;
        }
        if (many && c < MOST_NOTES)
            es_add_note(panel, cases.names[c], ES_BESIDE, middle);
    }
    return ES_OK;
}

es_status es_draw_peaks(es_context *ctx, es_subject *subject)
{
    es_figure *figure = subject->figure;
    ES_TRY(es_take_summary(ctx, subject, es_write_by_scenario));
    const es_header *header = subject->table.header;
    const bool pooled = es_column(header, "scenarios") != ES_NONE;
    const char *suffix = pooled ? "_median" : "", *strictest = NULL;
    es_names stages;
    ES_TRY(es_match_columns(ctx, header, pooled ? "days_*_median" : "days_*", &stages));
    for (size_t s = 0; s < stages.count; s++)
        if (!es_name_matches(stages.items[s], "to_*_capacity"))
            strictest = stages.items[s];
    if (strictest == NULL)
        return ES_FAIL(ctx, "%s counts no days in any stage; draw it with --x and --y",
                       header->file);

    const es_limit *limits = es_model_or_standard(subject->model)->limits;
    const char *usual = limits[ES_ICU_LIMIT].output_name;
    if (*es_field(subject->table.rows, es_figure_text(figure, "peak_%s%s", usual, suffix)) == '\0')
        usual = limits[ES_BED_LIMIT].output_name;
    const char *census = es_chosen_series(subject, (es_names){&usual, 1}).items[0];
    const char *peak = es_figure_text(figure, "peak_%s", census);
    es_variable days, peaks;
    es_panel *panel;
    ES_TRY(es_read_numbers(ctx, subject, es_figure_text(figure, "days_%s%s", strictest, suffix),
                           &days));
    ES_TRY(es_read_numbers(ctx, subject, es_figure_text(figure, "%s%s", peak, suffix), &peaks));
    days.axis.title = es_figure_text(figure, "Days in %s", strictest);
    peaks.axis = es_series_axis(subject, census);
    peaks.axis.title = es_figure_text(figure, "Peak: %s", peaks.axis.title);
    figure->title = es_figure_text(figure, "Peak demand against days in %s", strictest);
    es_add_caption(figure,
                   pooled ? "Each point is a policy's median." : "Each point is a scenario.");
    ES_TRY(es_add_panel(figure, NULL, days.axis, peaks.axis, &panel));
    if (pooled)
        ES_TRY(add_ranges(ctx, subject, panel, &days, peak));
    ES_TRY(add_cases(ctx, subject, panel, &days, &peaks));
    const es_limit *limit = es_limit_on(subject->model, census);
    return add_capacity(ctx, subject, panel, &peaks,
                        es_figure_text(figure, "load_%s", limit != NULL ? limit->name : census));
}
