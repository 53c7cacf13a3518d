/* A flow is an infection if a few people in another compartment speed it up, and its own people
 * can come to be in that compartment. */
#include "engine/reproduction/spread.h"

#include <string.h>

#define SOURCE_SIZE 1000 /* people in each cell of a flow's source, against one in the other's */

static size_t stock_size(const es_definitions *d, size_t stock)
{
    return es_strata_size(&d->strata, d->stocks[stock].axes);
}

static void fill_stock(const es_definitions *d, size_t stock, double value, double *state)
{
    for (size_t i = 0; i < stock_size(d, stock); i++)
        state[d->stocks[stock].first + i] = value;
}

/* State x has the source filled, and one person in each cell of stock x. The last has the source
 * alone. */
static es_status probe_states(es_context *ctx, const es_moment *moment, size_t source,
                              double **states)
{
    const es_definitions *d = moment->cases->model->definitions;
    ES_NEW(ctx, *states, (d->n_stocks + 1) * d->n_cells);
    for (size_t x = 0; x <= d->n_stocks; x++) {
        double *state = *states + x * d->n_cells;
        memcpy(state, moment->snapshot + ES_SNAPSHOT_CELLS, d->n_cells * sizeof *state);
        for (size_t s = 0; s < d->n_stocks; s++)
            if (d->stocks[s].holds_people)
                fill_stock(d, s, s == source ? SOURCE_SIZE : s == x, state);
    }
    return ES_OK;
}

static bool leaves(const es_flow *flow, size_t source)
{
    return flow->from == source && !es_flow_splits(flow);
}

/* Sets drives[flow * n_stocks + stock] where the stock speeds up a flow from this source. */
static es_status find_drivers(es_context *ctx, const es_moment *moment, size_t source, bool *drives)
{
    const es_definitions *d = moment->cases->model->definitions;
    const size_t width = d->n_links + d->n_cells;
    double *states;
    const double *speeds;
    ES_TRY(probe_states(ctx, moment, source, &states));
    ES_TRY(es_speeds_at(ctx, moment, states, d->n_stocks + 1, &speeds));
    const double *alone = speeds + d->n_stocks * width;
    for (size_t l = 0; l < d->n_links; l++) {
        const size_t flow = d->links[l].flow;
        for (size_t x = 0; leaves(&d->flows[flow], source) && x < d->n_stocks; x++)
            drives[flow * d->n_stocks + x] |= speeds[x * width + l] > alone[l] * (1 + 1e-9);
    }
    return ES_OK;
}

/* Adds the cells that links lead to from marked ones, or with `backward` come from, but for blocked
 * flows and closed cells (NULL for none). A cell's mark is that of the first cell to reach it. */
static void follow(const es_definitions *d, const bool *blocked, const bool *closed, bool backward,
                   size_t *marks)
{
    for (bool grew = true; grew;) {
        grew = false;
        for (size_t l = 0; l < d->n_links; l++) {
            const es_link *root = &d->links[es_root_link(d, l)];
            const size_t near = backward ? d->links[l].to : root->from;
            const size_t far = backward ? root->from : d->links[l].to;
            if (blocked[root->flow] || near == ES_NONE || far == ES_NONE ||
                marks[near] == ES_NONE || marks[far] != ES_NONE || (closed != NULL && closed[far]))
                continue;
            marks[far] = marks[near];
            grew = true;
        }
    }
}

static es_status no_marks(es_context *ctx, const es_definitions *d, size_t **marks)
{
    ES_NEW(ctx, *marks, d->n_cells);
    for (size_t cell = 0; cell < d->n_cells; cell++)
        (*marks)[cell] = ES_NONE;
    return ES_OK;
}

/* Marks each cell that the flow leads to with its source, or with itself if it has none. */
static void mark_arrivals(const es_definitions *d, size_t flow, size_t *marks)
{
    for (size_t l = 0; l < d->n_links; l++) {
        const es_link *root = &d->links[es_root_link(d, l)];
        const size_t to = d->links[l].to;
        if (root->flow == flow && to != ES_NONE && marks[to] == ES_NONE)
            marks[to] = root->from == ES_NONE ? to : root->from;
    }
}

/* Births also speed up with the infected, but as much with those who can be infected. */
static bool is_birth(const es_definitions *d, const bool *drives, const es_spread *spread, size_t f)
{
    for (size_t g = 0; d->flows[f].from == ES_NONE && g < d->n_flows; g++) {
        const size_t source = d->flows[g].from;
        if (spread->infects[g] && source != ES_NONE && !spread->infectious[source] &&
            drives[f * d->n_stocks + source])
            return true;
    }
    return false;
}

