/* Finding the policy, and checking that the observations have what it reads. */
#include "decide/trigger/watch.h"

#include "engine/sets.h"
#include "engine/settings.h"
#include "epistage/stamp.h"
#include "epistage/text.h"
#include "model/definitions.h"

#include <math.h>
#include <string.h>

enum { MOST_BARE_STAGES = 5 };

/* Whether the text, a sum of series, has this one as a term. */
static bool has_term(const char *text, const char *name)
{
    for (const char *at = *name ? strstr(text, name) : NULL; at != NULL; at = strstr(at + 1, name))
        if ((at == text || strchr(" +", at[-1]) != NULL) && strchr(" +", at[strlen(name)]) != NULL)
            return true;
    return false;
}

static bool is_watched(const es_trigger_options *options, const char *column)
{
    static const char *const watchers[] = {"indicator", "second_indicator", "safety_output"};
    bool found = false;
    for (size_t i = 0; i < ES_COUNT(watchers); i++) {
        const char *set = es_sets_value(options->sets, options->n_sets, watchers[i]);
        found |= set != NULL && has_term(set, column);
        found |= options->policies != NULL &&
                 has_term(es_field(options->policies->rows, watchers[i]), column);
    }
    return found;
}

/* Without a model, one under data/models/bare lends its names for the stages and the counts. */
static es_status load_model(es_context *ctx, const es_header *observed,
                            const es_trigger_options *options, const es_model **model)
{
    const es_table *rows = options->policies;
    const char **values, *name;
    es_names watched = {0};
    size_t count;
    if (options->model != NULL)
        return es_model_load(ctx, options->model, model);
    if (rows != NULL && (rows->n_rows == 0 || es_column(rows->header, "model") != ES_NONE))
        return es_model_of_rows(ctx, rows, NULL, model);
    ES_TRY(es_split(ctx, rows == NULL && options->thresholds != NULL ? options->thresholds : "",
                    ',', &values, &count));
    for (size_t c = 0; rows != NULL && c < rows->header->n_columns; c++)
        count += es_after(rows->header->names[c], "threshold_") != NULL &&
                 !es_same_name(rows->header->names[c], "threshold_cap");
    if (count == 0)
        return ES_FAIL_AS(ctx, ES_USAGE, "give a policy: --thresholds, --policy or -m");
    if (count >= MOST_BARE_STAGES)
        return ES_FAIL_AS(ctx, ES_USAGE, "over %d thresholds need a model (-m) to name the stages",
                          MOST_BARE_STAGES - 1);
    ES_ASSIGN(name, es_format(ctx, "bare/%zu", count + 1));
    for (size_t c = 0; c < observed->n_columns; c++)
        if (is_watched(options, observed->names[c]))
            ES_PUSH(ctx, watched.items, watched.count, observed->names[c]);
    return es_model_for_columns(ctx, name, watched, model);
}

/* A threshold that is taken for a label would leave its stage out without a trace. */
static es_status check_stage_names(es_context *ctx, const es_cases *cases)
{
    const es_model *model = cases->model;
    const char *stages;
    ES_ASSIGN(stages, es_join(ctx, model->stages + 1, model->n_stages - 1, ", "));
    for (const es_case_column *c = cases->columns; c < cases->columns + cases->n_columns; c++)
        if (c->parameter == ES_NONE && (es_after(c->name, "threshold_") != NULL ||
                                        es_after(c->name, "second_threshold_") != NULL))
            return ES_FAIL(ctx,
                           "%s, column %s: the stages with thresholds are %s; rename it, or name "
                           "its model with -m",
                           cases->rows->header->file, c->name, stages);
    return ES_OK;
}

/* Thresholds that are given as `never` are a policy: optimize's, when no measure is needed. */
static bool has_thresholds(const es_cases *cases, const es_policy *policy)
{
    for (const es_case_column *c = cases->columns; c < cases->columns + cases->n_columns; c++)
        if (es_after(c->name, "threshold_") != NULL &&
            es_case_gives(cases, (es_case){0}, c->parameter))
            return true;
    return es_policy_has_levels(policy);
}

