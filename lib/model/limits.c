/* limits.csv: the capacities that outputs are held against. */
#include "model/loader.h"

#define MAX_LIMITS 1000

const es_limit es_standard_limits[] = {
    {"icu", "ICU", "icu", "icu_capacity", ES_NONE, ES_BY_CONSTRAINT},
    {"beds", "hospital", "hospitalized", "bed_capacity", ES_NONE, ES_BY_CONSTRAINT}};

static es_status add_limit(es_loader *loader, es_limit limit)
{
    es_context *ctx = loader->ctx;
    es_model *model = loader->model;
    es_definitions *d = loader->definitions;
    ES_RESERVE(ctx, d->limits, model->n_limits + 1);
    ES_TRY(es_formula_parse(ctx, limit.column, model->name, &d->limits[model->n_limits].capacity));
    ES_PUSH(ctx, loader->limits, model->n_limits, limit);
    model->limits = loader->limits;
    return ES_OK;
}

static es_status need_limit(es_loader *loader, const es_row *row, size_t *index)
{
    /* The columns of these would be those of the beds, or of the joint risk. */
    static const char *const taken[] = {"bed", "capacity", "over", "p_over"};
    es_context *ctx = loader->ctx;
    const es_model *model = loader->model;
    const size_t column = es_column(row->header, "name");
    es_limit limit = {.name = es_cell(row, column), .constrained = ES_CONSTRAINED};
    for (*index = 0; *index < model->n_limits; ++*index)
        if (es_same_name(model->limits[*index].name, limit.name))
            return ES_OK;
    limit.title = limit.name;
    ES_ASSIGN(limit.column, es_format(ctx, "%s_capacity", limit.name));
    if (es_find_name(taken, ES_COUNT(taken), limit.name) != ES_NONE ||
        es_model_output(model, limit.column) != ES_NONE)
        return ES_FAIL_CELL(ctx, row, column, "results already have a column for '%s'; rename it",
                            limit.name);
    if (*es_field(row, "output") == '\0' || *es_field(row, "capacity") == '\0')
        return ES_FAIL_CELL(ctx, row, ES_NONE,
                            "a new limit needs 'output' and 'capacity'; fill them in");
    if (model->n_limits == MAX_LIMITS)
        return ES_FAIL_CELL(ctx, row, ES_NONE, "a model may have %d limits; remove some",
                            MAX_LIMITS);
    return add_limit(loader, limit);
}

/* The cell gives the limit's parameter its value, so that every way of changing a parameter works
 * on a capacity. A cell that names the parameter builds on it instead. */
static es_status read_capacity(es_loader *loader, const es_row *row, size_t index)
{
    const char *name = loader->limits[index].column;
    es_limit_rule *rule = &loader->definitions->limits[index];
    const size_t column = es_column(row->header, "capacity");
    const es_formula *formula = NULL;
    ES_TRY(es_cell_formula(loader->ctx, row, column, &formula));
    if (formula == NULL && *es_cell(row, column) != '\0')
        return ES_FAIL_CELL(loader->ctx, row, column, "the capacity is missing; give it, or never");
    if (formula == NULL)
        return ES_OK;
    if (es_expr_mentions(formula->expr, name)) {
        rule->capacity = formula;
        return ES_OK;
    }
    rule->given = formula;
    return es_add_cell_value(loader, name, row, formula);
}

