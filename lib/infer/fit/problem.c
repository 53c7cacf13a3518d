/* Which parameters are unknown, within what bounds, and where the search starts. */
#include "infer/fit/curves.h"

#include "engine/probe.h"
#include "epistage/text.h"
#include "infer/reports.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

/* A stratum's value, such as beta[young], is also held by a value for the whole parameter. */
static bool is_held(const es_problem *problem, const char *name)
{
    char whole[128];
    (void)snprintf(whole, sizeof whole, "%.*s", (int)strcspn(name, "["), name);
    return es_sets_value(problem->sets, problem->n_sets, name) != NULL ||
           es_sets_value(problem->sets, problem->n_sets, whole) != NULL;
}

static es_status read_bounds(es_context *ctx, const char *text, es_unknown *u)
{
    const char **parts;
    size_t count;
    ES_TRY(es_split(ctx, text, ':', &parts, &count));
    if (count != 2 || !es_parse_number(parts[0], &u->lower) ||
        !es_parse_number(parts[1], &u->upper) || !(u->lower < u->upper) ||
        isinf(u->upper - u->lower))
        return ES_FAIL_AS(ctx, ES_USAGE, "--free %s: write its bounds as %s=LOW:HIGH, lowest first",
                          u->name, u->name);
    return ES_OK;
}

static es_status add_named(es_context *ctx, es_problem *problem, const char *text)
{
    const es_model *model = problem->model;
    const size_t length = strcspn(text, "=");
    es_unknown u;
    ES_ASSIGN(u.name, es_copy_n(ctx, text, length));
    u.parameter = es_model_parameter(model, u.name);
    if (strchr(u.name, '[') != NULL && (u.parameter == ES_NONE || is_held(problem, u.name)))
        return ES_FAIL_AS(ctx, ES_USAGE,
                          "--free %s: a stratum needs its start and bounds in parameters.csv, "
                          "and no --set",
                          u.name);
    if (u.parameter == ES_NONE)
        return ES_FAIL_AS(ctx, ES_USAGE,
                          "--free %s: %s has no such parameter; 'epistage describe' lists them",
                          u.name, model->name);
    const es_parameter *parameter = &model->parameters[u.parameter];
    if (parameter->is_date)
        return ES_FAIL_AS(ctx, ES_USAGE, "--free %s: a date has no slope; use --profile", u.name);
    u = (es_unknown){u.parameter, parameter->name, parameter->lower, parameter->upper, NAN};
    if (text[length] == '=')
        ES_TRY(read_bounds(ctx, text + length + 1, &u));
    if (isnan(u.lower))
        return ES_FAIL_AS(ctx, ES_USAGE, "--free %s: the model gives no bounds; write %s=LOW:HIGH",
                          u.name, u.name);
    for (size_t i = 0; i < problem->n_unknowns; i++)
        if (problem->unknowns[i].parameter == u.parameter)
            return ES_FAIL_AS(ctx, ES_USAGE, "--free names %s twice; keep one", u.name);
    ES_PUSH(ctx, problem->unknowns, problem->n_unknowns, u);
    return ES_OK;
}

bool es_frees_none(const es_problem *problem)
{
    return problem->n_free == 1 && es_equal(problem->free[0], "none");
}

static es_status list_unknowns(es_context *ctx, es_problem *problem)
{
    const es_model *model = problem->model;
    if (es_frees_none(problem))
        return ES_OK;
    for (size_t i = 0; i < problem->n_free; i++)
        ES_TRY(add_named(ctx, problem, problem->free[i]));
    bool any_bounds = problem->n_free > 0;
    for (size_t p = 0; problem->n_free == 0 && p < model->n_parameters; p++) {
        const es_parameter *m = &model->parameters[p];
        any_bounds |= !isnan(m->lower);
        if (m->lower < m->upper && !is_held(problem, m->name))
            ES_PUSH(ctx, problem->unknowns, problem->n_unknowns,
                    (es_unknown){p, m->name, m->lower, m->upper, NAN});
    }
    if (!any_bounds && problem->options->profile == NULL)
        return ES_FAIL_AS(ctx, ES_USAGE,
                          "no parameter of %s has bounds; say what to fit: --free NAME=LOW:HIGH",
                          model->name);
    if (problem->n_unknowns > ES_MAX_FREE)
        return ES_FAIL(ctx, "a fit may have %d free parameters; choose some with --free",
                       ES_MAX_FREE);
    return ES_OK;
}

/* Each unknown's highest and lowest value, and then each one's settings as a curve. */
static es_status probe_unknowns(es_context *ctx, es_problem *problem, double **values)
{
    const es_case_options what = {problem->model, .sets = problem->sets, .n_sets = problem->n_sets,
                                  .deterministic = true};
    const size_t n = problem->n_unknowns, count = (2 + ES_CURVE_PROBES) * n;
    const char **probes;
    ES_NEW(ctx, probes, count);
    ES_NEW(ctx, *values, count);
    for (size_t i = 0; i < n; i++) {
        const char *name = problem->unknowns[i].name;
        ES_ASSIGN(probes[2 * i], es_format(ctx, "highest(%s)", name));
        ES_ASSIGN(probes[2 * i + 1], es_format(ctx, "-highest(-%s)", name));
        es_curve_probes(problem->model, name, probes + 2 * n + ES_CURVE_PROBES * i);
    }
    return es_probe(ctx, what, 0, probes, count, &problem->settings, *values);
}

static es_status take_starts(es_context *ctx, es_problem *problem, const double *extremes)
{
    for (size_t i = 0; i < problem->n_unknowns; i++) {
        es_unknown *u = &problem->unknowns[i];
        if (extremes[2 * i] != extremes[2 * i + 1])
            return ES_FAIL(ctx,
                           "%s differs by day or by stratum, so it is no one number to fit; fit a "
                           "factor on it, or give it one value with --set as well as --free",
                           u->name);
        u->start = fmin(fmax(extremes[2 * i], u->lower), u->upper);
    }
    return ES_OK;
}

