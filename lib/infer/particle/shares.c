/* The filter learns one transmission for all, and spreads infections by the model's own mix. Where
 * a series is reported by stratum, that mix and the strata's infected are held to the reports. */
#include "infer/particle/tracker.h"

#include "epistage/text.h"

#include <math.h>
#include <string.h>

/* The part of an error that one report corrects. A week's count has little noise, and a flow
 * answers at once. A census lags by a stay, and would overshoot at the same gain. */
#define DAILY_GAIN 0.2
#define WEEKLY_GAIN 1.0
#define CENSUS_GAIN 0.3
#define MOST_MIX 1e6    /* either way; further, a stratum could not come back within a season */
#define PRIOR_COUNT 1.0 /* people added to both sides of a ratio, so that a 0 ends no stratum */

static bool has_strata(const es_tracker *t, const es_output *total)
{
    for (size_t k = 0; k < total->n_strata; k++)
        if (t->seen.series[total->strata[k]] != NULL)
            return true;
    return false;
}

es_status es_find_shares(es_context *ctx, es_tracker *t)
{
    es_shares *s = &t->shares;
    for (s->of = t->series; s->of < t->series + t->n_series; s->of++)
        if (has_strata(t, &t->model->outputs[s->of->output]))
            break;
    if (s->of == t->series + t->n_series || es_model_parameter(t->model, "tracked_mix") == ES_NONE)
        return ES_OK;
    const es_output *total = &t->model->outputs[s->of->output];
    s->home = ctx;
    ES_NEW(ctx, s->strata, total->n_strata);
    ES_NEW(ctx, s->today, total->n_strata * t->cloud.count);
    for (; s->count < total->n_strata; s->count++) {
        es_share *share = &s->strata[s->count];
        share->mix = 1;
        share->output = total->strata[s->count];
        ES_TRY(es_pool_of_stratum(ctx, t->model, &t->infected, share->output, &share->infected));
    }
    return ES_OK;
}

static void add_day(es_tracker *t, es_date date)
{
    es_shares *s = &t->shares;
    for (size_t k = 0; k < s->count; k++)
        s->strata[k].predicted[es_weekday(date) - 1] =
            es_weighted_mean(&t->cloud, s->today + k * t->cloud.count);
}

static double predicted(const es_share *share, es_date date, int days)
{
    double sum = 0;
    for (int back = 0; back < days; back++)
        sum += share->predicted[es_weekday(date - back) - 1];
    return sum;
}

/* A path's own values cannot differ by stratum, so the mix is compiled in. */
static es_status set_mix(es_context *ctx, es_tracker *t)
{
    es_shares *s = &t->shares;
    es_case_options what = t->what;
    es_context *mixed;
    ES_TRY(es_context_child(s->home, &mixed));
    for (const es_share *k = s->strata; k < s->strata + s->count; k++) {
        const char *name;
        ES_ASSIGN(name,
                  es_format(ctx, "tracked_mix%s", strchr(t->model->outputs[k->output].name, '[')));
        ES_TRY(es_add_set(mixed, name, es_number_text(k->mix).text, &what.sets, &what.n_sets));
    }
    ES_TRY(es_cases_make(mixed, &what, &t->cases));
    es_context_free(s->mixed);
    s->mixed = mixed;
    return ES_OK;
}

/* Those infected already change by the same factor as the mix, so that it shows in the next report
 * and is not corrected twice. */
es_status es_learn_shares(es_context *ctx, es_tracker *t)
{
    es_shares *s = &t->shares;
    const es_date date = t->cloud.date - 1;
    if (s->count == 0)
        return ES_OK;
    add_day(t, date);
    const int days = s->of->days;
    const double observed = days * es_report_on(t, s->of->output, date);
    const double gain = (t->seen.periods[s->of->output] > 1 ? WEEKLY_GAIN : DAILY_GAIN) *
                        (s->of->is_census ? CENSUS_GAIN : 1);
    double all = 0;
    for (size_t k = 0; k < s->count; k++)
        all += predicted(&s->strata[k], date, days);
    if (isnan(observed) || !(all > 0))
        return ES_OK;
    for (es_share *k = s->strata; k < s->strata + s->count; k++) {
        const double own = days * es_report_on(t, k->output, date);
        const double due = observed * predicted(k, date, days) / all;
        const double weight = t->described[k->output].weight;
        if (isnan(own))
            continue;
        const double factor =
            es_exp(gain * weight * weight * es_log((own + PRIOR_COUNT) / (due + PRIOR_COUNT)));
        k->mix = es_clamp(k->mix * factor, 1 / MOST_MIX, MOST_MIX);
        es_resize_pools(t, &k->infected, factor, 0, &t->cloud);
    }
    return set_mix(ctx, t);
}

bool es_is_followed(const es_tracker *t, size_t output)
{
    bool found = es_find_series(t, output) != NULL;
    for (size_t k = 0; k < t->shares.count; k++)
        found |= t->shares.strata[k].output == output && t->seen.series[output] != NULL;
    return found;
}
