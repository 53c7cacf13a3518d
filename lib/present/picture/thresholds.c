#include "present/picture/thresholds.h"

#include "present/picture/runs.h"

#include <math.h>

/* The row of --policy for a case: that of its name, or the first if it has none; or NULL. */
static es_status find_policy_row(es_context *ctx, const es_subject *subject, const es_row *row,
                                 const es_row **found)
{
    const char *name = es_field(row, "policy");
    es_table table;
    es_cases *cases;
    *found = NULL;
    if (subject->options->policy == NULL)
        return ES_OK;
    ES_TRY(es_stream_rows(ctx, subject->options->policy, ES_NONE, &table));
    ES_TRY(es_policy_cases(ctx, subject->model, NULL, &table, (es_names){0}, &cases));
    for (size_t r = 0; r < table.n_rows && *found == NULL; r++) {
        const char *its;
        ES_TRY(es_case_policy_name(ctx, cases, (es_case){.policy = r}, &its));
        if (es_equal(its, name))
            *found = &table.rows[r];
    }
    if (*found == NULL && *name == '\0')
        *found = &table.rows[0];
    if (*found == NULL)
        es_warn(ctx, "%s has no policy '%s', so that one has no threshold bands",
                table.header->file, name);
    return ES_OK;
}

/* *known is false if nothing says what the policy is. */
static es_status find_policy(es_context *ctx, const es_subject *subject, const es_row *row,
                             es_policy *policy, bool *known)
{
    const es_picture_options *options = subject->options;
    const es_row *from_file;
    es_names sets = {0};
    es_settings settings;
    *known = options->rule != NULL;
    if (*known) {
        *policy = *options->rule;
        return ES_OK;
    }
    if (subject->model == NULL)
        return options->thresholds == NULL && options->policy == NULL
                   ? ES_OK
                   : ES_FAIL_AS(ctx, ES_USAGE,
                                "threshold bands need the model's stages; give -m NAME");
    ES_TRY(find_policy_row(ctx, subject, row, &from_file));
    if (from_file == NULL)
        ES_TRY(es_add_label_sets(ctx, subject->model, row, &sets));
    for (size_t i = 0; i < sets.count; i++)
        *known = *known || es_name_matches(sets.items[i], "threshold_*");
    *known = *known || from_file != NULL || options->thresholds != NULL;
    if (!*known)
        return ES_OK;
    ES_TRY(es_settle(ctx, subject->model, NULL, from_file, options->thresholds, sets, &settings));
    *policy = settings.policy;
    return ES_OK;
}

es_status es_find_thresholds(es_context *ctx, const es_subject *subject, const es_row *row,
                             const char *series, es_date first, es_date last,
                             es_thresholds *thresholds)
{
    const es_model *model = subject->model;
    es_policy policy;
    bool known;
    *thresholds = (es_thresholds){0};
    ES_TRY(find_policy(ctx, subject, row, &policy, &known));
    if (!known || model == NULL || policy.stage >= 0 || policy.indicator < 0 ||
        policy.indicator != (double)es_model_output(model, series))
        return ES_OK;
    if (policy.switch_date <= last)
        last = policy.switch_date > first ? (es_date)policy.switch_date - 1 : first - 1;
    if (last < first)
        return ES_OK;
    *thresholds = (es_thresholds){model->n_stages, (const char **)model->stages, first,
                                  (size_t)(last - first) + 1, NULL};
    ES_NEW(ctx, thresholds->levels, model->n_stages);
    for (size_t s = 1; s < model->n_stages; s++) {
        ES_NEW(ctx, thresholds->levels[s], thresholds->n_days);
        for (size_t d = 0; d < thresholds->n_days; d++)
            thresholds->levels[s][d] = es_policy_threshold(&policy, s, first + (es_date)d) /
                                       es_level_days(model, &policy, policy.indicator);
    }
    return ES_OK;
}

/* A stage ends where any stricter one starts, so it may have no band at all. */
static es_mark band_on(const es_thresholds *thresholds, size_t stage, size_t day)
{
    const double low = stage == 0 ? 0 : thresholds->levels[stage][day];
    double high = INFINITY;
    for (size_t s = stage + 1; s < thresholds->n_stages; s++)
        high = fmin(high, thresholds->levels[s][day]);
    return (es_mark){.y = low, .y2 = low < high ? high : low};
}

/* A day like both its neighbours needs no corners of its own. */
static bool is_inside_run(const es_thresholds *thresholds, size_t stage, size_t day)
{
    if (day == 0 || day + 1 == thresholds->n_days)
        return false;
    const es_mark before = band_on(thresholds, stage, day - 1),
                  now = band_on(thresholds, stage, day),
                  after = band_on(thresholds, stage, day + 1);
    return before.y == now.y && now.y == after.y && before.y2 == now.y2 && now.y2 == after.y2;
}

void es_add_threshold_bands(es_panel *panel, const es_thresholds *thresholds)
{
    for (size_t s = 0; s < thresholds->n_stages; s++) {
        const char *name = thresholds->names[s];
        const es_mark last = band_on(thresholds, s, thresholds->n_days - 1);
        bool drawn = false, level = last.y > 0;
        es_add_layer(panel, name,
                     (es_style){.shape = ES_BAND,
                                .colour = es_stage_colour(name, s, thresholds->n_stages, true),
                                .backdrop = true});
        for (size_t d = 0; d < thresholds->n_days; d++) {
            const es_mark band = band_on(thresholds, s, d);
            level = level && band.y == last.y;
            if (band.y < band.y2 && is_inside_run(thresholds, s, d))
                continue;
            if (band.y < band.y2) {
                es_add_span(panel, thresholds->first + (double)d - 0.5, band.y, band.y2);
                es_add_span(panel, thresholds->first + (double)d + 0.5, band.y, band.y2);
                drawn = true;
            } else if (drawn) {
                es_add_gap(panel);
            }
        }
        if (isfinite(last.y))
            panel->y.reach = fmax(panel->y.reach, 1.05 * last.y);
        if (last.y < last.y2)
            es_add_note(panel,
                        level ? es_figure_text(panel->figure, "%s %s+", name,
                                               es_rounded_text(last.y, 4).text)
                              : name,
                        ES_IN_MARGIN, last);
    }
}
