/* The first screen: what a reader with a minute must know. */
#include "present/report/brief.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

/* Weekly counts move by this much from chance and late reports alone. */
static const double STEADY = 0.05;

static void tell_dates(es_page *page, const es_brief *brief)
{
    const es_report_options *options = brief->options;
    const bool counted = brief->seen.series != NULL;
    const es_date newest = counted ? es_newest_count(brief) : 0;
    const es_date age = options->today - newest;
    /* A report may take a week to come, beyond the days that it covers. */
    const size_t usual = ES_WEEK + (brief->weekly ? ES_WEEK : 1);
    const es_date first = es_first_day_ahead(brief->chosen_case);
    es_html(page, "<p class=\"quiet\">Brief");
    if (options->title != NULL && *brief->place != '\0')
        es_html(page, " for %s", brief->place);
    if (options->title != NULL && *brief->disease != '\0')
        es_html(page, " on %s", brief->disease);
    if (counted)
        es_html(page, " from %s counts to <strong>%s</strong>.</p>\n",
                brief->weekly ? "weekly" : "daily", es_long_date_text(newest).text);
    else
        es_html(page, ".%s</p>\n",
                brief->parts[ES_PART_DATA] != NULL || brief->morning != NULL
                    ? ""
                    : " It was given no counts, so it cannot say where things stand today.");
    if (counted && options->today != 0 && age > 0 &&
        (size_t)age > (options->max_age > 0 ? options->max_age : usual))
        es_html_warning(page, "The data are stale.",
                        "The newest count was %s days old on %s, the date of this page.",
                        es_rounded_text(age, 1).text, es_long_date_text(options->today).text);
    if (counted && first != ES_NO_DATE && newest >= first + ES_WEEK - 1)
        es_html_warning(page, "The outlook is older than the counts.",
                        "It starts on %s, and has seen nothing since.",
                        es_long_date_text(first).text);
}

static void tell_no_policy(es_page *page, const es_brief *brief)
{
    const es_model *model = brief->model;
    const es_row *row = brief->strictest;
    const char *stage = model->stages[model->n_stages - 1];
    const es_date soonest = es_row_date(row, "date_reach_%s_median", stage);
    const bool late = soonest != ES_NO_DATE && soonest != es_row_date(row, "first_date");
    es_html(
        page,
        "<p class=\"warning\" role=\"note\"><strong>No stage is enough to keep the limit.</strong> "
        "Even with %s from %s%s, %s of the scenarios pass %s.",
        stage, late ? es_long_date_text(soonest).text : "now on",
        late ? ", the soonest that the hold and delay allow" : "",
        es_percent_text(es_summary_risk(brief, row).share).text, es_limit_words(brief));
    for (size_t l = 0; l < model->n_limits; l++) {
        const es_limit *limit = &model->limits[l];
        const double peak = es_row_number(row, "peak_%s_p95", limit->output_name);
        if (es_row_number(row, "p_over_%s", limit->name) > brief->settings.risk_limit &&
            !isnan(peak))
            es_html(page, " It would take room for <strong>%s</strong> %s to hold 19 in 20.",
                    es_about(peak).text, es_series_words(brief, limit->output_name).text);
    }
    es_html(page, " Look to more beds, transfers or stronger measures.</p>\n");
}

/* The numbers after a colon are in the policy's units, which may not be the reader's. */
static es_status tell_reason(es_context *ctx, es_page *page, const char *reason)
{
    const bool changed = es_after(reason, "tightened") || es_after(reason, "relaxed");
    char *text;
    if (*reason == '\0' || es_equal(reason, "no change") || es_after(reason, "no change: waiting"))
        return ES_OK;
    ES_ASSIGN(text, es_copy_n(ctx, reason, strcspn(reason, changed ? ":" : "")));
    *text = (char)toupper((unsigned char)*text);
    es_html(page, " <span class=\"quiet\">%s.</span>", text);
    return ES_OK;
}

