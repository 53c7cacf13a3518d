/* The rows of checks.csv that warn or note. Their expressions are read as probes. */
#include "epistage/check.h"

#include "engine/lanes.h"
#include "epistage/caveats.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

/* An advice's probes, in order. Those of its message's terms follow. */
enum { LOWEST, HIGHEST, TERMS };

static es_status list_probes(es_context *ctx, const es_definitions *d, es_names *probes)
{
    for (const es_advice *a = d->advice; a < d->advice + d->n_advice; a++) {
        ES_RESERVE(ctx, probes->items, probes->count + TERMS + a->n_terms);
        const char **own = probes->items + probes->count;
        ES_ASSIGN(own[LOWEST], es_format(ctx, "-highest(-(%s))", a->range.value->text));
        ES_ASSIGN(own[HIGHEST], es_format(ctx, "highest(%s)", a->range.value->text));
        for (size_t t = 0; t < a->n_terms; t++)
            own[TERMS + t] = a->terms[t]->text;
        probes->count += TERMS + a->n_terms;
    }
    return ES_OK;
}

static es_status keep_day(es_context *ctx, void *values, const es_day *day, bool *stop)
{
    (void)ctx;
    *stop = day->date == day->until;
    if (*stop)
        memcpy(values, day->probes, day->lanes->cases->compiled->n_probes * sizeof *day->probes);
    return ES_OK;
}

static es_status read_probes(es_context *ctx, const es_case_options *what, double *values)
{
    es_path path = {0};
    es_settings settings;
    es_cases *cases;
    ES_TRY(es_cases_make(ctx, what, &cases));
    /* If the path fails, these values stand: NaN for those that change by day. */
    ES_TRY(es_case_inspect(ctx, cases, (es_case){0}, &settings, values));
    ES_TRY(es_snapshot_read(ctx, cases, 0, &path.snapshot));
    path.until = (es_date)settings.policy.history_end + 1;
    return es_run_listed(ctx, cases, NULL, &path,
                         (es_job){1, NULL, keep_day, values, .survives_faults = true});
}

/* Three digits, or the whole number. */
static es_short_text rounded(double value)
{
    es_short_text text;
    (void)snprintf(text.text, sizeof text.text,
                   fabs(value) >= 100 && fabs(value) < 1e15 ? "%.0f" : "%.3g", value + 0.0);
    return text;
}

static es_status tell(es_context *ctx, const es_advice *a, const double *values)
{
    const bool low = values[LOWEST] < a->range.low;
    const char *text = a->texts[0];
    if (!low && !(values[HIGHEST] > a->range.high))
        return ES_OK;
    for (size_t t = 0; t < a->n_terms; t++)
        ES_ASSIGN(text,
                  es_format(ctx, "%s%s%s", text, rounded(values[TERMS + t]).text, a->texts[t + 1]));
    if (*text == '\0')
        ES_ASSIGN(text, es_format(ctx, "%s is %s, and should %s", a->range.subject,
                                  rounded(values[low ? LOWEST : HIGHEST]).text, a->range.demand));
    (a->level == ES_NOTE ? es_note : es_caveat)(ctx, "%s", text);
    return ES_OK;
}

es_status es_tell_advice(es_context *ctx, const es_case_options *fitted)
{
    const es_definitions *d = fitted->model->definitions;
    es_case_options what = *fitted;
    es_names probes = {0};
    double *values;
    es_context *scratch;
    if (d->n_advice == 0)
        return ES_OK;
    ES_TRY(es_context_child(ctx, &scratch));
    ES_TRY(list_probes(scratch, d, &probes));
    what.probes = probes.items;
    what.n_probes = probes.count;
    what.deterministic = what.quiet = true;
    ES_NEW(scratch, values, probes.count);
    ES_TRY(read_probes(scratch, &what, values));
    for (size_t a = 0, at = 0; a < d->n_advice; at += TERMS + d->advice[a++].n_terms)
        ES_TRY(tell(scratch, &d->advice[a], values + at));
    es_context_free(scratch);
    return ES_OK;
}
