/* An interval for one parameter: the values whose random paths cover the observations as often as
 * they should. */
#include "infer/fit/estimate.h"

#include "epistage/grid.h"
#include "epistage/paths.h"
#include "epistage/random.h"
#include "epistage/statistics.h"
#include "io/sheet.h"

#include <math.h>

enum { MOST_VALUES = 1000, MOST_CELLS = 20000000 };

static const double BAND = 0.95, REJECT_BELOW = 0.05;

typedef struct {
    const es_problem *problem;
    es_cases *cases;
    es_grid grid;
    double *point;  /* the estimate, then the value under test */
    size_t output;  /* the series that is tested */
    es_date first;  /* of the days that are kept */
    size_t n_days;  /* from then to the last observation */
    double *values; /* by path, then day */
    double *column; /* one for each path */
} coverage;

static void describe(void *data, size_t index, double *varied, es_path *path)
{
    const coverage *c = data;
    (void)varied;
    path->which.varied = c->point;
    path->seed = es_scenario_seed(c->problem->options->run.seed, (uint32_t)index + 1, 0);
    path->until = c->problem->observations->last;
}

static es_status take_day(es_context *ctx, void *data, const es_day *day, bool *stop)
{
    const coverage *c = data;
    (void)ctx;
    *stop = false;
    if (day->date >= c->first)
        c->values[day->path * c->n_days + (size_t)(day->date - c->first)] = day->outputs[c->output];
    return ES_OK;
}

static double value_on(const coverage *c, size_t path, es_date date)
{
    return date < c->first ? 0 : c->values[path * c->n_days + (size_t)(date - c->first)];
}

/* A census is tested by its change since the report before, as its level remembers old luck. */
static void count_days(const coverage *c, unsigned *days, unsigned *covered)
{
    const es_problem *problem = c->problem;
    const size_t paths = problem->options->paths;
    const bool is_flow = problem->model->outputs[c->output].is_flow;
    const int period = problem->observations->period;
    *days = *covered = 0;
    for (const es_term *t = problem->terms; t < problem->terms + problem->n_terms; t++) {
        const double observed =
            is_flow ? round(t->observed * period * 1e6) / 1e6
                    : t->observed - es_observed(problem->observations, c->output, t->date - period);
        if (t->output != c->output || t->derived || t->date < problem->options->test_from ||
            isnan(observed))
            continue;
        for (size_t p = 0; p < paths; p++) {
            c->column[p] = is_flow ? 0 : -value_on(c, p, t->model_date - period);
            for (int back = 0; back < t->days; back++)
                c->column[p] += value_on(c, p, t->model_date - back);
        }
        es_sort(c->column, paths);
        ++*days;
        *covered += observed >= es_quantile(c->column, paths, (1 - BAND) / 2) &&
                    observed <= es_quantile(c->column, paths, (1 + BAND) / 2);
    }
}

static es_status compile(es_context *ctx, const es_estimate *e, size_t tested, coverage *c)
{
    const es_problem *problem = c->problem;
    const size_t n = problem->n_unknowns;
    if (problem->n_curves > 0)
        return ES_FAIL_AS(ctx, ES_USAGE, "--coverage cannot be used while %s is fitted as a curve",
                          problem->curves[0].name);
    ES_NEW(ctx, c->point, n + 1);
    for (size_t i = 0; i < n; i++)
        c->point[i] = e->best.values[i];
    /* Being later, the tested value wins over its own estimate. */
    ES_TRY(es_problem_compile(ctx, problem, tested, false, &c->cases));
    if (!c->cases->random)
        return ES_FAIL_AS(ctx, ES_USAGE, "--coverage needs random paths, and %s has none",
                          problem->model->name);
    return ES_OK;
}

