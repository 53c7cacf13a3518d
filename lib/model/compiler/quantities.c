/* A parameter's value: its rules in order, then the stage in force, then the overrides. */
#include "model/compiler/lower.h"

#include <math.h>
#include <string.h>

static const char *quantity_name(const es_compiler *c, size_t quantity)
{
    const es_model *m = c->model;
    return quantity < m->n_parameters ? m->parameters[quantity].name
                                      : m->outputs[quantity - m->n_parameters].name;
}

static es_status open_quantity(es_compiler *c, size_t quantity)
{
    for (size_t i = 0; i < c->n_open; i++) {
        const char *circle = quantity_name(c, quantity);
        if (c->open[i] != quantity)
            continue;
        for (size_t j = c->n_open; j-- > i;)
            ES_ASSIGN(circle,
                      es_format(c->ctx, "%s -> %.900s", quantity_name(c, c->open[j]), circle));
        return ES_FAIL(c->ctx, "a circular definition: %s; break the circle", circle);
    }
    ES_TRY(es_check_nesting(c, c->n_open));
    c->open[c->n_open++] = quantity;
    return ES_OK;
}

/* Stages, outputs and constraints are written as words. */
static es_status lower_value(es_compiler *c, es_view *view, size_t parameter,
                             const es_formula *formula, es_array *array)
{
    static const char *const constraints[] = {"icu", "beds", "both"};
    const es_value_type type = c->definitions->quantities[parameter].type;
    const char *word = formula->text;
    size_t index = ES_NONE;
    double sum = NAN;
    if (type == ES_OUTPUT && es_sum_of_outputs(c->ctx, c->model, formula->expr, &sum) != ES_OK)
        return es_failed_at(c, formula->place);
    if (!isnan(sum) && (sum == floor(sum) || c->model->parameters[parameter].of_policy))
        return es_array_new(c, 0, es_constant(&c->graph, sum), array);
    if (type == ES_STAGE)
        index = es_model_stage(c->model, word);
    else if (type == ES_CONSTRAINT)
        index = es_find_name(constraints, ES_COUNT(constraints), word);
    if (index != ES_NONE)
        return es_array_new(c, 0, es_constant(&c->graph, (double)index), array);
    const bool none = type != ES_CONSTRAINT && es_equal(word, "none");
    const bool stray_stage = type == ES_STAGE && formula->expr->kind != ES_EXPR_CALL &&
                             es_find_symbol(c->definitions, word) == NULL;
    if (none || !(type == ES_OUTPUT || type == ES_CONSTRAINT || stray_stage))
        return es_lower_formula(c, view, formula, array);
    const char *list = "icu, beds, both";
    if (type == ES_STAGE)
        ES_ASSIGN(list, es_join(c->ctx, c->model->stages, c->model->n_stages, ", "));
    for (size_t o = 0; type == ES_OUTPUT && o < c->model->n_outputs; o++)
        if (c->model->outputs[o].is_series)
            ES_ASSIGN(list, es_format(c->ctx, "%.500s%s%s", o > 0 ? list : "", o > 0 ? ", " : "",
                                      c->model->outputs[o].name));
    es_set_error(c->ctx, "%s cannot be '%s'; use one of %s", quantity_name(c, parameter), word,
                 list);
    return es_failed_at(c, formula->place);
}

/* Within the stratum, the value takes over where the condition holds; or, with the condition
 * ES_UNKNOWN, where the value is not NaN. `array` is the caller's own to change. */
static es_status overlay(es_compiler *c, es_array *array, const es_stratum *stratum,
                         es_node condition, const es_array *value)
{
    const es_strata *strata = &c->definitions->strata;
    if (stratum->axes == 0 && condition == ES_ONE) {
        *array = *value;
        return es_array_widen(c, 0, array);
    }
    if (((stratum->axes | value->axes) & ~array->axes) != 0)
        ES_TRY(es_array_widen(c, stratum->axes | value->axes, array));
    const es_axes free_axes = array->axes & ~stratum->axes;
    for (size_t i = 0, size = es_strata_size(strata, free_axes); i < size; i++) {
        const es_stratum at = es_stratum_with(es_stratum_at(strata, free_axes, i), stratum);
        const es_node node = es_array_at(c, value, &at);
        es_node *cell = &array->cells[es_cell_of(strata, array->axes, &at)];
        *cell = condition == ES_UNKNOWN ? es_op2(&c->graph, ES_OP_OR_ELSE, node, *cell)
                                        : es_select(&c->graph, condition, node, *cell);
    }
    return ES_OK;
}

