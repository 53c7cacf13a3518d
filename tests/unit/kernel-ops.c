#include "kernels.h"

#include <float.h>

static sheet cells;

static const double edges[] = {0,
                               -0.0,
                               1,
                               -1,
                               2,
                               -2,
                               3,
                               -3,
                               0.5,
                               -0.5,
                               1.5,
                               2.5,
                               -2.5,
                               0.3,
                               -0.7,
                               1e-20,
                               -1e-20,
                               5e-324,
                               -5e-324,
                               1e-310,
                               DBL_MIN,
                               DBL_MAX,
                               -DBL_MAX,
                               709.7,
                               709.8,
                               -708.5,
                               -745,
                               -746,
                               1024,
                               -1074,
                               0x1p52 - 0.5,
                               0x1p52 + 1,
                               -0x1p53 + 1,
                               1e300,
                               1 - 0x1p-53,
                               1 + 0x1p-52,
                               -1 + 0x1p-53,
                               INFINITY,
                               -INFINITY,
                               NAN};

static double exact_op(es_op op, double a, double b, double c)
{
    const bool missing = isnan(a) || isnan(b);
    const double results[] = {
        [ES_OP_COPY] = a,
        [ES_OP_ADD] = a + b,
        [ES_OP_SUB] = a - b,
        [ES_OP_MUL] = a * b,
        [ES_OP_DIV] = a / b,
        [ES_OP_MUL_ADD] = a * b + c,
        [ES_OP_MUL_SUB] = c - a * b,
        [ES_OP_RATIO] = b == 0 ? 0 : a / b,
        [ES_OP_MIN] = missing ? NAN : (a < b ? a : b),
        [ES_OP_MAX] = missing ? NAN : (a > b ? a : b),
        [ES_OP_LESS] = isunordered(a, b) ? NAN : (float)(a < b),
        [ES_OP_LESS_EQUAL] = isunordered(a, b) ? NAN : (float)(a <= b),
        [ES_OP_EQUAL] = isunordered(a, b) ? NAN : (float)(a == b),
        [ES_OP_SELECT] = isnan(a) ? a
                         : a != 0 ? b
                                  : c,
        [ES_OP_OR_ELSE] = isnan(a) ? b : a,
        [ES_OP_ABS] = fabs(a),
        [ES_OP_FLOOR] = floor(a),
        [ES_OP_ROUND] = rint(a),
        [ES_OP_SQRT] = sqrt(a),
    };
    return results[op];
}

static double reference(es_op op, double a, double b, double c)
{
    switch (op) {
    case ES_OP_EXP:
        return (double)expl(a);
    case ES_OP_EXPM1:
        return (double)expm1l(a);
    case ES_OP_LOG:
        return (double)logl(a);
    case ES_OP_LOG1P:
        return (double)log1pl(a);
    case ES_OP_POW:
        return (double)powl(a, b);
    case ES_OP_SIN:
        return fabs(a) <= 1e8 ? (double)sinl(a) : NAN;
    case ES_OP_COS:
        return fabs(a) <= 1e8 ? (double)cosl(a) : NAN;
    default:
        return exact_op(op, a, b, c);
    }
}

static bool within_ulps(double got, double want, double ulps)
{
    if (!isfinite(want) || want == 0 || ulps == 0)
        return same_bits(got, want);
    return fabs(got - want) <= ulps * fmax(ldexp(DBL_EPSILON, ilogb(want)), DBL_TRUE_MIN);
}

/* es_apply is close to the reference, and every kernel gives es_apply's bits. */
static void check_sheet(es_context *ctx, es_op op, double ulps)
{
    double applied[CELLS];
    for (size_t i = 0; i < CELLS; i++) {
        const double a = CELL(cells.a, i), b = CELL(cells.b, i), c = CELL(cells.c, i);
        applied[i] = es_apply(op, a, b, c);
        CHECK_THAT(within_ulps(applied[i], reference(op, a, b, c), ulps),
                   "op %d of %a, %a is %a, not %a", op, a, b, applied[i], reference(op, a, b, c));
    }
    es_kernel *kernel;
    for (es_isa isa = ES_ISA_BEST; next_kernel(ctx, &isa, &kernel);) {
        es_machine machine = machine_for(&cells, 0);
        run_rows(kernel, &machine, op);
        for (size_t i = 0; i < CELLS; i++)
            CHECK_THAT(same_bits(CELL(cells.out, i), applied[i]),
                       "isa %d differs in op %d of %a, %a", isa, op, CELL(cells.a, i),
                       CELL(cells.b, i));
    }
}

static void every_op_is_right_on_edge_cases(es_context *ctx)
{
    const size_t n = ES_COUNT(edges);
    CHECK(n * n <= CELLS);
    for (size_t i = 0; i < CELLS; i++) {
        CELL(cells.a, i) = edges[i % n];
        CELL(cells.b, i) = edges[i / n % n];
        CELL(cells.c, i) = edges[i * 7 / 3 % n];
    }
    for (es_op op = ES_OP_COPY; op <= ES_OP_COS; op++)
        check_sheet(ctx, op, op <= ES_OP_SQRT ? 0 : 2);
}

