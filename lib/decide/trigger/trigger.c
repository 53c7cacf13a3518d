#include "decide/trigger/watch.h"

#include "io/sheet.h"
#include "io/words.h"

#include <math.h>

/* The days for which a report stands. */
static int period_of(const es_observations *seen, size_t output)
{
    return ES_MAX(seen->periods[output], seen->period);
}

static int delay_of(const es_watch *w, size_t output)
{
    return w->series == NULL ? 0 : w->series[output].delay;
}

/* The day of the newest report that is still current on this morning, or else the day before. */
static es_date newest_report(const es_observations *seen, size_t output, es_date morning)
{
    for (int back = 1; back <= period_of(seen, output); back++)
        if (!isnan(es_observed(seen, output, morning - back)))
            return morning - back;
    return morning - 1;
}

/* A weekly report stands for the days of its week, but only once it is made. */
static double reported(const es_observations *seen, size_t output, es_date date, es_date newest)
{
    for (es_date day = date; day <= newest && day < date + period_of(seen, output); day++)
        if (!isnan(es_observed(seen, output, day)))
            return es_observed(seen, output, day);
    return NAN;
}

typedef struct {
    double mean;
    size_t missing; /* days of the window, in the term that lacks most */
    bool news;      /* a report is due on this morning */
    bool doubtful;  /* the newest looks unreported */
} reading;

static reading read_sum(const es_watch *w, double sum, double window_days, es_date date)
{
    const size_t days = (size_t)window_days;
    size_t terms[ES_MAX_TERMS];
    const size_t n_terms = es_sum_terms(sum, terms);
    reading r = {.mean = n_terms == 0 ? NAN : 0};
    double window[ES_MAX_WINDOW];
    for (const size_t *o = terms; o < terms + n_terms; o++) {
        const es_date morning = date - delay_of(w, *o);
        const es_date newest = newest_report(&w->seen, *o, morning);
        size_t missing = 0;
        for (size_t i = 0; i < days; i++) {
            window[i] = reported(&w->seen, *o, newest + 1 - (es_date)(days - i), newest);
            missing += isnan(window[i]) ? 1U : 0U;
        }
        r.mean += es_indicator(window, days);
        r.missing = ES_MAX(missing, r.missing);
        r.doubtful |= es_looks_unreported(&w->seen, *o, morning - 1);
        r.news |= newest == morning - 1 || w->seen.periods[*o] == 1;
    }
    return r;
}

static es_morning decide(const es_watch *w, es_date date, es_policy_state state)
{
    const es_policy *p = &w->policy;
    const reading first = read_sum(w, p->indicator, p->window, date);
    const reading second =
        read_sum(w, es_has_second(p) ? p->second_indicator : -1, p->second_window, date);
    const reading guard = read_sum(w, p->safety_output, 1, date);
    es_morning m = {{date, first.mean, guard.mean, second.mean,
                     p->sees_reports != 0 && !first.news && !second.news},
                    first.missing,
                    .before = state,
                    .after = state};
    es_scale_signal(w->model, p, &m.signal);
    m.reason = es_policy_step(p, &m.signal, &m.after);
    const int32_t chosen = m.after.next_stage >= 0 ? m.after.next_stage : m.after.stage;
    m.doubted =
        m.reason != ES_FORCED && state.next_stage < 0 && chosen < state.stage &&
        (first.doubtful || second.doubtful || (guard.doubtful && !isinf(p->safety_threshold)));
    if (m.doubted) {
        m.after = state;
        m.reason = ES_GUARDED;
    }
    return m;
}

