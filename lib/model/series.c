/* series.csv: how outputs are reported and judged. Its cells are values of parameters, so that rows
 * and --set can change them. */
#include "model/loader.h"
#include "model/reserved.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

static const char *const trait_columns[ES_N_TRAITS] = {"period", "lag",    "delay",
                                                       "noise",  "weight", "scale"};

static const char *const role_names[ES_N_SERIES_ROLES] = {
    "other", "admissions", "hospitalized", "ward", "icu", "deaths", "signal"};

typedef struct {
    char text[128];
} parameter_name;

/* The noise of admissions[65+:high] is scatter_admissions_65__high. */
static parameter_name name_of(es_trait trait, const char *output, size_t length)
{
    const char *prefix = es_reserved[trait].name;
    parameter_name name;
    length -= length > 0 && output[length - 1] == ']';
    (void)snprintf(name.text, sizeof name.text, "%.*s%.*s", (int)strcspn(prefix, "<"), prefix,
                   (int)length, output);
    for (char *c = name.text; *c != '\0'; c++)
        *c = isalnum((unsigned char)*c) ? *c : '_';
    return name;
}

const char *es_series_parameter(const es_model *model, size_t output, es_trait trait)
{
    const es_output *o = &model->outputs[output];
    const size_t length = o->is_series ? strlen(o->name) : strcspn(o->name, "[");
    const size_t own =
        es_find_kind(model->definitions, name_of(trait, o->name, length).text, ES_IS_PARAMETER);
    if (own == ES_NONE || (trait == ES_SCALE && o->role != ES_SERIES_SIGNAL))
        return NULL;
    return model->parameters[own].name;
}

bool es_has_own_scale(const es_model *model, size_t signal)
{
    const char *name = es_series_parameter(model, signal, ES_SCALE);
    return name != NULL && model->parameters[es_model_parameter(model, name)].is_own;
}

size_t es_model_role(const es_model *model, es_series_role role)
{
    for (size_t o = 0; o < model->n_totals; o++)
        if (model->outputs[o].role == role)
            return o;
    return ES_NONE;
}

/* The row's output in our spelling. One of its strata makes series of them all. */
static es_status find_output(es_loader *loader, const es_row *row, const char **name)
{
    es_context *ctx = loader->ctx;
    const es_strata *strata = &loader->definitions->strata;
    const char *text = es_field(row, "output");
    const char *stem;
    es_stratum stratum;
    ES_TRY(es_picked_parse(ctx, strata, text, &stem, &stratum));
    const size_t total = es_model_output(loader->model, stem);
    if (total == ES_NONE)
        return ES_FAIL(ctx,
                       "'%s' is no output of the model; correct it, or give a new series a "
                       "name in the column 'name'",
                       text);
    es_measure *measure = &loader->definitions->measures[total];
    const bool picked = strchr(text, '[') != NULL;
    const bool whole = stratum.axes == 0 || stratum.axes == measure->by;
    if (picked && whole && measure->by == 0)
        return ES_FAIL(ctx, "%s has no strata; give it a 'by' in outputs.csv", stem);
    measure->strata_are_series |= picked && whole;
    ES_ASSIGN(*name, es_picked_text(ctx, strata, loader->outputs[total].name, &stratum));
    return whole || es_model_output(loader->model, *name) != ES_NONE
               ? ES_OK
               : es_add_output(loader, row, *name, *name);
}

/* A row with a new name adds an output, so that all that can read an output can read it. */
static es_status add_series(es_loader *loader, const es_row *row, const char **name)
{
    const char *value = es_field(row, "output");
    *name = es_field(row, "name");
    const bool is_signal = es_same_name(es_field(row, "role"), "signal");
    if (**name == '\0' && is_signal)
        return ES_FAIL(loader->ctx, "a signal needs the name of its column; add it as 'name'");
    if (**name == '\0')
        return find_output(loader, row, name);
    const size_t known = es_model_output(loader->model, *name);
    if (known != ES_NONE && *value == '\0') {
        *name = loader->outputs[known].name;
        return ES_OK;
    }
    if (known != ES_NONE || (row->line > 0 && !es_is_name(*name)))
        return ES_FAIL(loader->ctx, "'%s' %s; choose another", *name,
                       known != ES_NONE ? "already names an output"
                                        : "is not a name of letters, digits and _");
    if (*value == '\0')
        return ES_FAIL(loader->ctx, "the output that %s follows is missing; fill it in", *name);
    if (is_signal)
        ES_ASSIGN(value, es_format(loader->ctx, "%s * (%s)",
                                   name_of(ES_SCALE, *name, strlen(*name)).text, value));
    return es_add_output(loader, row, *name, value);
}

