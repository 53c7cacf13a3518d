/* Cutting observations into past seasons. */
#include "epistage/seasons.h"

#include "epistage/hub.h"
#include "epistage/statistics.h"
#include "io/words.h"
#include "model/definitions.h"

#include <math.h>

enum { NORTH = 40, SOUTH = NORTH - 26, USUAL_WEEKS = 33, USUAL_SEASONS = 10, LEAST_WEEKS = 10 };
/* More than this would be guessing at a peak; five weeks at the ends are an October unreported. */
enum { LONGEST_GAP = 2, MOST_MISSING = 5 };
/* A disease with waves in both halves of the year, such as COVID-19, keeps the northern season. */
static const double SOUTHERN_EXCESS = 2;
/* Beside the typical season's peak, as in the winter of 2020, when measures kept influenza away. */
static const double SLIGHT = 0.2;

typedef struct {
    const char *file;
    double *values; /* NaN where missing */
    es_date first;  /* the last day of the first week */
    int count;
} weekly;

typedef struct {
    int year, week;
} week_number;

/* As in both ISO and MMWR calendars, a week belongs to the year of its fourth day. */
static week_number number_of(const weekly *w, int index)
{
    const es_date middle = w->first + ES_WEEK * index - 3;
    const int year = es_civil(middle).year;
    int week = 1;
    while (es_civil(middle - ES_WEEK * week).year == year)
        week++;
    return (week_number){year, week};
}

static double value_at(const weekly *w, int index)
{
    return index < 0 || index >= w->count ? (double)NAN : w->values[index];
}

/* A flow's total, for which every day is needed, or a census's mean. */
static double week_value(const es_observations *seen, size_t output, bool is_flow, es_date end)
{
    double sum = 0;
    int days = 0;
    for (es_date day = end - ES_WEEK + 1; day <= end; day++)
        if (!isnan(es_observed(seen, output, day))) {
            sum += es_observed(seen, output, day);
            days++;
        }
    if (days == 0 || (is_flow && days * seen->period < ES_WEEK))
        return NAN;
    return sum / days * (is_flow ? ES_WEEK : 1);
}

/* A plus sign in brackets, as in admissions[65+], is part of a name. */
static es_status split_sum(es_context *ctx, const char *sum, es_names *terms)
{
    char *text;
    bool inside = false;
    ES_ASSIGN(text, es_copy(ctx, sum));
    for (char *c = text; *c != '\0'; c++) {
        inside = *c == '[' || (inside && *c != ']');
        if (*c == '+' && !inside)
            *c = '\n';
    }
    ES_TRY(es_split(ctx, text, '\n', &terms->items, &terms->count));
    return terms->count > 0 ? ES_OK : ES_FAIL_AS(ctx, ES_USAGE, "--series needs a name");
}

es_status es_seasons_model(es_context *ctx, const es_header *header, es_seasons_options *options,
                           const es_model **model)
{
    const char *series = options->series != NULL ? options->series : "admissions";
    es_names terms = {0};
    for (size_t c = 0; es_column(header, series) == ES_NONE && c < header->n_columns; c++) {
        const char *rest = es_after(header->names[c], series);
        if (rest != NULL && *rest == '[')
            ES_PUSH(ctx, terms.items, terms.count, header->names[c]);
    }
    if (terms.count == 0)
        ES_TRY(split_sum(ctx, series, &terms));
    ES_ASSIGN(options->series, es_join(ctx, terms.items, terms.count, "+"));
    return es_model_for_columns(ctx, "bare/4", terms, model);
}

/* Daily values make weeks that end on Saturday, and so does a census of some day in the week. */
static es_date last_week(const es_observations *seen, size_t output, bool is_flow)
{
    enum { SUNDAY = 7 };
    es_date last = seen->last;
    while (last > seen->first && isnan(es_observed(seen, output, last)))
        last--;
    const bool dated_by_end =
        is_flow ? seen->period > 1 : seen->periods[output] > 1 && es_weekday(last) == SUNDAY;
    return dated_by_end ? last : es_hub_week_end(last);
}

