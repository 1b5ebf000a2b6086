// Interpolates a block of a bank at many points, and applies the radiation pattern and a filter.
#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include "numerics/vector.hpp"
#include "synthesis/blend.hpp"
#include "wavenumber/terms.hpp"

namespace seiscore::SEISCORE_ISA {

// Frequencies are taken this many at a time, so that points close together share the cache.
constexpr std::size_t kSpan = 128;

template <class Real>
struct WeightedRow {
  const Real* values;
  Real weight;
};

// out[n] = Σ weight × values[offset + n] over the rows, for n < count.
template <class Real>
SEISCORE_INLINE void interpolate(const std::vector<WeightedRow<Real>>& rows, std::size_t offset,
                                 std::size_t count, Real* out) {
  using V = Vector<Real>;
  constexpr std::size_t kVectors = 4, kLength = kVectors * kLanes<V>;
  if (count < kLength) {
    std::fill_n(out, count, 0);
    for (const auto& row : rows) {
      for (std::size_t n = 0; n < count; ++n) out[n] += row.weight * row.values[offset + n];
    }
    return;
  }
  for (std::size_t next = 0; next < count; next += kLength) {
    const std::size_t n = std::min(next, count - kLength);  // the last run overlaps the one before
    V sums[kVectors] = {};
    for (const auto& row : rows) {
#pragma GCC unroll 8
      for (std::size_t v = 0; v < kVectors; ++v) {
        sums[v] += row.weight * load<V>(row.values + offset + n + v * kLanes<V>);
      }
    }
#pragma GCC unroll 8
    for (std::size_t v = 0; v < kVectors; ++v) store(out + n + v * kLanes<V>, sums[v]);
  }
}

// The terms of one span of frequencies at any point. Depths are interpolated first, and that is
// kept for the last few distances, since points along a fault share their depth.
template <class Real>
class Interpolator {
 public:
  using Terms = Real[kTensorGradientTerms][2 * kSpan];

  Interpolator(const Block<Real>& block, const Blend& blend)
      : block_(block), blend_(blend), kept_(blend.distance.width) {}

  // Of real numbers, two for each frequency.
  void set_span(std::size_t first, std::size_t count) {
    first_ = first;
    count_ = count;
    depths_.clear();
  }

  // Tells whether the block holds anything for this point.
  bool at(std::size_t point, Terms& terms) {
    if (!set_depth(point)) return false;
    rows_.clear();
    for (std::size_t j = 0; j < blend_.distance.width; ++j) {
      const std::size_t distance = blend_.distance.first[point] + j;
      const Real weight = blend_.distance.weights[point * blend_.distance.width + j];
      if (weight == 0 || distance >= block_.distances) continue;
      if (weight == 1 && rows_.empty() && is_last(point, j)) {
        at_node(distance, terms);
        return true;
      }
      Kept& kept = kept_[distance % kept_.size()];
      if (std::exchange(kept.distance, distance) != distance) at_node(distance, kept.terms);
      rows_.push_back({&kept.terms[0][0], weight});
    }
    for (std::size_t t = 0; t < blend_.terms; ++t)
      interpolate(rows_, 2 * kSpan * t, count_, terms[t]);
    return true;
  }

 private:
  static constexpr std::size_t kNone = -1;

  struct Kept {
    Kept() {}  // leaves the terms unset
    std::size_t distance = kNone;
    alignas(64) Terms terms;
  };

  bool is_last(std::size_t point, std::size_t j) const {
    const double* weights = blend_.distance.weights + point * blend_.distance.width;
    return std::all_of(weights + j + 1, weights + blend_.distance.width,
                       [](double weight) { return weight == 0; });
  }

  bool set_depth(std::size_t point) {
    rows_.clear();
    for (std::size_t i = 0; i < blend_.depth.width; ++i) {
      const std::size_t depth =
          blend_.depth.first[point] + i - block_.first_depth;  // may wrap round
      const Real weight = blend_.depth.weights[point * blend_.depth.width + i];
      if (weight == 0 || depth >= block_.depths) continue;
      const auto* row =
          block_.spectra + depth * block_.distances * block_.terms * block_.frequencies;
      rows_.push_back({reinterpret_cast<const Real*>(row), weight});
    }
    const auto same = [](auto x, auto y) { return x.values == y.values && x.weight == y.weight; };
    if (!std::equal(rows_.begin(), rows_.end(), depths_.begin(), depths_.end(), same)) {
      depths_ = rows_;
      for (Kept& kept : kept_) kept.distance = kNone;
    }
    return !depths_.empty();
  }

  void at_node(std::size_t distance, Terms& terms) const {
    for (std::size_t t = 0; t < blend_.terms; ++t) {
      const std::size_t row = distance * block_.terms + blend_.first_term + t;
      interpolate(depths_, 2 * row * block_.frequencies + first_, count_, terms[t]);
    }
  }

  const Block<Real>& block_;
  const Blend& blend_;
  std::size_t first_ = 0, count_ = 0;
  std::vector<WeightedRow<Real>> depths_, rows_;
  std::vector<Kept> kept_;
};

// Adds the motion of a point's sources, for `count` real numbers from this frequency on.
template <class Real>
void radiate(const Blend& blend, std::size_t point,
             const Real (&terms)[kTensorGradientTerms][2 * kSpan], std::size_t frequency,
             std::size_t count, std::complex<double>* motion) {
  const double* filter = reinterpret_cast<const double*>(blend.filter + frequency);
  for (std::size_t s = point * blend.sources; s < (point + 1) * blend.sources; ++s) {
    for (std::size_t component = 0; component < blend.components; ++component) {
      double sum[2 * kSpan];
      std::fill_n(sum, count, 0);
      for (std::size_t t = 0; t < blend.terms; ++t) {
        const double share = blend.pattern[s * blend.terms + t];
        if (share == 0) continue;
        if (blend.components > 1 && kTermTable[blend.first_term + t].component != component)
          continue;
        for (std::size_t n = 0; n < count; ++n) sum[n] += share * terms[t][n];
      }
      double* out = reinterpret_cast<double*>(
          motion + (blend.components * s + component) * blend.frequencies + frequency);
      for (std::size_t n = 0; n < count; n += 2) {
        out[n] += sum[n] * filter[n] - sum[n + 1] * filter[n + 1];
        out[n + 1] += sum[n] * filter[n + 1] + sum[n + 1] * filter[n];
      }
    }
  }
}

template <class Real>
void combine(const Block<Real>& block, const Blend& blend, std::complex<double>* motion) {
  Interpolator<Real> interpolator(block, blend);
  alignas(64) typename Interpolator<Real>::Terms terms;
  for (std::size_t first = 0; first < block.frequencies; first += kSpan) {
    const std::size_t count = 2 * std::min(kSpan, block.frequencies - first);
    interpolator.set_span(2 * first, count);
    for (std::size_t point = 0; point < blend.points; ++point) {
      if (!interpolator.at(point, terms)) continue;
      radiate(blend, point, terms, block.first_frequency + first, count, motion);
    }
  }
}

}  // namespace seiscore::SEISCORE_ISA
