#include "model/compiler/order.h"

#include "model/compiler/fuse.h"

#include <stdlib.h>

/* Nodes whose operands are done wait in a queue for their op. A sum waits as its last node. */
typedef struct {
    const es_node_data *nodes;
    es_node first[ES_N_OPS], last[ES_N_OPS];
    size_t length[ES_N_OPS];
    es_node *behind;
    es_node *whole;      /* the last node of a node's sum, or itself */
    uint32_t *awaited;   /* operands not yet done */
    uint32_t *first_use; /* by node: 3 * user + operand, or 0 */
    uint32_t *next_use;
} queues;

static void enqueue(queues *q, es_op op, es_node node)
{
    if (q->length[op]++ == 0)
        q->first[op] = node;
    else
        q->behind[q->last[op]] = node;
    q->last[op] = node;
}

static es_status start_queues(es_context *ctx, size_t count, const bool *members, queues *q)
{
    ES_NEW(ctx, q->behind, count);
    ES_NEW(ctx, q->awaited, count);
    ES_NEW(ctx, q->first_use, count);
    ES_NEW(ctx, q->next_use, 3 * count);
    ES_NEW(ctx, q->whole, count);
    for (es_node n = (es_node)count; n-- > 0;) {
        if (!es_goes_on(&q->nodes[n]))
            q->whole[n] = n;
        for (uint32_t i = 0; members[n] && i < 3; i++) {
            const es_node arg = q->nodes[n].args[i];
            if (es_goes_on(&q->nodes[arg])) {
                q->whole[arg] = q->whole[n];
            } else if (members[arg]) {
                q->awaited[q->whole[n]]++;
                q->next_use[3 * n + i] = q->first_use[arg];
                q->first_use[arg] = 3 * n + i;
            }
        }
    }
    for (es_node n = 0; n < count; n++)
        if (members[n] && q->whole[n] == n && q->awaited[n] == 0)
            enqueue(q, q->nodes[n].op, n);
    return ES_OK;
}

/* Draws wait until nothing else can run, as they are fastest in long batches. */
static es_op fullest(const queues *q)
{
    es_op best = ES_N_OPS;
    for (es_op op = 0; op < ES_N_OPS; op++)
        if (q->length[op] > 0 &&
            (best == ES_N_OPS || (!es_is_draw(op) && q->length[op] > q->length[best])))
            best = op;
    return best;
}

typedef struct {
    uint32_t id;
    es_node node;
} numbered;

static int by_id(const void *left, const void *right)
{
    return ES_COMPARE(((const numbered *)left)->id, ((const numbered *)right)->id);
}

static es_status sort_draws(es_context *ctx, const queues *q, es_node *nodes, size_t count)
{
    numbered *draws;
    ES_NEW(ctx, draws, count);
    for (size_t i = 0; i < count; i++)
        draws[i] = (numbered){q->nodes[nodes[i]].id, nodes[i]};
    qsort(draws, count, sizeof *draws, by_id);
    for (size_t i = 0; i < count; i++)
        nodes[i] = draws[i].node;
    return ES_OK;
}

static void append(const queues *q, es_node node, es_order *o)
{
    size_t length = 1;
    for (es_node n = q->nodes[node].args[2]; es_goes_on(&q->nodes[n]); n = q->nodes[n].args[2])
        length++;
    for (size_t i = length; i-- > 0; node = q->nodes[node].args[2])
        o->nodes[o->count + i] = node;
    o->count += length;
}

es_status es_order_nodes(es_context *ctx, const es_node_data *nodes, size_t count,
                         const bool *members, es_order *order)
{
    queues q = {.nodes = nodes};
    *order = (es_order){0};
    ES_TRY(start_queues(ctx, count, members, &q));
    ES_NEW(ctx, order->nodes, count);
    for (es_op op = fullest(&q); op != ES_N_OPS; op = fullest(&q)) {
        const size_t start = order->count;
        const size_t most = es_is_draw(op) ? q.length[op] : SIZE_MAX;
        while (q.length[op] > 0 && order->count - start < most) {
            const es_node node = q.first[op];
            q.first[op] = q.behind[node];
            q.length[op]--;
            append(&q, node, order);
            for (uint32_t use = q.first_use[node]; use != 0; use = q.next_use[use]) {
                const es_node user = q.whole[use / 3];
                if (--q.awaited[user] == 0)
                    enqueue(&q, nodes[user].op, user);
            }
        }
        if (es_is_draw(op))
            ES_TRY(sort_draws(ctx, &q, order->nodes + start, order->count - start));
        ES_PUSH(ctx, order->batch_ends, order->n_batches, order->count);
    }
    return ES_OK;
}
