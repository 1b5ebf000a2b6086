#include "wavenumber/coarse_grid.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <utility>

namespace seiscore {
namespace {

constexpr double kGreatestCutoff = 28;  // beyond it rounding would cost more than the width gains
constexpr double kWidestStep = 32;      // so that a tile of nodes still spans many steps
constexpr double kSpreadingCost = 30;   // products for each node, that a further grid adds
constexpr std::size_t kDistancesAtOnce = 16;  // a group that is not a multiple wastes lanes

double step_for(double farthest, double oversampling) {
  return M_PI / std::max(oversampling * farthest, M_PI / kWidestStep);
}

// Gives the nearer of these distances a grid of their own, for as long as that saves products.
void split(const std::vector<double>& distances, std::size_t first, std::size_t end,
           double oversampling, std::vector<DistanceGroup>& groups) {
  const double step = step_for(distances[end - 1], oversampling);
  double best_saving = kSpreadingCost;
  std::size_t best = first;
  for (std::size_t cut = first + kDistancesAtOnce; cut < end; cut += kDistancesAtOnce) {
    const double saving =
        (cut - first) * (1 / step - 1 / step_for(distances[cut - 1], oversampling));
    if (saving > best_saving) best_saving = saving, best = cut;
  }
  if (best == first) return groups.push_back({first, end, step});
  split(distances, first, best, oversampling, groups);
  split(distances, best, end, oversampling, groups);
}

}  // namespace

SpreadingKernel::SpreadingKernel(double cutoff, double oversampling)
    : half_width(std::min(cutoff, kGreatestCutoff) /
                 (1.8 * M_PI * std::sqrt(1 - 1 / oversampling))) {
  const double band = M_PI / oversampling, beta = (2 * M_PI - band) * half_width;
  double at_centre = 0;
  for (double n = 1, term = 1; term > 1e-17 * at_centre; term *= beta * beta / (4 * n * n), ++n) {
    series.insert(series.begin(), term);
    at_centre += term;
  }
  for (double& term : series) term /= at_centre;

  // The filter has the inverse of the window's spectrum. That matters only within the band, so
  // above it a smooth step lets the filter be short.
  const double sharpness = std::sqrt(beta), step_width = (M_PI - band) / (2 * sharpness);
  inverse.assign(static_cast<std::size_t>(2 * sharpness / step_width + half_width), 0);
  const std::size_t angles = inverse.size() + 8;
  for (std::size_t n = 0; n < angles; ++n) {
    const double angle = M_PI * (n + 0.5) / angles;
    const double root = std::sqrt(beta * beta - angle * angle * half_width * half_width);
    const double spectrum = 2 * half_width * std::sinh(root) / (root * at_centre);
    const double gain = std::erfc((angle - (M_PI + band) / 2) / step_width) / (2 * spectrum);
    const std::complex<double> turn = std::polar(1.0, angle);
    std::complex<double> wave = gain / angles;
    for (double& tap : inverse) tap += std::exchange(wave, wave * turn).real();
  }
}

std::vector<DistanceGroup> group_distances(const std::vector<double>& distances,
                                           double oversampling) {
  std::vector<DistanceGroup> groups;
  split(distances, 0, distances.size(), oversampling, groups);
  return groups;
}

}  // namespace seiscore
