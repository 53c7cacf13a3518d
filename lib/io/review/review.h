/* The one review of counts, for `import` and for every reader of observations.
 * docs/reference/counts.md gives the rules. */
#ifndef EPISTAGE_IO_REVIEW_REVIEW_H
#define EPISTAGE_IO_REVIEW_REVIEW_H

#include "epistage/table.h"

/* The column in which `import` marks the rows that it has warned of and kept. */
#define ES_REVIEW_COLUMN "reviewed"
#define ES_COVERAGE_COLUMN "reporting_coverage"
/* CDC flags the weeks in which fewer of a place's hospitals reported. */
#define ES_LEAST_COVERAGE 0.8

typedef enum { ES_UNMARKED, ES_NOTED, ES_REAL, ES_N_REVIEW_MARKS } es_review_mark;
extern const char *const es_review_marks[ES_N_REVIEW_MARKS];

/* Each keeps those before it too. A lone zero in a flow is only noted, so readers still doubt it.
 */
typedef enum { ES_KEEP_NONE, ES_KEEP_LONE_ZEROS, ES_KEEP_ZEROS, ES_KEEP_ALL } es_kept_counts;

typedef enum { ES_FLOW_COUNTS, ES_CENSUS_COUNTS, ES_OTHER_COUNTS } es_counts_kind;

typedef struct {
    es_date date;
    double value;
    double coverage; /* the share of hospitals that reported, or NaN */
    size_t line;
    es_review_mark mark;
    /* The review sets the rest. */
    es_review_mark given; /* the mark that it came with */
    int days;             /* that the value covers: 7 for a flow's weekly total, and otherwise 1 */
    double usual;         /* what a doubted count should have been near */
    /* With the counts up to a date from `doubted` to the day before `cleared`, this one looks
     * unreported. Each is ES_NEVER if it does not happen. */
    es_date doubted, cleared;
    bool lasts; /* it was cleared because the fall lasted, and not by a late report */
} es_count;

#define ES_NEVER INT32_MAX

typedef struct es_counts {
    const char *name;
    const char *origin; /* "FILE, column NAME", for messages */
    es_counts_kind kind;
    es_count *items; /* in date order, and none is missing */
    size_t count;
    /* The review sets the rest. */
    const struct es_counts *census; /* for admissions, that of the same patients; or NULL */
    bool weekly;                    /* throughout */
} es_counts;

/* es_cell_count for a number of patients, which a share of the beds such as 85% cannot be. */
es_status es_cell_patients(es_context *ctx, const es_row *row, size_t column, double *count);
es_review_mark es_read_review_mark(const char *cell);
/* If `s` is named `part`, the series `hospitalized` of the same stratum; or NULL. */
const es_counts *es_census_beside(const es_counts *series, size_t count, const es_counts *s,
                                  const char *part);
/* The count of that date, or NULL. */
es_count *es_count_on(const es_counts *series, es_date date);
/* The median of the values per day from `first` up to `end`, of which it takes at most 15. */
double es_median_rate(const es_counts *series, size_t first, size_t end);

static inline bool es_is_unreported(const es_count *count)
{
    return count->doubted != ES_NEVER && count->cleared == ES_NEVER;
}

static inline bool es_is_uncovered(const es_count *count)
{
    return count->coverage < ES_LEAST_COVERAGE;
}

/* A column of coverage may hold fractions or percentages. */
static inline double es_coverage_share(double cell)
{
    return cell > 1 ? cell / 100 : cell;
}

/* Sets `weekly` and each count's `days`. False if the spacing leaves the period in doubt. */
bool es_find_periods(es_counts *series);
/* Sets each count's `doubted` and `cleared`, from the counts up to those dates alone. */
es_status es_find_unreported(es_context *ctx, es_counts *series, size_t n_series);

/* Both of those, and warnings of all that is odd. A count that looks unreported but is to be
 * kept is marked as real instead. One that is warned of and kept is marked as noted, and a marked
 * one is not warned of again. */
es_status es_review(es_context *ctx, es_counts *series, size_t n_series, es_kept_counts keep);

#endif
