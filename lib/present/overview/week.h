/* One region's week. Counts and thresholds are in the period of its data: per week, if weekly. */
#ifndef EPISTAGE_PRESENT_OVERVIEW_WEEK_H
#define EPISTAGE_PRESENT_OVERVIEW_WEEK_H

#include "epistage/model.h"
#include "epistage/overview.h"
#include "present/picture/figure.h"
#include "present/report/page.h"

enum { ES_WEEKS_BEHIND = 16, ES_WEEKS_AHEAD = 4 }; /* in the chart */

typedef struct {
    const char *name, *action;
    es_colour colour;
    double threshold; /* infinity for never, and NaN if there are no thresholds */
} es_week_stage;

typedef struct {
    double low, median, high;
} es_week_ahead;

typedef struct {
    const char *region, *name, *folder;
    const char *error;      /* or NULL. With one, the rest is of the last run that succeeded */
    const char *infeasible; /* what the last search said, if it found nothing; or NULL */
    bool known;             /* the rest has been read */
    es_week_stage stages[ES_MAX_STAGES];
    size_t n_stages, stage, previous, next; /* the next is ES_NONE if no stricter can be reached */
    bool has_thresholds, changed, stale;
    es_date morning, newest, since; /* the last is ES_NO_DATE if it is not known */
    int period;
    const char *indicator, *unit, *reason, *chosen_on, *caveats, *model_title;
    double value, population;
    double risk, risk_low, risk_high, risk_soon, risk_limit;
    es_date horizon;
    double behind[ES_WEEKS_BEHIND]; /* oldest first, up to the eve of the morning */
    es_week_ahead ahead[ES_WEEKS_AHEAD];
    size_t n_ahead;
} es_region_week;

/* Fills in a week that has its region and folder. Files that cannot be read become its error. */
es_status es_week_read(es_context *ctx, es_region_week *week);
/* The sampling error alone does not explain it. */
static inline bool es_is_over_limit(const es_region_week *week)
{
    return week->error == NULL && week->risk_low > week->risk_limit;
}

void es_html_week_chart(es_page *page, const es_region_week *week);
es_status es_write_overview_page(es_context *ctx, const es_region_week *weeks, size_t count,
                                 const es_overview_options *options, es_writer *out);

#endif
