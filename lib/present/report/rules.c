/* A policy in plain words. */
#include "present/report/brief.h"

#include <math.h>

typedef struct {
    es_page *page;
    const es_brief *brief;
    const es_model *model;
    const es_policy *policy;
    es_date first;     /* the policy's first day */
    const char *gauge; /* "the 7-day mean of admissions" */
    const char *second, *guard;
} wording;

static es_short_text amount(double number)
{
    return es_rounded_text(number, 6);
}

static const char *days(double count)
{
    return count == 1 ? "day" : "days";
}

static es_short_text level(const wording *w, double number)
{
    return amount(es_shown_level(w->brief, w->policy->indicator, number));
}

static bool steps(const wording *w, size_t stage)
{
    const es_stage_rule *rule = &w->policy->rules[stage];
    return rule->later != rule->threshold && w->policy->step_date >= w->first &&
           isfinite(w->policy->step_date);
}

static bool moves(const wording *w, size_t stage)
{
    return w->policy->rules[stage].slope != 0 || w->policy->rules[stage].curve != 0 ||
           steps(w, stage);
}

static bool any_moves(const wording *w)
{
    for (size_t s = 1; s < w->policy->n_stages; s++)
        if (moves(w, s))
            return true;
    return false;
}

static double entry(const wording *w, size_t stage)
{
    return stage == 0 ? 0 : es_policy_threshold(w->policy, stage, w->first);
}

double es_exit_level(const es_policy *policy, size_t stage, es_date date)
{
    const es_stage_rule *rule = &policy->rules[stage];
    const double enter = stage == 0 ? 0 : es_policy_threshold(policy, stage, date);
    if (stage == 0 || rule->leave == rule->threshold)
        return enter;
    return isinf(rule->threshold) ? rule->leave : enter - (rule->threshold - rule->leave);
}

static double exit_level(const wording *w, size_t stage)
{
    return es_exit_level(w->policy, stage, w->first);
}

/* The least level at which a stricter stage takes over. */
static double next_entry(const wording *w, size_t stage)
{
    double level;
    (void)es_next_stage(w->policy, stage, w->first, &level);
    return level;
}

static double next_exit(const wording *w, size_t stage)
{
    double least = INFINITY;
    for (size_t s = stage + 1; s < w->policy->n_stages; s++)
        least = fmin(least, exit_level(w, s));
    return least;
}

/* A stage that cannot be entered from below may still be passed through on the way down. */
static bool is_used(const wording *w, size_t stage)
{
    return any_moves(w) || entry(w, stage) < next_entry(w, stage) ||
           exit_level(w, stage) < next_exit(w, stage);
}

static bool has_second(const wording *w, size_t stage)
{
    return stage > 0 && es_has_second(w->policy) &&
           isfinite(w->policy->rules[stage].second_threshold);
}

static void begin_rule(const wording *w, size_t stage)
{
    es_appendf(&w->page->html, "<li style=\"border-color:#%06x\">", es_stage_ink(w->model, stage));
}

static void end_rule(const wording *w, size_t stage, bool reached)
{
    if (*w->model->actions[stage] != '\0')
        es_html(w->page, " <span>%s</span>", w->model->actions[stage]);
    if (reached && w->brief->risk.scenarios > 1) {
        es_html(w->page, " <span class=\"quiet\">");
        es_tell_reach(w->page, w->brief, stage);
        es_html(w->page, "</span>");
    }
    es_html(w->page, "</li>\n");
}

static void tell_movement(const wording *w, size_t stage, es_date last)
{
    const es_policy *policy = w->policy;
    const es_stage_rule *rule = &policy->rules[stage];
    if (steps(w, stage)) {
        const es_date from = (es_date)policy->step_date + 1;
        const double later = es_policy_threshold(policy, stage, from);
        if (isinf(later))
            es_html(w->page, " From %s this stage is no longer used.",
                    es_long_date_text(from).text);
        else
            es_html(w->page, " From %s the level is <strong>%s</strong>.",
                    es_long_date_text(from).text, level(w, later).text);
    }
    if ((rule->slope != 0 || rule->curve != 0) &&
        isfinite(es_policy_threshold(policy, stage, last)))
        es_html(w->page, " The level moves day by day, from %s on %s to %s on %s.",
                level(w, entry(w, stage)).text, es_long_date_text(w->first).text,
                level(w, es_policy_threshold(policy, stage, last)).text,
                es_long_date_text(last).text);
}

