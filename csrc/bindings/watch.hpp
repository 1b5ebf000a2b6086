// Runs a long computation without the GIL, while Python shows progress and hears Ctrl-C.
#pragma once

#include <pybind11/pybind11.h>

#include <chrono>
#include <future>

#include "numerics/progress.hpp"

namespace seiscore {

// The task runs on a new thread. That also makes OpenMP safe after a fork: its pool of workers
// belongs to the thread that starts it, and a child process inherits the pool but not the workers.
template <class Task>
auto watch(Task task, const pybind11::object& report) {
  Progress progress;
  auto result = std::async(std::launch::async, [&] { return task(progress); });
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
