/* Why these thresholds: the same scenarios under thresholds a step away, and under the seasons'. */
#include "present/report/brief.h"

#include "epistage/seasons.h"

#include <math.h>

/* A step is a share of the threshold, as a policy does not record the grid that it came from. */
static const double STEP = 0.2;

enum { MOST_TRIED = 2 * ES_MAX_STAGES + 1 };

typedef struct {
    es_levels_by_stage levels[MOST_TRIED];
    const char *names[MOST_TRIED];
    size_t count;
} candidates;

/* Stages that start together move together, and push their neighbours rather than pass them. */
static es_status add_steps(es_context *ctx, const es_brief *brief, size_t stage, candidates *c)
{
    const es_policy *policy = &brief->settings.policy;
    const double level = policy->rules[stage].threshold;
    const double unit = es_shown_level(brief, policy->indicator, 1);
    double scale = level > 0 ? level : es_row_number(brief->morning, "indicator");
    for (size_t s = stage + 1; s < policy->n_stages && !(scale > 0 && isfinite(scale)); s++)
        scale = policy->rules[s].threshold;
    for (int sign = level > 0 ? -1 : 1; sign <= 1 && scale > 0 && isfinite(scale); sign += 2) {
        const double moved = level + sign * es_two_digits(STEP * scale * unit) / unit;
        for (size_t s = 1; s < policy->n_stages; s++) {
            const double its = policy->rules[s].threshold;
            c->levels[c->count].of[s] = its == level ? moved
                                        : s < stage  ? fmin(its, moved)
                                                     : fmax(its, moved);
        }
        ES_ASSIGN(c->names[c->count++], es_format(ctx, "Start %s %s", brief->model->stages[stage],
                                                  sign < 0 ? "lower" : "higher"));
    }
    return ES_OK;
}

static es_status find_seasons(es_context *ctx, const es_brief *brief, candidates *c)
{
    const es_model *model = brief->model;
    const es_policy *policy = &brief->settings.policy;
    es_seasons_options options = {0};
    es_observations past;
    es_seasons found;
    es_writer *out;
    es_table row;
    ES_ASSIGN(options.series, es_sum_text(ctx, model, policy->indicator, false));
    ES_TRY(es_observations_read(ctx, model, &brief->parts[ES_PART_DATA]->table, ES_DATE_MIN,
                                (es_date)policy->history_end, &past));
    ES_TRY(es_seasons_find(ctx, model, &past, &options, &found));
    ES_TRY(es_writer_open_table(ctx, &out));
    ES_TRY(es_seasons_write(ctx, model, &found, &options, out));
    ES_TRY(es_writer_table(ctx, out, "the seasons", &row));
    for (size_t s = 1; s < model->n_stages; s++) {
        const double level = es_row_number(row.rows, "threshold_%s", model->stages[s]);
        c->levels[c->count].of[s] = isnan(level)
                                        ? INFINITY
                                        : level / (found.is_flow ? ES_WEEK : 1) *
                                              es_level_days(model, policy, policy->indicator);
    }
    c->names[c->count++] = "Moving Epidemic Method";
    return ES_OK;
}

/* "yellow 350, orange 700, red never", or NULL with the error set. */
static const char *levels_text(es_context *ctx, const es_brief *brief, const es_levels_by_stage *l)
{
    es_buffer text = {.ctx = ctx};
    for (size_t s = 1; s < brief->model->n_stages; s++) {
        const double level = es_shown_level(brief, brief->settings.policy.indicator, l->of[s]);
        es_append_item(&text, ", ", "%s\xc2\xa0%s", brief->model->stages[s],
                       isinf(level) ? "never" : es_rounded_text(level, 3).text);
    }
    return es_buffer_text(&text);
}

static bool is_plain(const es_policy *policy)
{
    for (const es_stage_rule *r = policy->rules + 1; r < policy->rules + policy->n_stages; r++)
        if (r->leave != r->threshold || r->later != r->threshold || r->slope != 0 || r->curve != 0)
            return false;
    return true;
}

es_status es_tell_steps(es_context *ctx, es_page *page, const es_brief *brief)
{
    const es_policy *policy = &brief->settings.policy;
    es_levels_by_stage own = {0};
    candidates c = {0};
    es_context *quiet;
    es_table rows, summary;
    const char *note;
    if (!brief->simulated || policy->n_stages < 2 || policy->stage >= 0 || brief->fell_back)
        return ES_OK;
    if (!is_plain(policy)) {
        es_html(page, "<h2>Why these thresholds</h2>\n<p>Steps up and down are not tried for "
                      "thresholds that move, or that have their own levels for leaving.</p>\n");
        return ES_OK;
    }
    for (size_t s = 1; s < policy->n_stages; s++) {
        own.of[s] = policy->rules[s].threshold;
        if (isfinite(own.of[s]) &&
            (s + 1 == policy->n_stages || policy->rules[s + 1].threshold > own.of[s]))
            ES_TRY(add_steps(ctx, brief, s, &c));
    }
    const size_t steps = c.count;
    ES_TRY(es_context_quiet(ctx, &quiet));
    /* It fails without two whole seasons, and there is then nothing to compare. */
    const bool seasons = brief->seen.series != NULL && find_seasons(quiet, brief, &c) == ES_OK;
    if (c.count == 0)
        return ES_OK;
    ES_TRY(es_policy_rows(ctx, brief, NULL, c.levels, c.count, &rows));
    ES_TRY(es_run_trial(quiet, brief, &rows, NULL, &summary));
    es_html(page, "<h2>Why %s</h2>\n<p>The same scenarios under other thresholds%s.%s%s</p>\n",
            es_takes_no_measure(policy) ? "no thresholds" : "these thresholds",
            brief->weekly && es_is_flow(brief, policy->indicator) ? ", all per week" : "",
            steps > 0 ? " Each step moves one by about a fifth." : "",
            seasons ? " The Moving Epidemic Method, which many agencies use, takes its levels from "
                      "past seasons and does not look at capacity."
                    : "");
    es_begin_trials(page, brief, "Thresholds");
    ES_ASSIGN(note, levels_text(ctx, brief, &own));
    es_tell_trial(page, brief, "This policy", note, brief->chosen_case);
    for (size_t i = 0; i < c.count; i++) {
        const es_row *row = summary.rows;
        while (row + 1 < summary.rows + summary.n_rows &&
               !es_equal(es_policy_of(row), es_policy_of(&rows.rows[i])))
            row++;
        ES_ASSIGN(note, levels_text(ctx, brief, &c.levels[i]));
        es_tell_trial(page, brief, c.names[i], note, row);
    }
    es_html(page,
            "</tbody>\n</table>\n<p class=\"quiet\">A row may do better than this policy, as a "
            "search tries only the levels on its grid. Small differences in risk are chance: one "
            "scenario is %s.</p>\n",
            es_percent_text(1 / brief->risk.scenarios).text);
    return ES_OK;
}
