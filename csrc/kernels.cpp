// Compiled once for each instruction set, which SEISCORE_ISA names.
#include "kernels.hpp"

#include "layered/plane_waves.hpp"
#include "modes/branch.hpp"
#include "synthesis/combine.hpp"
#include "wavenumber/schedule.hpp"

namespace seiscore::SEISCORE_ISA {

// constexpr, so that no code of this instruction set runs when the library is loaded.
constexpr Kernels kKernels{KernelsIn<float>{sum_wavenumbers<float>, combine<float>},
                           KernelsIn<double>{sum_wavenumbers<double>, combine<double>}, plane_waves,
                           ModeKernels{find_mode, differentiate_mode}};

}  // namespace seiscore::SEISCORE_ISA
