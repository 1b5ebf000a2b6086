// The integrands of a run of nodes, for every depth and sum.
#pragma once

#include <vector>

#include "numerics/complex.hpp"

namespace seiscore::SEISCORE_ISA {

template <class V>
class Tile {
 public:
  Tile(std::size_t depths, std::size_t sums) : lengths(depths), sums_(sums) {}

  // Room for this many vectors in each row. What the rows held is lost.
  void reserve(std::size_t length) {
    stride_ = length | 1;  // an odd one keeps the rows out of one cache set
    if (values_.size() < lengths.size() * sums_ * stride_) {
      values_.resize(lengths.size() * sums_ * stride_);
    }
  }

  std::size_t stride() const { return stride_; }
  Complex<V>* row(std::size_t depth, std::size_t sum) {
    return &values_[(depth * sums_ + sum) * stride_];
  }

  std::vector<std::size_t> lengths;  // the vectors that reach each depth

 private:
  const std::size_t sums_;
  std::size_t stride_ = 0;
  std::vector<Complex<V>> values_;
};

}  // namespace seiscore::SEISCORE_ISA
