// Sums for many distances, by way of a grid in k that is coarser than the nodes.
//
// The nodes must resolve the poles, but Jₙ(kr) needs a step of only π/r. So, as in a non-uniform
// Fourier transform (Barnett, Magland and af Klinteberg, 2019), write Jₙ(kr) = Σⱼ φ(k/ΔK − j) cⱼ(r)
// for a narrow kernel φ. Then
//
//     Σₖ q(k) Jₙ(kr) = Σⱼ [Σₖ q(k) φ(k/ΔK − j)] cⱼ(r),
//
// and the sum in brackets, which spreads q onto the grid, serves all the distances. Those that are
// nearer share a coarser grid. Nothing here depends on frequency, so the error is causal.
#pragma once

#include <cstddef>
#include <vector>

namespace seiscore {

// The grid has this many steps for each π/r. Fewer need a wider kernel, and raise rounding errors.
template <class Real>
constexpr double kOversampling = sizeof(Real) == sizeof(float) ? 1.5 : 1.25;

// φ(x) = exp(β (√(1 − (2x/w)²) − 1)) for |x| < w/2, with an error of about exp(−cutoff).
class SpreadingKernel {
 public:
  SpreadingKernel(double cutoff, double oversampling);

  double half_width, beta;
  // The right half of the symmetric filter that turns the samples Jₙ(jΔK r) into the cⱼ(r).
  std::vector<double> inverse;
};

// The distances from `first` to before `end` share the step ΔK.
struct DistanceGroup {
  std::size_t first, end;
  double step;
};

// Distances ascend, and are in units of 1/Δk. The steps are in units of Δk.
std::vector<DistanceGroup> group_distances(const std::vector<double>& distances,
                                           double oversampling);

}  // namespace seiscore
