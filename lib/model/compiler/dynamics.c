#include "model/compiler/dynamics.h"

#include <math.h>
#include <string.h>

static es_node add(es_mover *m, es_node a, es_node b)
{
    return es_op2(&m->c->graph, ES_OP_ADD, a, b);
}

static es_node subtract(es_mover *m, es_node a, es_node b)
{
    return es_op2(&m->c->graph, ES_OP_SUB, a, b);
}

static es_node times(es_mover *m, es_node a, es_node b)
{
    return es_op2(&m->c->graph, ES_OP_MUL, a, b);
}

static es_node at_most(es_mover *m, es_node a, es_node most)
{
    return a == ES_ZERO ? a : es_op2(&m->c->graph, ES_OP_MIN, a, most);
}

static es_node per_step(es_mover *m, es_node per_day)
{
    return times(m, per_day, es_constant(&m->c->graph, 1 / m->c->steps));
}

/* 1 - exp(-hazard dt), right for the smallest hazards too. */
static es_node step_chance(es_mover *m, es_node hazard)
{
    const es_node exponent = times(m, hazard, es_constant(&m->c->graph, -1 / m->c->steps));
    return subtract(m, ES_ZERO, es_op1(&m->c->graph, ES_OP_EXPM1, exponent));
}

static size_t competing_from(const es_mover *m, size_t link)
{
    while (link != ES_NONE && es_link_flow(m, link)->kind != ES_FLOW_COMPETING)
        link = m->next[link];
    return link;
}

static es_node competing_hazard(es_mover *m, size_t link)
{
    es_node total = ES_ZERO;
    for (link = competing_from(m, link); link != ES_NONE; link = competing_from(m, m->next[link]))
        total = add(m, total, m->rates[link]);
    return total;
}

/* One draw says how many leave, and the rest share them out by their hazards. */
static es_node compete(es_mover *m, size_t cell, es_node present)
{
    size_t link = competing_from(m, m->first_exit[cell]);
    if (link == ES_NONE)
        return ES_ZERO;
    const es_node leaving =
        es_draw_binomial(m, link, present, step_chance(m, competing_hazard(m, link)));
    for (es_node rest = leaving; link != ES_NONE;) {
        const size_t next = competing_from(m, m->next[link]);
        es_node count = rest;
        if (next != ES_NONE)
            count = es_draw_binomial(
                m, next, rest,
                es_op2(&m->c->graph, ES_OP_RATIO, m->rates[link], competing_hazard(m, link)));
        es_deliver(m, link, count);
        rest = subtract(m, rest, count);
        link = next;
    }
    return leaving;
}

static es_node binomial_stayers(es_mover *m, size_t cell)
{
    es_node left = m->view->state[cell];
    left = subtract(m, left, compete(m, cell, left));
    for (size_t link = m->first_exit[cell]; link != ES_NONE; link = m->next[link]) {
        const es_flow_kind kind = es_link_flow(m, link)->kind;
        es_node count;
        if (kind == ES_FLOW_COMPETING)
            continue;
        if (kind == ES_FLOW_AMOUNT)
            count = at_most(m, es_draw_poisson(m, link, per_step(m, m->rates[link])), left);
        else
            count = es_draw_binomial(m, link, left,
                                     kind == ES_FLOW_LINEAR ? per_step(m, m->rates[link])
                                                            : step_chance(m, es_hazard(m, link)));
        es_deliver(m, link, count);
        left = subtract(m, left, count);
    }
    return left;
}

static es_node link_speed(es_mover *m, size_t link, es_node present, bool for_a_step)
{
    const es_node rate = for_a_step ? per_step(m, es_hazard(m, link)) : es_hazard(m, link);
    return es_link_flow(m, link)->kind == ES_FLOW_AMOUNT ? rate : times(m, rate, present);
}

