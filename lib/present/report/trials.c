/* Running the scenarios under the chosen policy, and under those that it is compared with. */
#include "present/report/brief.h"

#include "epistage/caveats.h"
#include "epistage/paths.h"
#include "epistage/scenarios.h"

#include <math.h>
#include <string.h>

enum { NEAREST_RANKS = 3 };

es_status es_summary_table(es_context *ctx, const es_brief *brief, const es_stream *daily,
                           es_table *table)
{
    const es_daily_choice all = {.model = brief->options->model};
    return es_summarized(ctx, daily, all, es_write_by_policy, &ES_SUMMARY_DEFAULTS, table);
}

static es_status stage_row(es_sheet *sheet, const char *stage)
{
    es_sheet_text(sheet, stage, "stage");
    return es_sheet_end_row(sheet);
}

static es_status held_stages(es_context *ctx, const es_brief *brief, es_table *policies)
{
    es_sheet sheet = {ctx, .naming = true};
    /* A learnt model's runs take long, and its two ends bound the stages between. */
    const size_t last = brief->model->n_stages - 1;
    const size_t step = es_has_learnt_state(brief->model) ? last : 1;
    ES_TRY(es_writer_open_table(ctx, &sheet.out));
    for (size_t s = 0; s <= last; s += step)
        if ((double)s != brief->settings.policy.stage)
            ES_TRY_ROW(&sheet, stage_row(&sheet, brief->model->stages[s]));
    return es_writer_table(ctx, sheet.out, "the stages held throughout", policies);
}

/* NULL stands for the chosen policy, which is then put in `own`. */
static es_simulate_options simulation(const es_brief *brief, const es_table *policies,
                                      es_table *own)
{
    es_simulate_options options = ES_SIMULATE_DEFAULTS;
    *own = es_row_table(brief->policy);
    options.policies = policies == NULL && brief->policy != NULL ? own : policies;
    options.run = brief->options->run;
    return options;
}

/* Held-out scenarios come once for each policy searched. Keeps those ranked near the chosen. */
static es_status keep_ranks(es_context *ctx, const es_brief *brief, double within, es_table *kept)
{
    const es_table *all = &brief->parts[ES_PART_SCENARIOS]->table;
    const double chosen = brief->attached ? es_row_number(brief->optimum, "rank") : NAN;
    es_row *rows = NULL;
    size_t count = 0;
    for (size_t r = 0; r < all->n_rows; r++)
        if (!(fabs(es_row_number(&all->rows[r], "rank") - chosen) > within))
            ES_PUSH(ctx, rows, count, all->rows[r]);
    *kept = (es_table){all->header, rows, count};
    return ES_OK;
}

static es_status run_chosen(es_context *ctx, es_context *runs, es_brief *brief, bool replay,
                            es_table *summary)
{
    es_table own, scenarios;
    const es_policy *policy = &brief->settings.policy;
    es_simulate_options options = simulation(brief, NULL, &own);
    if (replay)
        options.from = (es_date)policy->start_date;
    if (policy->indicator >= 0) {
        options.outputs = &brief->model->outputs[(size_t)policy->indicator].name;
        options.n_outputs = 1;
    }
    ES_TRY(keep_ranks(ctx, brief, NEAREST_RANKS, &scenarios));
    ES_TRY(es_simulated(runs, brief->model, scenarios, options, &brief->daily));
    return es_summary_table(ctx, brief, brief->daily, summary);
}

es_status es_simulate_chosen(es_context *ctx, es_context *runs, es_brief *brief, es_table *summary)
{
    /* A learnt history is the counts themselves, and may be years long. */
    const bool replay = !es_has_learnt_state(brief->model) &&
                        !es_are_filtered(&brief->parts[ES_PART_SCENARIOS]->table);
    if (replay && run_chosen(ctx, runs, brief, true, summary) == ES_OK)
        return ES_OK;
    ES_TRY(run_chosen(ctx, runs, brief, false, summary));
    if (replay)
        es_caveat(ctx, "the scenarios' histories no longer come out as they were stored, and are "
                       "not drawn; unless a spreadsheet rounded their numbers, sample them again");
    return ES_OK;
}

