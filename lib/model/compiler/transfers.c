#include "model/compiler/transfers.h"

#include <stdlib.h>

/* A longer sum is left as it is. This also bounds the recursion. */
#define MOST_TERMS 256

/* A draw that is added to a register, or taken from it. */
typedef struct {
    es_node draw;
    int sign;
    uint32_t slot;
} term;

typedef struct {
    const es_node_data *nodes;
    uint32_t slot;
    int own; /* how often the register itself is added */
    term terms[MOST_TERMS];
    size_t n_terms, n_visited;
} sum;

static void add_term(sum *s, es_node draw, int sign)
{
    for (size_t i = 0; i < s->n_terms; i++)
        if (s->terms[i].draw == draw && s->terms[i].sign == -sign) {
            s->terms[i] = s->terms[--s->n_terms];
            return;
        }
    s->terms[s->n_terms++] = (term){draw, sign, s->slot};
}

/* False if the node holds anything but the register and draws. */
static bool expand(sum *s, es_node at, int sign)
{
    const es_node_data *node = &s->nodes[at];
    if (s->n_visited++ == MOST_TERMS || node->phase != ES_STEP)
        return false;
    if (node->kind == ES_REGISTER) {
        s->own += sign;
        return node->id == s->slot;
    }
    if (node->op == ES_OP_BINOMIAL) {
        add_term(s, at, sign);
        return true;
    }
    return (node->op == ES_OP_ADD || node->op == ES_OP_SUB) && expand(s, node->args[0], sign) &&
           expand(s, node->args[1], node->op == ES_OP_ADD ? sign : -sign);
}

static int by_draw(const void *left, const void *right)
{
    const term *a = left, *b = right;
    if (a->draw != b->draw)
        return ES_COMPARE(a->draw, b->draw);
    return a->sign != b->sign ? ES_COMPARE(a->sign, b->sign) : ES_COMPARE(a->slot, b->slot);
}

/* One draw's terms, with those that take it away first. */
static es_status pair_terms(es_context *ctx, const term *terms, size_t count, es_block *block)
{
    size_t taken = 0;
    while (taken < count && terms[taken].sign < 0)
        taken++;
    for (size_t i = 0; i < taken || taken + i < count; i++)
        ES_PUSH(ctx, block->transits, block->n_transits,
                (es_transit){terms->draw, i < taken ? terms[i].slot : ES_NO_SLOT,
                             taken + i < count ? terms[taken + i].slot : ES_NO_SLOT});
    return ES_OK;
}

void es_mark_whole_cells(const es_model *model, bool *whole)
{
    const es_definitions *d = model->definitions;
    bool counted = model->method == ES_BINOMIAL;
    for (size_t f = 0; f < d->n_flows; f++)
        counted &= d->flows[f].kind != ES_FLOW_FRACTION;
    for (const es_stock *s = d->stocks; s < d->stocks + d->n_stocks; s++)
        for (size_t i = 0, size = es_strata_size(&d->strata, s->axes); i < size; i++)
            whole[s->first + i] = counted && s->holds_people;
}

es_status es_find_transits(es_context *ctx, const es_graph *graph, const bool *whole,
                           es_block *block)
{
    term *terms = NULL;
    size_t n_terms = 0, kept = 0;
    for (size_t i = 0; i < block->n_stores; i++) {
        sum s = {.nodes = graph->nodes, .slot = block->stores[i].slot};
        if (!whole[s.slot] || !expand(&s, block->stores[i].value, 1) || s.own != 1) {
            block->stores[kept++] = block->stores[i];
            continue;
        }
        for (size_t t = 0; t < s.n_terms; t++)
            ES_PUSH(ctx, terms, n_terms, s.terms[t]);
    }
    block->n_stores = kept;
    if (terms == NULL)
        return ES_OK;
    qsort(terms, n_terms, sizeof *terms, by_draw);
    for (size_t first = 0, end = 0; first < n_terms; first = end) {
        while (end < n_terms && terms[end].draw == terms[first].draw)
            end++;
        ES_TRY(pair_terms(ctx, terms + first, end - first, block));
    }
    return ES_OK;
}

es_status es_make_transfers(es_context *ctx, const es_block *block, uint32_t nowhere,
                            uint32_t *first, const es_transfer **transfers)
{
    es_transfer *made;
    ES_NEW(ctx, made, block->n_transits + 1);
    for (uint32_t i = (uint32_t)block->n_transits; i > 0; i--) {
        const es_transit *t = &block->transits[i - 1];
        made[i] =
            (es_transfer){es_slot_offset(t->from == ES_NO_SLOT ? nowhere : t->from),
                          es_slot_offset(t->to == ES_NO_SLOT ? nowhere : t->to), first[t->draw]};
        first[t->draw] = i;
    }
    *transfers = made;
    return ES_OK;
}
