/* Reading a whole model, and finding its parts by name. */
#include "model/loader.h"

#include <stdlib.h>
#include <string.h>

const char *const es_method_names[] = {"binomial", "poisson", "ode"};

static es_status read_setting(es_loader *loader, const es_row *row, const char ***assumptions)
{
    es_context *ctx = loader->ctx;
    es_model *model = loader->model;
    const char *key = es_field(row, "key");
    const char *value = es_field(row, "value");
    double format;
    if (es_same_name(key, "title")) {
        model->title = value;
    } else if (es_same_name(key, "assumption") && es_same_name(value, "none")) {
        model->n_assumptions = 0;
    } else if (es_same_name(key, "assumption")) {
        ES_PUSH(ctx, *assumptions, model->n_assumptions, value);
        model->assumptions = *assumptions;
    } else if (es_same_name(key, "method")) {
        const size_t method = es_find_name(es_method_names, ES_COUNT(es_method_names), value);
        if (method == ES_NONE)
            return ES_FAIL(ctx, "unknown method '%s'; use binomial, poisson or ode", value);
        model->method = (es_method)method;
    } else if (es_same_name(key, "required")) {
        ES_PUSH(ctx, loader->required.items, loader->required.count, value);
    } else if (es_same_name(key, "format")) {
        if (!es_parse_number(value, &format) || format != ES_MODEL_FORMAT)
            return ES_FAIL(ctx, "this is format '%s', and we read format %d; upgrade epistage",
                           value, ES_MODEL_FORMAT);
    } else if (!es_same_name(key, "base") && !es_same_name(key, "table") &&
               !es_same_name(key, "allow")) {
        return ES_FAIL(ctx,
                       "unknown key '%s'; use format, title, base, method, table, assumption, "
                       "allow or required, and put values in parameters.csv",
                       key);
    }
    return ES_OK;
}

static es_status load_settings(es_loader *loader)
{
    const char **assumptions = NULL;
    for (size_t layer = 0; layer < loader->n_layers; layer++) {
        const es_table *table = &loader->layers[layer].settings;
        loader->model->title = ""; /* a base's title would name the wrong place */
        for (size_t r = 0; r < table->n_rows; r++)
            ES_TRY_CELL(loader->ctx, &table->rows[r], ES_NONE,
                        read_setting(loader, &table->rows[r], &assumptions));
    }
    return ES_OK;
}

static es_status load_values(es_loader *loader)
{
    ES_TRY(es_load_defaults(loader));
    for (size_t layer = 0; layer < loader->n_layers; layer++) {
        loader->in_own_layer = !loader->layers[layer].built_in;
        loader->layers[layer].first_parameter = loader->model->n_parameters;
        ES_TRY(es_load_limits(loader, layer));
        ES_TRY(es_load_series_values(loader, layer));
        ES_TRY(es_load_parameters(loader, layer));
        ES_TRY(es_load_stage_values(loader, layer));
        for (size_t t = 0; t < loader->tables.count; t++)
            ES_TRY(es_load_table(loader, layer, loader->tables.items[t]));
        ES_TRY(es_load_calendar(loader, layer));
        ES_TRY(es_check_capacities(loader));
        loader->layers[layer].end_parameter = loader->model->n_parameters;
    }
    return es_check_stage_values(loader);
}

static int by_date(const void *a, const void *b)
{
    return *(const es_date *)a - *(const es_date *)b;
}

static es_status load_checkpoints(es_loader *loader)
{
    es_table table;
    es_date *dates;
    size_t count = 0;
    ES_TRY(es_layer_table(loader, es_last_layer_with(loader, "checkpoints.csv"), "checkpoints.csv",
                          "!date", &table));
    ES_NEW(loader->ctx, dates, table.n_rows);
    for (size_t r = 0; r < table.n_rows; r++)
        ES_TRY(
            es_cell_date(loader->ctx, &table.rows[r], es_column(table.header, "date"), &dates[r]));
    qsort(dates, table.n_rows, sizeof *dates, by_date);
    for (size_t r = 0; r < table.n_rows; r++)
        if (count == 0 || dates[r] != dates[count - 1])
            dates[count++] = dates[r];
    loader->model->checkpoints = dates;
    loader->model->n_checkpoints = count;
    return ES_OK;
}

/* Stored streams carry this, so what goes into it can change only with the format version. */
static es_status make_stamp(es_loader *loader)
{
    const es_definitions *d = loader->definitions;
    uint64_t hash = 0;
    for (size_t s = 0; s < d->n_stocks; s++) {
        hash = es_hash_text(hash, d->stocks[s].name);
        for (size_t a = 0; a < ES_AXES; a++)
            for (size_t l = 0; es_has_axis(d->stocks[s].axes, a) && l < d->strata.axis[a].n_levels;
                 l++)
                hash = es_hash_text(hash, d->strata.axis[a].levels[l]);
    }
    for (size_t l = 0; l < d->n_links; l++) {
        const size_t ends[] = {d->links[l].from, d->links[l].to};
        for (size_t e = 0; e < ES_COUNT(ends); e++)
            hash =
                es_hash_text(hash, es_number_text(ends[e] == ES_NONE ? -1 : (double)ends[e]).text);
    }
    for (size_t s = 0; s < loader->model->n_stages; s++)
        hash = es_hash_text(hash, loader->model->stages[s]);
    ES_ASSIGN(loader->model->stamp,
              es_format(loader->ctx, "v%d-%08x", ES_MODEL_FORMAT, (unsigned)(hash >> 32)));
    return ES_OK;
}

es_status es_model_load(es_context *ctx, const char *name, const es_model **model)
{
    return es_model_load_with(ctx, name, NULL, model);
}

es_status es_model_load_with(es_context *ctx, const char *name, const es_table *series,
                             const es_model **model)
{
    static es_status (*const steps[])(es_loader *) = {
        load_settings,           es_load_dimensions, es_load_stage_names,
        es_load_outputs,         es_load_series,     load_values,
        es_load_stocks,          es_load_flows,      es_classify_outputs,
        es_find_limited_outputs, es_finish_series,   es_load_checks,
        load_checkpoints,        make_stamp,         es_warn_of_unused};
    es_loader loader = {.ctx = ctx, .more_series = series};
    ES_NEW(ctx, loader.model, 1);
    ES_NEW(ctx, loader.definitions, 1);
    loader.model->definitions = loader.definitions;
    ES_ASSIGN(loader.model->name, es_copy(ctx, name));
    loader.model->digest = es_hash_text(0, name);
    ES_TRY(es_load_layers(&loader, loader.model->name));
    for (size_t i = 0; i < ES_COUNT(steps); i++)
        ES_TRY(steps[i](&loader));
    *model = loader.model;
    return ES_OK;
}

size_t es_model_parameter(const es_model *model, const char *name)
{
    const es_symbol *symbol = es_find_symbol(model->definitions, name);
    size_t found = ES_NONE;
    if (symbol != NULL)
        return symbol->kind == ES_IS_PARAMETER ? symbol->index : ES_NONE;
    for (size_t p = 0; p < model->n_parameters; p++)
        if (es_same_name(model->parameters[p].name, name)) {
            if (found != ES_NONE)
                return ES_NONE;
            found = p;
        }
    return found;
}

size_t es_model_output(const es_model *model, const char *name)
{
    for (size_t o = 0; o < model->n_outputs; o++)
        if (es_same_name(model->outputs[o].name, name))
            return o;
    return ES_NONE;
}

size_t es_model_stage(const es_model *model, const char *name)
{
    return es_find_name(model->stages, model->n_stages, name);
}
