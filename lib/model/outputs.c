/* outputs.csv: what a path reports each day. */
#include "model/loader.h"

#include <string.h>

#define MAX_OUTPUTS 5000

static const char *const stream_columns[] = {"policy", "scenario",     "stage",        "cost",
                                             "model",  "icu_capacity", "bed_capacity", "days_left"};

static es_status new_total(es_loader *loader, const es_row *row, const char *name)
{
    es_model *model = loader->model;
    if (es_find_name(stream_columns, ES_COUNT(stream_columns), name) != ES_NONE)
        return ES_FAIL_CELL(loader->ctx, row, ES_NONE,
                            "the daily rows already have a column '%s'; choose another name", name);
    if (model->n_outputs == MAX_OUTPUTS)
        return ES_FAIL_CELL(loader->ctx, row, ES_NONE, "a model may have %d outputs; remove some",
                            MAX_OUTPUTS);
    ES_PUSH(loader->ctx, loader->definitions->measures, model->n_totals, (es_measure){0});
    ES_PUSH(loader->ctx, loader->outputs, model->n_outputs,
            (es_output){.name = name, .title = name, .unit = "", .shown = true, .is_series = true});
    model->outputs = loader->outputs;
    return ES_OK;
}

static es_status need_output(es_loader *loader, const es_row *row, const char *name, size_t *index)
{
    *index = es_model_output(loader->model, name);
    if (*index == ES_NONE) {
        *index = loader->model->n_totals;
        ES_TRY(new_total(loader, row, name));
    }
    es_field_text(row, "title", &loader->outputs[*index].title);
    es_field_text(row, "unit", &loader->outputs[*index].unit);
    return ES_OK;
}

es_status es_add_output(es_loader *loader, const es_row *row, const char *name, const char *value)
{
    size_t index;
    ES_TRY(need_output(loader, row, name, &index));
    loader->outputs[index].shown = false;
    loader->outputs[index].outcome = ES_OUTCOME_NONE;
    return es_formula_parse(loader->ctx, value, es_cell_place(row, ES_NONE).text,
                            &loader->definitions->measures[index].value);
}

static es_status read_row(es_loader *loader, const es_row *row)
{
    static const char *const answers[] = {"no", "yes"};
    static const char *const outcomes[] = {"default", "none", "sum", "peak", "last"};
    es_context *ctx = loader->ctx;
    size_t index;
    ES_TRY(need_output(loader, row, es_field(row, "name"), &index));
    es_output *output = &loader->outputs[index];
    es_measure *measure = &loader->definitions->measures[index];
    ES_TRY(es_field_formula(ctx, row, "value", &measure->value));
    if (measure->value == NULL)
        return ES_FAIL_CELL(ctx, row, ES_NONE, "the value is missing; fill it in");
    size_t shown = output->shown, outcome = output->outcome;
    ES_TRY(es_field_axes(loader, row, "by", &measure->by));
    ES_TRY(es_field_choice(ctx, row, "shown", answers, ES_COUNT(answers), &shown));
    ES_TRY(es_field_choice(ctx, row, "outcome", outcomes, ES_COUNT(outcomes), &outcome));
    output->shown = shown != 0;
    output->outcome = (es_outcome)outcome;
    return ES_OK;
}

es_status es_load_outputs(es_loader *loader)
{
    ES_TRY(
        es_load_rows(loader, "outputs.csv", "!name,value,by,shown,outcome,title,unit", read_row));
    if (loader->model->n_outputs == 0)
        return ES_FAIL(loader->ctx, "%s has no outputs; add outputs.csv", loader->model->name);
    return ES_OK;
}

typedef struct {
    const es_model *model;
    bool *visited; /* parameters, then outputs */
    int depth;
} flow_search;

static bool uses_flow(flow_search *search, const es_expr *expr);

static bool formula_uses_flow(flow_search *search, const es_formula *formula)
{
    for (; formula != NULL; formula = formula->inherited)
        if (uses_flow(search, formula->expr))
            return true;
    return false;
}

