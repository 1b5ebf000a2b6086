// The static kernels of a meshed fault.
#pragma once

#include "bindings/arrays.hpp"
#include "bindings/watch.hpp"
#include "okada/half_space.hpp"
#include "okada/layering.hpp"
#include "okada/stress.hpp"

namespace seiscore {

inline Sites make_sites(Array<double>& out, const Array<double>& position,
                        const Array<double>& direction, int threads) {
  require(out.ndim() == 4 && out.shape(2) == 3 && threads > 0,
          "out must be (sites, any, 3, cells)");
  const std::size_t count = out.shape(0), directions = out.shape(1), cells = out.shape(3);
  require(has_shape(position, {count, 2}) && has_shape(direction, {count, directions, 3}),
          "each site needs a position, and three numbers for each direction");
  return {count, directions, cells, position.data(), direction.data(), out.mutable_data(), threads};
}

// A row of `planes` is the fields of a MeshedPlane.
inline void half_space_kernels(Array<double> out, const Array<double>& position,
                               const Array<double>& direction, const Array<double>& planes,
                               double poisson, int threads) {
  const Sites sites = make_sites(out, position, direction, threads);
  require(planes.ndim() == 2 && planes.shape(1) == 9, "a plane needs nine numbers");
  std::vector<MeshedPlane> meshes;
  double cells = 0;
  for (pybind11::ssize_t index = 0; index < planes.shape(0); ++index) {
    const double* p = planes.data(index);
    require(p[7] >= 1 && p[8] >= 1 && (cells += p[7] * p[8]) <= sites.cells, "too many cells");
    meshes.push_back(
        {p[0], p[1], p[2], p[3], p[4], p[5], p[6], std::size_t(p[7]), std::size_t(p[8])});
  }
  watch([&](Progress& progress) { return add_half_space(meshes, poisson, sites, progress), 0; },
        pybind11::none());
}

// A row of `pieces` is the fields of a Piece.
inline void layering_kernels(Array<double> out, const Array<double>& position,
                             const Array<double>& direction, const Array<double>& pieces,
                             const Array<double>& values, double column_step, double scale,
                             double poisson, int threads) {
  const Sites sites = make_sites(out, position, direction, threads);
  require(pieces.ndim() == 2 && pieces.shape(1) == 21, "a piece needs 21 numbers");
  require(values.ndim() == 3 && values.shape(1) > 1 && values.shape(2) == kStaticTerms && scale > 0,
          "the table must be (rows, columns, terms of a tensor + 2)");
  std::vector<Piece> parts;
  for (pybind11::ssize_t index = 0; index < pieces.shape(0); ++index) {
    const double* p = pieces.data(index);
    require(p[0] >= 0 && p[0] < sites.cells && p[1] >= 0 && p[2] > 1 && p[20] >= 0 &&
                std::max(p[1], p[20]) + p[2] <= values.shape(0),
            "a piece lies outside the cells or the table");
    const auto triple = [p](int first) { return Triple{p[first], p[first + 1], p[first + 2]}; };
    parts.push_back({std::size_t(p[0]),
                     {std::size_t(p[1]), std::size_t(p[2]), p[3], p[4]},
                     triple(5),
                     triple(8),
                     triple(11),
                     triple(14),
                     p[17],
                     p[18],
                     p[19],
                     std::size_t(p[20])});
  }
  const DifferenceTable table{values.data(), std::size_t(values.shape(1)), column_step, scale,
                              poisson};
  watch([&](Progress& progress) { return add_layering(parts, table, sites, progress), 0; },
        pybind11::none());
}

// A row of `pieces` is the fields of a SlippingPiece.
inline Array<double> fault_strain(const Array<double>& position, const Array<double>& pieces,
                                  const Array<double>& values, double column_step, double scale,
                                  double receiver_depth, int threads) {
  require(position.ndim() == 2 && position.shape(1) == 2 && threads > 0,
          "a site needs two numbers");
  require(pieces.ndim() == 2 && pieces.shape(1) == 22, "a piece needs 22 numbers");
  require(values.ndim() == 3 && std::size_t(values.shape(1)) >= kStrainStencil &&
              values.shape(2) == kTensorGradientTerms && scale > 0 && column_step > 0,
          "the table must be (rows, columns, gradient terms of a tensor)");
  std::vector<SlippingPiece> parts;
  for (pybind11::ssize_t index = 0; index < pieces.shape(0); ++index) {
    const double* p = pieces.data(index);
    require(p[0] >= 0 && p[1] >= kStrainStencil && p[0] + p[1] <= values.shape(0) && p[3] > 0,
            "a piece lies outside the table");
    const auto triple = [p](int first) { return Triple{p[first], p[first + 1], p[first + 2]}; };
    parts.push_back({{std::size_t(p[0]), std::size_t(p[1]), p[2], p[3]},
                     triple(4),
                     triple(7),
                     triple(10),
                     p[13],
                     p[14],
                     p[15],
                     {p[16], p[17], p[18], p[19], p[20], p[21]}});
  }
  const GradientTable table{values.data(), std::size_t(values.shape(1)), column_step, scale,
                            receiver_depth};
  const std::size_t count = position.shape(0);
  Array<double> out({count, std::size_t{6}});
  double* strain = out.mutable_data();
  watch(
      [&](Progress& progress) {
        return static_strain(parts, table, position.data(), count, threads, strain, progress), 0;
      },
      pybind11::none());
  return out;
}

}  // namespace seiscore
