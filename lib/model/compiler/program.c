/* Puts a model's day together: what is read in the morning, the steps, and the evening. */
#include "model/compiler/dynamics.h"
#include "model/compiler/transfers.h"

#include <float.h>
#include <math.h>

#define MOST_PEOPLE 1e15 /* a double counts them one by one up to 9e15 */

enum { PREPARE, MORNING, STEP, LEAN_STEP, EVENING, N_BLOCKS };

typedef struct {
    es_compiler c;
    es_program *program;
    es_block blocks[N_BLOCKS];
    es_view *morning, *evening;
    es_nodes initial, settings, daily, least_costs, capacities;
    uint32_t totals; /* the first slot of the links' totals for the day */
    bool *totalled;  /* by link: something reads its total */
} builder;

static es_status push(builder *b, es_nodes *list, es_node node)
{
    ES_PUSH(b->c.ctx, list->items, list->count, node);
    return ES_OK;
}

/* A register may be overwritten before its old value is used, but a copy of it is not. */
static es_node settled(es_graph *g, es_node node)
{
    return g->nodes[node].kind == ES_REGISTER ? es_op1(g, ES_OP_COPY, node) : node;
}

static es_status store(builder *b, size_t block, uint32_t slot, es_node value)
{
    es_block *into = &b->blocks[block];
    if (value != es_register(&b->c.graph, slot, into->phase))
        ES_PUSH(b->c.ctx, into->stores, into->n_stores,
                (es_store){slot, settled(&b->c.graph, value)});
    return ES_OK;
}

static es_status view_of_state(builder *b, es_phase phase, es_view **view)
{
    es_compiler *c = &b->c;
    es_node *state;
    ES_NEW(c->ctx, state, c->definitions->n_cells);
    for (uint32_t cell = 0; cell < c->definitions->n_cells; cell++) {
        state[cell] = es_register(&c->graph, b->program->state + cell, phase);
        if (phase == ES_MORNING)
            state[cell] = settled(&c->graph, state[cell]);
    }
    const es_node date = es_register(&c->graph, ES_SLOT_DATE, ES_MORNING);
    const es_node stage = es_register(&c->graph, ES_SLOT_STAGE, ES_MORNING);
    return es_new_view(c, (es_view){.date = date, .stage = stage, .state = state}, view);
}

static es_status read_settings(builder *b)
{
    es_compiler *c = &b->c;
    es_node node;
    ES_TRY(es_lower_scalar(c, b->morning, "steps_per_day", &node));
    c->steps = c->graph.nodes[node].value;
    if (!(c->steps >= 1 && c->steps <= ES_MAX_STEPS && c->steps == floor(c->steps)))
        return ES_FAIL(c->ctx, "steps_per_day must be one whole number from 1 to %u for all rows",
                       ES_MAX_STEPS);
    b->program->steps = (uint32_t)c->steps;
    for (size_t s = 0; s < c->source->n_settings; s++) {
        const char *name = c->source->settings[s];
        ES_TRY(es_lower_scalar(c, b->morning, name, &node));
        if (c->graph.nodes[node].phase > ES_PER_CASE)
            return ES_FAIL(c->ctx,
                           "%s cannot follow the date, the stage or the state; fix the day "
                           "with on(value, date)",
                           name);
        ES_TRY(push(b, &b->settings, node));
    }
    return ES_OK;
}

/* People whose initial value lacks a dimension start in its first level. */
static es_status start_stock(builder *b, es_view *view, const es_stock *stock)
{
    es_compiler *c = &b->c;
    const es_strata *strata = &c->definitions->strata;
    const bool whole =
        stock->holds_people && !c->source->deterministic && c->model->method == ES_BINOMIAL;
    es_array value;
    es_axes given = stock->axes;
    if (stock->initial == NULL) {
        ES_TRY(es_array_new(c, stock->axes, ES_ZERO, &value));
    } else {
        ES_TRY(es_lower_formula(c, view, stock->initial, &value));
        given = stock->holds_people ? value.axes : given;
        ES_TRY(es_lower_over(c, view, stock->initial, stock->axes, NULL, &value));
    }
    const es_stratum first_levels = {.axes = stock->axes & ~given};
    for (size_t i = 0, size = es_array_size(c, &value); i < size; i++) {
        const es_stratum at = es_stratum_at(strata, stock->axes, i);
        const es_node node = es_stratum_within(&at, &first_levels) ? value.cells[i] : ES_ZERO;
        es_check check = {stock->place, NULL, "be a number, and for people from 0 to 1e15"};
        ES_ASSIGN(check.subject, es_format(c->ctx, "the initial %s", stock->name));
        ES_ASSIGN(check.subject, es_picked_text(c->ctx, strata, check.subject, &at));
        ES_TRY(es_require(c, node, stock->holds_people ? 0 : -DBL_MAX,
                          stock->holds_people ? MOST_PEOPLE : DBL_MAX, check));
        ES_TRY(push(b, &b->initial, whole ? es_op1(&c->graph, ES_OP_ROUND, node) : node));
    }
    return ES_OK;
}

