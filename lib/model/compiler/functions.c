/* The operators and functions of the expression language. */
#include "model/compiler/lower.h"

#include "kernel/scalar.h"

#include <math.h>

#define FAULT_DEPTH 6 /* operations; a deeper search would slow every compilation */
#define MOST_GAP 200  /* mean days between a curve's points, lest its table dwarf its text */

typedef struct function function;
typedef es_status lowering(es_compiler *c, es_view *view, const function *f, const es_expr *call,
                           es_array *array);

struct function {
    const char *name;
    size_t least, most; /* arguments */
    lowering *lower;
    es_op op;
    es_node (*cell)(es_graph *g, es_op op, const es_node *x);
};

static es_node unary(es_graph *g, es_op op, const es_node *x)
{
    return es_op1(g, op, x[0]);
}

static es_node binary(es_graph *g, es_op op, const es_node *x)
{
    return es_op2(g, op, x[0], x[1]);
}

static es_node reversed(es_graph *g, es_op op, const es_node *x)
{
    return es_op2(g, op, x[1], x[0]);
}

static es_node from_zero(es_graph *g, es_op op, const es_node *x)
{
    return es_op2(g, op, ES_ZERO, x[0]);
}

static es_node negated(es_graph *g, es_op op, const es_node *x)
{
    return es_select(g, binary(g, op, x), ES_ZERO, ES_ONE);
}

static es_node choose(es_graph *g, es_op op, const es_node *x)
{
    (void)op;
    return es_select(g, x[0], x[1], x[2]);
}

static es_node logical(es_graph *g, es_op op, const es_node *x)
{
    const es_node second = es_select(g, x[1], ES_ONE, ES_ZERO);
    return op == ES_OP_MIN ? es_select(g, x[0], second, ES_ZERO)
                           : es_select(g, x[0], ES_ONE, second);
}

static es_node clamped(es_graph *g, es_op op, const es_node *x)
{
    return es_op2(g, op, es_op2(g, ES_OP_MAX, x[0], x[1]), x[2]);
}

static const function add = {.op = ES_OP_ADD, .cell = binary};
static const function equal = {.op = ES_OP_EQUAL, .cell = binary};
static const function pick = {.cell = choose};

/* Whether a division, root, logarithm or power nearby can fail on some day. */
static bool may_fail(const es_graph *g, es_node node, int depth)
{
    const es_node_data *n = &g->nodes[node];
    if (depth == 0 || n->kind != ES_OPERATION || n->phase < ES_MORNING)
        return false;
    if (n->op == ES_OP_LOG || n->op == ES_OP_SQRT || n->op == ES_OP_POW ||
        (n->op == ES_OP_DIV && g->nodes[n->args[1]].phase >= ES_MORNING))
        return true;
    return may_fail(g, n->args[0], depth - 1) || may_fail(g, n->args[1], depth - 1) ||
           may_fail(g, n->args[2], depth - 1);
}

/* The graph takes 0 times anything for 0, which would hide what is not a number. A matrix product
 * keeps that shortcut, as its other terms show the fault. */
static bool hides_fault(const es_graph *g, const es_array *args, const es_node *x, es_axes axes)
{
    const size_t other = x[0] == ES_ZERO;
    return x[1 - other] == ES_ZERO && args[other].axes == axes &&
           may_fail(g, x[other], FAULT_DEPTH);
}

static size_t symbol_of(const es_compiler *c, const es_expr *expr, es_symbol_kind kind)
{
    return expr->kind == ES_EXPR_NAME ? es_find_kind(c->definitions, expr->text, kind) : ES_NONE;
}

static es_status axis_of(es_compiler *c, const es_expr *expr, size_t *axis)
{
    *axis = symbol_of(c, expr, ES_IS_AXIS);
    if (*axis == ES_NONE)
        return ES_FAIL(c->ctx, "'%s' is not a dimension; see strata.csv", expr->text);
    return ES_OK;
}

