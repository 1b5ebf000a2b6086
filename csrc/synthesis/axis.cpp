#include "synthesis/axis.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace seiscore {
namespace {

// A polynomial through two nodes that all but coincide would magnify their errors. This is the gap
// between such twins, over those beside them.
constexpr double kTwin = 1e-3;
constexpr double kRough = 0.1;  // an error from which a straight line is tried

}  // namespace

Axis::Axis(std::vector<double> nodes, std::vector<std::int64_t> layers, double on_node)
    : nodes_(std::move(nodes)), layers_(std::move(layers)), on_node_(on_node), runs_{0} {
  const std::size_t gaps = nodes_.size() - 1;
  const auto gap = [&](std::size_t n) { return nodes_[n + 1] - nodes_[n]; };
  double widest = 0;
  for (std::size_t n = 0; n < gaps; ++n) widest = std::max(widest, gap(n));
  for (std::size_t n = 0; n < gaps; ++n) {
    const double beside = std::min(n > 0 ? gap(n - 1) : widest, n + 1 < gaps ? gap(n + 1) : widest);
    const bool is_break = layers_[n + 1] != layers_[n] || gap(n) < kTwin * beside;
    runs_.push_back(is_break ? runs_.back() + 1 : runs_.back());
  }
}

Axis::Location Axis::locate(double value, std::int64_t layer) const {
  const std::size_t next = std::lower_bound(nodes_.begin(), nodes_.end(), value) - nodes_.begin();
  const std::size_t before = next > 0 ? next - 1 : 0, after = std::min(next, nodes_.size() - 1);
  const auto gap_to = [&](std::size_t node) {
    return layers_[node] == layer ? std::abs(nodes_[node] - value) : HUGE_VAL;
  };
  const std::size_t nearest = gap_to(after) <= gap_to(before) ? after : before;
  if (gap_to(nearest) <= on_node_ * value) return {Place::kOnNode, nearest};
  const bool is_enclosed = before < after && layers_[before] == layer && layers_[after] == layer;
  return {is_enclosed ? Place::kBetween : Place::kOutside, before};
}

Stencil Axis::stencil(double value, std::size_t before, double wavenumber) const {
  const Stencil line = lagrange(value, before, before, before + 2, wavenumber);
  if (runs_[before] != runs_[before + 1]) return line;
  const auto [low, high] = std::equal_range(runs_.begin(), runs_.end(), runs_[before]);
  const Stencil polynomial =
      lagrange(value, before, low - runs_.begin(), high - runs_.begin(), wavenumber);
  // Where the grid is too coarse a polynomial swings wildly, and a straight line is safer.
  return polynomial.error > std::max(kRough, std::min(line.error, 1.0)) ? line : polynomial;
}

Stencil Axis::lagrange(double value, std::size_t before, std::size_t low, std::size_t high,
                       double wavenumber) const {
  const std::size_t count = std::min(high - low, kStencil);
  const std::size_t centred = std::max(before + 1, kStencil / 2) - kStencil / 2;
  Stencil found{std::clamp(centred, low, high - count), {}, 1};
  const double* nodes = &nodes_[found.first];
  for (std::size_t i = 0; i < count; ++i) {
    found.weights[i] = 1;
    for (std::size_t j = 0; j < count; ++j) {
      if (j != i) found.weights[i] *= (value - nodes[j]) / (nodes[i] - nodes[j]);
    }
    found.error *= std::abs(value - nodes[i]) * wavenumber / (i + 1);
  }
  return found;
}

}  // namespace seiscore