/* Doses that go by the size of a group speed up with it too, but lead back only by infection. */
static es_status confirm(es_context *ctx, const es_definitions *d, const bool *drives,
                         es_spread *spread)
{
    bool *driven;
    ES_NEW(ctx, driven, d->n_flows);
    for (size_t i = 0; i < d->n_flows * d->n_stocks; i++)
        driven[i / d->n_stocks] |= drives[i];
    /* Flows from outside come second, when the susceptible are known. */
    for (size_t turn = 0; turn < 2 * d->n_flows; turn++) {
        const size_t f = turn % d->n_flows;
        size_t *reached;
        if (!driven[f] || (d->flows[f].from == ES_NONE) != (turn >= d->n_flows) ||
            is_birth(d, drives, spread, f))
            continue;
        ES_TRY(no_marks(ctx, d, &reached));
        mark_arrivals(d, f, reached);
        follow(d, driven, NULL, false, reached);
        for (size_t x = 0; x < d->n_stocks; x++)
            for (size_t i = 0; drives[f * d->n_stocks + x] && i < stock_size(d, x); i++)
                if (reached[d->stocks[x].first + i] != ES_NONE)
                    spread->infects[f] = spread->infectious[x] = true;
    }
    return ES_OK;
}

/* An infection's history ends where its people are susceptible again. */
static es_status find_origins(es_context *ctx, const es_definitions *d, es_spread *spread)
{
    bool *susceptible;
    ES_TRY(no_marks(ctx, d, &spread->origin));
    ES_NEW(ctx, susceptible, d->n_cells);
    for (const es_link *l = d->links; l < d->links + d->n_links; l++)
        if (spread->infects[l->flow] && l->from != ES_NONE)
            susceptible[l->from] = !spread->infectious[d->flows[l->flow].from];
    for (size_t f = 0; f < d->n_flows; f++)
        if (spread->infects[f])
            mark_arrivals(d, f, spread->origin);
    follow(d, spread->infects, susceptible, false, spread->origin);
    return ES_OK;
}

static es_status list_infected(es_context *ctx, const es_definitions *d, es_spread *spread)
{
    size_t *upstream;
    bool *never_infected;
    ES_TRY(no_marks(ctx, d, &spread->place));
    ES_TRY(no_marks(ctx, d, &upstream));
    ES_NEW(ctx, never_infected, d->n_cells);
    for (size_t cell = 0; cell < d->n_cells; cell++)
        never_infected[cell] = spread->origin[cell] == ES_NONE;
    for (size_t x = 0; x < d->n_stocks; x++)
        for (size_t i = 0; spread->infectious[x] && i < stock_size(d, x); i++)
            upstream[d->stocks[x].first + i] = 0;
    follow(d, spread->infects, never_infected, true, upstream);
    for (size_t cell = 0; cell < d->n_cells; cell++)
        if (!never_infected[cell] && upstream[cell] != ES_NONE) {
            spread->place[cell] = spread->n_infected;
            ES_PUSH(ctx, spread->infected, spread->n_infected, cell);
        }
    return ES_OK;
}

static bool is_source(const es_definitions *d, size_t stock)
{
    for (size_t f = 0; f < d->n_flows; f++)
        if (leaves(&d->flows[f], stock))
            return true;
    return false;
}

es_status es_find_spread(es_context *ctx, const es_moment *moments, size_t count, es_spread *spread)
{
    const es_definitions *d = moments->cases->model->definitions;
    bool *drives;
    *spread = (es_spread){.perturbation = ES_FINE_PERTURBATION};
    ES_NEW(ctx, spread->infects, d->n_flows);
    ES_NEW(ctx, spread->infectious, d->n_stocks);
    ES_NEW(ctx, drives, d->n_flows * d->n_stocks);
    for (size_t m = 0; m < count; m++)
        for (size_t s = 0; s <= d->n_stocks; s++) {
            const size_t source = s < d->n_stocks ? s : ES_NONE;
            if (is_source(d, source))
                ES_TRY_IN(ctx, scratch, find_drivers(scratch, &moments[m], source, drives));
        }
    ES_TRY(confirm(ctx, d, drives, spread));
    ES_TRY(find_origins(ctx, d, spread));
    return list_infected(ctx, d, spread);
}
