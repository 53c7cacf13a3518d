/* Every kernel's draws are the scalar quantiles, which kernel-quantile.c checks in turn. */
#include "kernel/philox.h"
#include "kernels.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_sort.h>

static sheet cells;

static double cell_uniform(const es_machine *machine, size_t i)
{
    return es_draw_uniform(machine, i % ES_LANES, row_id(i / ES_LANES));
}

static double defined_draw(es_op op, double a, double b, double u)
{
    return op == ES_OP_BINOMIAL ? es_binomial_quantile(a, b, u) : es_poisson_quantile(a, u);
}

static void check_sheet(es_context *ctx, es_machine *machine, es_op op)
{
    double want[CELLS];
    for (size_t i = 0; i < CELLS; i++)
        want[i] = defined_draw(op, CELL(cells.a, i), CELL(cells.b, i), cell_uniform(machine, i));
    es_kernel *kernel;
    for (es_isa isa = ES_ISA_BEST; next_kernel(ctx, &isa, &kernel);) {
        draw_rows(kernel, machine, op);
        for (size_t i = 0; i < CELLS; i++)
            CHECK(CELL(cells.c, i) == 0 && CELL(cells.taken, i) == -CELL(cells.out, i));
        for (size_t i = 0; i < CELLS; i++)
            CHECK_THAT(same_bits(CELL(cells.out, i), want[i]),
                       "isa %d, op %d of %.17g, %.17g at %.17g: %.17g, not %.17g", isa, op,
                       CELL(cells.a, i), CELL(cells.b, i), cell_uniform(machine, i),
                       CELL(cells.out, i), want[i]);
    }
}

/* From Random123's kat_vectors: the case whose key is 0, as our first stream's is. */
static void philox_gives_its_known_answer(es_context *ctx)
{
    (void)ctx;
    const uint32_t want[] = {0x6627e8d5, 0xe169c58d, 0xbc57ac4c, 0x9b00dbd8};
    const es_machine machine = {0};
    const philox_lanes lanes = philox_load(&machine, 0);
    words bits[4];
    philox(&lanes, ES_STREAM_COARSE, &(uint32_t){0}, 1, bits);
    for (uint32_t id = 0; id < 4; id++) {
        CHECK(bits[id][0] == want[id] && bits[id][FLOATS - 1] == want[id]);
        CHECK((uint32_t)(es_draw_uniform(&machine, 0, id) * 0x1p32) == want[id]);
    }
}

static void vector_philox_is_random123s(es_context *ctx)
{
    (void)ctx;
    const es_machine machine = machine_for(&cells, 77);
    const philox_lanes lanes = philox_load(&machine, FLOATS);
    words bits[4];
    philox(&lanes, ES_STREAM_FILTER, &(uint32_t){0xfedcba98}, 1, bits);
    for (size_t i = 0; i < FLOATS; i++) {
        const double u = es_uniform(ES_STREAM_FILTER, machine.seed[FLOATS + i],
                                    (uint32_t)machine.day[FLOATS + i], 0xfedcba98);
        CHECK((uint64_t)(u * 0x1p52) == ((uint64_t)bits[0][i] << 20 | bits[1][i] >> 12));
    }
}

static double random_probability(void)
{
    const double kind = next_uniform();
    if (kind < 0.6)
        return next_uniform();
    return kind < 0.9 ? log_uniform(1e-9, 1) : 1 - log_uniform(1e-9, 1);
}

/* The lanes of a row are alike, as in a model, or unrelated. Some rows and lanes are idle. */
static void fill_sheet(es_op op, double most_mean)
{
    for (size_t row = 0; row < ROWS; row++) {
        double p = random_probability(), mean = log_uniform(1e-3, most_mean);
        const bool idle = next_uniform() < 0.1;
        for (size_t lane = 0; lane < ES_LANES; lane++) {
            if (row % 4 == 0) {
                p = random_probability();
                mean = next_uniform() < 0.2 ? 0 : log_uniform(1e-3, most_mean);
            }
            const double own = idle ? 0 : mean * log_uniform(0.5, 2);
            cells.a[row].lane[lane] = op == ES_OP_POISSON ? own : own / fmin(p, 1 - p);
            cells.b[row].lane[lane] = p;
        }
    }
}

static void draws_are_their_definition(es_context *ctx)
{
    for (uint32_t round = 0; round < 200 && !test_failed; round++) {
        const es_op op = round % 3 == 0 ? ES_OP_POISSON : ES_OP_BINOMIAL;
        es_machine machine = machine_for(&cells, round);
        fill_sheet(op, round % 4 == 0 ? 1e11 : 300);
        check_sheet(ctx, &machine, op);
    }
}

