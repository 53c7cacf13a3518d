/* Moving, weighing and drawing particles. */
#include "infer/particle/tracker.h"

#include "engine/lanes.h"
#include "epistage/random.h"

#include <gsl/gsl_interp.h>
#include <string.h>

#define FREE_DAYS 10    /* before the data, in which transmission takes over from seeding */
#define MOST_ERRORS 3.0 /* standard deviations, as the noise has heavy tails */

static size_t count_blocks(const es_cloud *cloud)
{
    return (cloud->count + ES_LANES - 1) / ES_LANES;
}

es_status es_cloud_new(es_context *ctx, const es_tracker *t, size_t count, uint64_t seed,
                       es_cloud *cloud)
{
    *cloud = (es_cloud){.count = count,
                        .n_values = ES_SNAPSHOT + t->cases->snapshot_size,
                        .date = t->begin,
                        .seed = seed};
    const size_t blocks = count_blocks(cloud);
    ES_ASSIGN(cloud->blocks, es_alloc_aligned(ctx, blocks * cloud->n_values, sizeof(es_slot)));
    ES_ASSIGN(cloud->weights, es_alloc_aligned(ctx, blocks, sizeof(es_slot)));
    ES_NEW(ctx, cloud->seeds, blocks * ES_LANES);
    for (size_t i = 0; i < blocks * ES_LANES; i++) {
        cloud->weights[i] = i < count ? 1 / (double)count : 0;
        cloud->seeds[i] = es_scenario_seed(seed, (uint32_t)i, 0);
        for (size_t f = 0; f < ES_N_FACTORS; f++)
            *es_value_of(cloud, i, ES_FACTORS + f) = 1;
    }
    return ES_OK;
}

double es_cloud_noise(const es_tracker *t, const es_cloud *cloud, size_t particle, int draw)
{
    _Alignas(64) es_slot z;
    t->code->noise(cloud, particle, draw, &z);
    return z.lane[0];
}

typedef struct {
    const es_tracker *t;
    es_cloud *cloud;
    double extra_drift;
    size_t n_workers;
} step;

static void vary(const step *s, const es_slot *block, es_slot *varied)
{
    const es_tracker *t = s->t;
    const bool seeding = s->cloud->date < t->first - FREE_DAYS;
    varied[0] = varied[1] = (es_slot){{0}};
    if (seeding)
        varied[1] = block[ES_SEEDING];
    else
        t->code->exp(&block[ES_LOG_R], &varied[0]);
    for (size_t f = 0, v = 2; f < ES_N_FACTORS; v += t->has_factor[f++])
        for (size_t lane = 0; t->has_factor[f] && lane < ES_LANES; lane++)
            varied[v].lane[lane] = t->factors[f] * block[ES_FACTORS + f].lane[lane];
}

static es_status move_block(es_context *ctx, const step *s, es_lanes *lanes, size_t first)
{
    const es_tracker *t = s->t;
    es_cloud *cloud = s->cloud;
    es_slot *block = es_block_of(cloud, first);
    const size_t count = ES_MIN(cloud->count - first, ES_LANES);
    if (cloud->date >= t->first)
        t->code->perturb(t, s->extra_drift, cloud, first);
    vary(s, block, es_lanes_varied(lanes));
    es_lanes_advance(lanes, cloud->seeds + first, block + ES_SNAPSHOT);
    for (size_t lane = 0; lane < count; lane++)
        if (lanes->machine.fault[lane] != 0)
            return es_lanes_fault(ctx, lanes, lane);
    for (size_t k = 0; cloud == &t->cloud && k < t->shares.count; k++)
        for (size_t lane = 0; lane < count; lane++)
            t->shares.today[k * cloud->count + first + lane] =
                es_lanes_read(lanes, lane, ES_READ_OUTPUTS + t->shares.strata[k].output);
    return ES_OK;
}

static es_status move_blocks(es_context *ctx, void *data, size_t worker)
{
    const step *s = data;
    const size_t blocks = count_blocks(s->cloud);
    es_lanes *lanes;
    ES_TRY(es_lanes_new(ctx, s->t->cases, &lanes));
    for (size_t lane = 0; lane < ES_LANES; lane++)
        es_lanes_load(lanes, lane, (es_case){.row = s->t->row}, 0, NULL);
    es_lanes_prepare(lanes);
    for (size_t b = blocks * worker / s->n_workers; b < blocks * (worker + 1) / s->n_workers; b++)
        ES_TRY(move_block(ctx, s, lanes, b * ES_LANES));
    return ES_OK;
}

es_status es_advance(es_context *ctx, const es_tracker *t, double extra_drift, es_cloud *cloud)
{
    const size_t threads = es_thread_count(&t->options->run), blocks = count_blocks(cloud);
    step s = {t, cloud, extra_drift, ES_MIN(threads, blocks)};
    ES_TRY(es_parallel(ctx, s.n_workers, move_blocks, &s));
    cloud->date++;
    return ES_OK;
}

void es_resize_pools(const es_tracker *t, const es_pool *pool, double factor, double people,
                     es_cloud *cloud)
{
    _Alignas(64) es_slot factors, u;
    for (size_t lane = 0; lane < ES_LANES; lane++)
        factors.lane[lane] = factor;
    for (size_t first = 0; first < cloud->count; first += ES_LANES) {
        t->code->uniform(cloud, first, ES_DRAW_REPORT, &u);
        t->code->resize(pool, &factors, people, &u, es_block_of(cloud, first) + ES_SNAPSHOT);
    }
}