static es_status read_initial(builder *b)
{
    const es_definitions *d = b->c.definitions;
    es_node date;
    es_view *view;
    ES_TRY(es_lower_scalar(&b->c, b->morning, "start_date", &date));
    ES_TRY(es_dated_view(&b->c, date, &view));
    for (size_t s = 0; s < d->n_stocks; s++)
        ES_TRY(start_stock(b, view, &d->stocks[s]));
    return ES_OK;
}

static es_status check_ranges(builder *b)
{
    es_compiler *c = &b->c;
    const es_definitions *d = c->definitions;
    for (const es_range_check *r = d->ranges; r != NULL && r < d->ranges + d->n_ranges; r++) {
        es_array value;
        ES_TRY(es_lower_formula(c, b->morning, r->value, &value));
        for (size_t i = 0, size = es_array_size(c, &value); i < size; i++) {
            const es_stratum at = es_stratum_at(&d->strata, value.axes, i);
            es_check check = {r->value->place, NULL, r->demand};
            ES_ASSIGN(check.subject, es_picked_text(c->ctx, &d->strata, r->subject, &at));
            ES_TRY(es_require(c, value.cells[i], r->low, r->high, check));
        }
    }
    return ES_OK;
}

static es_status build_evening(builder *b)
{
    es_compiler *c = &b->c;
    const es_definitions *d = c->definitions;
    es_node *totals;
    es_move move;
    ES_NEW(c->ctx, totals, d->n_links);
    for (uint32_t l = 0; l < d->n_links; l++)
        totals[l] = d->flows[d->links[l].flow].kind == ES_FLOW_TRANSFER
                        ? ES_UNKNOWN
                        : es_register(&c->graph, b->totals + l, ES_EVENING);
    b->evening->links = totals;
    ES_TRY(es_lower_evening(c, b->evening, &move));
    b->evening->links = b->morning->links = move.links;
    for (uint32_t cell = 0; cell < d->n_cells; cell++)
        ES_TRY(store(b, EVENING, b->program->state + cell, move.state[cell]));
    return ES_OK;
}

static es_status read_daily(builder *b, es_node node, const char *name, const char *place,
                            double low, double high, const char *demand)
{
    ES_TRY(es_require(&b->c, node, low, high, (es_check){place, name, demand}));
    return push(b, &b->daily, settled(&b->c.graph, node));
}

/* Summaries count only the days that have a stage, so the others are free whatever the model says.
 */
static es_node on_staged_days(builder *b, es_node cost)
{
    es_graph *g = &b->c.graph;
    return es_select(g, es_op2(g, ES_OP_LESS, b->daily.items[ES_READ_STAGE], ES_ZERO), ES_ZERO,
                     cost);
}

static es_status read_standard(builder *b)
{
    const double last_stage = (double)b->c.model->n_stages - 1;
    const struct {
        const char *name;
        es_view *view;
        double low, high;
        const char *demand;
    } readings[ES_READ_OUTPUTS] = {
        {"current_stage", b->morning, -1, last_stage, "be a stage; check history_stage"},
        {"cost", b->morning, 0, DBL_MAX, "be a number that is not negative"},
        {"screen", b->morning, -INFINITY, INFINITY, "be true or false"},
        {"keep", b->evening, -INFINITY, INFINITY, "be true or false"}};
    es_node node;
    for (size_t i = 0; i < ES_COUNT(readings); i++) {
        ES_TRY(es_lower_scalar(&b->c, readings[i].view, readings[i].name, &node));
        if (i == ES_READ_COST)
            node = on_staged_days(b, node);
        ES_TRY(read_daily(b, node, readings[i].name, b->c.model->name, readings[i].low,
                          readings[i].high, readings[i].demand));
    }
    ES_TRY(es_lower_scalar(&b->c, b->morning, "history_stage", &node));
    b->program->stages_in_history = node != es_constant(&b->c.graph, -1);
    return ES_OK;
}

