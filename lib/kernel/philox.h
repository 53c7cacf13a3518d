/* Philox4x32-10 (Salmon, Moraes, Dror and Shaw, 2011) on FLOATS lanes at once. */
#ifndef EPISTAGE_KERNEL_PHILOX_H
#define EPISTAGE_KERNEL_PHILOX_H

#include "kernel/stream.h"
#include "kernel/vector.h"

#include <string.h>

/* The first three words of each lane's counter, for each half of the lanes. A word is
 * the low half of a long, which leaves room for products; the high half may hold anything. */
typedef struct {
    longs counter[2][3];
} philox_lanes;

INLINE philox_lanes philox_load(const es_machine *machine, size_t first)
{
    philox_lanes lanes;
    UNROLLED
    for (size_t half = 0; half < 2; half++) {
        longs seeds, days = {0};
        memcpy(&seeds, &machine->seed[first + half * DOUBLES], sizeof seeds);
        UNROLLED
        for (size_t i = 0; i < DOUBLES; i++)
            days[i] = (uint32_t)machine->day[first + half * DOUBLES + i];
        lanes.counter[half][0] = seeds;
        lanes.counter[half][1] = seeds >> 32;
        lanes.counter[half][2] = days;
    }
    return lanes;
}

INLINE void philox_round(longs x[4], uint32_t stream, uint32_t round)
{
    const longs first = multiply_low(x[0], 0xD2511F53), second = multiply_low(x[2], 0xCD9E8D57);
    x[0] = second >> 32 ^ x[1] ^ (uint64_t)(stream + round * 0x9E3779B9U);
    x[1] = second;
    x[2] = first >> 32 ^ x[3] ^ (uint64_t)(round * 0xBB67AE85U);
    x[3] = first;
}

/* Four vectors of words for each of one or two blocks. Two hide each other's latency. */
INLINE void philox(const philox_lanes *lanes, uint32_t stream, const uint32_t *blocks, size_t count,
                   words *bits)
{
    longs x[4][4];
    UNROLLED
    for (size_t i = 0; i < 2 * count; i++) {
        UNROLLED
        for (size_t word = 0; word < 3; word++)
            x[i][word] = lanes->counter[i % 2][word];
        x[i][3] = (longs)((words){0} + blocks[i / 2]);
    }
    UNROLLED
    for (uint32_t round = 0; round < 10; round++) {
        UNROLLED
        for (size_t i = 0; i < 2 * count; i++)
            philox_round(x[i], stream, round);
    }
    _Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "a long's first word is its low one");
    UNROLLED
    for (size_t i = 0; i < 4 * count; i++)
        bits[i] = low_words(x[i / 4 * 2][i % 4], x[i / 4 * 2 + 1][i % 4]);
}

#endif
