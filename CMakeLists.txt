cmake_minimum_required(VERSION 3.18...4.0)
project(seiscore LANGUAGES CXX)

option(SEISCORE_SANITIZE "Build with the address and undefined-behaviour sanitizers" OFF)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()

find_package(Python REQUIRED COMPONENTS Interpreter Development.Module)
execute_process(COMMAND ${Python_EXECUTABLE} -m pybind11 --cmakedir
                OUTPUT_VARIABLE pybind11_ROOT OUTPUT_STRIP_TRAILING_WHITESPACE)
find_package(pybind11 CONFIG REQUIRED)
find_package(Threads REQUIRED)

# Apple's compiler has no OpenMP library, and Homebrew keeps its own off the search path.
if(APPLE)
  execute_process(COMMAND brew --prefix libomp
                  OUTPUT_VARIABLE libomp OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
  list(APPEND CMAKE_PREFIX_PATH ${libomp})
endif()
find_package(OpenMP)

add_library(settings INTERFACE)
target_include_directories(settings INTERFACE csrc)
target_compile_options(settings INTERFACE -Wall -Wextra -ffp-contract=fast -fno-math-errno)
target_link_libraries(settings INTERFACE Threads::Threads)
if(OpenMP_CXX_FOUND)
  target_link_libraries(settings INTERFACE OpenMP::OpenMP_CXX)
else()
  message(WARNING "OpenMP was not found: seiscore will compute on one thread")
  target_compile_options(settings INTERFACE -Wno-unknown-pragmas)
endif()
if(SEISCORE_SANITIZE)
  set(sanitizers -fsanitize=address,undefined -fno-sanitize-recover=all)
  target_compile_options(settings INTERFACE ${sanitizers} -Og -g1 -D_GLIBCXX_ASSERTIONS)
  target_link_options(settings INTERFACE ${sanitizers})
endif()

# NO_EXTRAS: link-time optimisation would mix code of different instruction sets.
pybind11_add_module(_core NO_EXTRAS
  csrc/bindings/module.cpp
  csrc/layered/medium.cpp
  csrc/layered/stack.cpp
  csrc/numerics/dispatch.cpp
  csrc/okada/half_space.cpp
  csrc/okada/layering.cpp
  csrc/okada/stress.cpp
  csrc/synthesis/axis.cpp
  csrc/wavenumber/coarse_grid.cpp
  csrc/wavenumber/problem.cpp
  csrc/wavenumber/sampling.cpp)
target_link_libraries(_core PRIVATE settings)

# The kernels are compiled once for each instruction set. Keep these calls in rising order: of the
# copies of a standard-library function the linker keeps the first, which every caller can run.
function(add_kernels name vector_bytes)
  add_library(${name} OBJECT csrc/kernels.cpp)
  target_compile_definitions(${name} PRIVATE SEISCORE_ISA=${name} SEISCORE_VECTOR_BYTES=${vector_bytes})
  target_compile_options(${name} PRIVATE ${ARGN})
  target_link_libraries(${name} PRIVATE settings)
  target_sources(_core PRIVATE $<TARGET_OBJECTS:${name}>)
  set_property(SOURCE csrc/numerics/dispatch.cpp APPEND PROPERTY COMPILE_DEFINITIONS SEISCORE_HAS_${name})
endfunction()

# Ask the compiler for its target, since a Mac builds for either architecture.
include(CheckCXXSymbolExists)
check_cxx_symbol_exists(__x86_64__ "" WITH_AVX2)
if(SEISCORE_SANITIZE)  # an instrumented core runs only where it is built, and is slow to compile
  include(CheckCXXSourceRuns)
  check_cxx_source_runs([[int main() { return !__builtin_cpu_supports("avx512f"); }]] WITH_AVX512)
else()
  set(WITH_AVX512 ${WITH_AVX2})
endif()

add_kernels(baseline 16)
if(WITH_AVX2)
  add_kernels(avx2 32 -mavx2 -mfma)
endif()
if(WITH_AVX512)
  add_kernels(avx512 64 -mavx512f -mavx512dq -mavx512vl -mfma)
endif()

install(TARGETS _core DESTINATION seiscore)

if(SEISCORE_SANITIZE)  # only the core is instrumented
  return()
endif()

function(add_cython package name)
  set(source ${CMAKE_CURRENT_SOURCE_DIR}/${package}/${name}.pyx)
  add_custom_command(OUTPUT ${name}.cpp DEPENDS ${source} seiscore/earth/_rays.pxd VERBATIM
                     COMMAND Python::Interpreter -m cython --cplus ${source} -o ${name}.cpp)
  Python_add_library(${name} MODULE WITH_SOABI ${name}.cpp)
  if(OpenMP_CXX_FOUND)
    target_link_libraries(${name} PRIVATE OpenMP::OpenMP_CXX)
  endif()
  target_compile_options(${name} PRIVATE -fno-trapping-math)  # or comparisons do not vectorise
  install(TARGETS ${name} DESTINATION ${package})
endfunction()

add_cython(seiscore/earth _rays)
add_cython(seiscore/inversion/point _search)
add_cython(seiscore/inversion/location _descent)