/* A level beside its dimension stands for its position, as the dimension's name does. */
static es_status lower_arg(es_compiler *c, es_view *view, const es_expr *call, size_t i,
                           es_array *array)
{
    const es_expr *arg = call->args[i];
    es_stratum stratum = {0};
    size_t axis;
    if (arg->kind != ES_EXPR_LEVEL || call->n_args != 2)
        return es_lower(c, view, arg, array);
    ES_TRY(axis_of(c, call->args[1 - i], &axis));
    ES_TRY(es_stratum_set(c->ctx, &c->definitions->strata, axis, arg->text, &stratum));
    return es_array_new(c, 0, es_constant(&c->graph, stratum.level[axis]), array);
}

static es_status combine(es_compiler *c, const function *f, const es_array *args, size_t count,
                         es_array *array)
{
    es_axes axes = 0;
    for (size_t a = 0; a < count; a++)
        axes |= args[a].axes;
    ES_TRY(es_array_new(c, axes, ES_ZERO, array));
    for (size_t i = 0, size = es_array_size(c, array); i < size; i++) {
        const es_stratum at = es_stratum_at(&c->definitions->strata, axes, i);
        es_node x[3] = {0};
        for (size_t a = 0; a < count; a++)
            x[a] = es_array_at(c, &args[a], &at);
        array->cells[i] = f->op == ES_OP_MUL && hides_fault(&c->graph, args, x, axes)
                              ? es_op_with_id(&c->graph, f->op, 0, ES_FIXED, x)
                              : f->cell(&c->graph, f->op, x);
    }
    return ES_OK;
}

/* Arguments past the least number fold in from the left, as in min(a, b, c). */
static es_status cellwise(es_compiler *c, es_view *view, const function *f, const es_expr *call,
                          es_array *array)
{
    es_array args[3];
    for (size_t a = 0; a < f->least; a++)
        ES_TRY(lower_arg(c, view, call, a, &args[a]));
    ES_TRY(combine(c, f, args, f->least, array));
    for (size_t a = f->least; a < call->n_args; a++) {
        args[0] = *array;
        ES_TRY(lower_arg(c, view, call, a, &args[1]));
        ES_TRY(combine(c, f, args, 2, array));
    }
    return ES_OK;
}

static es_status lower_with_axes(es_compiler *c, es_view *view, const es_expr *call, es_axes *axes,
                                 es_array *array)
{
    *axes = 0;
    for (size_t a = 1; a < call->n_args; a++) {
        size_t axis;
        ES_TRY(axis_of(c, call->args[a], &axis));
        *axes |= 1U << axis;
    }
    ES_TRY(es_lower(c, view, call->args[0], array));
    if ((*axes & ~array->axes) != 0)
        return ES_FAIL(c->ctx, "the value in %s() does not differ by %s; leave that out",
                       call->text,
                       es_first_axis_name(&c->definitions->strata, *axes & ~array->axes));
    return ES_OK;
}

static es_status over(es_compiler *c, es_view *view, const function *f, const es_expr *call,
                      es_array *array)
{
    es_axes axes;
    ES_TRY(lower_with_axes(c, view, call, &axes, array));
    return es_array_reduce(c, f->op, axes == 0 ? 0 : ~axes, array);
}

static es_status keeping(es_compiler *c, es_view *view, const function *f, const es_expr *call,
                         es_array *array)
{
    es_axes axes;
    ES_TRY(lower_with_axes(c, view, call, &axes, array));
    return es_array_reduce(c, f->op, axes, array);
}

/* Twins are in the same order as their dimensions, so the cells stay where they are. */
static es_status of_contact(es_compiler *c, es_view *view, const function *f, const es_expr *call,
                            es_array *array)
{
    ES_TRY(es_lower(c, view, call->args[0], array));
    if ((array->axes >> ES_MAX_DIMENSIONS) != 0)
        return ES_FAIL(c->ctx, "the value in %s() is already by contact; sum over that first",
                       f->name);
    array->axes <<= ES_MAX_DIMENSIONS;
    return ES_OK;
}

static es_status on_date(es_compiler *c, es_view *view, const function *f, const es_expr *call,
                         es_array *array)
{
    es_array when;
    es_view *then;
    ES_TRY(es_lower(c, view, call->args[1], &when));
    if (when.axes != 0)
        return ES_FAIL(c->ctx, "the day in %s() must be the same in all strata", f->name);
    const es_node date =
        f->op == ES_OP_SUB ? es_op2(&c->graph, f->op, view->date, when.cells[0]) : when.cells[0];
    ES_TRY(es_dated_view(c, date, &then));
    return es_lower(c, then, call->args[0], array);
}