static es_status tell_stage(es_context *ctx, es_page *page, const es_brief *brief)
{
    const es_model *model = brief->model;
    const char *name = brief->morning != NULL ? es_field(brief->morning, "stage")
                       : brief->fell_back && model != NULL
                           ? model->stages[(size_t)brief->settings.policy.start_stage]
                           : "";
    const size_t stage = model != NULL ? es_model_stage(model, name) : ES_NONE;
    const int recorded = es_recorded_stage(&brief->seen.stages, brief->seen.last_row);
    const bool safe = model != NULL && brief->has_rule &&
                      brief->risk.share <= brief->settings.risk_limit &&
                      brief->risk.scenarios > 1 && model->n_stages > 1;
    const bool idle = safe && es_takes_no_measure(&brief->settings.policy);
    if (brief->why_no_stage != NULL)
        es_html_warning(page, "Today's stage is not known:", "%s", brief->why_no_stage);
    if (*name == '\0' && !idle)
        return ES_OK;
    es_appendf(&page->html, "<div class=\"stage\" style=\"border-color:#%06x\">\n",
               stage != ES_NONE ? es_stage_ink(model, stage) : ES_PALE);
    if (brief->fell_back && model != NULL) {
        es_html(page,
                "<p><span class=\"lead\">The stage in force is <strong>%s</strong>.</span> No rule "
                "calls another, so a change needs a decision. The figures below assume %s.</p>\n",
                name, model->stages[model->n_stages - 1]);
    } else if (brief->morning != NULL) {
        es_html(page, "<p><span class=\"lead\">The stage is <strong>%s</strong>.</span>", name);
        ES_TRY(tell_reason(ctx, page, es_field(brief->morning, "reason")));
        if (brief->seen.series == NULL)
            es_html(page, " <span class=\"quiet\">On %s.</span>", es_field(brief->morning, "date"));
        es_html(page, "</p>\n");
    }
    if (stage != ES_NONE && !brief->fell_back && *model->actions[stage] != '\0')
        es_html(page, "<p>%s</p>\n", model->actions[stage]);
    if (brief->seen.stages.stages != NULL && recorded >= 0 && (size_t)recorded != stage &&
        !brief->fell_back && stage != ES_NONE)
        es_html(page,
                "<p>That is what this policy calls for. The last stage on record is %s.</p>\n",
                model->stages[recorded]);
    if (brief->stage_doubt != NULL)
        es_html_warning(page, "This may not be today's stage.", "%s", brief->stage_doubt);
    if (idle)
        es_html(page,
                "<p><strong>No measure is needed%s.</strong> In %s all through the period, the "
                "estimated risk stays within the limit.</p>\n",
                stage == 0 || stage == ES_NONE ? "" : " once this stage can end", model->stages[0]);
    else if (safe && stage == 0 && brief->stage_doubt == NULL &&
             strstr(es_field(brief->morning, "reason"), "no change") != NULL &&
             !isnan(es_row_number(brief->morning, "indicator")))
        es_html(page, "<p><strong>No new measure is needed now.</strong></p>\n");
    es_html(page, "</div>\n");
    return ES_OK;
}

static void tell_rate(es_page *page, const es_brief *brief, double sum, double count)
{
    size_t terms[ES_MAX_TERMS];
    const es_output *output = &brief->model->outputs[es_sum_terms(sum, terms) > 0 ? terms[0] : 0];
    if (brief->population > 0 && es_is_head_count(output))
        es_html(page, " (%s per 100,000)",
                es_rounded_text(count / brief->population * 1e5, 2).text);
}

static void tell_trend(es_page *page, double now, double before, const char *when)
{
    const double change = now / before - 1;
    if (isnan(before))
        es_html(page, "<p>There is no count for %s, so no trend.</p>\n", when);
    else if (now == before || fabs(change) < STEADY)
        es_html(page, "<p><strong>Steady</strong>: it was %s %s.</p>\n",
                es_rounded_text(before, 2).text, when);
    else
        es_html(page, "<p><strong>%s%s%s</strong> from %s %s.</p>\n", change > 0 ? "Up" : "Down",
                before > 0 ? " " : "",
                before > 0 ? es_percent_text(round(100 * fabs(change)) / 100).text : "",
                es_rounded_text(before, 2).text, when);
}

static void tell_parts(es_page *page, const es_brief *brief, es_date date)
{
    enum { MOST_PARTS = 4 };
    const es_output *total = &brief->model->outputs[(size_t)brief->counted];
    size_t told = 0;
    if (brief->counted != floor(brief->counted) || total->n_strata < 2 ||
        total->n_strata > MOST_PARTS)
        return;
    for (const size_t *s = total->strata; s < total->strata + total->n_strata; s++) {
        const char *level = strchr(brief->model->outputs[*s].name, '[');
        const double count = brief->seen.series[*s] ? es_shown_count(brief, (double)*s, date) : NAN;
        char name[sizeof(es_place)];
        if (isnan(count) || level == NULL)
            continue;
        (void)snprintf(name, sizeof name, "%.*s", (int)strlen(level) - 2, level + 1);
        es_html(page, told++ == 0 ? "<p class=\"quiet\">Of these: %s %s" : ", %s %s", name,
                es_rounded_text(count, 2).text);
    }
    es_html(page, told > 0 ? ".</p>\n" : "");
}

