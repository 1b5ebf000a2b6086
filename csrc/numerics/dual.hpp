// Dual numbers: a value and its derivatives in N directions. They nest, for second derivatives.
#pragma once

#include <array>

#include "numerics/vector.hpp"

namespace seiscore::SEISCORE_ISA {

using Reals = Vector<double>;
using Mask = decltype(Reals{} < Reals{});

template <class T, std::size_t N>
struct Dual {
  T value;
  std::array<T, N> slope;

  // f(x), from f and f′ at the value of x.
  SEISCORE_INLINE Dual chain(const T& function, const T& derivative) const {
    Dual result{function, {}};
    for (std::size_t n = 0; n < N; ++n) result.slope[n] = derivative * slope[n];
    return result;
  }

  friend SEISCORE_INLINE Dual operator+(Dual x, const Dual& y) {
    x.value = x.value + y.value;
    for (std::size_t n = 0; n < N; ++n) x.slope[n] = x.slope[n] + y.slope[n];
    return x;
  }
  friend SEISCORE_INLINE Dual operator-(Dual x, const Dual& y) {
    x.value = x.value - y.value;
    for (std::size_t n = 0; n < N; ++n) x.slope[n] = x.slope[n] - y.slope[n];
    return x;
  }
  friend SEISCORE_INLINE Dual operator*(Dual x, const Dual& y) {
    for (std::size_t n = 0; n < N; ++n) x.slope[n] = x.slope[n] * y.value + x.value * y.slope[n];
    x.value = x.value * y.value;
    return x;
  }
  friend SEISCORE_INLINE Dual operator*(double x, Dual y) {
    y.value = x * y.value;
    for (std::size_t n = 0; n < N; ++n) y.slope[n] = x * y.slope[n];
    return y;
  }
  friend SEISCORE_INLINE Dual operator*(const T& x, const Dual& y) {
    return y.chain(x * y.value, x);
  }
  friend SEISCORE_INLINE Dual operator-(const Dual& x) { return -1.0 * x; }
  friend SEISCORE_INLINE Dual operator+(Dual x, double y) { return {x.value + y, x.slope}; }
  friend SEISCORE_INLINE Dual operator-(const T& x, const Dual& y) {
    return {x - y.value, (-y).slope};
  }
};

// Each function of Reals below has its like for Dual, so that one formula serves both.

SEISCORE_INLINE Reals plain(Reals x) { return x; }
SEISCORE_INLINE Reals reciprocal(Reals x) { return 1 / x; }
SEISCORE_INLINE Reals select(Mask mask, Reals yes, Reals no) { return mask ? yes : no; }

template <class T, std::size_t N>
SEISCORE_INLINE Reals plain(const Dual<T, N>& x) {
  return plain(x.value);
}

template <class T, std::size_t N>
SEISCORE_INLINE Dual<T, N> reciprocal(const Dual<T, N>& x) {
  const T inverse = reciprocal(x.value);
  return x.chain(inverse, -(inverse * inverse));
}

template <class T, std::size_t N>
SEISCORE_INLINE Dual<T, N> square_root(const Dual<T, N>& x) {
  const T root = square_root(x.value);
  return x.chain(root, 0.5 * reciprocal(root));
}

template <class T, std::size_t N>
SEISCORE_INLINE Dual<T, N> select(Mask mask, Dual<T, N> yes, const Dual<T, N>& no) {
  yes.value = select(mask, yes.value, no.value);
  for (std::size_t n = 0; n < N; ++n) yes.slope[n] = select(mask, yes.slope[n], no.slope[n]);
  return yes;
}

SEISCORE_INLINE bool any(Mask mask) { return lane_sum(mask) != 0; }

// 1 where the mask is set, and 0 elsewhere.
SEISCORE_INLINE Reals ones(Mask mask) { return mask ? broadcast<Reals>(1) : Reals{}; }

}  // namespace seiscore::SEISCORE_ISA