static es_status read_least_costs(builder *b)
{
    es_compiler *c = &b->c;
    for (size_t s = 0; s < c->model->n_stages; s++) {
        es_view fields = *b->morning;
        es_view *view;
        es_node cost;
        fields.stage = es_constant(&c->graph, (double)s);
        ES_TRY(es_new_view(c, fields, &view));
        ES_TRY(es_lower_scalar(c, view, "cost", &cost));
        ES_TRY(push(b, &b->least_costs, c->graph.nodes[cost].phase > ES_PER_CASE ? ES_ZERO : cost));
    }
    return ES_OK;
}

static es_status read_outputs(builder *b, bool by_stratum)
{
    es_compiler *c = &b->c;
    for (size_t o = 0; o < c->model->n_totals; o++) {
        const es_measure *measure = &c->definitions->measures[o];
        es_array value;
        if (by_stratum && measure->by == 0)
            continue;
        ES_TRY(es_lower_output(c, b->morning, o, &value));
        if ((measure->by & ~value.axes) != 0)
            return ES_FAIL(c->ctx, "%s: the value does not differ by %s; take that out of 'by'",
                           measure->value->place,
                           es_first_axis_name(&c->definitions->strata, measure->by & ~value.axes));
        ES_TRY(es_array_reduce(c, ES_OP_ADD, by_stratum ? measure->by : 0, &value));
        for (size_t i = 0, size = es_array_size(c, &value); by_stratum && i < size; i++)
            ES_TRY(push(b, &b->daily, settled(&c->graph, value.cells[i])));
        if (!by_stratum)
            ES_TRY(read_daily(b, value.cells[0], c->model->outputs[o].name, measure->value->place,
                              -DBL_MAX, DBL_MAX,
                              "be a number; check its parameters, and steps_per_day"));
    }
    return ES_OK;
}

/* An output that is a sum of others has their strata. The compiler has refused circles by now. */
static es_status lower_stratum(builder *b, const es_limit_rule *rule, size_t total, es_node *node)
{
    es_compiler *c = &b->c;
    const es_output *output = &c->model->outputs[total];
    es_array value;
    ES_TRY(es_lower_output(c, b->morning, total, &value));
    const es_axes lacking = rule->stratum.axes & ~value.axes;
    if (lacking == 0) {
        ES_TRY(es_array_reduce(c, ES_OP_ADD, rule->stratum.axes, &value));
        *node = es_array_at(c, &value, &rule->stratum);
        return ES_OK;
    }
    if (output->n_parts == 0)
        return ES_FAIL(c->ctx, "%s: %s does not differ by %s; name it whole", rule->place,
                       output->name, es_first_axis_name(&c->definitions->strata, lacking));
    *node = ES_ZERO;
    for (size_t i = 0; i < output->n_parts; i++) {
        es_node part;
        ES_TRY(lower_stratum(b, rule, output->parts[i], &part));
        *node = es_op2(&c->graph, ES_OP_ADD, *node, part);
    }
    return ES_OK;
}

static es_status read_limits(builder *b)
{
    es_compiler *c = &b->c;
    for (size_t l = 0; l < c->model->n_limits; l++) {
        const es_limit_rule *rule = &c->definitions->limits[l];
        const es_check check = {rule->capacity->place, c->model->limits[l].column,
                                "be a number that is not negative"};
        es_array capacity;
        if (rule->adds_output) {
            es_node stratum;
            ES_TRY(lower_stratum(b, rule, rule->total, &stratum));
            ES_TRY(push(b, &b->daily, settled(&c->graph, stratum)));
        }
        ES_TRY(es_lower_over(c, b->morning, rule->capacity, 0, NULL, &capacity));
        ES_TRY(es_require(c, capacity.cells[0], 0, INFINITY, check));
        ES_TRY(push(b, &b->capacities, settled(&c->graph, capacity.cells[0])));
    }
    return ES_OK;
}

