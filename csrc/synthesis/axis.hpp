// Lagrange interpolation along one axis of a bank's grid.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace seiscore {

constexpr std::size_t kStencil = 6;  // nodes, for polynomials of the fifth degree

// A point draws on node first + n with weights[n].
struct Stencil {
  std::size_t first;
  std::array<double, kStencil> weights;
  double error;  // relative, for a wave of the given wavenumber
};

// Ascending nodes, each in a layer. A point draws only on the nodes of its own layer.
class Axis {
 public:
  enum class Place { kOnNode, kBetween, kOutside };
  struct Location {
    Place place;
    std::size_t node;  // at or before the value
  };

  // A point within `on_node` of a node, relative to its own size, lies on it.
  Axis(std::vector<double> nodes, std::vector<std::int64_t> layers, double on_node);

  Location locate(double value, std::int64_t layer) const;

  // For a value between the node `before` and the next.
  Stencil stencil(double value, std::size_t before, double wavenumber) const;

 private:
  // From the nodes from `low` to before `high`.
  Stencil lagrange(double value, std::size_t before, std::size_t low, std::size_t high,
                   double wavenumber) const;

  std::vector<double> nodes_;
  std::vector<std::int64_t> layers_;
  double on_node_;
  std::vector<std::size_t> runs_;  // ascending; one polynomial may pass through those of a run
};

}  // namespace seiscore
