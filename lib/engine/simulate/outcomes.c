/* A row of totals for each run. A history that several runs share is worked out once. */
#include "engine/simulate/runs.h"

#include "engine/case_sheet.h"
#include "engine/totals.h"
#include "epistage/stamp.h"

#include <math.h>

#define RUNS_AT_ONCE 20000
#define SNAPSHOT_NUMBERS 16000000 /* held at once, which a large model reaches with fewer runs */

typedef struct {
    const es_runs *runs;
    const char *task;
    es_slice slice;
    size_t first, count; /* of the batch, among all runs */
    es_totals_shape shape;
    es_totals *totals;
    bool *over;         /* by run: some constrained limit was passed */
    size_t *history_of; /* by run; NULL if histories are not shared */
    size_t *first_run;  /* by history, among all runs */
    double *snapshots;
} batch;

static void describe_history(void *data, size_t history, double *varied, es_path *path)
{
    const batch *b = data;
    (void)varied;
    *path = es_run_path(b->runs, b->first_run[history]);
}

static es_status save_history(es_context *ctx, void *data, const es_day *day, bool *stop)
{
    const batch *b = data;
    (void)ctx;
    /* A snapshot that is left with no date tells its runs to start from the beginning. */
    *stop = day->date >= day->settings->policy.history_end;
    if (day->date == day->settings->policy.history_end && day->date < day->until)
        es_day_snapshot(day, b->snapshots + day->path * b->runs->cases->snapshot_size);
    return ES_OK;
}

static es_status share_histories(es_context *ctx, batch *b)
{
    const es_cases *cases = b->runs->cases;
    const es_simulate_options *options = b->runs->options;
    const size_t size = es_history_key_size(cases);
    es_index keys = {0};
    size_t count = 0;
    double *key;
    if (b->runs->scenarios[0].snapshot != NULL || cases->stages_in_history ||
        options->from != ES_DATE_MIN)
        return ES_OK;
    ES_NEW(ctx, key, size + 1);
    ES_NEW(ctx, b->history_of, b->count);
    for (size_t i = 0; i < b->count; i++) {
        es_history_key(cases, es_run_case(b->runs, b->first + i), key);
        key[size] = cases->random ? (double)es_run_scenario(b->runs, b->first + i)->seed : 0;
        ES_TRY(es_index_add(ctx, &keys, key, (size + 1) * sizeof *key, &b->history_of[i]));
        if (b->history_of[i] == count)
            ES_PUSH(ctx, b->first_run, count, b->first + i);
    }
    if (count == b->count) {
        b->history_of = NULL;
        return ES_OK;
    }
    ES_NEW(ctx, b->snapshots, count * cases->snapshot_size);
    for (size_t h = 0; h < count; h++)
        b->snapshots[h * cases->snapshot_size + ES_SNAPSHOT_DATE] = NAN;
    return es_run_paths(ctx, cases, &options->run,
                        &(es_job){count, describe_history, save_history, b, false, NULL});
}

static void describe(void *data, size_t index, double *varied, es_path *path)
{
    const batch *b = data;
    (void)varied;
    *path = es_run_path(b->runs, b->first + index);
    if (b->history_of == NULL)
        return;
    const double *shared = b->snapshots + b->history_of[index] * b->runs->cases->snapshot_size;
    path->snapshot = isnan(shared[ES_SNAPSHOT_DATE]) ? NULL : shared;
}

static es_status add_day(es_context *ctx, void *data, const es_day *day, bool *stop)
{
    const batch *b = data;
    const es_runs *runs = b->runs;
    (void)stop;
    if (runs->options->from != ES_DATE_MIN || day->date <= day->settings->policy.history_end)
        ES_TRY(es_check_day(ctx, runs, es_run_scenario(runs, b->first + day->path), day));
    if (day->date == day->until)
        es_progress(ctx, b->task,
                    (double)(b->first + day->path - b->slice.first) /
                        (double)(b->slice.end - b->slice.first));
    /* Days of history count only when --from asks for them, or the model gives them stages. */
    if (day->date < runs->options->from || (day->stage < 0 && runs->options->from == ES_DATE_MIN))
        return ES_OK;
    es_totals_add(&b->totals[day->path], day);
    b->over[day->path] |= day->over_capacity;
    return ES_OK;
}

static void output_column(es_sheet *sheet, const es_output *output, es_output_total total)
{
    if (output->outcome == ES_OUTCOME_SUM)
        es_sheet_number(sheet, total.sum + 0.0, "%s", output->name);
    else if (output->outcome == ES_OUTCOME_PEAK)
        es_sheet_number(sheet, total.peak + 0.0, "peak_%s", output->name);
    else if (output->outcome == ES_OUTCOME_LAST)
        es_sheet_number(sheet, total.last + 0.0, "last_%s", output->name);
}

