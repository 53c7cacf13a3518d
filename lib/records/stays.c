/* Fatality and length of stay in a window that slides along the dates of admission. */
#include "records/stay_records.h"

#include "epistage/statistics.h"
#include "io/sheet.h"

#include <math.h>

enum { TREE_SIZE = 4096 };
_Static_assert(TREE_SIZE > ES_MAX_STAY_DAYS + 1, "every length needs a place in the tree");

/* The lengths are counted in a Fenwick tree, which finds the k-th in twelve steps. */
typedef struct {
    int64_t patients, deaths;
    int64_t lengths[TREE_SIZE];
} window;

enum { PATIENTS, DEATHS, FATALITY, STAY_P95, N_FIGURES };
static const char *const figure_names[] = {"patients", "deaths", "fatality", "stay_p95"};

static void count_stay(window *windows, const es_stay *stay, int change)
{
    window *w = &windows[stay->group];
    w->patients += change;
    w->deaths += stay->died ? change : 0;
    for (unsigned at = stay->days + 1U; at < TREE_SIZE; at += at & -at)
        w->lengths[at] += change;
}

/* Counted from 0. */
static double kth_length(const window *w, int64_t k)
{
    unsigned at = 0;
    for (unsigned step = TREE_SIZE / 2; step > 0; step /= 2) {
        if (w->lengths[at + step] <= k) {
            at += step;
            k -= w->lengths[at];
        }
    }
    return at;
}

/* In twentieths of a place, so that the position is exact. */
static double length_p95(const window *w)
{
    const int64_t position = 19 * (w->patients - 1), part = position % 20;
    const double below = kth_length(w, position / 20);
    const double above = part == 0 ? below : kth_length(w, position / 20 + 1);
    return (below * (double)(20 - part) + above * (double)part) / 20;
}

/* Deaths and fatality go together, as either gives the other, and few survivors are hidden like few
 * deaths, as they are the rest of the patients. Returns whether anything is hidden. */
static bool find_figures(const window *w, int64_t min_cell, double *figures)
{
    const bool few_patients = w->patients < min_cell;
    const bool few_outcomes =
        w->deaths > 0 && (w->deaths < min_cell || w->patients - w->deaths < min_cell);
    figures[PATIENTS] = few_patients ? NAN : (double)w->patients;
    figures[DEATHS] = few_patients || few_outcomes ? NAN : (double)w->deaths;
    figures[FATALITY] = w->patients == 0 ? NAN : figures[DEATHS] / figures[PATIENTS];
    figures[STAY_P95] = few_patients || w->patients == 0 ? NAN : length_p95(w);
    return few_patients || few_outcomes;
}

typedef struct {
    double *values, *census;
    size_t count;
} pairs;

typedef struct {
    const es_stays_options *options;
    es_stay_records records;
    es_dated census;
    pairs (*series)[N_FIGURES]; /* of each group, for the correlations */
    es_sheet sheet;
} summary;

static es_status keep_pairs(es_context *ctx, summary *s, size_t group, es_date date,
                            const double *figures)
{
    const double census = es_dated_value(&s->census, date);
    for (size_t f = FATALITY; f < N_FIGURES; f++) {
        pairs *kept = &s->series[group][f];
        if (isnan(figures[f]) || isnan(census))
            continue;
        ES_PUSH(ctx, kept->values, kept->count, figures[f]);
        ES_RESERVE(ctx, kept->census, kept->count);
        kept->census[kept->count - 1] = census;
    }
    return ES_OK;
}

static es_status window_row(summary *s, size_t group, es_date date, const double *figures,
                            bool hidden)
{
    es_sheet *sheet = &s->sheet;
    es_sheet_text(sheet, es_date_text(date).text, "date");
    es_sheet_text(sheet, s->records.groups[group], "%s", s->options->by);
    for (size_t f = 0; f < N_FIGURES; f++)
        es_sheet_number(sheet, figures[f], "%s", figure_names[f]);
    if (s->options->census != NULL)
        es_sheet_number(sheet, es_dated_value(&s->census, date), "hospitalized");
    if (s->options->min_cell > 0)
        es_sheet_number(sheet, hidden, "suppressed");
    return es_sheet_end_row(sheet);
}

