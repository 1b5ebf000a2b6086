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
constexpr std::size_t kSpan = 64;

template <class Real>
struct WeightedNode {
  const Real* spectra;
  Real weight;
};

template <class Real>
void find_nodes(const Block<Real>& block, const Blend& blend, std::size_t point,
                std::vector<WeightedNode<Real>>& nodes) {
  nodes.clear();
  for (std::size_t i = 0; i < blend.depth.width; ++i) {
    const std::size_t depth = blend.depth.first[point] + i - block.first_depth;  // may wrap round
    if (depth >= block.depths) continue;
    for (std::size_t j = 0; j < blend.distance.width; ++j) {
      const std::size_t distance = blend.distance.first[point] + j;
      const double weight = blend.depth.weights[point * blend.depth.width + i] *
                            blend.distance.weights[point * blend.distance.width + j];
      if (weight == 0 || distance >= block.distances) continue;
      const std::size_t node = depth * block.distances + distance;
      nodes.push_back(
          {reinterpret_cast<const Real*>(block.spectra + node * block.terms * block.frequencies),
           static_cast<Real>(weight)});
    }
  }
}

// out[n] = Σ weight × spectra[offset + n] over the nodes, for n < count.
template <class Real>
SEISCORE_INLINE void interpolate(const std::vector<WeightedNode<Real>>& nodes, std::size_t offset,
                                 std::size_t count, Real* out) {
  using V = Vector<Real>;
  constexpr std::size_t kVectors = std::min<std::size_t>(8, 2 * kSpan / kLanes<V>);
  std::size_t n = 0;
  for (; n + kVectors * kLanes<V> <= count; n += kVectors * kLanes<V>) {
    V sums[kVectors] = {};
    for (const auto& node : nodes) {
#pragma GCC unroll 8
      for (std::size_t v = 0; v < kVectors; ++v) {
        sums[v] += node.weight * load<V>(node.spectra + offset + n + v * kLanes<V>);
      }
    }
#pragma GCC unroll 8
    for (std::size_t v = 0; v < kVectors; ++v) store(out + n + v * kLanes<V>, sums[v]);
  }
  if (n == count) return;
  std::fill(out + n, out + count, 0);
  for (const auto& node : nodes) {
    for (std::size_t m = n; m < count; ++m) out[m] += node.weight * node.spectra[offset + m];
  }
}

template <class Real>
void combine(const Block<Real>& block, const Blend& blend, std::complex<double>* motion) {
  std::vector<WeightedNode<Real>> nodes;
  Real terms[kAllTerms][2 * kSpan];
  for (std::size_t point = 0; point < blend.points; ++point) {
    find_nodes(block, blend, point, nodes);
    if (nodes.empty()) continue;
    for (std::size_t first = 0; first < block.frequencies; first += kSpan) {
      const std::size_t count = 2 * std::min(kSpan, block.frequencies - first);
      const std::size_t frequency = block.first_frequency + first;
      for (std::size_t t = 0; t < blend.terms; ++t) {
        interpolate(nodes, 2 * ((blend.first_term + t) * block.frequencies + first), count,
                    terms[t]);
      }
      const double* filter = reinterpret_cast<const double*>(blend.filter + frequency);
      for (std::size_t s = point * blend.sources; s < (point + 1) * blend.sources; ++s) {
        for (std::size_t component = 0; component < kComponents; ++component) {
          double sum[2 * kSpan] = {};
          for (std::size_t t = 0; t < blend.terms; ++t) {
            const double share = blend.pattern[s * blend.terms + t];
            if (kTermTable[blend.first_term + t].component != component || share == 0) continue;
            for (std::size_t n = 0; n < count; ++n) sum[n] += share * terms[t][n];
          }
          double* out = reinterpret_cast<double*>(
              motion + (kComponents * s + component) * blend.frequencies + frequency);
          for (std::size_t n = 0; n < count; n += 2) {
            out[n] += sum[n] * filter[n] - sum[n + 1] * filter[n + 1];
            out[n + 1] += sum[n] * filter[n + 1] + sum[n + 1] * filter[n];
          }
        }
      }
    }
  }
}

}  // namespace seiscore::SEISCORE_ISA
