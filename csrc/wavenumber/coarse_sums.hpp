// Spreads tiles of integrands onto one coarse grid, and sums them there for each of its distances.
#pragma once

#include <algorithm>
#include <array>

#include "wavenumber/coarse_table.hpp"
#include "wavenumber/products.hpp"
#include "wavenumber/request.hpp"
#include "wavenumber/tile.hpp"

namespace seiscore::SEISCORE_ISA {

template <class V>
class CoarseSums {
  using Table = CoarseTable<V>;
  // Rows of integrands that are taken at once, so that the sums fill twelve registers at most.
  static constexpr std::size_t kRowsToSpread = 5, kRowsToSum = 3;

 public:
  // `orders` has that of the Bessel function of each sum.
  CoarseSums(const Table& table, std::size_t depths, const std::vector<std::size_t>& orders)
      : table_(table),
        depths_(depths),
        terms_(orders.size()),
        sums_(table.panels * depths * terms_ * Table::kPanel, Complex<V>::from(0)) {
    for (std::size_t depth = 0; depth < depths; ++depth) {
      for (std::size_t sum = 0; sum < terms_; ++sum) rows_[orders[sum]].push_back({depth, sum});
    }
  }

  // The tile starts at this vector of nodes. `spread` is room to work in.
  void add(Tile<V>& tile, std::size_t first, Tile<V>& spread, Work& work) {
    const auto& blocks = table_.blocks;
    const auto begin = std::partition_point(blocks.begin(), blocks.end(),
                                            [&](const auto& block) { return block.end <= first; });
    std::size_t most = 0;
    for (std::size_t depth = 0; depth < depths_; ++depth) {
      const auto end = std::partition_point(begin, blocks.end(), [&](const auto& block) {
        return tile.lengths[depth] > 0 && block.first < first + tile.lengths[depth];
      });
      most = std::max(most, spread.lengths[depth] = end - begin);
    }
    spread.reserve(most);
    for (std::size_t depth = 0; depth < depths_; ++depth) {
      std::fill_n(spread.row(depth, 0), terms_ * spread.stride(), Complex<V>::from(0));
      for (std::size_t b = 0; b < spread.lengths[depth]; ++b) {
        spread_block(tile, first, depth, begin[b], spread.row(depth, 0) + b, spread.stride(), work);
      }
    }
    for (std::size_t panel = 0; panel < table_.panels; ++panel) {
      for (std::size_t order = 0; order < table_.orders; ++order) {
        sum_panel(spread, panel, order, begin - blocks.begin(), work);
      }
    }
  }

  // Moves the sums to spectra[distance][depth][term], and starts afresh.
  void collect(std::complex<Element<V>>* spectra) {
    const std::size_t rows = depths_ * terms_, count = table_.group.end - table_.group.first;
    for (std::size_t d = 0; d < count; ++d) {
      const std::size_t panel = d / Table::kPanelWidth, column = d % Table::kPanelWidth;
      const Complex<V>* sums = &sums_[panel * rows * Table::kPanel + column / kLanes<V>];
      const std::size_t lane = column % kLanes<V>;
      auto* out = spectra + (table_.group.first + d) * rows;
      for (std::size_t row = 0; row < rows; ++row, sums += Table::kPanel) {
        out[row] = {sums->re[lane], sums->im[lane]};
      }
    }
    std::fill(sums_.begin(), sums_.end(), Complex<V>::from(0));
  }

 private:
  struct Row {
    std::size_t depth, sum;
  };

  void spread_block(Tile<V>& tile, std::size_t first, std::size_t depth,
                    const typename Table::Block& block, Complex<V>* out, std::size_t stride,
                    Work& work) {
    const std::size_t from = std::max(block.first, first);
    const std::size_t length = std::min(block.end, first + tile.lengths[depth]) - from;
    if (length == 0) return;
    for (std::size_t sum = 0; sum < terms_; sum += kRowsToSpread) {
      const std::size_t count = std::min(kRowsToSpread, terms_ - sum);
      std::array<Complex<V>*, kRowsToSpread> rows{}, sums{};
      for (std::size_t r = 0; r < count; ++r) {
        rows[r] = tile.row(depth, sum + r) + (from - first);
        sums[r] = out + (sum + r) * stride;
      }
      add_matrix_product<V, kRowsToSpread, 1>(rows.data(), count, length,
                                              table_.spreading(block, from), sums.data());
    }
    work.products += terms_ * length * kLanes<V> * kLanes<V>;
  }

  void sum_panel(Tile<V>& spread, std::size_t panel, std::size_t order, std::size_t first_block,
                 Work& work) {
    const std::vector<Row>& wanted = rows_[order];
    for (std::size_t first = 0; first < wanted.size(); first += kRowsToSum) {
      const std::size_t count = std::min(kRowsToSum, wanted.size() - first);
      std::array<Complex<V>*, kRowsToSum> rows{}, sums{};
      std::size_t length = 0;
      for (std::size_t r = 0; r < count; ++r) {
        const auto [depth, sum] = wanted[first + r];
        length = std::max(length, spread.lengths[depth]);
        rows[r] = spread.row(depth, sum);
        sums[r] = &sums_[((panel * depths_ + depth) * terms_ + sum) * Table::kPanel];
      }
      if (length == 0) continue;
      add_matrix_product<V, kRowsToSum, Table::kPanel>(
          rows.data(), count, length, table_.coefficients(panel, order, first_block), sums.data());
      work.products += count * length * kLanes<V> * Table::kPanelWidth;
    }
  }

  const Table& table_;
  const std::size_t depths_, terms_;
  std::array<std::vector<Row>, kOrders> rows_;  // by the order of their Bessel function
  std::vector<Complex<V>> sums_;                // [panel][depth][sum][vector of the panel]
};

}  // namespace seiscore::SEISCORE_ISA