/* Exits are cut in proportion to fit what is there, this step's earlier arrivals included. */
static es_node poisson_stayers(es_mover *m, size_t cell)
{
    es_graph *g = &m->c->graph;
    const size_t first = m->first_exit[cell];
    const es_node present = add(m, m->view->state[cell], m->inflow[cell]);
    es_node wanted = ES_ZERO;
    m->inflow[cell] = ES_ZERO;
    for (size_t link = first; link != ES_NONE; link = m->next[link]) {
        m->links[link] = es_draw_poisson(m, link, link_speed(m, link, m->view->state[cell], true));
        wanted = add(m, wanted, m->links[link]);
    }
    const es_node leaving = at_most(m, wanted, present);
    const es_node scale = es_op2(g, ES_OP_RATIO, leaving, wanted);
    for (size_t link = first; link != ES_NONE; link = m->next[link])
        es_deliver(m, link, m->next[first] == ES_NONE ? leaving : times(m, m->links[link], scale));
    return subtract(m, present, leaving);
}

/* Exits are added with a negative factor, so that the whole is one sum of products. */
static es_node net_speed(es_mover *m, size_t cell)
{
    es_node net =
        add(m, m->inflow[cell], times(m, es_exit_hazard(m, cell, -1), m->view->state[cell]));
    for (size_t link = m->first_exit[cell]; link != ES_NONE; link = m->next[link])
        if (es_link_flow(m, link)->kind == ES_FLOW_AMOUNT)
            net = add(m, net, times(m, es_constant(&m->c->graph, -1), m->links[link]));
    return net;
}

static void admit_outsiders(es_mover *m, bool for_a_step)
{
    const es_definitions *d = m->c->definitions;
    for (size_t link = 0; link < d->n_links; link++)
        if (d->links[link].from == ES_NONE && es_link_flow(m, link)->kind == ES_FLOW_AMOUNT)
            es_deliver(m, link, es_draw_poisson(m, link, link_speed(m, link, ES_ZERO, for_a_step)));
}

/* Adds each state's change per day, times `span`. */
static es_status change_states(es_mover *m, double span, es_node *state)
{
    es_compiler *c = m->c;
    const es_definitions *d = c->definitions;
    es_node *speeds;
    ES_NEW(c->ctx, speeds, d->n_links);
    for (size_t link = 0; link < d->n_links; link++)
        speeds[link] = m->links[link] == ES_UNKNOWN
                           ? ES_UNKNOWN
                           : times(m, m->links[link], es_constant(&c->graph, 1 / span));
    m->view->links = speeds;
    for (const es_stock *s = d->stocks; s < d->stocks + d->n_stocks; s++) {
        es_array change;
        if (s->change == NULL)
            continue;
        ES_TRY(es_lower_over(c, m->view, s->change, s->axes, NULL, &change));
        for (size_t i = 0, size = es_array_size(c, &change); i < size; i++)
            state[s->first + i] = add(m, state[s->first + i],
                                      times(m, change.cells[i], es_constant(&c->graph, span)));
    }
    return ES_OK;
}

static es_status derive(es_compiler *c, const es_view *view, bool checked, es_move *move)
{
    es_mover m;
    ES_TRY(es_mover_init(c, view, false, checked, &m, move));
    m.random = false;
    admit_outsiders(&m, false);
    for (size_t cell = 0; cell < c->definitions->n_cells; cell++)
        for (size_t link = m.first_exit[cell]; link != ES_NONE; link = m.next[link])
            es_deliver(&m, link, link_speed(&m, link, view->state[cell], false));
    for (size_t cell = 0; cell < c->definitions->n_cells; cell++)
        move->state[cell] = net_speed(&m, cell);
    ES_TRY(change_states(&m, 1, move->state));
    return checked ? es_check_stability(&m, move->state) : ES_OK;
}

es_status es_lower_speeds(es_compiler *c, const es_view *view, es_move *move)
{
    return derive(c, view, false, move);
}

static es_status advance(es_compiler *c, const es_node *from, const es_node *slope, size_t count,
                         double span, es_node **to)
{
    es_graph *g = &c->graph;
    es_node *moved;
    ES_NEW(c->ctx, moved, count);
    for (size_t i = 0; i < count; i++)
        moved[i] = slope[i] == ES_UNKNOWN
                       ? ES_UNKNOWN
                       : es_op2(g, ES_OP_ADD, from == NULL ? ES_ZERO : from[i],
                                es_op2(g, ES_OP_MUL, slope[i], es_constant(g, span)));
    *to = moved;
    return ES_OK;
}