static es_status read_probes(builder *b)
{
    es_compiler *c = &b->c;
    const es_definitions *d = c->definitions;
    for (size_t p = 0; p < c->source->n_probes; p++) {
        const char *text = c->source->probes[p];
        const es_formula *formula;
        es_array value;
        ES_TRY(es_formula_parse(c->ctx, text, text, &formula));
        ES_TRY(es_lower_over(c, b->morning, formula, 0, NULL, &value));
        ES_TRY(push(b, &b->daily, settled(&c->graph, value.cells[0])));
    }
    if (!c->source->speeds)
        return ES_OK;
    es_view now = *b->morning;
    es_move move;
    now.links = NULL;
    ES_TRY(es_lower_speeds(c, &now, &move));
    for (size_t l = 0; l < d->n_links; l++)
        ES_TRY(push(b, &b->daily, move.links[l] == ES_UNKNOWN ? ES_ZERO : move.links[l]));
    for (size_t cell = 0; cell < d->n_cells; cell++)
        ES_TRY(push(b, &b->daily, move.state[cell]));
    return ES_OK;
}

static es_status find_totalled(builder *b)
{
    es_graph *g = &b->c.graph;
    const es_block *evening = &b->blocks[EVENING];
    bool *marks;
    ES_NEW(b->c.ctx, marks, g->count);
    ES_NEW(b->c.ctx, b->totalled, b->c.definitions->n_links);
    for (size_t i = 0; i < b->daily.count; i++)
        marks[b->daily.items[i]] = true;
    for (size_t i = 0; i < b->capacities.count; i++)
        marks[b->capacities.items[i]] = true;
    for (size_t i = 0; i < evening->n_stores; i++)
        marks[evening->stores[i].value] = true;
    for (size_t i = 0; i < evening->checks.count; i++)
        marks[evening->checks.items[i]] = true;
    es_mark_operands(g->nodes, g->count, marks);
    for (size_t n = 0; n < g->count; n++)
        if (marks[n] && g->nodes[n].kind == ES_REGISTER && g->nodes[n].id >= b->totals)
            b->totalled[g->nodes[n].id - b->totals] = true;
    for (uint32_t l = 0; l < b->c.definitions->n_links; l++)
        if (b->totalled[l])
            ES_TRY(store(b, MORNING, b->totals + l, ES_ZERO));
    return ES_OK;
}

static es_status build_step(builder *b, size_t block)
{
    es_compiler *c = &b->c;
    const es_definitions *d = c->definitions;
    es_view *view;
    es_node *state;
    es_move move;
    ES_TRY(view_of_state(b, ES_STEP, &view));
    ES_COPY(c->ctx, state, view->state, d->n_cells);
    /* What only the evening changes holds all day, and so does all that follows from it. */
    for (const es_stock *s = d->stocks; s < d->stocks + d->n_stocks; s++)
        for (size_t i = 0, size = es_strata_size(&d->strata, s->axes); i < size; i++)
            if (!s->holds_people && s->change == NULL)
                state[s->first + i] = b->morning->state[s->first + i];
    for (size_t i = 0; block == LEAN_STEP && i < b->program->n_dormant; i++)
        state[b->program->dormant[i]] = ES_ZERO;
    view->state = state;
    c->wanted_checks = &b->blocks[block].checks;
    ES_TRY(es_lower_step(c, view, &move));
    for (uint32_t cell = 0; cell < d->n_cells; cell++)
        if (move.state[cell] != state[cell])
            ES_TRY(store(b, block, b->program->state + cell, move.state[cell]));
    for (uint32_t l = 0; l < d->n_links; l++)
        if (b->totalled[l])
            ES_TRY(store(b, block, b->totals + l,
                         es_op2(&c->graph, ES_OP_ADD,
                                es_register(&c->graph, b->totals + l, ES_STEP), move.links[l])));
    return ES_OK;
}

static es_status finish(builder *b)
{
    es_program *p = b->program;
    es_plan plan = {b->blocks, N_BLOCKS, .n_registers = b->totals + b->c.definitions->n_links};
    const es_nodes lists[] = {b->initial, b->capacities, b->daily, b->settings, b->least_costs};
    uint32_t *slots;
    es_reading *readings;
    ES_NEW(b->c.ctx, plan.whole, plan.n_registers);
    es_mark_whole_cells(b->c.model, plan.whole + p->state);
    /* A total that is a sum of draws starts each day from 0. */
    for (size_t slot = b->totals; slot < plan.n_registers; slot++)
        plan.whole[slot] = true;
    for (const es_nodes *list = lists; list < lists + ES_COUNT(lists); list++)
        for (size_t i = 0; i < list->count; i++)
            ES_TRY(push(b, &plan.read, list->items[i]));
    /* Probes only watch, so an input that reaches nothing else does not move the path. */
    const es_nodes path = {plan.read.items, b->initial.count + b->capacities.count +
                                                ES_READ_OUTPUTS + b->c.model->n_outputs};
    ES_TRY(es_trace_inputs(&b->c, &plan, &path, b->settings.items, p));
    ES_TRY(es_schedule(&b->c, &plan, p, &slots));
    ES_NEW(b->c.kept, readings, plan.read.count);
    for (size_t i = 0; i < plan.read.count; i++) {
        const es_node_data *node = &b->c.graph.nodes[plan.read.items[i]];
        readings[i] = (es_reading){slots[plan.read.items[i]], node->phase > ES_PER_CASE,
                                   node->kind == ES_CONSTANT, node->value};
    }
    p->initial = readings;
    p->capacities = p->initial + b->initial.count;
    p->daily = p->capacities + b->capacities.count;
    p->settings = p->daily + b->daily.count;
    p->least_costs = p->settings + b->settings.count;
    p->n_daily = b->daily.count;
    p->checks = b->c.checks;
    p->series = b->c.series;
    return ES_OK;
}

