// Rayleigh's principle. On a mode the work E of all layers adds up to zero, and is stationary in
// the motion. So its derivatives by ω, k and each layer's properties, at fixed motion, give those
// of the mode.
#pragma once

#include "modes/sweep.hpp"

namespace seiscore::SEISCORE_ISA {

// T is Reals, or a Dual that moves along the dispersion curve.
template <class T, std::size_t N>
class Variation {
 public:
  explicit Variation(const Guide& guide) : by_field(guide.strata.size()), guide_(guide) {}

  T by_omega, by_k;                                     // ω ∂E/∂ω and k ∂E/∂k
  std::vector<std::array<T, kStratumFields>> by_field;  // ∂E/∂(field of each stratum)

  void evaluate(const T& omega, const T& k) {
    sweep(omega, k);
    find_motion();
    by_omega = by_k = T{};
    for (std::size_t s = 0; s < nodes_.size(); ++s) differentiate(s, omega, k);
  }

 private:
  // The top of a stratum, and the stratum itself.
  struct Node {
    Stiffness<T, N> layer;
    Square<T, N> total;  // the stiffness of all that is below and above
    Square<T, N> lag_down, lag_up;
    Motion<T, N> mean, difference;
  };

  void sweep(const T& omega, const T& k) {
    const auto& strata = guide_.strata;
    nodes_.back().total = half_space_stiffness<N>(slab_at(strata.back(), omega), k);
    for (std::size_t s = nodes_.size() - 1; s-- > 0;) {
      Node& node = nodes_[s];
      node.layer = layer_stiffness<N>(slab_at(strata[s], omega), k);
      const auto joined = join(node.layer, nodes_[s + 1].total, 1);
      node.total = joined.stiffness;
      node.lag_down = joined.lag;
      anchor_water(strata[s], node.total);
    }
    Square<T, N> above{};
    for (std::size_t s = 0; s + 1 < nodes_.size(); ++s) {
      anchor_water(strata[s], above);
      const auto joined = join(nodes_[s].layer, above, -1);
      above = joined.stiffness;
      nodes_[s].lag_up = joined.lag;
      for (std::size_t i = 0; i < N * N; ++i) {
        T& entry = nodes_[s + 1].total[i / N][i % N];
        entry = entry + above[i / N][i % N];
      }
    }
  }

  // Starts from the interface that moves most, where the total stiffness is least, and follows the
  // motion outward as it decays. From the surface, a mode in a deep channel would be lost in
  // rounding.
  void find_motion() {
    Reals least = broadcast<Reals>(INFINITY), start{};
    Motion<T, N> peak{T{} + 1.0};
    for (std::size_t s = 0; s < nodes_.size(); ++s) {
      const Square<T, N>& total = nodes_[s].total;
      Reals size = absolute(plain(determinant(total)));
      const bool water = guide_.strata[s].vs == 0;  // its radial entry is only the anchor
      if constexpr (N == 2) {
        size /= absolute(plain(total[0][0])) + (water ? Reals{} : absolute(plain(total[1][1])));
      }
      const Mask better = size < least;
      least = better ? size : least;
      start = better ? broadcast<Reals>(s) : start;
      if constexpr (N == 2) {
        const Mask first =
            water ? ~Mask{} : absolute(plain(total[0][0])) > absolute(plain(total[1][1]));
        peak[0] = select(better, select(first, -total[0][1], total[1][1]), peak[0]);
        peak[1] = select(better, select(first, total[0][0], -total[0][1]), peak[1]);
      }
    }
    Motion<T, N> u = peak;
    for (std::size_t s = 0; s + 1 < nodes_.size(); ++s) {
      cross(nodes_[s], nodes_[s].lag_down, 1, start <= double(s), u);
    }
    nodes_.back().mean = std::exchange(u, peak);
    for (std::size_t s = nodes_.size() - 1; s-- > 0;) {
      cross(nodes_[s], nodes_[s].lag_up, -1, start > double(s), u);
    }
  }

  // Takes u to the far side of a layer, in some of the lanes.
  static void cross(Node& node, const Square<T, N>& lag, double side, Mask lanes, Motion<T, N>& u) {
    const Motion<T, N> near = u;
    for (std::size_t i = 0; i < N; ++i) {
      T half{};
      for (std::size_t j = 0; j < N; ++j) half = half - lag[i][j] * near[j];
      node.mean[i] = select(lanes, near[i] + half, node.mean[i]);
      node.difference[i] = select(lanes, side * half, node.difference[i]);
      u[i] = select(lanes, near[i] + 2.0 * half, near[i]);
    }
  }

  // By h, ln κ_s and, for Rayleigh waves, ln κ_p. The rest follows from the dimensions of E.
  using Local = Dual<T, N + 1>;

  Local work_in(std::size_t s, const Slab<T>& fixed, const T& k) const {
    Slab<Local> slab{{fixed.half_thickness, {T{} + 1.0}},
                     {fixed.kappa_s, {T{}, fixed.kappa_s}},
                     {fixed.kappa_p, {}},
                     fixed.modulus,
                     fixed.water};
    if constexpr (N == 2) slab.kappa_p.slope[2] = fixed.kappa_p;
    const Motion<T, N>&m = nodes_[s].mean, &d = nodes_[s].difference;
    Local work{};
    if (s + 1 == nodes_.size()) {
      const auto z = half_space_stiffness<N>(slab, k);
      for (std::size_t i = 0; i < N * N; ++i) work = work + m[i / N] * m[i % N] * z[i / N][i % N];
      return work;
    }
    const auto layer = layer_stiffness<N>(slab, k);
    for (std::size_t i = 0; i < N; ++i) {
      work = work + m[i] * m[i] * layer.mean[i] + d[i] * d[i] * layer.difference[i];
      if constexpr (N == 2) work = work + 2.0 * m[i] * d[1 - i] * layer.coupling[i];
    }
    return 2.0 * work;
  }

  void differentiate(std::size_t s, const T& omega, const T& k) {
    const Stratum& stratum = guide_.strata[s];
    const Slab<T> slab = slab_at(stratum, omega);
    const Local work = work_in(s, slab, k);
    const T by_h = work.slope[0], by_s = work.slope[1], by_p = N == 2 ? work.slope[N] : T{};
    by_omega = by_omega + 2.0 * (by_p + by_s);
    by_k = by_k + work.value + slab.half_thickness * by_h - 2.0 * (by_p + by_s);
    by_field[s] = {0.5 * by_h, 2 / stratum.vp * ((slab.water ? work.value : T{}) - by_p),
                   slab.water ? T{} : 2 / stratum.vs * (work.value - by_s),
                   1 / stratum.density * work.value};
  }

  const Guide& guide_;
  std::vector<Node> nodes_{guide_.strata.size()};
};

}  // namespace seiscore::SEISCORE_ISA
