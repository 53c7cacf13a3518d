#include "model/compiler/lower.h"

static es_status pick(es_compiler *c, const es_stratum *part, es_array *array)
{
    const es_strata *strata = &c->definitions->strata;
    const es_array whole = *array;
    ES_TRY(es_array_new(c, whole.axes & ~part->axes, ES_ZERO, array));
    for (size_t i = 0, size = es_array_size(c, array); i < size; i++) {
        const es_stratum at = es_stratum_with(es_stratum_at(strata, array->axes, i), part);
        array->cells[i] = es_array_at(c, &whole, &at);
    }
    return ES_OK;
}

static es_status lower_inherited(es_compiler *c, es_view *view, es_array *array)
{
    if (c->formula != NULL && c->formula == c->so_far_for) {
        *array = *c->so_far;
        return es_array_widen(c, 0, array);
    }
    if (c->formula == NULL || c->formula->inherited == NULL)
        return ES_FAIL(c->ctx, "there is nothing to inherit here; write the whole value");
    return es_lower_formula(c, view, c->formula->inherited, array);
}

/* An output's name stands for its total, so the strata are picked before they are summed. */
static es_status lower_pick(es_compiler *c, es_view *view, const es_expr *expr, es_array *array)
{
    const es_strata *strata = &c->definitions->strata;
    const es_expr *whole = expr->args[0];
    const bool named = whole->kind == ES_EXPR_NAME && !es_find_symbol(c->definitions, whole->text);
    const size_t output = named ? es_model_output(c->model, whole->text) : ES_NONE;
    const bool of_output = output < c->model->n_totals;
    es_stratum part;
    ES_TRY(of_output ? es_lower_output(c, view, output, array) : es_lower(c, view, whole, array));
    ES_TRY(es_stratum_parse(c->ctx, strata, expr->text, &part));
    if (of_output && (part.axes & ~array->axes) != 0)
        return ES_FAIL(c->ctx, "%s does not differ by %s; pick from its compartments or flows",
                       whole->text, es_first_axis_name(strata, part.axes & ~array->axes));
    ES_TRY(pick(c, &part, array));
    return of_output ? es_array_reduce(c, ES_OP_ADD, 0, array) : ES_OK;
}

static es_status lower_kind(es_compiler *c, es_view *view, const es_expr *expr, es_array *array)
{
    switch (expr->kind) {
    case ES_EXPR_NUMBER:
        return es_array_new(c, 0, es_constant(&c->graph, expr->number), array);
    case ES_EXPR_NAME:
        if (es_equal(expr->text, "inherited"))
            return lower_inherited(c, view, array);
        ES_TRY(es_lower_name(c, view, expr->text, array));
        return es_imply_stage_value(c, view, expr->text, array);
    case ES_EXPR_PICK:
        return lower_pick(c, view, expr, array);
    case ES_EXPR_CALL:
        return es_lower_call(c, view, expr, array);
    case ES_EXPR_LEVEL:
        break;
    }
    return ES_FAIL(c->ctx, "a level is compared with its dimension, as in age == '%s'", expr->text);
}

es_status es_check_nesting(const es_compiler *c, size_t depth)
{
    if (depth >= ES_MAX_NESTING)
        return ES_FAIL(c->ctx, "definitions nest more than %d deep; shorten the chain",
                       ES_MAX_NESTING);
    return ES_OK;
}

es_status es_lower(es_compiler *c, es_view *view, const es_expr *expr, es_array *array)
{
    ES_TRY(es_check_nesting(c, c->depth));
    c->depth++;
    ES_TRY(lower_kind(c, view, expr, array));
    c->depth--;
    return c->graph.status;
}

es_status es_failed_at(es_compiler *c, const char *place)
{
    if (!c->located)
        es_locate_error(c->ctx, "%s", place);
    c->located = true;
    return ES_FAILED;
}

es_status es_lower_formula(es_compiler *c, es_view *view, const es_formula *formula,
                           es_array *array)
{
    const es_formula *outer = c->formula;
    c->formula = formula;
    if (es_lower(c, view, formula->expr, array) != ES_OK)
        return es_failed_at(c, formula->place);
    c->formula = outer;
    return ES_OK;
}

es_status es_lower_over(es_compiler *c, es_view *view, const es_formula *formula, es_axes axes,
                        const es_stratum *fixed, es_array *array)
{
    ES_TRY(es_lower_formula(c, view, formula, array));
    if (fixed != NULL)
        ES_TRY(pick(c, fixed, array));
    if ((array->axes & ~axes) != 0)
        return ES_FAIL(c->ctx, "%s: the value differs by %s, and should not here; sum over it",
                       formula->place,
                       es_first_axis_name(&c->definitions->strata, array->axes & ~axes));
    return es_array_widen(c, axes, array);
}

es_status es_require(es_compiler *c, es_node value, double low, double high, es_check check)
{
    es_graph *g = &c->graph;
    const es_node args[] = {value, es_constant(g, low), es_constant(g, high)};
    const size_t before = c->checked.count;
    size_t number;
    if (es_is_constant(g, value) && g->nodes[value].value >= low && g->nodes[value].value <= high)
        return ES_OK;
    ES_TRY(es_index_add(c->ctx, &c->checked, args, sizeof args, &number));
    if (number == before) {
        /* Fault 0 means none, so messages are numbered from 1. */
        ES_RESERVE(c->kept, c->checks, number + 2);
        ES_ASSIGN(check.subject, es_copy(c->kept, check.subject));
        c->checks[number + 1] = check;
        ES_RESERVE(c->ctx, c->check_nodes, number + 1);
        c->check_nodes[number] =
            es_op_with_id(g, ES_OP_CHECK, (uint32_t)number + 1, ES_PER_CASE, args);
    }
    ES_PUSH(c->ctx, c->wanted_checks->items, c->wanted_checks->count, c->check_nodes[number]);
    return ES_OK;
}