/* From the first morning with a full window of each of the indicator's series. */
static es_status find_mornings(es_context *ctx, const es_watch *w,
                               const es_trigger_options *options, es_date *first, es_date *last,
                               es_date *stalest)
{
    size_t terms[ES_MAX_TERMS];
    *first = options->from;
    *last = w->seen.last_row + 1;
    *stalest = w->seen.last;
    for (size_t t = 0, n = es_sum_terms(w->policy.indicator, terms); t < n; t++) {
        const size_t output = terms[t];
        const int period = period_of(&w->seen, output), delay = delay_of(w, output);
        es_date oldest = w->seen.first, newest = w->seen.last;
        while (oldest < newest && isnan(es_observed(&w->seen, output, oldest)))
            oldest++;
        while (oldest < newest && isnan(es_observed(&w->seen, output, newest)))
            newest--;
        const int step = isnan(es_observed(&w->seen, output, oldest + 1)) ? period : 1;
        const es_date full = oldest + 1 + ((int)w->policy.window - 1) / step * step + delay;
        *stalest = ES_MIN(newest, *stalest);
        *last = ES_MAX(newest + 1 + delay, *last);
        *last = ES_MIN(options->until, *last);
        *first = ES_MAX(full, *first);
        if (full > *last)
            return ES_FAIL(
                ctx,
                "%s has too few days of %s to fill the window of %g; give more, or --set "
                "window=DAYS",
                w->seen.file, w->model->outputs[output].name, w->policy.window);
    }
    if (options->from > *last)
        return ES_FAIL(ctx, "%s ends on %s, before --from; give newer counts", w->seen.file,
                       es_date_text(w->seen.last).text);
    return ES_OK;
}

static es_status morning_row(es_sheet *sheet, const es_watch *w, const es_morning *m)
{
    const char *reason;
    ES_TRY(es_explain_morning(sheet->ctx, w, m, &reason));
    es_sheet_text(sheet, es_date_text(m->signal.date).text, "date");
    es_sheet_number(sheet, m->signal.indicator, "indicator");
    es_sheet_text(sheet, w->model->stages[m->after.stage], "stage");
    es_sheet_text(sheet, reason, "reason");
    for (size_t s = 1; s < w->model->n_stages; s++)
        es_sheet_text(sheet, es_level_text(es_policy_threshold(&w->policy, s, m->signal.date)).text,
                      "threshold_%s", w->model->stages[s]);
    if (es_has_second(&w->policy))
        es_sheet_number(sheet, m->signal.second, "second_indicator");
    return es_sheet_end_row(sheet);
}

/* "No change" is said of the policy's own past, which need not be what the region did. */
static void warn_of_record(es_context *ctx, const es_watch *w, const es_morning *m)
{
    const int recorded = es_recorded_stage(&w->seen.stages, m->signal.date - 1);
    if (recorded < 0 || recorded == m->before.stage || recorded == m->after.stage)
        return;
    const char *name = w->model->stages[recorded];
    es_warn(ctx,
            "%s has %s in force, but this policy would have been in %s, and the reason and any "
            "hold count from that; to go on from %s, give --from %s --set start_stage=%s --set "
            "days_held=DAYS",
            w->seen.file, name, w->model->stages[m->before.stage], name,
            es_date_text(m->signal.date).text, name);
}

es_status es_trigger(es_context *ctx, const es_table *observations,
                     const es_trigger_options *options, es_writer *out, es_trigger_result *result)
{
    es_watch w;
    es_date first, last;
    size_t n_blind = 0;
    ES_TRY(es_watch_open(ctx, observations, options, &w));
    ES_TRY(find_mornings(ctx, &w, options, &first, &last, &result->newest));
    const size_t previous =
        options->previous == NULL ? ES_NONE : es_model_stage(w.model, options->previous);
    if (options->previous != NULL && previous == ES_NONE)
        return ES_FAIL_AS(ctx, ES_USAGE, "--previous: '%s' is no stage of this policy",
                          options->previous);
    es_sheet sheet = {ctx, out, .naming = true};
    es_morning m = {.after = es_policy_start(&w.policy, first)};
    for (es_date date = first; date <= last; date++) {
        m = decide(&w, date, m.after);
        n_blind += m.reason == ES_BLIND;
        if (!options->last || date == last)
            ES_TRY_ROW(&sheet, morning_row(&sheet, &w, &m));
    }
    if (previous == ES_NONE)
        warn_of_record(ctx, &w, &m);
    result->changed = m.after.stage != (previous == ES_NONE ? m.before.stage : (int32_t)previous);
    result->blind =
        isnan(m.signal.indicator) || (es_has_second(&w.policy) && isnan(m.signal.second));
    if (result->blind && !isnan(m.signal.indicator))
        es_warn(ctx, "%s: the last morning has no second indicator, so the stage may be too mild",
                w.seen.file);
    else if (options->last ? result->blind : n_blind > 0)
        es_warn(ctx, "%s: on %zu of the days%s, too few counts left the stage as it was",
                w.seen.file, n_blind, result->blind ? ", the last included" : "");
    return ES_OK;
}
