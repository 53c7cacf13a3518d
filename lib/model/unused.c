/* A table may bring in new parameters, so a misspelt name would leave the old value in force. */
#include "model/loader.h"
#include "model/reserved.h"

/* Marks the parameters that the expression names, and says whether it has any name. */
static bool mark_names(const es_model *model, const es_expr *expr, bool *used)
{
    const es_symbol *symbol =
        expr->text == NULL ? NULL : es_find_symbol(model->definitions, expr->text);
    bool any = symbol != NULL;
    if (symbol != NULL && symbol->kind == ES_IS_PARAMETER)
        used[symbol->index] = true;
    if (symbol == NULL && expr->kind == ES_EXPR_NAME &&
        es_find_column(model, expr->text) != ES_NONE)
        used[es_find_column(model, expr->text)] = true;
    for (size_t i = 0; i < expr->n_args; i++)
        any |= mark_names(model, expr->args[i], used);
    return any;
}

static bool mark(const es_model *model, const es_formula *formula, bool *used)
{
    bool any = false;
    for (; formula != NULL; formula = formula->inherited)
        any |= mark_names(model, formula->expr, used);
    return any;
}

/* A parameter that is worked out from others counts as used, since it may be there to be read. */
static void mark_used(const es_model *model, bool *used)
{
    const es_definitions *d = model->definitions;
    for (size_t p = 0; p < model->n_parameters; p++)
        for (size_t r = 0; r < d->quantities[p].n_rules; r++) {
            const es_rule *rule = &d->quantities[p].rules[r];
            if (mark(model, rule->value, used))
                used[p] = true;
            mark(model, rule->from, used);
            mark(model, rule->until, used);
        }
    for (size_t s = 0; s < d->n_stocks; s++) {
        mark(model, d->stocks[s].initial, used);
        mark(model, d->stocks[s].change, used);
        mark(model, d->stocks[s].update, used);
        mark(model, d->stocks[s].noise, used);
    }
    for (size_t f = 0; f < d->n_flows; f++)
        mark(model, d->flows[f].rate, used);
    for (size_t l = 0; l < model->n_limits; l++)
        mark(model, d->limits[l].capacity, used);
    for (size_t o = 0; o < model->n_totals; o++)
        mark(model, d->measures[o].value, used);
    for (size_t r = 0; r < d->n_ranges; r++)
        mark(model, d->ranges[r].value, used);
    for (size_t a = 0; a < d->n_advice; a++) {
        mark(model, d->advice[a].range.value, used);
        for (size_t t = 0; t < d->advice[a].n_terms; t++)
            mark(model, d->advice[a].terms[t], used);
    }
}

static bool is_read_by_name(const es_model *model, size_t parameter)
{
    const char *name = model->parameters[parameter].name;
    const es_reserved_name *reserved = es_find_reserved(model, name);
    if (reserved != NULL && reserved->group != ES_NAMES_INIT)
        return true;
    for (size_t p = 0; p < model->n_parameters; p++) {
        const char *rest = es_after(name, model->parameters[p].name);
        if (rest != NULL && model->definitions->quantities[p].by_stage &&
            (*rest == '\0' ||
             (*rest == '_' && es_find_kind(model->definitions, rest + 1, ES_IS_STAGE) != ES_NONE)))
            return true;
    }
    return false;
}

static const char *near_name(const es_model *model, size_t parameter)
{
    const char *name = model->parameters[parameter].name;
    for (size_t p = 0; p < model->n_parameters; p++)
        if (p != parameter && es_is_near(model->parameters[p].name, name))
            return model->parameters[p].name;
    for (size_t r = 0; r < es_n_reserved; r++)
        if (es_reserved[r].group != ES_NAMES_OUTPUT && es_one_slip_apart(es_reserved[r].name, name))
            return es_reserved[r].name;
    return NULL;
}

es_status es_warn_of_unused(es_loader *loader)
{
    const es_model *model = loader->model;
    bool *used;
    ES_NEW(loader->ctx, used, model->n_parameters);
    mark_used(model, used);
    for (size_t l = 0; l < loader->n_layers; l++) {
        const es_folder_layer *layer = &loader->layers[l];
        for (size_t p = layer->first_parameter; !layer->built_in && p < layer->end_parameter; p++) {
            if (used[p] || is_read_by_name(model, p))
                continue;
            const char *near = near_name(model, p);
            /* A model of its own may keep spare values, but one over a base means to change it. */
            if (near != NULL || l > 0)
                es_warn(loader->ctx, "%s: nothing uses the parameter '%s'; %s%s%s", layer->path,
                        model->parameters[p].name,
                        near ? "did you mean " : "'epistage describe' lists those of its base",
                        near ? near : "", near ? "?" : "");
        }
    }
    return ES_OK;
}
