/* The risk, the days in each stage, and the comparison with other policies. */
#include "present/report/brief.h"

#include <math.h>
#include <string.h>

enum { MOST_COMPARED = 200 };

static void tell_warnings(es_page *page, const es_brief *brief)
{
    const es_risk *risk = &brief->risk;
    const double limit = brief->settings.risk_limit;
    if (risk->scenarios > 1 && brief->chosen_case != NULL &&
        es_row_number(brief->chosen_case, "peak_%s_p05",
                      es_role_output(brief->model, ES_SERIES_HOSPITALIZED)) == 0)
        es_html_warning(
            page, "In some scenarios there is no epidemic.",
            "At least 1 in 20 has nobody in hospital during the period. If your region has "
            "patients today, those scenarios make the risk look smaller than it is.");
    if (risk->scenarios == 1) {
        es_html_warning(page, "This is a single simulated path.",
                        "It cannot tell the risk of passing capacity. Simulate many scenarios "
                        "before deciding.");
    } else if (brief->strictest != NULL) {
        return; /* the page opens with worse news */
    } else if (risk->share > limit) {
        es_html_warning(page, "This policy does not keep the risk within the limit.",
                        "%s of the scenarios pass %s, and the limit is %s.%s",
                        es_percent_text(risk->share).text, es_limit_words(brief),
                        es_percent_text(limit).text,
                        risk->interval.lo <= limit
                            ? " The excess could be chance, as the interval includes the limit."
                            : "");
    } else if (risk->interval.hi > limit && !isnan(risk->share)) {
        es_html_warning(
            page, "The risk may be above the limit.",
            "More scenarios would narrow its interval, and a stricter policy would add a margin.");
    }
}

static void tell_evidence(es_page *page, const es_brief *brief)
{
    static const char *const words[] = {
        [ES_UNTOLD] =
            "This risk is <strong>not known to be held out</strong>. If the policy was chosen on "
            "these same scenarios, the risk in new ones is likely to be higher.",
        [ES_HELD_OUT] = "These scenarios were <strong>held out</strong>: they had no part in "
                        "choosing the policy.",
        [ES_VOUCHED_FOR] = "The author of this report states that these scenarios were "
                           "<strong>held out</strong>, and had no part in choosing the policy.",
        [ES_CHOSEN_ON] = "This risk is <strong>not held out</strong>. The policy was chosen on "
                         "these same scenarios, so the risk in new ones is likely to be higher."};
    const double trained = es_row_number(brief->optimum, "scenarios");
    es_html(page, words[brief->evidence]);
    if (brief->evidence == ES_HELD_OUT && !isnan(trained) && !brief->outdated)
        es_html(page, " In the %s on which it was chosen, the risk was %s.", es_whole(trained).text,
                es_percent_text(es_row_number(brief->optimum, "p_over_capacity")).text);
}

static void tell_risk(es_page *page, const es_brief *brief)
{
    const es_risk *risk = &brief->risk;
    if (isnan(risk->share)) {
        es_html(page, "<p>No risk can be given, as these results have no %s.</p>\n",
                es_limit_words(brief));
        return;
    }
    if (risk->scenarios == 1) {
        es_html(page, "<p>Demand %s %s on this path.</p>\n",
                risk->share > 0 ? "passes" : "stays within", es_limit_words(brief));
        return;
    }
    es_html(page, "<p>The risk of passing %s is <strong>%s%s</strong>", es_limit_words(brief),
            risk->at_least ? "at least " : "", es_percent_text(risk->share).text);
    if (!isnan(risk->interval.lo + risk->interval.hi))
        es_html(page, " (95% interval %s to %s)", es_percent_text(risk->interval.lo).text,
                es_percent_text(risk->interval.hi).text);
    if (!isnan(risk->scenarios))
        es_html(page, ": it happens in %s of %s scenarios",
                es_whole(round(risk->share * risk->scenarios)).text,
                es_whole(risk->scenarios).text);
    if (!isnan(brief->settings.risk_limit))
        es_html(page, ". The limit is %s", es_percent_text(brief->settings.risk_limit).text);
    es_html(page, ". <span class=\"quiet\">");
    if (!brief->fell_back)
        tell_evidence(page, brief);
    es_html(page, "</span></p>\n");
}