static es_status find_policy(es_context *ctx, const es_trigger_options *options, es_watch *w)
{
    es_case_options what = {w->model, options->policies, .sets = options->sets,
                            .n_sets = options->n_sets, .deterministic = true};
    es_cases *cases;
    es_settings settings;
    ES_TRY(es_policy_sets(ctx, w->model, options->thresholds, NULL, &what.sets, &what.n_sets));
    ES_TRY(es_cases_make(ctx, &what, &cases));
    ES_TRY(check_stage_names(ctx, cases));
    const char *changes;
    ES_TRY(es_risk_changes(ctx, cases, (es_case){0}, cases->rows->rows, &changes));
    if (*changes != '\0')
        es_warn(ctx,
                "%s changed after the policy in %s was chosen, so it may not keep its risk; run "
                "optimize again",
                changes, cases->rows->header->file);
    ES_TRY(es_case_inspect(ctx, cases, (es_case){0}, &settings, NULL));
    w->policy = settings.policy;
    /* The model's own start belongs to the end of its history, not to the first of these days. */
    if (!es_case_gives(cases, (es_case){0}, es_model_parameter(w->model, "start_stage")))
        w->policy.start_stage = 0;
    if (!es_case_gives(cases, (es_case){0}, es_model_parameter(w->model, "days_held")))
        w->policy.days_held = INFINITY;
    ES_TRY(es_policy_check(ctx, w->model, &w->policy));
    if (w->policy.indicator < 0 || (!has_thresholds(cases, &w->policy) && w->policy.stage < 0))
        return ES_FAIL_AS(ctx, ES_USAGE,
                          "the policy has no thresholds; give --thresholds or --policy");
    if (cases->rows->n_rows > 1)
        es_note(ctx, "%s has %zu rows; this is the policy of the first", cases->rows->header->file,
                cases->rows->n_rows);
    w->series = NULL;
    if (w->policy.sees_reports != 0)
        ES_TRY(es_series_read(ctx, &what, 0, NULL, &w->series));
    return es_warn_of_idle_sets(ctx, w, &what, options);
}

/* The first term that the observations lack, or NULL. */
static const char *absent(const es_watch *w, double sum)
{
    size_t terms[ES_MAX_TERMS];
    for (size_t t = 0, n = es_sum_terms(sum, terms); t < n; t++)
        if (w->seen.series[terms[t]] == NULL)
            return w->model->outputs[terms[t]].name;
    return NULL;
}

static es_status check_series(es_context *ctx, const es_watch *w)
{
    const es_policy *p = &w->policy;
    const char *first = absent(w, p->indicator);
    const char *second = es_has_second(p) ? absent(w, p->second_indicator) : NULL;
    if (first != NULL || second != NULL)
        return ES_FAIL(ctx,
                       "%s has no %s, which the thresholds watch; add that column, or watch "
                       "another with --set %sindicator=NAME",
                       w->seen.file, first != NULL ? first : second,
                       first != NULL ? "" : "second_");
    if (isinf(p->safety_threshold) || absent(w, p->safety_output) == NULL)
        return ES_OK;
    return ES_FAIL(ctx,
                   "the policy relaxes only while %s is below %g, and %s does not give it; add it, "
                   "guard another series with --set safety_output=NAME, or drop the guard with "
                   "--set safety_threshold=never",
                   absent(w, p->safety_output), p->safety_threshold, w->seen.file);
}

es_status es_watch_open(es_context *ctx, const es_table *observations,
                        const es_trigger_options *options, es_watch *w)
{
    const es_date until = options->until == ES_DATE_MAX ? ES_DATE_MAX : options->until - 1;
    ES_TRY(load_model(ctx, observations->header, options, &w->model));
    ES_TRY(find_policy(ctx, options, w));
    ES_TRY(es_observations_read(ctx, w->model, observations, ES_DATE_MIN, until, &w->seen));
    return check_series(ctx, w);
}