static void add_up(const es_cloud *cloud, const size_t *places, size_t count, double divisor,
                   double *results)
{
    for (size_t first = 0; first < cloud->count; first += ES_LANES) {
        const es_slot *snapshots = es_block_of(cloud, first) + ES_SNAPSHOT;
        es_slot sum = {{0}};
        for (size_t i = 0; i < count; i++)
#pragma GCC unroll 16
            for (size_t lane = 0; lane < ES_LANES; lane++)
                sum.lane[lane] += snapshots[places[i]].lane[lane];
        for (size_t lane = 0; divisor != 1 && lane < ES_LANES; lane++)
            sum.lane[lane] /= divisor;
        if (first + ES_LANES <= cloud->count)
            memcpy(results + first, &sum, sizeof sum);
        else
            memcpy(results + first, &sum, (cloud->count - first) * sizeof *results);
    }
}

void es_pool_sizes(const es_cloud *cloud, const es_pool *pool, double *sizes)
{
    add_up(cloud, pool->cells, pool->count, 1, sizes);
}

void es_recent_means(const es_tracker *t, const es_cloud *cloud, size_t output, es_date end,
                     int days, double *means)
{
    size_t places[ES_WEEK];
    for (int day = 0; day < days; day++)
        places[day] = es_snapshot_recent(t->cases, output, end + 1 - days + day);
    add_up(cloud, places, (size_t)days, days, means);
}

double es_weighted_mean(const es_cloud *cloud, const double *values)
{
    double mean = 0;
    for (size_t i = 0; i < cloud->count; i++)
        mean += cloud->weights[i] * values[i];
    return mean;
}

void es_particle_snapshot(const es_cloud *cloud, size_t particle, double *snapshot)
{
    for (size_t v = ES_SNAPSHOT; v < cloud->n_values; v++)
        snapshot[v - ES_SNAPSHOT] = *es_value_of(cloud, particle, v);
}

double es_normalize(es_cloud *cloud)
{
    double *weights = cloud->weights;
    double sum = 0;
    double squares = 0;
    for (size_t i = 0; i < cloud->count; i++)
        sum += weights[i];
    for (size_t i = 0; i < cloud->count; i++) {
        weights[i] /= sum;
        squares += weights[i] * weights[i];
    }
    return 1 / squares;
}

static void copy(const es_cloud *from, const size_t *parents, es_slot *block)
{
    const es_slot *sources[ES_LANES];
    size_t lanes[ES_LANES];
    for (size_t i = 0; i < ES_LANES; i++) {
        sources[i] = es_block_of(from, parents[i]);
        lanes[i] = parents[i] % ES_LANES;
    }
    /* Half a block is a cache line, and its sources fit in the registers. */
    for (size_t first = 0; first < ES_LANES; first += ES_LANES / 2)
        for (size_t v = 0; v < from->n_values; v++)
#pragma GCC unroll 8
            for (size_t i = first; i < first + ES_LANES / 2; i++)
                block[v].lane[i] = sources[i][v].lane[lanes[i]];
}

/* Systematic resampling, which adds the least noise. */
void es_resample(es_tracker *t)
{
    es_cloud *cloud = &t->cloud;
    es_slot *old = cloud->blocks;
    const size_t count = cloud->count;
    const double u =
        es_uniform(ES_STREAM_FILTER, cloud->seed, 0, es_draw_number(cloud, ES_DRAW_PARENT));
    double cumulative = cloud->weights[0];
    size_t parents[ES_LANES];
    for (size_t i = 0, parent = 0; i < count_blocks(cloud) * ES_LANES; i++) {
        while (cumulative < ((double)i + u) / (double)count && parent + 1 < count)
            cumulative += cloud->weights[++parent];
        parents[i % ES_LANES] = parent;
        if ((i + 1) % ES_LANES == 0)
            copy(cloud, parents, es_block_of(&t->spare, i));
    }
    for (size_t i = 0; i < count; i++)
        cloud->weights[i] = 1 / (double)count;
    cloud->blocks = t->spare.blocks;
    t->spare.blocks = old;
}

void es_draw_particles(const es_tracker *t, size_t first, es_cloud *drawn)
{
    double *cumulative = t->predicted;
    for (size_t i = 0; i < t->cloud.count; i++)
        cumulative[i] = i > 0 ? cumulative[i - 1] + t->spare.weights[i - 1] : 0;
    drawn->date = t->cloud.date;
    for (size_t start = 0; start < drawn->count; start += ES_LANES) {
        _Alignas(64) es_slot x;
        size_t parents[ES_LANES];
        t->code->uniform(drawn, first + start, ES_DRAW_PARENT, &x);
        for (size_t lane = 0; lane < ES_LANES; lane++)
            parents[lane] = gsl_interp_bsearch(cumulative, x.lane[lane], 0, t->cloud.count);
        copy(&t->cloud, parents, es_block_of(drawn, start));
        for (int f = 0; f < ES_N_FACTORS; f++) {
            t->code->noise(drawn, first + start, ES_DRAW_CARE + f, &x);
            for (size_t lane = 0; lane < ES_LANES; lane++)
                x.lane[lane] = t->factor_sd * es_clamp(x.lane[lane], -MOST_ERRORS, MOST_ERRORS);
            t->code->exp(&x, &es_block_of(drawn, start)[ES_FACTORS + f]);
        }
    }
}
