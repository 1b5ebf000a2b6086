#include "layered/stack.hpp"

#include <algorithm>
#include <limits>

namespace seiscore {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();

double decay_to_nearest_source(const Stack& stack, const std::vector<Material>& materials,
                               double k) {
  double decay = 0;
  for (const Slab& slab : stack) {
    const Material& material = materials[slab.layer];
    double rate = std::sqrt(k * k - material.kappa_p).real();
    if (!slab.is_fluid) rate = std::min(rate, std::sqrt(k * k - material.kappa_s).real());
    if (!slab.sources.empty()) return decay + rate * slab.sources.front().offset;
    decay += rate * slab.thickness;
  }
  return kInfinity;
}

Stack cut_fluids(const Stack& stack) {
  Stack cut;
  for (const Slab& slab : stack) {
    cut.push_back(slab);
    if (!slab.is_fluid) continue;
    cut.back().sources.clear();
    double start = 0;
    for (const Source& source : slab.sources) {
      if (source.offset > start) {
        cut.back().thickness = source.offset - start;
        start = source.offset;
        cut.push_back({slab.layer, true, std::max(slab.thickness - start, 0.0), {}});
      }
      cut.back().sources.push_back({source.index, 0});
    }
  }
  return cut;
}

}  // namespace

Stacks split_at_receiver(const Medium& medium, double receiver_depth,
                         const std::vector<double>& depths, double wavenumber) {
  const std::vector<Layer>& layers = medium.layers;
  const std::size_t receiver_layer = medium.layer_at(receiver_depth);
  const auto base = [&](std::size_t layer) {
    return layer + 1 < layers.size() ? layers[layer + 1].top : kInfinity;
  };
  const auto start_below = [&](std::size_t i) { return std::max(layers[i].top, receiver_depth); };
  const auto start_above = [&](std::size_t i) { return std::min(base(i), receiver_depth); };

  Stacks stacks;
  for (std::size_t layer = receiver_layer; layer < layers.size(); ++layer) {
    stacks.below.push_back(
        {layer, layers[layer].vs == 0, (base(layer) - start_below(layer)) * wavenumber, {}});
  }
  const std::size_t first_above =
      layers[receiver_layer].top < receiver_depth ? receiver_layer + 1 : receiver_layer;
  for (std::size_t layer = first_above; layer-- > 0;) {
    stacks.above.push_back(
        {layer, layers[layer].vs == 0, (start_above(layer) - layers[layer].top) * wavenumber, {}});
  }

  for (std::size_t index = 0; index < depths.size(); ++index) {
    const double depth = depths[index];
    const std::size_t layer = medium.layer_at(depth);
    if (depth >= receiver_depth) {
      stacks.below.at(layer - receiver_layer)
          .sources.push_back({index, (depth - start_below(layer)) * wavenumber});
    } else {
      stacks.above.at(first_above - 1 - layer)
          .sources.push_back({index, (start_above(layer) - depth) * wavenumber});
    }
  }
  for (Slab& slab : stacks.above) std::reverse(slab.sources.begin(), slab.sources.end());
  return {cut_fluids(stacks.below), cut_fluids(stacks.above)};
}

double least_decay(const Stacks& stacks, const std::vector<Material>& materials, double k) {
  return std::min(decay_to_nearest_source(stacks.below, materials, k),
                  decay_to_nearest_source(stacks.above, materials, k));
}

}  // namespace seiscore