static es_status add_rows(es_loader *loader, size_t layer, const es_table *table)
{
    const size_t first = loader->n_series_rows;
    for (size_t r = 0; r < table->n_rows; r++) {
        es_series_row read = {layer, &table->rows[r], NULL};
        ES_TRY_CELL(loader->ctx, read.row, ES_NONE, add_series(loader, read.row, &read.name));
        for (size_t i = first; i < loader->n_series_rows; i++)
            if (es_equal(loader->series_rows[i].name, read.name))
                return ES_FAIL_CELL(loader->ctx, read.row, ES_NONE,
                                    "line %zu also describes %s; keep one",
                                    loader->series_rows[i].row->line, read.name);
        ES_PUSH(loader->ctx, loader->series_rows, loader->n_series_rows, read);
    }
    return ES_OK;
}

es_status es_load_series(es_loader *loader)
{
    const bool taken = es_is_value_table(loader, "series.csv");
    for (size_t layer = 0; !taken && layer < loader->n_layers; layer++) {
        es_table table;
        ES_TRY(es_layer_table(loader, layer, "series.csv",
                              "output,name,role,period,lag,delay,noise,weight,scale", &table));
        ES_TRY(add_rows(loader, layer, &table));
    }
    loader->model->lists_series = loader->n_series_rows > 0;
    return loader->more_series == NULL ? ES_OK : add_rows(loader, ES_NONE, loader->more_series);
}

es_status es_load_series_values(es_loader *loader, size_t layer)
{
    for (size_t r = 0; r < loader->n_series_rows; r++) {
        const es_series_row *s = &loader->series_rows[r];
        for (es_trait trait = 0; s->layer == layer && trait < ES_N_TRAITS; trait++) {
            const es_formula *value = NULL;
            const char *name;
            ES_TRY(es_field_formula(loader->ctx, s->row, trait_columns[trait], &value));
            if (value == NULL)
                continue;
            ES_ASSIGN(name, es_copy(loader->ctx, name_of(trait, s->name, strlen(s->name)).text));
            ES_TRY(es_add_cell_value(loader, name, s->row, value));
        }
    }
    return ES_OK;
}

static es_status read_role(es_loader *loader, const es_series_row *s)
{
    es_output *output = &loader->outputs[es_model_output(loader->model, s->name)];
    size_t role = ES_NONE;
    ES_TRY(es_field_choice(loader->ctx, s->row, "role", role_names, ES_N_SERIES_ROLES, &role));
    if (role == ES_SERIES_SIGNAL && *es_field(s->row, "output") != '\0')
        output->follows = es_model_output(loader->model, es_field(s->row, "output"));
    if (role == ES_SERIES_SIGNAL && output->follows == ES_NONE)
        return ES_FAIL_CELL(loader->ctx, s->row, es_column(s->row->header, "output"),
                            "a signal follows one output or stratum; to follow a sum, name it in "
                            "an earlier row");
    /* One total has each role in the hospital, so a row takes it from the one that had it. */
    const bool unique = role > ES_SERIES_OTHER && role < ES_SERIES_SIGNAL;
    const size_t rival = unique ? es_model_role(loader->model, (es_series_role)role) : ES_NONE;
    if (rival != ES_NONE && strchr(s->name, '[') == NULL)
        loader->outputs[rival].role = ES_SERIES_OTHER;
    output->role = role == ES_NONE ? output->role : (es_series_role)role;
    if (output->role != ES_SERIES_SIGNAL && *es_field(s->row, "scale") != '\0')
        return ES_FAIL_CELL(loader->ctx, s->row, es_column(s->row->header, "scale"),
                            "only a signal has a scale; leave it empty, or set the role");
    return ES_OK;
}

