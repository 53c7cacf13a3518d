#include "infer/fit/refit.h"

#include "engine/sets.h"
#include "epistage/fit.h"
#include "epistage/sample.h"
#include "infer/kalman/kalman.h"
#include "io/sheet.h"

#include <math.h>
#include <string.h>

static bool is_passed_on(const es_model *model, const es_header *header, size_t column)
{
    const es_role role = es_column_role(model, header->names[column]);
    return role == ES_ROLE_LABEL ||
           (role == ES_ROLE_NAMING && !es_same_name(header->names[column], "model"));
}

static es_status row_sets(es_context *ctx, const es_model *model, const es_row *row,
                          const es_filter_options *options, es_fit_options *fit)
{
    const bool fitted = es_column(row->header, "fit.state") != ES_NONE;
    es_names sets = {0};
    for (size_t c = 0; c < row->header->n_columns; c++) {
        const char *column = row->header->names[c], *name, *set;
        ES_ASSIGN(name, es_copy_n(ctx, column, strcspn(column, "[")));
        if (es_column_role(model, column) != ES_ROLE_PARAMETER || *es_cell(row, c) == '\0' ||
            es_sets_mention(options->sets, options->n_sets, name) ||
            es_equal(name, "history_end") || (fitted && es_kalman_writes(model, name)))
            continue;
        ES_ASSIGN(set, es_format(ctx, "%s=%s", column, es_cell(row, c)));
        ES_PUSH(ctx, sets.items, sets.count, set);
    }
    for (size_t i = 0; i < options->n_sets; i++)
        ES_PUSH(ctx, sets.items, sets.count, options->sets[i]);
    fit->sets = sets.items;
    fit->n_sets = sets.count;
    return ES_OK;
}

static es_status fit_row(es_context *ctx, const es_model *model, const es_row *row,
                         const es_filter_options *options, es_table *fitted)
{
    es_fit_options fit = ES_FIT_DEFAULTS;
    es_writer *writer;
    fit.until = options->until;
    fit.run = options->run;
    fit.run.shard = (es_shard){0};
    fit.sharing = options->sharing;
    ES_TRY(row_sets(ctx, model, row, options, &fit));
    if (fitted == NULL)
        return es_fit(ctx, model, options->data, &fit, NULL);
    ES_TRY(es_writer_open_table(ctx, &writer));
    ES_TRY(es_fit(ctx, model, options->data, &fit, writer));
    return es_writer_table(ctx, writer, "the fit", fitted);
}

typedef struct {
    const es_model *model;
    const es_header *fit;
    es_date until;
    es_sheet sheet;
} tracer;

enum { RECORDED_STAGE, LEAD_DAYS }; /* the probes */

static void describe(void *data, size_t index, double *varied, es_path *path)
{
    (void)index, (void)varied;
    path->until = ((const tracer *)data)->until;
}

/* A fit gives the period of each series that it followed. The header does not read the day. */
static es_status history_row(tracer *t, const es_day *day)
{
    es_sheet *sheet = &t->sheet;
    const double stage = sheet->naming ? -1 : day->probes[RECORDED_STAGE];
    es_sheet_text(sheet, es_date_text(day->date).text, "date");
    es_sheet_text(sheet, stage < 0 ? "" : t->model->stages[(size_t)stage], "stage");
    for (size_t o = 0; o < t->model->n_outputs; o++) {
        const char *period = es_series_parameter(t->model, o, ES_PERIOD);
        if (t->model->outputs[o].is_series && period != NULL &&
            es_column(t->fit, period) != ES_NONE &&
            es_sheet_column(sheet, "%s", t->model->outputs[o].name))
            es_write_number(sheet->out, day->outputs[o]);
    }
    return es_sheet_end_row(sheet);
}

static es_status trace_day(es_context *ctx, void *data, const es_day *day, bool *stop)
{
    (void)ctx;
    *stop = false;
    return day->date < day->settings->policy.start_date + day->probes[LEAD_DAYS]
               ? ES_OK
               : history_row(data, day);
}

