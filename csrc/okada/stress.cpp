#include "okada/stress.hpp"

#include <algorithm>
#include <cmath>

namespace seiscore {
namespace {

using Terms = std::array<double, kTensorGradientTerms>;
using Strain = std::array<double, 6>;

// Near a fault the strains of its parts nearly cancel, so these err by under 1e-4.
struct Rule {
  double longest;  // side that it serves, in radians of the near field
  int count;
  double nodes[4], weights[4];
};

constexpr Rule kRules[] = {
    {0.1, 1, {0}, {1}},
    {0.9, 2, {-0.288675134594813, 0.288675134594813}, {0.5, 0.5}},
    {2.1, 3, {-0.387298334620742, 0, 0.387298334620742}, {5 / 18., 8 / 18., 5 / 18.}},
    {3.6,
     4,
     {-0.430568155797026, -0.169990521792428, 0.169990521792428, 0.430568155797026},
     {0.173927422568727, 0.326072577431273, 0.326072577431273, 0.173927422568727}}};

const Rule* rule_for(double radians) {
  for (const Rule& rule : kRules) {
    if (radians <= rule.longest) return &rule;
  }
  return nullptr;
}

// Lagrange's weights, for a place x among nodes that are numbered from 0.
struct Stencil {
  std::size_t first;
  std::array<double, kStrainStencil> weights{-1 / 120., 1 / 24.,  -1 / 12.,
                                             1 / 12.,   -1 / 24., 1 / 120.};

  Stencil(double x, std::size_t nodes)
      : first(std::clamp(x - 2, 0.0, static_cast<double>(nodes - kStrainStencil))) {
    for (std::size_t i = 0; i < kStrainStencil; ++i) {
      for (std::size_t j = 0; j < kStrainStencil; ++j) {
        if (j != i) weights[i] *= x - (first + j);
      }
    }
  }
};

Terms look_up(const GradientTable& table, const TableRows& rows, double height, double distance) {
  const Stencil down((arcsinh(height / table.scale) - rows.start) / rows.step, rows.count);
  const Stencil across(arcsinh(distance / table.scale) / table.column_step - 0.5, table.columns);
  Terms terms{};
  for (std::size_t i = 0; i < kStrainStencil; ++i) {
    const std::size_t row = rows.first + down.first + i;
    const double* node = table.values + (row * table.columns + across.first) * terms.size();
    for (std::size_t j = 0; j < kStrainStencil; ++j, node += terms.size()) {
      const double weight = down.weights[i] * across.weights[j];
      for (std::size_t t = 0; t < terms.size(); ++t) terms[t] += weight * node[t];
    }
  }
  return terms;
}

// `point` is relative to the receiver.
void add_point(const SlippingPiece& piece, const GradientTable& table, const Triple& point,
               double area, Strain& strain) {
  const double distance = std::sqrt(point[0] * point[0] + point[1] * point[1]);
  const double cos = distance > 0 ? -point[0] / distance : 1;
  const double sin = distance > 0 ? -point[1] / distance : 0;
  const double cos2 = cos * cos - sin * sin, sin2 = 2 * sin * cos;
  const auto [nn, ee, dd, ne, nd, ed] = piece.moment;
  // The factors of the parts of a tensor, for the terms that go as Z and for those that go as T.
  const double even[] = {dd, (nn + ee) / 2, nd * cos + ed * sin, (nn - ee) / 2 * cos2 + ne * sin2};
  const double odd[] = {0, 0, nd * sin - ed * cos, (nn - ee) / 2 * sin2 - ne * cos2};

  const Terms terms = look_up(table, piece.rows, std::abs(point[2]), distance);
  const double squared = dot(point, point), weight = area / (squared * std::sqrt(squared));
  std::array<double, kGradients> g{};
  for (std::size_t part = 0; part < part_count(false); ++part) {
    const std::size_t first = first_gradient_term(part);
    for (std::size_t n = 0; first + n < first_gradient_term(part + 1); ++n) {
      g[n] += weight * (n < kSymmetricGradients ? even : odd)[part] * terms[first + n];
    }
  }
  const double stretch = g[kStretch] * cos2 - g[kShearRT] * sin2;
  strain[0] += (g[kArea] + stretch) / 2;
  strain[1] += (g[kArea] - stretch) / 2;
  strain[2] += g[kDilatation] - g[kArea];
  strain[3] += (g[kStretch] * sin2 + g[kShearRT] * cos2) / 2;
  strain[4] += (g[kShearRD] * cos - g[kShearTD] * sin) / 2;
  strain[5] += (g[kShearRD] * sin + g[kShearTD] * cos) / 2;
}

// Halves a rectangle until it is small beside its distance.
void integrate(const SlippingPiece& piece, const GradientTable& table, const Triple& centre,
               double length, double width, Strain& strain) {
  const double distance = std::max(std::sqrt(dot(centre, centre)), table.scale);
  const Rule* along = rule_for(length * piece.near_field / distance);
  const Rule* down = rule_for(width * piece.near_field / distance);
  if (!along || !down) {
    const bool is_long = length > width;
    for (const double side : {-0.25, 0.25}) {
      integrate(piece, table,
                moved(centre, is_long ? piece.along : piece.down, side * std::max(length, width)),
                is_long ? length / 2 : length, is_long ? width : width / 2, strain);
    }
    return;
  }
  for (int i = 0; i < along->count; ++i) {
    const Triple above = moved(centre, piece.along, along->nodes[i] * length);
    for (int j = 0; j < down->count; ++j) {
      add_point(piece, table, moved(above, piece.down, down->nodes[j] * width),
                along->weights[i] * down->weights[j] * length * width, strain);
    }
  }
}

}  // namespace

void static_strain(const std::vector<SlippingPiece>& pieces, const GradientTable& table,
                   const double* position, std::size_t receivers, int threads, double* strain,
                   Progress& progress) {
#pragma omp parallel for schedule(dynamic) num_threads(threads)
  for (std::size_t n = 0; n < receivers; ++n) {
    const Triple receiver{position[2 * n], position[2 * n + 1], table.receiver_depth};
    Strain sum{};
    for (const SlippingPiece& piece : pieces) {
      if (progress.stop) break;
      integrate(piece, table, moved(piece.centre, receiver, -1), piece.length, piece.width, sum);
    }
    std::copy(sum.begin(), sum.end(), strain + sum.size() * n);
  }
}

}  // namespace seiscore
