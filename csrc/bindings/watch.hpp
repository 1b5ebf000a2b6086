// Runs a long computation without the GIL, while Python shows progress and hears Ctrl-C.
#pragma once

#include <pybind11/pybind11.h>

#include <chrono>

#include "bindings/runner.hpp"
#include "numerics/progress.hpp"

namespace seiscore {

template <class Task>
auto watch(Task task, const pybind11::object& report) {
  Progress progress;
  auto result = Runner::start([&] { return task(progress); });
  const auto finished = [&] {
    const pybind11::gil_scoped_release release;
    return result.wait_for(std::chrono::milliseconds(50)) == std::future_status::ready;
  };
  try {
    for (bool done = false; !done;) {
      done = finished();
      if (PyErr_CheckSignals() != 0) throw pybind11::error_already_set();
      if (!report.is_none()) report(progress.done.load());
    }
  } catch (...) {
    progress.stop = true;
    result.wait();
    throw;
  }
  return result.get();
}

}  // namespace seiscore
