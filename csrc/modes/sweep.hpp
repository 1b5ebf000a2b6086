// The stiffness of a stack, one layer at a time, and the count of modes that follows from it.
#pragma once

#include "modes/stiffness.hpp"

namespace seiscore::SEISCORE_ISA {

template <class T, std::size_t N>
SEISCORE_INLINE T determinant(const Square<T, N>& m) {
  if constexpr (N == 1) {
    return m[0][0];
  } else {
    return m[0][0] * m[1][1] - m[0][1] * m[0][1];
  }
}

// At the root of a mode that is trapped far away, a pivot may round to zero.
template <class T>
SEISCORE_INLINE T nonzero(const T& pivot, const T& size) {
  return select(plain(pivot) == 0, 1e-16 * size + 1e-100, pivot);
}

// A layer joined to the stack on its far side, whose stiffness is Z. With B negated if that side is
// the top, G = A + B + Z and the pivot M = A + B + Bᵀ + C + 2Z, the near face has the stiffness
// Z + 2A − 2 G M⁻¹Gᵀ. When that face moves by u, the far one moves by u − 2 M⁻¹Gᵀu.
template <class T, std::size_t N>
struct Joined {
  Square<T, N> stiffness, lag;  // the lag is M⁻¹Gᵀ
  Reals pivot, negative_pivots;
};

template <class T, std::size_t N>
SEISCORE_INLINE Joined<T, N> join(const Stiffness<T, N>& layer, const Square<T, N>& far,
                                  double side) {
  Square<T, N> g = far, m;
  for (std::size_t i = 0; i < N; ++i) {
    g[i][i] = g[i][i] + layer.mean[i];
    m[i][i] = g[i][i] + far[i][i] + layer.difference[i];
    if constexpr (N == 2) g[i][1 - i] = g[i][1 - i] + side * layer.coupling[i];
  }
  if constexpr (N == 2) m[0][1] = m[1][0] = g[0][1] + g[1][0];

  // M = L D Lᵀ. Near a pole of Z, Cramer's rule would lose twice as many digits.
  const T first = nonzero(m[0][0], layer.difference[0]), inverse = reciprocal(first);
  Joined<T, N> joined{far, {}, plain(first), ones(plain(first) < 0)};
  Square<T, N> scaled;  // D⁻¹L⁻¹Gᵀ, while g becomes G L⁻ᵀ
  for (std::size_t j = 0; j < N; ++j) joined.lag[0][j] = scaled[0][j] = inverse * g[j][0];
  if constexpr (N == 2) {
    const T lower = inverse * m[0][1], second = nonzero(m[1][1] - lower * m[0][1], m[1][1]);
    const T other_inverse = reciprocal(second);
    joined.pivot *= plain(second);
    joined.negative_pivots += ones(plain(second) < 0);
    for (std::size_t j = 0; j < N; ++j) {
      g[j][1] = g[j][1] - lower * g[j][0];
      joined.lag[1][j] = scaled[1][j] = other_inverse * g[j][1];
      joined.lag[0][j] = scaled[0][j] - lower * scaled[1][j];
    }
  }
  for (std::size_t i = 0; i < N; ++i) {
    for (std::size_t j = i; j < N; ++j) {
      T change = i == j ? layer.mean[i] : T{};
      for (std::size_t n = 0; n < N; ++n) change = change - g[i][n] * scaled[n][j];
      joined.stiffness[j][i] = joined.stiffness[i][j] = far[i][j] + 2.0 * change;
    }
  }
  return joined;
}

// Nothing resists radial motion on top of a layer of water, so a unit spring holds it at rest.
template <class T, std::size_t N>
SEISCORE_INLINE void anchor_water(const Stratum& stratum, Square<T, N>& stiffness) {
  if (stratum.vs == 0) stiffness[0][0] = stiffness[0][0] + 1.0;
}

struct ModeCount {
  Reals modes;    // those whose frequency at this k is below ω
  Reals secular;  // zero on a mode, and without poles
};

// By the theorem of Wittrick and Williams, the modes number those of the clamped layers plus the
// negative eigenvalues of the whole stiffness matrix, which are those of its pivots.
template <std::size_t N>
ModeCount count_modes(const Guide& guide, Reals omega, Reals k) {
  Square<Reals, N> below = half_space_stiffness<N>(slab_at(guide.strata.back(), omega), k);
  ModeCount count{Reals{}, broadcast<Reals>(1)};
  for (std::size_t s = guide.strata.size() - 1; s-- > 0;) {
    const auto layer = layer_stiffness<N>(slab_at(guide.strata[s], omega), k);
    const auto joined = join(layer, below, 1);
    below = joined.stiffness;
    anchor_water(guide.strata[s], below);
    count.modes += layer.clamped_modes + joined.negative_pivots;
    count.secular *= joined.pivot * layer.denominator;
  }
  const Reals surface = determinant(below);
  count.modes += surface < 0 ? broadcast<Reals>(1) : 2 * ones(below[0][0] < 0);
  count.secular *= surface;
  return count;
}

}  // namespace seiscore::SEISCORE_ISA
