// Generalised reflection and transmission matrices of one stack, for a batch of wavenumbers.
//
// They act on the force Λu of a down-going wave, which by reciprocity makes them symmetric. With
// the impedance Z at the base of a slab and its propagator H,
//
//     transmission   T = 2 (X + Λ − Z)⁻¹        the displacement of the base
//     reflection     R = T − Λ⁻¹                the up-going part of that
//     entry          W = (Λ⁻¹ + H R Hᵀ)⁻¹       Λu at the top, from the displacement there
//
// and the impedance at its top is X + Λ − 2W. No exponential grows. A fluid slab has the
// simpler rules of fluid.hpp.
#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include "layered/fluid.hpp"
#include "layered/stack.hpp"
#include "layered/waves.hpp"

namespace seiscore::SEISCORE_ISA {

// Every step loops over a few independent vectors, which hides the latency of roots and divisions.
constexpr std::size_t kBatch = 4;

template <class T>
using Batch = std::array<T, kBatch>;

template <class V>
class Sweep {
 public:
  // Waves that have decayed by exp(−cutoff) are neglected.
  Sweep(const Stack& stack, double cutoff) : stack_(stack), cutoff_(cutoff), slabs_(stack.size()) {}

  void set_materials(const std::vector<Material>& materials) {
    materials_ = &materials;
    for (std::size_t s = 0; s < slabs_.size(); ++s) {
      if (!stack_[s].is_fluid) slabs_[s].solid = Solid<V>(materials[stack_[s].layer]);
    }
  }

  // Sweeps toward the receiver, and returns the stack's impedance there. k must ascend.
  Batch<Symmetric<V>> impedance(const Batch<V>& k) {
    find_waves(k);
    for (std::size_t s = 0; s < std::min(reflecting_slabs_ + 1, slabs_.size()); ++s) {
      if (!stack_[s].is_fluid) set_impedances(s, k);
    }
    Batch<Symmetric<V>> impedance = far_impedance();
    for (std::size_t s = reflecting_slabs_; s-- > 0;) {
      State& slab = slabs_[s];
      if (stack_[s].is_fluid) {
        const bool solid_follows = s + 1 < slabs_.size() && !stack_[s + 1].is_fluid;
        for (std::size_t i = 0; i < kBatch; ++i) {
          impedance[i] =
              slab.sound[i].cross(material(s), stack_[s].thickness, impedance[i], solid_follows);
        }
        continue;
      }
      for (std::size_t i = 0; i < kBatch; ++i) slab.waves[i].set_admittances();
      set_propagators(slab, k, stack_[s].thickness, slab.propagator);
      for (std::size_t i = 0; i < kBatch; ++i) {
        slab.transmission[i] = inverse(slab.waves[i].upward() - impedance[i], 2);
      }
      for (std::size_t i = 0; i < kBatch; ++i) {
        impedance[i] = congruent(slab.propagator[i], slab.reflection(i)) + slab.waves[i].admittance;
      }
      for (std::size_t i = 0; i < kBatch; ++i) {
        slab.entry[i] = inverse(impedance[i]);
        impedance[i] = slab.waves[i].upward() - (slab.entry[i] + slab.entry[i]);
      }
    }
    return impedance;
  }

  // Sweeps away from the receiver, given its displacement, and calls
  // visit(source index, place in the batch, displacement, traction) for each source within reach.
  template <class Visit>
  void fields(const Batch<V>& k, Batch<Matrix<V>> displacement, Visit&& visit) {
    for (std::size_t s = 0; s < reached_slabs_; ++s) {
      const State& slab = slabs_[s];
      if (stack_[s].is_fluid) {
        if (slab.reached_sources > 0) visit_fluid(s, displacement, visit);
        for (std::size_t i = 0; i < kBatch && s < reflecting_slabs_; ++i) {
          displacement[i] = slab.sound[i].transmit(displacement[i]);
        }
        continue;
      }
      Batch<Matrix<V>> down = displacement, up;
      if (s < reflecting_slabs_) {
        for (std::size_t i = 0; i < kBatch; ++i) {
          const Matrix<V> leaving = slab.entry[i].full() * displacement[i];
          const Matrix<V> arriving = transposed(slab.propagator[i]) * leaving;
          displacement[i] = slab.transmission[i].full() * arriving;
          if (slab.reached_sources == 0) continue;
          down[i] = slab.waves[i].admittance * leaving;
          up[i] = displacement[i] - slab.waves[i].admittance * arriving;
        }
      }
      for (std::size_t first = 0; first < slab.reached_sources; first += kRun) {
        visit_run(s, first, k, down, s < reflecting_slabs_ ? &up : nullptr, visit);
      }
    }
  }

