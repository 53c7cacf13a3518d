/* What a day's observations do to the particles. Nothing here looks past that day. */
#include "infer/particle/tracker.h"

#include "epistage/statistics.h"

#include <math.h>
#include <string.h>

#define WEEKDAY_MEMORY 0.9  /* from one week to the next */
#define LEAD_SILENCE 14     /* days without a report, after which the next series leads */
#define DAILY_TURNOVER 0.25 /* arrivals and departures, as a share of a census */
/* An outlier is a flow of over so many times what was expected, or a census that is off by over
 * this share. A margin of some people spares small counts, which do either by chance. */
#define OUTLYING_FLOW 3
#define OUTLYING_CENSUS 0.3
#define OUTLIER_MARGIN 20
#define SMALL_COUNT 10 /* people, below whom a ratio of counts is mostly chance */
/* A weekday may carry the whole week's reports and a little more. Beyond that it is a backlog. */
#define MOST_WEEKDAY_FACTOR 8
#define NON_REPORTING 5 /* a weekday reports under one in so many of what is forecast */
/* A first census is no day's change, and may be far from any particle. */
#define FIRST_DISPERSION 0.1
/* The weight of one report in the running means. Noise is judged over weeks, and bias over days. */
#define DAILY_NOISE_GAIN 0.05
#define WEEKLY_NOISE_GAIN 0.15
#define DAILY_BIAS_GAIN 0.2
#define WEEKLY_BIAS_GAIN 0.7
#define PRIOR_REPORTS 3 /* that the first guess of the noise is worth */
/* A squared standard normal that is cut at 4 has a mean of 0.92. */
#define MOST_SQUARED_ERROR 4
#define MEAN_SQUARED_ERROR 0.92
/* The first gap of a census is its factor's whole error. Later ones build up over a day or a week,
 * and the factor takes about a month to follow them. Each is cut, as it may be a misreport. */
#define MOST_FIRST_GAP 0.5
#define MOST_GAP 0.25
#define CENSUS_FACTOR_GAIN 0.4
#define FLOW_FACTOR_GAIN 0.04 /* per day, which is also a memory of about a month */
#define FEW_DEATHS 3          /* added to what is expected, so that one more moves little */
#define MOST_EXCESS 2         /* of a flow over what is expected; beyond it is a backlog */
/* A signal's scale is its ratio to the particles' mean, on days when the counts keep that right. */
#define SCALE_MEMORY 60.0    /* days */
#define SCALE_WARM_UP 14     /* days of that before the signal is used */
#define LEAST_EFFECTIVE 0.05 /* share of the particles, after looking ahead */
#define MOST_ROOTS 10        /* after so many, nothing is left of a likelihood */

static size_t weekday(es_date date)
{
    return (size_t)es_weekday(date) - 1;
}

/* Each weekday's reports over what was forecast, shrunk towards 1 by the share of their spread
 * that chance explains. */
static double weekday_factor(const es_reported *series, es_date date)
{
    const double weeks = fmin((double)series->times_seen / ES_WEEK, 1 / (1 - WEEKDAY_MEMORY));
    double ratios[ES_WEEK];
    double chance = 0;
    double spread = 0;
    if (weeks < 2)
        return 1;
    for (size_t d = 0; d < ES_WEEK; d++) {
        ratios[d] = (series->reported[d] + 1) / (series->forecast[d] + 1);
        chance += (1 / (series->forecast[d] + 1) + series->dispersion / weeks) / ES_WEEK;
    }
    const double mean = es_mean(ratios, ES_WEEK);
    for (size_t d = 0; d < ES_WEEK; d++)
        spread += (ratios[d] / mean - 1) * (ratios[d] / mean - 1) / (ES_WEEK - 1);
    return spread > chance ? 1 + (1 - chance / spread) * (ratios[weekday(date)] / mean - 1) : 1;
}

/* A relative difference that small counts cannot make large. */
static double gap(double observed, double expected)
{
    return (observed - expected) / ((observed + expected) / 2 + SMALL_COUNT);
}

/* Fills t->predicted, in people, and gives its mean. */
static double predict(es_tracker *t, const es_cloud *cloud, const es_reported *series)
{
    if (series->is_census)
        es_pool_sizes(cloud, &series->pool, t->predicted);
    else
        es_recent_means(t, cloud, series->output, cloud->date - 1, series->days, t->predicted);
    for (size_t i = 0; series->is_signal && i < cloud->count; i++)
        t->predicted[i] /= t->described[series->output].scale;
    return es_weighted_mean(cloud, t->predicted);
}

static void mark_seen(es_reported *series, es_date date, double observed)
{
    const double expected = series->expected * weekday_factor(series, date);
    if (series->times_seen > 0 &&
        (series->is_census ? fabs(observed - expected) > OUTLYING_CENSUS * expected + OUTLIER_MARGIN
                           : observed > OUTLYING_FLOW * expected + OUTLIER_MARGIN))
        series->last_outlier = date;
    series->times_seen++;
    series->last_seen = date;
}

