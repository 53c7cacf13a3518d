#include "model/compiler/schedule.h"

#include "model/compiler/fuse.h"
#include "model/compiler/order.h"
#include "model/compiler/transfers.h"

#include <string.h>

typedef struct {
    es_context *ctx, *kept;
    es_node_data *nodes;
    size_t count;
    bool *live;
    uint32_t *slots; /* of the nodes that outlast their block */
    uint32_t n_lasting, n_slots, n_draws;
} scheduler;

static void count_roots(const es_block *block, uint32_t *uses)
{
    for (size_t i = 0; i < block->checks.count; i++)
        uses[block->checks.items[i]]++;
    for (size_t i = 0; i < block->n_stores; i++)
        uses[block->stores[i].value]++;
    for (size_t i = 0; i < block->n_transits; i++)
        uses[block->transits[i].draw]++;
}

/* The morning's state is copied, since the steps overwrite it. The morning itself needs no copy. */
static void skip_copies(scheduler *s)
{
    for (es_node_data *node = s->nodes; node < s->nodes + s->count; node++)
        for (size_t i = 0; node->kind == ES_OPERATION && node->phase == ES_MORNING && i < 3; i++) {
            const es_node_data *arg = &s->nodes[node->args[i]];
            if (arg->kind == ES_OPERATION && arg->op == ES_OP_COPY)
                node->args[i] = arg->args[0];
        }
}

static es_status find_live(scheduler *s, const es_plan *plan)
{
    uint32_t *uses;
    ES_NEW(s->ctx, uses, s->count);
    ES_NEW(s->ctx, s->live, s->count);
    for (size_t b = 0; b < plan->n_blocks; b++)
        count_roots(&plan->blocks[b], uses);
    for (size_t i = 0; i < plan->read.count; i++)
        uses[plan->read.items[i]]++;
    for (size_t n = s->count; n-- > 0;) {
        s->live[n] = uses[n] > 0 || n <= ES_ONE;
        for (size_t i = 0; s->live[n] && i < 3; i++)
            uses[s->nodes[n].args[i]]++;
    }
    es_fuse(s->nodes, s->count, uses, s->live);
    return ES_OK;
}

static void keep(scheduler *s, es_node node)
{
    if (s->slots[node] == ES_NO_SLOT)
        s->slots[node] = s->n_lasting++;
}

static es_status place_lasting(scheduler *s, const es_plan *plan, es_program *program)
{
    es_preset *presets = NULL;
    ES_NEW(s->ctx, s->slots, s->count);
    s->n_lasting = (uint32_t)plan->n_registers;
    for (es_node n = 0; n < s->count; n++) {
        const es_node_data *node = &s->nodes[n];
        s->slots[n] = node->kind == ES_REGISTER ? node->id : ES_NO_SLOT;
        if (!s->live[n])
            continue;
        /* Its slot must hold 0 between runs. */
        if (es_counts_people(node->op))
            keep(s, n);
        if (node->kind == ES_CONSTANT) {
            keep(s, n);
            ES_PUSH(s->kept, presets, program->n_presets, (es_preset){s->slots[n], node->value});
        }
        for (size_t i = 0; node->kind == ES_OPERATION && i < 3; i++)
            if (s->nodes[node->args[i]].phase != node->phase)
                keep(s, node->args[i]);
    }
    for (const es_block *b = plan->blocks; b < plan->blocks + plan->n_blocks; b++)
        for (size_t i = 0; i < b->n_stores; i++)
            if (s->nodes[b->stores[i].value].phase != b->phase)
                keep(s, b->stores[i].value);
    for (size_t i = 0; i < plan->read.count; i++)
        keep(s, plan->read.items[i]);
    program->presets = presets;
    s->n_slots = s->n_lasting;
    return ES_OK;
}

