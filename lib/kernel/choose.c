#include "kernel/versions.h"

/* NULL if this processor or build lacks the instruction set. */
static es_kernel *version_for(es_isa isa)
{
    const bool any = isa == ES_ISA_BEST;
#if defined(__x86_64__)
    if ((any || isa == ES_ISA_AVX512) && __builtin_cpu_supports("avx512f") &&
        __builtin_cpu_supports("avx512dq"))
        return es_interpret_avx512;
    if ((any || isa == ES_ISA_AVX2) && __builtin_cpu_supports("avx2") &&
        __builtin_cpu_supports("fma"))
        return es_interpret_avx2;
#elif defined(__aarch64__)
    if (isa == ES_ISA_NEON)
        return es_interpret_portable;
#endif
    return any || isa == ES_ISA_SCALAR ? es_interpret_portable : NULL;
}

es_status es_kernel_choose(es_context *ctx, es_isa isa, es_kernel **kernel)
{
    static const char *const names[] = {
        [ES_ISA_AVX2] = "AVX2", [ES_ISA_AVX512] = "AVX-512", [ES_ISA_NEON] = "NEON"};
    *kernel = version_for(isa);
    if (*kernel == NULL)
        return ES_FAIL_AS(
            ctx, ES_USAGE,
            "this processor has no %s; leave out --isa, which does not change the results",
            names[isa]);
    return ES_OK;
}

double es_apply(es_op op, double a, double b, double c)
{
    _Alignas(64) es_slot slots[3] = {{{a}}, {{b}}, {{c}}};
    const es_instruction instruction = {.b = sizeof(es_slot), .c = 2 * sizeof(es_slot)};
    const es_batch batch = {op, 1, .instructions = &instruction};
    es_machine machine = {.slots = slots};
    es_interpret_portable(&machine, &(es_code){.batches = &batch, .n_batches = 1});
    return slots[0].lane[0];
}
