/* Daily rows. Paths run a batch at a time, each into its own buffer, and are written in order. */
#include "engine/simulate/runs.h"

#include "base/buffer.h"
#include "engine/totals.h"
#include "epistage/stamp.h"
#include "epistage/stream.h"
#include "io/sheet.h"

#include <math.h>

#define PATHS_PER_THREAD 128

/* What is the same on every day of a run. */
typedef struct {
    const es_runs *runs;
    es_case which;
    const char *policy, *scenario;
    const char *constrained;         /* NULL if there is no such column */
    const char *caveats, *risk_from; /* likewise; only the last day has them */
    es_bytes names, labels;          /* those cells as CSV, if they have been spelled ahead */
    es_writer *rows;
} run_text;

typedef struct {
    const es_runs *runs;
    size_t first; /* of the batch, among all runs */
    run_text *texts;
} batch;

/* A parameter that is already a daily column cannot be a label under its own name. */
static const char *label_prefix(const es_model *model, const char *name)
{
    bool taken = es_same_name(name, "stage") || es_same_name(name, "cost") ||
                 es_model_output(model, name) != ES_NONE;
    for (size_t l = 0; l < model->n_limits; l++)
        taken |= es_same_name(name, model->limits[l].column);
    return taken ? "given_" : "";
}

/* Leaves NULL if the rows need not say, as the model's own `constraint` tells. */
static es_status name_constrained(es_context *ctx, const es_cases *cases, es_case which,
                                  const char **names)
{
    const es_model *model = cases->model;
    bool wanted = model->lists_limits;
    es_settings settings;
    es_buffer list = {.ctx = ctx};
    for (size_t c = 0; c < cases->n_columns; c++)
        wanted |= es_equal(cases->columns[c].name, "constraint");
    if (!wanted)
        return ES_OK;
    ES_TRY(es_case_inspect(ctx, cases, which, &settings, NULL));
    for (size_t l = 0; l < model->n_limits; l++)
        if (es_is_constrained(model->limits, l, settings.policy.constraint))
            es_append_item(&list, " ", "%s", model->limits[l].name);
    ES_ASSIGN(*names, es_buffer_text(&list));
    return ES_OK;
}

static es_status start_text(es_context *ctx, const es_runs *runs, size_t run, run_text *text)
{
    const es_cases *cases = runs->cases;
    *text = (run_text){runs, es_run_case(runs, run), .scenario = es_run_scenario(runs, run)->name,
                       .rows = text->rows};
    ES_TRY(es_case_policy_name(ctx, cases, text->which, &text->policy));
    ES_TRY(name_constrained(ctx, cases, text->which, &text->constrained));
    if (es_column(cases->rows->header, "caveats") == ES_NONE)
        return ES_OK;
    ES_TRY(es_risk_record(ctx, cases, text->which, &text->risk_from));
    return es_case_caveats(ctx, cases, text->which, &text->caveats);
}

typedef void column_group(es_sheet *sheet, const run_text *text);

static void name_columns(es_sheet *sheet, const run_text *text)
{
    es_sheet_text(sheet, text->policy, "policy");
    es_sheet_text(sheet, text->scenario, "scenario");
}

static void label_columns(es_sheet *sheet, const run_text *text)
{
    const es_cases *cases = text->runs->cases;
    for (size_t c = 0; c < cases->n_columns; c++)
        if (text->runs->is_label[c])
            es_sheet_text(sheet, es_case_cell(cases, text->which, c), "%s%s",
                          label_prefix(cases->model, cases->columns[c].name),
                          cases->columns[c].name);
    es_sheet_text(sheet, cases->model->name, "model");
}

static es_status spell_ahead(es_context *ctx, const run_text *text, column_group *columns,
                             es_bytes *spelled)
{
    es_sheet sheet = {ctx, .out = text->rows};
    es_writer_clear(sheet.out);
    columns(&sheet, text);
    ES_TRY(es_sheet_end_row(&sheet));
    const char *row = es_writer_bytes(sheet.out, &spelled->length);
    ES_ASSIGN(spelled->bytes, es_copy_n(ctx, row, --spelled->length));
    es_writer_clear(sheet.out);
    return ES_OK;
}

