// Vectors of the width that this translation unit is compiled for.
//
// Everything in the kernels has internal linkage and calls nothing inline from the standard
// library, so that no code for a wider instruction set can reach a CPU without it.
#pragma once

#if defined(__SSE2__)
#include <immintrin.h>
#elif defined(__aarch64__)
#include <arm_neon.h>
#endif

#include "metric/kernel/kernels.h"

#define PYCLUST_INLINE inline __attribute__((always_inline))
#define PYCLUST_UNROLL _Pragma("GCC unroll 16")

namespace pyclust::kernel {
namespace {

using std::int64_t;

#if defined(__AVX512F__)
constexpr int kBytes = 64, kRegisters = 32;
#elif defined(__AVX2__)
constexpr int kBytes = 32, kRegisters = 16;
#elif defined(__aarch64__)
constexpr int kBytes = 16, kRegisters = 32;
#else
constexpr int kBytes = 16, kRegisters = 16;
#endif

typedef float Floats __attribute__((vector_size(kBytes)));
typedef double Doubles __attribute__((vector_size(kBytes)));
typedef float HalfFloats __attribute__((vector_size(kBytes / 2)));

constexpr int kFloats = kBytes / 4, kDoubles = kBytes / 8;
constexpr unsigned kFloatBits = (1u << kFloats) - 1, kDoubleBits = (1u << kDoubles) - 1;

template <typename V, typename T>
PYCLUST_INLINE V load(const T* from) {
    V v;
    __builtin_memcpy(&v, from, sizeof v);
    return v;
}

template <typename V, typename T>
PYCLUST_INLINE void store(T* to, V v) {
    __builtin_memcpy(to, &v, sizeof v);
}

PYCLUST_INLINE Floats splat(float x) {
    return x - Floats{};
}
PYCLUST_INLINE Doubles splat(double x) {
    return x - Doubles{};
}
PYCLUST_INLINE HalfFloats narrow(Doubles v) {
    return __builtin_convertvector(v, HalfFloats);
}

// fused(a, b, c) is a b + c; less(a, b) has a bit for each lane in which a < b.
#if defined(__AVX512F__)
PYCLUST_INLINE Floats fused(Floats a, Floats b, Floats c) {
    return _mm512_fmadd_ps(a, b, c);
}
PYCLUST_INLINE Doubles fused(Doubles a, Doubles b, Doubles c) {
    return _mm512_fmadd_pd(a, b, c);
}
PYCLUST_INLINE Floats root(Floats v) {
    return _mm512_maskz_sqrt_ps(0xffff, v);
}
PYCLUST_INLINE Doubles root(Doubles v) {
    return _mm512_maskz_sqrt_pd(0xff, v);
}
PYCLUST_INLINE unsigned less(Floats a, Floats b) {
    return _mm512_cmp_ps_mask(a, b, _CMP_LT_OQ);
}
PYCLUST_INLINE unsigned less(Doubles a, Doubles b) {
    return _mm512_cmp_pd_mask(a, b, _CMP_LT_OQ);
}
PYCLUST_INLINE Doubles widen(const float* p) {
    return _mm512_maskz_cvtps_pd(0xff, _mm256_loadu_ps(p));
}
#elif defined(__AVX2__)
PYCLUST_INLINE Floats fused(Floats a, Floats b, Floats c) {
    return _mm256_fmadd_ps(a, b, c);
}
PYCLUST_INLINE Doubles fused(Doubles a, Doubles b, Doubles c) {
    return _mm256_fmadd_pd(a, b, c);
}
PYCLUST_INLINE Floats root(Floats v) {
    return _mm256_sqrt_ps(v);
}
PYCLUST_INLINE Doubles root(Doubles v) {
    return _mm256_sqrt_pd(v);
}
PYCLUST_INLINE unsigned less(Floats a, Floats b) {
    return _mm256_movemask_ps((Floats)(a < b));
}
PYCLUST_INLINE unsigned less(Doubles a, Doubles b) {
    return _mm256_movemask_pd((Doubles)(a < b));
}
PYCLUST_INLINE Doubles widen(const float* p) {
    return _mm256_cvtps_pd(_mm_loadu_ps(p));
}
#else
#if defined(__aarch64__)
PYCLUST_INLINE Floats fused(Floats a, Floats b, Floats c) {
    return vfmaq_f32(c, a, b);
}
PYCLUST_INLINE Doubles fused(Doubles a, Doubles b, Doubles c) {
    return vfmaq_f64(c, a, b);
}
#else
template <typename V>
PYCLUST_INLINE V fused(V a, V b, V c) {
    return a * b + c;
}
#endif
PYCLUST_INLINE Floats root(Floats v) {
    return Floats{__builtin_sqrtf(v[0]), __builtin_sqrtf(v[1]), __builtin_sqrtf(v[2]),
                  __builtin_sqrtf(v[3])};
}
PYCLUST_INLINE Doubles root(Doubles v) {
    return Doubles{__builtin_sqrt(v[0]), __builtin_sqrt(v[1])};
}
#if defined(__SSE2__)
PYCLUST_INLINE unsigned less(Floats a, Floats b) {
    return _mm_movemask_ps((Floats)(a < b));
}
#else
PYCLUST_INLINE unsigned less(Floats a, Floats b) {
    const auto is = a < b;
    return (is[0] & 1) | (is[1] & 2) | (is[2] & 4) | (is[3] & 8);
}
#endif
PYCLUST_INLINE unsigned less(Doubles a, Doubles b) {
    return (a[0] < b[0]) | (a[1] < b[1]) << 1;
}
PYCLUST_INLINE Doubles widen(const float* p) {
    return Doubles{p[0], p[1]};
}
#endif

/// The lesser and the greater; b if either is NaN.
template <typename V>
PYCLUST_INLINE V lesser(V a, V b) {
    return a < b ? a : b;
}
template <typename V>
PYCLUST_INLINE V greater(V a, V b) {
    return a > b ? a : b;
}
template <typename V>
PYCLUST_INLINE V magnitude(V v) {
    return greater(v, -v);
}

PYCLUST_INLINE Doubles laneNumbers() {
    constexpr double kNumbers[8] = {0, 1, 2, 3, 4, 5, 6, 7};
    return load<Doubles>(kNumbers);
}

PYCLUST_INLINE double sumOfLanes(Doubles v) {
    typedef double Two __attribute__((vector_size(16)));
    Two sum{v[0], v[1]};
    PYCLUST_UNROLL
    for (int lane = 2; lane < kDoubles; lane += 2) sum += Two{v[lane], v[lane + 1]};
    return sum[0] + sum[1];
}

/// Lists the set bits of a mask, and counts them.
PYCLUST_INLINE int listLanes(unsigned mask, int* lanes) {
    int count = 0;
    for (; mask; mask &= mask - 1) lanes[count++] = __builtin_ctz(mask);
    return count;
}

}  // namespace
}  // namespace pyclust::kernel
