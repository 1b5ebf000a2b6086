// The integrands of the sums that terms.hpp lists, and the spectra that those sums make. U and S
// are the displacement and traction at the source.
#pragma once

#include <array>

#include "layered/medium.hpp"
#include "numerics/matrix.hpp"
#include "wavenumber/terms.hpp"

namespace seiscore::SEISCORE_ISA {

// Calls put(sum, q) for every integrand.
template <class V, class Put>
SEISCORE_INLINE void integrands(V k, const Matrix<V>& u, const Matrix<V>& s, bool forces, Put put) {
  const Complex<V> plus = u.rr + u.tt, minus = u.rr - u.tt;
  put(kA0, s.zz);
  put(kA1, s.zr);
  put(kB0, k * u.rz);
  put(kB1, k * u.rr);
  put(kB2, k * u.rz);
  put(kC0, s.rr + s.tt);
  put(kC1, s.rz);
  put(kC2, s.rr - s.tt);
  put(kF1, k * plus);
  put(kF3, k * minus);
  if (!forces) return;
  put(kV0, u.zz);
  put(kV1, u.zr);
  put(kH0, plus);
  put(kH1, u.rz);
  put(kH2, minus);
}

// The standard product also handles infinities, through a slow library call.
template <class Real>
SEISCORE_INLINE std::complex<Real> times(std::complex<Real> x, std::complex<Real> y) {
  return {x.real() * y.real() - x.imag() * y.imag(), x.real() * y.imag() + x.imag() * y.real()};
}

// What turns the sums of one source depth into its spectra.
template <class Real>
struct SourceScales {
  // The sums are in units where Δk and `modulus` are 1. With km and g/cm³, the unit of motion is
  // 10⁻¹⁵ m for 1 N·m, and 10⁻¹² m for 1 N.
  SourceScales(const Material& source, double step, double modulus) {
    const double of_force = 1e-12 * step / (2 * M_PI * modulus), of_moment = 1e-3 * step * of_force;
    force = of_force;
    moment = of_moment;
    over_rigidity = source.rigidity == 0.0 ? 0.0 : of_moment / source.rigidity;
    over_modulus = of_moment * source.over_modulus;
    lateral = of_moment * (1.0 - 2.0 * source.gamma);  // λ/(λ + 2μ)
  }

  Real force, moment;
  std::complex<Real> over_rigidity, over_modulus, lateral;
};

// From the sums to the terms of the displacement, in place.
template <class Real>
SEISCORE_INLINE void motion_terms(std::complex<Real>* values, const SourceScales<Real>& scales,
                                  bool forces) {
  constexpr Real half = 0.5;
  const auto& [force, moment, over_rigidity, over_modulus, lateral] = scales;
  std::array<std::complex<Real>, kAllTerms> sum;
  for (std::size_t n = 0; n < kTensorTerms; ++n) sum[n] = values[n];
  values[kZDD] = times(over_modulus, sum[kA0]) + times(lateral, sum[kB0]);
  values[kZHH] = -moment * sum[kB0];
  values[kZ1] = times(over_rigidity, sum[kC1]);
  values[kZ2] = moment * sum[kB2];
  values[kRDD] = times(over_modulus, sum[kA1]) + times(lateral, sum[kB1]);
  values[kRHH] = -moment * sum[kB1];
  values[kR1] = times(over_rigidity, half * (sum[kC2] - sum[kC0]));
  values[kR2] = half * moment * (sum[kF3] - sum[kF1]);
  values[kT1] = times(over_rigidity, half * (sum[kC2] + sum[kC0]));
  values[kT2] = half * moment * (sum[kF3] + sum[kF1]);
  if (!forces) return;
  for (std::size_t n = kTensorTerms; n < kAllTerms; ++n) sum[n] = values[n];
  values[kZDown] = force * sum[kV0];
  values[kZForce] = force * sum[kH1];
  values[kRDown] = force * sum[kV1];
  values[kRForce] = half * force * (sum[kH2] - sum[kH0]);
  values[kTForce] = half * force * (sum[kH2] + sum[kH0]);
}

}  // namespace seiscore::SEISCORE_ISA