static es_status read_weeks(es_context *ctx, const es_model *model, const es_observations *seen,
                            es_seasons *found, weekly *w)
{
    es_names sum;
    ES_TRY(split_sum(ctx, found->series, &sum));
    const char *const *terms = sum.items;
    for (size_t t = 0; t < sum.count; t++) {
        const size_t output = es_model_output(model, terms[t]);
        if (output == ES_NONE || seen->series[output] == NULL)
            return ES_FAIL(ctx, "%s has no counts of '%s'; name a series with --series", seen->file,
                           terms[t]);
        const bool is_flow =
            model->outputs[output].is_flow && model->outputs[output].role != ES_SERIES_SIGNAL;
        if (t > 0 && is_flow != found->is_flow)
            return ES_FAIL_AS(ctx, ES_USAGE, "%s and %s are in different units, and have no sum",
                              terms[0], terms[t]);
        if (t == 0) {
            const es_date last = last_week(seen, output, is_flow);
            *w = (weekly){.file = seen->file, .count = (last - seen->first) / ES_WEEK + 1};
            w->first = last - ES_WEEK * (w->count - 1);
            ES_NEW(ctx, w->values, (size_t)w->count);
            found->is_flow = is_flow;
        }
        for (int i = 0; i < w->count; i++)
            w->values[i] += week_value(seen, output, is_flow, w->first + ES_WEEK * i);
    }
    return ES_OK;
}

/* Compares the quarter of the year that each hemisphere's seasons peak in. */
static int usual_first_week(const weekly *w)
{
    enum { TO_WINTER = 9, QUARTER = 13, YEAR = 52 };
    double sums[2] = {0}, counts[2] = {0};
    for (int i = 0; i < w->count; i++) {
        const int since = (number_of(w, i).week + 2 * YEAR - NORTH - TO_WINTER) % YEAR;
        if (since / QUARTER % 2 == 0 && !isnan(w->values[i])) {
            sums[since / QUARTER / 2] += w->values[i];
            counts[since / QUARTER / 2]++;
        }
    }
    return counts[0] == 0 || sums[1] * counts[0] > SOUTHERN_EXCESS * sums[0] * counts[1] ? SOUTH
                                                                                         : NORTH;
}

typedef struct {
    es_season season;
    int year, missing;
    bool has_long_gap;
    double peak, later_peak; /* in the season, and in the rest of its year */
} cutting;

/* Gaps are bridged by a straight line. Weeks that are missing at either end are left off. */
static cutting cut_season(const weekly *w, int start, int weeks)
{
    cutting c = {.year = number_of(w, start).year};
    es_season *s = &c.season;
    for (int i = start, end = start + weeks, gap = 0; i < end; i++) {
        const double value = value_at(w, i);
        if (isnan(value) && number_of(w, i).week == 53) { /* many tables have 52 weeks a year */
            end++;
        } else if (isnan(value)) {
            c.missing++;
            gap += s->n_weeks > 0;
        } else {
            c.has_long_gap |= gap > LONGEST_GAP;
            for (; gap > 0; gap--, s->n_weeks++)
                s->weeks[s->n_weeks] = (gap * s->weeks[s->n_weeks - 1] + value) / (gap + 1);
            s->weeks[s->n_weeks++] = value;
            c.peak = fmax(c.peak, value);
        }
    }
    for (int i = start + weeks; i < start + ES_MOST_SEASON_WEEKS; i++)
        c.later_peak = fmax(c.later_peak, value_at(w, i));
    return c;
}

static bool is_usable(es_context *ctx, const weekly *w, const cutting *c, bool cut_short)
{
    const bool whole = c->missing <= MOST_MISSING && !c->has_long_gap;
    if (!whole && !cut_short)
        es_warn(ctx, "%s: left out the season of %d, which lacks %d weeks", w->file, c->year,
                c->missing);
    else if (whole && c->peak == 0)
        es_warn(ctx, "%s: left out the season of %d, which is 0 throughout", w->file, c->year);
    else if (whole && c->missing > 0)
        es_warn(ctx, "%s: the season of %d is used, though it lacks %d of its weeks", w->file,
                c->year, c->missing);
    return whole && c->peak > 0;
}

