#include "epistage/forecast.h"

#include "epistage/caveats.h"
#include "epistage/check.h"
#include "infer/forecast/forecaster.h"

#include <math.h>

typedef struct {
    const es_model *model;
    const es_observations *seen;
    es_projection p;
    const char *caveats;
    es_sheet sheet;
} table;

/* Admissions and the censuses, each in all and then by stratum. The particle filter has only those
 * that it follows. */
static es_status usual_outputs(es_context *ctx, const table *t, size_t **outputs, size_t *count)
{
    static const es_series_role roles[] = {ES_SERIES_ADMISSIONS, ES_SERIES_HOSPITALIZED,
                                           ES_SERIES_ICU};
    const es_model *model = t->model;
    for (size_t r = 0; r < ES_COUNT(roles); r++)
        for (size_t o = 0; o < model->n_totals; o++) {
            const es_output *total = &model->outputs[o];
            for (size_t s = 0; total->role == roles[r] && s <= total->n_strata; s++) {
                const size_t which = s == 0 ? o : total->strata[s - 1];
                if (model->outputs[which].is_series && (s == 0 || total->n_strata > 1) &&
                    (es_has_learnt_state(model) || t->seen->series[which] != NULL))
                    ES_PUSH(ctx, *outputs, *count, which);
            }
        }
    return *count > 0 ? ES_OK
                      : ES_FAIL(ctx, "%s has no admissions or census; choose with --series",
                                t->seen->file);
}

static es_status write_week(table *t, size_t i, size_t week, bool paths)
{
    const size_t output = t->p.outputs[i];
    double *values = es_projected(&t->p, i, week), quantiles[ES_N_HUB_LEVELS] = {0};
    es_sheet *sheet = &t->sheet;
    es_sheet_text(sheet, t->model->outputs[output].name, "series");
    es_sheet_text(sheet, es_date_text(t->p.origin).text, "origin");
    es_sheet_number(sheet, (double)week, "horizon");
    es_sheet_text(sheet, es_date_text(t->p.origin + (es_date)week * ES_WEEK).text, "date");
    for (size_t k = 0; paths && k < t->p.n_paths; k++)
        es_sheet_number(sheet, values[k], "path_%zu", k + 1);
    if (!paths) {
        es_take_quantiles(values, t->p.n_paths, quantiles);
        es_sheet_quantiles(sheet, quantiles);
    }
    es_sheet_text(sheet, t->seen->series[output] != NULL ? "fitted" : "assumed", "basis");
    es_sheet_text(sheet, t->model->name, "model");
    es_sheet_text(sheet, t->caveats, "caveats");
    return es_sheet_end_row(sheet);
}

static es_status review(es_context *ctx, const es_forecaster *f, table *t)
{
    es_case_options what = {.model = t->model};
    es_forecaster_review(ctx, f);
    if (f->kalman != NULL) {
        es_context *quiet;
        es_kalman_review(ctx, f->kalman);
        ES_TRY(es_context_quiet(ctx, &quiet));
        ES_TRY(es_kalman_sets(quiet, f->kalman, &f->today, &what.sets, &what.n_sets));
        ES_TRY(es_tell_advice(ctx, &what));
    }
    for (size_t i = 0; t->p.origin < t->seen->last && i < t->p.n_outputs; i++)
        if (!t->model->outputs[t->p.outputs[i]].is_series &&
            t->model->outputs[t->p.outputs[i]].is_flow)
            es_warn(
                ctx,
                "%s has no first week, as paths do not remember it; give it a row in series.csv",
                t->model->outputs[t->p.outputs[i]].name);
    t->caveats = "";
    return es_add_collected(ctx, &t->caveats);
}

es_status es_forecast(es_context *ctx, const es_model *model, const es_filter_options *filter,
                      const es_forecast_options *options, es_writer *out)
{
    es_observations seen;
    es_forecaster f;
    size_t *outputs = NULL;
    table t = {model,
               &seen,
               {0, options->weeks, .n_paths = filter->paths},
               .sheet = {ctx, out, .naming = true}};
    if (out == NULL && es_column(filter->data->header, "stage") == ES_NONE)
        return ES_OK;
    ES_TRY(out == NULL ? es_context_quiet(ctx, &ctx) : es_collect_caveats(ctx, &ctx));
    ES_TRY(es_forecaster_open(ctx, model, filter, options->weeks, &f));
    if (f.kalman == NULL && options->from != ES_DATE_MIN)
        return ES_FAIL_AS(ctx, ES_USAGE,
                          "the particle filter of %s reads all days; cut the file "
                          "with import --from",
                          model->name);
    ES_TRY(es_observations_read(ctx, model, f.options.data, options->from, filter->until, &seen));
    if (out == NULL)
        return es_forecaster_run(ctx, &f, f.options.data, &seen, NULL, NULL);
    ES_TRY(options->series == NULL
               ? usual_outputs(ctx, &t, &outputs, &t.p.n_outputs)
               : es_list_outputs(ctx, model, options->series, &outputs, &t.p.n_outputs));
    t.p.outputs = outputs;
    t.p.origin = es_week_end(&seen, es_leading_series(model, &seen), seen.last);
    ES_NEW(ctx, t.p.values, t.p.n_outputs * (t.p.n_weeks + 1) * t.p.n_paths);
    ES_TRY(es_forecaster_run(ctx, &f, f.options.data, &seen, NULL, &t.p));
    if (filter->until != ES_DATE_MAX && filter->until - seen.last > 2 * ES_WEEK)
        es_caveat(
            ctx,
            "the last count is of %s, long before --until, and the forecast's weeks run from there",
            es_date_text(seen.last).text);
    ES_TRY(review(ctx, &f, &t));
    for (size_t i = 0; i < t.p.n_outputs; i++)
        for (size_t week = !options->paths; week <= t.p.n_weeks; week++)
            ES_TRY_ROW(&t.sheet, write_week(&t, i, week, options->paths));
    return ES_OK;
}
