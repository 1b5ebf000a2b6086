// The axes of a bank's grid, for arrays of points.
#pragma once

#include <optional>
#include <tuple>

#include "bindings/arrays.hpp"
#include "synthesis/axis.hpp"

namespace seiscore {

using Layers = std::optional<Array<std::int64_t>>;  // none where all lie in layer 0

inline Axis make_axis(std::vector<double> nodes, std::vector<std::int64_t> layers, double on_node) {
  require(
      !nodes.empty() && nodes.size() == layers.size() && std::is_sorted(nodes.begin(), nodes.end()),
      "an axis needs nodes that ascend, each with a layer");
  return {std::move(nodes), std::move(layers), on_node};
}

inline Axis::Location locate_one(const Axis& axis, const Array<double>& values,
                                 const Layers& layers, std::size_t point) {
  require(!layers || layers->size() == values.size(), "each value needs a layer");
  return axis.locate(values.data()[point], layers ? layers->data()[point] : 0);
}

// The first value that the axis does not enclose, and whether any before it lies between nodes.
inline std::pair<std::optional<std::size_t>, bool> survey(const Axis& axis,
                                                          const Array<double>& values,
                                                          const Layers& layers) {
  bool any_between = false;
  for (std::size_t point = 0; point < std::size_t(values.size()); ++point) {
    const Axis::Place place = locate_one(axis, values, layers, point).place;
    if (place == Axis::Place::kOutside) return {point, any_between};
    any_between |= place == Axis::Place::kBetween;
  }
  return {std::nullopt, any_between};
}

// First nodes, weights, the greatest error, and the point that has it. Without wavenumbers every
// value must lie on a node.
inline std::tuple<Array<std::int64_t>, Array<double>, double, std::size_t> stencils(
    const Axis& axis, const Array<double>& values, const Layers& layers,
    const std::optional<Array<double>>& wavenumbers) {
  require(!wavenumbers || wavenumbers->size() == values.size(), "each value needs a wavenumber");
  const std::size_t points = values.size(), width = wavenumbers ? kStencil : 1;
  Array<std::int64_t> first(points);
  Array<double> weights({points, width});
  double worst_error = 0;
  std::size_t worst = 0;
  for (std::size_t point = 0; point < points; ++point) {
    const auto [place, node] = locate_one(axis, values, layers, point);
    Stencil found{node, {1}, 0};
    if (place != Axis::Place::kOnNode) {
      require(place == Axis::Place::kBetween && wavenumbers, "a value has no stencil");
      found = axis.stencil(values.data()[point], node, wavenumbers->data()[point]);
    }
    first.mutable_data()[point] = found.first;
    std::copy_n(found.weights.begin(), width, weights.mutable_data() + point * width);
    if (found.error > worst_error) worst_error = found.error, worst = point;
  }
  return {first, weights, worst_error, worst};
}

}  // namespace seiscore
