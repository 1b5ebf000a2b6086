// One job for the wavenumber summation. Lengths in km, speeds in km/s, density in g/cm³.
#pragma once

#include <complex>
#include <cstdint>
#include <vector>

#include "layered/medium.hpp"

namespace seiscore {

// The spectra of a node: the displacement Z (up), R or T for an impulse, in m per N·m or per N,
// of each azimuthal part of a source. `DD` multiplies Mdd, `HH` (Mnn + Mee)/2, `Down` the vertical
// force, and a digit the part that varies with that multiple of the azimuth.
enum Term {
  kZDD,
  kZHH,
  kZ1,
  kZ2,
  kRDD,
  kRHH,
  kR1,
  kR2,
  kT1,
  kT2,  // moment tensors
  kZDown,
  kZForce,
  kRDown,
  kRForce,
  kTForce
};

constexpr std::size_t kTensorTerms = 10, kAllTerms = 15;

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
