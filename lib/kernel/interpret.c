/* The interpreter: one tight loop for each op. Compiled once for each instruction set. */
#include "kernel/elementary.h"
#include "kernel/philox.h"
#include "kernel/versions.h"

enum { SLOT_VECTORS = ES_LANES / DOUBLES };

INLINE doubles truth(mask_d holds, doubles a, doubles b)
{
    return pick_d(is_nan(a) | is_nan(b), all_d(NAN), pick_d(holds, all_d(1), all_d(0)));
}

INLINE doubles evaluate(es_op op, doubles a, doubles b, doubles c)
{
    switch (op) {
    case ES_OP_ADD:
        return a + b;
    case ES_OP_SUB:
        return a - b;
    case ES_OP_MUL:
        return a * b;
    case ES_OP_DIV:
        return a / b;
    case ES_OP_MUL_ADD:
        return a * b + c;
    case ES_OP_MUL_SUB:
        return c - a * b;
    case ES_OP_RATIO:
        return pick_d(equal_d(b, all_d(0)), all_d(0), a / b);
    case ES_OP_MIN:
        return pick_d(less_d(a, b) | is_nan(a), a, b);
    case ES_OP_MAX:
        return pick_d(less_d(b, a) | is_nan(a), a, b);
    case ES_OP_LESS:
        return truth(less_d(a, b), a, b);
    case ES_OP_LESS_EQUAL:
        return truth(at_most_d(a, b), a, b);
    case ES_OP_EQUAL:
        return truth(equal_d(a, b), a, b);
    case ES_OP_SELECT:
        return pick_d(is_nan(a), a, pick_d(equal_d(a, all_d(0)), c, b));
    case ES_OP_OR_ELSE:
        return pick_d(is_nan(a), b, a);
    case ES_OP_ABS:
        return abs_d(a);
    case ES_OP_FLOOR:
        return floor_d(a);
    case ES_OP_ROUND:
        return round_d(a);
    case ES_OP_SQRT:
        return sqrt_d(a);
    default:
        return a;
    }
}

/* Inlined with a constant op, which leaves only that op and the operands it reads. */
INLINE void run_simple(es_slot *slots, const es_batch *batch, es_op op)
{
    const es_instruction *end = batch->instructions + batch->count;
    for (const es_instruction *in = batch->instructions; in < end; in++) {
        const doubles *a = slot_at(slots, in->a), *b = slot_at(slots, in->b),
                      *c = slot_at(slots, in->c);
        doubles *out = slot_at(slots, in->out);
        UNROLLED
        for (size_t i = 0; i < SLOT_VECTORS; i++)
            out[i] = evaluate(op, a[i], b[i], c[i]);
    }
}

INLINE void run_sums(es_slot *slots, const es_batch *batch, bool even)
{
    const es_instruction *end = batch->instructions + batch->count;
    const double *factor = batch->factors;
    for (const es_instruction *in = batch->instructions; in < end;) {
        doubles sum[SLOT_VECTORS];
        UNROLLED
        for (size_t i = 0; i < SLOT_VECTORS; i++)
            sum[i] = slot_at(slots, in->c)[i];
        do {
            const doubles *a = slot_at(slots, in->a), *b = slot_at(slots, in->b);
            const doubles same = all_d(even ? *factor++ : 0);
            UNROLLED
            for (size_t i = 0; i < SLOT_VECTORS; i++)
                sum[i] += (even ? same : a[i]) * b[i];
        } while (in++->id == ES_SUM_GOES_ON);
        doubles *out = slot_at(slots, in[-1].out);
        UNROLLED
        for (size_t i = 0; i < SLOT_VECTORS; i++)
            out[i] = sum[i];
    }
}

INLINE void run_function(es_slot *slots, const es_batch *batch, doubles (*function)(doubles))
{
    const es_instruction *end = batch->instructions + batch->count;
    for (const es_instruction *in = batch->instructions; in < end; in++)
        for (size_t i = 0; i < SLOT_VECTORS; i++)
            slot_at(slots, in->out)[i] = function(slot_at(slots, in->a)[i]);
}

static void run_pow(es_slot *slots, const es_instruction *in)
{
    for (size_t i = 0; i < SLOT_VECTORS; i++)
        slot_at(slots, in->out)[i] = pow_d(slot_at(slots, in->a)[i], slot_at(slots, in->b)[i]);
}

static void run_lookup(es_machine *machine, const es_instruction *in)
{
    const es_timeline series = machine->series[in->id];
    for (size_t i = 0; i < SLOT_VECTORS; i++) {
        const doubles day = slot_at(machine->slots, in->a)[i];
        const doubles within = clamp(day - series.first_day, 0, (double)series.count - 1);
        const doubles index = pick_d(is_nan(within), all_d(0), within);
        doubles values = {0};
        UNROLLED
        for (size_t lane = 0; lane < DOUBLES; lane++)
            values[lane] = series.values[(int64_t)index[lane]];
        slot_at(machine->slots, in->out)[i] = pick_d(is_nan(day), day, values);
    }
}

static void record_faults(es_machine *machine, const es_instruction *in, unsigned passed)
{
    for (size_t lane = 0; lane < ES_LANES; lane++)
        if ((passed >> lane & 1) == 0 && machine->fault[lane] == 0) {
            machine->fault[lane] = in->id;
            machine->fault_value[lane] = machine->slots[in->a / sizeof(es_slot)].lane[lane];
        }
}