/* Classical Runge-Kutta. Its trial states may dip below 0, so only the first is checked. */
static es_status integrate(es_compiler *c, const es_view *view, es_move *move)
{
    static const double weights[] = {1.0 / 6, 1.0 / 3, 1.0 / 3, 1.0 / 6};
    static const double reaches[] = {0.5, 0.5, 1};
    const es_definitions *d = c->definitions;
    es_view trial = *view;
    for (size_t k = 0; k < ES_COUNT(weights); k++) {
        const double span = weights[k] / c->steps;
        es_move slope;
        es_node *state;
        ES_TRY(derive(c, &trial, k == 0, &slope));
        ES_TRY(advance(c, k == 0 ? view->state : move->state, slope.state, d->n_cells, span,
                       &move->state));
        ES_TRY(
            advance(c, k == 0 ? NULL : move->links, slope.links, d->n_links, span, &move->links));
        if (k == ES_COUNT(reaches))
            return es_check_amounts(c, slope.links, move->state);
        ES_TRY(advance(c, view->state, slope.state, d->n_cells, reaches[k] / c->steps, &state));
        trial.state = state;
    }
    return ES_OK;
}

es_status es_lower_step(es_compiler *c, const es_view *view, es_move *move)
{
    const size_t n_cells = c->definitions->n_cells;
    es_mover m;
    if (c->model->method == ES_ODE)
        return integrate(c, view, move);
    ES_TRY(es_mover_init(c, view, false, true, &m, move));
    admit_outsiders(&m, true);
    for (size_t cell = 0; cell < n_cells; cell++)
        move->state[cell] =
            c->model->method == ES_POISSON ? poisson_stayers(&m, cell) : binomial_stayers(&m, cell);
    for (size_t cell = 0; cell < n_cells; cell++)
        move->state[cell] = add(&m, move->state[cell], m.inflow[cell]);
    return change_states(&m, 1 / c->steps, move->state);
}

static es_status update_state(es_mover *m, const es_stock *s, es_node *state)
{
    es_compiler *c = m->c;
    es_array value;
    if (s->update != NULL) {
        ES_TRY(es_lower_over(c, m->view, s->update, s->axes, NULL, &value));
        memcpy(state + s->first, value.cells, es_array_size(c, &value) * sizeof *state);
    }
    if (s->noise == NULL || c->source->deterministic)
        return ES_OK;
    ES_TRY(es_lower_over(c, m->view, s->noise, s->axes, NULL, &value));
    for (size_t i = 0, size = es_array_size(c, &value); i < size; i++) {
        const uint32_t id = (uint32_t)(c->definitions->n_links + s->first + i);
        const es_node normal =
            es_op_with_id(&c->graph, ES_OP_NORMAL, id, ES_EVENING, (es_node[3]){ES_ZERO});
        state[s->first + i] = add(m, state[s->first + i], times(m, value.cells[i], normal));
    }
    return ES_OK;
}

es_status es_lower_evening(es_compiler *c, const es_view *view, es_move *move)
{
    const es_definitions *d = c->definitions;
    es_mover m;
    ES_TRY(es_mover_init(c, view, true, true, &m, move));
    memcpy(move->state, view->state, d->n_cells * sizeof *move->state);
    for (size_t link = 0; link < d->n_links; link++) {
        const size_t from = d->links[link].from;
        es_node count = m.rates[link];
        if (es_link_flow(&m, link)->kind != ES_FLOW_TRANSFER) {
            m.links[link] = view->links[link];
            continue;
        }
        if (m.random && c->model->method == ES_BINOMIAL)
            count = es_op1(&c->graph, ES_OP_ROUND, count);
        if (from != ES_NONE) {
            count = at_most(&m, count, move->state[from]);
            move->state[from] = subtract(&m, move->state[from], count);
        }
        es_deliver(&m, link, count);
    }
    for (size_t cell = 0; cell < d->n_cells; cell++)
        move->state[cell] = add(&m, move->state[cell], m.inflow[cell]);
    m.view->links = m.links;
    for (const es_stock *s = d->stocks; s < d->stocks + d->n_stocks; s++)
        ES_TRY(update_state(&m, s, move->state));
    return ES_OK;
}
