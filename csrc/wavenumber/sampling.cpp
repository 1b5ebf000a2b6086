#include "wavenumber/sampling.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace seiscore {

Sampling::Sampling(double cutoff, bool is_static)
    : taper_order(static_cast<int>(std::ceil(0.6 * cutoff))),
      taper_width(3.2 * std::sqrt(cutoff)),
      taper_end(taper_width * (std::sqrt(taper_order) + std::sqrt(cutoff / 2))),
      cutoff_(cutoff),
      // The static response has structure at every small k, and that of a force grows as 1/k.
      crowding_(is_static ? 6 : 4),
      spreading_(1.4 * cutoff),
      first_u_(-std::ceil(crowding_ * cutoff * (is_static ? 1.2 : 0.6))) {}

std::size_t Sampling::count_to(double k) const {
  return kGroup * static_cast<std::size_t>(std::ceil((k + 4 - first_u_) / kGroup));
}

double Sampling::even_node(std::size_t index) const {
  const double u = first_u_ + index;
  return std::max(u, 0.0) + crowding_ * std::log1p(std::exp(-std::abs(u) / crowding_));
}

void Sampling::append(Nodes& nodes, std::size_t index, double past_even) const {
  double k = even_node(index);
  double slope = 1 / (1 + std::exp(-(first_u_ + index) / crowding_));
  if (past_even > 0) {
    // exp(t − 4/t) leaves zero with no jump in any derivative.
    const double t = past_even / spreading_, stretch = std::exp(t - 4 / t);
    k += spreading_ * stretch;
    slope += stretch * (1 + 4 / (t * t));
  }
  nodes.k.push_back(k);
  nodes.weight.push_back(k * slope);
}

Nodes Sampling::even(std::size_t count) const {
  Nodes nodes{{}, {}, std::numeric_limits<double>::infinity()};
  for (std::size_t index = 0; index < count; ++index) append(nodes, index, 0);
  return nodes;
}

Nodes Sampling::tail(std::size_t first, double least_distance, double least_height) const {
  Nodes nodes{{}, {}, even_node(first)};
  const double tail_length = std::min(taper_end / least_distance, cutoff_ / least_height);
  do {
    for (std::size_t n = 0; n < kGroup; ++n) append(nodes, first + nodes.k.size(), nodes.k.size());
  } while (nodes.k.back() < nodes.taper_start + tail_length);
  return nodes;
}

}  // namespace seiscore
