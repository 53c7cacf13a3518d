/* Days until capacity is passed, for each case, with those that never pass it set apart. */
#include "present/picture/kinds.h"
#include "present/picture/runs.h"

#include <math.h>

typedef struct {
    es_variable low, median, high, never;
    bool wide; /* the ends hold 95% of the scenarios, not 90% */
} waits;

static es_status read_waits(es_context *ctx, const es_subject *subject, const char *limit, waits *w)
{
    const char *stem = es_figure_text(subject->figure, "days_to_%s_capacity", limit);
    w->wide = es_has_column(subject, es_figure_text(subject->figure, "%s_p975", stem));
    ES_TRY(es_read_statistic(ctx, subject, stem, "median", &w->median));
    ES_TRY(es_read_statistic(ctx, subject, stem, w->wide ? "p025" : "p05", &w->low));
    ES_TRY(es_read_statistic(ctx, subject, stem, w->wide ? "p975" : "p95", &w->high));
    return es_read_statistic(ctx, subject, "p_never_over", limit, &w->never);
}

static es_status add_limit(es_subject *subject, const char *limit, const waits *w, es_axis cases)
{
    const es_model *model = es_model_or_standard(subject->model);
    const char *whose = limit;
    for (size_t l = 0; l < model->n_limits; l++)
        if (es_same_name(limit, model->limits[l].name))
            whose = l == ES_BED_LIMIT ? "bed" : model->limits[l].title;
    es_figure *figure = subject->figure;
    const es_axis days = {.title =
                              es_figure_text(figure, "Days until %s capacity is passed", whose),
                          .scale = ES_WHOLE_NUMBERS,
                          .from_zero = true,
                          .ends_in_never = true};
    const char *share = es_figure_text(figure, "Scenarios that never pass %s capacity", whose);
    es_panel *panel;
    ES_TRY(es_add_panel(figure, NULL, days, cases, &panel));
    es_add_layer(panel, w->wide ? "95% of scenarios" : "90% of scenarios",
                 (es_style){.shape = ES_LINE, .colour = ES_GREY, .size = 2});
    for (size_t r = 0; r < cases.n_names; r++)
        es_add_segment(panel, w->low.values[r], (double)r, w->high.values[r], (double)r);
    for (int never = 0; never < 2; never++) {
        es_add_layer(panel, never ? "median is never" : "median",
                     es_group_style(ES_POINTS, (size_t)never));
        for (size_t r = 0; r < cases.n_names; r++)
            if ((isinf(w->median.values[r]) != 0) == never)
                es_add_point(panel, w->median.values[r], (double)r);
    }
    ES_TRY(es_add_panel(figure, NULL, ES_SHARE_AXIS(share), cases, &panel));
    es_add_layer(panel, NULL, (es_style){.shape = ES_BOXES, .colour = ES_NAVY, .fade = 0.3});
    for (size_t r = 0; r < cases.n_names; r++)
        es_add_box(panel, 0, w->never.values[r], (double)r - 0.3, (double)r + 0.3);
    return ES_OK;
}

es_status es_draw_capacity(es_context *ctx, es_subject *subject)
{
    es_names limits;
    const char **names;
    ES_TRY(es_take_summary(ctx, subject, es_write_by_policy));
    ES_TRY(es_match_columns(ctx, subject->table.header, "days_to_*_capacity_median", &limits));
    ES_TRY(es_name_rows(ctx, subject, es_case_columns(subject->table.header), &names));
    limits = es_chosen_series(subject, limits);
    const es_axis cases = {.scale = ES_NAMES, .names = names, .n_names = subject->table.n_rows};
    subject->figure->title = "Days until capacity";
    subject->figure->columns = 2;
    es_add_caption(subject->figure, "Never means not within the days simulated.");
    for (size_t l = 0; l < limits.count; l++) {
        waits w;
        bool known = false;
        ES_TRY(read_waits(ctx, subject, limits.items[l], &w));
        for (size_t r = 0; r < cases.n_names; r++)
            known = known || !isnan(w.median.values[r]);
        if (known)
            ES_TRY(add_limit(subject, limits.items[l], &w, cases));
    }
    return ES_OK;
}
