/* Naming and checking what holds still during a path: its dates and its policy. */
#include "engine/settings.h"

#include "base/buffer.h"

#include <math.h>

typedef struct {
    const char *name;
    size_t offset;
} field;

#define OF_RUN(name) #name, offsetof(es_settings, name)
#define OF_POLICY(name) #name, offsetof(es_settings, policy.name)
#define OF_STAGE(name) #name "_", offsetof(es_stage_rule, name)

static const field fields[] = {
    {OF_RUN(end_date)},
    {OF_RUN(risk_limit)},
    {OF_RUN(grid_policies)},
    {OF_RUN(min_r2)},
    {OF_RUN(r2_from)},
    {OF_RUN(r2_output)},
    {OF_POLICY(start_date)},
    {OF_POLICY(history_end)},
    {OF_POLICY(indicator)},
    {OF_POLICY(window)},
    {OF_POLICY(delay)},
    {OF_POLICY(start_stage)},
    {OF_POLICY(days_held)},
    {OF_POLICY(safety_output)},
    {OF_POLICY(safety_threshold)},
    {OF_POLICY(stage)},
    {OF_POLICY(switch_date)},
    {OF_POLICY(switch_stage)},
    {OF_POLICY(step_date)},
    {OF_POLICY(threshold_cap)},
    {OF_POLICY(constraint)},
    {OF_POLICY(site_trigger)},
    {OF_POLICY(site_beds)},
    {OF_POLICY(site_delay)},
    {OF_POLICY(site_days)},
    {OF_POLICY(sees_reports)},
    {OF_POLICY(indicator_days)},
    {OF_POLICY(second_indicator)},
    {OF_POLICY(second_window)},
};

/* The mildest stage has only the first two. */
static const field stage_fields[] = {
    {OF_STAGE(hold)},  {OF_STAGE(guarded)}, {OF_STAGE(threshold)}, {OF_STAGE(leave)},
    {OF_STAGE(later)}, {OF_STAGE(slope)},   {OF_STAGE(curve)},     {OF_STAGE(second_threshold)}};

es_status es_list_settings(es_context *ctx, const es_model *model, es_setting_list *list)
{
    const size_t most = ES_COUNT(fields) + model->n_stages * ES_COUNT(stage_fields) +
                        ES_N_SEEN_TRAITS * model->n_outputs;
    ES_NEW(ctx, list->names, most);
    ES_NEW(ctx, list->offsets, most);
    for (list->count = 0; list->count < ES_COUNT(fields); list->count++) {
        list->names[list->count] = fields[list->count].name;
        list->offsets[list->count] = fields[list->count].offset;
    }
    for (size_t s = 0; s < model->n_stages; s++)
        for (size_t f = 0; f < (s == 0 ? 2 : ES_COUNT(stage_fields)); f++) {
            ES_ASSIGN(list->names[list->count],
                      es_format(ctx, "%s%s", stage_fields[f].name, model->stages[s]));
            list->offsets[list->count++] = offsetof(es_settings, policy.rules) +
                                           s * sizeof(es_stage_rule) + stage_fields[f].offset;
        }
    return ES_OK;
}

bool es_setting_is_seen(const es_setting_list *list, size_t setting)
{
    static const char *const seen[] = {"history_end",   "indicator",        "window",
                                       "safety_output", "second_indicator", "second_window",
                                       "sees_reports",  "indicator_days"};
    return list->offsets[setting] == ES_NONE ||
           es_find_name(seen, ES_COUNT(seen), list->names[setting]) != ES_NONE;
}

static bool is_whole(double value, double low, double high)
{
    return value >= low && value <= high && value == floor(value);
}

es_status es_check_dates(es_context *ctx, const es_settings *settings)
{
    const double start = settings->policy.start_date;
    const double history = settings->policy.history_end;
    const double end = settings->end_date;
    if (!is_whole(start, ES_DATE_MIN + 1, ES_DATE_MAX) ||
        !is_whole(history, ES_DATE_MIN, ES_DATE_MAX - 1) ||
        !is_whole(end, ES_DATE_MIN, ES_DATE_MAX - 1))
        return ES_FAIL(ctx, "start_date, history_end and end_date must be days from 1900 to 2199");
    if (history < start - 1 || end < start)
        return ES_FAIL(ctx, "%s is before start_date, %s; move one of them",
                       end < start ? "the last day" : "history_end",
                       es_date_text((es_date)start).text);
    if (fmax(end, history) - start >= ES_MAX_DAYS)
        return ES_FAIL(ctx, "a path may last %d days; move start_date, history_end or end_date",
                       ES_MAX_DAYS);
    return ES_OK;
}

bool es_policy_has_levels(const es_policy *policy)
{
    for (const es_stage_rule *r = policy->rules + 1; r < policy->rules + policy->n_stages; r++)
        if (!isinf(r->threshold) || !isinf(r->later) ||
            (es_has_second(policy) && !isinf(r->second_threshold)))
            return true;
    return false;
}

bool es_policy_is_ordered(const es_policy *policy)
{
    double first = -INFINITY, later = -INFINITY, second = -INFINITY;
    for (const es_stage_rule *r = policy->rules + 1; r < policy->rules + policy->n_stages; r++) {
        if (r->threshold < first || r->later < later || r->leave > r->threshold ||
            r->second_threshold < second)
            return false;
        second = isinf(r->second_threshold) ? second : r->second_threshold;
        first = isinf(r->threshold) ? first : r->threshold;
        later = isinf(r->later) ? later : r->later;
    }
    return true;
}