/* The first day from `day` on for which a dated table gives the parameter a value. */
static double next_listed_day(const es_definitions *d, const es_quantity *q, double day)
{
    double next = INFINITY;
    for (const es_rule *rule = q->rules; rule != NULL && rule < q->rules + q->n_rules; rule++) {
        if (rule->value != NULL)
            continue;
        const es_timeline *s = &d->series[rule->series];
        size_t i = (size_t)fmax(day - s->first_day, 0);
        while (i < s->count && isnan(s->values[i]))
            i++;
        if (i < s->count)
            next = fmin(next, s->first_day + (double)i);
    }
    return next;
}

static es_status sum_before(es_compiler *c, es_view *view, const function *f, const es_expr *call,
                            es_array *array)
{
    es_graph *g = &c->graph;
    const size_t parameter = symbol_of(c, call->args[0], ES_IS_PARAMETER);
    es_array end;
    ES_TRY(es_lower(c, view, call->args[1], &end));
    if (parameter == ES_NONE || end.axes != 0)
        return ES_FAIL(c->ctx, "%s() takes a parameter's name, and one day for all strata",
                       f->name);
    const es_quantity *q = &c->definitions->quantities[parameter];
    ES_TRY(es_array_new(c, 0, ES_ZERO, array));
    double day = next_listed_day(c->definitions, q, -INFINITY);
    while (isfinite(day)) {
        const es_node counts = es_op2(g, ES_OP_LESS, es_constant(g, day), end.cells[0]);
        es_array terms[2] = {*array};
        es_view *then;
        if (counts == ES_ZERO)
            break;
        ES_TRY(es_dated_view(c, es_constant(g, day), &then));
        ES_TRY(es_lower_parameter(c, then, parameter, &terms[1]));
        ES_TRY(es_array_widen(c, 0, &terms[1]));
        for (size_t i = 0, size = es_array_size(c, &terms[1]); i < size; i++)
            terms[1].cells[i] = es_select(g, counts, terms[1].cells[i], ES_ZERO);
        ES_TRY(combine(c, &add, terms, 2, array));
        day = next_listed_day(c->definitions, q, day + 1);
    }
    return ES_OK;
}

static es_status total_over_days(es_compiler *c, es_view *view, const function *f,
                                 const es_expr *call, es_array *array)
{
    es_array last;
    ES_TRY(es_lower(c, view, call->args[1], &last));
    if (last.axes != 0 || call->args[2]->kind != ES_EXPR_NUMBER)
        return ES_FAIL(c->ctx,
                       "%s() takes a value, one last day for all strata, and a plain number "
                       "of days",
                       f->name);
    ES_TRY(es_array_new(c, 0, ES_ZERO, array));
    for (int back = 0; back < call->args[2]->number; back++) {
        const es_node day =
            es_op2(&c->graph, ES_OP_SUB, last.cells[0], es_constant(&c->graph, back));
        es_array terms[2] = {*array};
        es_view *then;
        ES_TRY(es_dated_view(c, day, &then));
        ES_TRY(es_lower(c, then, call->args[0], &terms[1]));
        ES_TRY(combine(c, &add, terms, 2, array));
    }
    return ES_OK;
}