/* These come last, so that a model which uses such a name for something else keeps it. */
static es_status add_defaults(es_loader *loader, const es_output *output)
{
    /* A stratum takes after its total, and a signal's noise after that of what it follows. */
    for (es_trait trait = 0; trait < ES_N_TRAITS; trait++) {
        const bool follows = trait == ES_NOISE && output->follows != ES_NONE;
        const char *like = follows ? loader->outputs[output->follows].name : output->name;
        const size_t stem = strcspn(like, "[");
        const parameter_name total = name_of(trait, like, stem);
        const parameter_name own = name_of(trait, output->name, strlen(output->name));
        const es_symbol *known = es_find_symbol(loader->definitions, own.text);
        const bool inherits = (follows || like[stem] != '\0') &&
                              es_find_symbol(loader->definitions, total.text) != NULL;
        const char *name, *value;
        es_rule rule = {0};
        size_t parameter;
        if ((trait == ES_SCALE && output->role != ES_SERIES_SIGNAL) || !es_is_name(own.text) ||
            strlen(own.text) > ES_MAX_NAME ||
            (known != NULL && (known->kind != ES_IS_PARAMETER ||
                               loader->definitions->quantities[known->index].n_rules > 0 ||
                               loader->definitions->quantities[known->index].by_stage)))
            continue;
        ES_ASSIGN(name, es_copy(loader->ctx, own.text));
        ES_ASSIGN(value, es_copy(loader->ctx, inherits ? total.text : es_reserved[trait].value));
        ES_TRY(es_need_parameter(loader, name, &parameter));
        ES_TRY(es_formula_parse(loader->ctx, value, name, &rule.value));
        ES_TRY(es_add_rule(loader, parameter, rule));
    }
    return ES_OK;
}

/* Levels such as <65 and >65 give one name, so a value for either would go to both. */
static es_status check_apart(const es_loader *loader, const es_series_row *s)
{
    const parameter_name own = name_of(ES_WEIGHT, s->name, strlen(s->name));
    for (size_t o = 0; s->layer != ES_NONE && o < loader->model->n_outputs; o++) {
        const char *other = loader->outputs[o].name;
        if (loader->outputs[o].is_series && !es_equal(other, s->name) &&
            es_equal(name_of(ES_WEIGHT, other, strlen(other)).text, own.text))
            return ES_FAIL_CELL(loader->ctx, s->row, ES_NONE,
                                "%s and %s would share parameters such as %s; rename one", s->name,
                                other, own.text);
    }
    return ES_OK;
}

es_status es_finish_series(es_loader *loader)
{
    const es_model *model = loader->model;
    loader->in_own_layer = false;
    for (size_t o = 0; o < model->n_outputs; o++) {
        const size_t role = es_find_name(role_names, ES_SERIES_SIGNAL, model->outputs[o].name);
        loader->outputs[o].role = role == ES_NONE ? ES_SERIES_OTHER : (es_series_role)role;
        loader->outputs[o].follows = ES_NONE;
    }
    for (size_t i = 0; i < loader->n_series_rows; i++) {
        ES_TRY(check_apart(loader, &loader->series_rows[i]));
        ES_TRY(read_role(loader, &loader->series_rows[i]));
    }
    for (es_output *o = loader->outputs; o < loader->outputs + model->n_outputs; o++) {
        for (size_t i = 0; i < o->n_strata; i++)
            if (model->outputs[o->strata[i]].role == ES_SERIES_OTHER)
                loader->outputs[o->strata[i]].role = o->role;
        if (o->is_series)
            ES_TRY(add_defaults(loader, o));
    }
    return ES_OK;
}

es_status es_model_for_columns(es_context *ctx, const char *bare, es_names columns,
                               const es_model **model)
{
    static const char *const names[] = {"name", "output"};
    static const es_header header = {"the observations", names, ES_COUNT(names), NULL};
    es_row *rows = NULL;
    size_t count = 0;
    ES_TRY(es_model_load(ctx, bare, model));
    for (size_t c = 0; c < columns.count; c++) {
        const char *name = columns.items[c];
        const char **cells;
        if (es_model_output(*model, name) != ES_NONE)
            continue;
        ES_NEW(ctx, cells, ES_COUNT(names));
        cells[0] = name;
        ES_ASSIGN(cells[1], es_copy_n(ctx, name, strcspn(name, "[")));
        cells[1] = es_model_output(*model, cells[1]) != ES_NONE ? cells[1] : "ward";
        ES_PUSH(ctx, rows, count, (es_row){&header, cells, 0});
    }
    return count == 0 ? ES_OK
                      : es_model_load_with(ctx, bare, &(es_table){&header, rows, count}, model);
}
