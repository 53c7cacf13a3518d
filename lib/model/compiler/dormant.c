/* Cells that only transfers fill, such as the vaccinated, need no step until they are filled. */
#include "model/compiler/dynamics.h"

es_status es_find_dormant(const es_compiler *c, const es_node *initial, es_program *program)
{
    const es_definitions *d = c->definitions;
    uint32_t *dormant = NULL;
    bool *awake;
    ES_NEW(c->ctx, awake, d->n_cells);
    for (const es_stock *s = d->stocks; s < d->stocks + d->n_stocks; s++)
        for (size_t i = 0, size = es_strata_size(&d->strata, s->axes); i < size; i++)
            awake[s->first + i] = !s->holds_people || initial[s->first + i] != ES_ZERO;
    for (size_t l = 0; l < d->n_links; l++)
        if (d->flows[d->links[l].flow].kind == ES_FLOW_AMOUNT && d->links[l].from != ES_NONE)
            awake[d->links[l].from] = true;
    for (bool spread = true; spread;) {
        spread = false;
        for (size_t l = 0; l < d->n_links; l++) {
            const size_t from = d->links[es_root_link(d, l)].from;
            const size_t to = d->links[l].to;
            if (d->flows[d->links[l].flow].kind != ES_FLOW_TRANSFER && to != ES_NONE &&
                !awake[to] && (from == ES_NONE || awake[from]))
                spread = awake[to] = true;
        }
    }
    for (uint32_t cell = 0; cell < d->n_cells; cell++)
        if (!awake[cell])
            ES_PUSH(c->kept, dormant, program->n_dormant, cell);
    program->dormant = dormant;
    return ES_OK;
}
