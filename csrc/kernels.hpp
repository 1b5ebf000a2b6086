// The entry points that exist once for each instruction set.
#pragma once

#include <complex>
#include <tuple>

#include "layered/incidence.hpp"
#include "modes/guide.hpp"
#include "numerics/progress.hpp"
#include "synthesis/blend.hpp"
#include "wavenumber/request.hpp"

namespace seiscore {

template <class Real>
struct KernelsIn {
  // Fills spectra[column][depth][distance][term][frequency].
  Work (*sum_wavenumbers)(const Request&, std::complex<Real>* spectra, Progress&);
  // Adds to motion[point][source][component][frequency].
  void (*combine)(const Block<Real>&, const Blend&, std::complex<double>* motion);
};

// Fills fields[slowness][depth][frequency][field].
using PlaneWaves = void (*)(const Incidence&, std::complex<double>* fields);

struct ModeKernels {
  // Fills the velocities of the branch. The fundamental mode is 0.
  void (*find)(const Guide&, double mode, const Branch&);
  // Reads them, and fills derivatives[phase or group][field][frequency][stratum].
  void (*differentiate)(const Guide&, const Branch&, double* derivatives);
};

using Kernels = std::tuple<KernelsIn<float>, KernelsIn<double>, PlaneWaves, ModeKernels>;

namespace baseline {
extern const Kernels kKernels;
}
namespace avx2 {
extern const Kernels kKernels;
}
namespace avx512 {
extern const Kernels kKernels;
}

}  // namespace seiscore
