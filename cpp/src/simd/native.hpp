// One hardware vector, and the few operations that differ between instruction sets. Every one of
// them is exact or correctly rounded, which is why all sets give the same bits.
#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstring>

#include "lengthwise/execution.hpp"

#if defined(__GNUC__) && !defined(LENGTHWISE_PLAIN_DOUBLES)
#if defined(__AVX512DQ__)
#define LENGTHWISE_WIDTH 8
#elif defined(__AVX2__)
#define LENGTHWISE_WIDTH 4
#elif defined(__x86_64__) || defined(__aarch64__)
#define LENGTHWISE_WIDTH 2
#endif
#endif

#if defined(LENGTHWISE_WIDTH) && defined(__x86_64__)
#include <immintrin.h>
#elif defined(LENGTHWISE_WIDTH)
#include <arm_neon.h>
#endif

// Under the sanitizers every inlined copy would be instrumented, and take minutes to compile.
#ifdef LENGTHWISE_SANITIZED
#define LENGTHWISE_INLINE inline
#elif defined(__GNUC__)
#define LENGTHWISE_INLINE [[gnu::always_inline]] inline
#else
#define LENGTHWISE_INLINE __forceinline
#endif

namespace lengthwise::LENGTHWISE_ISA {

inline constexpr Isa kIsa = Isa::LENGTHWISE_ISA;

namespace native {

#ifdef LENGTHWISE_WIDTH
inline constexpr std::size_t kWidth = LENGTHWISE_WIDTH;
using Real = double __attribute__((vector_size(8 * kWidth)));
using Word = std::uint64_t __attribute__((vector_size(8 * kWidth)));
#else
inline constexpr std::size_t kWidth = 1;
using Real = double;
using Word = std::uint64_t;
#endif

template <class To, class From>
LENGTHWISE_INLINE To cast(From from) {
  static_assert(sizeof(To) == sizeof(From));
  To to;
  std::memcpy(&to, &from, sizeof to);
  return to;
}

#if LENGTHWISE_WIDTH == 8

using Flags = __mmask8;
LENGTHWISE_INLINE Flags less(Real a, Real b) { return _mm512_cmp_pd_mask(a, b, _CMP_LT_OQ); }
LENGTHWISE_INLINE Flags at_most(Real a, Real b) { return _mm512_cmp_pd_mask(a, b, _CMP_LE_OQ); }
LENGTHWISE_INLINE Flags equal(Real a, Real b) { return _mm512_cmp_pd_mask(a, b, _CMP_EQ_OQ); }
LENGTHWISE_INLINE Real select(Flags f, Real a, Real b) { return _mm512_mask_blend_pd(f, b, a); }
LENGTHWISE_INLINE bool any(Flags f) { return f != 0; }
LENGTHWISE_INLINE Real sqrt(Real a) { return _mm512_maskz_sqrt_pd(0xff, a); }
LENGTHWISE_INLINE Word multiply_low(Word a, Word b) {
  return cast<Word>(_mm512_maskz_mul_epu32(0xff, cast<__m512i>(a), cast<__m512i>(b)));
}

#elif defined(LENGTHWISE_WIDTH)

using Flags = Word;
LENGTHWISE_INLINE Flags less(Real a, Real b) { return cast<Word>(a < b); }
LENGTHWISE_INLINE Flags at_most(Real a, Real b) { return cast<Word>(a <= b); }
LENGTHWISE_INLINE Flags equal(Real a, Real b) { return cast<Word>(a == b); }
#if LENGTHWISE_WIDTH == 4
LENGTHWISE_INLINE Real select(Flags f, Real a, Real b) {
  return _mm256_blendv_pd(b, a, cast<Real>(f));
}
LENGTHWISE_INLINE bool any(Flags f) { return _mm256_movemask_pd(cast<Real>(f)) != 0; }
LENGTHWISE_INLINE Real sqrt(Real a) { return _mm256_sqrt_pd(a); }
LENGTHWISE_INLINE Word multiply_low(Word a, Word b) {
  return cast<Word>(_mm256_mul_epu32(cast<__m256i>(a), cast<__m256i>(b)));
}
#else
LENGTHWISE_INLINE Real select(Flags f, Real a, Real b) {
  return cast<Real>((f & cast<Word>(a)) | (~f & cast<Word>(b)));
}
LENGTHWISE_INLINE bool any(Flags f) { return (f[0] | f[1]) != 0; }
#ifdef __x86_64__
LENGTHWISE_INLINE Real sqrt(Real a) { return _mm_sqrt_pd(a); }
LENGTHWISE_INLINE Word multiply_low(Word a, Word b) {
  return cast<Word>(_mm_mul_epu32(cast<__m128i>(a), cast<__m128i>(b)));
}
#else
LENGTHWISE_INLINE Real sqrt(Real a) { return vsqrtq_f64(a); }
LENGTHWISE_INLINE Word multiply_low(Word a, Word b) {
  return cast<Word>(vmull_u32(vmovn_u64(cast<uint64x2_t>(a)), vmovn_u64(cast<uint64x2_t>(b))));
}
#endif
#endif

#else

using Flags = Word;
LENGTHWISE_INLINE Flags less(Real a, Real b) { return a < b ? ~Word{} : 0; }
LENGTHWISE_INLINE Flags at_most(Real a, Real b) { return a <= b ? ~Word{} : 0; }
LENGTHWISE_INLINE Flags equal(Real a, Real b) { return a == b ? ~Word{} : 0; }
LENGTHWISE_INLINE Real select(Flags f, Real a, Real b) { return f != 0 ? a : b; }
LENGTHWISE_INLINE bool any(Flags f) { return f != 0; }
LENGTHWISE_INLINE Real sqrt(Real a) { return std::sqrt(a); }
LENGTHWISE_INLINE Word multiply_low(Word a, Word b) { return (a & 0xffffffff) * (b & 0xffffffff); }

#endif

// b < a ? b : a, and a < b ? b : a. On x86 each is one instruction.
#if LENGTHWISE_WIDTH == 8
LENGTHWISE_INLINE Real min(Real a, Real b) { return _mm512_maskz_min_pd(0xff, b, a); }
LENGTHWISE_INLINE Real max(Real a, Real b) { return _mm512_maskz_max_pd(0xff, b, a); }
#elif LENGTHWISE_WIDTH == 4
LENGTHWISE_INLINE Real min(Real a, Real b) { return _mm256_min_pd(b, a); }
LENGTHWISE_INLINE Real max(Real a, Real b) { return _mm256_max_pd(b, a); }
#elif LENGTHWISE_WIDTH == 2 && defined(__x86_64__)
LENGTHWISE_INLINE Real min(Real a, Real b) { return _mm_min_pd(b, a); }
LENGTHWISE_INLINE Real max(Real a, Real b) { return _mm_max_pd(b, a); }
#else
LENGTHWISE_INLINE Real min(Real a, Real b) { return select(less(b, a), b, a); }
LENGTHWISE_INLINE Real max(Real a, Real b) { return select(less(a, b), b, a); }
#endif

// The doubles at these indices from `table`.
LENGTHWISE_INLINE Real gather(const void* table, Word index) {
  [[maybe_unused]] const auto at = [table](std::uint64_t i) {
    double value = 0.0;
    std::memcpy(&value, static_cast<const char*>(table) + sizeof value * i, sizeof value);
    return value;
  };
#if LENGTHWISE_WIDTH == 8
  return _mm512_mask_i64gather_pd(Real{}, 0xff, cast<__m512i>(index), table, 8);
#elif LENGTHWISE_WIDTH == 4
  return Real{at(index[0]), at(index[1]), at(index[2]), at(index[3])};
#elif LENGTHWISE_WIDTH == 2
  return Real{at(index[0]), at(index[1])};
#else
  return at(index);
#endif
}

}  // namespace native
}  // namespace lengthwise::LENGTHWISE_ISA