INLINE void run_check(es_machine *machine, const es_instruction *in)
{
    const doubles *a = slot_at(machine->slots, in->a), *b = slot_at(machine->slots, in->b),
                  *c = slot_at(machine->slots, in->c);
    unsigned passed = 0;
    UNROLLED
    for (size_t i = 0; i < SLOT_VECTORS; i++)
        passed |= lanes_d(at_most_d(b[i], a[i]) & at_most_d(a[i], c[i])) << i * DOUBLES;
    if (passed != (1U << ES_LANES) - 1)
        record_faults(machine, in, passed);
}

INLINE doubles to_uniform(words bits, size_t half)
{
    return (widen_words(bits, half) + 0.5) * 0x1p-32;
}

/* Box and Muller's method, with the radius from one stream and the angle from the other. */
static void run_normals(es_machine *machine, const es_batch *batch)
{
    const es_instruction *end = batch->instructions + batch->count;
    for (size_t first = 0; first < ES_LANES; first += FLOATS) {
        const philox_lanes lanes = philox_load(machine, first);
        for (const es_instruction *in = batch->instructions; in < end;) {
            const uint32_t block = es_draw_block(machine->step, in->id);
            words radii[ES_BLOCK], angles[ES_BLOCK];
            philox(&lanes, ES_STREAM_COARSE, &block, 1, radii);
            philox(&lanes, ES_STREAM_FINE, &block, 1, angles);
            for (; in < end && es_draw_block(machine->step, in->id) == block; in++) {
                UNROLLED
                for (size_t half = 0; half < 2; half++)
                    slot_at(machine->slots, in->out)[first / DOUBLES + half] =
                        sqrt_d(-2 * log_d(to_uniform(radii[in->id % ES_BLOCK], half))) *
                        cos_d(2 * M_PI * to_uniform(angles[in->id % ES_BLOCK], half));
            }
        }
    }
}

INLINE void apply_transfers(es_machine *machine, const es_transfer *transfers)
{
    es_slot *slots = machine->slots;
    const es_pending *pending = machine->pending;
    for (size_t i = 0, n = machine->n_pending; i < n; i++) {
        const es_pending next = pending[i];
        doubles *count = slot_at(slots, next.count + next.lanes);
        const doubles first = count[0], second = count[1];
        count[0] = count[1] = all_d(0);
        for (uint32_t b = next.transfer; b != 0; b = transfers[b].next) {
            doubles *from = slot_at(slots, transfers[b].from + next.lanes),
                    *to = slot_at(slots, transfers[b].to + next.lanes);
            from[0] -= first;
            from[1] -= second;
            to[0] += first;
            to[1] += second;
        }
    }
    machine->n_pending = 0;
}

#define SIMPLE(op)                                                                                 \
    case op:                                                                                       \
        run_simple(machine->slots, batch, op);                                                     \
        break
#define FUNCTION(op, function)                                                                     \
    case op:                                                                                       \
        run_function(machine->slots, batch, function);                                             \
        break
#define EACH(op, call)                                                                             \
    case op:                                                                                       \
        for (const es_instruction *in = batch->instructions, *end = in + batch->count; in < end;   \
             in++)                                                                                 \
            (call);                                                                                \
        break

void VERSIONED(es_interpret)(es_machine *machine, const es_code *code)
{
    for (size_t i = 0; i < code->n_batches; i++) {
        const es_batch *batch = &code->batches[i];
        switch (batch->op) {
            SIMPLE(ES_OP_COPY);
            SIMPLE(ES_OP_ADD);
            SIMPLE(ES_OP_SUB);
            SIMPLE(ES_OP_MUL);
            SIMPLE(ES_OP_DIV);
            SIMPLE(ES_OP_MUL_ADD);
            SIMPLE(ES_OP_MUL_SUB);
            SIMPLE(ES_OP_RATIO);
            SIMPLE(ES_OP_MIN);
            SIMPLE(ES_OP_MAX);
            SIMPLE(ES_OP_LESS);
            SIMPLE(ES_OP_LESS_EQUAL);
            SIMPLE(ES_OP_EQUAL);
            SIMPLE(ES_OP_SELECT);
            SIMPLE(ES_OP_OR_ELSE);
            SIMPLE(ES_OP_ABS);
            SIMPLE(ES_OP_FLOOR);
            SIMPLE(ES_OP_ROUND);
            SIMPLE(ES_OP_SQRT);
            FUNCTION(ES_OP_EXP, exp_d);
            FUNCTION(ES_OP_EXPM1, expm1_d);
            FUNCTION(ES_OP_LOG, log_d);
            FUNCTION(ES_OP_LOG1P, log1p_d);
            FUNCTION(ES_OP_SIN, sin_d);
            FUNCTION(ES_OP_COS, cos_d);
            EACH(ES_OP_POW, run_pow(machine->slots, in));
            EACH(ES_OP_LOOKUP, run_lookup(machine, in));
            EACH(ES_OP_CHECK, run_check(machine, in));
        case ES_OP_NORMAL:
            run_normals(machine, batch);
            break;
        case ES_OP_SUM:
            run_sums(machine->slots, batch, false);
            break;
        case ES_OP_EVEN_SUM:
            run_sums(machine->slots, batch, true);
            break;
        case ES_OP_BINOMIAL:
        case ES_OP_POISSON:
            VERSIONED(es_draw)(machine, batch);
            break;
        case ES_N_OPS:
            break;
        }
    }
    apply_transfers(machine, code->transfers);
}