static es_status find_members(const scheduler *s, const es_block *block, bool **members)
{
    ES_NEW(s->ctx, *members, s->count);
    if (block->phase == ES_STEP) {
        uint32_t *roots;
        ES_NEW(s->ctx, roots, s->count);
        count_roots(block, roots);
        for (size_t n = 0; n < s->count; n++)
            (*members)[n] = roots[n] > 0;
        es_mark_operands(s->nodes, s->count, *members);
    } else {
        memcpy(*members, s->live, s->count * sizeof **members);
    }
    for (size_t n = 0; n < s->count; n++)
        (*members)[n] &= s->nodes[n].kind == ES_OPERATION && s->nodes[n].phase == block->phase;
    return ES_OK;
}

/* Slots for one block. Those of passing values are used again, to stay within the cache. */
typedef struct {
    uint32_t *slots;
    size_t *last_use; /* position in the order, from 1; SIZE_MAX to hold on to the slot */
    uint32_t *spare;
    size_t n_spare;
    uint32_t n_slots;
    uint32_t *first_transfer; /* by node */
} allocator;

/* A result goes straight into its register if nothing later needs the old value. */
static es_status start_allocator(const scheduler *s, const es_block *block, const es_order *o,
                                 allocator *a)
{
    size_t *position;
    size_t *last_read;
    ES_NEW(s->ctx, a->slots, s->count);
    ES_NEW(s->ctx, a->last_use, s->count);
    ES_NEW(s->ctx, a->spare, o->count);
    ES_NEW(s->ctx, position, s->count);
    ES_NEW(s->ctx, last_read, s->n_lasting);
    memcpy(a->slots, s->slots, s->count * sizeof *a->slots);
    a->n_slots = s->n_lasting;
    for (size_t p = 1; p <= o->count; p++) {
        position[o->nodes[p - 1]] = p;
        for (size_t i = 0; i < 3; i++) {
            const es_node arg = s->nodes[o->nodes[p - 1]].args[i];
            a->last_use[arg] =
                s->slots[arg] == ES_NO_SLOT && !es_goes_on(&s->nodes[arg]) ? p : SIZE_MAX;
            if (s->nodes[arg].kind == ES_REGISTER)
                last_read[s->slots[arg]] = p;
        }
    }
    for (const es_store *store = block->stores;
         store != NULL && store < block->stores + block->n_stores; store++) {
        const es_node value = store->value;
        a->last_use[value] = SIZE_MAX;
        if (a->slots[value] == ES_NO_SLOT && !es_is_draw(s->nodes[value].op) &&
            last_read[store->slot] <= position[value])
            a->slots[value] = store->slot;
    }
    return ES_OK;
}

static void release_operands(allocator *a, const es_node_data *node, size_t position)
{
    for (size_t i = 0; i < 3; i++)
        if (a->last_use[node->args[i]] == position) {
            a->last_use[node->args[i]] = 0;
            a->spare[a->n_spare++] = a->slots[node->args[i]];
        }
}

static void emit_batch(const scheduler *s, allocator *a, const es_order *o, size_t start,
                       size_t end, es_instruction *code)
{
    const es_op op = s->nodes[o->nodes[start]].op;
    for (size_t p = start; p < end; p++) {
        const es_node_data *node = &s->nodes[o->nodes[p]];
        uint32_t *out = &a->slots[o->nodes[p]];
        if (!es_is_draw(op))
            release_operands(a, node, p + 1);
        if (*out == ES_NO_SLOT && op != ES_OP_CHECK && !es_goes_on(node))
            *out = a->n_spare > 0 ? a->spare[--a->n_spare] : a->n_slots++;
        const uint32_t c = es_is_draw(op) ? a->first_transfer[o->nodes[p]]
                                          : es_slot_offset(a->slots[node->args[2]]);
        code[p] = (es_instruction){es_slot_offset(*out), es_slot_offset(a->slots[node->args[0]]),
                                   es_slot_offset(a->slots[node->args[1]]), c, node->id};
    }
    for (size_t p = start; es_is_draw(op) && p < end; p++)
        release_operands(a, &s->nodes[o->nodes[p]], p + 1);
}