es_status es_run_rows(es_context *ctx, const es_brief *brief, es_table rows,
                      es_simulate_options options, es_table *summary)
{
    es_context *runs;
    const es_stream *daily;
    ES_TRY(es_context_child(ctx, &runs));
    ES_TRY(es_simulated(runs, brief->model, rows, options, &daily));
    ES_TRY(es_summary_table(ctx, brief, daily, summary));
    es_context_free(runs);
    return ES_OK;
}

es_status es_run_trial(es_context *ctx, const es_brief *brief, const es_table *policies,
                       const es_row *what_if, es_table *summary)
{
    es_table own, scenarios;
    es_simulate_options options = simulation(brief, policies, &own);
    options.what_if = what_if;
    ES_TRY(keep_ranks(ctx, brief, 0, &scenarios));
    return es_run_rows(ctx, brief, scenarios, options, summary);
}

/* Whether a column says how stages are chosen or judged, and not where today stands. */
static bool belongs_to_rule(const es_model *model, const char *name)
{
    static const char *const patterns[] = {"*_capacity", "observed_*",  "period_*",   "delay_*",
                                           "*_guard",    "guard_share", "risk_limit", "constraint"};
    static const char *const dated[] = {"start_stage", "days_held", "history_end", "start_date"};
    bool found = es_is_policy_column(model, name);
    for (size_t p = 0; p < ES_COUNT(patterns); p++)
        found |= es_name_matches(name, patterns[p]);
    return found && es_find_name(dated, ES_COUNT(dated), name) == ES_NONE;
}

/* Leaves out the thresholds, if they are `replaced`. A name that is there already keeps its cell.
 */
static es_status add_cells(es_context *ctx, const es_model *model, const es_row *row, bool rule,
                           bool replaced, es_names *names, es_names *cells)
{
    for (size_t c = 0; row != NULL && c < row->header->n_columns; c++) {
        const char *name = row->header->names[c], *cell;
        const bool is_threshold = es_name_matches(name, "threshold_*") &&
                                  es_model_stage(model, name + strlen("threshold_")) != ES_NONE;
        if (es_column_role(model, name) != ES_ROLE_PARAMETER || es_cell_is_missing(row, c) ||
            (rule && !belongs_to_rule(model, name)) || (replaced && is_threshold) ||
            es_find_name(names->items, names->count, name) != ES_NONE)
            continue;
        ES_TRY(es_cell_plain(ctx, row, c, &cell));
        ES_PUSH(ctx, names->items, names->count, name);
        ES_PUSH(ctx, cells->items, cells->count, cell);
    }
    return ES_OK;
}

static es_status policy_row(es_sheet *sheet, const es_model *model,
                            const es_levels_by_stage *levels, es_names names, es_names cells)
{
    es_buffer name = {.ctx = sheet->ctx};
    for (size_t s = 1; levels != NULL && s < model->n_stages; s++) {
        es_sheet_text(sheet, es_level_text(levels->of[s]).text, "threshold_%s", model->stages[s]);
        es_append_item(&name, "/", "%s", es_level_text(levels->of[s]).text);
    }
    es_sheet_text(sheet, name.bytes != NULL ? name.bytes : "this policy", "policy");
    es_sheet_texts(sheet, cells.items, names.items, names.count);
    return name.failed ? ES_FAILED : es_sheet_end_row(sheet);
}

es_status es_policy_rows(es_context *ctx, const es_brief *brief, const es_row *whole,
                         const es_levels_by_stage *levels, size_t count, es_table *rows)
{
    const es_model *model = brief->model;
    es_names names = {0}, cells = {0};
    es_sheet sheet = {ctx, .naming = true};
    ES_TRY(add_cells(ctx, model, brief->policy, whole != NULL, levels != NULL, &names, &cells));
    ES_TRY(add_cells(ctx, model, whole, true, levels != NULL, &names, &cells));
    ES_TRY(es_writer_open_table(ctx, &sheet.out));
    for (size_t i = 0; i < count; i++)
        ES_TRY_ROW(&sheet,
                   policy_row(&sheet, model, levels != NULL ? &levels[i] : NULL, names, cells));
    return es_writer_table(ctx, sheet.out, "the policy", rows);
}

es_status es_simulate_others(es_context *ctx, const es_brief *brief, es_table policies,
                             es_table *summary)
{
    if (policies.n_rows == 0)
        ES_TRY(held_stages(ctx, brief, &policies));
    return es_run_trial(ctx, brief, &policies, NULL, summary);
}
