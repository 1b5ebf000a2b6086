// The medium as the receiver sees it: one stack of slabs below it, and one above.
#pragma once

#include <vector>

#include "layered/medium.hpp"

namespace seiscore {

struct Source {
  std::size_t index;  // among the depths asked for
  double offset;      // from the side of its slab that faces the receiver
};

// A layer, or the part of the receiver's layer on one side of it. A fluid is also cut at each
// source in it, so that the source lies on the side that faces the receiver.
struct Slab {
  std::size_t layer;
  bool is_fluid;
  double thickness;             // infinite for the half-space
  std::vector<Source> sources;  // nearest first
};

// Slabs in order of distance from the receiver. The stack above is treated as its mirror image,
// so that in both, waves leave the receiver going down.
using Stack = std::vector<Slab>;

struct Stacks {
  Stack below, above;
};

// Lengths come out multiplied by `wavenumber`. Depths ascend.
Stacks split_at_receiver(const Medium& medium, double receiver_depth,
                         const std::vector<double>& depths, double wavenumber);

// The least decay exponent, ∫ min(Re a, Re b) dz at k, from the receiver to any source.
double least_decay(const Stacks& stacks, const std::vector<Material>& materials, double k);

}  // namespace seiscore
