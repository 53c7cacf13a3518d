/* The review of one place's joined series, and what is left out after it. */
#include "io/import/steps.h"

#include <math.h>

es_counts_kind es_kind_of_series(const char *name)
{
    const char *flows[] = {"admissions", "deaths", "icu_admissions", "discharges"};
    const char *censuses[] = {"hospitalized", "icu", "ward"};
    if (es_is_listed((es_names){flows, ES_COUNT(flows)}, name))
        return ES_FLOW_COUNTS;
    return es_is_listed((es_names){censuses, ES_COUNT(censuses)}, name) ? ES_CENSUS_COUNTS
                                                                        : ES_OTHER_COUNTS;
}

static es_date newest_date(const es_counts *series, size_t count)
{
    es_date newest = ES_NO_DATE;
    for (const es_counts *s = series; s < series + count; s++)
        if (s->count > 0 && s->items[s->count - 1].date > newest)
            newest = s->items[s->count - 1].date;
    return newest;
}

/* A week's reports go together, though a census may be of an earlier day than its admissions. */
static void drop_last(es_context *ctx, es_counts *series, size_t count, size_t dates)
{
    bool weekly = true;
    size_t dropped = 0;
    es_date earliest = 0;
    for (es_counts *s = series; s < series + count; s++) {
        (void)es_find_periods(s);
        weekly &= s->weekly || s->count == 0;
    }
    for (; dropped < dates && newest_date(series, count) != ES_NO_DATE; dropped++) {
        earliest = newest_date(series, count);
        const es_date from = earliest - (weekly ? ES_WEEK - 1 : 0);
        for (es_counts *s = series; s < series + count; s++)
            while (s->count > 0 && s->items[s->count - 1].date >= from)
                s->count--;
    }
    if (dropped > 0)
        es_note(ctx, "left out the last %zu date%s, from %s", dropped, es_plural(dropped),
                es_date_text(earliest).text);
}

static es_status check_part(es_context *ctx, es_counts *part, const es_counts *total,
                            double least_total)
{
    size_t above = 0, both = 0;
    es_date first = 0;
    for (size_t i = 0; total != NULL && i < part->count; i++) {
        es_count *c = &part->items[i];
        const es_count *whole = es_count_on(total, c->date);
        both += whole != NULL;
        if (whole != NULL && whole->value >= least_total && c->value > whole->value) {
            first = above++ == 0 ? c->date : first;
            c->value = NAN;
        }
    }
    if (2 * above > both)
        return ES_FAIL(ctx,
                       "%s: %s is above hospitalized, which should include it, on %zu of %zu dates "
                       "from %s; check the columns, or give --hospitalized WARD+ICU",
                       part->origin, part->name, above, both, es_date_text(first).text);
    if (above > 0)
        es_warn(ctx,
                "%s: %s is above hospitalized, which includes it, on %zu date%s from %s, and is "
                "left empty there",
                part->origin, part->name, above, es_plural(above), es_date_text(first).text);
    es_drop_missing(part, ES_DATE_MIN);
    return ES_OK;
}

static es_status check_parts(es_context *ctx, es_counts *series, size_t count, double least_total)
{
    for (es_counts *s = series; s < series + count; s++) {
        ES_TRY(check_part(ctx, s, es_census_beside(series, count, s, "icu"), least_total));
        ES_TRY(check_part(ctx, s, es_census_beside(series, count, s, "ward"), least_total));
    }
    return ES_OK;
}

es_status es_clean(es_context *ctx, const es_import_options *options, es_counts *series,
                   size_t count)
{
    drop_last(ctx, series, count, options->drop_last);
    /* An impossible part must not set the usual level. A total of 0 waits for the review. */
    ES_TRY(check_parts(ctx, series, count, 1));
    ES_TRY(es_review(ctx, series, count,
                     options->keep_unreported ? ES_KEEP_ALL
                     : options->keep_zeros    ? ES_KEEP_ZEROS
                                              : ES_KEEP_LONE_ZEROS));
    for (es_counts *s = series; s < series + count; s++) {
        for (size_t i = 0; i < s->count; i++)
            if (es_is_unreported(&s->items[i]))
                s->items[i].value = NAN;
        es_drop_missing(s, ES_DATE_MIN);
    }
    return check_parts(ctx, series, count, 0);
}