  bool reaches_a_source() const { return reached_slabs_ > 0; }
  // How many slabs the last batch took each sweep through.
  std::size_t swept_in() const { return reflecting_slabs_; }
  std::size_t swept_out() const { return std::min(reached_slabs_, reflecting_slabs_); }

 private:
  // Waves step from source to source, so that evenly spaced sources share one propagator. They
  // start afresh after this many, before rounding errors add up.
  static constexpr std::size_t kRun = 12;

  static constexpr double kOpaqueMargin = 5;  // beyond the cut-off, for P waves within one slab

  struct State {
    Solid<V> solid;
    Batch<Waves<V>> waves;
    Batch<Sound<V>> sound;  // in place of all else, in a fluid
    Batch<Matrix<V>> propagator;
    Batch<Symmetric<V>> transmission, entry;
    std::size_t reached_sources;  // those that the waves still reach

    SEISCORE_INLINE Symmetric<V> reflection(std::size_t i) const {
      return transmission[i] - waves[i].admittance;
    }
  };

  const Material& material(std::size_t s) const { return (*materials_)[stack_[s].layer]; }

  // Returns the least rate at which they decay with depth.
  SEISCORE_INLINE double set_waves(std::size_t s, const Batch<V>& k) {
    State& slab = slabs_[s];
    if (stack_[s].is_fluid) {
      for (std::size_t i = 0; i < kBatch; ++i) slab.sound[i].set_wavenumber(material(s), k[i]);
      return slab.sound[0].a.re[0];
    }
    for (std::size_t i = 0; i < kBatch; ++i) slab.waves[i].set_wavenumbers(slab.solid, k[i]);
    return std::min(slab.waves[0].a.re[0], slab.waves[0].b.re[0]);
  }

  SEISCORE_INLINE void set_impedances(std::size_t s, const Batch<V>& k) {
    State& slab = slabs_[s];
    for (std::size_t i = 0; i < kBatch; ++i) slab.waves[i].set_delta(slab.solid, k[i]);
    for (std::size_t i = 0; i < kBatch; ++i) slab.waves[i].set_impedances(slab.solid, k[i]);
  }

  // Goes outward until an echo could no longer return to any source, or to the receiver. The slab
  // where that happens stands in for a half-space.
  void find_waves(const Batch<V>& k) {
    double decay = 0, decay_at_source = 0;
    reached_slabs_ = 0;
    for (reflecting_slabs_ = 0; reflecting_slabs_ < slabs_.size(); ++reflecting_slabs_) {
      State& slab = slabs_[reflecting_slabs_];
      const Slab& geometry = stack_[reflecting_slabs_];
      const double rate = set_waves(reflecting_slabs_, k);
      slab.reached_sources = 0;
      for (const Source& source : geometry.sources) {
        if (decay + rate * source.offset > cutoff_) break;
        decay_at_source = decay + rate * source.offset;
        ++slab.reached_sources;
        reached_slabs_ = reflecting_slabs_ + 1;
      }
      decay += rate * geometry.thickness;
      const bool echo_returns = 2 * decay - decay_at_source <= cutoff_;
      const bool reaches_more = decay <= cutoff_ && reflecting_slabs_ < last_with_sources_;
      if (std::isinf(geometry.thickness) || !(echo_returns || reaches_more)) return;
    }
  }

  Batch<Symmetric<V>> far_impedance() const {
    const std::size_t s = reflecting_slabs_;
    const Complex<V> zero = Complex<V>::from(0);
    Batch<Symmetric<V>> impedance;
    for (std::size_t i = 0; i < kBatch; ++i) {
      if (s == slabs_.size()) {
        impedance[i] = {zero, zero, zero, zero};  // the free surface
      } else if (stack_[s].is_fluid) {
        impedance[i] = slabs_[s].sound[i].downward(material(s));
      } else {
        impedance[i] = slabs_[s].waves[i].downward();
      }
    }
    return impedance;
  }

