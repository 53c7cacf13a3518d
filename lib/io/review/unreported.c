/* Counts too low to be true. Each is judged by those before it, as it would be on its day.
 * The limits were chosen on US state and Italian regional series of 2020 to 2025. */
#include "io/review/review.h"

#include <math.h>

enum {
    COLLAPSE = 5,      /* times lower than every recent count: no epidemic ends so fast */
    SOLID_COUNT = 40,  /* below this, chance can divide a count by COLLAPSE */
    NEVER_ZERO = 10,   /* a day's flow this large is not 0 by chance; twice it for the rest */
    MISSED = 20,       /* patients who should have come in a run of zeros */
    LONGEST_STAY = 40, /* days: a census implies at least census / LONGEST_STAY admissions a day */
    SHORTEST_STAY = 2, /* and at most census / SHORTEST_STAY */
    BUSY_CENSUS = 50,
    /* A fall is believed once it has lasted so many days, or weeks, unless it is to a new low by
     * more than DEEPEST_FALL times. Texas's counts fell over 100 times when reporting was
     * voluntary. */
    LASTING_DAYS = 7,
    LASTING_WEEKS = 4,
    DEEPEST_FALL = 30,
    YEAR = 365,
    RECENT_DAYS = 7,
    RECENT_REPORTS = 3, /* of a census, or of weekly totals */
};

/* A day's share of the fall that is allowed for, in a gap or a run of zeros: a half in a week.
 * After a collapse it is slower, so that months of low counts do not come to look right. */
static const double DECLINE = 0.9, SLOW_DECLINE = 0.98;
/* Patients a day. A rate that has fallen to this expects nothing, so it need fall no further. */
static const double LEAST_RATE = 0.01;

typedef struct {
    es_counts *series;
    es_counts trusted; /* so far */
    size_t run;        /* the first of the counts in a row that are doubted, or ES_NONE */
    size_t zeros;      /* the first of the zeros in a row that are not doubted yet, or ES_NONE */
    double missed;     /* in those zeros */
} judge;

static size_t first_recent(const judge *j, const es_count *c)
{
    const size_t n =
        j->series->kind == ES_FLOW_COUNTS && c->days == 1 ? RECENT_DAYS : RECENT_REPORTS;
    return j->trusted.count > n ? j->trusted.count - n : 0;
}

/* What this count would be, after a decline from the last trusted one. Repeated products, unlike
 * pow, have the same bits everywhere. */
static double declined(const judge *j, const es_count *c, double rate, double factor)
{
    const es_date last = j->trusted.items[j->trusted.count - 1].date;
    const es_count *census =
        j->series->census == NULL ? NULL : es_count_on(j->series->census, last);
    if (census != NULL && census->value > 0)
        rate = fmin(rate, census->value / SHORTEST_STAY);
    for (es_date date = last + c->days; date < c->date && rate > LEAST_RATE; date++)
        rate *= factor;
    return rate * c->days;
}

static bool has_collapsed(const judge *j, es_count *c)
{
    const bool is_census = j->series->kind == ES_CENSUS_COUNTS, within = j->run != ES_NONE;
    if (j->trusted.count < (is_census ? 1U : 2U))
        return false;
    double lowest = INFINITY;
    /* Beds do not empty overnight, whatever they held before. */
    for (size_t i = is_census && c->value == 0 ? j->trusted.count - 1 : first_recent(j, c);
         i < j->trusted.count; i++)
        lowest = fmin(lowest, j->trusted.items[i].value / j->trusted.items[i].days);
    const double least = declined(j, c, lowest, within || is_census ? SLOW_DECLINE : DECLINE);
    c->usual = es_median_rate(&j->trusted, first_recent(j, c), j->trusted.count) * c->days;
    if (c->value == 0)
        return least >= (is_census || c->days > 1 ? 2 : 1) * NEVER_ZERO;
    return COLLAPSE * (c->value + sqrt(c->value)) < least &&
           least >= (within ? NEVER_ZERO : SOLID_COUNT);
}

/* What a flow's zero leaves out. A weekday that had nothing last week either, in a series that has
 * counts on other days, is one on which nobody reports. */
static double missed_by(const judge *j, const es_count *c)
{
    const size_t first = first_recent(j, c);
    const es_count *last_week = es_count_on(&j->trusted, c->date - ES_WEEK);
    double own = 0, sum = 0, implied = 0;
    for (size_t i = first; i < j->trusted.count; i++)
        sum += j->trusted.items[i].value;
    if (c->days == 1 && last_week != NULL && last_week->value == 0 && sum > 0)
        return 0;
    if (j->trusted.count >= 2) {
        /* In a steep fall the median lags behind the last reports. */
        const size_t last = j->trusted.count - (c->days > 1 ? 1 : 2);
        const double rate = fmin(es_median_rate(&j->trusted, first, j->trusted.count),
                                 es_median_rate(&j->trusted, last, j->trusted.count));
        own = declined(j, c, rate, DECLINE);
    }
    for (int back = 0; j->series->census != NULL && back < c->days && implied == 0; back++) {
        const es_count *census = es_count_on(j->series->census, c->date - back);
        if (census != NULL && census->value >= BUSY_CENSUS)
            implied = census->value / LONGEST_STAY * c->days;
    }
    /* A week's count varies more than the sum of its days would by chance. */
    return fmax(c->days > 1 ? own / 2 : own, implied);
}

static void doubt(es_count *c, es_date date)
{
    if (c->mark != ES_REAL && c->doubted == ES_NEVER)
        c->doubted = date;
}

