// A request for surface waves.
#pragma once

#include <cstddef>
#include <vector>

namespace seiscore {

// Water has vs = 0. The thickness of the half-space is not read.
struct Stratum {
  double thickness, vp, vs, density;
};

// Elastic layers. Any water lies on top, and Love waves are given none.
struct Guide {
  std::vector<Stratum> strata;
  bool love;
};

// One mode at some periods. Its velocities are NaN where it does not exist.
struct Branch {
  std::size_t size;
  const double* period;
  double *phase_velocity, *group_velocity;
};

// The derivatives of each stratum are those by the four fields of a Stratum, in their order.
constexpr std::size_t kStratumFields = 4;

}  // namespace seiscore