/* A run with no day that counts has no cost, risk or outputs, and 0 days in each stage. */
static es_status outcome_row(es_sheet *sheet, const batch *b, size_t index)
{
    const es_runs *runs = b->runs;
    const es_model *model = runs->cases->model;
    const es_totals *totals = &b->totals[index];
    const es_case which = es_run_case(runs, b->first + index);
    const char *policy = "";
    if (!sheet->naming)
        ES_TRY(es_case_policy_name(sheet->ctx, runs->cases, which, &policy));
    es_sheet_text(sheet, policy, "policy");
    es_sheet_text(sheet, es_run_scenario(runs, b->first + index)->name, "scenario");
    es_sheet_case(sheet, runs->cases, which, NULL);
    es_sheet_number(sheet, totals->cost, "total_cost");
    es_sheet_number(sheet, totals->n_days > 0 ? (double)b->over[index] : NAN, "over_capacity");
    for (size_t s = 0; model->n_stages > 1 && s < model->n_stages; s++)
        es_sheet_number(sheet, totals->stages[s].days, "days_%s", model->stages[s]);
    for (size_t i = 0; i < runs->n_outputs; i++)
        output_column(sheet, &model->outputs[runs->outputs[i]], totals->outputs[i]);
    es_sheet_text(sheet, model->name, "model");
    es_sheet_text(sheet, model->stamp, "model_stamp");
    for (size_t l = 0; l < b->shape.n_limits; l++)
        es_sheet_number(sheet, totals->limits[l].over, "over_%s", model->limits[l].name);
    if (es_column(runs->cases->rows->header, "caveats") != ES_NONE) {
        const char *caveats;
        ES_TRY(es_case_caveats(sheet->ctx, runs->cases, which, &caveats));
        es_sheet_text(sheet, caveats, "caveats");
    }
    return es_sheet_end_row(sheet);
}

static es_status start_totals(es_context *ctx, batch *b, size_t count)
{
    es_totals *totals;
    ES_NEW(ctx, b->over, count);
    ES_TRY(es_totals_new(ctx, &b->shape, count, &totals));
    b->totals = totals;
    return ES_OK;
}

static es_status write_batch(es_context *ctx, batch b, es_writer *out)
{
    const es_runs *runs = b.runs;
    es_sheet sheet = {.ctx = ctx, .out = out};
    ES_TRY(start_totals(ctx, &b, b.count));
    ES_TRY(share_histories(ctx, &b));
    ES_TRY(es_run_paths(ctx, runs->cases, &runs->options->run,
                        &(es_job){b.count, describe, add_day, &b, false, NULL}));
    for (size_t i = 0; i < b.count; i++)
        ES_TRY(outcome_row(&sheet, &b, i));
    return ES_OK;
}

es_status es_write_outcomes(es_context *ctx, const es_runs *runs, bool first, es_writer *out)
{
    const size_t total = runs->n_policies * runs->n_scenarios;
    const es_model *model = runs->cases->model;
    const es_table *rows = runs->cases->rows;
    batch b = {.runs = runs,
               .shape = {model->n_stages, runs->outputs, runs->n_outputs, model->limits,
                         model->lists_limits ? model->n_limits : 0}};
    ES_TRY(start_totals(ctx, &b, 1)); /* of no days, for the header */
    for (size_t i = 0; first && i < runs->options->n_outputs; i++) {
        const size_t asked = es_model_output(model, runs->options->outputs[i]);
        if (asked != ES_NONE && model->outputs[asked].outcome == ES_OUTCOME_NONE)
            es_warn(ctx,
                    "--outputs %s has no effect with --outcomes; give it an outcome in "
                    "outputs.csv",
                    model->outputs[asked].name);
    }
    if (first)
        ES_TRY(outcome_row(&(es_sheet){.ctx = ctx, .out = out, .naming = true}, &b, 0));
    /* A stream's length is not known before its end, so progress is through the part in hand. */
    b.task = "simulating";
    if (!first || rows->n_rows == ES_OUTCOME_ROWS)
        ES_ASSIGN(b.task, es_format(ctx, "simulating lines %zu to %zu", rows->rows[0].line,
                                    rows->rows[rows->n_rows - 1].line));
    ES_TRY(es_shard_slice(ctx, runs->options->run.shard, total, out, &b.slice));
    const size_t most = ES_MIN(SNAPSHOT_NUMBERS / runs->cases->snapshot_size + 1, RUNS_AT_ONCE);
    for (b.first = b.slice.first; b.first < b.slice.end; b.first += b.count) {
        b.count = ES_MIN(b.slice.end - b.first, most);
        ES_TRY_IN(ctx, scratch, write_batch(scratch, b, out));
    }
    es_progress(ctx, b.task, 1);
    return ES_OK;
}