static es_status tell_count(es_context *ctx, es_page *page, const es_brief *brief)
{
    const double sum = brief->counted;
    const es_date date = es_newest_count(brief);
    const double now = es_shown_count(brief, sum, date);
    const bool flow = es_is_flow(brief, sum);
    const char *what;
    if (isnan(now))
        return ES_OK;
    ES_ASSIGN(what, es_sum_words(ctx, brief, sum));
    es_html(page, "<div>\n<h2>Latest count</h2>\n<p><strong>%s</strong> %s%s",
            es_rounded_text(now, 2).text, what,
            flow && es_shown_days(brief, sum) == 1 ? " a day" : "");
    tell_rate(page, brief, sum, now);
    es_html(page, " %s %s.</p>\n",
            !flow           ? "on"
            : brief->weekly ? "in the week to"
                            : "in the 7 days to",
            es_long_date_text(date).text);
    tell_trend(page, now, es_shown_count(brief, sum, date - ES_WEEK),
               flow ? "the week before" : "a week before");
    tell_parts(page, brief, date);
    es_html(page, "</div>\n");
    return ES_OK;
}

static es_status tell_distance(es_context *ctx, es_page *page, const es_brief *brief)
{
    const es_policy *policy = &brief->settings.policy;
    const double sum = policy->indicator;
    const size_t stage = es_model_stage(brief->model, es_field(brief->morning, "stage"));
    const double now = es_shown_level(brief, sum, es_row_number(brief->morning, "indicator"));
    const char *gauge, *per = es_per_words(brief, sum);
    double level;
    es_date date;
    if (stage == ES_NONE || isnan(now) || policy->stage >= 0 || es_takes_no_measure(policy))
        return ES_OK;
    ES_TRY(es_cell_date(ctx, brief->morning, es_column(brief->morning->header, "date"), &date));
    ES_ASSIGN(gauge, es_gauge_words(ctx, brief, sum, policy->window));
    const size_t next = es_next_stage(policy, stage, date, &level);
    const double leave =
        stage == 0 ? 0 : es_shown_level(brief, sum, es_exit_level(policy, stage, date));
    level = es_shown_level(brief, sum, level);
    es_html(page, "<div>\n<h2>Next threshold</h2>\n");
    if (brief->counted != sum ||
        !(fabs(now - es_shown_count(brief, sum, es_newest_count(brief))) <= 1e-6 * now))
        es_html(page, "<p class=\"quiet\">The rule watches %s, now %s.</p>\n", gauge,
                es_rounded_text(now, 3).text);
    if (next != ES_NONE) {
        es_html(page, "<p>Go to <strong>%s</strong> at <strong>%s</strong>%s",
                brief->model->stages[next], es_rounded_text(level, 4).text, per);
        tell_rate(page, brief, sum, level);
        if (level > now)
            es_html(page, ": <strong>%s more</strong> than now.</p>\n",
                    es_rounded_text(level - now, 2).text);
        else
            es_html(page, ", which has been reached.</p>\n");
        if (es_row_number(brief->chosen_case, "p_reach_%s", brief->model->stages[next]) >= 0) {
            es_html(page, "<p>");
            es_tell_reach(page, brief, next);
            es_html(page, "</p>\n");
        }
    } else {
        es_html(page, "<p>This policy has no stricter stage.</p>\n");
    }
    if (leave > 0 && isfinite(leave))
        es_html(page, "<p>Leave %s below <strong>%s</strong>%s.</p>\n", brief->model->stages[stage],
                es_rounded_text(leave, 4).text, per);
    es_html(page, "</div>\n");
    return ES_OK;
}

es_status es_tell_opening(es_context *ctx, es_page *page, const es_brief *brief)
{
    tell_dates(page, brief);
    if (brief->strictest != NULL)
        tell_no_policy(page, brief);
    ES_TRY(tell_stage(ctx, page, brief));
    es_html(page, "<div class=\"facts\">\n");
    if (brief->counted >= 0)
        ES_TRY(tell_count(ctx, page, brief));
    if (brief->morning != NULL && brief->has_rule && !brief->fell_back &&
        brief->stage_doubt == NULL)
        ES_TRY(tell_distance(ctx, page, brief));
    es_tell_four_weeks(page, brief);
    if (brief->chosen_case != NULL || brief->optimum != NULL)
        es_tell_risk(page, brief);
    es_html(page, "</div>\n");
    return ES_OK;
}
