/* The filter's arithmetic on a block of particles. Compiled once for each instruction set. */
#include "epistage/random.h"
#include "infer/particle/tracker.h"
#include "kernel/elementary.h"
#include "kernel/philox.h"

#define MOST_LOG_R 2.0 /* either way */
#define MOST_JUMP 2.0  /* of the logarithm of the number infected, in a day */
#define FREEDOM 5.0    /* of the Student's t likelihood: one outlier cannot decide */
#define ROOT_HALF 0.7071067811865476

#define EACH_VECTOR(v) UNROLLED for (size_t v = 0; (v) < ES_LANES / DOUBLES; (v)++)
#define VECTORS(slot) ((doubles *)(slot).lane)

/* As es_uniform gives them. */
static void uniform(const es_cloud *cloud, size_t first, int draw, es_slot *u)
{
    const uint32_t last_word = es_draw_number(cloud, draw);
    for (size_t lane = 0; lane < ES_LANES; lane += FLOATS) {
        philox_lanes lanes;
        words bits[ES_BLOCK];
        UNROLLED
        for (size_t half = 0; half < 2; half++) {
            longs particles = {0};
            UNROLLED
            for (size_t i = 0; i < DOUBLES; i++)
                particles[i] = i;
            lanes.counter[half][0] = (longs){0} + cloud->seed;
            lanes.counter[half][1] = (longs){0} + (cloud->seed >> 32);
            lanes.counter[half][2] = particles + (first + lane + half * DOUBLES);
        }
        philox(&lanes, ES_STREAM_FILTER, &last_word, 1, bits);
        UNROLLED
        for (size_t half = 0; half < 2; half++)
            VECTORS(*u)
        [lane / DOUBLES + half] =
            (widen_words(bits[0], half) * 0x1p20 + widen_words(bits[1] >> 12, half) + 0.5) *
            0x1p-52;
    }
}

/* Laplace's distribution: behaviour mostly creeps, and now and then jumps. */
static void noise(const es_cloud *cloud, size_t first, int draw, es_slot *z)
{
    uniform(cloud, first, draw, z);
    EACH_VECTOR(v)
    {
        const doubles u = VECTORS(*z)[v];
        const mask_d low = less_d(u, all_d(0.5));
        VECTORS(*z)
        [v] =
            pick_d(low, all_d(ROOT_HALF), all_d(-ROOT_HALF)) * log_d(pick_d(low, 2 * u, 2 - 2 * u));
    }
}

INLINE doubles total_at(const size_t *places, size_t count, const es_slot *snapshots, size_t v)
{
    doubles sum = {0};
    for (size_t i = 0; i < count; i++)
        sum += VECTORS(snapshots[places[i]])[v];
    return sum;
}

static void resize(const es_pool *pool, const es_slot *factor, double people, const es_slot *u,
                   es_slot *snapshots)
{
    const doubles zero = {0};
    struct {
        doubles size, scale, seen, given;
        mask_d filled, changes;
    } all[ES_LANES / DOUBLES], *at;
    EACH_VECTOR(v)
    {
        const doubles now = total_at(pool->cells, pool->count, snapshots, v);
        at = &all[v];
        at->filled = less_d(zero, now);
        /* An empty pool has no proportions, and takes its partners'. */
        const doubles total =
            lanes_d(at->filled) == (1U << DOUBLES) - 1
                ? now
                : pick_d(at->filled, now, total_at(pool->partners, pool->count, snapshots, v));
        at->size = now * VECTORS(*factor)[v] + people;
        at->changes = less_d(zero, total) & (mask_d)~equal_d(at->size, now);
        at->scale = at->size / total;
        at->seen = at->given = zero;
    }
    for (size_t i = 0; i < pool->count; i++)
        EACH_VECTOR(v)
        {
            doubles *cell = &VECTORS(snapshots[pool->cells[i]])[v];
            doubles *partner = &VECTORS(snapshots[pool->partners[i]])[v];
            at = &all[v];
            at->seen += pick_d(at->filled, *cell, *partner);
            /* Rounding the running total keeps the sum exact, and each cell right on average. */
            doubles due = i + 1 == pool->count ? at->size : at->seen * at->scale;
            due = (pool->whole ? floor_d(due + VECTORS(*u)[v]) : due) - at->given;
            const doubles most = *cell + *partner;
            const doubles next = pick_d(less_d(most, due), most, max_d(zero, due));
            at->given += next;
            *partner = pick_d(at->changes, most - next, *partner);
            *cell = pick_d(at->changes, next, *cell);
        }
}

static void perturb(const es_tracker *t, double extra_drift, es_cloud *cloud, size_t first)
{
    es_slot *block = es_block_of(cloud, first);
    _Alignas(64) es_slot turn, jump, u;
    noise(cloud, first, ES_DRAW_DRIFT, &turn);
    noise(cloud, first, ES_DRAW_LEVEL, &jump);
    uniform(cloud, first, ES_DRAW_ROUNDING, &u);
    EACH_VECTOR(v)
    {
        doubles *log_r = &VECTORS(block[ES_LOG_R])[v];
        *log_r =
            clamp((1 - t->reversion) * *log_r + (t->drift + extra_drift / 2) * VECTORS(turn)[v],
                  -MOST_LOG_R, MOST_LOG_R);
        VECTORS(jump)
        [v] =
            exp_d(clamp((t->level_drift + extra_drift) * VECTORS(jump)[v], -MOST_JUMP, MOST_JUMP));
    }
    block[es_past_r(cloud->date)] = block[ES_LOG_R];
    resize(&t->infected, &jump, 0, &u, block + ES_SNAPSHOT);
}

static void exponential(const es_slot *x, es_slot *result)
{
    EACH_VECTOR(v)
    VECTORS(*result)[v] = exp_d(VECTORS(*x)[v]);
}

/* Of a negative binomial count, whose variance is mean + dispersion * mean^2. */
INLINE doubles deviances(double count, doubles mean, double dispersion)
{
    const double size = 1 / dispersion, y = count + 0.5;
    const doubles mu = mean + 0.5;
    return max_d(2 * (y * log_d(y / mu) - (y + size) * log_d((y + size) / (mu + size))), all_d(0));
}

static double deviance(double count, double mean, double dispersion)
{
    return deviances(count, all_d(mean), dispersion)[0];
}

static void weigh(double count, double scale, double dispersion, double precision,
                  const double *means, double *weights)
{
    EACH_VECTOR(v)
    {
        const doubles own = scale * ((const doubles *)means)[v];
        const doubles kernel = FREEDOM / (FREEDOM + precision * deviances(count, own, dispersion));
        ((doubles *)weights)[v] *= kernel * kernel * kernel; /* (FREEDOM + 1) / 2 times */
    }
}

const es_block_code VERSIONED(es_block_code) = {uniform,     noise,    perturb, resize,
                                                exponential, deviance, weigh};
