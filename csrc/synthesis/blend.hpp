// How the spectra of a bank's nodes combine into motion at points between them.
#pragma once

#include <complex>
#include <cstddef>
#include <cstdint>

namespace seiscore {

// Part of a bank: spectra[depth][distance][term][frequency] for a range of depths and frequencies.
template <class Real>
struct Block {
  const std::complex<Real>* spectra;
  std::size_t first_depth, depths, distances, terms, first_frequency, frequencies;
};

// Point p draws on nodes first[p] + n with weights[p][n], for n < width. Zero weights are skipped.
struct Stencils {
  const std::int64_t* first;
  const double* weights;
  std::size_t width;
};

struct Blend {
  std::size_t points, sources, frequencies;
  Stencils depth, distance;
  // The share of each term in each source: pattern[point][source][term − first_term].
  const double* pattern;
  std::size_t first_term, terms;
  // With 3, each term of the displacement goes to its own of Z, R and T. With 1 all add up.
  std::size_t components;
  const std::complex<double>* filter;  // one factor for each frequency
};

}  // namespace seiscore