static bool name_uses_flow(flow_search *search, const char *name)
{
    const es_definitions *d = search->model->definitions;
    const es_symbol *symbol = es_find_symbol(d, name);
    const size_t output = es_model_output(search->model, name);
    if (symbol != NULL ? symbol->kind != ES_IS_PARAMETER : output >= search->model->n_totals)
        return symbol != NULL && symbol->kind == ES_IS_FLOW;
    bool *visited = &search->visited[symbol ? symbol->index : search->model->n_parameters + output];
    if (*visited)
        return false;
    *visited = true;
    if (symbol == NULL)
        return formula_uses_flow(search, d->measures[output].value);
    const es_quantity *q = &d->quantities[symbol->index];
    for (size_t r = 0; r < q->n_rules; r++)
        if (formula_uses_flow(search, q->rules[r].value))
            return true;
    return false;
}

/* The compiler refuses what nests deeper than this looks. */
static bool uses_flow(flow_search *search, const es_expr *expr)
{
    if (search->depth > ES_MAX_NESTING)
        return false;
    search->depth++;
    bool found = expr->kind == ES_EXPR_NAME && name_uses_flow(search, expr->text);
    for (size_t i = 0; !found && i < expr->n_args; i++)
        found = uses_flow(search, expr->args[i]);
    search->depth--;
    return found;
}

/* Whether the expression is a plain sum of other outputs, which are then listed. */
static bool list_parts(const es_model *model, const es_expr *expr, size_t self, size_t *parts,
                       size_t *count)
{
    if (expr->kind == ES_EXPR_CALL && es_equal(expr->text, "+"))
        return list_parts(model, expr->args[0], self, parts, count) &&
               list_parts(model, expr->args[1], self, parts, count);
    const size_t part = expr->kind == ES_EXPR_NAME ? es_model_output(model, expr->text) : ES_NONE;
    if (part >= model->n_totals || part == self || *count == model->n_totals)
        return false;
    parts[(*count)++] = part;
    return true;
}

static es_status add_strata(es_loader *loader, size_t total)
{
    es_model *model = loader->model;
    es_definitions *d = loader->definitions;
    es_measure *measure = &d->measures[total];
    const size_t count = measure->by == 0 ? 0 : es_strata_size(&d->strata, measure->by);
    if (model->n_outputs + count > MAX_OUTPUTS)
        return ES_FAIL(loader->ctx, "%s: a model may have %d outputs; split by fewer dimensions",
                       measure->value->place, MAX_OUTPUTS);
    size_t *strata;
    ES_NEW(loader->ctx, strata, count);
    for (size_t cell = 0; cell < count; cell++) {
        const es_stratum stratum = es_stratum_at(&d->strata, measure->by, cell);
        es_output output = loader->outputs[total];
        ES_ASSIGN(output.name, es_picked_text(loader->ctx, &d->strata, output.name, &stratum));
        ES_ASSIGN(output.title, es_picked_text(loader->ctx, &d->strata, output.title, &stratum));
        output.shown = false;
        output.n_parts = 0;
        output.is_series = measure->strata_are_series;
        strata[cell] = model->n_outputs;
        ES_PUSH(loader->ctx, loader->outputs, model->n_outputs, output);
        model->outputs = loader->outputs;
    }
    loader->outputs[total].strata = strata;
    loader->outputs[total].n_strata = count;
    return ES_OK;
}

es_status es_classify_outputs(es_loader *loader)
{
    const es_model *model = loader->model;
    const size_t n_names = model->n_parameters + model->n_totals;
    flow_search search = {.model = model};
    ES_NEW(loader->ctx, search.visited, n_names);
    for (size_t o = 0; o < model->n_totals; o++) {
        const es_formula *value = loader->definitions->measures[o].value;
        es_output *output = &loader->outputs[o];
        size_t parts[MAX_OUTPUTS], count = 0;
        memset(search.visited, 0, n_names * sizeof *search.visited);
        output->is_flow = formula_uses_flow(&search, value);
        if (output->outcome == ES_OUTCOME_DEFAULT)
            output->outcome = output->is_flow ? ES_OUTCOME_SUM : ES_OUTCOME_PEAK;
        if (list_parts(model, value->expr, o, parts, &count) && count > 1) {
            ES_COPY(loader->ctx, output->parts, parts, count);
            output->n_parts = count;
        }
        ES_TRY(add_strata(loader, o));
    }
    return ES_OK;
}
