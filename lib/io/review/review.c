/* What an analyst would notice on a plot of the series, put into words. */
#include "io/review/review.h"

#include "epistage/caveats.h"
#include "epistage/text.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    NEIGHBOURS = 7, /* daily values on each side that give the usual level */
    WEEKLY_NEIGHBOURS = 2,
    SPIKE = 5,
    USUAL_COUNT = 20, /* added to a spike's limit, so that small counts do not pass it by chance */
    LONG_RISE = 28,   /* rises with no fall, which real counts are too noisy to make */
    FEW_STRAYS = 3,
    FAR = 28,        /* steps between a stray date and the rest: a slip of the month, or more */
    MANY_ABSENT = 8, /* days, of which one at least would show a 0 if zeros were written */
    SMALL_COUNT = 3,
    FEWEST = 4,  /* counts that show what is usual */
    RECENT = 28, /* days in which a doubt bears on what comes next */
    MOST_RUNS = 3,
    MOST_SPIKES = 8,
};

const char *const es_review_marks[ES_N_REVIEW_MARKS] = {"", "noted", "real"};

es_status es_cell_patients(es_context *ctx, const es_row *row, size_t column, double *count)
{
    ES_TRY(es_cell_count(ctx, row, column, count));
    if (strchr(es_cell(row, column), '%') == NULL)
        return ES_OK;
    return ES_FAIL_CELL(ctx, row, column,
                        "%s is a share, not a count of people; turn it into one with `epistage "
                        "import --scale SERIES=N`, where N is the count at 100%%",
                        es_cell(row, column));
}

es_review_mark es_read_review_mark(const char *cell)
{
    const size_t mark = es_find_name(es_review_marks, ES_N_REVIEW_MARKS, cell);
    return mark == ES_NONE ? ES_UNMARKED : (es_review_mark)mark;
}

const es_counts *es_census_beside(const es_counts *series, size_t count, const es_counts *s,
                                  const char *part)
{
    const char *stratum = es_after(s->name, part);
    for (size_t i = 0; i < count && stratum != NULL; i++) {
        const char *rest = es_after(series[i].name, "hospitalized");
        if (rest != NULL && es_same_name(rest, stratum))
            return &series[i];
    }
    return NULL;
}

/* Whether this count has yet to be warned of, which is then remembered. */
static bool is_news(es_count *c)
{
    if (c->mark == ES_UNMARKED)
        c->mark = ES_NOTED;
    return c->given == ES_UNMARKED;
}

static bool is_kept(const es_count *c, es_kept_counts keep)
{
    return keep == ES_KEEP_ALL || (keep == ES_KEEP_ZEROS && c->value == 0);
}

static es_status tell_run(es_context *ctx, const es_counts *s, size_t first, size_t last, bool keep)
{
    const es_count *a = &s->items[first], *b = &s->items[last];
    double highest = 0, coverage = 0, census = 0;
    for (const es_count *c = a; c <= b; c++) {
        const es_count *beds = s->census == NULL ? NULL : es_count_on(s->census, c->date);
        highest = fmax(highest, c->value);
        coverage = fmax(coverage, c->coverage);
        census = fmax(census, beds == NULL ? 0 : beds->value);
    }
    const char *dates, *why = ", like the other series";
    const char *bound = a == b || highest == 0 ? "" : "at most ";
    ES_ASSIGN(dates, a == b ? es_format(ctx, "%s", es_date_text(a->date).text)
                            : es_format(ctx, "all %zu dates from %s to %s", last - first + 1,
                                        es_date_text(a->date).text, es_date_text(b->date).text));
    if (es_is_uncovered(a))
        ES_ASSIGN(why, es_format(ctx, ", when %s%.0f%% of hospitals reported",
                                 a == b ? "" : "at most ", 100 * coverage));
    else if (a->usual >= SMALL_COUNT)
        ES_ASSIGN(why, es_format(ctx, ", where about %.0f is usual", a->usual));
    else if (census > 0)
        ES_ASSIGN(why, es_format(ctx, ", while the census reaches %g", census));
    es_warn(ctx, "%s is %s%g on %s (line %zu)%s; %s", s->origin, bound, highest, dates, a->line,
            why,
            keep ? "it was probably not reported in full, but is kept"
                 : "it is taken as not reported, and left empty. If it is real, use `epistage "
                   "import --keep-unreported`");
    return ES_OK;
}

