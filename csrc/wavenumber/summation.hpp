// The sums of one frequency, for all depths and a range of distances. One for each thread.
#pragma once

#include <optional>

#include "layered/response.hpp"
#include "numerics/progress.hpp"
#include "wavenumber/bessel.hpp"
#include "wavenumber/coarse_sums.hpp"
#include "wavenumber/gradients.hpp"
#include "wavenumber/integrands.hpp"
#include "wavenumber/problem.hpp"
#include "wavenumber/products.hpp"

namespace seiscore::SEISCORE_ISA {

// What all threads and columns share, for a range of distances in units of 1/Δk. Either the table
// of the even nodes has a row for each distance, or coarse grids serve them all.
template <class V>
struct Tables {
  std::vector<double> distances;
  BesselTable<V> even;
  std::vector<CoarseTable<V>> coarse;
};

template <class Real>
class Summation {
  using V = Vector<Real>;
  static_assert(Sampling::kGroup % (kBatch * kLanes<V>) == 0);

 public:
  Summation(const Request& request, const Tables<V>& tables, const Progress& progress)
      : request_(request),
        tables_(tables),
        progress_(progress),
        depths_(request.depths()),
        terms_(request.terms()),
        tile_length_(tile_length(depths_ * terms_, request.coarse)),
        orders_(request.bessel_orders()),
        tile_(depths_, terms_),
        spread_(depths_, terms_) {
    tile_.reserve(tile_length_);
    for (const CoarseTable<V>& table : tables.coarse) coarse_.emplace_back(table, depths_, orders_);
  }

  // Fills spectra[distance][depth][term].
  void compute(const Problem& problem, std::size_t index, std::complex<Real>* spectra) {
    if (&problem != problem_)
      response_.emplace(problem.stacks, request_.cutoff, request_.gradients);
    problem_ = &problem;
    const Frequency frequency = problem.frequency(index);
    response_->set_materials(frequency.materials);

    const std::size_t even_length = frequency.even_nodes / kLanes<V>;
    const std::size_t tabulated = tables_.even.k().size();
    if (add_even(std::min(even_length, tabulated), spectra) && even_length <= tabulated) {
      const BesselTable<V>& table = tail(frequency);
      add(table, table.length(0), [&](std::size_t first) { multiply_tile(table, first, spectra); });
    }

    for (std::size_t depth = 0; depth < depths_; ++depth) {
      const SourceScales<Real> scales(frequency.materials[problem.source_layers[depth]],
                                      request_.step, problem.modulus);
      for (std::size_t d = 0; d < tables_.distances.size(); ++d) {
        std::complex<Real>* const sums = spectra + (d * depths_ + depth) * terms_;
        motion_terms(sums, scales, request_.forces);
        if (!request_.gradients) continue;
        gradient_terms<Real>(sums + request_.motion_terms(), scales, request_.step,
                             request_.forces);
      }
    }
  }

  Work work;

 private:
  // Long tiles spread the cost of adding up lanes, or of the overlap on a coarse grid. Short ones
  // stay in the cache.
  static std::size_t tile_length(std::size_t rows, bool coarse) {
    if (coarse) return 768 / kLanes<V>;
    const std::size_t fitting = (std::size_t{1} << 20) / (rows * sizeof(Complex<V>) * kBatch);
    return kBatch * std::clamp<std::size_t>(fitting, 2, 16);
  }

  // Neighbouring frequencies often share their tail.
  const BesselTable<V>& tail(const Frequency& frequency) {
    const std::pair wanted(frequency.even_nodes, problem_->least_height);
    if (std::exchange(tail_of_, wanted) == wanted) return tail_;
    const Nodes nodes = problem_->tail(frequency);
    tail_.reset(nodes, tables_.distances.size(), request_.orders());
    for (std::size_t d = 0; d < tables_.distances.size(); ++d) {
      tail_.fill(d, tables_.distances[d], nodes, problem_->sampling);
    }
    return tail_;
  }

