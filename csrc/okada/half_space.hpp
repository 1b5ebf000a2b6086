// Surface displacement from rectangular dislocations in a half-space: Okada (1985).
#pragma once

#include <vector>

#include "okada/sites.hpp"

namespace seiscore {

// A plane of equal cells, from the top corner at which its strike starts. Angles are in degrees.
struct MeshedPlane {
  double north, east, depth, strike, dip, length, width;
  std::size_t columns, rows;
};

// For the whole of a plane, at a site that lies so many km north and east.
Displacements whole_plane(const MeshedPlane& plane, double poisson, double north, double east);

// Adds the kernels of the planes' cells, which are numbered in turn.
void add_half_space(const std::vector<MeshedPlane>& planes, double poisson, const Sites& sites,
                    Progress& progress);

}  // namespace seiscore
