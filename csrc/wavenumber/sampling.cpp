#include "wavenumber/sampling.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

namespace seiscore {
namespace {

constexpr double kCrowding = 4;

// max(x, 0), with its corner rounded over a few times `width`, and its derivative.
std::pair<double, double> smooth_ramp(double x, double width) {
  if (x > 40 * width) return {x, 1};
  const double tail = std::exp(-std::abs(x) / width);
  return {std::max(x, 0.0) + width * std::log1p(tail), (x > 0 ? 1 : tail) / (1 + tail)};
}

}  // namespace

Sampling::Sampling(const Request& request)
    : taper_order(static_cast<int>(std::ceil(0.6 * request.cutoff))),
      taper_width(3.2 * std::sqrt(request.cutoff)),
      taper_end(taper_width * (std::sqrt(taper_order) + std::sqrt(request.cutoff / 2))),
      cutoff_(request.cutoff),
      // The static response has structure at every small k, and that of a force grows as 1/k.
      crowding_(request.is_static() ? 6 : kCrowding),
      spreading_(1.4 * cutoff_),
      first_u_(-std::ceil(crowding_ * cutoff_ * (request.is_static() ? 1.2 : 0.6))),
      widening_from_(request.widening_from / request.step + 2 * kCrowding),
      least_density_(request.least_density),
      rounded_(request.rounded) {}

// From k₁ on, the nodes may be as sparse as ρ + (1 − ρ) k₁/k, where ρ is the least density. Here u
// stands in for that k, which errs on the safe side and integrates in closed form.
Sampling::Place Sampling::even_place(double u) const {
  const auto [k, slope] = smooth_ramp(u, crowding_);
  if (least_density_ == 1) return {k, slope};
  const auto [past, past_slope] = smooth_ramp(u - widening_from_, kCrowding);
  const double scale = widening_from_ / least_density_, gain = 1 / least_density_ - 1;
  return {k + gain * (past - scale * std::log1p(past / scale)),
          slope + gain * past_slope * past / (scale + past)};
}

std::size_t Sampling::count_to(double k) const {
  double u = k;
  for (double excess = 1; excess > 0.1 && u > widening_from_; u -= excess) {  // Newton's method
    const Place place = even_place(u);
    excess = (place.k - k) / place.slope;
  }
  return kGroup * static_cast<std::size_t>(std::ceil((u + 4 - first_u_) / kGroup));
}

double Sampling::even_node(std::size_t index) const { return even_place(first_u_ + index).k; }

void Sampling::append(Nodes& nodes, std::size_t index, double past_even) const {
  auto [k, slope] = even_place(first_u_ + index);
  if (past_even > 0) {
    // exp(t − 4/t) leaves zero with no jump in any derivative.
    const double t = past_even / spreading_, stretch = std::exp(t - 4 / t);
    k += spreading_ * stretch;
    slope += stretch * (1 + 4 / (t * t));
  }
  nodes.k.push_back(rounded_ ? static_cast<float>(k) : k);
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
