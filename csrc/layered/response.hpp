// By reciprocity, one pair of sweeps serves every source depth: put unit tractions at the
// receiver, and read the field at each source.
#pragma once

#include "layered/sweep.hpp"

namespace seiscore::SEISCORE_ISA {

template <class V>
class Response {
 public:
  Response(const Stacks& stacks, double cutoff)
      : below_(stacks.below, cutoff), above_(stacks.above, cutoff) {}

  // The materials must outlive the calls of evaluate.
  void set_materials(const std::vector<Material>& materials) {
    below_.set_materials(materials);
    above_.set_materials(materials);
  }

  // Calls visit(source index, place in the batch, displacement U, traction S) for each source that
  // the waves reach, and tells whether there was one. Rows are the direction at the source, and
  // columns that of the unit traction at the receiver.
  template <class Visit>
  bool evaluate(const Batch<V>& k, Visit&& visit) {
    const Batch<Symmetric<V>> below = below_.impedance(k), above = above_.impedance(k);
    Batch<Matrix<V>> receiver;
    for (std::size_t i = 0; i < kBatch; ++i) {
      receiver[i] = inverse(below[i] + mirrored(above[i])).full();
    }
    below_.fields(k, receiver, visit);
    if (!above_.reaches_a_source()) return below_.reaches_a_source();

    for (Matrix<V>& displacement : receiver) displacement = mirrored(displacement);
    above_.fields(k, receiver, [&](auto source, auto i, const auto& u, const auto& s) {
      visit(source, i, mirrored(u), -mirrored(s));  // the plane's normal turns too
    });
    return true;
  }

  std::size_t swept_in() const { return below_.swept_in() + above_.swept_in(); }
  std::size_t swept_out() const { return below_.swept_out() + above_.swept_out(); }

 private:
  Sweep<V> below_, above_;
};

}  // namespace seiscore::SEISCORE_ISA