/* Moves a cell's mean or p to where its draw changes, and then a little to either side. */
static void move_beside_jump(const es_machine *machine, es_op op, size_t i)
{
    double *a = &CELL(cells.a, i), *b = &CELL(cells.b, i), *moved = op == ES_OP_POISSON ? a : b;
    const double u = cell_uniform(machine, i), start = defined_draw(op, *a, *b, u);
    double low = *moved, high = op == ES_OP_POISSON ? 2 * low + 20 : 1;
    while (high - low > 1e-8 * high) {
        *moved = (low + high) / 2;
        *(defined_draw(op, *a, *b, u) > start ? &high : &low) = *moved;
    }
    *moved *= 1 + (i % 2 == 0 ? 1 : -1) * log_uniform(1e-8, 1e-3);
}

static void the_filter_is_right_beside_jumps(es_context *ctx)
{
    for (uint32_t round = 0; round < 12 && !test_failed; round++) {
        const es_op op = round % 3 == 0 ? ES_OP_POISSON : ES_OP_BINOMIAL;
        es_machine machine = machine_for(&cells, round);
        fill_sheet(op, round % 4 == 0 ? 1e5 : 50);
        for (size_t i = 0; i < CELLS; i++)
            if (CELL(cells.a, i) >= 1)
                move_beside_jump(&machine, op, i);
        check_sheet(ctx, &machine, op);
    }
}

/* Where the mean is 1 - u, give or take less than the first 32 bits can show. */
static void rare_draws_are_not_taken_for_zero(es_context *ctx)
{
    size_t moved = 0;
    for (uint32_t round = 0; round < 40 && !test_failed; round++) {
        const es_op op = round % 2 == 0 ? ES_OP_POISSON : ES_OP_BINOMIAL;
        es_machine machine = machine_for(&cells, round);
        for (size_t i = 0; i < CELLS; i++) {
            const double u = cell_uniform(&machine, i), nudge = (next_uniform() - 0.5) * 0x1p-31;
            CELL(cells.a, i) = op == ES_OP_POISSON ? -log(u) + nudge : 1;
            CELL(cells.b, i) = 1 - u + nudge;
        }
        check_sheet(ctx, &machine, op);
        for (size_t i = 0; i < CELLS; i++)
            moved += CELL(cells.out, i) == 1;
    }
    CHECK_NEAR((double)moved / (40 * CELLS), 0.5, 0.02);
}

static void bad_operands_give_the_same_number_everywhere(es_context *ctx)
{
    const double values[] = {0,           -0.0, 5e-324,    1e-300,   1e-45,     -1e-60, 0.5,
                             0.5 + 1e-12, 1,    1 + 1e-12, 2,        3 - 1e-12, -1,     -7,
                             1e9,         1e18, 1e300,     INFINITY, -INFINITY, NAN};
    const size_t n = ES_COUNT(values);
    es_machine machine = machine_for(&cells, 1);
    /* Mixed with others in a row, and then alone in one. */
    for (size_t start = 0; start <= n * n; start += ROWS) {
        for (size_t i = 0; i < CELLS; i++) {
            const size_t which = start == n * n ? i : start + i / ES_LANES;
            CELL(cells.a, i) = values[which % n];
            CELL(cells.b, i) = values[which / n % n];
        }
        check_sheet(ctx, &machine, ES_OP_BINOMIAL);
        check_sheet(ctx, &machine, ES_OP_POISSON);
    }
}

static void normal_draws_are_normal_and_the_same_everywhere(es_context *ctx)
{
    enum { ROUNDS = 30, N = ROUNDS * CELLS };
    static double draws[N];
    es_kernel *kernel;
    for (es_isa isa = ES_ISA_BEST; next_kernel(ctx, &isa, &kernel);)
        for (size_t round = 0; round < ROUNDS; round++) {
            es_machine machine = machine_for(&cells, (uint32_t)round);
            run_rows(kernel, &machine, ES_OP_NORMAL);
            if (isa == ES_ISA_SCALAR)
                memcpy(&draws[round * CELLS], cells.out, sizeof cells.out);
            for (size_t i = 0; i < CELLS; i++)
                CHECK(same_bits(CELL(cells.out, i), draws[round * CELLS + i]));
        }
    /* Kolmogorov's test, at the level 0.001. */
    gsl_sort(draws, 1, N);
    for (size_t i = 0; i < N; i++)
        CHECK_NEAR(gsl_cdf_ugaussian_P(draws[i]), ((double)i + 0.5) / N, 1.95 / sqrt(N));
}

int main(void)
{
    RUN(philox_gives_its_known_answer);
    RUN(vector_philox_is_random123s);
    RUN(draws_are_their_definition);
    RUN(the_filter_is_right_beside_jumps);
    RUN(rare_draws_are_not_taken_for_zero);
    RUN(bad_operands_give_the_same_number_everywhere);
    RUN(normal_draws_are_normal_and_the_same_everywhere);
    return finish();
}
