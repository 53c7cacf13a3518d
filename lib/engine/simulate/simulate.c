#include "engine/simulate/runs.h"

#include "engine/compiled.h"

#include <string.h>

static bool is_wanted(const char *asked, const char *name)
{
    const size_t length = strlen(asked);
    const bool all_strata = length > 2 && es_equal(asked + length - 2, "[]");
    return all_strata ? strncmp(asked, name, length - 1) == 0 : es_same_name(asked, name);
}

static es_status choose_outputs(es_context *ctx, es_runs *runs)
{
    const es_model *model = runs->cases->model;
    const es_simulate_options *options = runs->options;
    bool *wanted;
    ES_NEW(ctx, wanted, model->n_outputs);
    for (size_t i = 0; i < options->n_outputs; i++) {
        bool found = false;
        for (size_t o = 0; o < model->n_outputs; o++)
            if (is_wanted(options->outputs[i], model->outputs[o].name))
                found = wanted[o] = true;
        if (!found)
            return ES_FAIL_AS(ctx, ES_USAGE,
                              "%s has no output '%s'; 'epistage describe' lists them", model->name,
                              options->outputs[i]);
    }
    for (size_t o = 0; o < model->n_outputs; o++)
        if (wanted[o] || model->outputs[o].shown)
            ES_PUSH(ctx, runs->outputs, runs->n_outputs, o);
    return ES_OK;
}

static bool replays(const es_runs *runs, const es_scenario *scenario)
{
    const es_date from = runs->options->from;
    return scenario->snapshot != NULL &&
           (from == ES_DATE_MIN ? runs->cases->stages_in_history
                                : from < scenario->snapshot[ES_SNAPSHOT_DATE]);
}

static es_status check_replays(es_context *ctx, const es_runs *runs)
{
    const es_table *rows = runs->cases->rows;
    if (!es_are_filtered(rows) || es_has_learnt_state(runs->cases->model))
        return ES_OK;
    for (const es_scenario *s = runs->scenarios; s < runs->scenarios + runs->n_scenarios; s++)
        if (replays(runs, s))
            return ES_FAIL(
                ctx,
                "%s holds scenarios from the particle filter, whose past is the data and "
                "cannot be replayed; start on %s or later (--from)",
                rows->header->file, es_date_text((es_date)s->snapshot[ES_SNAPSHOT_DATE]).text);
    return ES_OK;
}

static es_status read_record(es_context *ctx, const es_model *model, const es_table *table,
                             const es_stage_record **read)
{
    es_stage_record *record;
    ES_NEW(ctx, record, 1);
    ES_TRY(es_stage_record_read(ctx, model, table, ES_DATE_MAX, record));
    *read = record;
    return record->stages != NULL
               ? ES_OK
               : ES_FAIL(ctx, "%s gives no day a stage; fill in its column stage",
                         table->header->file);
}

static es_status tell_gaps(es_context *ctx, const es_runs *runs)
{
    const es_stage_record *record = runs->cases->stages;
    const char *file = runs->options->stages->header->file;
    es_settings settings;
    es_date first = 0;
    int unknown = 0;
    ES_TRY(es_case_inspect(ctx, runs->cases, (es_case){0}, &settings, NULL));
    const es_date history_end = (es_date)settings.policy.history_end;
    const es_date until = runs->options->until;
    const es_date last = until == ES_DATE_MAX ? (es_date)settings.end_date : until;
    for (es_date date = last; date > history_end; date--)
        if (es_recorded_stage(record, date) < 0) {
            first = date;
            unknown++;
        }
    if (unknown > 0)
        es_warn(ctx, "%s has no stage for %d days, the first being %s; the policy decides those",
                file, unknown, es_date_text(first).text);
    if (record->last < last && es_recorded_stage(record, last) >= 0)
        (record->last <= history_end ? es_warn : es_note)(
            ctx, "%s ends on %s%s, and %s holds from then on", file,
            es_date_text(record->last).text, record->last <= history_end ? ", within history" : "",
            runs->cases->model->stages[es_recorded_stage(record, last)]);
    return ES_OK;
}