/* A column of stages.csv in the stage at some position, and 0 where there is none. */
static es_status in_stage(es_compiler *c, es_view *view, const function *f, const es_expr *call,
                          es_array *array)
{
    const es_expr *column = call->args[0];
    es_array sides[2];
    ES_TRY(es_lower(c, view, call->args[1], &sides[0]));
    ES_TRY(es_array_new(c, 0, ES_ZERO, array));
    for (size_t s = 0; s < c->model->n_stages; s++) {
        es_array choice[3] = {[2] = *array};
        const char *name = "";
        if (column->kind == ES_EXPR_NAME)
            ES_ASSIGN(name, es_format(c->ctx, "%s_%s", column->text, c->model->stages[s]));
        size_t parameter = es_model_parameter(c->model, name);
        if (parameter == ES_NONE &&
            column->kind == ES_EXPR_NAME) { /* stages.csv lacks the column */
            parameter = es_model_parameter(c->model, column->text);
            if (parameter != ES_NONE && c->definitions->quantities[parameter].by_stage)
                parameter = ES_NONE;
        }
        if (parameter == ES_NONE)
            return ES_FAIL(c->ctx, "%s() takes a column that stages.csv fills for %s", f->name,
                           c->model->stages[s]);
        ES_TRY(es_array_new(c, 0, es_constant(&c->graph, (double)s), &sides[1]));
        ES_TRY(combine(c, &equal, sides, 2, &choice[0]));
        ES_TRY(es_lower_parameter(c, view, parameter, &choice[1]));
        ES_TRY(combine(c, &pick, choice, 3, array));
    }
    return ES_OK;
}

static bool suits_table(const es_expr *call)
{
    const es_expr *const *x = call->args;
    bool level = true;
    for (size_t a = 3; a < call->n_args; a += 2)
        level &= x[a]->number == x[1]->number;
    return !level &&
           x[call->n_args - 2]->number - x[0]->number < MOST_GAP * (double)call->n_args / 2;
}

/* The values on whole days, by the same operations as below, and so with the same bits. */
static es_status tabulate(es_compiler *c, const es_expr *call, es_timeline *table)
{
    const es_expr *const *x = call->args;
    const double first = x[0]->number;
    const size_t count = (size_t)(x[call->n_args - 2]->number - first) + 1;
    double *values;
    double rise = 0;
    ES_NEW(c->kept, values, count);
    values[0] = x[1]->number;
    for (size_t a = 0, day = 1; a + 3 < call->n_args; a += 2) {
        const double days = x[a + 2]->number - x[a]->number;
        const double slope = es_log(x[a + 3]->number / x[a + 1]->number) / days;
        for (size_t spent = 1; spent <= (size_t)days; spent++)
            values[day++] = x[1]->number * es_exp(rise + slope * (double)spent);
        rise += slope * days;
    }
    *table = (es_timeline){first, values, count};
    return ES_OK;
}

static es_status look_up_curve(es_compiler *c, es_node date, const es_expr *call, es_array *array)
{
    const uintptr_t key = (uintptr_t)call;
    size_t id;
    ES_TRY(es_index_add(c->ctx, &c->curves, &key, sizeof key, &id));
    id += c->definitions->n_series;
    if (id == c->n_series) {
        es_timeline table;
        ES_TRY(tabulate(c, call, &table));
        ES_PUSH(c->kept, c->series, c->n_series, table);
    }
    const es_node args[3] = {date};
    return es_array_new(
        c, 0, es_op_with_id(&c->graph, ES_OP_LOOKUP, (uint32_t)id, ES_PER_CASE, args), array);
}

/* The logarithm is a straight line from each point to the next. The parser has checked them. */
static es_status through_points(es_compiler *c, es_view *view, const function *f,
                                const es_expr *call, es_array *array)
{
    es_graph *g = &c->graph;
    const es_expr *const *x = call->args;
    es_node rise = ES_ZERO;
    /* Days other than today may have fractions. A level curve is left to fold into a constant. */
    if (view->date == es_register(g, ES_SLOT_DATE, ES_MORNING) && suits_table(call))
        return look_up_curve(c, view->date, call, array);
    for (size_t a = 0; a + 3 < call->n_args; a += 2) {
        const double days = x[a + 2]->number - x[a]->number;
        const es_node ratio = es_constant(g, x[a + 3]->number / x[a + 1]->number);
        const es_node slope =
            es_op2(g, ES_OP_DIV, es_op1(g, ES_OP_LOG, ratio), es_constant(g, days));
        const es_node since = es_op2(g, ES_OP_SUB, view->date, es_constant(g, x[a]->number));
        const es_node spent =
            clamped(g, ES_OP_MIN, (es_node[]){since, ES_ZERO, es_constant(g, days)});
        rise = es_op2(g, ES_OP_ADD, rise, es_op2(g, ES_OP_MUL, slope, spent));
    }
    const es_node value =
        es_op2(g, ES_OP_MUL, es_constant(g, x[1]->number), es_op1(g, f->op, rise));
    return es_array_new(c, 0, value, array);
}