static es_status build(builder *b)
{
    b->c.wanted_checks = &b->blocks[EVENING].checks;
    ES_TRY(view_of_state(b, ES_MORNING, &b->morning));
    ES_TRY(view_of_state(b, ES_EVENING, &b->evening));
    ES_TRY(read_settings(b));
    ES_TRY(check_ranges(b));
    ES_TRY(read_initial(b));
    ES_TRY(build_evening(b));
    ES_TRY(read_standard(b));
    ES_TRY(read_least_costs(b));
    ES_TRY(read_outputs(b, false));
    ES_TRY(read_outputs(b, true));
    ES_TRY(read_limits(b));
    ES_TRY(read_probes(b));
    ES_TRY(find_totalled(b));
    ES_TRY(es_find_dormant(&b->c, b->initial.items, b->program));
    ES_TRY(build_step(b, STEP));
    if (b->program->n_dormant > 0)
        ES_TRY(build_step(b, LEAN_STEP));
    return finish(b);
}

static es_status start_compiler(es_context *ctx, const es_compile_request *source, es_compiler *c)
{
    *c = (es_compiler){.kept = ctx,
                       .source = source,
                       .model = source->model,
                       .definitions = source->model->definitions};
    ES_TRY(es_context_child(ctx, &c->ctx));
    for (size_t s = 0; s < c->definitions->n_series; s++)
        ES_PUSH(ctx, c->series, c->n_series, c->definitions->series[s]);
    return es_graph_init(c->ctx, &c->graph);
}

es_status es_compile(es_context *ctx, const es_compile_request *source, es_program *program)
{
    const size_t n_cells = source->model->definitions->n_cells;
    *program = (es_program){.n_inputs = source->n_inputs,
                            .n_cells = n_cells,
                            .state = ES_SLOT_INPUTS + (uint32_t)source->n_inputs};
    builder b = {.program = program,
                 .totals = program->state + (uint32_t)n_cells,
                 .blocks = {{ES_PER_CASE, .code = &program->prepare},
                            {ES_MORNING, .code = &program->morning},
                            {ES_STEP, .code = &program->step},
                            {ES_STEP, .code = &program->lean_step},
                            {ES_EVENING, .code = &program->evening}}};
    ES_TRY(start_compiler(ctx, source, &b.c));
    const es_status status = build(&b);
    es_context_free(b.c.ctx);
    return status;
}

es_status es_compile_values(es_context *ctx, const es_compile_request *source,
                            const char *parameter, es_axes *axes, const double **values)
{
    es_compiler c;
    es_view *view;
    es_array array;
    double *numbers;
    ES_TRY(start_compiler(ctx, source, &c));
    const es_view any_day = {.date = es_register(&c.graph, ES_SLOT_DATE, ES_MORNING),
                             .stage = es_register(&c.graph, ES_SLOT_STAGE, ES_MORNING)};
    ES_TRY(es_new_view(&c, any_day, &view));
    ES_TRY(es_lower_name(&c, view, parameter, &array));
    ES_NEW(ctx, numbers, es_array_size(&c, &array));
    for (size_t i = 0, size = es_array_size(&c, &array); i < size; i++) {
        if (!es_is_constant(&c.graph, array.cells[i]))
            return ES_FAIL(ctx, "%s changes by date or stage; name a parameter that does not",
                           parameter);
        numbers[i] = c.graph.nodes[array.cells[i]].value;
    }
    *axes = array.axes;
    *values = numbers;
    es_context_free(c.ctx);
    return ES_OK;
}
