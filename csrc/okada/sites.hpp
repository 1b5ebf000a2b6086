// Where static displacement is wanted, and how it is stored.
#pragma once

#include <array>
#include <cmath>
#include <cstddef>

#include "numerics/progress.hpp"

namespace seiscore {

using Triple = std::array<double, 3>;

inline double dot(const Triple& a, const Triple& b) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

inline Triple moved(const Triple& point, const Triple& direction, double length) {
  return {point[0] + length * direction[0], point[1] + length * direction[1],
          point[2] + length * direction[2]};
}

// For x ≥ 0. It has the absolute error of the library's, in half the time.
inline double arcsinh(double x) { return std::log(x + std::sqrt(1 + x * x)); }

// For 1 m of strike slip, dip slip and opening, each as up, north and east.
using Displacements = std::array<Triple, 3>;

inline void add_to(Displacements& sum, double factor, const Displacements& u) {
  for (std::size_t mode = 0; mode < 3; ++mode) {
    for (std::size_t i = 0; i < 3; ++i) sum[mode][i] += factor * u[mode][i];
  }
}

struct Sites {
  std::size_t count, directions, cells;
  const double* position;   // [site][north, east], in km
  const double* direction;  // [site][direction][up, north, east]
  double* kernels;          // [site][direction][strike slip, dip slip, opening][cell]
  int threads;

  void add(std::size_t site, std::size_t cell, const Displacements& u) const {
    for (std::size_t row = site * directions; row < (site + 1) * directions; ++row) {
      const double* along = direction + 3 * row;
      for (std::size_t mode = 0; mode < 3; ++mode) {
        kernels[(3 * row + mode) * cells + cell] +=
            along[0] * u[mode][0] + along[1] * u[mode][1] + along[2] * u[mode][2];
      }
    }
  }
};

}  // namespace seiscore
