/* What the source and the options say of a series: its dates, its unit and its reporting. */
#include "io/import/steps.h"

#include <math.h>
#include <string.h>

enum { LONGEST_SHIFT = 366 };

/* A text with no = is for every series. */
static bool applies(const char *text, const es_recipe *recipe)
{
    return strchr(text, '=') == NULL || es_names_series(text, recipe->name);
}

static es_status find_shift(es_context *ctx, es_names shifts, es_recipe *recipe)
{
    for (size_t i = 0; i < shifts.count; i++) {
        const char *text = shifts.items[i];
        double days;
        if (!es_parse_number(es_option_value(text), &days) || days != floor(days) ||
            fabs(days) > LONGEST_SHIFT)
            return ES_FAIL_AS(ctx, ES_USAGE, "--shift needs SERIES=DAYS, up to %d days, not '%s'",
                              LONGEST_SHIFT, text);
        if (applies(text, recipe))
            recipe->shift = (int)days;
    }
    return ES_OK;
}

static es_status find_scale(es_context *ctx, es_names scales, es_recipe *recipe, bool *given)
{
    recipe->scale = 1;
    for (size_t i = 0; i < scales.count; i++) {
        double factor;
        if (!es_parse_number(es_option_value(scales.items[i]), &factor) || factor <= 0)
            return ES_FAIL_AS(ctx, ES_USAGE, "--scale needs SERIES=FACTOR, above 0, not '%s'",
                              scales.items[i]);
        if (applies(scales.items[i], recipe) && !recipe->is_stage) {
            recipe->scale = factor;
            *given = true;
        }
    }
    return ES_OK;
}

/* FROM:TO, of which either may be left out, or one date. */
static es_status add_blanks(es_context *ctx, es_names ranges, bool voluntary, es_recipe *recipe)
{
    for (size_t i = 0; i < ranges.count; i++) {
        es_blank blank = {ES_DATE_MIN, ES_DATE_MAX, voluntary};
        es_names ends;
        ES_TRY(es_split(ctx, es_option_value(ranges.items[i]), ':', &ends.items, &ends.count));
        const bool shaped = ends.count == 1 || ends.count == 2;
        const char *from = shaped ? ends.items[0] : "",
                   *until = shaped ? ends.items[ends.count - 1] : "";
        if ((*from == '\0' && *until == '\0') ||
            (*from != '\0' && !es_parse_date(from, &blank.from)) ||
            (*until != '\0' && !es_parse_date(until, &blank.until)) || blank.from > blank.until)
            return ES_FAIL_AS(ctx, ES_USAGE,
                              "--blank needs dates in order, as in 2024-05-01:2024-10-31, not '%s'",
                              ranges.items[i]);
        if (applies(ranges.items[i], recipe) && !recipe->is_stage)
            ES_PUSH(ctx, recipe->blanks, recipe->n_blanks, blank);
    }
    return ES_OK;
}

bool es_is_blanked(const es_recipe *recipe, es_date date)
{
    for (size_t i = 0; i < recipe->n_blanks; i++)
        if (date >= recipe->blanks[i].from && date <= recipe->blanks[i].until)
            return true;
    return false;
}

static bool is_letter(char c)
{
    return (c | ' ') >= 'a' && (c | ' ') <= 'z';
}

/* Whether a word of the name starts with one of the stems: "rate" is in AdmissionRate and
 * rate_7d, but not in moderate. */
static bool has_word(const char *name, const char *const *stems, size_t count)
{
    for (const char *c = name; *c != '\0'; c++) {
        const bool starts =
            c == name || !is_letter(c[-1]) || !is_letter(*c) || (*c <= 'Z' && c[-1] > 'Z');
        if (starts && es_after_any(c, stems, count) != NULL)
            return true;
    }
    return false;
}

/* The last that the file has is taken. */
static void find_coverage(const es_header *header, es_names columns, es_recipe *recipe)
{
    for (size_t i = 0; i < columns.count && !recipe->is_stage; i++) {
        const char *name = es_option_value(columns.items[i]);
        if (!applies(columns.items[i], recipe) || es_column(header, name) == ES_NONE)
            continue;
        static const char *const shares[] = {"percent", "pct", "%", "share", "fraction"};
        recipe->coverage = es_column(header, name);
        recipe->counts_hospitals = strstr(name, "perc") == NULL &&
                                   !es_same_name(name, ES_COVERAGE_COLUMN) &&
                                   !has_word(name, shares, ES_COUNT(shares));
    }
}

