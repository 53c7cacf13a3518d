/* Words and roundings that the parts of a brief share. */
#include "present/report/brief.h"

#include <math.h>
#include <string.h>

es_short_text es_whole(double number)
{
    return es_rounded_text(number, fabs(number) < 9.5 && fabs(number) >= 0.1 ? 2 : 1);
}

double es_two_digits(double number)
{
    const double unit = number > 0 ? pow(10, floor(log10(number)) - 1) : 1;
    return round(number / unit) * unit;
}

es_short_text es_about(double number)
{
    return es_rounded_text(number < 100 ? round(number) : es_two_digits(number), 1);
}

es_colour es_stage_ink(const es_model *model, size_t stage)
{
    /* The mildest stage's own colour is too pale for a stripe. */
    return stage == 0 && es_equal(model->stages[0], "blue")
               ? 0x6db3ee
               : es_stage_colour(model->stages[stage], stage, model->n_stages, false);
}

const char *es_limit_words(const es_brief *brief)
{
    const double constraint = brief->settings.policy.constraint;
    const es_model *model = brief->model;
    const char *alone =
        es_standard_limits[constraint == ES_KEEP_BEDS ? ES_BED_LIMIT : ES_ICU_LIMIT].name;
    /* Rows that were run elsewhere need not tell which limits their risk counts. */
    if (constraint != ES_KEEP_BOTH &&
        fabs(es_row_number(brief->chosen_case, "p_over_capacity") -
             es_row_number(brief->chosen_case, "p_over_%s", alone)) > 0)
        return "any constrained capacity";
    for (size_t l = 0; model != NULL && l < model->n_limits; l++)
        if (l < ES_STANDARD_LIMITS ? model->limits[l].constrained != ES_BY_CONSTRAINT
                                   : model->limits[l].constrained == ES_CONSTRAINED)
            return "any constrained capacity";
    return constraint == ES_KEEP_BEDS   ? "hospital capacity"
           : constraint == ES_KEEP_BOTH ? "ICU or hospital capacity"
                                        : "ICU capacity";
}

es_place es_series_words(const es_brief *brief, const char *name)
{
    static const char *const words[ES_N_SERIES_ROLES] = {
        [ES_SERIES_ADMISSIONS] = "admissions",
        [ES_SERIES_HOSPITALIZED] = "patients in hospital",
        [ES_SERIES_WARD] = "patients on the wards",
        [ES_SERIES_ICU] = "patients in intensive care",
        [ES_SERIES_DEATHS] = "deaths"};
    const es_output *output = es_known_output(brief->model, name);
    const char *stratum = strchr(name, '[');
    es_place said;
    if (output == NULL || !es_is_head_count(output))
        (void)snprintf(said.text, sizeof said.text, "%s", name);
    else if (stratum == NULL)
        (void)snprintf(said.text, sizeof said.text, "%s", words[output->role]);
    else
        (void)snprintf(said.text, sizeof said.text, "%s (%.*s)", words[output->role],
                       (int)strcspn(stratum + 1, "]"), stratum + 1);
    return said;
}

const char *es_sum_words(es_context *ctx, const es_brief *brief, double sum)
{
    es_buffer words = {.ctx = ctx};
    size_t terms[ES_MAX_TERMS];
    const size_t count = es_sum_terms(sum, terms);
    for (size_t t = 0; t < count; t++)
        es_append_item(&words, " plus ", "%s",
                       es_series_words(brief, brief->model->outputs[terms[t]].name).text);
    return count == 0 ? "the indicator" : es_buffer_text(&words);
}

const char *es_per_words(const es_brief *brief, double sum)
{
    const double days = es_shown_days(brief, sum);
    return !es_is_flow(brief, sum) ? "" : days == ES_WEEK ? " a week" : days == 1 ? " a day" : "";
}

const char *es_gauge_words(es_context *ctx, const es_brief *brief, double sum, double window)
{
    const double covered = es_shown_days(brief, sum);
    const char *what = es_sum_words(ctx, brief, sum);
    if (what == NULL || sum < 0)
        return what;
    if (brief->weekly && window <= ES_WEEK)
        return es_format(ctx, "the week's count of %s", what);
    if (brief->weekly)
        return es_format(ctx, "the weekly count of %s, averaged over %.2g weeks,", what,
                         window / ES_WEEK);
    if (covered > 1 && window == covered)
        return es_format(ctx, "the %g-day total of %s", covered, what);
    if (covered > 1)
        return es_format(ctx, "%g times the %g-day mean of %s", covered, window, what);
    if (window == 1)
        return es_format(ctx, "%s count of %s",
                         brief->settings.policy.sees_reports != 0 ? "the newest" : "yesterday's",
                         what);
    return es_format(ctx, "the %g-day mean of %s", window, what);
}

const char *es_shown_name(es_context *ctx, const es_brief *brief, const char *name)
{
    const size_t length = strcspn(name, " ,");
    const double sum = brief->settings.policy.indicator;
    es_buffer shown = {.ctx = ctx};
    const char **levels, *first = es_copy_n(ctx, name, length);
    size_t count;
    if (first == NULL || es_split(ctx, first, '/', &levels, &count) != ES_OK)
        return NULL;
    if (brief->model == NULL || count + 1 != brief->model->n_stages ||
        es_shown_level(brief, sum, 1) == 1 || strstr(name, "indicator") != NULL)
        return name;
    for (size_t l = 0; l < count; l++) {
        double level = INFINITY;
        if (!es_parse_number(levels[l], &level) && !es_equal(levels[l], "never"))
            return name;
        es_append_item(&shown, "/", "%s",
                       isinf(level) ? "never"
                                    : es_rounded_text(es_shown_level(brief, sum, level), 4).text);
    }
    es_append(&shown, name + length);
    return es_buffer_text(&shown);
}

void es_tell_reach(es_page *page, const es_brief *brief, size_t stage)
{
    const es_row *row = brief->chosen_case;
    const char *name = brief->model->stages[stage];
    const double chance = es_row_number(row, "p_reach_%s", name);
    const es_date likely = es_row_date(row, "date_reach_%s_median", name);
    const es_date first = es_first_day_ahead(row);
    if (chance == 0) {
        es_html(page, "No scenario reaches it.");
    } else if (chance > 0 && likely != ES_NO_DATE && first != ES_NO_DATE) {
        es_html(page, "Chance of reaching it: <strong>%s</strong>, ",
                es_percent_text(chance < 0.01 || chance > 0.99 ? chance : round(100 * chance) / 100)
                    .text);
        es_html(page, likely == first ? "at once." : "%s around %s.",
                chance < 0.5 ? "if so" : "likely", es_long_date_text(likely).text);
    }
}