static void tell_stage(const wording *w, size_t stage, bool mildest, es_date last)
{
    const char *name = w->model->stages[stage];
    begin_rule(w, stage);
    if (mildest && isinf(next_entry(w, stage)) && !any_moves(w))
        es_html(w->page, "Stay in <strong>%s</strong> whatever %s is.", name, w->gauge);
    else if (mildest && next_entry(w, stage) > 0 && isfinite(next_entry(w, stage)))
        es_html(w->page, "Stay in <strong>%s</strong> while %s is below <strong>%s</strong>%s.",
                name, w->gauge, level(w, next_entry(w, stage)).text,
                any_moves(w) ? " at first" : "");
    else if (mildest)
        es_html(w->page, "Use <strong>%s</strong> when no stricter stage is called for.", name);
    else if (isinf(entry(w, stage)))
        es_html(w->page, "Do not tighten to <strong>%s</strong>%s.", name,
                moves(w, stage) ? " at first" : "");
    else
        es_html(w->page, "Go to <strong>%s</strong> when %s reaches <strong>%s</strong>.", name,
                w->gauge, level(w, entry(w, stage)).text);
    if (!mildest && exit_level(w, stage) != entry(w, stage))
        es_html(w->page, " Leave it only below <strong>%s</strong>.",
                level(w, exit_level(w, stage)).text);
    if (stage > 0)
        tell_movement(w, stage, last);
    end_rule(w, stage, !mildest);
}

static void tell_unused(const wording *w, size_t stage)
{
    const char *name = w->model->stages[stage];
    if (isinf(entry(w, stage)))
        es_html(w->page, "<li>The %s stage is never called for.", name);
    else if (next_entry(w, stage) <= 0)
        es_html(w->page, "<li>The %s stage is never called for, however low the count.", name);
    else
        es_html(w->page, "<li>The %s stage is skipped: a stricter one starts at %s level.", name,
                entry(w, stage) == next_entry(w, stage) ? "the same" : "a lower");
    if (*w->model->actions[stage] != '\0')
        es_html(w->page, " <span class=\"quiet\">It would mean: %s</span>",
                w->model->actions[stage]);
    es_html(w->page, "</li>\n");
}

static void tell_holds(const wording *w, size_t mildest)
{
    const es_policy *policy = w->policy;
    const double usual = policy->rules[mildest].hold;
    bool same = true;
    for (size_t s = mildest; s < policy->n_stages; s++)
        same = same && (!is_used(w, s) || policy->rules[s].hold == usual);
    if (same && usual > 1 && isfinite(usual))
        es_html(w->page, "<li>After any change, keep the new stage for at least %s days.</li>\n",
                amount(usual).text);
    for (size_t s = mildest; (!same || isinf(usual)) && s < policy->n_stages; s++) {
        const double hold = policy->rules[s].hold;
        if (is_used(w, s) && isinf(hold))
            es_html(w->page, "<li>Once in %s, stay in it.</li>\n", w->model->stages[s]);
        else if (is_used(w, s) && hold > 1)
            es_html(w->page, "<li>Once in %s, keep it for at least %s days.</li>\n",
                    w->model->stages[s], amount(hold).text);
    }
}

static void tell_changes(const wording *w, size_t mildest)
{
    const es_policy *policy = w->policy;
    bool apart = false;
    for (size_t s = 1; s < policy->n_stages; s++)
        apart |= exit_level(w, s) != entry(w, s);
    es_html(w->page,
            "<li>Check %s, and take the strictest stage that applies. Relax when "
            "the count falls back below a stage's level%s.</li>\n",
            w->brief->weekly            ? "once a week, when the count comes in"
            : policy->sees_reports != 0 ? "when each report comes in"
                                        : "each morning",
            apart ? " for leaving" : "");
    tell_holds(w, mildest);
    if (policy->delay > 0)
        es_html(w->page, "<li>A change takes effect %s %s after it is decided.</li>\n",
                amount(policy->delay).text, days(policy->delay));
    if (isinf(policy->safety_threshold) || policy->safety_output < 0)
        return;
    es_html(w->page, "<li>Do not relax while %s is %s or more.", w->guard,
            amount(es_shown_level(w->brief, policy->safety_output, policy->safety_threshold)).text);
    for (size_t s = mildest + 1; s < policy->n_stages; s++)
        if (is_used(w, s) && policy->rules[s].guarded == 0)
            es_html(w->page, " This does not keep you in %s.", w->model->stages[s]);
    es_html(w->page, "</li>\n");
}

