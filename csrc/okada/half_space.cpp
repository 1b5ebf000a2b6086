#include "okada/half_space.hpp"

#include <algorithm>
#include <cmath>

namespace seiscore {
namespace {

constexpr double kRadian = M_PI / 180;
constexpr double kCoincident = 1e-9;  // km

// The forms below lose only ε/cos δ near the vertical, so this serves for a dip of 90 degrees.
constexpr double kLeastCosine = 1e-8;

struct Dip {
  double sin, cos;
  double modulus_ratio;  // μ/(λ + μ)
};

// A corner as a site sees it: ξ along strike, η up dip, q normal to the plane, y to the left of the
// strike, and d deep.
struct Corner {
  double xi, eta, q, y, d;
};

// R + a, without cancellation where a is negative. `rest` is R² − a².
double plus(double r, double a, double rest) { return a >= 0 ? r + a : rest / (r - a); }

// The primitives of Okada's equations 25 to 28, as up, along strike and to the left.
Displacements primitives(const Corner& corner, const Dip& dip) {
  const auto [xi, eta, q, y, d] = corner;
  const auto [sin, cos, modulus_ratio] = dip;
  const double x2 = xi * xi + q * q, x = std::sqrt(x2);
  const double r = std::max(std::sqrt(x2 + eta * eta), kCoincident);
  const double r_eta = plus(r, eta, x2), over_r_d = 1 / (r + d), log_r_eta = std::log(r_eta);
  const double q_eta = q / (r * r_eta);

  double theta, yq_xi, dq_xi;  // the last two are yq and dq over R(R + ξ)
  if (d == 0) {
    // On a trace η = y cos δ and q = y sin δ, so y cancels, and its extension needs no care.
    theta = std::atan2(xi * cos, r * sin);
    yq_xi = sin * (r - xi) / r;
    dq_xi = 0;
  } else {
    theta = q == 0 ? 0 : std::atan(xi * eta / (q * r));
    const double q_xi = q / (r * plus(r, xi, eta * eta + q * q));
    yq_xi = y * q_xi;
    dq_xi = d * q_xi;
  }

  // I5 lacks a term in the sign of ξ, which cancels between the corners of a cell. In I4, d − η and
  // 1 − sin δ are written with their factors of cos δ.
  const double half = cos / (1 + sin);
  const double i5 = -2 * modulus_ratio / cos *
                    std::atan2(xi * (r + x) * cos, eta * (x + q * cos) + x * (r + x) * sin);
  const double i4 =
      modulus_ratio * (std::log1p(-cos * (q + eta * half) / r_eta) / cos + half * log_r_eta);
  const double i3 = (modulus_ratio * y * over_r_d + sin * i4) / cos - modulus_ratio * log_r_eta;
  const double i2 = -modulus_ratio * log_r_eta - i3;
  const double i1 = -(modulus_ratio * xi * over_r_d + sin * i5) / cos;

  const double xi_q_minus_theta = xi * q_eta - theta;
  return {{{-(d * q_eta + sin * r * q_eta + i4 * sin), -(xi * q_eta + theta + i1 * sin),
            -(y * q_eta + cos * r * q_eta + i2 * sin)},
           {-(dq_xi + sin * theta - i5 * sin * cos), -(q / r - i3 * sin * cos),
            -(yq_xi + cos * theta - i1 * sin * cos)},
           {yq_xi + cos * xi_q_minus_theta - i5 * sin * sin, q * q_eta - i3 * sin * sin,
            -dq_xi - sin * xi_q_minus_theta - i1 * sin * sin}}};
}

// Each corner is evaluated once, for the four cells that meet there.
void add_plane(const MeshedPlane& plane, std::size_t first_cell, double poisson, const Sites& sites,
               std::size_t site, std::vector<Displacements>& corners) {
  const Dip dip{std::sin(plane.dip * kRadian),
                std::max(std::cos(plane.dip * kRadian), kLeastCosine), 1 - 2 * poisson};
  const double cos = std::cos(plane.strike * kRadian), sin = std::sin(plane.strike * kRadian);
  const double north = sites.position[2 * site] - plane.north;
  const double east = sites.position[2 * site + 1] - plane.east;
  const double along = north * cos + east * sin, left = north * sin - east * cos;
  const double top = plane.depth < kCoincident ? 0 : plane.depth;
  // On a trace, q = 0 gives the mean of the two sides.
  const double normal = left * dip.sin - top * dip.cos;
  const double q = std::abs(normal) < kCoincident ? 0 : normal;

  const std::size_t stride = plane.columns + 1;
  corners.resize(2 * stride);
  for (std::size_t row = 0; row <= plane.rows; ++row) {
    Displacements *lower = &corners[row % 2 * stride], *upper = &corners[(row + 1) % 2 * stride];
    const double down = plane.width * row / plane.rows;
    for (std::size_t column = 0; column < stride; ++column) {
      lower[column] = primitives(
          {along - plane.length * column / plane.columns, left * dip.cos + top * dip.sin + down, q,
           left + down * dip.cos, top + down * dip.sin},
          dip);
    }
    for (std::size_t column = 0; row > 0 && column < plane.columns; ++column) {
      Displacements u;
      for (std::size_t mode = 0; mode < 3; ++mode) {
        Triple v;
        for (std::size_t i = 0; i < 3; ++i) {
          v[i] = (lower[column][mode][i] - upper[column][mode][i] - lower[column + 1][mode][i] +
                  upper[column + 1][mode][i]) *
                 (0.5 / M_PI);
        }
        u[mode] = {v[0], v[1] * cos + v[2] * sin, v[1] * sin - v[2] * cos};
      }
      sites.add(site, first_cell + (row - 1) * plane.columns + column, u);
    }
  }
}

}  // namespace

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
