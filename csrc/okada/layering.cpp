#include "okada/layering.hpp"

#include <algorithm>
#include <cmath>

#include "okada/half_space.hpp"

namespace seiscore {
namespace {

using Terms = std::array<double, kStaticTerms>;

struct Rule {
  double longest;  // side that it serves, in radians of the near field
  int count;
  Triple nodes, weights;
};

constexpr Rule kRules[] = {
    {0.33, 1, {0}, {1}},
    {1.65, 2, {-0.288675134594813, 0.288675134594813}, {0.5, 0.5}},
    {3.85, 3, {-0.387298334620742, 0, 0.387298334620742}, {5 / 18., 8 / 18., 5 / 18.}}};

// The motion from a soft layer has nodes at which the error of a single point would stand out.
const Rule* rule_for(double radians, bool is_soft) {
  for (const Rule& rule : kRules) {
    if (is_soft && rule.count == 1) continue;
    if (radians <= rule.longest) return &rule;
  }
  return nullptr;
}

Terms look_up(const DifferenceTable& table, const TableRows& rows, double depth, double distance) {
  const double u = (arcsinh(depth / table.scale) - rows.start) / rows.step;
  const double v = arcsinh(distance / table.scale) / table.column_step;
  const auto row = std::size_t(std::clamp(u, 0.0, rows.count - 2.0));
  const auto column = std::size_t(std::clamp(v, 0.0, table.columns - 2.0));
  const double* upper = table.values + ((rows.first + row) * table.columns + column) * kStaticTerms;
  const double* lower = upper + table.columns * kStaticTerms;
  Terms terms;
  for (std::size_t t = 0; t < kStaticTerms; ++t) {
    const double above = upper[t] + (v - column) * (upper[t + kStaticTerms] - upper[t]);
    const double below = lower[t] + (v - column) * (lower[t + kStaticTerms] - lower[t]);
    terms[t] = above + (u - row) * (below - above);
  }
  return terms;
}

// `point` is relative to the site.
void add_point(const Piece& piece, const DifferenceTable& table, const Triple& point, double area,
               Displacements& u) {
  constexpr std::size_t kVertical[] = {kZDD, kZHH, kZ1, kZ2}, kRadial[] = {kRDD, kRHH, kR1, kR2};
  const double distance = std::sqrt(point[0] * point[0] + point[1] * point[1]);
  const double cos = distance > 0 ? -point[0] / distance : 1;
  const double sin = distance > 0 ? -point[1] / distance : 0;
  const Terms g = look_up(table, piece.rows, point[2], distance);
  const double weight =
      area / (distance * distance + point[2] * point[2] + table.scale * table.scale);
  const auto radial = [&](const Triple& a) {
    return Triple{a[0] * cos + a[1] * sin, a[1] * cos - a[0] * sin, a[2]};
  };
  const Triple n = radial(piece.normal);
  const Triple slips[] = {radial(piece.along), moved({}, radial(piece.down), -1), n};
  for (std::size_t mode = 0; mode < 3; ++mode) {
    // The tensor n s + s n, with axes radial, transverse and down.
    const auto m = [&, &s = slips[mode]](int i, int j) { return n[i] * s[j] + n[j] * s[i]; };
    const double factors[] = {m(2, 2), (m(0, 0) + m(1, 1)) / 2, m(0, 2), (m(0, 0) - m(1, 1)) / 2};
    const bool is_opening = mode == 2;
    double z = is_opening ? g[kZExplosion] : 0, r = is_opening ? g[kRExplosion] : 0;
    for (std::size_t k = 0; k < 4; ++k) {
      z += factors[k] * g[kVertical[k]];
      r += factors[k] * g[kRadial[k]];
    }
    const double t = -m(1, 2) * g[kT1] - m(0, 1) * g[kT2];
    u[mode] = moved(u[mode], {z, r * cos - t * sin, r * sin + t * cos}, weight);
  }
}

// Halves a rectangle until it is small beside its distance.
void integrate(const Piece& piece, const DifferenceTable& table, const Triple& centre,
               double length, double width, Displacements& u) {
  const double distance =
      std::max(std::sqrt(centre[0] * centre[0] + centre[1] * centre[1] + centre[2] * centre[2]),
               table.scale);
  const double wavenumber = piece.near_field / distance;
  const Rule *along = rule_for(length * wavenumber, piece.first_whole > 0),
             *down = rule_for(width * wavenumber, piece.first_whole > 0);
  if (!along || !down) {
    for (const double side : {-0.25, 0.25}) {
      if (length > width) {
        integrate(piece, table, moved(centre, piece.along, side * length), length / 2, width, u);
      } else {
        integrate(piece, table, moved(centre, piece.down, side * width), length, width / 2, u);
      }
    }
    return;
  }
  for (int i = 0; i < along->count; ++i) {
    const Triple above = moved(centre, piece.along, along->nodes[i] * length);
    for (int j = 0; j < down->count; ++j) {
      add_point(piece, table, moved(above, piece.down, down->nodes[j] * width),
                along->weights[i] * down->weights[j] * length * width, u);
    }
  }
}

// From the site to the nearest point of a piece.
double gap(const Piece& piece, const Triple& centre) {
  const double along = std::max(std::abs(dot(centre, piece.along)) - piece.length / 2, 0.0);
  const double down = std::max(std::abs(dot(centre, piece.down)) - piece.width / 2, 0.0);
  const Triple apart{along, down, dot(centre, piece.normal)};
  return std::sqrt(dot(apart, apart));
}

Displacements in_half_space(const Piece& piece, const Triple& centre, double poisson) {
  constexpr double kDegree = 180 / M_PI;
  const auto [north, east, depth] =
      moved(moved(centre, piece.along, -piece.length / 2), piece.down, -piece.width / 2);
  const double strike = kDegree * std::atan2(piece.along[1], piece.along[0]);
  const double dip = kDegree * std::atan2(piece.down[2], std::abs(piece.normal[2]));
  return whole_plane({north, east, depth, strike, dip, piece.length, piece.width, 1, 1}, poisson, 0,
                     0);
}

Displacements added_by_layers(Piece piece, const DifferenceTable& table, const Triple& site) {
  const Triple centre = moved(piece.centre, site, -1);
  Displacements u{};
  if (piece.first_whole && gap(piece, centre) > 0.9 * table.scale) {
    piece.rows.first = piece.first_whole;
    add_to(u, -1, in_half_space(piece, centre, table.poisson));
  }
  integrate(piece, table, centre, piece.length, piece.width, u);
  return u;
}

}  // namespace

void add_layering(const std::vector<Piece>& pieces, const DifferenceTable& table,
                  const Sites& sites, Progress& progress) {
#pragma omp parallel for schedule(dynamic) num_threads(sites.threads)
  for (std::size_t site = 0; site < sites.count; ++site) {
    const Triple position{sites.position[2 * site], sites.position[2 * site + 1], 0};
    for (const Piece& piece : pieces) {
      if (progress.stop) break;
      sites.add(site, piece.cell, added_by_layers(piece, table, position));
    }
  }
}

}  // namespace seiscore