/* A report that holds at least half of what the doubted ones lack was only late, as after a
 * holiday, and together they are right. */
static void end_run(judge *j, size_t end)
{
    es_count *items = j->series->items;
    const double rate = items[j->run].usual / items[j->run].days;
    double lacking = 0;
    for (size_t i = j->run; i < end; i++)
        lacking += rate * items[i].days - items[i].value;
    if (j->series->kind == ES_FLOW_COUNTS && lacking > 0 &&
        items[end].value - rate * items[end].days >= lacking / 2) {
        for (size_t i = j->run; i < end; i++) {
            if (es_is_uncovered(&items[i]))
                continue;
            items[i].cleared = items[end].date;
            j->trusted.items[j->trusted.count++] = items[i];
        }
    }
    j->run = ES_NONE;
}

/* A level that is low but not 0, and lasts, may be the result of a new definition or a closure. */
static void believe_lasting(judge *j, size_t last)
{
    es_count *items = j->series->items, *first = &items[j->run];
    const size_t lasting = j->series->weekly || first->days > 1 ? LASTING_WEEKS : LASTING_DAYS;
    if (last + 1 - j->run != lasting)
        return;
    const double level = es_median_rate(j->series, j->run, last + 1);
    size_t as_low = 0;
    for (const es_count *c = first; c <= &items[last]; c++)
        if (c->value == 0 || es_is_uncovered(c))
            return;
    for (size_t i = j->trusted.count; i-- > 0 && j->trusted.items[i].date > first->date - YEAR;)
        as_low += j->trusted.items[i].value / j->trusted.items[i].days <= 2 * level;
    if (as_low < lasting && first->usual / first->days > DEEPEST_FALL * level)
        return;
    for (es_count *c = first; c <= &items[last]; c++) {
        c->cleared = items[last].date;
        c->lasts = true;
        j->trusted.items[j->trusted.count++] = *c;
    }
    j->run = ES_NONE;
}

static void judge_count(judge *j, size_t i)
{
    es_count *items = j->series->items, *c = &items[i];
    const bool is_flow = j->series->kind == ES_FLOW_COUNTS, real = c->mark == ES_REAL;
    const bool goes_on = j->run != ES_NONE && c->value == 0 && items[i - 1].value == 0;
    if (!real && (has_collapsed(j, c) || goes_on || es_is_uncovered(c))) {
        doubt(c, c->date);
        j->run = j->run == ES_NONE ? i : j->run;
        j->zeros = ES_NONE;
        believe_lasting(j, i);
        return;
    }
    /* A census that leaps from 0 was not reported before. */
    for (size_t k = j->zeros; !is_flow && c->value >= BUSY_CENSUS && k < i; k++) {
        items[k].usual = c->value;
        doubt(&items[k], c->date);
        j->trusted.count--;
    }
    if (c->value != 0 || real) {
        if (j->run != ES_NONE)
            end_run(j, i);
        j->zeros = ES_NONE;
    } else if (j->zeros == ES_NONE) {
        j->zeros = i;
        j->run = ES_NONE;
        j->missed = 0;
    }
    if (j->zeros != ES_NONE && is_flow) {
        /* The zeros so far are on trial, and must not lower what is expected of this one. */
        judge before = *j;
        before.trusted.count -= i - j->zeros;
        j->missed += missed_by(&before, c);
        if (j->missed >= MISSED) {
            *j = before;
            for (size_t k = j->zeros; k <= i; k++)
                doubt(&items[k], c->date);
            j->run = j->zeros;
            j->zeros = ES_NONE;
            return;
        }
    }
    j->trusted.items[j->trusted.count++] = *c;
}

/* Where a row is all zeros and one of them cannot be true, nothing was reported. */
static void doubt_empty_row(es_counts *series, size_t n_series, const es_count *doubted)
{
    for (size_t s = 0; s < n_series; s++) {
        const es_count *c = es_count_on(&series[s], doubted->date);
        if (c != NULL && c->value != 0 && series[s].kind != ES_OTHER_COUNTS)
            return;
    }
    for (size_t s = 0; s < n_series; s++) {
        es_count *c = es_count_on(&series[s], doubted->date);
        if (c == NULL || c->value != 0 || c->mark == ES_REAL || series[s].kind == ES_OTHER_COUNTS)
            continue;
        if (c->doubted == ES_NEVER)
            c->cleared = series[s].kind == ES_FLOW_COUNTS ? doubted->cleared : ES_NEVER;
        c->doubted = ES_MIN(c->doubted, doubted->doubted);
    }
}

es_status es_find_unreported(es_context *ctx, es_counts *series, size_t n_series)
{
    for (es_counts *s = series; s < series + n_series; s++) {
        judge j = {s, .run = ES_NONE, .zeros = ES_NONE};
        ES_NEW(ctx, j.trusted.items, s->count);
        for (size_t i = 0; i < s->count; i++) {
            s->items[i].doubted = s->items[i].cleared = ES_NEVER;
            s->items[i].usual = 0;
            s->items[i].lasts = false;
            if (s->kind != ES_OTHER_COUNTS)
                judge_count(&j, i);
            else if (es_is_uncovered(&s->items[i]))
                doubt(&s->items[i], s->items[i].date);
        }
    }
    for (const es_counts *s = series; s < series + n_series; s++)
        for (size_t i = 0; i < s->count; i++)
            if (s->items[i].value == 0 && s->items[i].doubted != ES_NEVER)
                doubt_empty_row(series, n_series, &s->items[i]);
    return ES_OK;
}