/* The newest come first, as they matter most. */
static es_status tell_unreported(es_context *ctx, es_counts *s, es_kept_counts keep)
{
    size_t runs = 0, counts = 0;
    for (size_t last = s->count, first; last-- > 0; last = first) {
        first = last;
        if (!es_is_unreported(&s->items[last]))
            continue;
        const bool kept = is_kept(&s->items[last], keep);
        while (first > 0 && es_is_unreported(&s->items[first - 1]) &&
               is_kept(&s->items[first - 1], keep) == kept &&
               es_is_uncovered(&s->items[first - 1]) == es_is_uncovered(&s->items[last]))
            first--;
        es_count *c = &s->items[last];
        const char *caveat;
        if (!kept && s->items[s->count - 1].date - c->date < RECENT) {
            ES_ASSIGN(caveat, es_format(ctx, "%s looks unreported from %s to %s, and is left out",
                                        s->name, es_date_text(s->items[first].date).text,
                                        es_date_text(c->date).text));
            es_record_caveat(ctx, caveat);
        }
        if (s->items[first].given == ES_NOTED && c->given == ES_NOTED)
            continue;
        if (keep == ES_KEEP_LONE_ZEROS && s->kind == ES_FLOW_COUNTS && first == last &&
            last + 1 < s->count && c->value == 0 && c->usual >= SMALL_COUNT &&
            !es_is_uncovered(c)) {
            c->cleared = c[1].date;
            continue;
        }
        counts += last - first + 1;
        if (runs++ < MOST_RUNS)
            ES_TRY(tell_run(ctx, s, first, last, kept));
    }
    if (runs > MOST_RUNS)
        es_warn(ctx, "%s: %zu counts look unreported in all", s->origin, counts);
    for (es_count *c = s->items; c < s->items + s->count; c++) {
        if (es_is_unreported(c) && is_kept(c, keep)) {
            c->mark = ES_REAL;
            c->doubted = ES_NEVER;
        }
    }
    return ES_OK;
}

static double level_before(const es_counts *s, size_t i, size_t n)
{
    return es_median_rate(s, i > n ? i - n : 0, i) * s->items[i].days;
}

/* The higher of the levels before and after. A batch that comes every week is usual too. */
static double usual_level(const es_counts *s, size_t i)
{
    const es_count *c = &s->items[i];
    const size_t n = s->weekly || c->days > 1 ? WEEKLY_NEIGHBOURS : NEIGHBOURS;
    const double level = fmax(level_before(s, i, n), es_median_rate(s, i + 1, i + 1 + n) * c->days);
    const es_count *before = es_count_on(s, c->date - ES_WEEK),
                   *after = es_count_on(s, c->date + ES_WEEK);
    return fmax(level, fmax(before == NULL ? (double)NAN : before->value,
                            after == NULL ? (double)NAN : after->value) /
                           2);
}

static void tell_outliers(es_context *ctx, es_counts *s)
{
    size_t odd = 0;
    for (size_t i = 0; i < s->count; i++) {
        es_count *c = &s->items[i];
        if (c->lasts && !c[-1].lasts && is_news(c))
            es_warn(ctx,
                    "%s falls from about %.0f to %g on %s (line %zu), which is believed as it "
                    "lasts; if hospitals stopped reporting, use `epistage import --blank`",
                    s->origin, c->usual, c->value, es_date_text(c->date).text, c->line);
        const bool late = c->cleared != ES_NEVER && !c->lasts;
        const double usual = late ? c->usual : usual_level(s, i);
        if ((late || (s->count >= FEWEST && c->value > SPIKE * usual + USUAL_COUNT)) &&
            is_news(c) && odd++ < MOST_SPIKES)
            es_warn(ctx, "%s: %s on %s stands out from the usual %.0f (line %zu), but is kept",
                    s->origin, es_number_text(c->value).text, es_date_text(c->date).text, usual,
                    c->line);
    }
    if (odd > MOST_SPIKES)
        es_warn(ctx, "%s: %zu values stand out in all", s->origin, odd);
}

static void tell_stray(es_context *ctx, es_counts *s, size_t stray, size_t other, es_date *told)
{
    es_count *c = &s->items[stray];
    const int gap = c->date - s->items[other].date, far = FAR * (s->weekly ? ES_WEEK : 1);
    if (gap > far)
        es_record_caveat(ctx, "the newest counts are dated long after the others, so their year or "
                              "month may be wrong");
    if (abs(gap) <= far || !is_news(c) || *told == c->date)
        return;
    *told = c->date;
    es_warn(ctx, "%s: %s on line %zu is %d days %s the other dates; check its year and month",
            s->origin, es_date_text(c->date).text, c->line, abs(gap), gap < 0 ? "before" : "after");
}

