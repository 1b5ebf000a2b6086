// Surface waves.
#pragma once

#include "bindings/arrays.hpp"
#include "numerics/dispatch.hpp"

namespace seiscore {

// `columns` has a row for each field of a Stratum.
inline Guide make_guide(const Array<double>& columns, bool love) {
  require(columns.ndim() == 2 && columns.shape(0) == kStratumFields && columns.shape(1) > 0,
          "columns must hold thickness, vp, vs and density");
  const auto column = columns.unchecked<2>();
  Guide guide{{}, love};
  for (pybind11::ssize_t s = 0; s < columns.shape(1); ++s) {
    guide.strata.push_back({column(0, s), column(1, s), column(2, s), column(3, s)});
  }
  return guide;
}

inline Branch make_branch(const Array<double>& periods, Array<double>& velocities) {
  const std::size_t size = periods.size();
  require(has_shape(velocities, {2, size}), "velocities must be (phase and group, periods)");
  const auto in_range = [](double period) { return period >= 1e-9 && period <= 1e9; };
  require(std::all_of(periods.data(), periods.data() + size, in_range), "a period is out of range");
  return {size, periods.data(), velocities.mutable_data(), velocities.mutable_data() + size};
}

inline Array<double> find_mode(const Array<double>& columns, bool love,
                               const Array<double>& periods, double mode,
                               const std::string& instruction_set) {
  const Guide guide = make_guide(columns, love);
  Array<double> velocities({pybind11::ssize_t(2), periods.size()});
  const Branch branch = make_branch(periods, velocities);
  const auto kernel = std::get<ModeKernels>(kernels_for(instruction_set)).find;
  {
    const pybind11::gil_scoped_release release;
    kernel(guide, mode, branch);
  }
  return velocities;
}

inline Array<double> differentiate_mode(const Array<double>& columns, bool love,
                                        const Array<double>& periods, Array<double> velocities,
                                        const std::string& instruction_set) {
  const Guide guide = make_guide(columns, love);
  const Branch branch = make_branch(periods, velocities);
  Array<double> derivatives({std::size_t(2), kStratumFields, branch.size, guide.strata.size()});
  double* out = derivatives.mutable_data();
  const auto kernel = std::get<ModeKernels>(kernels_for(instruction_set)).differentiate;
  {
    const pybind11::gil_scoped_release release;
    kernel(guide, branch, out);
  }
  return derivatives;
}

}  // namespace seiscore
