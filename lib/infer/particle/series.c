/* Which series the particle filter follows, and over which days. */
#include "infer/particle/tracker.h"

#include <math.h>

/* First guesses of a report's squared relative error: 20%, and 3% for a daily census. */
#define FIRST_DISPERSION 0.04
#define FIRST_CENSUS_DISPERSION 0.001
/* The least relative error of a report, lest a smooth stretch make the next one decisive. A census
 * carries most of its patients over from the day before. */
#define LEAST_WEEKLY_NOISE 0.05
#define LEAST_FLOW_NOISE 0.1
#define LEAST_CENSUS_NOISE 0.01

/* The most informative about transmission first, with the factor that each corrects if it does not
 * lead. */
static const struct {
    es_series_role role;
    size_t factor;
} counted[] = {{ES_SERIES_ADMISSIONS, ES_NONE},
               {ES_SERIES_HOSPITALIZED, ES_STAY},
               {ES_SERIES_WARD, ES_NONE},
               {ES_SERIES_ICU, ES_ICU_USE},
               {ES_SERIES_DEATHS, ES_FATALITY}};

static bool is_set(const es_tracker *t, size_t output, es_trait trait)
{
    const char *name = es_series_parameter(t->model, output, trait);
    return name != NULL && es_sets_mention(t->options->sets, t->options->n_sets, name);
}

/* In the first release these traits were for least squares alone, and its models keep their
 * results. */
static void forget_traits(es_context *ctx, const es_tracker *t, size_t output, es_series *s)
{
    const bool idle[ES_N_TRAITS] = {[ES_LAG] = s->lag != 0,
                                    [ES_NOISE] = is_set(t, output, ES_NOISE),
                                    [ES_WEIGHT] = is_set(t, output, ES_WEIGHT)};
    for (es_trait trait = 0; s->observed && trait < ES_N_TRAITS; trait++)
        if (idle[trait])
            es_warn(ctx, "the filter does not apply %s, as %s has no series.csv; add one with it",
                    es_series_parameter(t->model, output, trait), t->model->name);
    s->lag = 0;
    s->noise = 0;
    s->weight = 1;
    s->period = s->output->is_flow ? s->period : 1;
}

static es_status describe(es_context *ctx, es_tracker *t, const es_case_options *what)
{
    const es_series *read;
    ES_TRY(es_series_read(ctx, what, t->row, &t->seen, &read));
    ES_COPY(ctx, t->described, read, t->model->n_outputs);
    for (size_t o = 0; o < t->model->n_outputs; o++) {
        es_series *s = &t->described[o];
        s->observed &= s->weight > 0 || (!t->model->lists_series && o >= t->model->n_totals);
        if (!t->model->lists_series)
            forget_traits(ctx, t, o, s);
        /* More would pass one report off as several. */
        if (s->observed && s->weight > 1)
            es_note(ctx, "the filter takes the weight of %s as 1, its most; lower the others",
                    s->output->name);
        s->weight = fmin(s->weight, 1);
    }
    return ES_OK;
}

static es_status add_series(es_context *ctx, es_tracker *t, const es_case_options *what,
                            size_t output, size_t factor)
{
    if (output == ES_NONE || !t->described[output].observed)
        return ES_OK;
    const es_series *d = &t->described[output];
    const bool is_signal = d->output->role == ES_SERIES_SIGNAL, daily = t->seen.period == 1;
    es_reported s = {.output = output,
                     .is_census = !d->output->is_flow && !is_signal,
                     .is_signal = is_signal,
                     .days = d->output->is_flow ? t->seen.period : 1,
                     .factor = factor,
                     .precision = d->weight * d->weight,
                     .last_seen = ES_DATE_MIN,
                     .last_outlier = ES_DATE_MIN};
    const double least = d->noise > 0  ? fmin(d->noise, 1)
                         : !daily      ? LEAST_WEEKLY_NOISE
                         : s.is_census ? LEAST_CENSUS_NOISE
                                       : LEAST_FLOW_NOISE;
    s.least_dispersion = least * least;
    s.dispersion = d->noise > 0           ? s.least_dispersion
                   : s.is_census && daily ? FIRST_CENSUS_DISPERSION
                                          : FIRST_DISPERSION;
    if (is_signal && es_scale_is_given(what, t->described, output))
        s.scale = (es_scale){d->scale, .given = true};
    if (s.is_census)
        ES_TRY(es_pool_of_output(ctx, t->model, output, &s.pool));
    if (s.is_census && s.pool.count == 0)
        return ES_FAIL(ctx,
                       "%s: the filter can follow %s only as a plain sum of compartments; write it "
                       "so in outputs.csv, or --set weight_%s=0",
                       t->model->name, d->output->name, d->output->name);
    ES_PUSH(ctx, t->series, t->n_series, s);
    return ES_OK;
}

/* From the first day that a count tells of, to the date of the last report. */
static void find_days(es_tracker *t)
{
    t->first = ES_DATE_MAX;
    t->last = ES_DATE_MIN;
    for (const es_reported *s = t->series; s < t->series + t->n_series; s++) {
        const int lag = t->described[s->output].lag;
        t->days_led = ES_MAX(t->days_led, -lag);
        for (es_date date = t->seen.first; date <= t->seen.last; date++)
            if (!isnan(es_observed(&t->seen, s->output, date))) {
                t->first = s->is_signal ? t->first : ES_MIN(t->first, date - lag);
                t->last = ES_MAX(t->last, date);
            }
    }
}

es_reported *es_find_series(const es_tracker *t, size_t output)
{
    for (size_t s = 0; s < t->n_series; s++)
        if (t->series[s].output == output)
            return &t->series[s];
    return NULL;
}

es_status es_choose_series(es_context *ctx, es_tracker *t, const es_case_options *what)
{
    ES_TRY(describe(ctx, t, what));
    for (size_t k = 0; k < ES_COUNT(counted); k++)
        ES_TRY(
            add_series(ctx, t, what, es_model_role(t->model, counted[k].role), counted[k].factor));
    if (t->n_series == 0)
        return ES_FAIL(ctx,
                       "%s has none of admissions, hospitalized, ward, icu and deaths for the "
                       "filter to follow; add one",
                       t->seen.file);
    for (size_t o = 0; o < t->model->n_totals; o++)
        if (t->model->outputs[o].role == ES_SERIES_SIGNAL)
            ES_TRY(add_series(ctx, t, what, o, ES_NONE));
    find_days(t);
    const es_reported *total = es_find_series(t, es_model_role(t->model, ES_SERIES_HOSPITALIZED));
    const es_reported *icu = es_find_series(t, es_model_role(t->model, ES_SERIES_ICU));
    return total == NULL || icu == NULL ? ES_OK
                                        : es_pool_without(ctx, &total->pool, &icu->pool, &t->ward);
}

void es_tell_unused(es_context *ctx, es_tracker *t)
{
    for (size_t o = 0; o < t->model->n_outputs; o++) {
        t->described[o].observed &= es_is_followed(t, o);
        if (t->seen.series[o] != NULL && !t->described[o].observed)
            es_note(ctx, "%s: the filter does not use %s", t->seen.file, t->model->outputs[o].name);
    }
}
