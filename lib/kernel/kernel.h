/* The kernel runs straight-line code on ES_LANES paths at once. It is compiled once for each
 * instruction set, and every version gives the same bits as es_apply and the scalar samplers. */
#ifndef EPISTAGE_KERNEL_KERNEL_H
#define EPISTAGE_KERNEL_KERNEL_H

#include "epistage/run.h"

#define ES_LANES 16
#define ES_BLOCK 4 /* draws whose ids differ only in the last two bits, and share random bits */

/* One value in every lane. Arrays of slots start on a cache line. */
typedef struct {
    double lane[ES_LANES];
} es_slot;

/* a, b and c are the operands' values. Truth is 1 or 0, and anything but 0 is true. NaN is
 * neither: a comparison with it, or a choice by it, is NaN, so that a check can find it. */
typedef enum {
    ES_OP_COPY,
    ES_OP_ADD,
    ES_OP_SUB,
    ES_OP_MUL,
    ES_OP_DIV,
    ES_OP_MUL_ADD, /* a * b + c, rounded twice */
    ES_OP_MUL_SUB, /* c - a * b, rounded twice */
    ES_OP_RATIO,   /* b == 0 ? 0 : a / b */
    ES_OP_MIN,     /* NaN if either is */
    ES_OP_MAX,
    ES_OP_LESS,
    ES_OP_LESS_EQUAL,
    ES_OP_EQUAL,
    ES_OP_SELECT,  /* a != 0 ? b : c */
    ES_OP_OR_ELSE, /* a, or b where a is NaN */
    ES_OP_ABS,
    ES_OP_FLOOR,
    ES_OP_ROUND, /* ties to even */
    ES_OP_SQRT,
    ES_OP_EXP,
    ES_OP_EXPM1,
    ES_OP_LOG,
    ES_OP_LOG1P,
    ES_OP_POW,
    ES_OP_SIN,
    ES_OP_COS,
    /* The rest use the instruction's id, and es_apply does not know them. */
    ES_OP_LOOKUP,   /* series[id] on day a; NaN for NaN */
    ES_OP_CHECK,    /* unless b <= a <= c, records fault id and the value a; writes no slot */
    ES_OP_SUM,      /* a * b + c, rounded twice; see ES_SUM_GOES_ON */
    ES_OP_EVEN_SUM, /* the same, where each a is a constant, and is read from the batch */
    ES_OP_BINOMIAL, /* draw number id: floor(a) trials of probability b */
    ES_OP_POISSON,  /* draw number id: mean a */
    ES_OP_NORMAL,   /* draw number id: standard normal; no operand */
    ES_N_OPS
} es_op;

/* The id of a sum whose result is the next instruction's c, and is written to no slot. Loads and
 * stores cost more than arithmetic. */
#define ES_SUM_GOES_ON 1U

/* out, a, b and c are byte offsets into the slots. out may be one of the operands.
 *
 * Binomial and Poisson draws differ, since most are 0 in every lane, and then should cost nothing.
 * Each has an out of its own, which holds 0 before the code runs, and again after it. Its c is the
 * number of its first transfer, or 0. */
typedef struct {
    uint32_t out, a, b, c, id;
} es_instruction;

/* When the code ends, a draw's count is taken from one slot and added to another. */
typedef struct {
    uint32_t from, to; /* byte offsets */
    uint32_t next;     /* the same draw's, or 0 */
} es_transfer;

/* Instructions of one op, run in order, so one may read an earlier one's result. Draws are the
 * exception: no draw of a batch reads or overwrites what another reads or writes, and their ids
 * ascend. Binomial and Poisson draws come in whole blocks. */
typedef struct {
    es_op op;
    uint32_t count;
    const es_instruction *instructions;
    const double *factors; /* the a of each ES_OP_EVEN_SUM: side by side, they spare the cache */
} es_batch;

typedef struct {
    const es_batch *batches;
    size_t n_batches;
    const es_transfer *transfers; /* numbered from 1 */
} es_code;

/* Some lanes of a draw that wait to be transferred. A draw makes ES_PENDING_PER_DRAW at most. */
typedef struct {
    uint32_t count, transfer, lanes; /* `count` and `lanes` are byte offsets */
} es_pending;
#define ES_PENDING_PER_DRAW 4

/* Values by day. The first holds on all earlier days, and the last on all later ones. */
typedef struct {
    double first_day;
    const double *values;
    size_t count;
} es_timeline;

#define ES_MAX_DRAWS (1U << 20) /* ids are below this */
#define ES_MAX_STEPS 1000U      /* and steps at most this */

/* A draw depends on its lane's seed and day, the step and its id, and on nothing else. A draw with
 * operands out of range or NaN gives some number at once: checks report those. */
typedef struct {
    es_slot *slots;
    const es_timeline *series;
    uint64_t seed[ES_LANES];
    int32_t day[ES_LANES];
    uint32_t step;
    es_pending *pending; /* room for the code's binomial and Poisson draws */
    size_t n_pending;
    uint32_t fault[ES_LANES]; /* the id of the lane's first failed check; 0 for none */
    double fault_value[ES_LANES];
} es_machine;

typedef void es_kernel(es_machine *machine, const es_code *code);

/* Fails with ES_USAGE if this processor or build lacks the instruction set. */
es_status es_kernel_choose(es_context *ctx, es_isa isa, es_kernel **kernel);

/* One arithmetic op on one lane, for folding constants. */
double es_apply(es_op op, double a, double b, double c);

#endif
