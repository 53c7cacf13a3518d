/* From the graph to the kernel's code: an order, batches and slots. */
#ifndef EPISTAGE_MODEL_COMPILER_SCHEDULE_H
#define EPISTAGE_MODEL_COMPILER_SCHEDULE_H

#include "model/compiler/lower.h"

/* When the block ends, the register holds the value. */
typedef struct {
    uint32_t slot;
    es_node value;
} es_store;

#define ES_NO_SLOT UINT32_MAX

static inline uint32_t es_slot_offset(uint32_t slot)
{
    return slot == ES_NO_SLOT ? 0 : slot * (uint32_t)sizeof(es_slot);
}

/* When the block ends, the draw has gone from one register to the other. One may be ES_NO_SLOT. */
typedef struct {
    es_node draw;
    uint32_t from, to;
} es_transit;

typedef struct {
    es_phase phase;
    es_nodes checks; /* of any phase up to its own */
    es_store *stores;
    size_t n_stores;
    es_transit *transits; /* a draw's are together; es_schedule finds them among the stores */
    size_t n_transits;
    es_code *code;
} es_block;

typedef struct {
    es_block *blocks; /* several may be steps; each other phase has one */
    size_t n_blocks;
    es_nodes read; /* the nodes that are read from outside */
    size_t n_registers;
    bool *whole; /* by register: it holds no fraction */
} es_plan;

/* Fills in the blocks' code, and the program's slot count and presets. slots[node] is right for
 * the nodes that are read. The graph is rewritten and cannot be added to afterwards. */
es_status es_schedule(es_compiler *c, const es_plan *plan, es_program *program, uint32_t **slots);

/* influence.c: `path` holds the readings that belong to a path, besides what the plan's blocks
 * store. */
es_status es_trace_inputs(es_compiler *c, const es_plan *plan, const es_nodes *path,
                          const es_node *settings, es_program *program);

#endif
