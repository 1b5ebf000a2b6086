// J₀ to J₄, and the table of them that the sums multiply by.
#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include "numerics/elementary.hpp"
#include "wavenumber/sampling.hpp"

namespace seiscore::SEISCORE_ISA {

constexpr std::size_t kOrders = 5;  // the last serves only gradients

// The phase kr reaches 10⁵, so these are always evaluated in double precision.
using Doubles = Vector<double>;
using Orders = std::array<Doubles, kOrders>;

template <class Real>
SEISCORE_INLINE void store_narrowed(Real* to, Doubles values) {
  using Narrowed = typename VectorOf<Real, kLanes<Doubles> * sizeof(Real)>::type;
  store(to, __builtin_convertvector(values, Narrowed));
}

constexpr double kLargeArgument = 25;

// Miller's downward recurrence for fₙ = Jₙ n!/(x/2)ⁿ, which neither overflows nor divides by x,
// normalised by J₀ + 2J₂ + 2J₄ + … = 1.
inline Orders bessel_of_small(Doubles x) {
  const Doubles half = 0.5 * x, square = half * half;
  Doubles above{}, f = broadcast<Doubles>(1), even_sum{};
  Orders j;
#pragma GCC unroll 60
  for (int n = 60; n > 0; --n) {
    if (n % 2 == 0) even_sum = (even_sum + f) * (square * (1.0 / (n * (n - 1))));
    if (n < static_cast<int>(kOrders)) j[n] = f;
    above = std::exchange(f, f - square * (1.0 / (n * (n + 1))) * above);
  }
  const Doubles scale = 1 / (f + 2 * even_sum);
  return {scale * f, scale * half * j[1], scale * square * j[2] * 0.5,
          scale * square * half * j[3] * (1.0 / 6), scale * square * square * j[4] * (1.0 / 24)};
}

// Hankel's expansion: Jₙ = Re[√(2/πx) exp(i(x − nπ/2 − π/4)) Σ cₘ (i/x)ᵐ].
template <int Order>
SEISCORE_INLINE Complex<Doubles> hankel_series(Doubles inverse_x) {
  constexpr int kTerms = 16;
  constexpr auto c = [] {
    std::array<double, kTerms> values{1};
    for (int m = 1; m < kTerms; ++m) {
      values[m] = values[m - 1] * (4 * Order * Order - (2 * m - 1) * (2 * m - 1)) / (8 * m);
    }
    return values;
  }();
  const Doubles square = -inverse_x * inverse_x;
  auto sum = Complex<Doubles>::from(0);
#pragma GCC unroll 8
  for (int m = kTerms - 2; m >= 0; m -= 2)
    sum = {sum.re * square + c[m], sum.im * square + c[m + 1]};
  return {sum.re, sum.im * inverse_x};
}

SEISCORE_INLINE Orders bessel_of_large(Doubles x) {
  const Doubles inverse_x = 1 / x;
  const Complex<Doubles> wave = polar(square_root(2 / kPi * inverse_x), x - kPi / 4);
  const Doubles j0 = (wave * hankel_series<0>(inverse_x)).re;
  const Doubles j1 = (wave * hankel_series<1>(inverse_x)).im;
  const Doubles j2 = 2 * inverse_x * j1 - j0;
  const Doubles j3 = 4 * inverse_x * j2 - j1;
  return {j0, j1, j2, j3, 6 * inverse_x * j3 - j2};
}

// The lanes of x ascend, from 0 or more.
SEISCORE_INLINE Orders bessel(Doubles x) {
  if (x[0] >= kLargeArgument) return bessel_of_large(x);
  Orders j = bessel_of_small(x);
  if (x[kLanes<Doubles> - 1] >= kLargeArgument) {
    const Orders large = bessel_of_large(x);
    for (std::size_t n = 0; n < kOrders; ++n) j[n] = x >= kLargeArgument ? large[n] : j[n];
  }
  return j;
}

// weight × taper × Jₙ(kr), for each order and distance a row of vectors along k.
template <class V>
class BesselTable {
 public:
  // With no distances it holds only the nodes.
  void reset(const Nodes& nodes, std::size_t distances, std::size_t orders) {
    orders_ = orders;
    k_.resize(nodes.k.size() / kLanes<V>);
    std::copy(nodes.k.begin(), nodes.k.end(), reinterpret_cast<Element<V>*>(k_.data()));
    stride_ = k_.size() + 64 / sizeof(V);  // an extra cache line keeps rows out of one cache set
    values_.resize(orders * distances * stride_);
    lengths_.resize(distances);
  }

  void fill(std::size_t index, double distance, const Nodes& nodes, const Sampling& sampling) {
    std::size_t node = 0;
    for (; node < nodes.k.size(); node += kLanes<Doubles>) {
      const Doubles k = load<Doubles>(&nodes.k[node]);
      Doubles weight = load<Doubles>(&nodes.weight[node]);
      if (k[0] >= nodes.taper_start) {
        const Doubles cycles = distance * (k - nodes.taper_start);
        if (cycles[0] > sampling.taper_end) break;
        weight *= taper(cycles * (1 / sampling.taper_width), sampling.taper_order);
      }
      const Orders j = bessel(k * distance);
      for (std::size_t n = 0; n < kOrders; ++n) {
        if (n < orders_) store_narrowed(elements(n, index) + node, weight * j[n]);
      }
    }
    for (std::size_t n = 0; n < orders_; ++n) {
      std::fill(elements(n, index) + node, elements(n, index) + nodes.k.size(), 0);
    }
    lengths_[index] = (node + kLanes<V> - 1) / kLanes<V>;
  }

  const std::vector<V>& k() const { return k_; }
  std::size_t stride() const { return stride_; }
  const V* row(std::size_t order, std::size_t distance) const {
    return &values_[(order * lengths_.size() + distance) * stride_];
  }
  // A distance's rows are zero beyond this many vectors. It does not grow with the distance.
  std::size_t length(std::size_t distance) const { return lengths_[distance]; }

 private:
  static Doubles taper(Doubles x, int order) {
    const Doubles v = x * x;
    Doubles sum = broadcast<Doubles>(1);
    for (int n = order - 1; n > 0; --n) sum = 1 + sum * (v * (1.0 / n));
    return sum * exponential(-v);
  }

  Element<V>* elements(std::size_t order, std::size_t distance) {
    return reinterpret_cast<Element<V>*>(const_cast<V*>(row(order, distance)));
  }

  std::vector<V> k_, values_;
  std::vector<std::size_t> lengths_;
  std::size_t stride_ = 0, orders_ = 0;
};

}  // namespace seiscore::SEISCORE_ISA
