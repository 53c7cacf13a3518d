#include "infer/fit/curves.h"

#include "epistage/text.h"
#include "infer/fit/prediction.h"
#include "kernel/scalar.h"

#include <math.h>
#include <string.h>

/* Before the newest knots, the others spread out as far as they must to stay this few. */
enum { MOST_KNOTS = 160, FEWEST_KNOTS = 24, KNOT_DAYS = 1100 };

/* The terms are sensitive to a curve if doubling it changes one by this share. */
static const double LEAST_SENSITIVITY = 0.02;
static const double HALF_LIFE = 90; /* days, of an observation's part in a usual value */

/* Standard deviations of the logarithm: of a week's change, of the change in that from one week to
 * the next, and about the model's value. */
typedef struct {
    double spacing, drift, bend, spread, settle;
} stiffness;

void es_curve_probes(const es_model *model, const char *name, const char **probes)
{
    static const char *const prefixes[ES_CURVE_PROBES] = {"knots_", "drift_", "bend_", "spread_",
                                                          "settle_"};
    for (size_t i = 0; i < ES_CURVE_PROBES; i++) {
        const size_t own = es_prefixed(model, prefixes[i], name);
        probes[i] = own == ES_NONE ? "never" : model->parameters[own].name;
    }
}

/* Counted back from the last day, so that the newest stretch is always a whole one. */
static es_status place_knots(es_context *ctx, es_date first, es_date last, int spacing,
                             es_curve *curve)
{
    const int most = (int)fmin(fmax(KNOT_DAYS / (double)spacing, FEWEST_KNOTS), MOST_KNOTS);
    const int newest = most / 3;
    const int wide = (last - newest * spacing - first) / (most - newest - 1) + 1;
    es_date days[MOST_KNOTS + 1];
    size_t n = 0;
    for (days[0] = last; days[n] > first; n++)
        days[n + 1] = days[n] - (n >= (size_t)newest && wide > spacing ? wide : spacing);
    curve->n_knots = n + 1;
    ES_NEW(ctx, curve->days, curve->n_knots);
    for (size_t k = 0; k <= n; k++)
        curve->days[k] = days[n - k];
    return ES_OK;
}

static es_status add_penalty(es_context *ctx, es_problem *problem, double sd, es_penalty penalty)
{
    penalty.weight = 1 / sd;
    if (penalty.weight > 0)
        ES_PUSH(ctx, problem->penalties, problem->n_penalties, penalty);
    return ES_OK;
}

/* The penalties of random walks, so they mean the same at any spacing. */
static es_status add_penalties(es_context *ctx, es_problem *problem, const es_curve *curve,
                               stiffness s, double centre)
{
    for (size_t k = 0; k < curve->n_knots; k++) {
        const size_t at = curve->first + k;
        ES_TRY(add_penalty(ctx, problem, s.spread * sqrt((double)curve->n_knots),
                           (es_penalty){at, 1, {1}, .target = centre}));
        if (k < 1)
            continue;
        const double weeks = (curve->days[k] - curve->days[k - 1]) / (double)ES_WEEK;
        ES_TRY(add_penalty(ctx, problem, s.drift * sqrt(weeks),
                           (es_penalty){at - 1, 2, {-1, 1}, .target = 0}));
        if (k < 2)
            continue;
        const double before = (curve->days[k - 1] - curve->days[k - 2]) / (double)ES_WEEK;
        const es_penalty bend = {
            at - 2, 3, {1 / before, -1 / before - 1 / weeks, 1 / weeks}, .target = 0};
        ES_TRY(add_penalty(ctx, problem, s.bend * sqrt((before + weeks) / 2), bend));
    }
    return ES_OK;
}

static es_status add_curve(es_context *ctx, es_problem *problem, es_unknown u, stiffness s)
{
    es_curve curve = {u.parameter, u.name, .first = problem->n_unknowns,
                      .settle = isinf(s.settle) ? 0 : (int)s.settle};
    ES_TRY(place_knots(ctx, (es_date)problem->settings.policy.start_date,
                       problem->observations->last, (int)s.spacing, &curve));
    const es_unknown knot = {u.parameter, u.name, es_log(u.lower), es_log(u.upper),
                             es_log(u.start)};
    for (size_t k = 0; k < curve.n_knots; k++)
        ES_PUSH(ctx, problem->unknowns, problem->n_unknowns, knot);
    ES_PUSH(ctx, problem->curves, problem->n_curves, curve);
    return add_penalties(ctx, problem, &curve, s, knot.start);
}

static bool is_days(double value)
{
    return value >= 1 && value <= ES_MAX_DAYS && value == floor(value);
}

static es_status check_curve(es_context *ctx, const es_unknown *u, stiffness s)
{
    if (!is_days(s.spacing) || !(is_days(s.settle) || isinf(s.settle)))
        return ES_FAIL(ctx, "knots_ and settle_%s must be whole days, or never", u->name);
    if (!(s.drift > 0 && s.bend > 0 && s.spread > 0))
        return ES_FAIL(ctx, "drift_, bend_ and spread_%s must be above 0, or never", u->name);
    if (u->lower <= 0)
        return ES_FAIL(ctx, "%s is fitted as a curve, so its lower bound must be above 0", u->name);
    return ES_OK;
}