es_status es_problem_compile(es_context *ctx, const es_problem *problem, size_t extra,
                             bool deterministic, es_cases **cases)
{
    es_case_options what = {problem->model, .sets = problem->sets, .n_sets = problem->n_sets,
                            .deterministic = deterministic, .isa = problem->options->run.isa};
    size_t *varied = NULL;
    for (size_t i = 0; i < problem->n_plain; i++)
        ES_PUSH(ctx, varied, what.n_varied, problem->unknowns[i].parameter);
    for (size_t c = 0; c < problem->n_curves; c++)
        ES_PUSH(ctx, varied, what.n_varied, problem->curves[c].parameter);
    if (extra != ES_NONE)
        ES_PUSH(ctx, varied, what.n_varied, extra);
    what.varied = varied;
    return es_cases_make(ctx, &what, cases);
}

/* A model with lead_days has no start of its own, and begins that long before the observations. */
static es_status choose_start(es_context *ctx, es_problem *problem)
{
    static const char *const lead[] = {"lead_days"};
    if (es_model_parameter(problem->model, lead[0]) == ES_NONE ||
        es_sets_value(problem->sets, problem->n_sets, "start_date") != NULL)
        return ES_OK;
    es_case_options what = {problem->model, .sets = problem->sets, .n_sets = problem->n_sets,
                            .deterministic = true};
    double days;
    ES_TRY(es_add_set(ctx, "start_date", es_date_text(problem->observations->first).text,
                      &what.sets, &what.n_sets));
    ES_TRY(es_probe(ctx, what, 0, lead, 1, NULL, &days));
    const double start = problem->observations->first - days;
    if (!(days >= 0 && start > ES_DATE_MIN && days == floor(days)))
        return ES_FAIL(ctx, "lead_days must be whole days, 0 or more");
    return es_add_set(ctx, "start_date", es_date_text((es_date)start).text, &problem->sets,
                      &problem->n_sets);
}

/* What the user has set stays. */
static es_status offer(es_context *ctx, es_problem *problem, const char *name, double value)
{
    return is_held(problem, name) ? ES_OK
                                  : es_add_set(ctx, name, es_number_text(value).text,
                                               &problem->sets, &problem->n_sets);
}

/* A model can ask which series there are by declaring observed_<output>. */
static es_status tell_series(es_context *ctx, es_problem *problem)
{
    const es_model *model = problem->model;
    for (size_t o = 0; o < model->n_totals; o++) {
        const size_t asks = es_prefixed(model, "observed_", model->outputs[o].name);
        if (asks != ES_NONE)
            ES_TRY(offer(ctx, problem, model->parameters[asks].name,
                         problem->observations->series[o] != NULL));
    }
    return ES_OK;
}

/* A signal's scale is that of its reports over those of what it follows, unless it is given. */
static es_status read_series(es_context *ctx, es_problem *problem)
{
    const es_model *model = problem->model;
    const es_observations *seen = problem->observations;
    const es_case_options what = {model, .sets = problem->sets, .n_sets = problem->n_sets};
    const es_series *read;
    es_series *series;
    ES_TRY(es_series_read(ctx, &what, 0, seen, &read));
    ES_COPY(ctx, series, read, model->n_outputs);
    problem->series = series;
    for (size_t o = 0; o < model->n_outputs; o++) {
        const char *name = es_series_parameter(model, o, ES_SCALE);
        if (name == NULL || !series[o].observed || es_scale_is_given(&what, series, o))
            continue;
        series[o].scale = es_signal_scale(series, seen, o, seen->first);
        if (isnan(series[o].scale))
            return ES_FAIL(ctx,
                           "%s has %s on no day with %s, so its scale is unknown; add those, or "
                           "--set %s",
                           seen->file, model->outputs[o].name,
                           model->outputs[model->outputs[o].follows].name, name);
        ES_TRY(offer(ctx, problem, name, series[o].scale));
    }
    return ES_OK;
}

/* The scenarios' policy then sees each series as often as the observations have it. */
static es_status tell_periods(es_context *ctx, es_problem *problem)
{
    const es_model *model = problem->model;
    for (size_t o = 0; problem->settings.policy.sees_reports != 0 && o < model->n_outputs; o++) {
        const char *name = es_series_parameter(model, o, ES_PERIOD);
        if (name != NULL && model->outputs[o].is_series && problem->series[o].observed)
            ES_TRY(offer(ctx, problem, name, problem->series[o].period));
    }
    return ES_OK;
}

es_status es_problem_pose(es_context *ctx, es_problem *problem)
{
    double *extremes;
    ES_TRY(choose_start(ctx, problem));
    ES_TRY(tell_series(ctx, problem));
    ES_TRY(read_series(ctx, problem));
    ES_TRY(list_unknowns(ctx, problem));
    ES_TRY(probe_unknowns(ctx, problem, &extremes));
    problem->n_plain = problem->n_unknowns;
    ES_TRY(tell_periods(ctx, problem));
    ES_TRY(take_starts(ctx, problem, extremes));
    ES_TRY(es_list_terms(ctx, problem));
    ES_TRY(es_problem_compile(ctx, problem, ES_NONE, true, &problem->cases));
    const size_t before = problem->n_plain;
    ES_TRY(es_lay_curves(ctx, problem, extremes + 2 * before));
    return problem->n_plain == before
               ? ES_OK
               : es_problem_compile(ctx, problem, ES_NONE, true, &problem->cases);
}