static const function functions[] = {
    {"+", 2, 2, cellwise, ES_OP_ADD, binary},
    {"-", 2, 2, cellwise, ES_OP_SUB, binary},
    {"*", 2, 2, cellwise, ES_OP_MUL, binary},
    {"/", 2, 2, cellwise, ES_OP_DIV, binary},
    {"^", 2, 2, cellwise, ES_OP_POW, binary},
    {"unary -", 1, 1, cellwise, ES_OP_SUB, from_zero},
    {"<", 2, 2, cellwise, ES_OP_LESS, binary},
    {"<=", 2, 2, cellwise, ES_OP_LESS_EQUAL, binary},
    {">", 2, 2, cellwise, ES_OP_LESS, reversed},
    {">=", 2, 2, cellwise, ES_OP_LESS_EQUAL, reversed},
    {"==", 2, 2, cellwise, ES_OP_EQUAL, binary},
    {"!=", 2, 2, cellwise, ES_OP_EQUAL, negated},
    {"and", 2, 2, cellwise, ES_OP_MIN, logical},
    {"or", 2, 2, cellwise, ES_OP_MAX, logical},
    {"not", 1, 1, cellwise, ES_OP_EQUAL, from_zero},
    {"if", 3, 3, cellwise, ES_OP_SELECT, choose},
    {"min", 2, SIZE_MAX, cellwise, ES_OP_MIN, binary},
    {"max", 2, SIZE_MAX, cellwise, ES_OP_MAX, binary},
    {"clamp", 3, 3, cellwise, ES_OP_MIN, clamped},
    {"ratio", 2, 2, cellwise, ES_OP_RATIO, binary},
    {"abs", 1, 1, cellwise, ES_OP_ABS, unary},
    {"floor", 1, 1, cellwise, ES_OP_FLOOR, unary},
    {"round", 1, 1, cellwise, ES_OP_ROUND, unary},
    {"sqrt", 1, 1, cellwise, ES_OP_SQRT, unary},
    {"exp", 1, 1, cellwise, ES_OP_EXP, unary},
    {"log", 1, 1, cellwise, ES_OP_LOG, unary},
    {"sin", 1, 1, cellwise, ES_OP_SIN, unary},
    {"cos", 1, 1, cellwise, ES_OP_COS, unary},
    {"sum", 1, SIZE_MAX, over, ES_OP_ADD, NULL},
    {"highest", 1, SIZE_MAX, over, ES_OP_MAX, NULL},
    {"by", 2, SIZE_MAX, keeping, ES_OP_ADD, NULL},
    {"contact", 1, 1, of_contact, ES_OP_COPY, NULL},
    {"on", 2, 2, on_date, ES_OP_COPY, NULL},
    {"lag", 2, 2, on_date, ES_OP_SUB, NULL},
    {"before", 2, 2, sum_before, ES_OP_ADD, NULL},
    {"total", 3, 3, total_over_days, ES_OP_ADD, NULL},
    {"in_stage", 2, 2, in_stage, ES_OP_SELECT, NULL},
    {"curve", 2, SIZE_MAX, through_points, ES_OP_EXP, NULL},
};

es_status es_lower_call(es_compiler *c, es_view *view, const es_expr *call, es_array *array)
{
    const char *names[ES_COUNT(functions)];
    size_t n_names = 0;
    for (const function *f = functions; f < functions + ES_COUNT(functions); f++) {
        if (!es_equal(f->name, call->text)) {
            if (es_is_name(f->name))
                names[n_names++] = f->name;
            continue;
        }
        if (call->n_args < f->least || call->n_args > f->most)
            return ES_FAIL(c->ctx, "%s() takes %s%zu arguments, not %zu", f->name,
                           f->most > f->least ? "at least " : "", f->least, call->n_args);
        return f->lower(c, view, f, call, array);
    }
    const char *list;
    ES_ASSIGN(list, es_join(c->ctx, names, n_names, ", "));
    return ES_FAIL(c->ctx, "there is no function '%s'; use one of %s", call->text, list);
}
