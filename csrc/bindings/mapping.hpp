// A read-only memory map that holds no file descriptor. Python's mmap keeps one for each map, and
// a few large banks have more chunks than a process may have open files.
#pragma once

#include <pybind11/numpy.h>
#include <sys/mman.h>

#include <cstdint>

namespace seiscore {

inline pybind11::array_t<std::uint8_t> map_file(int descriptor, std::size_t size) {
  struct Mapping {
    void* start;
    std::size_t size;
  };
  void* start = mmap(nullptr, size, PROT_READ, MAP_SHARED, descriptor, 0);
  if (start == MAP_FAILED) {
    PyErr_SetFromErrno(PyExc_OSError);
    throw pybind11::error_already_set();
  }
  const pybind11::capsule owner(new Mapping{start, size}, [](void* pointer) {
    const auto* mapping = static_cast<Mapping*>(pointer);
    munmap(mapping->start, mapping->size);
    delete mapping;
  });
  pybind11::array_t<std::uint8_t> bytes(size, static_cast<std::uint8_t*>(start), owner);
  bytes.attr("setflags")(false);
  return bytes;
}

}  // namespace seiscore
