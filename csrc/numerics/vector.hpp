// Vectors of the instruction set being compiled. Each set has a namespace of its own.
#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <type_traits>
#include <utility>

#if defined(__SSE2__)
#include <immintrin.h>
#endif

// Instrumented code compiles four times as fast if each function is instrumented only once.
#if defined(__SANITIZE_ADDRESS__)
#define SEISCORE_INLINE inline
#else
#define SEISCORE_INLINE inline __attribute__((always_inline))
#endif

namespace seiscore::SEISCORE_ISA {

template <class Element, std::size_t Bytes = SEISCORE_VECTOR_BYTES>
struct VectorOf {
  typedef Element type __attribute__((vector_size(Bytes)));
};

template <class Real>
using Vector = typename VectorOf<Real>::type;

template <class V>
using Element = std::decay_t<decltype(std::declval<V>()[0])>;

template <class V>
constexpr std::size_t kLanes = sizeof(V) / sizeof(Element<V>);

template <class V>
constexpr bool kSingle = std::is_same_v<Element<V>, float>;

// The unsigned integers that hold the bit patterns of V.
template <class V>
using Bits = Vector<std::conditional_t<kSingle<V>, std::uint32_t, std::uint64_t>>;

template <class V>
SEISCORE_INLINE V broadcast(double value) {
  return static_cast<Element<V>>(value) - V{};
}

template <class V>
SEISCORE_INLINE V load(const Element<V>* from) {
  V value;
  std::memcpy(&value, from, sizeof(V));
  return value;
}

template <class V>
SEISCORE_INLINE void store(Element<V>* to, V value) {
  std::memcpy(to, &value, sizeof(V));
}

template <class V>
SEISCORE_INLINE V absolute(V x) {
  return (V)((Bits<V>)x & ~(Bits<V>)broadcast<V>(-0.0));
}

// With -fno-math-errno the loop becomes one instruction, but not at every level of optimisation.
template <class V>
SEISCORE_INLINE V square_root(V x) {
#if defined(__AVX512F__) && SEISCORE_VECTOR_BYTES == 64
  if constexpr (kSingle<V>) return _mm512_maskz_sqrt_ps(0xffff, x);
  if constexpr (!kSingle<V>) return _mm512_maskz_sqrt_pd(0xff, x);
#elif defined(__AVX2__) && SEISCORE_VECTOR_BYTES == 32
  if constexpr (kSingle<V>) return _mm256_sqrt_ps(x);
  if constexpr (!kSingle<V>) return _mm256_sqrt_pd(x);
#else
  for (std::size_t lane = 0; lane < kLanes<V>; ++lane) x[lane] = std::sqrt(x[lane]);
  return x;
#endif
}

// The sum of all lanes, by halves.
template <class V>
SEISCORE_INLINE Element<V> lane_sum(V x) {
  if constexpr (kLanes<V> == 2) {
    return x[0] + x[1];
  } else {
    typename VectorOf<Element<V>, sizeof(V) / 2>::type halves[2];
    std::memcpy(halves, &x, sizeof(V));
    return lane_sum(halves[0] + halves[1]);
  }
}

// Decayed waves underflow, and denormal numbers are a hundred times slower than others. This
// flushes them to zero on the calling thread for as long as it lives.
class FlushDenormals {
#if defined(__SSE2__)
 public:
  FlushDenormals() { _mm_setcsr(saved_ | 0x8040); }
  ~FlushDenormals() { _mm_setcsr(saved_); }

 private:
  unsigned saved_ = _mm_getcsr();
#endif
};

}  // namespace seiscore::SEISCORE_ISA
