// Nodes and weights for ∫ q(k) Jₙ(kr) k dk, with k in units of the step Δk.
//
// This is the trapezoidal rule in a variable u, where k(u) is smooth and has three parts.
//  - Toward k = 0 the nodes crowd geometrically, so that the end of the range leaves no error.
//  - Among the poles they are nearly even, and the same at every frequency. The error is then
//    that of rings of sources 2π/Δk apart, whose waves arrive after the window has ended. Waves of
//    large k are slow at every frequency of the band, so there the step may widen.
//  - Beyond the poles q is smooth, and the nodes of this tail spread geometrically. There each
//    distance has its own taper, wide enough to span many cycles of Jₙ(kr), so that what it removes
//    integrates to nothing. The sum thus converges even where q does not decay.
#pragma once

#include <cstddef>
#include <vector>

#include "wavenumber/request.hpp"

namespace seiscore {

struct Nodes {
  std::vector<double> k, weight;  // weight = k dk/du
  double taper_start;             // infinite for the even part
};

class Sampling {
 public:
  // Nodes come in groups of this many, a multiple of the batch of every instruction set.
  static constexpr std::size_t kGroup = 64;

  explicit Sampling(const Request& request);

  // How many even nodes it takes to pass k, and the k of such a node.
  std::size_t count_to(double k) const;
  double even_node(std::size_t index) const;

  Nodes even(std::size_t count) const;

  // The nodes that follow `first` even ones, until nothing is left of the sum for the nearest
  // distance and the least difference in depth. One of the two must be above zero.
  Nodes tail(std::size_t first, double least_distance, double least_height) const;

  // The taper is exp(−v) Σ vⁿ/n! over n < taper_order, where v = (r (k −
  // taper_start)/taper_width)². It has died out at r (k − taper_start) = taper_end.
  int taper_order;
  double taper_width, taper_end;

 private:
  struct Place {
    double k, slope;  // dk/du
  };

  Place even_place(double u) const;
  void append(Nodes& nodes, std::size_t index, double past_even) const;

  double cutoff_;
  double crowding_, spreading_;  // nodes for each factor of e, at the two ends
  double first_u_;
  double widening_from_, least_density_;
  bool rounded_;
};

}  // namespace seiscore