static double either_sign(double x)
{
    return next_uniform() < 0.5 ? x : -x;
}

static void every_op_is_right_on_random_operands(es_context *ctx)
{
    const double ranges[][2] = {{1e-18, 1}, {0.2, 3}, {1, 750}, {1, 1e8}, {1e-150, 1e150}};
    for (size_t range = 0; range < ES_COUNT(ranges); range++)
        for (es_op op = ES_OP_COPY; op <= ES_OP_COS; op++) {
            for (size_t i = 0; i < CELLS; i++) {
                CELL(cells.a, i) = either_sign(log_uniform(ranges[range][0], ranges[range][1]));
                CELL(cells.b, i) = either_sign(log_uniform(0.01, 100));
                CELL(cells.c, i) = next_uniform();
            }
            check_sheet(ctx, op, op <= ES_OP_SQRT ? 0 : 2);
        }
}

static void pow_keeps_its_accuracy_up_to_overflow(es_context *ctx)
{
    for (int round = 0; round < 10; round++) {
        for (size_t i = 0; i < CELLS; i++) {
            const double base = log_uniform(0.5, 2);
            CELL(cells.a, i) = base;
            CELL(cells.b, i) = either_sign(720 * next_uniform()) / log(base);
        }
        check_sheet(ctx, ES_OP_POW, 1);
    }
}

static void pow_is_exact_where_it_can_be(es_context *ctx)
{
    (void)ctx;
    for (int base = -300; base <= 300; base++) {
        double power = 1;
        for (int k = 0; k < 60 && fabs(power) < 0x1p53; k++) {
            CHECK_NEAR(es_apply(ES_OP_POW, base, k, 0), power, 0);
            power *= base;
        }
        CHECK_NEAR(es_apply(ES_OP_POW, base * base, 0.5, 0), fabs((double)base), 0);
        const double x = log_uniform(1e-9, 1e9);
        CHECK_NEAR(es_apply(ES_OP_POW, x, 1, 0), x, 0);
    }
    CHECK(es_apply(ES_OP_EXP, 0, 0, 0) == 1 && es_apply(ES_OP_COS, 0, 0, 0) == 1);
}

static void lookup_holds_the_ends_of_a_series(es_context *ctx)
{
    const double values[] = {5, 6, 7};
    const es_timeline series[] = {{0, values, 1}, {100, values, 3}};
    const double want[] = {5, 5, 5, 6, 7, 7, 7, NAN};
    es_kernel *kernel;
    for (es_isa isa = ES_ISA_BEST; next_kernel(ctx, &isa, &kernel);) {
        cells.a[0] = (es_slot){{[8] = -INFINITY, 99, 100, 101, 102, 103, 1e300, NAN}};
        es_machine machine = {.slots = cells.a, .series = series};
        kernel(&machine,
               &(es_code){&(es_batch){ES_OP_LOOKUP, 1, &(es_instruction){.id = 1}, NULL}, 1, NULL});
        for (size_t i = 0; i < ES_COUNT(want); i++)
            CHECK(same_bits(cells.a[0].lane[8 + i], want[i]));
    }
}

static void check_records_each_lanes_first_fault(es_context *ctx)
{
    for (size_t i = 0; i < CELLS; i++) {
        CELL(cells.a, i) = (double)(i % 2);
        CELL(cells.b, i) = 0;
        CELL(cells.c, i) = 1;
    }
    cells.a[3].lane[2] = -1;
    cells.a[4].lane[2] = 9;
    cells.a[5].lane[15] = NAN;
    es_kernel *kernel;
    for (es_isa isa = ES_ISA_BEST; next_kernel(ctx, &isa, &kernel);) {
        es_machine machine = machine_for(&cells, 0);
        run_rows(kernel, &machine, ES_OP_CHECK);
        const uint32_t want[ES_LANES] = {[2] = row_id(3), [15] = row_id(5)};
        CHECK(memcmp(machine.fault, want, sizeof want) == 0);
        CHECK(machine.fault_value[2] == -1 && isnan(machine.fault_value[15]));
    }
}

static void a_missing_instruction_set_is_bad_usage(es_context *ctx)
{
    es_kernel *kernel;
    CHECK_OK(ctx, es_kernel_choose(ctx, ES_ISA_BEST, &kernel));
    CHECK_OK(ctx, es_kernel_choose(ctx, ES_ISA_SCALAR, &kernel));
    CHECK(es_kernel_choose(ctx, ES_ISA_NEON, &kernel) == ES_USAGE ||
          es_kernel_choose(ctx, ES_ISA_AVX2, &kernel) == ES_USAGE);
    CHECK(strstr(es_error(ctx), "--isa") != NULL);
}

int main(void)
{
    RUN(every_op_is_right_on_edge_cases);
    RUN(every_op_is_right_on_random_operands);
    RUN(pow_keeps_its_accuracy_up_to_overflow);
    RUN(pow_is_exact_where_it_can_be);
    RUN(lookup_holds_the_ends_of_a_series);
    RUN(check_records_each_lanes_first_fault);
    RUN(a_missing_instruction_set_is_bad_usage);
    return finish();
}