/* Days without a count, in a daily flow: the next count may hold them, or they may be zeros. */
static void tell_gaps(es_context *ctx, es_counts *s)
{
    es_count *const last = &s->items[s->count - 1], *backlog = NULL;
    size_t gaps = 0, backlogs = 0, absent = 0, small = 0;
    bool zeros = false;
    for (size_t i = 1; i < s->count; i++) {
        es_count *c = &s->items[i];
        const int gap = c->date - c[-1].date - c->days;
        zeros |= c->value == 0;
        small += c->value <= SMALL_COUNT && c->value == floor(c->value);
        if (gap <= 0 || gap >= ES_WEEK)
            continue;
        gaps++;
        absent += (size_t)gap;
        /* Over halfway to holding the days before it, and by three standard deviations. */
        const double level = fmax(level_before(s, i, NEIGHBOURS), 1);
        if (c->value > level * (1 + gap / 2.0) + 3 * sqrt(level)) {
            backlog = c;
            backlogs++;
        }
    }
    if (backlog != NULL && (2 * backlogs > gaps || last->date - backlog->date < ES_WEEK) &&
        is_news(backlog))
        es_warn(ctx,
                "%s: %g on %s (line %zu)%s seems to hold the days without a count before it, but "
                "is read as one day's; if so, use `epistage import --spread %s`",
                s->origin, backlog->value, es_date_text(backlog->date).text, backlog->line,
                backlogs > 1 ? ", like others," : "", s->name);
    if (!zeros && absent >= MANY_ABSENT && 2 * small > s->count && is_news(last))
        es_warn(ctx,
                "%s has small counts, no zeros, and %zu days with no count, which are read as "
                "unknown; if they are zeros, use `epistage import --absent-zero`",
                s->origin, absent);
}

static void tell_shape(es_context *ctx, es_counts *s, bool others_count)
{
    es_count *const last = &s->items[s->count - 1];
    size_t rises = 0, falls = 0;
    bool whole = true;
    for (const es_count *c = s->items + 1; c <= last; c++) {
        rises += c->value > c[-1].value;
        falls += c->value < c[-1].value;
        whole &= c->value == floor(c->value);
    }
    if (rises + falls == 0 && last->value == 0 && others_count && !es_is_unreported(last) &&
        is_news(last))
        es_warn(ctx,
                "%s is 0 on every day, beside series that are not; if it was not reported, remove "
                "it, as `epistage import --drop %s` does",
                s->origin, s->name);
    /* A census can climb that long in a wave, but then most of the rise is in its second half. */
    const bool wave = s->kind != ES_FLOW_COUNTS && rises < 2 * (size_t)LONG_RISE &&
                      s->items[s->count / 2].value < last->value / 4;
    if (falls > 0 || rises < LONG_RISE || !whole || wave)
        return;
    es_record_caveat(ctx, "a series never falls, so it may be a running total");
    if (is_news(last))
        es_warn(ctx,
                "%s never falls; if it is a running total, use `epistage import --cumulative %s`",
                s->origin, s->name);
}

es_status es_review(es_context *ctx, es_counts *series, size_t n_series, es_kept_counts keep)
{
    es_date strays[2] = {ES_NEVER, ES_NEVER};
    bool any_count = false;
    for (es_counts *s = series; s < series + n_series; s++) {
        s->census = es_census_beside(series, n_series, s, "admissions");
        for (size_t i = 0; i < s->count; i++) {
            s->items[i].given = s->items[i].mark;
            any_count |= s->items[i].value > 0;
        }
        /* `import` leaves a handful of dates to the reader that has to give them a period. */
        if (!es_find_periods(s) && (s->count >= FEWEST || keep == ES_KEEP_NONE) &&
            is_news(&s->items[s->count - 1]))
            es_warn(
                ctx,
                "%s is partly daily and partly weekly, or its values are over a week apart, and "
                "each is read as %s; choose one part with --from or --until",
                s->origin, s->weekly ? "a week's total" : "one day's");
    }
    ES_TRY(es_find_unreported(ctx, series, n_series));
    for (es_counts *s = series; s < series + n_series; s++) {
        if (s->count == 0)
            continue;
        tell_shape(ctx, s, any_count && (s->count >= FEWEST || keep == ES_KEEP_NONE));
        ES_TRY(tell_unreported(ctx, s, keep));
        tell_outliers(ctx, s);
        for (size_t k = 1; k <= FEW_STRAYS && 2 * k < s->count; k++) {
            tell_stray(ctx, s, k - 1, k, &strays[0]);
            tell_stray(ctx, s, s->count - k, s->count - k - 1, &strays[1]);
        }
        if (s->kind == ES_FLOW_COUNTS && !s->weekly)
            tell_gaps(ctx, s);
    }
    return ES_OK;
}