void es_tell_risk(es_page *page, const es_brief *brief)
{
    const es_date last = es_row_date(brief->chosen_case, "last_date");
    es_html(page, "<div class=\"risk\">\n<h2>Risk");
    if (last != ES_NO_DATE)
        es_html(page, " up to %s", es_long_date_text(last).text);
    es_html(page, "</h2>\n");
    tell_risk(page, brief);
    for (size_t i = 0; i < brief->caveats.count; i++) {
        es_html(page, "<p class=\"caveat\" role=\"note\"><strong>Caveat:</strong> ");
        es_html_caveat(page, brief->caveats.items[i]);
        es_html(page, ".</p>\n");
    }
    tell_warnings(page, brief);
    es_html(page, "</div>\n");
}

/* `title` is markup, and may have a place for `word`. The measure's name is `prefix` and `name`. */
static void tell_measure(es_page *page, const es_row *row, const char *title, const char *word,
                         const char *prefix, const char *name)
{
    const double mean = es_row_number(row, "%s%s_mean", prefix, name);
    if (isnan(mean))
        return;
    es_html(page, "<tr><th scope=\"row\">");
    es_html(page, title, word);
    es_html(page, "</th><td>%s</td>", es_whole(mean).text);
    if (es_row_number(row, "scenarios") > 1)
        es_html(page, "<td>%s</td><td>%s to&nbsp;%s</td>",
                es_whole(es_row_number(row, "%s%s_median", prefix, name)).text,
                es_whole(es_row_number(row, "%s%s_p05", prefix, name)).text,
                es_whole(es_row_number(row, "%s%s_p95", prefix, name)).text);
    es_html(page, "</tr>\n");
}

static es_status tell_measures(es_context *ctx, es_page *page, const es_model *model,
                               const es_row *row)
{
    es_names stages;
    ES_TRY(es_match_columns(ctx, row->header, "days_*_mean", &stages));
    es_html(page, "<table>\n<thead><tr><th>Over the period</th>");
    if (es_row_number(row, "scenarios") > 1)
        es_html(page, "<th>Mean</th><th>Median</th><th>90% of scenarios</th>");
    else
        es_html(page, "<th>On this path</th>");
    es_html(page, "</tr></thead>\n<tbody>\n");
    for (size_t s = 0; s < stages.count; s++)
        tell_measure(page, row, "Days in %s", stages.items[s], "days_", stages.items[s]);
    tell_measure(page, row, "Peak in intensive care", "", "peak_",
                 es_role_output(model, ES_SERIES_ICU));
    tell_measure(page, row, "Peak in hospital", "", "peak_",
                 es_role_output(model, ES_SERIES_HOSPITALIZED));
    for (const es_limit *l = model->limits; l < model->limits + model->n_limits; l++)
        tell_measure(page, row, "Patient-days above %s capacity", l->title, "unserved_", l->name);
    tell_measure(page, row, "Admissions", "", "", es_role_output(model, ES_SERIES_ADMISSIONS));
    tell_measure(page, row, "Deaths", "", "", es_role_output(model, ES_SERIES_DEATHS));
    es_html(page, "</tbody>\n</table>\n");
    return ES_OK;
}

es_status es_tell_outlook(es_context *ctx, es_page *page, const es_brief *brief)
{
    es_html(page, "<h2>What to expect</h2>\n");
    if (brief->chosen_case == NULL) {
        es_html(page, "<p>The days in each stage are not known without the scenarios or their "
                      "daily rows.</p>\n");
        return ES_OK;
    }
    const es_row *row = &brief->compared.rows[brief->chosen];
    const char *policy;
    const es_date first = es_row_date(row, "first_date"), last = es_row_date(row, "last_date");
    ES_ASSIGN(policy, es_shown_name(ctx, brief, es_policy_of(brief->chosen_case)));
    if (first != ES_NO_DATE && last != ES_NO_DATE)
        es_html(page, "<p class=\"quiet\">For the %s days from %s to %s.</p>\n",
                es_rounded_text(last - first + 1, 1).text, es_long_date_text(first).text,
                es_long_date_text(last).text);
    if (!es_equal(es_cell(row, 0), policy) && brief->compared.n_rows > 1)
        es_html(page,
                "<p>These figures are for the case <strong>%s</strong>. The comparison below has "
                "the others.</p>\n",
                es_cell(row, 0));
    return tell_measures(ctx, page, es_model_or_standard(brief->model), row);
}