  // Sets the sums to those over the even nodes. Tells whether the waves still reach a source.
  bool add_even(std::size_t length, std::complex<Real>* sums) {
    const BesselTable<V>& even = tables_.even;
    if (coarse_.empty()) {
      std::fill_n(sums, tables_.distances.size() * depths_ * terms_, 0);
      return add(even, length, [&](std::size_t first) { multiply_tile(even, first, sums); });
    }
    const bool undecayed = add(even, length, [&](std::size_t first) {
      for (CoarseSums<V>& grid : coarse_) grid.add(tile_, first, spread_, work);
    });
    for (CoarseSums<V>& grid : coarse_) grid.collect(sums);
    return undecayed;
  }

  // Hands each tile of the first `length` vectors of a table to multiply(its first vector).
  template <class Multiply>
  bool add(const BesselTable<V>& table, std::size_t length, Multiply multiply) {
    for (std::size_t first = 0; first < length; first += tile_length_) {
      const std::size_t count = std::min(tile_length_, length - first);
      const bool undecayed = request_.gradients ? evaluate_tile<true>(&table.k()[first], count)
                                                : evaluate_tile<false>(&table.k()[first], count);
      for (std::size_t reached : tile_.lengths) work.sources += reached * kLanes<V>;
      multiply(first);
      if (!undecayed || progress_.stop) return false;
    }
    return true;
  }

  template <bool WithGradients>
  bool evaluate_tile(const V* wavenumbers, std::size_t length) {
    const bool forces = request_.forces;
    const std::size_t stride = tile_.stride();
    std::fill(tile_.lengths.begin(), tile_.lengths.end(), 0);
    for (std::size_t first = 0; first < length; first += kBatch) {
      Batch<V> k;
      std::copy_n(wavenumbers + first, kBatch, k.begin());
      const auto keep = [&](std::size_t depth, std::size_t i, const Matrix<V>& u,
                            const Matrix<V>& s) __attribute__((always_inline)) {
        Complex<V>* const place = tile_.row(depth, 0) + first + i;
        integrands(k[i], u, s, forces,
                   [&](std::size_t sum, Complex<V> q) { place[sum * stride] = q; });
        if constexpr (WithGradients) {
          Complex<V>* const next = place + request_.motion_terms() * stride;
          gradient_integrands(k[i], u, s, response_->strain(i), forces,
                              [&](std::size_t sum, Complex<V> q) { next[sum * stride] = q; });
        }
        tile_.lengths[depth] = first + kBatch;
      };
      const bool reached = response_->evaluate(k, keep);
      work.inward += response_->swept_in() * kBatch * kLanes<V>;
      work.outward += response_->swept_out() * kBatch * kLanes<V>;
      if (!reached) return false;
    }
    return true;
  }

  void multiply_tile(const BesselTable<V>& table, std::size_t first, std::complex<Real>* sums) {
    const std::size_t count = tables_.distances.size(), stride = depths_ * terms_;
    const std::size_t groups = (count + kMostDistances - 1) / kMostDistances;
    for (std::size_t order = 0; order < request_.orders(); ++order) {
      for (std::size_t group = 0; group < groups; ++group) {
        const std::size_t d = group * count / groups, width = (group + 1) * count / groups - d;
        if (table.length(d) <= first) break;
        for (std::size_t sum = 0; sum < terms_; ++sum) {
          if (orders_[sum] != order) continue;
          for (std::size_t depth = 0; depth < depths_; ++depth) {
            const std::size_t length = std::min(tile_.lengths[depth], table.length(d) - first);
            if (length == 0) continue;
            add_products(tile_.row(depth, sum), length, table.row(order, d) + first, table.stride(),
                         width, sums + d * stride + depth * terms_ + sum, stride);
            work.products += length * width * kLanes<V>;
          }
        }
      }
    }
  }

  const Request& request_;
  const Tables<V>& tables_;
  const Progress& progress_;
  const std::size_t depths_, terms_, tile_length_;
  const std::vector<std::size_t> orders_;
  const Problem* problem_ = nullptr;
  std::optional<Response<V>> response_;
  Tile<V> tile_, spread_;
  std::vector<CoarseSums<V>> coarse_;
  BesselTable<V> tail_;
  std::pair<std::size_t, double> tail_of_{};  // where it starts, and the least height
};

}  // namespace seiscore::SEISCORE_ISA
