// The dynamic stiffness of one elastic layer at a real ω and k. It is real and symmetric.
//
// Motion has N components: the transverse one of Love waves, or the radial and the vertical one of
// Rayleigh waves. With m the mean of the displacements of a layer's base and top, and d half their
// difference, the work of the forces on its two faces is
//
//     E = 2 (mᵀA m + 2 mᵀB d + dᵀC d).
//
// A and C are diagonal and B has no diagonal. As the layer thins, only C grows, so nothing cancels.
#pragma once

#include "modes/guide.hpp"
#include "modes/standing.hpp"

namespace seiscore::SEISCORE_ISA {

template <class T, std::size_t N>
using Motion = std::array<T, N>;

template <class T, std::size_t N>
using Square = std::array<Motion<T, N>, N>;

// What the stiffness depends on, beside k. As elsewhere, a² = k² − κ_p and b² = k² − κ_s.
template <class T>
struct Slab {
  T half_thickness, kappa_s, kappa_p;
  double modulus;  // ρβ², or ρα² in water
  bool water;
};

template <class T>
SEISCORE_INLINE Slab<T> slab_at(const Stratum& stratum, const T& omega) {
  constexpr double kThinnest = 1e-13;
  const bool water = stratum.vs == 0;
  const double speed = water ? stratum.vp : stratum.vs;
  const T square = omega * omega;
  return {T{} + (stratum.thickness > kThinnest ? stratum.thickness : kThinnest) / 2,
          (water ? 0 : 1 / (speed * speed)) * square, 1 / (stratum.vp * stratum.vp) * square,
          stratum.density * speed * speed, water};
}

template <class T, std::size_t N>
struct Stiffness {
  Motion<T, N> mean, coupling, difference;  // A, the entry of B in each row, and C
  Reals clamped_modes;                      // those below ω, were both faces held still
  Reals denominator;                        // which vanishes at the poles, the clamped modes
};

template <class K, class T>
SEISCORE_INLINE Stiffness<T, 1> love_stiffness(const Slab<T>& slab, const K& k) {
  const T &h = slab.half_thickness, b2 = k * k - slab.kappa_s, x = b2 * h * h;
  const auto [even, sinc] = standing_waves<2>(x);
  const T odd = h * sinc, scale = slab.modulus * reciprocal(even * odd);
  return {{scale * b2 * odd * odd},
          {},
          {scale * even * even},
          half_wavelengths(plain(x)),
          plain(even) * plain(odd) * (1 / slab.modulus)};
}

// Water has no radial stiffness. Each layer of it adds a mode of zero frequency, which is no wave.
template <class K, class T>
SEISCORE_INLINE Stiffness<T, 2> water_stiffness(const Slab<T>& slab, const K& k) {
  const T& h = slab.half_thickness;
  const T a2 = (k * k - slab.kappa_p) + 1e-40, x = a2 * h * h;  // never on the pole at a = 0
  const auto [even, sinc] = standing_waves<2>(x);
  const T odd = h * sinc, inertia = -slab.modulus * slab.kappa_p;
  return {{T{}, inertia * odd * reciprocal(even)},
          {},
          {T{}, inertia * even * reciprocal(a2 * odd)},
          half_wavelengths(plain(x)) - ones(plain(x) > 0),
          plain(a2) * plain(even) * plain(odd) / plain(inertia)};
}

// With Cₐ = cosh ah and Sₐ = sinh(ah)/a, motion in which the radial part is even has the stiffness
//
//     μκ/D | a²SₐS_b    kCₐS_b | − 2μk | 0 1 |,     D = k²CₐS_b − a²SₐC_b,
//          | kCₐS_b     CₐC_b  |       | 1 0 |
//
// and the other symmetry follows by exchanging a with b, and radial with vertical.
template <class K, class T>
SEISCORE_INLINE Stiffness<T, 2> rayleigh_stiffness(const Slab<T>& slab, const K& k) {
  const K k2 = k * k;
  const T &h = slab.half_thickness, a2 = k2 - slab.kappa_p, b2 = k2 - slab.kappa_s;
  const T xa = a2 * (h * h), xb = b2 * (h * h), inertia = slab.modulus * slab.kappa_s;
  const auto [ca, sinc_a] = standing_waves<2>(xa);
  const auto [cb, sinc_b] = standing_waves<2>(xb);
  const T sa = h * sinc_a, sb = h * sinc_b, cc = ca * cb, ss = sa * sb, cs = ca * sb, sc = sa * cb;
  const T even = inertia * reciprocal(k2 * cs - a2 * sc);
  const T odd = inertia * reciprocal(k2 * sc - b2 * cs);
  Stiffness<T, 2> layer{{even * a2 * ss, odd * b2 * ss},
                        {k * (even * cs + -2 * slab.modulus), k * (odd * sc + -2 * slab.modulus)},
                        {odd * cc, even * cc},
                        Reals{},
                        1 / (plain(even) * plain(odd))};
  // Between faces that slide, the modes are plain standing P and S waves. Clamping takes away one
  // for each negative radial stiffness.
  layer.clamped_modes = ones(plain(xa) < 0) + half_wavelengths(plain(xa)) +
                        half_wavelengths(plain(xb)) - ones(plain(layer.mean[0]) < 0) -
                        ones(plain(layer.difference[0]) < 0);
  return layer;
}

template <std::size_t N, class K, class T>
SEISCORE_INLINE Stiffness<T, N> layer_stiffness(const Slab<T>& slab, const K& k) {
  if constexpr (N == 1) {
    return love_stiffness(slab, k);
  } else {
    return slab.water ? water_stiffness(slab, k) : rayleigh_stiffness(slab, k);
  }
}

// Force over displacement on top of the half-space, for waves that decay in it.
template <std::size_t N, class K, class T>
SEISCORE_INLINE Square<T, N> half_space_stiffness(const Slab<T>& slab, const K& k) {
  const T b = square_root(k * k - slab.kappa_s);
  if constexpr (N == 1) {
    return {{{slab.modulus * b}}};
  } else {
    const T a = square_root(k * k - slab.kappa_p);
    const T scale = slab.modulus * slab.kappa_s * reciprocal(k * k - a * b);
    const T coupling = -(k * (scale + -2 * slab.modulus));
    return {{{scale * a, coupling}, {coupling, scale * b}}};
  }
}

}  // namespace seiscore::SEISCORE_ISA
