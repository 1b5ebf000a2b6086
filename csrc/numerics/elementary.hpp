// Elementary functions of vectors, as short polynomials that inline into the kernels.
#pragma once

#include <array>
#include <limits>

#include "numerics/complex.hpp"

namespace seiscore::SEISCORE_ISA {

constexpr double kPi = 3.14159265358979323846;

constexpr std::array<double, 32> kInverseFactorial = [] {
  std::array<double, 32> values{1};
  for (std::size_t n = 1; n < values.size(); ++n) values[n] = values[n - 1] / n;
  return values;
}();

// Σ xⁿ/(First + Stride n)! over the first Terms values of n, for a real or complex x.
template <class V, int First, int Stride, int Terms, class X>
SEISCORE_INLINE X factorial_series(X x) {
  const V leading = broadcast<V>(kInverseFactorial[First]);
  if constexpr (Terms == 2) {
    return leading + broadcast<V>(kInverseFactorial[First + Stride]) * x;
  } else {
    return leading + x * factorial_series<V, First + Stride, Stride, Terms - 1>(x);
  }
}

// x = count × period + remainder. Only the low bits of count are meaningful.
template <class V>
struct Reduced {
  V remainder;
  Bits<V> count;
};

// The period is high + low, where high has so few digits that its multiples are exact.
template <class V>
SEISCORE_INLINE Reduced<V> reduce(V x, double high, double low) {
  const V rounder = broadcast<V>(kSingle<V> ? 0x1.8p23 : 0x1.8p52);
  const V shifted = x * broadcast<V>(1 / (high + low)) + rounder;
  const V count = shifted - rounder;
  return {x - count * broadcast<V>(high) - count * broadcast<V>(low), (Bits<V>)shifted};
}

// eˣ for x ≤ 0. It levels off just above the smallest normal number.
template <class V>
SEISCORE_INLINE V exponential(V x) {
  const V floor = broadcast<V>(kSingle<V> ? -86 : -700);
  const auto [remainder, count] =
      reduce(x > floor ? x : floor, 0.693359375, -2.121944400546905828e-4);
  const V mantissa = factorial_series<V, 0, 1, (kSingle<V> ? 8 : 14)>(remainder);
  return (V)((Bits<V>)mantissa + (count << (std::numeric_limits<Element<V>>::digits - 1)));
}

// modulus × (cos angle + i sin angle)
template <class V>
SEISCORE_INLINE Complex<V> polar(V modulus, V angle) {
  const auto [remainder, count] = reduce(angle, 3.140625, 9.676535897932384626e-4);
  const V scale = (V)((Bits<V>)modulus ^ (count << (8 * sizeof(Element<V>) - 1)));
  const V square = -remainder * remainder;
  return {scale * factorial_series<V, 0, 2, (kSingle<V> ? 7 : 11)>(square),
          scale * remainder * factorial_series<V, 1, 2, (kSingle<V> ? 6 : 11)>(square)};
}

// eᶻ for Re z ≤ 0.
template <class V>
SEISCORE_INLINE Complex<V> exponential(Complex<V> z) {
  return polar(exponential(z.re), z.im);
}

// (eᶻ − 1)/z for |z| < kSmallExponent.
constexpr double kSmallExponent = 0.5;

template <class V>
SEISCORE_INLINE Complex<V> relative_exponential(Complex<V> z) {
  return factorial_series<V, 1, 1, (kSingle<V> ? 8 : 14)>(z);
}

// The root in the first quadrant, for Im z ≥ 0 and z ≠ 0.
template <class V>
SEISCORE_INLINE Complex<V> square_root(Complex<V> z) {
  const V half = broadcast<V>(0.5);
  const V larger = square_root(half * (square_root(norm(z)) + absolute(z.re)));
  const V smaller = half * z.im / larger;
  return select(z.re >= V{}, Complex<V>{larger, smaller}, Complex<V>{smaller, larger});
}

}  // namespace seiscore::SEISCORE_ISA