/* The kernel takes whole blocks of draws. Those that are lacking draw from the constant 0. */
static es_status fill_blocks(scheduler *s, es_batch *batch)
{
    const uint32_t zero = es_slot_offset(s->slots[ES_ZERO]);
    es_instruction *filled = NULL;
    uint32_t count = 0;
    for (const es_instruction *in = batch->instructions, *end = in + batch->count; in < end;)
        for (uint32_t id = in->id - in->id % ES_BLOCK, after = id + ES_BLOCK; id < after; id++) {
            const es_instruction idle = {zero, zero, zero, 0, id};
            ES_PUSH(s->kept, filled, count, in < end && in->id == id ? *in++ : idle);
        }
    batch->count = count;
    batch->instructions = filled;
    s->n_draws += count;
    return ES_OK;
}

static es_status schedule_block(scheduler *s, const es_block *block)
{
    bool *members;
    es_order o;
    allocator a = {0};
    es_instruction *code;
    es_batch *batches;
    double *factors;
    const es_transfer *transfers;
    ES_TRY(find_members(s, block, &members));
    ES_TRY(es_order_nodes(s->ctx, s->nodes, s->count, members, &o));
    ES_TRY(start_allocator(s, block, &o, &a));
    ES_NEW(s->ctx, a.first_transfer, s->count);
    ES_TRY(es_make_transfers(s->kept, block, a.n_slots++, a.first_transfer, &transfers));
    ES_NEW(s->kept, code, o.count + block->n_stores);
    ES_NEW(s->kept, batches, o.n_batches + 1);
    ES_NEW(s->kept, factors, o.count);
    for (size_t p = 0; p < o.count; p++)
        factors[p] = s->nodes[s->nodes[o.nodes[p]].args[0]].value;
    for (size_t b = 0, start = 0; b < o.n_batches; start = o.batch_ends[b++]) {
        emit_batch(s, &a, &o, start, o.batch_ends[b], code);
        batches[b] = (es_batch){s->nodes[o.nodes[start]].op, (uint32_t)(o.batch_ends[b] - start),
                                code + start, factors + start};
        if (es_counts_people(batches[b].op))
            ES_TRY(fill_blocks(s, &batches[b]));
    }
    uint32_t copies = 0;
    for (const es_store *store = block->stores;
         store != NULL && store < block->stores + block->n_stores; store++)
        if (a.slots[store->value] != store->slot)
            code[o.count + copies++] = (es_instruction){.out = es_slot_offset(store->slot),
                                                        .a = es_slot_offset(a.slots[store->value])};
    batches[o.n_batches] = (es_batch){ES_OP_COPY, copies, code + o.count, NULL};
    *block->code = (es_code){batches, o.n_batches + (copies > 0), transfers};
    if (a.n_slots > s->n_slots)
        s->n_slots = a.n_slots;
    return ES_OK;
}

es_status es_schedule(es_compiler *c, const es_plan *plan, es_program *program, uint32_t **slots)
{
    scheduler s = {
        .ctx = c->ctx, .kept = c->kept, .nodes = c->graph.nodes, .count = c->graph.count};
    ES_TRY(c->graph.status);
    for (es_block *b = plan->blocks; b < plan->blocks + plan->n_blocks; b++)
        ES_TRY(es_find_transits(c->ctx, &c->graph, plan->whole, b));
    skip_copies(&s);
    ES_TRY(find_live(&s, plan));
    ES_TRY(place_lasting(&s, plan, program));
    for (size_t b = 0; b < plan->n_blocks; b++) {
        ES_TRY(es_context_child(c->ctx, &s.ctx));
        ES_TRY(schedule_block(&s, &plan->blocks[b]));
        es_context_free(s.ctx);
    }
    program->n_slots = s.n_slots;
    program->n_draws = s.n_draws;
    *slots = s.slots;
    return ES_OK;
}
