/* One fit, or one for each value of a profile, written as rows. */
#include "infer/fit/curves.h"
#include "infer/fit/estimate.h"

#include "engine/stamp/stamper.h"
#include "epistage/grid.h"
#include "epistage/text.h"

#include "infer/reports.h"

#include <math.h>
#include <stdlib.h>

enum { MOST_PROFILED = 1000 };

static es_status check_options(es_context *ctx, const es_fit_options *options, es_grid *profile)
{
    *profile = (es_grid){.count = 1};
    if (options->profile == NULL)
        return ES_OK;
    ES_TRY(es_grid_parse(ctx, options->profile, profile));
    if (profile->name == NULL || profile->count > MOST_PROFILED)
        return ES_FAIL_AS(ctx, ES_USAGE, "--profile takes NAME=GRID, with at most %d values",
                          MOST_PROFILED);
    for (size_t i = 0; i < options->n_free; i++) {
        const char *rest = es_after(options->free[i], profile->name);
        if (rest != NULL && (*rest == '\0' || *rest == '='))
            return ES_FAIL_AS(ctx, ES_USAGE, "%s is in both --profile and --free; keep one",
                              profile->name);
    }
    return ES_OK;
}

/* History ends with the observations, unless it is set: then they end with it at the latest. */
static es_status read_history(es_context *ctx, const es_table *table, es_problem *problem)
{
    const es_fit_options *options = problem->options;
    const char *given = es_sets_value(problem->sets, problem->n_sets, "history_end");
    es_observations *seen;
    es_date until = ES_DATE_MAX;
    if (given != NULL && !es_parse_date(given, &until))
        return ES_FAIL_AS(ctx, ES_USAGE, "--set history_end: fit needs a date, as YYYY-MM-DD");
    ES_NEW(ctx, seen, 1);
    ES_TRY(es_drop_unweighted(
        ctx, (es_case_options){problem->model, .sets = problem->sets, .n_sets = problem->n_sets}, 0,
        &table));
    ES_TRY(es_observations_read(ctx, problem->model, table, options->from,
                                ES_MIN(until, options->until), seen));
    problem->observations = seen;
    return given != NULL ? ES_OK
                         : es_add_set(ctx, "history_end", es_date_text(seen->last).text,
                                      &problem->sets, &problem->n_sets);
}

static int by_sse(const void *left, const void *right)
{
    const es_estimate *a = *(const es_estimate *const *)left;
    const es_estimate *b = *(const es_estimate *const *)right;
    return a->best.sse != b->best.sse ? ES_COMPARE(a->best.sse, b->best.sse) : ES_COMPARE(a, b);
}

static es_status fit_row(es_stamper *stamper, const es_estimate *e, const bool *fitted, size_t rank)
{
    es_sheet *sheet = &stamper->sheet;
    const es_problem *problem = &e->problem;
    es_sheet_text(sheet, problem->model->name, "model");
    for (size_t i = 0; i < problem->n_plain; i++)
        es_sheet_number(sheet, e->best.values[i], "%s", problem->unknowns[i].name);
    es_sheet_case(sheet, problem->cases, (es_case){0}, fitted);
    if (problem->options->profile != NULL)
        es_sheet_number(sheet, (double)rank, "rank");
    es_sheet_number(sheet, e->best.sse, "sse");
    for (size_t o = 0; o < problem->model->n_outputs; o++)
        if (problem->observations->series[o] != NULL)
            es_sheet_number(sheet, e->r2[o], "r2_%s", problem->model->outputs[o].name);
    for (size_t i = 0; i < problem->n_plain; i++)
        es_sheet_number(sheet, isfinite(e->errors[i]) ? e->errors[i] : NAN, "se_%s",
                        problem->unknowns[i].name);
    for (size_t c = 0; c < problem->n_curves; c++) {
        const char *text;
        ES_TRY(es_curve_text(sheet->ctx, problem, &problem->curves[c], e->best.values, &text));
        es_sheet_text(sheet, text, "%s", problem->curves[c].name);
    }
    for (size_t i = 0; i < e->n_findings; i++)
        es_sheet_text(sheet, e->findings[i].text, "%s", e->findings[i].name);
    return es_stamper_end_row(sheet->ctx, stamper, problem->cases, (es_case){0});
}