static es_status warn_of_odd_seasons(es_context *ctx, const weekly *w, const cutting *used,
                                     size_t count)
{
    double *peaks;
    size_t outside = 0;
    ES_NEW(ctx, peaks, count);
    for (size_t s = 0; s < count; s++) {
        peaks[s] = used[s].peak;
        outside += used[s].later_peak > used[s].peak;
    }
    es_sort(peaks, count);
    for (const cutting *c = used; c < used + count; c++)
        if (c->peak < SLIGHT * peaks[count / 2])
            es_warn(ctx,
                    "%s: the season of %d peaked at %.4g, against a usual %.4g, and widens the "
                    "levels; if it was no ordinary season, give --skip %d",
                    w->file, c->year, c->peak, peaks[count / 2], c->year);
    if (2 * outside >= count)
        es_warn(ctx,
                "%s: %zu of %zu years peaked outside their season, and the method expects one "
                "wave inside it; see --first-week and --weeks",
                w->file, outside, count);
    return ES_OK;
}

/* Newest first. One that the data end in is not yet past. */
static es_status choose_seasons(es_context *ctx, const weekly *w, const es_seasons_options *o,
                                cutting **used, size_t *count)
{
    const int weeks = (int)o->weeks;
    size_t skipped = 0;
    *count = 0;
    for (int start = w->count - weeks; start > -weeks; start--) {
        if (number_of(w, start).week != (int)o->first_week)
            continue;
        const cutting c = cut_season(w, start, weeks);
        if (es_find_name(o->skip.items, o->skip.count, es_number_text(c.year).text) != ES_NONE)
            skipped++;
        else if (*count < o->most && is_usable(ctx, w, &c, start < 0))
            ES_PUSH(ctx, *used, *count, c);
    }
    if (skipped < o->skip.count)
        es_warn(ctx, "%s: --skip names a year in which none of its past seasons begins", w->file);
    if (*count < 2)
        return ES_FAIL_AS(
            ctx, ES_NO_ANSWER,
            "%s has %zu whole seasons of %d weeks from week %zu, and the method needs "
            "2; give more years",
            w->file, *count, weeks, o->first_week);
    es_note(ctx, "%s: %zu seasons of %d weeks from week %zu, which begin from %d to %d", w->file,
            *count, weeks, o->first_week, (*used)[*count - 1].year, (*used)[0].year);
    return warn_of_odd_seasons(ctx, w, *used, *count);
}

es_status es_seasons_find(es_context *ctx, const es_model *model, const es_observations *observed,
                          const es_seasons_options *options, es_seasons *found)
{
    es_seasons_options o = options != NULL ? *options : (es_seasons_options){0};
    weekly w = {0};
    cutting *used = NULL;
    es_season *seasons;
    o.weeks = o.weeks > 0 ? o.weeks : USUAL_WEEKS;
    o.most = o.most > 0 ? o.most : USUAL_SEASONS;
    if (o.weeks < LEAST_WEEKS || o.weeks > ES_MOST_SEASON_WEEKS ||
        o.first_week > ES_MOST_SEASON_WEEKS)
        return ES_FAIL_AS(ctx, ES_USAGE, "--weeks takes %d to %d, and --first-week 1 to %d",
                          LEAST_WEEKS, ES_MOST_SEASON_WEEKS, ES_MOST_SEASON_WEEKS);
    const size_t usual = es_model_role(model, ES_SERIES_ADMISSIONS);
    if (o.series == NULL)
        o.series = usual != ES_NONE ? model->outputs[usual].name : "admissions";
    *found = (es_seasons){.series = o.series};
    ES_TRY(read_weeks(ctx, model, observed, found, &w));
    o.first_week = o.first_week > 0 ? o.first_week : (size_t)usual_first_week(&w);
    ES_TRY(choose_seasons(ctx, &w, &o, &used, &found->n_seasons));
    ES_NEW(ctx, seasons, found->n_seasons);
    for (size_t s = 0; s < found->n_seasons; s++)
        seasons[s] = used[s].season;
    ES_TRY(es_season_thresholds(ctx, seasons, found->n_seasons, found->levels));
    if (isnan(found->levels[ES_SEASON_EPIDEMIC] + found->levels[ES_SEASON_MEDIUM]))
        return ES_FAIL_AS(ctx, ES_NO_ANSWER,
                          "%s: the epidemics have begun when their seasons do; give an earlier "
                          "--first-week",
                          w.file);
    return ES_OK;
}
