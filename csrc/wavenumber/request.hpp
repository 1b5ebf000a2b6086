// One job for the wavenumber summation. Lengths in km, speeds in km/s, density in g/cm³.
#pragma once

#include <complex>
#include <cstdint>
#include <cstdlib>
#include <vector>

#include "layered/medium.hpp"
#include "wavenumber/terms.hpp"

namespace seiscore {

// One earth, with the sources and the receiver in it.
struct Column {
  Medium medium;
  double receiver_depth;
  std::vector<double> depths;  // ascending
};

struct Request {
  std::vector<Column> columns;    // which all have as many depths
  std::vector<double> distances;  // ascending
  std::vector<std::complex<double>> omega;
  bool forces, gradients;
  double step;    // Δk
  double cutoff;  // every truncation leaves an error of about exp(−cutoff)
  // From this k on the step widens, by up to 1/least_density. A density of 1 keeps it even.
  double widening_from, least_density;
  bool rounded;  // whether the nodes are rounded to single precision, in the tables too
  bool coarse;   // whether the integrands go onto coarse grids before they meet the distances
  int threads;

  bool is_static() const { return omega.front() == 0.0; }
  std::size_t depths() const { return columns.front().depths.size(); }
  std::size_t motion_terms() const { return forces ? kAllTerms : kTensorTerms; }
  std::size_t terms() const {
    return motion_terms() + (gradients ? first_gradient_term(part_count(forces)) : 0);
  }
  std::size_t orders() const { return gradients ? 5 : 4; }  // of Bessel functions

  // That of each sum, of which there are as many as terms.
  std::vector<std::size_t> bessel_orders() const {
    std::vector<std::size_t> found;
    for (std::size_t n = 0; n < motion_terms(); ++n)
      found.push_back(kIntegralTable[n].bessel_order);
    for (std::size_t part = 0; gradients && part < part_count(forces); ++part) {
      for (std::size_t n = 0; n < first_gradient_term(part + 1) - first_gradient_term(part); ++n) {
        found.push_back(std::abs(kPartTable[part].azimuthal_order + kGradientOrders[n]));
      }
    }
    return found;
  }
};

// For benchmarks: the slabs of each sweep, the source depths and the complex products that a
// summation took, added over its frequencies and wavenumbers.
struct Work {
  std::uint64_t inward = 0, outward = 0, sources = 0, products = 0;

  void operator+=(const Work& other) {
    inward += other.inward;
    outward += other.outward;
    sources += other.sources;
    products += other.products;
  }
};

}  // namespace seiscore
