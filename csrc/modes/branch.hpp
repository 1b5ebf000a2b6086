// One mode at many frequencies, each in a lane of its own.
#pragma once

#include <algorithm>
#include <numeric>

#include "modes/search.hpp"
#include "modes/variation.hpp"

namespace seiscore::SEISCORE_ISA {

// Hands `work` the indices a vector at a time. The last index fills any spare lanes.
template <class Work>
void for_each_vector(const std::vector<std::size_t>& indices, Work work) {
  for (std::size_t first = 0; first < indices.size(); first += kLanes<Reals>) {
    const std::size_t used = std::min(kLanes<Reals>, indices.size() - first);
    const auto gather = [&](auto value_at) {
      Reals values{};
      for (std::size_t lane = 0; lane < kLanes<Reals>; ++lane) {
        values[lane] = value_at(indices[first + std::min(lane, used - 1)]);
      }
      return values;
    };
    work(&indices[first], used, gather);
  }
}

inline auto from(const double* values) {
  return [values](std::size_t index) { return values[index]; };
}

inline std::vector<std::size_t> existing(const Branch& branch) {
  std::vector<std::size_t> indices;
  indices.reserve(branch.size);
  for (std::size_t index = 0; index < branch.size; ++index) {
    if (branch.phase_velocity[index] > 0) indices.push_back(index);
  }
  return indices;
}

template <std::size_t N>
void find_phase_velocities(const Guide& guide, double mode, const Branch& branch) {
  const std::vector<double> trials = trial_velocities(guide);
  std::vector<Search> searches(branch.size, Search(trials, mode));
  std::vector<std::size_t> unfinished(branch.size), still_unfinished;
  std::iota(unfinished.begin(), unfinished.end(), 0);
  for (; !unfinished.empty(); unfinished.swap(still_unfinished), still_unfinished.clear()) {
    for_each_vector(unfinished, [&](const std::size_t* index, std::size_t used, auto gather) {
      const Reals omega = 2 * kPi / gather(from(branch.period));
      const Reals velocity = gather([&](std::size_t i) { return searches[i].velocity(); });
      const ModeCount count = count_modes<N>(guide, omega, omega / velocity);
      for (std::size_t lane = 0; lane < used; ++lane) {
        if (searches[index[lane]].advance(count.modes[lane], count.secular[lane])) {
          still_unfinished.push_back(index[lane]);
        }
      }
    });
  }
  for (std::size_t i = 0; i < branch.size; ++i) branch.phase_velocity[i] = searches[i].velocity();
}

// U = dω/dk = −(∂E/∂k)/(∂E/∂ω)
template <std::size_t N>
void find_group_velocities(const Guide& guide, const Branch& branch) {
  std::fill_n(branch.group_velocity, branch.size, kNoMode);
  Variation<Reals, N> variation(guide);
  for_each_vector(existing(branch), [&](const std::size_t* index, std::size_t used, auto gather) {
    const Reals omega = 2 * kPi / gather(from(branch.period)),
                phase = gather(from(branch.phase_velocity));
    variation.evaluate(omega, omega / phase);
    const Reals group = -phase * variation.by_k / variation.by_omega;
    for (std::size_t lane = 0; lane < used; ++lane)
      branch.group_velocity[index[lane]] = group[lane];
  });
}

// At fixed ω, ∂k/∂p = −(∂E/∂p)/(∂E/∂k). Then ∂c/∂p = −(c/k) ∂k/∂p, and ∂U/∂p = −U² d(∂k/∂p)/dω.
template <std::size_t N>
void differentiate_in(const Guide& guide, const Branch& branch, double* derivatives) {
  using AlongCurve = Dual<Reals, 1>;
  const std::size_t strata = guide.strata.size(), block = branch.size * strata;
  std::fill_n(derivatives, 2 * kStratumFields * block, kNoMode);
  Variation<AlongCurve, N> variation(guide);
  for_each_vector(existing(branch), [&](const std::size_t* index, std::size_t used, auto gather) {
    const Reals omega = 2 * kPi / gather(from(branch.period)),
                phase = gather(from(branch.phase_velocity));
    const Reals group = gather(from(branch.group_velocity));
    const AlongCurve k{omega / phase, {1 / group}};
    variation.evaluate({omega, {broadcast<Reals>(1)}}, k);
    const AlongCurve scale = k * reciprocal(variation.by_k);
    for (std::size_t s = 0; s < strata; ++s) {
      for (std::size_t field = 0; field < kStratumFields; ++field) {
        const AlongCurve minus_dk_dp = scale * variation.by_field[s][field];
        const Reals of_phase = phase / k.value * minus_dk_dp.value,
                    of_group = group * group * minus_dk_dp.slope[0];
        for (std::size_t lane = 0; lane < used; ++lane) {
          double* to = derivatives + field * block + index[lane] * strata + s;
          to[0] = of_phase[lane];
          to[kStratumFields * block] = of_group[lane];
        }
      }
    }
  });
}

inline void find_mode(const Guide& guide, double mode, const Branch& branch) {
  [[maybe_unused]] const FlushDenormals flush;
  (guide.love ? find_phase_velocities<1> : find_phase_velocities<2>)(guide, mode, branch);
  (guide.love ? find_group_velocities<1> : find_group_velocities<2>)(guide, branch);
}

inline void differentiate_mode(const Guide& guide, const Branch& branch, double* derivatives) {
  [[maybe_unused]] const FlushDenormals flush;
  (guide.love ? differentiate_in<1> : differentiate_in<2>)(guide, branch, derivatives);
}

}  // namespace seiscore::SEISCORE_ISA
