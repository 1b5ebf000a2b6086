// The tables of one coarse grid: φ for every node, and cⱼ(r) for every distance of its group.
#pragma once

#include <algorithm>
#include <vector>

#include "wavenumber/bessel.hpp"
#include "wavenumber/coarse_grid.hpp"

namespace seiscore::SEISCORE_ISA {

template <class V>
class CoarseTable {
  using Real = Element<V>;

 public:
  // Distances come in panels of this many vectors, and the grid in blocks of one vector.
  static constexpr std::size_t kPanel = 2, kPanelWidth = kPanel * kLanes<V>;

  // The vectors of nodes that spread onto a block, and where its part of the table starts.
  struct Block {
    std::size_t first, end, offset;
  };

  // The panels are then to be filled.
  CoarseTable(const Nodes& nodes, const SpreadingKernel& kernel, const DistanceGroup& group,
              std::size_t orders)
      : group(group),
        panels((group.end - group.first + kPanelWidth - 1) / kPanelWidth),
        orders(orders),
        kernel_(kernel),
        lowest_(-std::floor(kernel.half_width)) {
    const auto nodes_below = [&](double j) -> std::size_t {
      return std::lower_bound(nodes.k.begin(), nodes.k.end(), j * group.step) - nodes.k.begin();
    };
    for (double j = lowest_; nodes_below(j - kernel.half_width) < nodes.k.size(); j += kLanes<V>) {
      const std::size_t first = nodes_below(j - kernel.half_width) / kLanes<V>;
      const std::size_t end =
          (nodes_below(j + kLanes<V> - 1 + kernel.half_width) + kLanes<V> - 1) / kLanes<V>;
      blocks.push_back({first, end, spreading_.size()});
      for (std::size_t node = first * kLanes<V>; node < end * kLanes<V>; ++node) {
        spreading_.push_back(spread(nodes.k[node] / group.step - j, nodes.weight[node]));
      }
    }
    coefficients_.resize(panels * orders * blocks.size() * kLanes<V> * kPanel);
  }

  void fill(std::size_t panel, const std::vector<double>& distances) {
    const std::vector<double>& filter = kernel_.inverse;
    const std::size_t count = blocks.size() * kLanes<V>, margin = filter.size() - 1;
    std::vector<Orders> samples(count + 2 * margin);
    for (std::size_t column = 0; column < kPanelWidth; column += kLanes<Doubles>) {
      const std::size_t first = group.first + panel * kPanelWidth + column;
      if (first >= group.end) return;
      Doubles distance{};
      for (std::size_t lane = 0; lane < kLanes<Doubles>; ++lane) {
        distance[lane] = distances[std::min(first + lane, group.end - 1)];
      }
      for (std::size_t n = 0; n < samples.size(); ++n) {
        const double j = lowest_ + n - margin;
        samples[n] = bessel(std::abs(j) * group.step * distance);
        for (std::size_t odd = 1; j < 0 && odd < kOrders; odd += 2) samples[n][odd] *= -1;
      }
      for (std::size_t j = 0; j < count; ++j) {
        const Orders* middle = &samples[j + margin];
        Orders sum{};
        for (std::size_t m = margin; m > 0; --m) {
          for (std::size_t n = 0; n < kOrders; ++n) {
            sum[n] += filter[m] * ((*(middle - m))[n] + middle[m][n]);
          }
        }
        for (std::size_t n = 0; n < orders; ++n) {
          Real* row = reinterpret_cast<Real*>(&coefficients_[place(panel, n, 0) + j * kPanel]);
          store_narrowed(row + column, sum[n] + filter[0] * (*middle)[n]);
        }
      }
    }
  }

  // weight × φ: a vector along the block for each node, from this vector of nodes on.
  const V* spreading(const Block& block, std::size_t first) const {
    return &spreading_[block.offset + (first - block.first) * kLanes<V>];
  }

  // cⱼ(r): a panel for each j, from this block on.
  const V* coefficients(std::size_t panel, std::size_t order, std::size_t block) const {
    return &coefficients_[place(panel, order, block)];
  }

  const DistanceGroup group;
  const std::size_t panels, orders;
  std::vector<Block> blocks;

 private:
  std::size_t place(std::size_t panel, std::size_t order, std::size_t block) const {
    return ((panel * orders + order) * blocks.size() + block) * kLanes<V> * kPanel;
  }

  // Onto a block, for a node that lies `offset` steps past its start.
  V spread(double offset, double weight) const {
    V values;
    for (std::size_t first = 0; first < kLanes<V>; first += kLanes<Doubles>) {
      Doubles x{};
      for (std::size_t lane = 0; lane < kLanes<Doubles>; ++lane) x[lane] = offset - (first + lane);
      const Doubles square = 1 - x * x * (1 / (kernel_.half_width * kernel_.half_width));
      Doubles phi{};
      for (double term : kernel_.series) phi = term + phi * square;
      store_narrowed(reinterpret_cast<Real*>(&values) + first,
                     square > 0 ? weight * phi : Doubles{});
    }
    return values;
  }

  const SpreadingKernel& kernel_;
  const double lowest_;  // j
  std::vector<V> spreading_, coefficients_;
};

}  // namespace seiscore::SEISCORE_ISA
