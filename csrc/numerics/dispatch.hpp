// The choice among the compiled instruction sets, at run time.
#pragma once

#include <string>
#include <vector>

#include "kernels.hpp"

namespace seiscore {

// The sets that this processor can run, fastest first.
std::vector<std::string> instruction_sets();

// Throws std::invalid_argument for a set that is not among instruction_sets().
const Kernels& kernels_for(const std::string& instruction_set);

}  // namespace seiscore
