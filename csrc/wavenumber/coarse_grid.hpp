// Sums for many distances, by way of a grid in k that is coarser than the nodes.
//
// The nodes must resolve the poles, but Jₙ(kr) needs a step of only π/r. So, as in a non-uniform
// Fourier transform (Jackson, Meyer, Nishimura and Macovski, 1991), write Jₙ(kr) = Σⱼ φ(k/ΔK − j)
// cⱼ(r) for a narrow kernel φ. Then
//
//     Σₖ q(k) Jₙ(kr) = Σⱼ [Σₖ q(k) φ(k/ΔK − j)] cⱼ(r),
//
// and the sum in brackets, which spreads q onto the grid, serves all the distances. Those that are
// nearer share a coarser grid. Nothing here depends on frequency, so the error is causal.
#pragma once

#include <cstddef>
#include <vector>

namespace seiscore {

// The grid's steps for each π/r. Fewer need a wider kernel, and raise the rounding errors.
inline double oversampling_for(bool is_single, double cutoff) {
  if (is_single) return 1.7;
  return cutoff < 22 ? 1.25 : 1.5;
}

// The Kaiser-Bessel window φ(x) = I₀(β √(1 − (x/h)²)) for |x| < h, over I₀(β). Its half width h
// gives an error of about exp(−cutoff).
class SpreadingKernel {
 public:
  SpreadingKernel(double cutoff, double oversampling);

  double half_width;
  std::vector<double> series;  // of φ in powers of 1 − (x/h)², the highest first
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
