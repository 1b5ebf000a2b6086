// Plane waves of unit displacement that rise toward +x, with a phase of zero at the depth `base`.
#pragma once

#include "layered/medium.hpp"

namespace seiscore {

// u_z of P, u_y of SH; then ε_xx, ε_zz and 2ε_xz of P; then 2ε_xy and 2ε_yz of SH.
constexpr std::size_t kPlaneWaveFields = 7;

struct Incidence {
  Medium medium;
  double base;                             // in the half-space, below every depth
  std::vector<double> depths, slownesses;  // both ascend
  std::vector<double> omegas;              // real, and above zero
};

}  // namespace seiscore
