// Complex numbers whose real and imaginary parts are separate vectors.
#pragma once

#include <complex>

#include "numerics/vector.hpp"

namespace seiscore::SEISCORE_ISA {

template <class V>
struct Complex {
  V re, im;

  // Copies are spelt out, or GCC copies matrices with string instructions that stall the kernel.
  Complex() = default;
  SEISCORE_INLINE Complex(V real, V imaginary) : re(real), im(imaginary) {}
  SEISCORE_INLINE Complex(const Complex& z) : re(z.re), im(z.im) {}
  SEISCORE_INLINE Complex& operator=(const Complex& z) {
    re = z.re;
    im = z.im;
    return *this;
  }

  static SEISCORE_INLINE Complex from(std::complex<double> z) {
    return {broadcast<V>(z.real()), broadcast<V>(z.imag())};
  }

  friend SEISCORE_INLINE Complex operator-(Complex x) { return {-x.re, -x.im}; }
  friend SEISCORE_INLINE Complex operator+(Complex x, Complex y) {
    return {x.re + y.re, x.im + y.im};
  }
  friend SEISCORE_INLINE Complex operator-(Complex x, Complex y) {
    return {x.re - y.re, x.im - y.im};
  }
  friend SEISCORE_INLINE Complex operator+(V x, Complex y) { return {x + y.re, y.im}; }
  friend SEISCORE_INLINE Complex operator-(V x, Complex y) { return {x - y.re, -y.im}; }
  friend SEISCORE_INLINE Complex operator*(V x, Complex y) { return {x * y.re, x * y.im}; }
  friend SEISCORE_INLINE Complex operator*(Complex x, Complex y) {
    return {x.re * y.re - x.im * y.im, x.re * y.im + x.im * y.re};
  }
};

// sum + x y and sum − x y, ordered so that each is four fused multiply-adds.
template <class V>
SEISCORE_INLINE Complex<V> plus_product(Complex<V> sum, Complex<V> x, Complex<V> y) {
  return {sum.re + x.re * y.re - x.im * y.im, sum.im + x.re * y.im + x.im * y.re};
}

template <class V>
SEISCORE_INLINE Complex<V> minus_product(Complex<V> sum, Complex<V> x, Complex<V> y) {
  return {sum.re - x.re * y.re + x.im * y.im, sum.im - x.re * y.im - x.im * y.re};
}

template <class V>
SEISCORE_INLINE V norm(Complex<V> z) {
  return z.re * z.re + z.im * z.im;
}

// numerator / z
template <class V>
SEISCORE_INLINE Complex<V> reciprocal(Complex<V> z, double numerator = 1) {
  const V scale = broadcast<V>(numerator) / norm(z);
  return {scale * z.re, -scale * z.im};
}

template <class Mask, class V>
SEISCORE_INLINE Complex<V> select(Mask mask, Complex<V> yes, Complex<V> no) {
  return {mask ? yes.re : no.re, mask ? yes.im : no.im};
}

}  // namespace seiscore::SEISCORE_ISA
