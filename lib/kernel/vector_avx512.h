/* The functions of vector_portable.h for AVX-512 F and DQ. */
#ifndef EPISTAGE_KERNEL_VECTOR_AVX512_H
#define EPISTAGE_KERNEL_VECTOR_AVX512_H

#define VECTOR_BYTES 64
#define VERSIONED(name) name##_avx512

#include "kernel/vector_types.h"

#include <immintrin.h>

typedef __mmask8 mask_d;
typedef __mmask16 mask_f;

INLINE mask_d less_d(doubles a, doubles b)
{
    return _mm512_cmp_pd_mask(a, b, _CMP_LT_OQ);
}

INLINE mask_d at_most_d(doubles a, doubles b)
{
    return _mm512_cmp_pd_mask(a, b, _CMP_LE_OQ);
}

INLINE mask_d equal_d(doubles a, doubles b)
{
    return _mm512_cmp_pd_mask(a, b, _CMP_EQ_OQ);
}

INLINE mask_d is_nan(doubles a)
{
    return _mm512_cmp_pd_mask(a, a, _CMP_UNORD_Q);
}

INLINE mask_f less_f(floats a, floats b)
{
    return _mm512_cmp_ps_mask(a, b, _CMP_LT_OQ);
}

INLINE mask_f at_most_words(words a, words b)
{
    return _mm512_cmple_epu32_mask((__m512i)a, (__m512i)b);
}

INLINE mask_f less_ints(ints a, ints b)
{
    return _mm512_cmplt_epi32_mask((__m512i)a, (__m512i)b);
}

INLINE doubles pick_d(mask_d mask, doubles yes, doubles no)
{
    return _mm512_mask_blend_pd(mask, no, yes);
}

INLINE floats pick_f(mask_f mask, floats yes, floats no)
{
    return _mm512_mask_blend_ps(mask, no, yes);
}

INLINE unsigned lanes_d(mask_d mask)
{
    return mask;
}

INLINE unsigned lanes_f(mask_f mask)
{
    return mask;
}

INLINE doubles round_d(doubles x)
{
    return _mm512_roundscale_pd(x, _MM_FROUND_TO_NEAREST_INT | _MM_FROUND_NO_EXC);
}

INLINE doubles floor_d(doubles x)
{
    return _mm512_roundscale_pd(x, _MM_FROUND_TO_NEG_INF | _MM_FROUND_NO_EXC);
}

INLINE doubles sqrt_d(doubles x)
{
    return _mm512_sqrt_pd(x);
}

INLINE floats sqrt_f(floats x)
{
    return _mm512_sqrt_ps(x);
}

INLINE floats mad_f(floats a, floats b, floats c)
{
    return _mm512_fmadd_ps(a, b, c);
}

INLINE floats min_abs_f(floats least, floats x)
{
    enum { LESSER_SIZE = 2, UNSIGNED = 8 };
    return _mm512_range_ps(least, x, LESSER_SIZE | UNSIGNED);
}

INLINE floats narrow(doubles first, doubles second)
{
    return _mm512_insertf32x8(_mm512_castps256_ps512(_mm512_cvtpd_ps(first)),
                              _mm512_cvtpd_ps(second), 1);
}

INLINE doubles widen(ints x, size_t half)
{
    return _mm512_cvtepi32_pd(half == 0 ? _mm512_castsi512_si256((__m512i)x)
                                        : _mm512_extracti32x8_epi32((__m512i)x, 1));
}

INLINE longs multiply_low(longs x, uint32_t factor)
{
    return (longs)_mm512_mul_epu32((__m512i)x, _mm512_set1_epi64(factor));
}

INLINE bool any_bit(longs x)
{
    return _mm512_test_epi64_mask((__m512i)x, (__m512i)x) != 0;
}

INLINE doubles max_d(doubles a, doubles b)
{
    return _mm512_max_pd(a, b);
}

INLINE doubles min_d(doubles a, doubles b)
{
    return _mm512_min_pd(a, b);
}

INLINE doubles mad_d(doubles a, doubles b, doubles c)
{
    return _mm512_fmadd_pd(a, b, c);
}

INLINE words low_words(longs first, longs second)
{
    const __m512i even =
        _mm512_set_epi32(30, 28, 26, 24, 22, 20, 18, 16, 14, 12, 10, 8, 6, 4, 2, 0);
    return (words)_mm512_permutex2var_epi32((__m512i)first, even, (__m512i)second);
}

/* Filling from x is faster than with zeros, which some processors make wait for the last result. */
INLINE floats pack(mask_f mask, floats x)
{
    return _mm512_mask_compress_ps(x, mask, x);
}

INLINE size_t packed_size(mask_f mask)
{
    return (size_t)__builtin_popcount(mask);
}

INLINE ints unpack(mask_f mask, ints x)
{
    return (ints)_mm512_maskz_expand_epi32(mask, (__m512i)x);
}

#endif
