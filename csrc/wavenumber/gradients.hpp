// The sums for the gradient of the displacement at the receiver, and the spectra that they make.
//
// Each part of a source gives the receiver the motion (z, r, t) at one k, with the harmonic
// Y = Jₘ(kr) cos mφ. The ground rises by zY, and moves sideways by −r ∇Y/k and the like for t.
// A horizontal derivative is therefore a factor k and another order of the Bessel function. The
// vertical ones follow from the traction, as layered/receiver.hpp gives it.
#pragma once

#include <array>

#include "numerics/matrix.hpp"
#include "wavenumber/integrands.hpp"
#include "wavenumber/terms.hpp"

namespace seiscore::SEISCORE_ISA {

// Calls put(sum, q) for the integrands of one part. `strain` is that of Receiver.
template <std::size_t Part, class V, class Put>
SEISCORE_INLINE void part_integrands(V k, Complex<V> z, Complex<V> r, Complex<V> t,
                                     const Matrix<V>& strain, Put put) {
  constexpr std::size_t first = first_gradient_term(Part);
  const Complex<V> shear = plus_product(strain.rz * z, strain.rr, r), kz = k * z, kr = k * r;
  put(first + kDilatation, plus_product(strain.zz * z, strain.zr, r));
  put(first + kArea, kr);
  put(first + kTiltR, kz);
  if constexpr (kPartTable[Part].azimuthal_order == 0) {
    put(first + kStretch, kr);
    put(first + kShearRD, shear);
  } else {
    const Complex<V> kt = k * t, transverse = strain.tt * t;
    put(first + kStretch, kr - kt);
    put(first + kShearRD, shear - transverse);
    put(first + kCurl, kt);
    put(first + kShearRT, kr + kt);
    put(first + kTiltT, kz);
    put(first + kShearTD, shear + transverse);
  }
}

// The parts are those of the integrals A, B, C, F, V and H of the displacement.
template <class V, class Put>
SEISCORE_INLINE void gradient_integrands(V k, const Matrix<V>& u, const Matrix<V>& s,
                                         const Matrix<V>& strain, bool forces, Put put) {
  const Complex<V> none = Complex<V>::from(0), z = k * u.rz, r = k * u.rr;
  part_integrands<kVerticalDipole>(k, s.zz, s.zr, none, strain, put);
  part_integrands<kHorizontalDipoles>(k, z, r, none, strain, put);
  part_integrands<kDipSlip>(k, s.rz, s.rr, s.tt, strain, put);
  part_integrands<kStrikeSlip>(k, z, r, k * u.tt, strain, put);
  if (!forces) return;
  part_integrands<kVerticalForce>(k, u.zz, u.zr, none, strain, put);
  part_integrands<kHorizontalForce>(k, u.rz, u.rr, u.tt, strain, put);
}

// Turns the sums of one part into its terms, in place.
template <class Real>
SEISCORE_INLINE void part_terms(std::complex<Real>* values, int order, std::complex<Real> scale) {
  const auto scaled = [&](std::size_t sum) { return times(scale, values[sum]); };
  values[kDilatation] = -scaled(kDilatation);
  values[kArea] = scaled(kArea);
  if (order == 0) {
    values[kStretch] = -scaled(kStretch);
    values[kTiltR] = -scaled(kTiltR);
    values[kShearRD] = scaled(kShearRD);
    return;
  }
  values[kCurl] = -scaled(kCurl);
  if (order == 1) values[kShearRT] = -values[kShearRT];  // J₋₁ = −J₁
  const auto mix = [&](std::size_t higher, std::size_t lower) {
    const std::complex<Real> above = Real{0.5} * scaled(higher), below = Real{0.5} * scaled(lower);
    return std::pair(above + below, above - below);
  };
  const auto [stretch, shear_rt] = mix(kStretch, kShearRT);
  const auto [tilt_t, tilt_r] = mix(kTiltR, kTiltT);
  const auto [shear_td, shear_rd] = mix(kShearRD, kShearTD);
  values[kStretch] = -stretch;
  values[kShearRT] = -shear_rt;
  values[kTiltR] = -tilt_r;
  values[kTiltT] = -tilt_t;
  values[kShearRD] = shear_rd;
  values[kShearTD] = shear_td;
}

// In place, for one source depth. `step` is Δk, the unit of the further factor k.
template <class Real>
void gradient_terms(std::complex<Real>* values, const SourceScales<Real>& scales, Real step,
                    bool forces) {
  // The sums of the horizontal dipoles also serve the vertical one, as they do for Z and R.
  std::complex<Real>* const vertical = values + first_gradient_term(kVerticalDipole);
  const std::complex<Real>* const horizontal = values + first_gradient_term(kHorizontalDipoles);
  for (std::size_t n = 0; n < kSymmetricGradients; ++n) {
    vertical[n] = times(scales.over_modulus, vertical[n]) + times(scales.lateral, horizontal[n]);
  }
  const std::array<std::complex<Real>, std::size(kPartTable)> factors = {
      1, -scales.moment, scales.over_rigidity, scales.moment, scales.force, scales.force};
  for (std::size_t part = 0; part < part_count(forces); ++part) {
    part_terms(values + first_gradient_term(part), kPartTable[part].azimuthal_order,
               step * factors[part]);
  }
}

}  // namespace seiscore::SEISCORE_ISA
