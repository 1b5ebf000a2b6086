// The receiver between its two stacks, whose impedances tie its traction to its displacement.
#pragma once

#include "layered/medium.hpp"
#include "numerics/matrix.hpp"

namespace seiscore::SEISCORE_ISA {

// For the waves of a source on one side of the receiver, `traction` gives the traction on the
// receiver's plane from its displacement. It is the impedance of the stack on the other side.
template <class V>
class Receiver {
 public:
  Receiver() = default;
  Receiver(const Material& material, bool is_fluid)
      : is_fluid_(is_fluid),
        twice_gamma_(Complex<V>::from(2.0 * material.gamma)),
        over_modulus_(Complex<V>::from(material.over_modulus)),
        over_rigidity_(Complex<V>::from(is_fluid ? 0.0 : 1.0 / material.rigidity)),
        over_inertia_(Complex<V>::from(is_fluid ? 1.0 / material.inertia : 0.0)) {}

  bool is_fluid() const { return is_fluid_; }

  // A fluid bears only a vertical traction, and moves sideways as its pressure says:
  // ρω² u_r = −k σ_zz. `stiffness` is the sum of the two stacks' impedances.
  SEISCORE_INLINE Matrix<V> in_fluid(V k, Complex<V> stiffness, Complex<V> traction) const {
    const Complex<V> vertical = reciprocal(stiffness), zero = Complex<V>::from(0);
    return {vertical, -(k * (vertical * traction * over_inertia_)), zero, zero, zero};
  }

  // From the displacement to the dilatation (z), and to twice the shear strain on a horizontal
  // plane (r and t). A fluid has no traction along that plane, and no rotation instead.
  SEISCORE_INLINE Matrix<V> strain(V k, const Symmetric<V>& traction) const {
    const Complex<V> dilatation = over_modulus_ * traction.zz, zero = Complex<V>::from(0);
    if (is_fluid_) return {dilatation, zero, {k + k, V{}}, zero, zero};
    return {dilatation, over_modulus_ * traction.zr - k * twice_gamma_,
            over_rigidity_ * traction.zr, over_rigidity_ * traction.rr,
            over_rigidity_ * traction.tt};
  }

 private:
  bool is_fluid_ = false;
  Complex<V> twice_gamma_, over_modulus_, over_rigidity_, over_inertia_;
};

}  // namespace seiscore::SEISCORE_ISA