static es_status tell_policy(es_context *ctx, es_page *page, const es_brief *brief, size_t r,
                             es_names stages)
{
    const es_row *row = &brief->compared.rows[r];
    const bool chosen = r == brief->chosen;
    const es_risk risk = chosen ? brief->risk : es_summary_risk(brief, row);
    const char *text = "", *deaths = es_role_output(brief->model, ES_SERIES_DEATHS);
    if (!isnan(risk.share))
        ES_ASSIGN(text,
                  es_format(ctx, "%s%s\n(%s to %s)%s", risk.at_least ? "at least " : "",
                            es_percent_text(risk.share).text,
                            es_percent_text(risk.interval.lo).text,
                            es_percent_text(risk.interval.hi).text,
                            risk.share > brief->settings.risk_limit ? "\nover the limit" : ""));
    es_html(page,
            chosen ? "<tr class=\"chosen\"><th scope=\"row\">%s (above)</th>"
                   : "<tr><th scope=\"row\">%s</th>",
            es_cell(row, 0));
    es_html_cell(page, "Risk (95% interval)", text);
    for (size_t s = 0; s < stages.count; s++)
        es_tell_days(page, row, stages.items[s]);
    es_html_cell(page, "Deaths", es_whole(es_row_number(row, "%s_mean", deaths)).text);
    es_html_cell(page, "Cost", es_whole(es_row_number(row, "mean_cost")).text);
    es_html(page, "</tr>\n");
    return ES_OK;
}

static void tell_naming(es_page *page, const es_brief *brief)
{
    const char *name = es_policy_of(brief->chosen_case);
    const es_model *model = brief->model;
    if (model == NULL || strchr(name, '/') == NULL ||
        name[strspn(name, "0123456789./nevr")] != '\0')
        return;
    es_html(page, "<p class=\"quiet\">A name such as %s gives the thresholds of",
            es_cell(&brief->compared.rows[brief->chosen], 0));
    for (size_t s = 1; s < model->n_stages; s++)
        es_html(page, "%s %s",
                s == 1                    ? ""
                : s + 1 < model->n_stages ? ","
                                          : " and",
                model->stages[s]);
    es_html(page, ".%s</p>\n",
            es_shown_level(brief, brief->settings.policy.indicator, 1) == ES_WEEK
                ? " They are per week on this page, and per day in the policy's file."
                : "");
}

/* A reader should not have to find for themselves that another policy did better here. */
static void tell_rival(es_page *page, const es_brief *brief)
{
    const es_row *chosen = &brief->compared.rows[brief->chosen], *best = chosen;
    for (const es_row *row = brief->compared.rows;
         row < brief->compared.rows + brief->compared.n_rows; row++)
        if (es_summary_risk(brief, row).share <= brief->settings.risk_limit &&
            es_row_number(row, "mean_cost") < es_row_number(best, "mean_cost"))
            best = row;
    if (best != chosen && brief->risk.scenarios > 1)
        es_html(page,
                "<p>In these scenarios <strong>%s</strong> costs less, and its estimated risk is "
                "within the limit.</p>\n",
                es_cell(best, 0));
}

es_status es_tell_comparison(es_context *ctx, es_page *page, const es_brief *brief)
{
    es_names stages;
    ES_TRY(es_match_columns(ctx, brief->compared.header, "days_*_mean", &stages));
    es_html(
        page,
        "<p>The risk is that of passing %s. Days, deaths and cost are means over the scenarios. "
        "Cost adds up the weight that the model gives to each day's stage.</p>\n"
        "<table class=\"figures stacks\">\n<thead><tr><th>Policy</th><th>Risk (95% interval)</th>",
        es_limit_words(brief));
    for (size_t s = 0; s < stages.count; s++)
        es_html(page, "<th>Days in %s</th>", stages.items[s]);
    es_html(page, "<th>Deaths</th><th>Cost</th></tr></thead>\n<tbody>\n");
    ES_TRY(tell_policy(ctx, page, brief, brief->chosen, stages));
    for (size_t r = 0; r < brief->compared.n_rows && r < MOST_COMPARED; r++)
        if (r != brief->chosen)
            ES_TRY(tell_policy(ctx, page, brief, r, stages));
    es_html(page, "</tbody>\n</table>\n");
    tell_naming(page, brief);
    tell_rival(page, brief);
    if (brief->compared.n_rows > MOST_COMPARED)
        es_html(page, "<p>The table has the first %s of %s rows.</p>\n",
                es_whole(MOST_COMPARED).text, es_whole((double)brief->compared.n_rows).text);
    return ES_OK;
}