static es_status check_unit(es_context *ctx, const es_mapping *m, const es_recipe *recipe)
{
    static const char *const rates[] = {"rate",        "percent", "pct",    "%",    "per million",
                                        "per_million", "per 10",  "per_10", "per10"};
    if (!es_is_listed((es_names){(const char **)es_source_series, ES_N_SOURCE_SERIES},
                      recipe->name) ||
        recipe->n_terms == 0 || !has_word(recipe->text, rates, ES_COUNT(rates)))
        return ES_OK;
    return ES_FAIL(ctx,
                   "%s: '%s' is a rate, and %s is a count of people; turn it into one with --scale "
                   "%s=FACTOR, which for a rate per 100,000 is the population / 100,000",
                   m->header->file, recipe->text, recipe->name, recipe->name);
}

static es_status find_week_start(es_context *ctx, const es_import_options *options,
                                 const es_mapping *m, es_recipe *recipe)
{
    static const char *const starts[] = {"start", "begin", "commenc"};
    const char *source = es_field(m->sources[0], "source");
    if (options->week_start && (*source != '\0' || options->shifts.count > 0))
        return ES_FAIL_AS(ctx, ES_USAGE, "--week-start does not apply, as %s sets the dates of %s",
                          *source != '\0' ? source : "--shift", m->header->file);
    if (options->week_start)
        recipe->shift = ES_WEEK - 1;
    const char *dates = m->date == ES_NONE ? "" : m->header->names[m->date];
    if (recipe == m->recipes && recipe->shift == 0 && options->shifts.count == 0 &&
        has_word(dates, starts, ES_COUNT(starts)))
        es_warn(
            ctx,
            "%s: a week is read as ending on its date; if %s is its first day, give --week-start",
            m->header->file, dates);
    return ES_OK;
}

bool es_names_weekly_totals(const es_recipe *recipe)
{
    static const char *const weeks[] = {"weekly", "7-day",  "7 day", "7_day",
                                        "7day",   "last_7", "last 7"};
    static const char *const means[] = {"av", "mean"};
    return has_word(recipe->text, weeks, ES_COUNT(weeks)) &&
           !has_word(recipe->text, means, ES_COUNT(means));
}

/* What a source says of dates and reporting holds for any column that stands for the series. What
 * it says of the kind of count holds for its own columns alone. */
es_status es_adjust_recipe(es_context *ctx, const es_import_options *options, const es_mapping *m,
                           es_recipe *recipe)
{
    const es_row *source = recipe->source != NULL ? recipe->source : m->sources[0];
    es_names shifts, cumulative, trailing_week, voluntary, coverage;
    const char *base;
    bool scaled = false;
    ES_TRY(es_source_list(ctx, source, "shift", &shifts));
    ES_TRY(es_source_list(ctx, source, "cumulative", &cumulative));
    ES_TRY(es_source_list(ctx, source, "trailing_week", &trailing_week));
    ES_TRY(es_source_list(ctx, source, "voluntary", &voluntary));
    ES_TRY(es_source_list(ctx, source, "coverage", &coverage));
    ES_ASSIGN(base, es_copy_n(ctx, recipe->name, strcspn(recipe->name, "[")));
    const bool usual = es_same_name(recipe->text, es_field(source, base));
    recipe->cumulative = es_is_listed(options->cumulative, recipe->name) ||
                         (usual && es_is_listed(cumulative, recipe->name));
    recipe->trailing_week = es_is_listed(options->trailing_week, recipe->name) ||
                            (usual && es_is_listed(trailing_week, recipe->name));
    recipe->spread = es_is_listed(options->spread, recipe->name);
    if (recipe->spread && es_kind_of_series(recipe->name) == ES_CENSUS_COUNTS)
        return ES_FAIL_AS(ctx, ES_USAGE, "--spread is for counts of events, and %s is a census",
                          recipe->name);
    recipe->coverage = ES_NONE;
    find_coverage(m->header, coverage, recipe);
    find_coverage(m->header, options->coverage, recipe);
    ES_TRY(add_blanks(ctx, options->blanks, false, recipe));
    if (!options->keep_unreported)
        ES_TRY(add_blanks(ctx, voluntary, true, recipe));
    ES_TRY(find_shift(ctx, shifts, recipe));
    ES_TRY(find_shift(ctx, options->shifts, recipe));
    ES_TRY(find_week_start(ctx, options, m, recipe));
    ES_TRY(find_scale(ctx, options->scales, recipe, &scaled));
    recipe->counts_patients = !scaled && es_kind_of_series(recipe->name) != ES_OTHER_COUNTS;
    return scaled ? ES_OK : check_unit(ctx, m, recipe);
}
