#include "wavenumber/problem.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <string>

namespace seiscore {

Problem::Problem(const Request& request, const Column& column)
    : request(request),
      medium(column.medium),
      sampling(request),
      stacks(split_at_receiver(medium, column.receiver_depth, column.depths, request.step)),
      least_height(HUGE_VAL) {
  const Layer& receiver_layer = medium.layers[medium.layer_at(column.receiver_depth)];
  const double speed = receiver_layer.vs > 0 ? receiver_layer.vs : receiver_layer.vp;
  modulus = receiver_layer.density * speed * speed;
  for (double depth : column.depths) {
    source_layers.push_back(medium.layer_at(depth));
    least_height = std::min(least_height, std::abs(depth - column.receiver_depth));
  }
  if (least_height == 0 && request.distances.front() == 0) {
    throw std::invalid_argument("a source lies at the receiver");
  }
}

Frequency Problem::frequency(std::size_t index) const {
  auto materials = materials_at(medium, request.omega[index], request.step, modulus);
  const double largest_pole = largest_guided_wavenumber(medium, materials, request.step);
  return {std::move(materials), sampling.count_to(std::min(largest_pole, 2.0 * kMostNodes))};
}

std::size_t Problem::even_nodes(std::size_t least, const Progress& progress) const {
  std::size_t count = std::max(least, Sampling::kGroup);
  for (std::size_t index = request.omega.size(); index-- > 0 && !progress.stop;) {
    const Frequency current = frequency(index);
    while (count < current.even_nodes &&
           least_decay(stacks, current.materials, sampling.even_node(count)) <= request.cutoff) {
      count += Sampling::kGroup;
    }
    if (count > kMostNodes) {
      throw std::overflow_error("more than " + std::to_string(kMostNodes) + " wavenumbers");
    }
  }
  return count;
}

Nodes Problem::tail(const Frequency& frequency) const {
  return sampling.tail(frequency.even_nodes, request.distances.front() * request.step,
                       least_height * request.step);
}

}  // namespace seiscore
