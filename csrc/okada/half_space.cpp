#include "okada/half_space.hpp"

#include <algorithm>
#include <cmath>

#include "okada/formulas.hpp"

namespace seiscore {
namespace {

constexpr double kRadian = M_PI / 180;

// The four corners of a cell cancel to its area over the square of its distance. Where that ratio
// is less than this, points are summed instead. A level cell just under the surface moves it less
// still, by the square of the angle at which it is seen, and so has a wider limit.
constexpr double kLeastSolidAngle = 1e-6, kLeastLevelAngle = 1e-2, kLeastMotion = 1e-9;
constexpr double kLongestSide = 0.02;  // over the distance, for 2 × 2 points that are good to 1e-8

// A plane as one site sees it.
class View {
 public:
  View(const MeshedPlane& plane, double poisson, double north, double east)
      : dip_{std::sin(plane.dip * kRadian), std::sin((90 - plane.dip) * kRadian), 1 - 2 * poisson},
        cos_(std::cos(plane.strike * kRadian)),
        sin_(std::sin(plane.strike * kRadian)),
        along_((north - plane.north) * cos_ + (east - plane.east) * sin_),
        left_((north - plane.north) * sin_ - (east - plane.east) * cos_),
        top_(plane.depth < kCoincident ? 0 : plane.depth),
        normal_(left_ * dip_.sin - top_ * dip_.cos) {
    // On a trace, q = 0 gives the mean of the two sides.
    if (top_ == 0 && std::abs(left_) < kCoincident) left_ = normal_ = 0;
  }

  // Places are in km along strike and down dip from the plane's corner.
  Displacements corner(double along, double down) const {
    return corner_primitives(place(along, down), dip_);
  }

  bool is_remote(double along, double down, double length, double width) const {
    const double area = length * width, r2 = squared_distance(along, down);
    if (area < kLeastSolidAngle * r2) return true;
    const double tilt = normal_ * normal_ + dip_.sin * dip_.sin * r2;  // times r²
    return area * tilt < kLeastMotion * r2 * r2 && area < kLeastLevelAngle * r2;
  }

  // The rectangle about a centre.
  Displacements rectangle(double along, double down, double length, double width) const {
    Displacements u{};
    const bool remote = is_remote(along, down, length, width);
    const double longest = std::max(length, width) / kLongestSide;
    if (remote && longest * longest > squared_distance(along, down)) {
      for (const double side : {-0.25, 0.25}) {
        add_to(u, 1,
               length > width ? rectangle(along + side * length, down, length / 2, width)
                              : rectangle(along, down + side * width, length, width / 2));
      }
      return u;
    }
    const double gauss = 1 / std::sqrt(3.0);
    for (const double i : {-0.5, 0.5}) {
      for (const double j : {-0.5, 0.5}) {
        if (remote) {
          const Place point = place(along + gauss * i * length, down + gauss * j * width);
          add_to(u, length * width / 4, point_source(point, dip_));
        } else {
          add_to(u, -4 * i * j, corner(along + i * length, down + j * width));
        }
      }
    }
    return u;
  }

  // From up, along strike and to the left, with Okada's factor of 1/2π.
  Displacements to_map(Displacements u) const {
    for (Triple& v : u) {
      v = {v[0], v[1] * cos_ + v[2] * sin_, v[1] * sin_ - v[2] * cos_};
      for (double& x : v) x *= 0.5 / M_PI;
    }
    return u;
  }

 private:
  Place place(double along, double down) const {
    return {along_ - along, left_ * dip_.cos + top_ * dip_.sin + down, normal_,
            left_ + down * dip_.cos, top_ + down * dip_.sin};
  }

  double squared_distance(double along, double down) const {
    const Place p = place(along, down);
    return p.xi * p.xi + p.eta * p.eta + p.q * p.q;
  }

  Dip dip_;
  double cos_, sin_, along_, left_, top_, normal_;
};

// Each corner is evaluated once, for the four cells that meet there.
void add_plane(const MeshedPlane& plane, std::size_t first_cell, double poisson, const Sites& sites,
               std::size_t site, std::vector<Displacements>& corners) {
  const View view(plane, poisson, sites.position[2 * site], sites.position[2 * site + 1]);
  const double length = plane.length / plane.columns, width = plane.width / plane.rows;
  const std::size_t stride = plane.columns + 1;
  corners.resize(2 * stride);
  for (std::size_t row = 0; row <= plane.rows; ++row) {
    Displacements *lower = &corners[row % 2 * stride], *upper = &corners[(row + 1) % 2 * stride];
    for (std::size_t column = 0; column < stride; ++column) {
      lower[column] = view.corner(length * column, width * row);
    }
    for (std::size_t column = 0; row > 0 && column < plane.columns; ++column) {
      const double along = length * (column + 0.5), down = width * (row - 0.5);
      Displacements u = lower[column];
      if (view.is_remote(along, down, length, width)) {
        u = view.rectangle(along, down, length, width);
      } else {
        add_to(u, -1, upper[column]);
        add_to(u, -1, lower[column + 1]);
        add_to(u, 1, upper[column + 1]);
      }
      sites.add(site, first_cell + (row - 1) * plane.columns + column, view.to_map(u));
    }
  }
}

}  // namespace

Displacements whole_plane(const MeshedPlane& plane, double poisson, double north, double east) {
  const View view(plane, poisson, north, east);
  return view.to_map(view.rectangle(plane.length / 2, plane.width / 2, plane.length, plane.width));
}

void add_half_space(const std::vector<MeshedPlane>& planes, double poisson, const Sites& sites,
                    Progress& progress) {
#pragma omp parallel num_threads(sites.threads)
  {
    std::vector<Displacements> corners;
#pragma omp for schedule(static)
    for (std::size_t site = 0; site < sites.count; ++site) {
      std::size_t first_cell = 0;
      for (const MeshedPlane& plane : planes) {
        if (!progress.stop) add_plane(plane, first_cell, poisson, sites, site, corners);
        first_cell += plane.columns * plane.rows;
      }
    }
  }
}

}  // namespace seiscore