static void fixed_columns(es_sheet *sheet, const run_text *text, column_group *columns,
                          es_bytes spelled)
{
    if (spelled.bytes != NULL)
        es_write_cells(sheet->out, spelled.bytes, spelled.length);
    else
        columns(sheet, text);
}

static double capacity_of(const es_day *day, size_t limit)
{
    return isinf(day->capacities[limit]) ? NAN : day->capacities[limit];
}

/* These two spare each cell of a long table a variadic call. */
static inline void number_column(es_sheet *sheet, double number, const char *name)
{
    if (sheet->naming)
        es_sheet_texts(sheet, NULL, &name, 1);
    else
        es_write_number(sheet->out, number);
}

static inline void text_column(es_sheet *sheet, const char *text, const char *name)
{
    if (sheet->naming)
        es_sheet_texts(sheet, NULL, &name, 1);
    else
        es_write_text(sheet->out, text);
}

static es_status daily_row(es_sheet *sheet, const run_text *text, const es_day *day)
{
    const es_runs *runs = text->runs;
    const es_model *model = runs->cases->model;
    fixed_columns(sheet, text, name_columns, text->names);
    if (!sheet->naming || es_sheet_column(sheet, "date"))
        es_write_date(sheet->out, day->date);
    text_column(sheet, day->stage < 0 ? "" : model->stages[day->stage], "stage");
    number_column(sheet, day->cost, "cost");
    for (const size_t *o = runs->outputs; o < runs->outputs + runs->n_outputs; o++)
        number_column(sheet, day->outputs[*o] + 0.0, model->outputs[*o].name);
    for (size_t l = 0; l < ES_STANDARD_LIMITS; l++)
        number_column(sheet, capacity_of(day, l), model->limits[l].column);
    fixed_columns(sheet, text, label_columns, text->labels);
    number_column(sheet, day->until - day->date, "days_left");
    for (size_t l = ES_STANDARD_LIMITS; l < model->n_limits; l++)
        number_column(sheet, capacity_of(day, l), model->limits[l].column);
    if (text->constrained != NULL)
        text_column(sheet, text->constrained, ES_CONSTRAINED_COLUMN);
    if (text->caveats != NULL) {
        text_column(sheet, day->date == day->until ? text->caveats : "", "caveats");
        text_column(sheet, day->date == day->until ? text->risk_from : "", "risk_from");
    }
    return es_sheet_end_row(sheet);
}

/* The header, or a run's row on a last day that has no values. */
static es_status blank_row(es_sheet *sheet, const es_runs *runs, size_t run)
{
    const size_t count = runs->cases->model->n_outputs + runs->cases->model->n_limits;
    run_text text = {0};
    double *none;
    ES_NEW(sheet->ctx, none, count);
    for (size_t i = 0; i < count; i++)
        none[i] = NAN;
    ES_TRY(start_text(sheet->ctx, runs, run, &text));
    return daily_row(sheet, &text,
                     &(es_day){.stage = -1, .cost = NAN, .outputs = none, .capacities = none});
}

es_status es_name_runs(es_context *ctx, const es_runs *runs, size_t first, size_t count,
                       es_table *names)
{
    es_sheet sheet = {ctx, .naming = true};
    ES_TRY(es_writer_open_table(ctx, &sheet.out));
    for (size_t run = first; run < first + count; run++)
        ES_TRY_ROW(&sheet, blank_row(&sheet, runs, run));
    return es_writer_table(ctx, sheet.out, "the simulation", names);
}

static void describe(void *data, size_t index, double *varied, es_path *path)
{
    const batch *b = data;
    (void)varied;
    *path = es_run_path(b->runs, b->first + index);
}

static es_status write_day(es_context *ctx, void *data, const es_day *day, bool *stop)
{
    const batch *b = data;
    const run_text *text = &b->texts[day->path];
    (void)stop;
    ES_TRY(es_check_day(ctx, b->runs, es_run_scenario(b->runs, b->first + day->path), day));
    if (day->date < b->runs->options->from)
        return ES_OK;
    return daily_row(&(es_sheet){ctx, .out = text->rows}, text, day);
}

