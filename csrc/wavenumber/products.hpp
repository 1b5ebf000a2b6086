// The inner products of one complex integrand with the Bessel rows of a few distances.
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

}  // namespace seiscore::SEISCORE_ISA
