/* What a parameter comes to in each stratum, without running anything. */
#include "engine/compiled.h"

#include "io/sheet.h"

const double *es_case_values(es_context *ctx, const es_cases *cases, const char *name,
                             es_axes *axes)
{
    es_compile_request source = {.model = cases->model};
    const double *values;
    if (cases->compiled != NULL) {
        source.overrides = cases->compiled->overrides;
        source.n_overrides = cases->compiled->n_overrides;
    }
    return es_compile_values(ctx, &source, name, axes, &values) == ES_OK ? values : NULL;
}

static es_status group_row(es_sheet *sheet, const es_strata *strata, es_stratum at,
                           const char *parameter, double value)
{
    for (size_t a = 0; a < ES_AXES; a++)
        if (es_has_axis(at.axes, a))
            es_sheet_text(sheet, strata->axis[a].levels[at.level[a]], "%s", strata->axis[a].name);
    es_sheet_number(sheet, value, "%s", parameter);
    return es_sheet_end_row(sheet);
}

es_status es_model_groups(es_context *ctx, const es_model *model, const char *parameter,
                          es_table *table)
{
    const es_strata *strata = &model->definitions->strata;
    const es_compile_request source = {.model = model};
    es_sheet sheet = {ctx, .naming = true};
    const double *values;
    es_axes axes;
    ES_TRY_AT(ctx, es_compile_values(ctx, &source, parameter, &axes, &values), "%s", model->name);
    ES_TRY(es_writer_open_table(ctx, &sheet.out));
    for (size_t i = 0; i < es_strata_size(strata, axes); i++)
        ES_TRY_ROW(&sheet,
                   group_row(&sheet, strata, es_stratum_at(strata, axes, i), parameter, values[i]));
    return es_writer_table(ctx, sheet.out, model->name, table);
}