/* A fit's history, in the series that it was fitted to. */
static es_status trace(es_context *ctx, const es_input *input, size_t row,
                       const es_filter_options *options, es_table *counts)
{
    static const char *const probes[] = {"recorded_stage", "lead_days"};
    const es_model *model = input->model;
    const es_table one = {input->rows.header, input->rows.rows + row, 1};
    tracer t = {model, one.header, options->until, {ctx, .naming = true}};
    es_cases *cases;
    ES_TRY(es_cases_make(ctx,
                         &(es_case_options){model, &one, .probes = probes, .n_probes = 2,
                                            .deterministic = true, .isa = options->run.isa},
                         &cases));
    ES_TRY(es_writer_open_table(ctx, &t.sheet.out));
    ES_TRY(history_row(&t, &(es_day){0}));
    ES_TRY(es_run_paths(ctx, cases, &options->run, &(es_job){1, describe, trace_day, .data = &t}));
    return es_writer_table(ctx, t.sheet.out, "the fitted history", counts);
}

static es_status labelled_fit(es_sheet *sheet, const es_input *input, size_t row,
                              const es_header *columns, const es_row *fit, bool marked)
{
    const es_header *header = input->rows.header;
    for (size_t c = 0; c < header->n_columns; c++)
        if (is_passed_on(input->model, header, c))
            es_sheet_text(sheet, es_cell(&input->rows.rows[row], c), "%s", header->names[c]);
    for (size_t c = 0; c < columns->n_columns; c++)
        es_sheet_text(sheet, es_field(fit, columns->names[c]), "%s", columns->names[c]);
    if (marked)
        es_sheet_text(sheet, "", "filter_ess");
    return es_sheet_end_row(sheet);
}

/* The fits of all rows as one table, with the rows' labels. */
static es_status fit_rows(es_context *ctx, const es_input *input, const es_filter_options *given,
                          es_input *fits)
{
    const es_header *header = input->rows.header, *first = NULL;
    const bool marked = given->data != NULL;
    es_writer *all;
    ES_TRY(es_writer_open_table(ctx, &all));
    es_sheet sheet = {ctx, all, .naming = true};
    for (size_t r = 0; r < input->rows.n_rows; r++) {
        es_filter_options options = *given;
        es_table counts, fit;
        if (!marked) {
            ES_TRY(trace(ctx, input, r, given, &counts));
            options.data = &counts;
        }
        ES_TRY(fit_row(ctx, input->model, &input->rows.rows[r], &options, &fit));
        first = r == 0 ? fit.header : first;
        if (fit.header->n_columns != first->n_columns)
            return ES_FAIL(ctx, "the rows of %s give different parameters; sample them apart",
                           header->file);
        ES_TRY_ROW(&sheet, labelled_fit(&sheet, input, r, first, fit.rows, marked));
    }
    *fits = (es_input){.model = input->model};
    return es_writer_table(ctx, all, "the fit", &fits->rows);
}

es_status es_refit_until(es_context *ctx, const es_input *input, const es_filter_options *options,
                         es_input *earlier)
{
    es_context *quiet;
    es_note(ctx,
            "the state on %s is taken from the fitted history; fit --until takes it from the "
            "counts",
            es_date_text(options->until).text);
    ES_TRY(es_context_quiet(ctx, &quiet));
    return fit_rows(quiet, input, options, earlier);
}

es_status es_fit_and_sample(es_context *ctx, const es_input *input,
                            const es_filter_options *options, es_writer *out)
{
    es_sample_options sample = ES_SAMPLE_DEFAULTS;
    es_input fits;
    if (out == NULL)
        return fit_row(ctx, input->model, input->rows.rows, options, NULL);
    if (options->particles > 0)
        es_warn(ctx, "%s is followed by a Kalman filter, so --particles changes nothing",
                input->model->name);
    ES_TRY(fit_rows(ctx, input, options, &fits));
    sample.scenarios = options->paths;
    sample.run = options->run;
    return es_sample(ctx, &fits, &sample, out);
}
