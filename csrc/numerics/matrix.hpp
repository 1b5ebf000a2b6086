// Matrices on motion that is vertical (z), radial (r) and transverse (t). P-SV waves couple z and
// r in a 2×2 block, and SH waves stand alone in tt, so one formula serves both.
#pragma once

#include "numerics/complex.hpp"

namespace seiscore::SEISCORE_ISA {

template <class V>
struct Matrix {
  Complex<V> zz, zr, rz, rr, tt;
};

template <class V>
struct Symmetric {
  Complex<V> zz, zr, rr, tt;

  SEISCORE_INLINE Matrix<V> full() const { return {zz, zr, zr, rr, tt}; }
};

template <class V>
struct Diagonal {
  Complex<V> zz, rr, tt;
};

template <class V>
SEISCORE_INLINE Matrix<V> operator-(const Matrix<V>& x) {
  return {-x.zz, -x.zr, -x.rz, -x.rr, -x.tt};
}

template <class V>
SEISCORE_INLINE Matrix<V> operator+(const Matrix<V>& x, const Matrix<V>& y) {
  return {x.zz + y.zz, x.zr + y.zr, x.rz + y.rz, x.rr + y.rr, x.tt + y.tt};
}

template <class V>
SEISCORE_INLINE Matrix<V> operator-(const Matrix<V>& x, const Matrix<V>& y) {
  return {x.zz - y.zz, x.zr - y.zr, x.rz - y.rz, x.rr - y.rr, x.tt - y.tt};
}

template <class V>
SEISCORE_INLINE Symmetric<V> operator+(const Symmetric<V>& x, const Symmetric<V>& y) {
  return {x.zz + y.zz, x.zr + y.zr, x.rr + y.rr, x.tt + y.tt};
}

template <class V>
SEISCORE_INLINE Symmetric<V> operator-(const Symmetric<V>& x, const Symmetric<V>& y) {
  return {x.zz - y.zz, x.zr - y.zr, x.rr - y.rr, x.tt - y.tt};
}

template <class V>
SEISCORE_INLINE Symmetric<V> operator+(const Symmetric<V>& x, const Diagonal<V>& y) {
  return {x.zz + y.zz, x.zr, x.rr + y.rr, x.tt + y.tt};
}

template <class V>
SEISCORE_INLINE Symmetric<V> operator-(const Symmetric<V>& x, const Diagonal<V>& y) {
  return {x.zz - y.zz, x.zr, x.rr - y.rr, x.tt - y.tt};
}

template <class V>
SEISCORE_INLINE Matrix<V> operator*(const Matrix<V>& x, const Matrix<V>& y) {
  return {plus_product(x.zz * y.zz, x.zr, y.rz), plus_product(x.zz * y.zr, x.zr, y.rr),
          plus_product(x.rz * y.zz, x.rr, y.rz), plus_product(x.rz * y.zr, x.rr, y.rr),
          x.tt * y.tt};
}

template <class V>
SEISCORE_INLINE Matrix<V> operator*(const Diagonal<V>& x, const Matrix<V>& y) {
  return {x.zz * y.zz, x.zz * y.zr, x.rr * y.rz, x.rr * y.rr, x.tt * y.tt};
}

template <class V>
SEISCORE_INLINE Matrix<V> transposed(const Matrix<V>& x) {
  return {x.zz, x.rz, x.zr, x.rr, x.tt};
}

// The same operator seen with z reversed: P x P, where P = diag(−1, 1, 1).
template <class V>
SEISCORE_INLINE Matrix<V> mirrored(const Matrix<V>& x) {
  return {x.zz, -x.zr, -x.rz, x.rr, x.tt};
}

template <class V>
SEISCORE_INLINE Symmetric<V> mirrored(const Symmetric<V>& x) {
  return {x.zz, -x.zr, x.rr, x.tt};
}

// x s xᵀ
template <class V>
SEISCORE_INLINE Symmetric<V> congruent(const Matrix<V>& x, const Symmetric<V>& s) {
  const Matrix<V> left = x * s.full();
  return {plus_product(left.zz * x.zz, left.zr, x.zr), plus_product(left.zz * x.rz, left.zr, x.rr),
          plus_product(left.rz * x.rz, left.rr, x.rr), left.tt * x.tt};
}

// factor × s⁻¹
template <class V>
SEISCORE_INLINE Symmetric<V> inverse(const Symmetric<V>& s, double factor = 1) {
  const Complex<V> scale = reciprocal(minus_product(s.zz * s.rr, s.zr, s.zr), factor);
  return {scale * s.rr, -(scale * s.zr), scale * s.zz, reciprocal(s.tt, factor)};
}

}  // namespace seiscore::SEISCORE_ISA