static void learn_weekday(es_reported *series, es_date date, double observed)
{
    const size_t d = weekday(date);
    series->reported[d] = WEEKDAY_MEMORY * series->reported[d] +
                          fmin(observed, MOST_WEEKDAY_FACTOR * series->expected + SMALL_COUNT);
    series->forecast[d] = WEEKDAY_MEMORY * series->forecast[d] + series->expected;
}

static void learn_dispersion(es_reported *series, bool daily, double squared_error)
{
    const double rate = fmax(daily ? DAILY_NOISE_GAIN : WEEKLY_NOISE_GAIN,
                             1 / ((double)series->times_seen + PRIOR_REPORTS));
    series->dispersion *=
        es_exp(rate * (fmin(squared_error, MOST_SQUARED_ERROR) - MEAN_SQUARED_ERROR));
    series->dispersion = es_clamp(series->dispersion, series->least_dispersion, 1);
}

/* A 0 on a weekday that seldom has reports is a missing report, and says nothing of the epidemic.
 */
static bool is_non_reporting_day(const es_reported *series, es_date date, double observed)
{
    const size_t d = weekday(date);
    return observed == 0 && series->forecast[d] > NON_REPORTING * (series->reported[d] + 1);
}

/* By the likelihood of a count, given `scale` times t->predicted. Returns the effective number. */
static double reweigh(const es_tracker *t, es_cloud *cloud, const es_reported *series, double count,
                      double scale, double dispersion)
{
    for (size_t first = 0; first < cloud->count; first += ES_LANES)
        t->code->weigh(count, scale, dispersion, series->precision, t->predicted + first,
                       cloud->weights + first);
    return es_normalize(cloud);
}

static void weigh(es_tracker *t, es_reported *series, es_date date, double observed)
{
    const bool daily = t->seen.period == 1;
    const double factor = weekday_factor(series, date);
    /* Patients who were counted last time are known, so only the turnover is random. */
    const double people = !series->is_census ? series->days
                          : series->times_seen == 0
                              ? 1
                              : 1 / fmin(DAILY_TURNOVER * (date - series->last_seen), 1);
    const double mean = people * factor * series->expected + 0.5;
    const double dispersion = series->times_seen == 0
                                  ? fmax(FIRST_DISPERSION, series->least_dispersion)
                                  : series->dispersion;
    const bool non_reporting = is_non_reporting_day(series, date, observed);
    double spread = 0;
    if (daily)
        learn_weekday(series, date, observed);
    if (non_reporting)
        return;
    for (size_t i = 0; i < t->cloud.count; i++) {
        const double own = people * factor * t->predicted[i];
        spread += t->cloud.weights[i] * (own - mean) * (own - mean);
    }
    t->ess = reweigh(t, &t->cloud, series, people * observed, people * factor, dispersion);

    /* A census that was set right yesterday shows only a day's share of an error in admissions. */
    const double error =
        gap(observed * people, mean) * (!series->is_census || !daily ? 1 : 1 / DAILY_TURNOVER);
    if (!series->is_signal)
        t->bias +=
            (daily ? DAILY_BIAS_GAIN : WEEKLY_BIAS_GAIN) * (es_clamp(error, -1, 1) - t->bias);
    learn_dispersion(
        series, daily,
        t->code->deviance(people * observed, mean, dispersion + spread / (mean * mean)));
}

static void correct(es_tracker *t, const es_reported *series, double change)
{
    /* Those within which a region's fit keeps them. */
    static const double bounds[ES_N_FACTORS][2] = {{0.3, 6}, {0.02, 20}, {0.02, 50}};
    const size_t factor = series->factor;
    if (factor != ES_NONE && t->has_factor[factor])
        t->factors[factor] = es_clamp(t->factors[factor] * es_exp(series->precision * change),
                                      bounds[factor][0], bounds[factor][1]);
}

/* A series leads unless a more informative one has been reported lately. */
static bool leads(es_tracker *t, es_reported *series, es_date date)
{
    for (const es_reported *s = t->series; s < series; s++)
        if (!isnan(es_report_on(t, s->output, date)) ||
            (s->times_seen > 0 && date - s->last_seen <= LEAD_SILENCE))
            return false;
    t->lead = series;
    return true;
}

