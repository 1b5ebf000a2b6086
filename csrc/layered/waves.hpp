// Plane waves in one uniform layer.
//
// With κ = ω²/β² and γ = β²/α², the vertical wavenumbers are a = √(k² − γκ) and b = √(k² − κ).
// The amplitudes of the textbook P and SV waves lose every digit as ω/k → 0, where those waves
// become parallel. So a wave is described here by its displacement u, which stays well defined
// down to the static limit. Its traction on a horizontal plane is
//
//     (X − Λ) u going down,   (X + Λ) u going up,
//
//     Λ = μ diag(b/Δ, a/Δ, b),   X_zr = X_rz = μk (2 − 1/Δ),   Δ = (k² − ab)/κ.
#pragma once

#include "layered/medium.hpp"
#include "numerics/elementary.hpp"
#include "numerics/matrix.hpp"

namespace seiscore::SEISCORE_ISA {

// A solid Material in every lane.
template <class V>
struct Solid {
  Complex<V> kappa_p, kappa_s, inverse_kappa, one_minus_gamma, mean_gamma, rigidity, compliance;
  // What rounding took from Re κ. It would act as an error in the frequency, the same at every k.
  V kappa_p_rest, kappa_s_rest;
  Element<V> near_static;  // the k above which exp(−az) − exp(−bz) may cancel

  Solid() = default;
  explicit Solid(const Material& m)
      : kappa_p(Complex<V>::from(m.kappa_p)),
        kappa_s(Complex<V>::from(m.kappa_s)),
        inverse_kappa(Complex<V>::from(m.kappa_s == 0.0 ? 0.0 : 1.0 / m.kappa_s)),
        one_minus_gamma(Complex<V>::from(1.0 - m.gamma)),
        mean_gamma(Complex<V>::from((1.0 + m.gamma) / 2.0)),
        rigidity(Complex<V>::from(m.rigidity)),
        compliance(Complex<V>::from(1.0 / m.rigidity)),
        kappa_p_rest(broadcast<V>(m.kappa_p.real() - kappa_p.re[0])),
        kappa_s_rest(broadcast<V>(m.kappa_s.real() - kappa_s.re[0])),
        near_static(2 * std::sqrt(std::abs(m.kappa_s))) {}

  SEISCORE_INLINE bool is_near_static(V k) const { return k[kLanes<V> - 1] > near_static; }
};

template <class V>
struct Waves {
  Complex<V> a, b;
  Complex<V> c;  // (a − b)/κ, only near the static limit
  Complex<V> delta, inverse_delta;
  Complex<V> coupling;    // X
  Diagonal<V> impedance;  // Λ
  Diagonal<V> admittance;

  SEISCORE_INLINE void set_wavenumbers(const Solid<V>& solid, V k) {
    a = square_root(-solid.kappa_p_rest + (k * k - solid.kappa_p));
    b = square_root(-solid.kappa_s_rest + (k * k - solid.kappa_s));
  }

  SEISCORE_INLINE void set_delta(const Solid<V>& solid, V k) {
    if (solid.is_near_static(k)) {
      // c = (1 − γ)/(a + b) and Δ = (1 + γ + κc²)/2: neither cancels as κ → 0.
      c = solid.one_minus_gamma * reciprocal(a + b);
      delta = plus_product(solid.mean_gamma, broadcast<V>(0.5) * c, a - b);
    } else {
      delta = (k * k - a * b) * solid.inverse_kappa;
    }
    inverse_delta = reciprocal(delta);
  }

  SEISCORE_INLINE void set_impedances(const Solid<V>& solid, V k) {
    const Complex<V> stiffness = solid.rigidity * inverse_delta;
    coupling = k * (solid.rigidity + solid.rigidity - stiffness);
    impedance = {stiffness * b, stiffness * a, solid.rigidity * b};
  }

  SEISCORE_INLINE void set_admittances() {
    const Complex<V> transverse = reciprocal(impedance.tt);
    admittance = {delta * transverse, reciprocal(impedance.rr), transverse};
  }

  // Traction over displacement for waves that go down, and for those that go up.
  SEISCORE_INLINE Symmetric<V> downward() const {
    return {-impedance.zz, coupling, -impedance.rr, -impedance.tt};
  }
  SEISCORE_INLINE Symmetric<V> upward() const {
    return {impedance.zz, coupling, impedance.rr, impedance.tt};
  }

  // The traction of a field, from the sum and the difference of its down- and up-going parts.
  SEISCORE_INLINE Matrix<V> traction(const Matrix<V>& sum, const Matrix<V>& difference) const {
    return {minus_product(coupling * sum.rz, impedance.zz, difference.zz),
            minus_product(coupling * sum.rr, impedance.zz, difference.zr),
            minus_product(coupling * sum.zz, impedance.rr, difference.rz),
            minus_product(coupling * sum.zr, impedance.rr, difference.rr),
            -(impedance.tt * difference.tt)};
  }

  // What a rise of z does to the displacement of an up-going wave; mirrored, to a down-going one:
  //
  //     exp(−bz) I + (exp(−az) − exp(−bz))/(κΔ) | −ab  ak |
  //                                             | −bk  k² |
  //
  // It is given exp(−az) and exp(−bz).
  SEISCORE_INLINE Matrix<V> propagator(const Solid<V>& solid, V k, double z, Complex<V> pressure,
                                       Complex<V> shear) const {
    Complex<V> conversion = (pressure - shear) * solid.inverse_kappa;
    if (solid.is_near_static(k)) {
      const Complex<V> zc = broadcast<V>(-z) * c, x = zc * solid.kappa_s;
      const auto cancels = norm(x) < broadcast<V>(kSmallExponent * kSmallExponent);
      conversion = select(cancels, zc * shear * relative_exponential(x), conversion);
    }
    const Complex<V> g = conversion * inverse_delta, ga = g * a, gk = k * g;
    return {minus_product(shear, ga, b), k * ga, -(gk * b), shear + k * gk, shear};
  }
};

}  // namespace seiscore::SEISCORE_ISA
