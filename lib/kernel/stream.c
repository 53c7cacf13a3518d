#include "kernel/stream.h"

#include "epistage/random.h"

#include <Random123/philox.h>

static philox4x32_ctr_t random_block(uint32_t stream, uint64_t seed, uint32_t i, uint32_t j)
{
    const philox4x32_ctr_t counter = {{(uint32_t)seed, (uint32_t)(seed >> 32), i, j}};
    const philox4x32_key_t key = {{stream, 0}};
    return philox4x32(counter, key);
}

/* The middle of one of 2^52 cells, so that both u and 1 - u are exact. */
static double to_uniform(uint32_t high, uint32_t low)
{
    return ((double)((uint64_t)high << 20 | low >> 12) + 0.5) * 0x1p-52;
}

double es_uniform(es_random_stream stream, uint64_t seed, uint32_t i, uint32_t j)
{
    const philox4x32_ctr_t bits = random_block(stream, seed, i, j);
    return to_uniform(bits.v[0], bits.v[1]);
}

uint64_t es_scenario_seed(uint64_t seed, uint32_t scenario, uint32_t attempt)
{
    const philox4x32_ctr_t bits = random_block(ES_STREAM_SEEDS, seed, scenario, attempt);
    return (uint64_t)bits.v[0] << 16 | bits.v[1] >> 16;
}

double es_draw_uniform(const es_machine *machine, size_t lane, uint32_t id)
{
    const uint64_t seed = machine->seed[lane];
    const uint32_t day = (uint32_t)machine->day[lane], block = es_draw_block(machine->step, id);
    return to_uniform(random_block(ES_STREAM_COARSE, seed, day, block).v[id % ES_BLOCK],
                      random_block(ES_STREAM_FINE, seed, day, block).v[id % ES_BLOCK]);
}