static es_node look_up(es_compiler *c, size_t index, es_node date)
{
    const es_timeline *series = &c->definitions->series[index];
    if (!es_is_constant(&c->graph, date) || date == ES_MISSING)
        return es_op_with_id(&c->graph, ES_OP_LOOKUP, (uint32_t)index, ES_PER_CASE,
                             (es_node[]){date, ES_ZERO, ES_ZERO});
    const double day = c->graph.nodes[date].value - series->first_day;
    return es_constant(&c->graph,
                       series->values[(size_t)fmin(fmax(day, 0), (double)series->count - 1)]);
}

static es_status within_dates(es_compiler *c, es_view *view, const es_rule *rule,
                              es_node *condition)
{
    es_graph *g = &c->graph;
    es_array bound;
    *condition = ES_ONE;
    if (rule->from != NULL) {
        ES_TRY(es_lower_over(c, view, rule->from, 0, NULL, &bound));
        *condition = es_op2(g, ES_OP_LESS_EQUAL, bound.cells[0], view->date);
    }
    if (rule->until != NULL) {
        ES_TRY(es_lower_over(c, view, rule->until, 0, NULL, &bound));
        *condition = es_op2(g, ES_OP_MUL, *condition,
                            es_op2(g, ES_OP_LESS_EQUAL, view->date, bound.cells[0]));
    }
    return ES_OK;
}

static es_status apply_rules(es_compiler *c, es_view *view, size_t parameter, es_array *array)
{
    const es_quantity *q = &c->definitions->quantities[parameter];
    for (size_t at = es_first_rule(q); at < q->n_rules; at++) {
        const es_rule *rule = &q->rules[at];
        es_node condition = ES_UNKNOWN;
        es_array value = {0};
        if (rule->value == NULL) {
            ES_TRY(es_array_new(c, 0, look_up(c, rule->series, view->date), &value));
        } else {
            ES_TRY(within_dates(c, view, rule, &condition));
            c->so_far = array;
            c->so_far_for = rule->value;
            ES_TRY(lower_value(c, view, parameter, rule->value, &value));
        }
        ES_TRY(overlay(c, array, &rule->stratum, condition, &value));
    }
    return ES_OK;
}

static es_status apply_stages(es_compiler *c, es_view *view, size_t parameter, es_array *array)
{
    const char *family = quantity_name(c, parameter);
    es_node stage = view->stage;
    /* A parameter with no history of its own follows the stages that history is given. */
    if (c->definitions->quantities[parameter].n_rules == 0)
        ES_TRY(es_lower_scalar(c, view, "current_stage", &stage));
    for (size_t s = 0; s < c->model->n_stages; s++) {
        const es_node now =
            es_op2(&c->graph, ES_OP_EQUAL, stage, es_constant(&c->graph, (double)s));
        const char *name;
        es_array value = {0};
        ES_ASSIGN(name, es_format(c->ctx, "%s_%s", family, c->model->stages[s]));
        if (now == ES_ZERO || es_find_symbol(c->definitions, name) == NULL)
            continue;
        ES_TRY(es_lower_name(c, view, name, &value));
        ES_TRY(overlay(c, array, &(es_stratum){0}, now, &value));
    }
    return ES_OK;
}

static es_status apply_override(es_compiler *c, es_view *view, const es_override *o,
                                es_array *array)
{
    es_graph *g = &c->graph;
    es_array value = {0};
    if (o->fixed != NULL) {
        c->so_far = array;
        c->so_far_for = o->what_if ? o->fixed : NULL;
        ES_TRY(lower_value(c, view, o->parameter, o->fixed, &value));
        return overlay(c, array, &o->stratum, ES_ONE, &value);
    }
    const uint32_t slot = ES_SLOT_INPUTS + (uint32_t)o->input;
    ES_TRY(es_array_new(c, 0, es_register(g, slot, ES_PER_CASE), &value));
    ES_TRY(overlay(c, array, &o->stratum, o->never_empty ? ES_ONE : ES_UNKNOWN, &value));
    for (size_t i = 0; i < o->n_choices; i++) {
        const es_node chosen = es_op2(g, ES_OP_EQUAL, es_register(g, slot + 1, ES_PER_CASE),
                                      es_constant(g, (double)i + 1));
        ES_TRY(lower_value(c, view, o->parameter, o->choices[i], &value));
        ES_TRY(overlay(c, array, &o->stratum, chosen, &value));
    }
    return ES_OK;
}

static es_status check_given(es_compiler *c, size_t parameter, const es_array *array)
{
    const es_strata *strata = &c->definitions->strata;
    for (size_t i = 0, size = es_array_size(c, array); i < size; i++) {
        if (array->cells[i] != ES_MISSING)
            continue;
        const es_stratum at = es_stratum_at(strata, array->axes, i);
        const char *name;
        ES_ASSIGN(name, es_picked_text(c->ctx, strata, quantity_name(c, parameter), &at));
        return ES_FAIL(
            c->ctx, "%s has no value or is not a number; give it one in the model, or with --set",
            name);
    }
    return ES_OK;
}

