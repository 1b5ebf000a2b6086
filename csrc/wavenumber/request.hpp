// One job for the wavenumber summation. Lengths in km, speeds in km/s, density in g/cm³.
#pragma once

#include <complex>
#include <cstdint>
#include <vector>

#include "layered/medium.hpp"
#include "wavenumber/terms.hpp"

namespace seiscore {

struct Request {
  Medium medium;
  double receiver_depth;
  std::vector<double> depths, distances;  // ascending
  std::vector<std::complex<double>> omega;
  bool forces;
  double step;    // Δk
  double cutoff;  // every truncation leaves an error of about exp(−cutoff)
  int threads;

  std::size_t terms() const { return forces ? kAllTerms : kTensorTerms; }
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