/* While every unknown is still one number, tries each at twice or half its start. */
static es_status find_sensitive(es_context *ctx, const es_problem *problem, bool *sensitive)
{
    const size_t n = problem->n_unknowns, n_terms = problem->n_terms;
    double *points, *predicted;
    ES_NEW(ctx, points, (n + 1) * n);
    ES_NEW(ctx, predicted, (n + 1) * n_terms);
    for (size_t k = 0; k < (n + 1) * n; k++) {
        const es_unknown *u = &problem->unknowns[k % n];
        const double moved = 2 * u->start <= u->upper ? 2 * u->start : u->start / 2;
        points[k] = k / n == k % n ? moved : u->start;
    }
    ES_TRY(es_predict(ctx, problem, points, n + 1, n_terms, true, predicted));
    const double *base = predicted + n * n_terms;
    for (size_t i = 0; i < n; i++)
        for (size_t t = 0; t < n_terms; t++)
            sensitive[i] |=
                problem->terms[t].weight > 0 &&
                !(fabs(predicted[i * n_terms + t] - base[t]) <= LEAST_SENSITIVITY * base[t]);
    return ES_OK;
}

es_status es_lay_curves(es_context *ctx, es_problem *problem, const double *probes)
{
    const size_t n = problem->n_unknowns;
    es_unknown *all = problem->unknowns;
    stiffness s[ES_MAX_FREE];
    bool sensitive[ES_MAX_FREE] = {false}, any = false;
    for (size_t i = 0; i < n; i++, probes += ES_CURVE_PROBES) {
        s[i] = (stiffness){probes[0], probes[1], probes[2], probes[3], probes[4]};
        if (isinf(s[i].spacing))
            continue;
        ES_TRY(check_curve(ctx, &all[i], s[i]));
        /* A value of 0 stands for "not known", and says nothing of the size. */
        if (all[i].start == all[i].lower)
            all[i].start = sqrt(all[i].lower * all[i].upper);
        any = true;
    }
    if (!any)
        return ES_OK;
    ES_TRY(find_sensitive(ctx, problem, sensitive));
    problem->unknowns = NULL;
    problem->n_unknowns = 0;
    for (size_t i = 0; i < n; i++)
        if (isinf(s[i].spacing))
            ES_PUSH(ctx, problem->unknowns, problem->n_unknowns, all[i]);
    problem->n_plain = problem->n_unknowns;
    for (size_t i = 0; i < n; i++)
        if (!isinf(s[i].spacing) && sensitive[i])
            ES_TRY(add_curve(ctx, problem, all[i], s[i]));
    if (problem->n_unknowns > ES_MAX_FREE)
        return ES_FAIL(ctx,
                       "a fit may have %d unknowns, knots included; set the knots further apart",
                       ES_MAX_FREE);
    return ES_OK;
}

static double curve_on(const es_curve *curve, const double *logs, es_date date)
{
    size_t low = 0, high = curve->n_knots - 1;
    if (date <= curve->days[low] || date >= curve->days[high])
        return es_exp(logs[date <= curve->days[low] ? low : high]);
    while (high - low > 1) {
        const size_t middle = (low + high) / 2;
        if (curve->days[middle] <= date)
            low = middle;
        else
            high = middle;
    }
    const double along = (date - curve->days[low]) / (double)(curve->days[high] - curve->days[low]);
    return es_exp(logs[low] + along * (logs[high] - logs[low]));
}

void es_values_on(const es_problem *problem, const double *point, es_date date, double *varied)
{
    memcpy(varied, point, problem->n_plain * sizeof *point);
    for (size_t c = 0; c < problem->n_curves; c++)
        varied[problem->n_plain + c] =
            curve_on(&problem->curves[c], point + problem->curves[c].first, date);
}

/* The mean over the observations, in which large and recent counts weigh most. The last value
 * alone would mislead: after a wave, the patients who are left are those who stay longest. */
static double usual_value(const es_problem *problem, const es_curve *curve, const double *logs)
{
    double sum = 0, total = 0;
    for (const es_term *t = problem->terms; t < problem->terms + problem->n_terms; t++) {
        const double weight = t->weight * (t->observed + 1) *
                              es_exp(M_LN2 * (t->date - problem->observations->last) / HALF_LIFE);
        sum += weight * es_log(curve_on(curve, logs, t->date));
        total += weight;
    }
    return es_exp(sum / total);
}

es_status es_curve_text(es_context *ctx, const es_problem *problem, const es_curve *curve,
                        const double *point, const char **text)
{
    const char *knots[MOST_KNOTS + 2];
    size_t count = curve->n_knots;
    for (size_t k = 0; k < curve->n_knots; k++)
        ES_ASSIGN(knots[k], es_format(ctx, "%s %.5g", es_date_text(curve->days[k]).text,
                                      es_exp(point[curve->first + k])));
    if (curve->settle > 0)
        ES_ASSIGN(knots[count++],
                  es_format(ctx, "%s %.5g",
                            es_date_text(problem->observations->last + curve->settle).text,
                            usual_value(problem, curve, point + curve->first)));
    ES_ASSIGN(*text, es_join(ctx, knots, count, " "));
    ES_ASSIGN(*text, es_format(ctx, "curve(%s)", *text));
    return ES_OK;
}
