// The even and odd standing waves of a layer, as functions of x = (vertical wavenumber × h)²:
//
//     e₀ = cosh √x,   e₁ = sinh √x / √x,   eₙ₊₁ = 2 deₙ/dx = (eₙ₋₁ − (2n − 1) eₙ)/x.
//
// They have no branch point, and turn into cosine and sine for x < 0. For x > 0 all are divided by
// e₀, which cancels from every stiffness, and so counts as a constant in the derivatives.
#pragma once

#include "numerics/dual.hpp"
#include "numerics/elementary.hpp"

namespace seiscore::SEISCORE_ISA {

// eₙ = Σ xᵐ 2ⁿ (m + n)!/(m! (2m + 2n)!), for |x| ≤ 1.
template <std::size_t Order>
SEISCORE_INLINE Reals standing_series(Reals x) {
  constexpr auto kTerms = [] {
    std::array<double, 10> terms{};
    for (std::size_t m = 0; m < terms.size(); ++m) {
      terms[m] = kInverseFactorial[2 * (m + Order)];
      for (std::size_t n = 1; n <= Order; ++n) terms[m] *= 2 * (m + n);
    }
    return terms;
  }();
  const Reals square = x * x;
  Reals sum{};
  for (std::size_t m = kTerms.size(); m > 0; m -= 2) {
    sum = sum * square + (kTerms[m - 1] * x + kTerms[m - 2]);
  }
  return sum;
}

// The first Count of the functions.
template <std::size_t Count>
SEISCORE_INLINE std::array<Reals, Count> standing_waves(Reals x) {
  const Mask large = absolute(x) > 1, decays = x > 0;
  std::array<Reals, Count> e{standing_series<0>(x), standing_series<1>(x)};
  if constexpr (Count > 2) e[2] = standing_series<2>(x);
  if constexpr (Count > 3) e[3] = standing_series<3>(x);
  if (any(large)) {
    const Reals root = square_root(absolute(x));
    Complex<Reals> wave{};
    if (any(large & ~decays)) wave = polar(broadcast<Reals>(1), root);
    if (any(large & decays)) {
      const Reals round_trip = exponential(-2 * root);
      wave = select(decays, Complex<Reals>{1 + round_trip, 1 - round_trip}, wave);
    }
    e[0] = large ? wave.re : e[0];
    e[1] = large ? wave.im / root : e[1];
    for (std::size_t n = 2; n < Count; ++n) {
      e[n] = large ? (e[n - 2] - (2.0 * n - 3) * e[n - 1]) / x : e[n];
    }
  }
  const Reals scale = decays ? 1 / e[0] : broadcast<Reals>(1);
  for (Reals& value : e) value *= scale;
  return e;
}

template <std::size_t Count, class T, std::size_t N>
SEISCORE_INLINE std::array<Dual<T, N>, Count> standing_waves(const Dual<T, N>& x) {
  const auto e = standing_waves<Count + 1>(x.value);
  std::array<Dual<T, N>, Count> result;
  for (std::size_t n = 0; n < Count; ++n) result[n] = x.chain(e[n], 0.5 * e[n + 1]);
  return result;
}

// The whole half wavelengths in the thickness 2h of a layer.
SEISCORE_INLINE Reals half_wavelengths(Reals x) {
  const Mask some = x < -1;
  if (!any(some)) return Reals{};
  constexpr double kRounder = 0x1.8p52;
  return some ? (square_root(absolute(x)) * (2 / kPi) - 0.5 + kRounder) - kRounder : Reals{};
}

}  // namespace seiscore::SEISCORE_ISA