static es_status write_rows(es_context *ctx, const es_estimate *const *ranked, size_t count,
                            es_writer *out)
{
    const es_problem *problem = &ranked[0]->problem;
    const size_t top = problem->options->top;
    bool *fitted;
    ES_NEW(ctx, fitted, problem->model->n_parameters);
    for (size_t i = 0; i < problem->n_unknowns; i++)
        fitted[problem->unknowns[i].parameter] = true;
    for (size_t r = 1; r < count; r++)
        if (ranked[r]->problem.n_plain != problem->n_plain ||
            ranked[r]->problem.n_curves != problem->n_curves ||
            ranked[r]->problem.cases->n_columns != problem->cases->n_columns)
            return ES_FAIL(
                ctx, "the values of --profile leave different parameters free; fit them apart");
    es_stamper stamper;
    ES_TRY(es_stamper_open(ctx, problem->model, &problem->options->run, out, &stamper));
    for (size_t r = 0; r < count && (top == 0 || r < top); r++)
        ES_TRY_ROW(&stamper.sheet, fit_row(&stamper, ranked[r], fitted, r + 1));
    return es_stamper_flush(ctx, &stamper);
}

static void announce_best(es_context *ctx, const es_grid *profile, size_t best)
{
    es_note(ctx, "%s=%s fits best, and comes first", profile->name, profile->values[best]);
    if (profile->count > 2 && (best == 0 || best == profile->count - 1))
        es_warn(ctx, "the best %s is at the edge of the profile; widen it", profile->name);
}

static es_status estimate(es_context *ctx, es_estimate *e)
{
    if (es_has_learnt_state(e->problem.model) && !es_frees_none(&e->problem))
        return es_estimate_learn(ctx, e);
    ES_TRY(es_problem_pose(ctx, &e->problem));
    return es_estimate_make(ctx, e);
}

static es_status share(es_context *ctx, const es_table *observations, es_problem *problem)
{
    if (!es_has_learnt_state(problem->model) || es_column(observations->header, "stage") == ES_NONE)
        return ES_OK;
    ES_TRY(es_context_quiet(ctx, &ctx));
    ES_TRY(read_history(ctx, observations, problem));
    return es_share_fit(ctx, problem);
}

es_status es_fit(es_context *ctx, const es_model *model, const es_table *observations,
                 const es_fit_options *options, es_writer *out)
{
    /* Sums of squares can be ranked only if they are over the same days. */
    es_problem common = {model,
                         options,
                         .sets = options->sets,
                         .n_sets = options->n_sets,
                         .free = options->free,
                         .n_free = options->n_free,
                         .keeps_early = options->profile != NULL};
    es_grid profile;
    es_estimate *estimates;
    const es_estimate **ranked;
    if (out == NULL)
        return share(ctx, observations, &common);
    ES_TRY(es_collect_caveats(ctx, &ctx));
    ES_TRY(check_options(ctx, options, &profile));
    ES_TRY(read_history(ctx, observations, &common));
    ES_NEW(ctx, estimates, profile.count);
    ES_ASSIGN(ranked, es_alloc(ctx, profile.count, sizeof(const es_estimate *)));
    for (size_t i = 0; i < profile.count; i++) {
        es_estimate *e = &estimates[i];
        es_progress(ctx, "fitting", (double)i / (double)profile.count);
        e->problem = common;
        if (profile.name != NULL)
            ES_TRY(es_add_set(ctx, profile.name, profile.values[i], &e->problem.sets,
                              &e->problem.n_sets));
        ES_TRY(estimate(ctx, e));
        ranked[i] = e;
    }
    es_progress(ctx, "fitting", 1);
    qsort(ranked, profile.count, sizeof(const es_estimate *), by_sse);
    if (profile.name != NULL)
        announce_best(ctx, &profile, (size_t)(ranked[0] - estimates));
    es_estimate_warn(ctx, ranked[0]);
    ES_TRY(es_warn_of_outlook(ctx, ranked[0]));
    return options->coverage != NULL ? es_write_coverage(ctx, ranked[0], out)
                                     : write_rows(ctx, ranked, profile.count, out);
}
