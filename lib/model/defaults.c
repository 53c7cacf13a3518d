/* The parameters that every model has. */
#include "model/loader.h"
#include "model/reserved.h"

#include <string.h>

static es_status fill_in(es_context *ctx, const char *pattern, const char *ending,
                         const char **text)
{
    const int length = (int)strcspn(pattern, "<");
    ES_ASSIGN(*text, es_format(ctx, "%.*s%s", length, pattern, pattern[length] ? ending : ""));
    return ES_OK;
}

const char *es_role_holder(const es_loader *loader, const char *role)
{
    const char *holder = role;
    for (size_t r = 0; r < loader->n_series_rows; r++) {
        const es_series_row *s = &loader->series_rows[r];
        const char *given = es_field(s->row, "role");
        if (es_same_name(given, role) && strchr(s->name, '[') == NULL)
            holder = s->name;
        else if (*given != '\0' && es_equal(s->name, holder))
            holder = role;
    }
    return holder;
}

static es_status add_default(es_loader *loader, const es_reserved_name *row, const char *ending)
{
    const char *name, *value;
    es_rule rule = {0};
    size_t index;
    ES_TRY(fill_in(loader->ctx, row->name, ending, &name));
    ES_TRY(fill_in(loader->ctx, row->value, ending, &value));
    ES_TRY(es_need_parameter(loader, name, &index));
    loader->definitions->quantities[index].type = row->type;
    loader->parameters[index].of_policy = row->group == ES_NAMES_POLICY;
    loader->parameters[index].is_date = row->type == ES_DATE;
    if (*value == '\0')
        return ES_OK;
    if (row->type == ES_OUTPUT)
        value = es_role_holder(loader, value);
    if (row->type == ES_OUTPUT && es_model_output(loader->model, value) == ES_NONE)
        value = "none";
    ES_TRY(es_formula_parse(loader->ctx, value, name, &rule.value));
    return es_add_rule(loader, index, rule);
}

/* Those whose names end in that blank, or in none for "". */
static es_status add_defaults(es_loader *loader, const char *blank, const char *ending)
{
    for (const es_reserved_name *row = es_reserved; row < es_reserved + es_n_reserved; row++)
        if ((row->group == ES_NAMES_RUN || row->group == ES_NAMES_POLICY) &&
            es_equal(row->name + strcspn(row->name, "<"), blank))
            ES_TRY(add_default(loader, row, ending));
    return ES_OK;
}

es_status es_load_defaults(es_loader *loader)
{
    const es_model *model = loader->model;
    ES_TRY(add_defaults(loader, "", model->stages[0]));
    for (size_t s = 0; s < model->n_stages; s++) {
        ES_TRY(add_defaults(loader, "<stage>", model->stages[s]));
        if (s > 0)
            ES_TRY(add_defaults(loader, "<stricter stage>", model->stages[s]));
    }
    /* The other traits come last, in series.c. */
    for (size_t o = 0; o < model->n_totals; o++) {
        if (!es_is_name(model->outputs[o].name))
            continue;
        ES_TRY(add_default(loader, &es_reserved[ES_WEIGHT], model->outputs[o].name));
        ES_TRY(add_default(loader, &es_reserved[ES_LAG], model->outputs[o].name));
    }
    size_t cost;
    ES_TRY(es_need_parameter(loader, "cost", &cost));
    loader->definitions->quantities[cost].by_stage = true;
    return ES_OK;
}