void es_take_census(es_tracker *t)
{
    const es_date date = t->cloud.date;
    double total_gap = 0;
    for (es_reported *s = t->series; s < t->series + t->n_series; s++) {
        const double observed = es_report_on(t, s->output, date);
        if (!s->is_census || isnan(observed))
            continue;
        s->expected = predict(t, &t->cloud, s);
        const double own_gap = gap(observed, s->expected);
        const double unshared = s->factor == ES_ICU_USE ? own_gap - total_gap : own_gap;
        if (leads(t, s, date))
            weigh(t, s, date, observed);
        else
            correct(t, s,
                    s->times_seen == 0
                        ? es_clamp(unshared, -MOST_FIRST_GAP, MOST_FIRST_GAP)
                        : CENSUS_FACTOR_GAIN * es_clamp(unshared, -MOST_GAP, MOST_GAP));
        total_gap = s->factor == ES_STAY ? own_gap : total_gap;
        mark_seen(s, date, observed);
    }
    /* The total comes before its parts, and so a part that is known leaves the rest to the other.
     */
    double total = NAN;
    for (const es_reported *s = t->series; s < t->series + t->n_series; s++) {
        if (!s->is_census || s->last_seen != date)
            continue;
        const double observed = es_report_on(t, s->output, date);
        es_resize_pools(t, &s->pool, 0, observed, &t->cloud);
        if (s->factor == ES_STAY)
            total = observed;
        else if (s->factor == ES_ICU_USE && total >= observed)
            es_resize_pools(t, &t->ward, 0, total - observed, &t->cloud);
    }
}

void es_take_counts(es_tracker *t)
{
    const es_date date = t->cloud.date - 1;
    const double days = t->seen.period;
    for (es_reported *s = t->series; s < t->series + t->n_series; s++) {
        const double observed = es_report_on(t, s->output, date);
        if (s->is_census || s->is_signal || isnan(observed))
            continue;
        s->expected = predict(t, &t->cloud, s);
        const double excess = (observed - s->expected) * days / (s->expected * days + FEW_DEATHS);
        if (leads(t, s, date))
            weigh(t, s, date, observed);
        else
            correct(t, s, FLOW_FACTOR_GAIN * days * es_clamp(excess, -1, MOST_EXCESS));
        mark_seen(s, date, observed);
    }
}

static void learn_scale(es_scale *scale, es_date date, double observed, double expected)
{
    const double kept = scale->value > 0 ? es_exp((scale->last - date) / SCALE_MEMORY) : 0;
    scale->first = scale->value > 0 ? scale->first : date;
    scale->last = date;
    scale->reported = kept * scale->reported + observed;
    scale->expected = kept * scale->expected + expected;
    scale->value = scale->reported / scale->expected;
}

/* A signal as the people whom it stands for, who are as subject to chance as any count. NaN if
 * there is no report or no scale yet, and for a 0, which is below what can be detected. */
static double signalled_people(const es_tracker *t, const es_reported *s, es_date date)
{
    const double observed = es_report_on(t, s->output, date);
    const bool known = s->scale.given || s->scale.last - s->scale.first >= SCALE_WARM_UP;
    return s->is_signal && known && observed > 0 ? observed / s->scale.value : NAN;
}

bool es_take_signals(es_tracker *t)
{
    const es_date date = t->cloud.date - 1;
    const bool counted = date - t->lead->last_seen < t->described[t->lead->output].period;
    bool weighed = false;
    for (es_reported *s = t->series; s < t->series + t->n_series; s++) {
        const double observed = es_report_on(t, s->output, date);
        if (!s->is_signal || !(observed > 0))
            continue;
        s->expected = predict(t, &t->cloud, s);
        const double people = signalled_people(t, s, date);
        if (!isnan(people)) {
            weigh(t, s, date, people);
            mark_seen(s, date, people);
            weighed = true;
        }
        if (!s->scale.given && counted && s->expected > 0)
            learn_scale(&s->scale, date, observed, s->expected);
    }
    return weighed;
}

/* No resampling comes between those days, so a surprise would leave a few particles and too narrow
 * a spread. The root of their likelihood is taken until enough count. */
static void temper(const es_tracker *t, es_cloud *ahead)
{
    const double least = LEAST_EFFECTIVE * (double)ahead->count;
    for (int roots = 0; es_normalize(ahead) < least && roots < MOST_ROOTS; roots++)
        for (size_t i = 0; i < ahead->count; i++)
            ahead->weights[i] = sqrt(ahead->weights[i] * t->cloud.weights[i]);
}

es_status es_look_ahead(es_context *ctx, es_tracker *t)
{
    const es_date today = t->cloud.date - 1;
    es_cloud *ahead = &t->spare;
    memcpy(ahead->weights, t->cloud.weights, ahead->count * sizeof *ahead->weights);
    for (size_t first = 0; t->days_led > 0 && first < ahead->count; first += ES_LANES)
        memcpy(es_block_of(ahead, first), es_block_of(&t->cloud, first),
               ahead->n_values * sizeof(es_slot));
    ahead->date = t->cloud.date;
    for (es_date date = today + 1; date <= today + t->days_led; date++) {
        ES_TRY(es_advance(ctx, t, 0, ahead));
        for (const es_reported *s = t->series; s < t->series + t->n_series; s++) {
            const double people = signalled_people(t, s, date);
            if (isnan(people) || date + t->described[s->output].lag > today)
                continue;
            (void)predict(t, ahead, s);
            (void)reweigh(t, ahead, s, s->days * people, s->days * weekday_factor(s, date),
                          s->dispersion);
        }
    }
    if (t->days_led > 0)
        temper(t, ahead);
    return ES_OK;
}
