// NumPy arrays, and the checks of their shapes.
#pragma once

#include <pybind11/numpy.h>

#include <algorithm>
#include <stdexcept>

namespace seiscore {

template <class T>
using Array = pybind11::array_t<T, pybind11::array::c_style>;

inline void require(bool condition, const char* message) {
  if (!condition) throw std::invalid_argument(message);
}

inline bool has_shape(const pybind11::array& array, std::initializer_list<std::size_t> shape) {
  return std::equal(
      shape.begin(), shape.end(), array.shape(), array.shape() + array.ndim(),
      [](std::size_t wanted, pybind11::ssize_t size) { return wanted == std::size_t(size); });
}

}  // namespace seiscore
