/* Which values are a day's and which a week's. A series may change from one to the other. */
#include "io/review/review.h"

#include <gsl/gsl_statistics_double.h>
#include <math.h>
#include <stdlib.h>

enum {
    MOST_FOR_MEDIAN = 15,
    WIDE_STEP = 5,    /* days: a weekly report may come a day or two early */
    RUN_OF_WEEKS = 3, /* weekly steps, which sparse daily counts seldom make by chance */
    CLEAR_TOTAL = 30, /* a count that chance does not multiply by CLEAR_RATIO */
    CLEAR_RATIO = 4,
};

/* Halfway from 1 to 7 on a log scale. */
static const double WEEKLY_RATIO = 2.65;

static int by_date(const void *date, const void *count)
{
    return *(const es_date *)date - ((const es_count *)count)->date;
}

es_count *es_count_on(const es_counts *series, es_date date)
{
    return series->count == 0
               ? NULL
               : bsearch(&date, series->items, series->count, sizeof *series->items, by_date);
}

double es_median_rate(const es_counts *series, size_t first, size_t end)
{
    double rates[MOST_FOR_MEDIAN];
    size_t n = 0;
    for (size_t i = first; i < end && i < series->count && n < MOST_FOR_MEDIAN; i++)
        rates[n++] = series->items[i].value / series->items[i].days;
    return n == 0 ? (double)NAN : gsl_stats_median(rates, 1, n);
}

/* Days since the count before. The first takes the step after it. */
static int step_to(const es_counts *s, size_t i)
{
    i += i == 0;
    return i < s->count ? s->items[i].date - s->items[i - 1].date : 0;
}

/* The mean of up to a week of close-set counts that starts or ends at `i`, or NaN. */
static double daily_level(const es_counts *s, size_t i, bool forward)
{
    double sum = 0, n = 0;
    for (; i < s->count && n < ES_WEEK && step_to(s, i) < WIDE_STEP; i = forward ? i + 1 : i - 1) {
        sum += s->items[i].value;
        n++;
    }
    return n > 0 ? sum / n : (double)NAN;
}

/* Counts a week apart, from `first` up to `end`, are totals if they are several times the daily
 * counts beside them. */
static bool take_as_totals(es_counts *s, size_t first, size_t end, size_t weekly_steps)
{
    const double before = first > 0 ? daily_level(s, first - 1, false) : (double)NAN;
    const double after = daily_level(s, end, true);
    const size_t near = ES_MIN(end - first, RUN_OF_WEEKS);
    const double head = es_median_rate(s, first, first + near),
                 tail = es_median_rate(s, end - near, end);
    const double ratio = fmax(head / before, tail / after);
    if (weekly_steps >= RUN_OF_WEEKS
            ? !(ratio > WEEKLY_RATIO)
            : weekly_steps == 0 || !(ratio > CLEAR_RATIO) || fmax(head, tail) < CLEAR_TOTAL)
        return false;
    /* The first daily count also comes after a wide step. */
    if (s->items[end - 1].value < WEEKLY_RATIO * after)
        end--;
    for (size_t i = first; i < end; i++)
        s->items[i].days = ES_WEEK;
    return true;
}

bool es_find_periods(es_counts *s)
{
    size_t shorter = 0, weekly = 0, longer = 0;
    for (size_t i = 0; i < s->count; i++) {
        const int step = i == 0 ? 0 : step_to(s, i);
        s->items[i].days = 1;
        shorter += step > 0 && step < ES_WEEK;
        weekly += step == ES_WEEK;
        longer += step > ES_WEEK;
    }
    const bool mostly_weekly = weekly > shorter && 2 * weekly >= longer;
    bool changes = false, unexplained = false;
    for (size_t first = 0, end; s->kind == ES_FLOW_COUNTS && first < s->count; first = end + 1) {
        size_t weekly_steps = 0;
        for (end = first; end < s->count && step_to(s, end) >= WIDE_STEP; end++)
            weekly_steps += end > 0 && step_to(s, end) == ES_WEEK;
        if (end > first && take_as_totals(s, first, end, weekly_steps))
            changes = true;
        else
            unexplained |= weekly_steps > RUN_OF_WEEKS;
    }
    s->weekly = mostly_weekly && !changes;
    if (s->kind != ES_FLOW_COUNTS)
        return true;
    for (size_t i = 0; s->weekly && i < s->count; i++)
        s->items[i].days = ES_WEEK;
    return s->weekly ? shorter == 0 : !unexplained && (changes || longer <= shorter + weekly);
}
