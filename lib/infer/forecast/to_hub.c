/* From a forecast's paths to a hub's file, or to its quantiles. */
#include "epistage/forecast.h"

#include "epistage/text.h"
#include "infer/forecast/forecaster.h"

#include <math.h>

static const char *stratum_of(es_context *ctx, const es_model *model, const char *series,
                              const char *disease)
{
    const char *name = es_format(ctx, "%s[%s]", series, disease);
    return name != NULL && es_model_output(model, name) != ES_NONE ? name : NULL;
}

es_status es_forecast_choose_hub(es_context *ctx, const es_model *model,
                                 const es_hub_options *asked, es_forecast_options *options,
                                 es_hub *hub)
{
    const size_t usual = es_model_role(model, ES_SERIES_ADMISSIONS);
    const char *admissions = usual != ES_NONE ? model->outputs[usual].name : "admissions";
    const char *series = asked->series != NULL ? asked->series : admissions, *disease = NULL;
    size_t count = 0;
    for (size_t d = 0; es_hub_disease(d) != NULL; d++)
        if (stratum_of(ctx, model, admissions, es_hub_disease(d)) != NULL) {
            disease = es_hub_disease(d);
            count++;
        }
    const size_t output = es_model_output(model, series);
    ES_TRY(es_hub_choose(ctx, asked, count == 1 ? disease : NULL,
                         output == ES_NONE || model->outputs[output].is_flow, hub));
    if (count > 0 && hub->disease != NULL &&
        stratum_of(ctx, model, admissions, hub->disease) == NULL)
        return ES_FAIL_AS(ctx, ES_USAGE,
                          "that hub takes %s, which %s does not model; choose another",
                          hub->disease, model->name);
    const char *own = hub->disease == NULL ? NULL : stratum_of(ctx, model, series, hub->disease);
    options->series = count > 1 && own != NULL ? own : series;
    options->paths = true;
    return ES_OK;
}

static es_status read_region(es_context *ctx, const es_row *rows, size_t n_weeks,
                             es_hub_forecast *f)
{
    const es_header *header = rows->header;
    const size_t location = es_column(header, "location");
    const size_t place = location != ES_NONE ? location : es_column(header, "region");
    size_t first, date;
    double *values;
    ES_TRY(es_need_column(ctx, header, "path_1", &first));
    ES_TRY(es_need_column(ctx, header, "date", &date));
    *f = (es_hub_forecast){place == ES_NONE ? NULL : es_cell(rows, place), .n_weeks = n_weeks};
    while (first + f->n_paths < header->n_columns &&
           es_after(header->names[first + f->n_paths], "path_") != NULL)
        f->n_paths++;
    if (f->n_paths == 0)
        return ES_FAIL(ctx, "%s: spell the column path_1 in small letters", header->file);
    ES_TRY(es_cell_date(ctx, rows, date, &f->first));
    f->projected = f->first + ES_WEEK;
    ES_NEW(ctx, values, n_weeks * f->n_paths);
    for (size_t i = 0; i < n_weeks * f->n_paths; i++)
        ES_TRY(es_cell_number(ctx, &rows[i / f->n_paths], first + i % f->n_paths, &values[i]));
    f->values = values;
    return ES_OK;
}

es_status es_forecast_to_hub(es_context *ctx, const es_table *paths, const char *series,
                             const es_hub *hub, es_writer *out)
{
    const size_t horizon = es_column(paths->header, "horizon");
    es_hub_forecast *forecasts = NULL;
    size_t count = 0;
    for (size_t row = 0, end = 1; row < paths->n_rows; row = end++) {
        while (end < paths->n_rows && !es_equal(es_cell(&paths->rows[end], horizon), "0"))
            end++;
        if (!es_same_name(es_field(&paths->rows[row], "series"), series))
            continue;
        if (es_equal(es_field(&paths->rows[row], "basis"), "assumed")) {
            es_warn(ctx, "left out %s of %s, which has no counts", series,
                    *es_field(&paths->rows[row], "region") != '\0'
                        ? es_field(&paths->rows[row], "region")
                        : "the region");
            continue;
        }
        for (size_t r = row; r < end; r++)
            if (!es_equal(es_cell(&paths->rows[r], horizon),
                          es_number_text((double)(r - row)).text))
                return ES_FAIL_CELL(
                    ctx, &paths->rows[r], horizon,
                    "week %zu should come here; keep the rows as --each-path wrote them", r - row);
        ES_RESERVE(ctx, forecasts, count + 1);
        ES_TRY(read_region(ctx, &paths->rows[row], end - row, &forecasts[count++]));
    }
    if (count == 0)
        return ES_FAIL_AS(ctx, ES_NO_ANSWER,
                          "%s has no paths of %s that rest on counts; give those",
                          paths->header->file, series);
    return es_hub_write(ctx, hub, forecasts, count, out);
}

static es_status quantiles_row(es_sheet *sheet, const es_row *row, size_t first, size_t n_paths,
                               const double *quantiles)
{
    for (size_t c = 0; c < row->header->n_columns; c++)
        if (c == first)
            es_sheet_quantiles(sheet, quantiles);
        else if (c < first || c >= first + n_paths)
            es_sheet_text(sheet, es_cell(row, c), "%s", row->header->names[c]);
    return es_sheet_end_row(sheet);
}

static es_status write_quantiles(es_context *ctx, const es_row *row, es_sheet *sheet)
{
    const size_t first = es_column(row->header, "path_1");
    double *values, quantiles[ES_N_HUB_LEVELS];
    es_hub_forecast week;
    ES_TRY(read_region(ctx, row, 1, &week));
    ES_NEW(ctx, values, week.n_paths);
    for (size_t k = 0; k < week.n_paths; k++)
        if (isnan(values[k] = week.values[k]))
            return ES_FAIL_CELL(ctx, row, first + k, "the path has no value; forecast again");
    es_take_quantiles(values, week.n_paths, quantiles);
    ES_TRY_ROW(sheet, quantiles_row(sheet, row, first, week.n_paths, quantiles));
    return ES_OK;
}

es_status es_forecast_to_quantiles(es_context *ctx, const es_table *paths, es_writer *out)
{
    es_sheet sheet = {ctx, out, .naming = true};
    for (const es_row *row = paths->rows; row < paths->rows + paths->n_rows; row++)
        if (!es_equal(es_field(row, "horizon"), "0"))
            ES_TRY_IN(ctx, scratch, write_quantiles(scratch, row, &sheet));
    return sheet.naming ? ES_FAIL(ctx, "%s has no week of a forecast", paths->header->file) : ES_OK;
}
