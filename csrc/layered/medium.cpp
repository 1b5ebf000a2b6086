#include "layered/medium.hpp"

#include <algorithm>
#include <cmath>

namespace seiscore {

std::complex<double> Medium::speed_at(std::complex<double> omega, double speed, double q) const {
  if (std::isinf(q) || omega == 0.0) return speed;
  const std::complex<double> logarithm =
      std::log(std::complex<double>(-omega.imag(), omega.real()) / reference_omega);  // ln(iω/ω₀)
  if (attenuation == Attenuation::kFutterman) return speed * (1.0 + logarithm / (M_PI * q));
  const double exponent = std::atan(1 / q) / M_PI;
  return speed * std::cos(M_PI * exponent / 2) * std::exp(exponent * logarithm);
}

std::size_t Medium::layer_at(double depth) const {
  std::size_t index = 0;
  while (index + 1 < layers.size() && layers[index + 1].top <= depth) ++index;
  return index;
}

std::vector<Material> materials_at(const Medium& medium, std::complex<double> omega,
                                   double wavenumber, double modulus) {
  const std::complex<double> omega2 = omega * omega / (wavenumber * wavenumber);
  std::vector<Material> materials;
  materials.reserve(medium.layers.size());
  for (const Layer& layer : medium.layers) {
    const auto alpha = medium.speed_at(omega, layer.vp, layer.qp);
    const auto beta = layer.vs > 0 ? medium.speed_at(omega, layer.vs, layer.qs) : 0.0;
    const auto alpha2 = alpha * alpha, beta2 = beta * beta;
    const double density = layer.density / modulus;
    materials.push_back({omega2 / alpha2, layer.vs > 0 ? omega2 / beta2 : 0.0, beta2 / alpha2,
                         density * beta2, density * omega2});
  }
  return materials;
}

double largest_guided_wavenumber(const Medium& medium, const std::vector<Material>& materials) {
  constexpr double kMargin = 1.05;
  double largest = 0, largest_density = 0, water_density = 0;
  for (std::size_t index = 0; index < materials.size(); ++index) {
    const Layer& layer = medium.layers[index];
    const Material& material = materials[index];
    double squared;
    if (layer.vs == 0) {
      water_density = std::max(water_density, layer.density);
      squared = 1.5 * std::abs(material.kappa_p);  // Scholte waves are slower than sound
    } else {
      // (c/β)² of the layer's Rayleigh wave is above this for every Poisson ratio.
      const double gamma = std::min(std::abs(material.gamma), 0.8);
      const double rayleigh = 0.91 - 0.8 * gamma * gamma - 0.1 * gamma;
      // Water or a denser layer on top adds mass to that wave, and slows it further.
      largest_density = std::max(largest_density, layer.density);
      squared =
          std::abs(material.kappa_s) / rayleigh * (largest_density + water_density) / layer.density;
    }
    largest = std::max(largest, squared);
  }
  return kMargin * std::sqrt(largest);
}

}  // namespace seiscore
