/* What every instruction set spells alike, given VECTOR_BYTES. */
#ifndef EPISTAGE_KERNEL_VECTOR_TYPES_H
#define EPISTAGE_KERNEL_VECTOR_TYPES_H

#include "kernel/kernel.h"

#define INLINE static inline __attribute__((always_inline))
#define SELDOM(condition) __builtin_expect(condition, 0)
#if defined(__clang__)
#define UNROLLED _Pragma("clang loop unroll(full)")
#else
#define UNROLLED _Pragma("GCC unroll 16")
#endif

enum { DOUBLES = VECTOR_BYTES / 8, FLOATS = VECTOR_BYTES / 4 };

typedef double doubles __attribute__((vector_size(VECTOR_BYTES)));
typedef uint64_t longs __attribute__((vector_size(VECTOR_BYTES)));
typedef float floats __attribute__((vector_size(VECTOR_BYTES)));
typedef int32_t ints __attribute__((vector_size(VECTOR_BYTES)));
typedef uint32_t words __attribute__((vector_size(VECTOR_BYTES)));

/* The same value in every lane. Subtracting zero keeps the sign of -0. */
INLINE doubles all_d(double x)
{
    return x - (doubles){0};
}

INLINE floats all_f(float x)
{
    return x - (floats){0};
}

INLINE doubles abs_d(doubles x)
{
    return (doubles)((longs)x & INT64_MAX);
}

INLINE floats abs_f(floats x)
{
    return (floats)((ints)x & INT32_MAX);
}

#endif
