// The static strain of slip on a fault in layers, at any depth: a sum of point sources, which
// crowd toward each receiver.
#pragma once

#include <cstddef>
#include <vector>

#include "numerics/progress.hpp"
#include "okada/layering.hpp"

namespace seiscore {

// The gradient terms of a tensor, times the cube of the distance in km. Rows run away from the
// receivers' depth, in asinh(|difference in depth|/scale).
struct GradientTable {
  const double* values;  // [row][column][term]
  std::size_t columns;
  double column_step;  // in asinh(distance/scale), from half a step
  double scale;
  double receiver_depth;
};

// A rectangle in one layer, and on one side of the receivers' depth. Vectors are north, east, down.
struct SlippingPiece {
  TableRows rows;
  Triple centre, along, down;
  double length, width;
  double near_field;             // the wavenumber of its motion, times the distance
  std::array<double, 6> moment;  // in N·m for each km², as nn, ee, dd, ne, nd, ed
};

// The least number of rows and of columns.
constexpr std::size_t kStrainStencil = 6;

// Fills strain[receiver][nn, ee, dd, ne, nd, ed] in m/km, from position[receiver][north, east].
// No receiver may be within a few times the table's scale of a piece.
void static_strain(const std::vector<SlippingPiece>& pieces, const GradientTable& table,
                   const double* position, std::size_t receivers, int threads, double* strain,
                   Progress& progress);

}  // namespace seiscore
