/* The levels of past seasons as a policy row. */
#include "epistage/seasons.h"

#include "io/sheet.h"
#include "io/words.h"

#include <math.h>

/* The first stage starts the epidemic and the last is very high. Stages past the levels have none.
 */
static size_t usual_level(size_t stage, size_t n_stages)
{
    const size_t dropped = n_stages < ES_N_SEASON_LEVELS ? ES_N_SEASON_LEVELS - n_stages : 0;
    return stage == 1 ? ES_SEASON_EPIDEMIC : stage + dropped;
}

static es_status stage_thresholds(es_context *ctx, const es_model *model, const es_seasons *found,
                                  es_names names, double *thresholds, double *first_leave)
{
    const size_t n_stages = model->n_stages;
    if (n_stages < 2 || (names.count > 0 && names.count != n_stages - 1))
        return ES_FAIL_AS(
            ctx, ES_USAGE,
            "%s has %zu stages above the mildest, and each needs one level; see -m and --levels",
            model->name, n_stages - 1);
    for (size_t s = 1, before = 0; s < n_stages; s++) {
        const size_t level = names.count == 0 ? usual_level(s, n_stages)
                                              : es_find_name(es_season_levels, ES_N_SEASON_LEVELS,
                                                             names.items[s - 1]);
        if (level == ES_SEASON_POST_EPIDEMIC || level < before ||
            (names.count > 0 && level == ES_NONE && !es_same_name(names.items[s - 1], "never")))
            return ES_FAIL_AS(
                ctx, ES_USAGE,
                "--levels takes epidemic, medium, high, very_high or never, in that order");
        /* With few seasons, medium can lie below epidemic. */
        thresholds[s] =
            level < ES_N_SEASON_LEVELS ? fmax(found->levels[level], thresholds[s - 1]) : INFINITY;
        if (s == 1)
            *first_leave = level == ES_SEASON_EPIDEMIC
                               ? fmin(thresholds[s], found->levels[ES_SEASON_POST_EPIDEMIC])
                               : thresholds[s];
        before = level;
    }
    return ES_OK;
}

static es_status levels_row(es_sheet *sheet, const es_model *model, const es_seasons *found,
                            const double *thresholds, double leave)
{
    /* Agencies read the level afresh each week, with no guard. */
    const char *const rule[][2] = {{"policy", "mem"},
                                   {"indicator", found->series},
                                   {"indicator_days", found->is_flow ? "7" : "1"},
                                   {"window", "7"},
                                   {"hold_days", "7"},
                                   {"second_indicator", "none"},
                                   {"safety_threshold", "never"}};
    for (size_t l = 0; l < ES_N_SEASON_LEVELS; l++)
        es_sheet_number(sheet, found->levels[l], "%s", es_season_levels[l]);
    es_sheet_number(sheet, (double)found->n_seasons, "past_seasons");
    for (size_t r = 0; r < ES_COUNT(rule); r++)
        es_sheet_text(sheet, rule[r][1], "%s", rule[r][0]);
    for (size_t s = 1; s < model->n_stages; s++)
        es_sheet_text(sheet, es_level_text(thresholds[s]).text, "threshold_%s", model->stages[s]);
    es_sheet_text(sheet, es_level_text(leave).text, "leave_%s", model->stages[1]);
    return es_sheet_end_row(sheet);
}

es_status es_seasons_write(es_context *ctx, const es_model *model, const es_seasons *found,
                           const es_seasons_options *options, es_writer *out)
{
    double thresholds[ES_MAX_STAGES] = {0}, leave = 0;
    es_sheet sheet = {ctx, out, .naming = true};
    ES_TRY(stage_thresholds(ctx, model, found, options != NULL ? options->levels : (es_names){0},
                            thresholds, &leave));
    ES_TRY_ROW(&sheet, levels_row(&sheet, model, found, thresholds, leave));
    return ES_OK;
}