static void tell_thresholds(const wording *w, es_date last)
{
    const es_policy *policy = w->policy;
    size_t mildest = ES_NONE, used = 0;
    for (size_t s = 0; s < policy->n_stages; s++)
        if (is_used(w, s)) {
            mildest = used++ == 0 ? s : mildest;
            tell_stage(w, s, s == mildest, last);
        }
    for (size_t s = 1; s < policy->n_stages; s++)
        if (has_second(w, s)) {
            begin_rule(w, s);
            es_html(w->page,
                    "Whatever the above says, use at least <strong>%s</strong> while %s is "
                    "<strong>%s</strong> or more.</li>\n",
                    w->model->stages[s], w->second,
                    amount(es_shown_level(w->brief, policy->second_indicator,
                                          policy->rules[s].second_threshold))
                        .text);
            used++;
        }
    es_html(w->page, "</ul>\n<ul>\n");
    for (size_t s = 0; s < policy->n_stages; s++)
        if (!is_used(w, s) && !has_second(w, s))
            tell_unused(w, s);
    if (used > 1)
        tell_changes(w, mildest);
    if (policy->start_stage > 0 || isfinite(policy->days_held)) {
        es_html(w->page, "<li>The stage in force beforehand is %s",
                w->model->stages[(size_t)policy->start_stage]);
        if (isfinite(policy->days_held))
            es_html(w->page, ", held for %s %s so far", amount(policy->days_held).text,
                    days(policy->days_held));
        es_html(w->page, ".</li>\n");
    }
}

static void tell_dated(const wording *w)
{
    const es_policy *policy = w->policy;
    if (isfinite(policy->switch_date))
        es_html(w->page,
                "<li>From <strong>%s</strong> the stage is <strong>%s</strong>, whatever the "
                "counts.</li>\n",
                es_long_date_text((es_date)policy->switch_date).text,
                w->model->stages[(size_t)policy->switch_stage]);
    if (isfinite(policy->site_trigger) && policy->site_beds > 0)
        es_html(w->page,
                "<li>Call up a care site of <strong>%s</strong> beds, once, when %s reaches "
                "<strong>%s</strong>. It opens %s %s later, %s%s%s.</li>\n",
                amount(policy->site_beds).text, w->gauge, level(w, policy->site_trigger).text,
                amount(policy->site_delay).text, days(policy->site_delay),
                isinf(policy->site_days) ? "for good" : "for ",
                isinf(policy->site_days) ? "" : amount(policy->site_days).text,
                isinf(policy->site_days) ? "" : " days");
}

static void tell_untested(const wording *w, const es_row *result)
{
    for (size_t s = 1; w->policy->stage < 0 && s < w->policy->n_stages; s++)
        if (is_used(w, s) && isfinite(entry(w, s)) && entry(w, s) > 0 &&
            es_row_number(result, "days_%s_mean", w->model->stages[s]) == 0)
            es_html(w->page,
                    "<li>No scenario entered %s, so these results do not test its level.</li>\n",
                    w->model->stages[s]);
}

es_status es_tell_rules(es_context *ctx, es_page *page, const es_brief *brief)
{
    const es_policy *policy = &brief->settings.policy;
    wording w = {page, brief, brief->model, policy, .first = (es_date)policy->history_end + 1};
    ES_ASSIGN(w.gauge, es_gauge_words(ctx, brief, policy->indicator, policy->window));
    ES_ASSIGN(w.second,
              es_gauge_words(ctx, brief, policy->second_indicator, policy->second_window));
    ES_ASSIGN(w.guard, es_gauge_words(ctx, brief, policy->safety_output, 1));
    es_html(page, "<ul class=\"rules\">\n");
    if (policy->stage >= 0) {
        begin_rule(&w, (size_t)policy->stage);
        es_html(page, "Stay in <strong>%s</strong> %s.", w.model->stages[(size_t)policy->stage],
                isfinite(policy->switch_date) ? "until the date below" : "throughout");
        end_rule(&w, (size_t)policy->stage, false);
        es_html(page, "</ul>\n<ul>\n");
    } else {
        tell_thresholds(&w, (es_date)brief->settings.end_date);
    }
    tell_dated(&w);
    tell_untested(&w, brief->chosen_case);
    es_html(page, "</ul>\n");
    if (brief->rule_from_name)
        es_html(
            page,
            "<p class=\"quiet\">Simulated rows give only the policy's name and labels. The rest "
            "of this rule, and the limit on risk, are the model's own settings, and would miss "
            "any that were changed for the run.</p>\n");
    return ES_OK;
}
