/* Runs one op on every version of the kernel that this processor has. */
#ifndef EPISTAGE_TESTS_KERNELS_H
#define EPISTAGE_TESTS_KERNELS_H

#include "check.h"
#include "epistage/random.h"
#include "kernel/stream.h"

enum { ROWS = 100, CELLS = ROWS * ES_LANES };

/* Row i is one instruction, with operands a[i], b[i] and c[i]. */
typedef struct {
    _Alignas(64) es_slot a[ROWS];
    es_slot b[ROWS], c[ROWS], out[ROWS];
    es_slot taken[ROWS]; /* what the transfers of draws leave behind, from 0 */
} sheet;

#define CELL(column, i) ((column)[(i) / ES_LANES].lane[(i) % ES_LANES])

/* Whole blocks, with gaps between some. */
static inline uint32_t row_id(size_t row)
{
    return (uint32_t)(row + (1 + row / 12) * ES_BLOCK);
}

static inline es_machine machine_for(sheet *cells, uint32_t round)
{
    es_machine machine = {.slots = (es_slot *)cells, .step = round % (ES_MAX_STEPS + 1)};
    for (uint32_t lane = 0; lane < ES_LANES; lane++) {
        machine.seed[lane] = es_scenario_seed(round, lane, 0) * 65537;
        machine.day[lane] = (int32_t)(lane * 3000) - 5000;
    }
    return machine;
}

/* The result overwrites a copy of the first operand, as the kernel must allow. */
static inline void run_rows(es_kernel *kernel, es_machine *machine, es_op op)
{
    sheet *cells = (sheet *)machine->slots;
    memcpy(cells->out, cells->a, sizeof cells->out);
    es_instruction rows[ROWS];
    for (uint32_t i = 0; i < ROWS; i++) {
        const uint32_t size = sizeof(es_slot), out = (3 * ROWS + i) * size;
        rows[i] = (es_instruction){out, out, (ROWS + i) * size, (2 * ROWS + i) * size, row_id(i)};
    }
    kernel(machine, &(es_code){&(es_batch){op, ROWS, rows, NULL}, 1, NULL});
}

/* Each draw of a and b goes through c, and is transferred from `taken` to `out`. */
static inline void draw_rows(es_kernel *kernel, es_machine *machine, es_op op)
{
    static es_pending pending[ES_PENDING_PER_DRAW * ROWS];
    sheet *cells = (sheet *)machine->slots;
    es_instruction rows[ROWS];
    es_transfer transfers[ROWS + 1];
    memset(cells->c, 0, sizeof cells->c);
    memset(cells->out, 0, sizeof cells->out);
    memset(cells->taken, 0, sizeof cells->taken);
    for (uint32_t i = 0; i < ROWS; i++) {
        const uint32_t size = sizeof(es_slot);
        rows[i] =
            (es_instruction){(2 * ROWS + i) * size, i * size, (ROWS + i) * size, i + 1, row_id(i)};
        transfers[i + 1] = (es_transfer){(4 * ROWS + i) * size, (3 * ROWS + i) * size, 0};
    }
    machine->pending = pending;
    kernel(machine, &(es_code){&(es_batch){op, ROWS, rows, NULL}, 1, transfers});
}

/* Steps to the next instruction set that is available. Start from ES_ISA_BEST. */
static inline bool next_kernel(es_context *ctx, es_isa *isa, es_kernel **kernel)
{
    while (*isa < ES_ISA_NEON)
        if (es_kernel_choose(ctx, ++*isa, kernel) == ES_OK)
            return true;
    return false;
}

static inline bool same_bits(double x, double y)
{
    return isnan(x) ? isnan(y) : x == y && !signbit(x) == !signbit(y);
}

static inline double next_uniform(void)
{
    static uint32_t count;
    return es_uniform(ES_STREAM_SYNTHETIC, 1, count++, 0);
}

static inline double log_uniform(double least, double most)
{
    return least * pow(most / least, next_uniform());
}

#endif
