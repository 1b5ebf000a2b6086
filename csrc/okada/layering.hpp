// What layers add to the displacement in a half-space like the top one. That difference is smooth
// on the scale of the top layer's thickness, even beside a trace, so a few of Gauss's points
// suffice.
//
// Far from slip in a soft layer the ground moves much less than that half-space would, and the
// difference would have to cancel it to many digits. There the whole motion is integrated instead.
#pragma once

#include <vector>

#include "okada/sites.hpp"
#include "wavenumber/terms.hpp"

namespace seiscore {

// The terms of a tensor times the rigidity, then Z and R of an explosion times λ.
constexpr std::size_t kZExplosion = kTensorTerms, kRExplosion = kTensorTerms + 1;
constexpr std::size_t kStaticTerms = kTensorTerms + 2;

// Rows of the table, which are evenly spaced in asinh(depth/scale) within a layer.
struct TableRows {
  std::size_t first, count;
  double start, step;
};

// The difference, or the whole, for a unit of potency, times distance² + depth² + scale².
struct DifferenceTable {
  const double* values;  // [row][column][term]
  std::size_t columns;
  double column_step;  // in asinh(distance/scale), from 0
  double scale;
  double poisson;  // of the half-space
};

// A part of a cell that lies in one layer. Vectors are north, east and down.
struct Piece {
  std::size_t cell;
  TableRows rows;
  Triple centre, along, down, normal;
  double length, width;
  double near_field;        // the wavenumber of its motion, times the distance
  std::size_t first_whole;  // the row at which the whole motion starts, or 0 if the layer is stiff
};

void add_layering(const std::vector<Piece>& pieces, const DifferenceTable& table,
                  const Sites& sites, Progress& progress);

}  // namespace seiscore