static es_status prepare(es_context *ctx, const es_estimate *e, coverage *c)
{
    const es_problem *problem = c->problem;
    const size_t paths = problem->options->paths;
    ES_TRY(es_grid_parse(ctx, problem->options->coverage, &c->grid));
    const size_t tested =
        c->grid.name == NULL ? ES_NONE : es_model_parameter(problem->model, c->grid.name);
    if (tested == ES_NONE || c->grid.count > MOST_VALUES)
        return ES_FAIL_AS(ctx, ES_USAGE,
                          "--coverage takes NAME=GRID: a parameter of %s, and at most %d values",
                          problem->model->name, MOST_VALUES);
    c->output = problem->settings.r2_output < 0 ? ES_NONE : (size_t)problem->settings.r2_output;
    c->first = (es_date)problem->settings.policy.start_date;
    c->n_days = (size_t)fmax(problem->observations->last - c->first + 1, 1);
    if (paths > MOST_CELLS / c->n_days)
        return ES_FAIL_AS(ctx, ES_USAGE, "paths times days may be %d; lower -n", MOST_CELLS);
    if (c->output == ES_NONE || problem->observations->series[c->output] == NULL)
        return ES_FAIL(ctx, "--coverage tests the series r2_output, which %s lacks; set another",
                       problem->observations->file);
    if (problem->model->outputs[c->output].role == ES_SERIES_SIGNAL)
        return ES_FAIL(ctx,
                       "--coverage tests counts of people, and r2_output is a signal; set another");
    ES_NEW(ctx, c->values, paths * c->n_days);
    ES_NEW(ctx, c->column, paths);
    return compile(ctx, e, tested, c);
}

static es_status test_row(es_sheet *sheet, const coverage *c, unsigned days, unsigned covered,
                          double p)
{
    es_sheet_number(sheet, c->point[c->problem->n_unknowns], "%s", c->grid.name);
    es_sheet_number(sheet, days, "days");
    es_sheet_number(sheet, covered, "k");
    es_sheet_number(sheet, p, "p");
    es_sheet_text(sheet, p < REJECT_BELOW ? "yes" : "no", "rejected");
    return es_sheet_end_row(sheet);
}

static es_status test_value(es_context *ctx, coverage *c, const char *text, es_sheet *sheet,
                            es_interval *kept)
{
    const es_fit_options *options = c->problem->options;
    const es_job job = {options->paths, describe, take_day, .data = c};
    double *value = &c->point[c->problem->n_unknowns];
    unsigned days, covered;
    if (!es_parse_number(text, value))
        return ES_FAIL_AS(ctx, ES_USAGE, "--coverage: '%s' is not a number", text);
    ES_TRY(es_run_paths(ctx, c->cases, &options->run, &job));
    count_days(c, &days, &covered);
    if (days == 0)
        return ES_FAIL(ctx, "%s has no days to test; check --test-from",
                       c->problem->observations->file);
    const double p = es_binomial_at_most(covered, days, BAND);
    if (p >= REJECT_BELOW)
        *kept = (es_interval){fmin(kept->lo, *value), fmax(kept->hi, *value)};
    ES_TRY_ROW(sheet, test_row(sheet, c, days, covered, p));
    return ES_OK;
}

es_status es_write_coverage(es_context *ctx, const es_estimate *estimate, es_writer *out)
{
    coverage c = {.problem = &estimate->problem};
    es_sheet sheet = {ctx, out, .naming = true};
    es_interval kept = {NAN, NAN};
    ES_TRY(prepare(ctx, estimate, &c));
    for (size_t i = 0; i < c.grid.count; i++) {
        ES_TRY(test_value(ctx, &c, c.grid.values[i], &sheet, &kept));
        es_progress(ctx, "testing", (double)(i + 1) / (double)c.grid.count);
    }
    if (isnan(kept.lo))
        es_warn(ctx, "every value of %s is rejected; the counts vary more than the model's paths",
                c.grid.name);
    else
        es_note(ctx, "the interval for %s is %g to %g", c.grid.name, kept.lo, kept.hi);
    return ES_OK;
}
