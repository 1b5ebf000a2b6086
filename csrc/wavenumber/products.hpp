// The innermost products of complex integrands with real tables.
#pragma once

#include <complex>

#include "numerics/complex.hpp"

namespace seiscore::SEISCORE_ISA {

// Twelve accumulators, the integrand and one Bessel vector fill sixteen registers.
constexpr std::size_t kMostDistances = 6;

// sums[d × sum_stride] += Σₙ q[n] · bessel[d × bessel_stride + n], for d < distances. The order of
// the additions does not depend on the number of distances.
template <class V, std::size_t Width = kMostDistances>
SEISCORE_INLINE void add_products(const Complex<V>* q, std::size_t length, const V* bessel,
                                  std::size_t bessel_stride, std::size_t distances,
                                  std::complex<Element<V>>* sums, std::size_t sum_stride) {
  if constexpr (Width > 1) {
    if (distances < Width) {
      return add_products<V, Width - 1>(q, length, bessel, bessel_stride, distances, sums,
                                        sum_stride);
    }
  }
  V re[Width] = {}, im[Width] = {};
  for (std::size_t n = 0; n < length; ++n) {
    const V q_re = q[n].re, q_im = q[n].im;
#pragma GCC unroll 8
    for (std::size_t d = 0; d < Width; ++d) {
      const V j = bessel[d * bessel_stride + n];
      re[d] += q_re * j;
      im[d] += q_im * j;
    }
  }
#pragma GCC unroll 8
  for (std::size_t d = 0; d < Width; ++d) {
    sums[d * sum_stride] += std::complex<Element<V>>(lane_sum(re[d]), lane_sum(im[d]));
  }
}

// sums[r][c] += Σₙ rows[r](n) × matrix[n × Columns + c], where n counts the lanes of the first
// `length` vectors of each row. Here the lanes of the result run along the matrix's columns.
template <class V, std::size_t Rows, std::size_t Columns>
SEISCORE_INLINE void add_matrix_product(const Complex<V>* const* rows, std::size_t length,
                                        const V* matrix, Complex<V>* const* sums) {
  V re[Rows][Columns] = {}, im[Rows][Columns] = {};
  for (std::size_t vector = 0; vector < length; ++vector) {
#pragma GCC unroll 1
    for (std::size_t lane = 0; lane < kLanes<V>; ++lane, matrix += Columns) {
#pragma GCC unroll 8
      for (std::size_t r = 0; r < Rows; ++r) {
        const auto* q = reinterpret_cast<const Element<V>*>(rows[r] + vector) + lane;
#pragma GCC unroll 8
        for (std::size_t c = 0; c < Columns; ++c) re[r][c] += q[0] * matrix[c];
#pragma GCC unroll 8
        for (std::size_t c = 0; c < Columns; ++c) im[r][c] += q[kLanes<V>] * matrix[c];
      }
    }
  }
#pragma GCC unroll 8
  for (std::size_t r = 0; r < Rows; ++r) {
#pragma GCC unroll 8
    for (std::size_t c = 0; c < Columns; ++c) {
      sums[r][c] = sums[r][c] + Complex<V>{re[r][c], im[r][c]};
    }
  }
}

// The same for any number of rows up to `Rows`.
template <class V, std::size_t Rows, std::size_t Columns>
SEISCORE_INLINE void add_matrix_product(const Complex<V>* const* rows, std::size_t count,
                                        std::size_t length, const V* matrix,
                                        Complex<V>* const* sums) {
  if constexpr (Rows > 1) {
    if (count < Rows)
      return add_matrix_product<V, Rows - 1, Columns>(rows, count, length, matrix, sums);
  }
  add_matrix_product<V, Rows, Columns>(rows, length, matrix, sums);
}

}  // namespace seiscore::SEISCORE_ISA