es_status es_plan_runs(es_context *ctx, const es_model *model, const es_table *rows,
                       const es_simulate_options *options, bool first, es_runs *runs)
{
    es_case_options what = {model,
                            rows,
                            options->policies,
                            options->sets,
                            options->n_sets,
                            .deterministic = options->deterministic,
                            .quiet = !first,
                            .isa = options->run.isa,
                            .what_if = options->what_if};
    *runs = (es_runs){.options = options};
    ES_TRY(
        es_policy_sets(ctx, model, options->thresholds, options->stage, &what.sets, &what.n_sets));
    ES_TRY(es_policies_alone(ctx, model, &what.policies));
    if (options->stages != NULL)
        ES_TRY(read_record(ctx, model, options->stages, &what.stages));
    ES_TRY(es_cases_make(ctx, &what, &runs->cases));
    if (first && options->stages != NULL)
        ES_TRY(tell_gaps(ctx, runs));
    runs->n_policies = runs->cases->policies->n_rows;
    if (!options->outcomes)
        ES_TRY(es_find_labels(ctx, runs->cases, &runs->is_label));
    ES_TRY(choose_outputs(ctx, runs));
    if (first && es_column(rows->header, "mean_cost") != ES_NONE &&
        es_column(rows->header, "seed") == ES_NONE)
        es_warn(ctx,
                "%s holds policies and no scenarios, so they run on the model's own values; use "
                "optimize --hold-out, or simulate --policy",
                rows->header->file);
    ES_TRY(es_list_scenarios(ctx, runs->cases, runs->is_label, options->replicates,
                             options->run.seed, &runs->scenarios, &runs->n_scenarios));
    ES_TRY(check_replays(ctx, runs));
    if (first)
        es_tell_cautions(ctx, runs->cases, runs->scenarios, options->run.seed);
    if (first && es_check_watched(ctx, runs->cases) != ES_OK)
        es_warn(ctx, "%s", es_error(ctx));
    return ES_OK;
}

static es_status run_table(es_context *ctx, const es_model *model, const es_table *rows,
                           const es_simulate_options *options, bool first, es_writer *out)
{
    es_runs runs;
    ES_TRY(es_plan_runs(ctx, model, rows, options, first, &runs));
    return options->outcomes ? es_write_outcomes(ctx, &runs, first, out)
                             : es_write_daily(ctx, &runs, out);
}

static es_status run_next_table(es_context *ctx, const es_input *input,
                                const es_simulate_options *options, bool *more, es_writer *out)
{
    es_table rows;
    ES_TRY(es_input_more(ctx, input, ES_OUTCOME_ROWS, &rows));
    ES_TRY(es_shard_given_table(ctx, options->run.shard, "input", &rows, out));
    *more = rows.n_rows > 0;
    return *more ? run_table(ctx, input->model, &rows, options, false, out) : ES_OK;
}

es_status es_simulate(es_context *ctx, const es_input *input, const es_simulate_options *options,
                      es_writer *out)
{
    const es_shard shard = options->run.shard;
    ES_TRY(es_shard_given_input(ctx, shard, input, out));
    ES_TRY(es_shard_given_table(ctx, shard, "policies", options->policies, out));
    if (options->stages != NULL)
        ES_TRY(es_shard_given_table(ctx, shard, "stages", options->stages, out));
    ES_TRY_IN(ctx, scratch, run_table(scratch, input->model, &input->rows, options, true, out));
    for (bool more = options->outcomes && input->reader != NULL; more;)
        ES_TRY_IN(ctx, scratch, run_next_table(scratch, input, options, &more, out));
    return ES_OK;
}

es_case es_run_case(const es_runs *runs, size_t run)
{
    const size_t policy =
        runs->options->outcomes ? run % runs->n_policies : run / runs->n_scenarios;
    return (es_case){es_run_scenario(runs, run)->row, policy, NULL};
}

es_path es_run_path(const es_runs *runs, size_t run)
{
    const es_scenario *scenario = es_run_scenario(runs, run);
    return (es_path){es_run_case(runs, run), scenario->seed,
                     replays(runs, scenario) ? NULL : scenario->snapshot, runs->options->until};
}

es_status es_check_day(es_context *ctx, const es_runs *runs, const es_scenario *scenario,
                       const es_day *day)
{
    if (day->until < runs->options->from)
        return ES_FAIL(ctx, "the paths end on %s, before --from; give --until as well",
                       es_date_text(day->until).text);
    if (scenario->snapshot == NULL || day->date + 1 != scenario->snapshot[ES_SNAPSHOT_DATE] ||
        es_day_matches(day, scenario->snapshot))
        return ES_OK;
    return ES_FAIL(ctx,
                   "%s: the history of scenario %s cannot be replayed with these parameters; "
                   "change only what acts later, or use --from %s",
                   es_case_place(runs->cases, (es_case){.row = scenario->row}).text, scenario->name,
                   es_date_text(day->date + 1).text);
}
