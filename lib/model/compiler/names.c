/* What a name in an expression stands for, at the moment of a view. */
#include "model/compiler/lower.h"

#include <math.h>
#include <string.h>

#define MAX_DATED_VIEWS 2000

es_status es_new_view(es_compiler *c, es_view fields, es_view **view)
{
    ES_NEW(c->ctx, fields.known, c->model->n_parameters + c->model->n_totals);
    ES_NEW(c->ctx, *view, 1);
    **view = fields;
    return ES_OK;
}

es_status es_dated_view(es_compiler *c, es_node date, es_view **view)
{
    for (*view = c->dated_views; *view != NULL; *view = (*view)->next)
        if ((*view)->date == date)
            return ES_OK;
    if (++c->n_dated_views > MAX_DATED_VIEWS)
        return ES_FAIL(c->ctx, "on(), lag() and before() may look at %d different days; use fewer",
                       MAX_DATED_VIEWS);
    const es_node history = es_constant(&c->graph, -1);
    ES_TRY(es_new_view(c, (es_view){.date = date, .stage = history, .next = c->dated_views}, view));
    c->dated_views = *view;
    return ES_OK;
}

/* Day 0, 1970-01-01, was a Thursday. */
static es_node weekday(es_graph *g, es_node date)
{
    const es_node seven = es_constant(g, ES_WEEK);
    const es_node shifted = es_op2(g, ES_OP_ADD, date, es_constant(g, 3));
    const es_node weeks = es_op1(g, ES_OP_FLOOR, es_op2(g, ES_OP_DIV, shifted, seven));
    return es_op2(g, ES_OP_ADD, es_op2(g, ES_OP_SUB, shifted, es_op2(g, ES_OP_MUL, weeks, seven)),
                  ES_ONE);
}

/* Leaves *node as it is if the name is no word of the language. */
static es_status lower_word(es_compiler *c, es_view *view, const char *name, es_node *node)
{
    es_graph *g = &c->graph;
    es_node other;
    if (es_equal(name, "never")) {
        *node = es_constant(g, INFINITY);
    } else if (es_equal(name, "none")) {
        *node = es_constant(g, -1);
    } else if (es_equal(name, "date")) {
        *node = view->date;
    } else if (es_equal(name, "weekday")) {
        *node = weekday(g, view->date);
    } else if (es_equal(name, "weekend")) {
        *node = es_op2(g, ES_OP_LESS, es_constant(g, 5), weekday(g, view->date));
    } else if (es_equal(name, "in_history")) {
        *node = es_op2(g, ES_OP_LESS, view->stage, ES_ZERO);
    } else if (es_equal(name, "dt")) {
        ES_TRY(es_lower_scalar(c, view, "steps_per_day", &other));
        *node = es_op2(g, ES_OP_DIV, ES_ONE, other);
    } else if (es_equal(name, "day")) {
        ES_TRY(es_lower_scalar(c, view, "start_date", &other));
        *node = es_op2(g, ES_OP_SUB, view->date, other);
    } else if (es_equal(name, "current_stage")) {
        ES_TRY(es_lower_scalar(c, view, "history_stage", &other));
        *node = es_select(g, es_op2(g, ES_OP_LESS, view->stage, ES_ZERO), other, view->stage);
    }
    return ES_OK;
}

static es_status slice(es_compiler *c, const char *name, const es_node *all, size_t first,
                       es_axes axes, es_array *array)
{
    if (all == NULL || all[first] == ES_UNKNOWN)
        return ES_FAIL(c->ctx,
                       "%s is not known here: rates cannot use flows, and initial values, on() and "
                       "lag() can use only parameters",
                       name);
    ES_TRY(es_array_new(c, axes, ES_ZERO, array));
    memcpy(array->cells, all + first, es_array_size(c, array) * sizeof *all);
    return ES_OK;
}

static es_status positions(es_compiler *c, size_t axis, es_array *array)
{
    ES_TRY(es_array_new(c, 1U << axis, ES_ZERO, array));
    for (size_t i = 0, size = es_array_size(c, array); i < size; i++)
        array->cells[i] = es_constant(&c->graph, (double)i);
    return ES_OK;
}

static const char *nearest_name(const es_compiler *c, const char *name)
{
    const es_index *names = &c->definitions->names;
    for (size_t i = 0; i < names->count; i++)
        if (es_is_near(es_index_key(names, i), name))
            return es_index_key(names, i);
    return NULL;
}

static es_status unknown_name(es_compiler *c, const char *name)
{
    const char *near = nearest_name(c, name);
    if (near != NULL)
        return ES_FAIL(c->ctx, "'%s' is not a number or a known name; did you mean %s?", name,
                       near);
    return ES_FAIL(
        c->ctx, "'%s' is not a number or a known name; correct it, or define it in parameters.csv",
        name);
}

es_status es_lower_name(es_compiler *c, es_view *view, const char *name, es_array *array)
{
    const es_definitions *d = c->definitions;
    const es_symbol *symbol = es_find_symbol(d, name);
    if (symbol == NULL) {
        const size_t output = es_model_output(c->model, name);
        es_node word = ES_UNKNOWN;
        ES_TRY(lower_word(c, view, name, &word));
        /* No reserved word, since models have long used it for a share. Their own name wins. */
        if (es_equal(name, "pi") && output == ES_NONE)
            word = es_constant(&c->graph, M_PI);
        if (word != ES_UNKNOWN)
            return es_array_new(c, 0, word, array);
        if (output == ES_NONE && es_find_column(c->model, name) != ES_NONE)
            return es_lower_parameter(c, view, es_find_column(c->model, name), array);
        if (output >= c->model->n_totals)
            return unknown_name(c, name);
        ES_TRY(es_lower_output(c, view, output, array));
        return es_array_reduce(c, ES_OP_ADD, 0, array);
    }
    const size_t i = symbol->index;
    switch (symbol->kind) {
    case ES_IS_STOCK:
        return slice(c, name, view->state, d->stocks[i].first, d->stocks[i].axes, array);
    case ES_IS_FLOW:
        return slice(c, name, view->links, d->flows[i].first, d->flows[i].axes, array);
    case ES_IS_STAGE:
        return es_array_new(c, 0, es_constant(&c->graph, (double)i), array);
    case ES_IS_AXIS:
        return positions(c, i, array);
    case ES_IS_PARAMETER:
        break;
    }
    return es_lower_parameter(c, view, i, array);
}

es_status es_lower_scalar(es_compiler *c, es_view *view, const char *name, es_node *node)
{
    es_array array;
    ES_TRY(es_lower_name(c, view, name, &array));
    if (array.axes != 0)
        return ES_FAIL(c->ctx, "%s differs by %s; make it one number", name,
                       es_first_axis_name(&c->definitions->strata, array.axes));
    *node = array.cells[0];
    return ES_OK;
}