static es_status unordered(es_context *ctx, const es_model *model, const es_policy *policy)
{
    es_buffer list = {.ctx = ctx};
    const char *levels;
    for (size_t s = 1; s < policy->n_stages; s++) {
        const es_stage_rule *r = &policy->rules[s];
        if (r->leave > r->threshold)
            return ES_FAIL(ctx, "leave_%s is above threshold_%s; lower it", model->stages[s],
                           model->stages[s]);
        es_append_item(&list, ", ", "%s %g", model->stages[s], r->threshold);
        if (r->later != r->threshold)
            es_appendf(&list, " then %g", r->later);
        if (es_has_second(policy))
            es_appendf(&list, " and second %g", r->second_threshold);
    }
    ES_ASSIGN(levels, es_buffer_text(&list));
    return ES_FAIL(ctx,
                   "the thresholds are out of order (%s); a stricter stage needs one at least "
                   "as high, or never",
                   levels);
}

static es_status check_stages(es_context *ctx, const es_model *model, const es_policy *p,
                              bool *watches)
{
    for (size_t s = 0; s < p->n_stages; s++) {
        const es_stage_rule *r = &p->rules[s];
        if (!is_whole(r->hold, 0, INFINITY))
            return ES_FAIL(ctx, "the hold of %s is %g; give whole days", model->stages[s], r->hold);
        if (!(r->threshold >= 0 && r->leave >= 0 && r->later >= 0 && r->second_threshold >= 0 &&
              isfinite(r->slope + r->curve)))
            return ES_FAIL(
                ctx, "a threshold of %s is negative or not a number; give 0 or more, or never",
                model->stages[s]);
        if (r->later != r->threshold && isinf(p->step_date))
            return ES_FAIL(ctx, "later_%s has no day to start on; set step_date", model->stages[s]);
        if (s > 0 && p->second_window > 0 && p->second_indicator < 0 && !isinf(r->second_threshold))
            return ES_FAIL(ctx, "second_threshold_%s has nothing to watch; set second_indicator",
                           model->stages[s]);
        *watches |= s > 0 && p->stage < 0 && !(isinf(r->leave) && isinf(r->later));
    }
    return es_policy_is_ordered(p) ? ES_OK : unordered(ctx, model, p);
}

es_status es_policy_check(es_context *ctx, const es_model *model, const es_policy *p)
{
    const double last = (double)p->n_stages - 1;
    const struct {
        const char *name;
        double value;
        bool sound;
        const char *wanted;
    } checks[] = {
        {"window", p->window, is_whole(p->window, 1, ES_MAX_WINDOW), "whole days from 1 to 365"},
        {"second_window", p->second_window, is_whole(p->second_window, 0, ES_MAX_WINDOW),
         "whole days up to 365"},
        {"indicator_days", p->indicator_days, is_whole(p->indicator_days, 0, ES_MAX_WINDOW),
         "1 for thresholds per day, or 7 for thresholds per week"},
        {"sees_reports", p->sees_reports, is_whole(p->sees_reports, 0, 1), "0 or 1"},
        {"delay", p->delay, is_whole(p->delay, 0, ES_MAX_DAYS), "whole days"},
        {"days_held", p->days_held, is_whole(p->days_held, 0, INFINITY), "whole days"},
        {"site_delay", p->site_delay, is_whole(p->site_delay, 0, ES_MAX_DAYS), "whole days"},
        {"site_days", p->site_days, is_whole(p->site_days, 0, INFINITY), "whole days"},
        {"site_beds", p->site_beds, p->site_beds >= 0, "0 or more"},
        {"site_trigger", p->site_trigger, p->site_trigger >= 0, "0 or more"},
        {"safety_threshold", p->safety_threshold, p->safety_threshold >= 0, "0 or more"},
        {"threshold_cap", p->threshold_cap, p->threshold_cap >= 0, "0 or more"},
        {"switch_date", p->switch_date, is_whole(p->switch_date, ES_DATE_MIN, INFINITY), "a date"},
        {"step_date", p->step_date, is_whole(p->step_date, ES_DATE_MIN, INFINITY), "a date"},
        {"start_stage", p->start_stage, is_whole(p->start_stage, 0, last), "a stage"},
        {"switch_stage", p->switch_stage, is_whole(p->switch_stage, 0, last), "a stage"},
        {"stage", p->stage, is_whole(p->stage, -1, last), "a stage, or none"}};
    bool watches = !isinf(p->site_trigger);
    for (size_t i = 0; i < ES_COUNT(checks); i++)
        if (!checks[i].sound)
            return ES_FAIL(ctx, "%s is %g; give %s", checks[i].name, checks[i].value,
                           checks[i].wanted);
    ES_TRY(check_stages(ctx, model, p, &watches));
    if (watches && p->indicator < 0)
        return ES_FAIL(ctx, "the thresholds have nothing to watch; set indicator to an output");
    if (!isinf(p->safety_threshold) && p->safety_output < 0)
        return ES_FAIL(ctx,
                       "safety_threshold has nothing to watch; set safety_output to an output");
    return ES_OK;
}
