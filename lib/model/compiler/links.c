/* The links between cells of the state: their rates, and sending people along them. */
#include "model/compiler/dynamics.h"

#include <float.h>
#include <math.h>

/* An integrator's rounding can leave a compartment, and so a force, a hair below 0. */
#define ROUNDING 1e-9

const es_flow *es_link_flow(const es_mover *m, size_t link)
{
    const es_definitions *d = m->c->definitions;
    return &d->flows[d->links[link].flow];
}

static es_status check_rate(es_mover *m, const es_flow *flow, size_t cell)
{
    es_compiler *c = m->c;
    const es_stratum at = es_stratum_at(&c->definitions->strata, flow->axes, cell);
    es_check check = {flow->rate->place, NULL,
                      "be a number that is not negative; check the parameters in it"};
    double most = DBL_MAX;
    if (es_flow_splits(flow) || flow->kind == ES_FLOW_DAILY) {
        most = 1;
        check.demand = "be from 0 to 1; check the parameters in it";
    } else if (flow->kind == ES_FLOW_LINEAR && c->model->method == ES_BINOMIAL) {
        most = c->steps;
        check.demand = "be from 0 to steps_per_day; check the parameters in it, or take more steps";
    }
    const double least = c->model->method == ES_ODE ? -ROUNDING : 0;
    ES_ASSIGN(check.subject, es_format(c->ctx, "the rate of %s", flow->name));
    ES_ASSIGN(check.subject, es_picked_text(c->ctx, &c->definitions->strata, check.subject, &at));
    return es_require(c, m->rates[flow->first + cell], least, most, check);
}

static es_status read_rates(es_mover *m, const es_flow *flow, bool checked)
{
    es_compiler *c = m->c;
    const es_stratum *fixed = flow->from == ES_NONE ? &flow->to_stratum : &flow->from_stratum;
    es_array rate;
    ES_TRY(es_lower_over(c, m->view, flow->rate, flow->axes, fixed, &rate));
    ES_TRY(es_fit_to_statuses(c, m->view, flow, &rate));
    for (size_t cell = 0, size = es_array_size(c, &rate); cell < size; cell++) {
        const size_t from = c->definitions->links[flow->first + cell].from;
        const bool idle =
            from != ES_NONE && !es_flow_splits(flow) && m->view->state[from] == ES_ZERO;
        m->rates[flow->first + cell] =
            c->definitions->links[flow->first + cell].is_void ? ES_ZERO : rate.cells[cell];
        if (checked && !idle)
            ES_TRY(check_rate(m, flow, cell));
    }
    return ES_OK;
}

es_status es_mover_init(es_compiler *c, const es_view *view, bool transfers, bool checked,
                        es_mover *m, es_move *move)
{
    const es_definitions *d = c->definitions;
    *m = (es_mover){.c = c, .random = !c->source->deterministic && c->model->method != ES_ODE};
    ES_TRY(es_new_view(c, *view, &m->view));
    ES_NEW(c->ctx, m->rates, d->n_links);
    ES_NEW(c->ctx, m->links, d->n_links);
    ES_NEW(c->ctx, m->inflow, d->n_cells);
    ES_NEW(c->ctx, m->first_exit, d->n_cells);
    ES_NEW(c->ctx, m->first_split, d->n_links);
    ES_NEW(c->ctx, m->next, d->n_links);
    ES_NEW(c->ctx, move->state, d->n_cells);
    move->links = m->links;
    for (size_t cell = 0; cell < d->n_cells; cell++)
        m->first_exit[cell] = ES_NONE;
    for (size_t link = 0; link < d->n_links; link++) {
        m->first_split[link] = ES_NONE;
        m->links[link] = ES_UNKNOWN;
    }
    for (size_t link = d->n_links; link-- > 0;) {
        const es_flow *flow = es_link_flow(m, link);
        const size_t from = d->links[link].from;
        if (from == ES_NONE || (flow->kind == ES_FLOW_TRANSFER) != transfers)
            continue;
        size_t *first = es_flow_splits(flow) ? &m->first_split[from] : &m->first_exit[from];
        m->next[link] = *first;
        *first = link;
    }
    for (const es_flow *flow = d->flows; flow != NULL && flow < d->flows + d->n_flows; flow++)
        if ((flow->kind == ES_FLOW_TRANSFER) == transfers)
            ES_TRY(read_rates(m, flow, checked));
    return ES_OK;
}

es_node es_draw_binomial(es_mover *m, size_t link, es_node trials, es_node chance)
{
    if (!m->random || trials == ES_ZERO || chance == ES_ZERO)
        return es_op2(&m->c->graph, ES_OP_MUL, trials, chance);
    return es_op_with_id(&m->c->graph, ES_OP_BINOMIAL, (uint32_t)link, ES_STEP,
                         (es_node[]){trials, chance, ES_ZERO});
}

es_node es_draw_poisson(es_mover *m, size_t link, es_node mean)
{
    if (!m->random || mean == ES_ZERO)
        return mean;
    return es_op_with_id(&m->c->graph, ES_OP_POISSON, (uint32_t)link, ES_STEP,
                         (es_node[]){mean, ES_ZERO, ES_ZERO});
}

void es_deliver(es_mover *m, size_t link, es_node count)
{
    es_graph *g = &m->c->graph;
    const size_t to = m->c->definitions->links[link].to;
    m->links[link] = count;
    for (size_t split = m->first_split[link]; split != ES_NONE; split = m->next[split]) {
        const es_node part = es_link_flow(m, split)->kind == ES_FLOW_SHARE
                                 ? es_draw_binomial(m, split, count, m->rates[split])
                                 : es_op2(g, ES_OP_MUL, count, m->rates[split]);
        es_deliver(m, split, part);
        count = es_op2(g, ES_OP_SUB, count, part);
    }
    if (to != ES_NONE)
        m->inflow[to] = es_op2(g, ES_OP_ADD, m->inflow[to], count);
}

es_node es_hazard(es_mover *m, size_t link)
{
    es_graph *g = &m->c->graph;
    if (es_link_flow(m, link)->kind != ES_FLOW_DAILY)
        return m->rates[link];
    const es_node log_stay = es_op1(g, ES_OP_LOG1P, es_op2(g, ES_OP_SUB, ES_ZERO, m->rates[link]));
    return es_op2(g, ES_OP_SUB, ES_ZERO, log_stay);
}

es_node es_exit_hazard(es_mover *m, size_t cell, double sign)
{
    es_graph *g = &m->c->graph;
    es_node total = ES_ZERO;
    for (size_t link = m->first_exit[cell]; link != ES_NONE; link = m->next[link])
        if (es_link_flow(m, link)->kind != ES_FLOW_AMOUNT)
            total = es_op2(g, ES_OP_ADD, total,
                           es_op2(g, ES_OP_MUL, es_constant(g, sign), es_hazard(m, link)));
    return total;
}
