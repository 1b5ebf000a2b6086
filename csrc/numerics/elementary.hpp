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

// Σ cₙ xⁿ
template <class V, class... Higher>
SEISCORE_INLINE V polynomial(V x, double lowest, Higher... higher) {
  if constexpr (sizeof...(higher) == 0) {
    return broadcast<V>(lowest);
  } else {
    return broadcast<V>(lowest) + x * polynomial(x, higher...);
  }
}

// 2ˣ exp(iπy) for x ≤ 0, in single precision. The coefficients give the least greatest error for
// remainders up to ½, which is below 1e-7.
template <class V>
SEISCORE_INLINE Complex<V> power_and_turn(V x, V y) {
  const V rounder = broadcast<V>(0x1.8p23), floor = broadcast<V>(-124);
  x = x > floor ? x : floor;
  const V octaves = x + rounder, half_turns = y + rounder;
  x -= octaves - rounder;
  y -= half_turns - rounder;
  const V mantissa =
      polynomial(x, 1, 0.6931469776, 0.2402224208, 0.05550733744, 0.009671513182, 0.001326472908);
  const V scale = (V)((Bits<V>)mantissa + ((Bits<V>)octaves << 23) + ((Bits<V>)half_turns << 31));
  const V square = y * y;
  const V cosine = polynomial(square, 1, -4.934795518, 4.058451339, -1.332093849, 0.2200806128);
  const V sine_over_y =
      polynomial(square, 3.141592637, -5.167709685, 2.550069725, -0.5982421171, 0.07756036635);
  return {scale * cosine, scale * y * sine_over_y};
}

// exp(−z a) for one length z ≥ 0, and any vertical wavenumber with Re a ≥ 0.
template <class V>
class Decay {
 public:
  explicit SEISCORE_INLINE Decay(double z)
      : real_(broadcast<V>(kSingle<V> ? -z * M_LOG2E : -z)),
        imaginary_(broadcast<V>(kSingle<V> ? -z * M_1_PI : -z)) {}

  SEISCORE_INLINE Complex<V> operator()(Complex<V> a) const {
    if constexpr (kSingle<V>) {
      return power_and_turn(real_ * a.re, imaginary_ * a.im);
    } else {
      return polar(exponential(real_ * a.re), imaginary_ * a.im);
    }
  }

 private:
  V real_, imaginary_;
};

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
