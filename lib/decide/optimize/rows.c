/* The policies stream, alone or attached to held-out scenarios. */
#include "decide/optimize/search.h"

#include "engine/totals.h"
#include "epistage/stamp.h"
#include "epistage/statistics.h"
#include "io/shard/format.h"
#include "io/sheet.h"
#include "io/words.h"

#include <math.h>

static const char *const of_scenario[] = {"r2", "run_seed", "draws", "filter_ess", "state"};

/* Alone, a policy leaves its scenarios' parameters behind, so that it can be run on others. */
static bool is_written(const es_search_problem *problem, size_t column)
{
    const es_model *model = problem->cases->model;
    const es_case_column *c = &problem->cases->columns[column];
    if (c->parameter != ES_NONE && es_threshold_stage(model, c->name) != ES_NONE)
        return false;
    return problem->options->hold_out > 0 || problem->is_label[column] ||
           c->in_policies != ES_NONE || model->parameters[c->parameter].of_policy ||
           es_equal(c->name, "risk_limit");
}

static es_status add_day(es_context *ctx, void *totals, const es_day *day, bool *stop)
{
    (void)ctx;
    (void)stop;
    if (day->date > day->settings->policy.history_end)
        es_totals_add((es_totals *)totals + day->path, day);
    return ES_OK;
}

/* The search knows only whether any limit was passed, so a winner is run again to tell which. */
static es_status find_risks(es_context *ctx, const es_search *s, size_t policy, double *risks)
{
    const es_cases *cases = s->problem->cases;
    const es_model *model = cases->model;
    const es_totals_shape shape = {model->n_stages, NULL, 0, model->limits, model->n_limits};
    es_totals *totals;
    es_path *paths;
    ES_TRY(es_totals_new(ctx, &shape, s->n_scenarios, &totals));
    ES_NEW(ctx, paths, s->n_scenarios);
    for (size_t i = 0; i < s->n_scenarios; i++)
        paths[i] = es_scenario_path(&s->scenarios[i], policy);
    ES_TRY(es_run_listed(ctx, cases, &s->problem->options->run, paths,
                         (es_job){s->n_scenarios, .day = add_day, .data = totals}));
    for (size_t l = 0; l < model->n_limits; l++) {
        for (size_t i = 0; i < s->n_scenarios; i++)
            risks[l] += totals[i].limits[l].over;
        risks[l] /= (double)s->n_scenarios;
    }
    return ES_OK;
}

/* What all the rows of a winner share. */
typedef struct {
    double *risks; /* by limit */
    const char *caveats, *risk_from;
    es_worst worst;
} findings;

static es_status gather_caveats(es_context *ctx, const es_search *s, size_t policy,
                                const char **all)
{
    const char *last = "";
    *all = "";
    for (size_t i = 0; i < s->n_scenarios + s->n_held_out; i++) {
        const char *own;
        ES_TRY(es_case_caveats(ctx, s->problem->cases, (es_case){s->scenarios[i].row, policy, NULL},
                               &own));
        if (!es_equal(own, last))
            ES_TRY(es_add_caveats(ctx, own, all));
        last = own;
    }
    return ES_OK;
}

static void result_columns(es_sheet *sheet, const es_search *s, size_t rank)
{
    const es_tally *tally = &s->finished.items[rank];
    const es_interval risk =
        es_share_interval(tally->violations, s->n_scenarios, ES_RISK_CONFIDENCE);
    const double n = (double)s->n_scenarios;
    es_sheet_number(sheet, tally->cost / n, "mean_cost");
    es_sheet_number(sheet, (double)tally->violations / n, "p_over_capacity");
    es_sheet_number(sheet, risk.lo, "p_over_capacity_lo");
    es_sheet_number(sheet, risk.hi, "p_over_capacity_hi");
    es_sheet_number(sheet, (double)tally->violations, "violations");
    es_sheet_number(sheet, n, "scenarios");
    if (s->problem->options->run.shard.count == 0)
        es_sheet_number(sheet, (double)rank + 1, "rank");
    else if (es_sheet_column(sheet, "rank"))
        es_write_cells(sheet->out, ES_RANK_CELL, sizeof ES_RANK_CELL - 1);
}

static es_status scenario_columns(es_sheet *sheet, const es_row *row)
{
    for (size_t i = 0; i < ES_COUNT(of_scenario); i++) {
        const size_t column = es_column(row->header, of_scenario[i]);
        const char *text = es_cell(row, column);
        if (column == ES_NONE)
            continue;
        if (!es_equal(of_scenario[i], "state") && !es_equal(of_scenario[i], "run_seed"))
            ES_TRY(es_cell_plain(sheet->ctx, row, column, &text));
        es_sheet_text(sheet, text, "%s", of_scenario[i]);
    }
    return ES_OK;
}

