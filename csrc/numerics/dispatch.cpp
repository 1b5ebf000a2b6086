#include "numerics/dispatch.hpp"

#include <stdexcept>
#include <utility>

namespace seiscore {
namespace {

std::vector<std::pair<std::string, const Kernels*>> runnable() {
  std::vector<std::pair<std::string, const Kernels*>> sets;
  // These also check that the operating system saves the wide registers.
#if defined(SEISCORE_HAS_avx512)
  if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
      __builtin_cpu_supports("avx512vl")) {
    sets.emplace_back("avx512", &avx512::kKernels);
  }
#endif
#if defined(SEISCORE_HAS_avx2)
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
    sets.emplace_back("avx2", &avx2::kKernels);
  }
#endif
  sets.emplace_back("baseline", &baseline::kKernels);
  return sets;
}

}  // namespace

std::vector<std::string> instruction_sets() {
  std::vector<std::string> names;
  for (const auto& set : runnable()) names.push_back(set.first);
  return names;
}

const Kernels& kernels_for(const std::string& instruction_set) {
  for (const auto& [name, kernels] : runnable()) {
    if (name == instruction_set) return *kernels;
  }
  throw std::invalid_argument("this processor cannot run " + instruction_set);
}

}  // namespace seiscore
