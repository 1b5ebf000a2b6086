// By reciprocity, one pair of sweeps serves every source depth: put unit tractions at the
// receiver, and read the field at each source.
#pragma once

#include "layered/receiver.hpp"
#include "layered/sweep.hpp"

namespace seiscore::SEISCORE_ISA {

template <class V>
class Response {
 public:
  Response(const Stacks& stacks, double cutoff, bool gradients = false)
      : below_(stacks.below, cutoff),
        above_(stacks.above, cutoff),
        at_receiver_(stacks.below.front()),
        gradients_(gradients) {}

  // The materials must outlive the calls of evaluate.
  void set_materials(const std::vector<Material>& materials) {
    below_.set_materials(materials);
    above_.set_materials(materials);
    receiver_ = Receiver<V>(materials[at_receiver_.layer], at_receiver_.is_fluid);
  }

  // Calls visit(source index, place in the batch, displacement U, traction S) for each source that
  // the waves reach, and tells whether there was one. Rows are the direction at the source, and
  // columns that of the unit traction at the receiver.
  template <class Visit>
  bool evaluate(const Batch<V>& k, Visit&& visit) {
    const Batch<Symmetric<V>> below = below_.impedance(k), above = above_.impedance(k);
    Batch<Symmetric<V>> stiffness, traction;
    for (std::size_t i = 0; i < kBatch; ++i) {
      stiffness[i] = below[i] + mirrored(above[i]);
      traction[i] = {-above[i].zz, above[i].zr, -above[i].rr, -above[i].tt};  // −mirrored
    }
    below_.fields(k, face(k, stiffness, traction), visit);
    if (!above_.reaches_a_source()) return below_.reaches_a_source();

    Batch<Matrix<V>> receiver = face(k, stiffness, below);
    for (Matrix<V>& displacement : receiver) displacement = mirrored(displacement);
    above_.fields(k, receiver, [&](auto source, auto i, const auto& u, const auto& s) {
      visit(source, i, mirrored(u), -mirrored(s));  // the plane's normal turns too
    });
    return true;
  }

  // With `gradients`, that of Receiver for the source that is being visited.
  const Matrix<V>& strain(std::size_t i) const { return strain_[i]; }

  std::size_t swept_in() const { return below_.swept_in() + above_.swept_in(); }
  std::size_t swept_out() const { return below_.swept_out() + above_.swept_out(); }

 private:
  // Turns to the sources on one side, and returns the displacement for the unit tractions.
  SEISCORE_INLINE Batch<Matrix<V>> face(const Batch<V>& k, const Batch<Symmetric<V>>& stiffness,
                                        const Batch<Symmetric<V>>& traction) {
    Batch<Matrix<V>> displacement;
    for (std::size_t i = 0; i < kBatch; ++i) {
      displacement[i] = receiver_.is_fluid()
                            ? receiver_.in_fluid(k[i], stiffness[i].zz, traction[i].zz)
                            : inverse(stiffness[i]).full();
      if (gradients_) strain_[i] = receiver_.strain(k[i], traction[i]);
    }
    return displacement;
  }

  Sweep<V> below_, above_;
  const Slab& at_receiver_;
  const bool gradients_;
  Receiver<V> receiver_;
  Batch<Matrix<V>> strain_;
};

}  // namespace seiscore::SEISCORE_ISA
