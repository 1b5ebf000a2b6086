// Sound in one fluid layer.
//
// A fluid slips along its walls, so it passes on only vertical motion and pressure. With
// a = √(k² − ω²/α²), the traction of a wave is W u going down and −W u going up, where W = ρω²/a.
#pragma once

#include "layered/medium.hpp"
#include "numerics/elementary.hpp"
#include "numerics/matrix.hpp"

namespace seiscore::SEISCORE_ISA {

template <class V>
struct Sound {
  Complex<V> a;
  Complex<V> down, along;  // the displacement at the top of what follows, over u_z at this top
  Complex<V> stiffness;    // the vertical traction at this top, likewise

  SEISCORE_INLINE void set_wavenumber(const Material& fluid, V k) {
    a = square_root(k * k - Complex<V>::from(fluid.kappa_p));
  }

  // The impedance of a half-space of this fluid.
  Symmetric<V> downward(const Material& fluid) const {
    const Complex<V> zero = Complex<V>::from(0);
    return {Complex<V>::from(fluid.inertia) * reciprocal(a), zero, zero, zero};
  }

  // The impedance at the top of the layer, from that of what follows it.
  Symmetric<V> cross(const Material& fluid, double thickness, const Symmetric<V>& beyond,
                     bool solid_follows) {
    const Complex<V> zero = Complex<V>::from(0);
    down = along = stiffness = zero;
    if (fluid.inertia == 0.0) return {zero, zero, zero, zero};  // a fluid at rest does not resist

    // A solid wall moves sideways as it must to be free of shear.
    const Complex<V> slip = solid_follows ? -(beyond.zr * reciprocal(beyond.rr)) : zero;
    const Complex<V> wall = plus_product(beyond.zz, beyond.zr, slip);

    const Complex<V> x = broadcast<V>(-thickness) * a, decay = Decay<V>(thickness)(a);
    const V one = broadcast<V>(1);
    const auto is_thin = norm(x) < broadcast<V>(kSmallExponent * kSmallExponent);
    const Complex<V> loss = select(is_thin, -(x * relative_exponential(x)), one - decay);
    const Complex<V> difference = loss * (one + decay), sum = broadcast<V>(2) - difference;
    const Complex<V> own = downward(fluid).zz;
    const Complex<V> scale = reciprocal(sum + wall * reciprocal(own) * difference);
    down = (decay + decay) * scale;
    along = slip * down;
    stiffness = (wall * sum + own * difference) * scale;
    return {stiffness, zero, zero, zero};
  }

  // The displacement at the top of what follows, from that at the top of this layer.
  SEISCORE_INLINE Matrix<V> transmit(const Matrix<V>& u) const {
    return {down * u.zz, down * u.zr, along * u.zz, along * u.zr, Complex<V>::from(0)};
  }
};

}  // namespace seiscore::SEISCORE_ISA
