#include "infer/fit/refit.h"

#include "engine/sets.h"
#include "epistage/fit.h"
#include "epistage/sample.h"
#include "epistage/series.h"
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
    const es_series *series;
    es_date start, until;
    double *values; /* by day from the start: the recorded stage, and then the outputs */
} history;

static double *day_of(const history *h, es_date date)
{
    return h->values + (size_t)(date - h->start) * (1 + h->model->n_outputs);
}

static void describe(void *data, size_t index, double *varied, es_path *path)
{
    (void)index, (void)varied;
    path->until = ((const history *)data)->until;
}

static es_status keep_day(es_context *ctx, void *data, const es_day *day, bool *stop)
{
    const history *h = data;
    double *values = day_of(h, day->date);
    (void)ctx;
    *stop = false;
    values[0] = day->probes[0];
    memcpy(values + 1, day->outputs, h->model->n_outputs * sizeof *values);
    return ES_OK;
}

/* A fit gives the period of each series that it followed. */
static es_status reports_row(es_sheet *sheet, const history *h, es_date date)
{
    const double stage = *day_of(h, date);
    es_sheet_text(sheet, es_date_text(date).text, "date");
    es_sheet_text(sheet, stage < 0 ? "" : h->model->stages[(size_t)stage], "stage");
    for (size_t o = 0; o < h->model->n_outputs; o++) {
        const char *period = es_series_parameter(h->model, o, ES_PERIOD);
        const es_date told = date - h->series[o].lag;
        if (h->model->outputs[o].is_series && period != NULL &&
            es_column(h->fit, period) != ES_NONE)
            es_sheet_number(sheet,
                            told < h->start || told > h->until ? NAN : day_of(h, told)[1 + o], "%s",
                            h->model->outputs[o].name);
    }
    return es_sheet_end_row(sheet);
}

/* A fit's history, as the series that it was fitted to would have reported it. */
static es_status trace(es_context *ctx, const es_input *input, size_t row,
                       const es_filter_options *options, es_table *counts)
{
    static const char *const probes[] = {"recorded_stage", "lead_days"};
    const es_table one = {input->rows.header, input->rows.rows + row, 1};
    const es_case_options what = {input->model,          &one,
                                  .probes = probes,      .n_probes = ES_COUNT(probes),
                                  .deterministic = true, .isa = options->run.isa};
    history h = {input->model, one.header, .until = options->until};
    es_sheet sheet = {ctx, .naming = true};
    double probed[ES_COUNT(probes)];
    es_settings settings;
    es_cases *cases;
    ES_TRY(es_cases_make(ctx, &what, &cases));
    ES_TRY(es_case_inspect(ctx, cases, (es_case){0}, &settings, probed));
    h.start = (es_date)settings.policy.start_date;
    const double first = h.start + probed[1];
    if (!(first >= h.start && first <= h.until))
        return ES_FAIL_AS(ctx, ES_USAGE,
                          "%s: --until is before the fit's first count; give a later day",
                          es_case_place(cases, (es_case){0}).text);
    ES_TRY(es_series_read(ctx, &what, 0, NULL, &h.series));
    ES_NEW(ctx, h.values, (size_t)(h.until - h.start + 1) * (1 + h.model->n_outputs));
    ES_TRY(es_run_paths(ctx, cases, &options->run, &(es_job){1, describe, keep_day, .data = &h}));
    ES_TRY(es_writer_open_table(ctx, &sheet.out));
    for (es_date date = (es_date)ceil(first); date <= h.until; date++)
        ES_TRY_ROW(&sheet, reports_row(&sheet, &h, date));
    return es_writer_table(ctx, sheet.out, "the fitted history", counts);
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