static es_status slide(es_context *ctx, summary *s, es_date first, es_date last)
{
    const es_stay *oldest = s->records.stays, *next = oldest, *end = oldest + s->records.n_stays;
    const es_date reach = (es_date)s->options->reach;
    window *windows = NULL;
    ES_NEW(ctx, windows, s->records.n_groups);
    for (es_date date = first; date <= last; date += (es_date)s->options->step) {
        for (; next < end && next->admitted <= date + reach; next++)
            count_stay(windows, next, 1);
        for (; oldest < next && oldest->admitted < date - reach; oldest++)
            count_stay(windows, oldest, -1);
        for (size_t g = 0; g < s->records.n_groups; g++) {
            double figures[N_FIGURES];
            const bool hidden = find_figures(&windows[g], (int64_t)s->options->min_cell, figures);
            if (s->options->correlations)
                ES_TRY(keep_pairs(ctx, s, g, date, figures));
            else
                ES_TRY_ROW(&s->sheet, window_row(s, g, date, figures, hidden));
        }
    }
    return ES_OK;
}

static es_status correlations_row(summary *s, size_t group)
{
    es_sheet *sheet = &s->sheet;
    es_sheet_text(sheet, s->records.groups[group], "%s", s->options->by);
    for (size_t f = FATALITY; f < N_FIGURES; f++) {
        const pairs *kept = &s->series[group][f];
        es_sheet_number(sheet, (double)kept->count, "%s_days", figure_names[f]);
        es_sheet_number(sheet, es_correlation(kept->values, kept->census, kept->count), "r_%s",
                        figure_names[f]);
    }
    return es_sheet_end_row(sheet);
}

static es_status check_options(es_context *ctx, const es_stays_options *options)
{
    if (options->correlations && options->census == NULL)
        return ES_FAIL_AS(ctx, ES_USAGE, "--correlations needs the census; give --data FILE");
    if (options->reach > ES_MAX_STAY_DAYS || options->step < 1 || options->step > ES_MAX_STAY_DAYS)
        return ES_FAIL_AS(ctx, ES_USAGE, "--window and --step take at most %d days",
                          ES_MAX_STAY_DAYS);
    if (options->min_cell > 0 && !options->correlations && options->step <= 2 * options->reach)
        es_warn(ctx,
                "windows overlap, so the difference between two rows can reveal a small "
                "count; to publish, add --step %zu",
                2 * options->reach + 1);
    return ES_OK;
}

es_status es_stays(es_context *ctx, es_reader *in, const es_stays_options *options, es_writer *out)
{
    summary s = {.options = options, .sheet = {ctx, out, .naming = true}};
    ES_TRY(check_options(ctx, options));
    if (options->census != NULL) {
        size_t column = 0;
        ES_TRY(es_need_column(ctx, options->census->header, "hospitalized", &column));
        ES_TRY(es_dated_read(ctx, options->census, column, true, &s.census));
    }
    ES_TRY(es_stay_records_read(ctx, in, options, &s.records));
    const es_stay *stays = s.records.stays;
    const es_date first = options->from == ES_DATE_MIN ? stays[0].admitted : options->from;
    const es_date last =
        options->until == ES_DATE_MAX ? stays[s.records.n_stays - 1].admitted : options->until;
    if (first > last)
        return ES_FAIL(ctx, "%s has no admission within --from and --until; widen them",
                       es_reader_header(in)->file);
    if (options->census != NULL && (s.census.last < first || s.census.first > last))
        return ES_FAIL(ctx, "%s has no date in common with the stays; give their census",
                       options->census->header->file);
    ES_NEW(ctx, s.series, s.records.n_groups);
    ES_TRY(slide(ctx, &s, first, last));
    for (size_t g = 0; options->correlations && g < s.records.n_groups; g++)
        ES_TRY_ROW(&s.sheet, correlations_row(&s, g));
    return ES_OK;
}
