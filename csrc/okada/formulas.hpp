// The formulas of Okada (1985), as up, along strike and to the left, without his factor of 1/2π.
#pragma once

#include <algorithm>
#include <cmath>

#include "okada/sites.hpp"

namespace seiscore {

constexpr double kCoincident = 1e-9;  // km

// The usual forms of I₁ and I₃ lose ε/cos² δ. Below this cosine, that factor is divided out.
constexpr double kSteep = 0.05;

struct Dip {
  double sin, cos;
  double modulus_ratio;  // μ/(λ + μ)
};

// A point of the plane as a site sees it: ξ along strike, η up dip, q normal to the plane, y to the
// left of the strike, and d deep.
struct Place {
  double xi, eta, q, y, d;
};

// R + a, without cancellation where a is negative. `rest` is R² − a².
inline double plus(double r, double a, double rest) { return a >= 0 ? r + a : rest / (r - a); }

// Σ xⁿ/(first + step n), for |x| < 0.1.
inline double harmonic_series(double x, int first, int step) {
  double sum = 0;
  for (int n = 14; n >= 0; --n) sum = sum * x + 1.0 / (first + step * n);
  return sum;
}

// His equation 28, over μ/(λ + μ). I₁ and I₅ lack terms that do not depend on η, and so cancel
// between the corners of a cell.
struct SurfaceTerms {
  double i1, i2, i3, i4, i5;
};

inline SurfaceTerms surface_terms(const Place& corner, const Dip& dip, double x, double r,
                                  double r_eta) {
  const auto [xi, eta, q, y, d] = corner;
  const double sin = dip.sin, cos = dip.cos, over_r_d = 1 / (r + d), log_r_eta = std::log(r_eta);
  // With 1 − sin δ = half cos δ, R + d is (R + η)(1 − t cos δ).
  const double half = cos / (1 + sin), t = (q + eta * half) / r_eta;
  const double rise = xi * (r + x), run = eta * (x + q * cos) + x * (r + x) * sin;
  double i1 = 0, i3, i4, i5 = 0;
  if (cos > kSteep) {
    i5 = -2 / cos * std::atan2(rise * cos, run);
    i4 = std::log1p(-cos * t) / cos + half * log_r_eta;
    i3 = (y * over_r_d + sin * i4) / cos - log_r_eta;
    i1 = -(xi * over_r_d + sin * i5) / cos;
  } else {
    const double of_log = t * t * harmonic_series(cos * t, 2, 1);
    i4 = half * log_r_eta - t - cos * of_log;
    i3 = (eta / (1 + sin) + sin * t * t * r_eta) * over_r_d - sin * of_log - log_r_eta / (1 + sin);
    if (xi != 0) {
      const double slope = rise / run, w = slope * cos;
      const double of_arctangent = slope * slope * w * harmonic_series(-w * w, 3, 2);
      const double rest = q * r * (eta + sin * (r + x)) + eta * cos * (x * (r + x) - q * q);
      i5 = -2 * (slope - cos * of_arctangent);
      i1 = -(xi * rest * over_r_d / (x * run) + 2 * sin * of_arctangent);
    }
  }
  const double m = dip.modulus_ratio;
  return {m * i1, -m * (log_r_eta + i3), m * i3, m * i4, m * i5};
}

// The primitives of his equations 25 to 27.
inline Displacements corner_primitives(const Place& corner, const Dip& dip) {
  const auto [xi, eta, q, y, d] = corner;
  const double sin = dip.sin, cos = dip.cos;
  const double x2 = xi * xi + q * q, x = std::sqrt(x2);
  const double r = std::max(std::sqrt(x2 + eta * eta), kCoincident);
  const double r_eta = plus(r, eta, x2), q_eta = q / (r * r_eta);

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

  const auto [i1, i2, i3, i4, i5] = surface_terms(corner, dip, x, r, r_eta);
  const double xi_q_minus_theta = xi * q_eta - theta;
  return {{{-(d * q_eta + sin * r * q_eta + i4 * sin), -(xi * q_eta + theta + i1 * sin),
            -(y * q_eta + cos * r * q_eta + i2 * sin)},
           {-(dq_xi + sin * theta - i5 * sin * cos), -(q / r - i3 * sin * cos),
            -(yq_xi + cos * theta - i1 * sin * cos)},
           {yq_xi + cos * xi_q_minus_theta - i5 * sin * sin, q * q_eta - i3 * sin * sin,
            -dq_xi - sin * xi_q_minus_theta - i1 * sin * sin}}};
}

// His equations 8 to 12, for a unit of area.
inline Displacements point_source(const Place& point, const Dip& dip) {
  const auto [x, p, q, y, d] = point;
  const auto [sin, cos, m] = dip;
  const double r2 = x * x + y * y + d * d, r = std::sqrt(r2), r3 = r * r2, r_d = r + d;
  const double first = m / (r * r_d * r_d), second = first * (2 * r + d) / r2;
  const double third = first * (3 * r + d) / (r2 * r_d);
  const double i1 = y * (first - x * x * third), i2 = x * (first - y * y * third);
  const double i3 = m * x / r3 - i2, i4 = -x * y * second, i5 = first * r_d - x * x * second;
  const double direct = 3 * q / (r2 * r3), sin_cos = sin * cos, sin2 = sin * sin;
  return {{{-direct * x * d - i4 * sin, -direct * x * x - i1 * sin, -direct * x * y - i2 * sin},
           {i5 * sin_cos - direct * p * d, i3 * sin_cos - direct * p * x,
            i1 * sin_cos - direct * p * y},
           {direct * q * d - i5 * sin2, direct * q * x - i3 * sin2, direct * q * y - i1 * sin2}}};
}

}  // namespace seiscore
