/* Observations as the filter takes them: daily flows add up to a total for each week, and a census
 * counts on the last day of the week that has one. Weekdays' habits then make no difference. */
#include "infer/kalman/space.h"

#include <math.h>
#include <string.h>

enum { ALL_DAYS = (1 << ES_WEEK) - 1 };

static es_status add_series(es_context *ctx, const es_space *s, const es_observations *seen,
                            size_t f, es_week *weeks, size_t count)
{
    const size_t o = s->followed[f];
    const es_series *series = &s->series[o];
    const bool is_flow = series->output->is_flow, weekly = is_flow && series->period > 1;
    const bool is_signal = series->output->role == ES_SERIES_SIGNAL;
    es_weekly_report *last = NULL;
    es_date last_week = 0;
    for (es_date date = seen->first; date <= seen->last; date++) {
        const double value = es_observed(seen, o, date);
        const es_date day = date - series->lag - (weekly ? ES_WEEK - 1 : 0);
        if (isnan(value) || (is_signal && value == 0) || day < weeks->first ||
            (series->output->n_strata != 1 && es_series_is_redundant(s->series, seen, o, date)))
            continue;
        /* A signal that leads tells of days after the last week, and that week takes them. */
        const es_date number = (day - weeks->first) / ES_WEEK;
        es_week *week = &weeks[ES_MIN((size_t)number, count - 1)];
        if (last == NULL || number != last_week || weekly) {
            ES_PUSH(ctx, week->reports, week->n_reports, (es_weekly_report){f, day, .share = 1});
            last = &week->reports[week->n_reports - 1];
            last_week = number;
        }
        if (!is_flow)
            *last = (es_weekly_report){f, day, .share = 1};
        last->days |= weekly ? ALL_DAYS : 1U << (day - last->first);
        last->count += weekly ? value * ES_WEEK : value;
        if (weekly && !is_signal && date > seen->last - ES_WEEK)
            last->share = s->newest_share;
    }
    return ES_OK;
}

es_status es_list_weeks(es_context *ctx, const es_space *s, const es_observations *seen,
                        es_week **listed, size_t *count)
{
    es_date earliest = seen->first;
    es_week *weeks;
    uint64_t digest = 0;
    for (size_t f = 0; f < s->n_followed; f++) {
        const es_series *series = &s->series[s->followed[f]];
        const es_date first =
            seen->first - series->lag - (series->output->is_flow ? series->period - 1 : 0);
        earliest = ES_MIN(first, earliest);
    }
    *count = (size_t)(seen->last - earliest) / ES_WEEK + 1;
    ES_NEW(ctx, weeks, *count);
    for (size_t w = 0; w < *count; w++)
        weeks[w].first = seen->last + 1 - (es_date)(*count - w) * ES_WEEK;
    for (size_t f = 0; f < s->n_followed; f++)
        ES_TRY(add_series(ctx, s, seen, f, weeks, *count));
    for (es_week *week = weeks; week < weeks + *count; week++) {
        for (int d = 0; d < ES_WEEK; d++)
            week->record[d] = es_recorded_stage(&seen->stages, week->first + d);
        digest = es_hash(digest, &week->first, sizeof week->first);
        digest = es_hash(digest, week->record, sizeof week->record);
        week->digest = digest =
            es_hash(digest, week->reports, week->n_reports * sizeof *week->reports);
    }
    *listed = weeks;
    return ES_OK;
}

es_date es_last_staged(const es_observations *seen)
{
    es_date date = seen->last;
    while (date > seen->first && es_recorded_stage(&seen->stages, date) < 0)
        date--;
    return date;
}