  void set_propagators(const State& slab, const Batch<V>& k, double z, Batch<Matrix<V>>& out) {
    const Decay<V> decay(z);
    const bool stops_p =
        z * slab.waves[0].a.re[0] > cutoff_ + kOpaqueMargin && !slab.solid.is_near_static(k.back());
    Batch<Complex<V>> pressure, shear;
    for (std::size_t i = 0; i < kBatch; ++i) shear[i] = decay(slab.waves[i].b);
    for (std::size_t i = 0; i < kBatch; ++i) {
      pressure[i] = stops_p ? Complex<V>::from(0) : decay(slab.waves[i].a);
    }
    for (std::size_t i = 0; i < kBatch; ++i) {
      out[i] = slab.waves[i].propagator(slab.solid, k[i], z, pressure[i], shear[i]);
    }
  }

  // A source in a fluid is an explosion, which feels only the pressure.
  template <class Visit>
  void visit_fluid(std::size_t s, const Batch<Matrix<V>>& displacement, Visit& visit) {
    const Complex<V> zero = Complex<V>::from(0);
    for (std::size_t i = 0; i < kBatch; ++i) {
      const Sound<V>& sound = slabs_[s].sound[i];
      const Complex<V> z = s < reflecting_slabs_ ? sound.stiffness : sound.downward(material(s)).zz;
      const Matrix<V> traction{z * displacement[i].zz, z * displacement[i].zr, zero, zero, zero};
      for (const Source& source : stack_[s].sources) {
        visit(source.index, i, Matrix<V>{zero, zero, zero, zero, zero}, traction);
      }
    }
  }

  // `down` is the down-going wave at the top of slab s, and `up` the up-going one at its base.
  template <class Visit>
  void visit_run(std::size_t s, std::size_t first, const Batch<V>& k, const Batch<Matrix<V>>& down,
                 const Batch<Matrix<V>>* up, Visit& visit) {
    const State& slab = slabs_[s];
    const Source* sources = stack_[s].sources.data() + first;
    const std::size_t count = std::min(kRun, slab.reached_sources - first);

    std::array<const Batch<Matrix<V>>*, kRun> step;  // from the source before
    double last_gap = -1;
    for (std::size_t j = 0; j < count; ++j) {
      const double gap = sources[j].offset - (j > 0 ? sources[j - 1].offset : 0);
      if (j > 0 && std::abs(gap - last_gap) <= 1e-13 * sources[j].offset) {
        step[j] = step[j - 1];
      } else {
        set_propagators(slab, k, last_gap = gap, steps_[j]);
        step[j] = &steps_[j];
      }
      const Batch<Matrix<V>>& before = j > 0 ? descending_[j - 1] : down;
      for (std::size_t i = 0; i < kBatch; ++i) {
        descending_[j][i] = mirrored((*step[j])[i]) * before[i];
      }
    }

    Batch<Matrix<V>> rising, to_last;
    if (up) set_propagators(slab, k, stack_[s].thickness - sources[count - 1].offset, to_last);
    for (std::size_t j = count; j-- > 0;) {
      const bool last = j + 1 == count;
      for (std::size_t i = 0; i < kBatch; ++i) {
        Matrix<V> sum = descending_[j][i], difference = sum;
        if (up) {
          rising[i] = (last ? to_last : *step[j + 1])[i] * (last ? *up : rising)[i];
          sum = sum + rising[i];
          difference = difference - rising[i];
        }
        visit(sources[j].index, i, sum, slab.waves[i].traction(sum, difference));
      }
    }
  }

  static std::size_t find_last_with_sources(const Stack& stack) {
    std::size_t last = 0;
    for (std::size_t s = 0; s < stack.size(); ++s) {
      if (!stack[s].sources.empty()) last = s;
    }
    return last;
  }

  const Stack& stack_;
  const double cutoff_;
  const std::size_t last_with_sources_ = find_last_with_sources(stack_);
  const std::vector<Material>* materials_ = nullptr;
  std::vector<State> slabs_;
  std::size_t reflecting_slabs_ = 0;  // slabs whose base reflects
  std::size_t reached_slabs_ = 0;     // slabs up to the last source within reach
  std::array<Batch<Matrix<V>>, kRun> steps_, descending_;
};

}  // namespace seiscore::SEISCORE_ISA
