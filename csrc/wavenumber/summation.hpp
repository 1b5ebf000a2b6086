// The sums of one frequency, for all depths and a range of distances. One for each thread.
#pragma once

#include "layered/response.hpp"
#include "numerics/progress.hpp"
#include "wavenumber/bessel.hpp"
#include "wavenumber/integrands.hpp"
#include "wavenumber/problem.hpp"
#include "wavenumber/products.hpp"

namespace seiscore::SEISCORE_ISA {

constexpr bool has_every_bessel_order() {
  for (const Integral& integral : kIntegralTable) {
    if (integral.bessel_order >= kOrders) return false;
  }
  return true;
}
static_assert(has_every_bessel_order(),
              "an integral needs a Bessel function that is not tabulated");

template <class Real>
class Summation {
  using V = Vector<Real>;
  static_assert(Sampling::kGroup % (kBatch * kLanes<V>) == 0);

 public:
  // `even` is the table of the even nodes for `distances`, which are in units of 1/Δk.
  Summation(const Problem& problem, const std::vector<double>& distances,
            const BesselTable<V>& even, const Progress& progress)
      : problem_(problem),
        distances_(distances),
        even_(even),
        progress_(progress),
        depths_(problem.request.depths.size()),
        terms_(problem.request.terms()),
        tile_(tile_length(depths_ * terms_)),
        response_(problem.stacks, problem.request.cutoff),
        integrands_(depths_ * terms_ * (tile_ + 1)),
        lengths_(depths_) {}

  // Fills spectra[distance][depth][term].
  void compute(std::size_t index, std::complex<Real>* spectra) {
    const Frequency frequency = problem_.frequency(index);
    response_.set_materials(frequency.materials);
    std::fill_n(spectra, distances_.size() * depths_ * terms_, 0);

    const std::size_t even_length = frequency.even_nodes / kLanes<V>;
    const bool undecayed = add(even_, std::min(even_length, even_.k().size()), spectra);
    if (undecayed && even_length <= even_.k().size()) {
      prepare_tail(frequency);
      add(tail_, tail_.length(0), spectra);
    }

    for (std::size_t depth = 0; depth < depths_; ++depth) {
      const SumsToTerms<Real> terms(frequency.materials[problem_.source_layers[depth]],
                                    problem_.request.step, problem_.modulus);
      for (std::size_t d = 0; d < distances_.size(); ++d) {
        terms.from_sums(spectra + (d * depths_ + depth) * terms_, problem_.request.forces);
      }
    }
  }

  Work work;

 private:
  // Long tiles spread the cost of adding up lanes, and short ones stay in the cache.
  static std::size_t tile_length(std::size_t rows) {
    const std::size_t fitting = (std::size_t{1} << 20) / (rows * sizeof(Complex<V>) * kBatch);
    return kBatch * std::clamp<std::size_t>(fitting, 2, 16);
  }

  Complex<V>* row(std::size_t depth, std::size_t sum) {
    return &integrands_[(depth * terms_ + sum) * (tile_ + 1)];
  }

  // Neighbouring frequencies often share their tail.
  void prepare_tail(const Frequency& frequency) {
    if (tail_start_ == frequency.even_nodes) return;
    const Nodes nodes = problem_.tail(frequency);
    tail_.reset(nodes, distances_.size());
    for (std::size_t d = 0; d < distances_.size(); ++d) {
      tail_.fill(d, distances_[d], nodes, problem_.sampling);
    }
    tail_start_ = frequency.even_nodes;
  }

  // Adds the first `length` vectors of a table. Tells whether the waves still reach a source.
  bool add(const BesselTable<V>& table, std::size_t length, std::complex<Real>* sums) {
    for (std::size_t first = 0; first < length; first += tile_) {
      const bool undecayed = evaluate_tile(&table.k()[first], std::min(tile_, length - first));
      multiply_tile(table, first, sums);
      if (!undecayed || progress_.stop) return false;
    }
    return true;
  }

  bool evaluate_tile(const V* wavenumbers, std::size_t length) {
    const bool forces = problem_.request.forces;
    std::fill(lengths_.begin(), lengths_.end(), 0);
    for (std::size_t first = 0; first < length; first += kBatch) {
      Batch<V> k;
      std::copy_n(wavenumbers + first, kBatch, k.begin());
      const auto keep = [&](std::size_t depth, std::size_t i, const Matrix<V>& u,
                            const Matrix<V>& s) __attribute__((always_inline)) {
        Complex<V>* const place = row(depth, 0) + first + i;
        const std::size_t stride = tile_ + 1;
        integrands(k[i], u, s, forces,
                   [&](std::size_t sum, Complex<V> q) { place[sum * stride] = q; });
        lengths_[depth] = first + kBatch;
      };
      const bool reached = response_.evaluate(k, keep);
      work.inward += response_.swept_in() * kBatch * kLanes<V>;
      work.outward += response_.swept_out() * kBatch * kLanes<V>;
      if (!reached) return false;
    }
    return true;
  }

  void multiply_tile(const BesselTable<V>& table, std::size_t first, std::complex<Real>* sums) {
    const std::size_t count = distances_.size(), stride = depths_ * terms_;
    const std::size_t groups = (count + kMostDistances - 1) / kMostDistances;
    for (std::size_t length : lengths_) work.sources += length * kLanes<V>;
    for (std::size_t order = 0; order < kOrders; ++order) {
      for (std::size_t group = 0; group < groups; ++group) {
        const std::size_t d = group * count / groups, width = (group + 1) * count / groups - d;
        if (table.length(d) <= first) break;
        for (std::size_t sum = 0; sum < terms_; ++sum) {
          if (kIntegralTable[sum].bessel_order != order) continue;
          for (std::size_t depth = 0; depth < depths_; ++depth) {
            const std::size_t length = std::min(lengths_[depth], table.length(d) - first);
            if (length == 0) continue;
            add_products(row(depth, sum), length, table.row(order, d) + first, table.stride(),
                         width, sums + d * stride + depth * terms_ + sum, stride);
            work.products += length * width * kLanes<V>;
          }
        }
      }
    }
  }

  const Problem& problem_;
  const std::vector<double>& distances_;
  const BesselTable<V>& even_;
  const Progress& progress_;
  const std::size_t depths_, terms_, tile_;
  Response<V> response_;
  std::vector<Complex<V>> integrands_;  // [depth][sum][vector of the tile]
  std::vector<std::size_t> lengths_;    // the vectors of the tile that reach each depth
  BesselTable<V> tail_;
  std::size_t tail_start_ = 0;
};

}  // namespace seiscore::SEISCORE_ISA