static es_status read_row(es_loader *loader, const es_row *row)
{
    static const char *const words[] = {
        [ES_UNCONSTRAINED] = "no", [ES_CONSTRAINED] = "yes", [ES_BY_CONSTRAINT] = "constraint"};
    const size_t output = es_column(row->header, "output");
    size_t index;
    ES_TRY(need_limit(loader, row, &index));
    es_limit *limit = &loader->limits[index];
    es_limit_rule *rule = &loader->definitions->limits[index];
    size_t word = rule->place == NULL ? ES_CONSTRAINED : limit->constrained;
    ES_TRY(es_field_choice(loader->ctx, row, "constrained", words,
                           index < ES_STANDARD_LIMITS ? ES_COUNT(words) : ES_BY_CONSTRAINT, &word));
    limit->constrained = (es_constrained)word;
    es_field_text(row, "title", &limit->title);
    es_field_text(row, "output", &limit->output_name);
    if (*es_cell(row, output) != '\0' || rule->place == NULL)
        ES_ASSIGN(rule->place, es_copy(loader->ctx, es_cell_place(row, output).text));
    loader->model->lists_limits = true;
    return read_capacity(loader, row, index);
}

es_status es_load_limits(es_loader *loader, size_t layer)
{
    es_table table;
    for (size_t l = loader->model->n_limits; l < ES_STANDARD_LIMITS; l++) {
        es_limit limit = es_standard_limits[l];
        limit.output_name = es_role_holder(loader, limit.output_name);
        ES_TRY(add_limit(loader, limit));
    }
    if (es_is_value_table(loader, "limits.csv"))
        return ES_OK;
    ES_TRY(
        es_layer_table(loader, layer, "limits.csv", "!name,output,capacity,constrained", &table));
    ES_TRY(es_check_names(loader->ctx, &table));
    for (size_t r = 0; r < table.n_rows; r++)
        ES_TRY(read_row(loader, &table.rows[r]));
    return ES_OK;
}

es_status es_check_capacities(es_loader *loader)
{
    const es_definitions *d = loader->definitions;
    for (size_t l = 0; l < loader->model->n_limits; l++) {
        const es_formula *given = d->limits[l].given;
        const char *name = loader->limits[l].column;
        d->limits[l].given = NULL;
        if (given == NULL)
            continue;
        const es_quantity *q = &d->quantities[es_find_symbol(d, name)->index];
        for (size_t r = 0, first = es_first_rule(q); r < first; r++)
            if (q->rules[r].value == given)
                return ES_FAIL(loader->ctx, "%s: %s also gives %s; write %s here, or remove that",
                               given->place, q->rules[first].value->place, name, name);
    }
    return ES_OK;
}

/* Strata that `by` does not give become an output of their own. */
static es_status find_output(es_loader *loader, es_limit *limit, es_limit_rule *rule)
{
    es_context *ctx = loader->ctx;
    es_model *model = loader->model;
    const es_strata *strata = &loader->definitions->strata;
    const char *name;
    ES_TRY(es_picked_parse(ctx, strata, limit->output_name, &name, &rule->stratum));
    rule->total = es_model_output(model, name);
    if (rule->total == ES_NONE)
        return ES_FAIL(ctx, "there is no output '%s'; 'epistage describe' lists them", name);
    es_output part = model->outputs[rule->total];
    ES_ASSIGN(part.name, es_picked_text(ctx, strata, part.name, &rule->stratum));
    limit->output_name = part.name;
    limit->output = es_model_output(model, part.name);
    rule->adds_output = limit->output == ES_NONE;
    if (rule->adds_output) {
        ES_ASSIGN(part.title, es_picked_text(ctx, strata, part.title, &rule->stratum));
        part.n_parts = part.n_strata = 0;
        part.is_series = false;
        limit->output = model->n_outputs;
        ES_PUSH(ctx, loader->outputs, model->n_outputs, part);
        model->outputs = loader->outputs;
    }
    loader->outputs[limit->output].shown = true;
    return ES_OK;
}

es_status es_find_limited_outputs(es_loader *loader)
{
    for (size_t l = 0; l < loader->model->n_limits; l++) {
        es_limit *limit = &loader->limits[l];
        es_limit_rule *rule = &loader->definitions->limits[l];
        if (rule->place == NULL)
            limit->output = es_model_output(loader->model, limit->output_name);
        else
            ES_TRY_AT(loader->ctx, find_output(loader, limit, rule), "%s", rule->place);
    }
    return ES_OK;
}