static es_status work_out(es_compiler *c, es_view *view, size_t parameter, es_array *array)
{
    const es_compile_request *source = c->source;
    bool replaced = false;
    for (size_t i = 0; i < source->n_overrides; i++) {
        const es_override *o = &source->overrides[i];
        replaced |= o->parameter == parameter && o->stratum.axes == 0 && !o->what_if &&
                    (o->fixed || o->never_empty);
    }
    const bool free_in_history = es_equal(quantity_name(c, parameter), "cost");
    ES_TRY(es_array_new(c, 0, free_in_history ? ES_ZERO : ES_MISSING, array));
    if (!replaced)
        ES_TRY(apply_rules(c, view, parameter, array));
    if (!replaced && c->definitions->quantities[parameter].by_stage)
        ES_TRY(apply_stages(c, view, parameter, array));
    /* An override of some strata wins over one of all, and a what-if's over any other. */
    for (int rank = 0; rank < 2 * (ES_AXES + 1); rank++)
        for (size_t i = 0; i < source->n_overrides; i++) {
            const es_override *o = &source->overrides[i];
            if (o->parameter == parameter &&
                __builtin_popcount(o->stratum.axes) + o->what_if * (ES_AXES + 1) == rank)
                ES_TRY(apply_override(c, view, o, array));
        }
    return check_given(c, parameter, array);
}

static es_status lower_quantity(es_compiler *c, es_view *view, size_t quantity, es_array *array)
{
    const size_t n_parameters = c->model->n_parameters;
    if (view->known[quantity].cells == NULL) {
        const es_array *so_far = c->so_far;
        const es_formula *so_far_for = c->so_far_for;
        ES_TRY(open_quantity(c, quantity));
        if (quantity < n_parameters)
            ES_TRY(work_out(c, view, quantity, array));
        else
            ES_TRY(es_lower_formula(
                c, view, c->definitions->measures[quantity - n_parameters].value, array));
        c->n_open--;
        c->so_far = so_far;
        c->so_far_for = so_far_for;
        view->known[quantity] = *array;
    }
    *array = view->known[quantity];
    return ES_OK;
}

es_status es_lower_parameter(es_compiler *c, es_view *view, size_t parameter, es_array *array)
{
    return lower_quantity(c, view, parameter, array);
}

es_status es_lower_output(es_compiler *c, es_view *view, size_t output, es_array *array)
{
    return lower_quantity(c, view, c->model->n_parameters + output, array);
}

/* The parameter implied_<column>, if the name is <column>_<stage>; or else ES_NONE. */
static es_status find_implied(es_compiler *c, const char *name, size_t stage, size_t *implied)
{
    const char *ending = c->model->stages[stage];
    const int length = (int)strlen(name) - (int)strlen(ending) - 1;
    *implied = ES_NONE;
    if (length <= 0 || name[length] != '_' || !es_equal(name + length + 1, ending))
        return ES_OK;
    ES_ASSIGN(name, es_format(c->ctx, "implied_%.*s", length, name));
    *implied = es_find_kind(c->definitions, name, ES_IS_PARAMETER);
    return ES_OK;
}

/* A stage leaves its value to the model with a negative number. That is nothing to reckon with, so
 * an expression reads in its place what the model implies for that stage. */
es_status es_imply_stage_value(es_compiler *c, es_view *view, const char *name, es_array *array)
{
    es_graph *g = &c->graph;
    for (size_t s = 0; s < c->model->n_stages; s++) {
        es_view fields = *view, *in_stage;
        es_array value;
        size_t implied;
        ES_TRY(find_implied(c, name, s, &implied));
        if (implied == ES_NONE ||
            (array->axes == 0 && es_op2(g, ES_OP_LESS, array->cells[0], ES_ZERO) == ES_ZERO))
            continue;
        fields.stage = es_constant(g, (double)s);
        ES_TRY(es_new_view(c, fields, &in_stage));
        ES_TRY(es_lower_parameter(c, in_stage, implied, &value));
        ES_TRY(es_array_widen(c, value.axes, array));
        ES_TRY(es_array_widen(c, array->axes, &value));
        for (size_t i = 0, size = es_array_size(c, array); i < size; i++)
            array->cells[i] = es_select(g, es_op2(g, ES_OP_LESS, array->cells[i], ES_ZERO),
                                        value.cells[i], array->cells[i]);
    }
    return ES_OK;
}