static es_status policy_row(es_sheet *sheet, const es_search *s, size_t rank, const findings *found,
                            const es_scenario *scenario)
{
    const es_search_problem *problem = s->problem;
    const es_cases *cases = problem->cases;
    const es_model *model = cases->model;
    const es_tally *tally = &s->finished.items[rank];
    const bool attached = problem->options->hold_out > 0;
    const es_case which = {scenario->row, es_candidate_of(s, tally)->row, NULL};
    const es_row *row = &cases->rows->rows[which.row];
    es_settings settings;
    const char *name, *parameters;
    ES_ASSIGN(parameters, es_policy_parameters(sheet->ctx, cases));
    ES_TRY(es_name_candidate(sheet->ctx, s, tally, &name));
    ES_TRY(es_case_inspect(sheet->ctx, cases, which, &settings, NULL));
    es_sheet_text(sheet, model->name, "model");
    es_sheet_text(sheet, name, "policy");
    if (attached) {
        es_sheet_text(sheet, scenario->name, "scenario");
        es_sheet_number(sheet, (double)scenario->seed, "seed");
    }
    for (size_t stage = 1; stage < model->n_stages; stage++) {
        const double level = settings.policy.rules[stage].threshold;
        es_sheet_text(sheet, es_level_text(level).text, "threshold_%s", model->stages[stage]);
    }
    for (size_t c = 0; c < cases->n_columns; c++)
        if (is_written(problem, c))
            es_sheet_text(sheet, es_case_cell(cases, which, c), "%s", cases->columns[c].name);
    result_columns(sheet, s, rank);
    if (attached)
        ES_TRY(scenario_columns(sheet, row));
    es_sheet_text(sheet, model->stamp, "model_stamp");
    for (size_t l = 0; model->lists_limits && l < model->n_limits; l++)
        es_sheet_number(sheet, found->risks[l], "p_over_%s", model->limits[l].name);
    if (problem->n_what_ifs > 0) {
        es_sheet_text(sheet, found->worst.name, "worst_what_if");
        es_sheet_number(sheet, (double)found->worst.violations / (double)s->n_scenarios,
                        "p_over_capacity_worst");
    }
    if (attached && *parameters != '\0')
        es_sheet_text(sheet, parameters, ES_POLICY_PARAMETERS);
    es_sheet_text(sheet, found->caveats, "caveats");
    if (attached)
        es_sheet_text(sheet, es_field(row, "made_from"), "made_from");
    es_sheet_text(sheet, found->risk_from, "risk_from");
    return es_sheet_end_row(sheet);
}

es_status es_write_policy_header(es_context *ctx, const es_search_problem *problem, es_writer *out)
{
    const es_search none = {problem, &(es_scenario){0}, 1, .finished = {&(es_tally){0}, 1}};
    findings found = {0};
    ES_NEW(ctx, found.risks, problem->cases->model->n_limits);
    return policy_row(&(es_sheet){.ctx = ctx, .out = out, .naming = true}, &none, 0, &found,
                      none.scenarios);
}

es_status es_write_winner(es_context *ctx, const es_search *s, size_t rank, es_writer *out)
{
    const es_model *model = s->problem->cases->model;
    const es_case first = {s->scenarios[s->n_held_out > 0 ? s->n_scenarios : 0].row,
                           es_candidate_of(s, &s->finished.items[rank])->row, NULL};
    es_sheet sheet = {.ctx = ctx, .out = out};
    findings found;
    ES_NEW(ctx, found.risks, model->n_limits);
    ES_TRY(gather_caveats(ctx, s, first.policy, &found.caveats));
    ES_TRY(es_risk_record(ctx, s->problem->cases, first, &found.risk_from));
    ES_TRY(es_find_worst(ctx, s, s->finished.items[rank].candidate, &found.worst));
    if (model->lists_limits)
        ES_TRY_IN(ctx, scratch, find_risks(scratch, s, first.policy, found.risks));
    for (size_t i = 0; i < s->n_held_out; i++)
        ES_TRY(policy_row(&sheet, s, rank, &found, &s->scenarios[s->n_scenarios + i]));
    return s->n_held_out > 0 ? ES_OK : policy_row(&sheet, s, rank, &found, s->scenarios);
}