static es_status keep_number(es_context *ctx, es_writer *kept, double number)
{
    return es_write_bytes(ctx, kept, &number, sizeof number);
}

static es_status keep_day(es_context *ctx, void *data, const es_day *day, bool *stop)
{
    const batch *b = data;
    const es_runs *runs = b->runs;
    const double first[ES_DAY_CAPACITIES] = {day->date, day->stage, day->cost};
    es_writer *kept = b->texts[day->path].rows;
    (void)stop;
    ES_TRY(es_check_day(ctx, runs, es_run_scenario(runs, b->first + day->path), day));
    if (day->date < runs->options->from)
        return ES_OK;
    ES_TRY(es_write_bytes(ctx, kept, first, sizeof first));
    for (size_t l = 0; l < runs->cases->model->n_limits; l++)
        ES_TRY(keep_number(ctx, kept, capacity_of(day, l)));
    for (size_t i = 0; i < runs->n_outputs; i++)
        ES_TRY(keep_number(ctx, kept, day->outputs[runs->outputs[i]] + 0.0));
    return ES_OK;
}

es_status es_keep_days(es_context *ctx, const es_runs *runs, size_t first, size_t count,
                       es_run_days *days)
{
    const size_t width = ES_DAY_CAPACITIES + runs->cases->model->n_limits + runs->n_outputs;
    batch b = {runs, first, NULL};
    ES_NEW(ctx, b.texts, count);
    for (size_t i = 0; i < count; i++)
        ES_TRY(es_writer_open_memory(ctx, NULL, &b.texts[i].rows));
    ES_TRY(es_run_paths(ctx, runs->cases, &runs->options->run,
                        &(es_job){count, describe, keep_day, &b, false, NULL}));
    for (size_t i = 0; i < count; i++) {
        size_t length;
        days[i].numbers = (const void *)es_writer_bytes(b.texts[i].rows, &length);
        days[i].n_days = length / (width * sizeof *days[i].numbers);
    }
    return ES_OK;
}

static es_status write_batch(es_context *ctx, batch *b, size_t count, es_writer *out)
{
    const es_runs *runs = b->runs;
    for (size_t i = 0; i < count; i++) {
        run_text *text = &b->texts[i];
        ES_TRY(start_text(ctx, runs, b->first + i, text));
        ES_TRY(spell_ahead(ctx, text, name_columns, &text->names));
        ES_TRY(spell_ahead(ctx, text, label_columns, &text->labels));
    }
    ES_TRY(es_run_paths(ctx, runs->cases, &runs->options->run,
                        &(es_job){count, describe, write_day, b, false, NULL}));
    for (size_t i = 0; i < count; i++) {
        size_t length;
        const char *bytes = es_writer_bytes(b->texts[i].rows, &length);
        ES_TRY(es_write_bytes(ctx, out, bytes, length));
    }
    return ES_OK;
}

es_status es_write_daily(es_context *ctx, const es_runs *runs, es_writer *out)
{
    const size_t total = runs->n_policies * runs->n_scenarios;
    const size_t size = ES_MIN(PATHS_PER_THREAD * es_thread_count(&runs->options->run), total);
    batch b = {.runs = runs};
    es_slice slice;
    ES_NEW(ctx, b.texts, size);
    for (size_t i = 0; i < size; i++)
        ES_TRY(es_writer_open_memory(ctx, out, &b.texts[i].rows));
    ES_TRY(blank_row(&(es_sheet){ctx, out, .naming = true}, runs, 0));
    ES_TRY(es_shard_slice(ctx, runs->options->run.shard, total, out, &slice));
    for (b.first = slice.first; b.first < slice.end; b.first += size) {
        const size_t left = slice.end - b.first;
        es_progress(ctx, "simulating", 1 - (double)left / (double)(slice.end - slice.first));
        ES_TRY_IN(ctx, scratch, write_batch(scratch, &b, ES_MIN(left, size), out));
    }
    es_progress(ctx, "simulating", 1);
    return ES_OK;
}
