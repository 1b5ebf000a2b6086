// One column of a request in the units of the kernels. Wavenumbers are in units of Δk and moduli in
// units of the receiver's rigidity, or in a fluid its bulk modulus, so that single precision has
// the same range for models of any size.
#pragma once

#include "layered/stack.hpp"
#include "numerics/progress.hpp"
#include "wavenumber/request.hpp"
#include "wavenumber/sampling.hpp"

namespace seiscore {

struct Frequency {
  std::vector<Material> materials;
  std::size_t even_nodes;  // where its tail starts
};

class Problem {
 public:
  Problem(const Request& request, const Column& column);

  Frequency frequency(std::size_t index) const;

  // The most even nodes that any frequency uses before its tail starts or its waves have decayed.
  // It is never below `least`. Throws std::overflow_error past kMostNodes.
  std::size_t even_nodes(std::size_t least, const Progress& progress) const;
  static constexpr std::size_t kMostNodes = 1 << 22;

  Nodes tail(const Frequency& frequency) const;

  const Request& request;
  const Medium& medium;
  const Sampling sampling;
  const Stacks stacks;
  double modulus;
  std::vector<std::size_t> source_layers;
  double least_height;  // between a source and the receiver
};

}  // namespace seiscore
