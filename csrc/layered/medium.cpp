#include "layered/medium.hpp"

#include <algorithm>
#include <cmath>

namespace seiscore {
namespace {

double thickness_of(const Medium& medium, std::size_t layer) {
  const std::vector<Layer>& layers = medium.layers;
  return layer + 1 < layers.size() ? layers[layer + 1].top - layers[layer].top : HUGE_VAL;
}

// The solid from layer `first` onward, in steps of ±1, bears a load at wavenumber k. Returns a
// bound on its inertia over its stiffness, which is 1 for a free wave. Any part of it is softer
// than the whole, and a plate of thickness H has a stiffness of μk/(1 + 6/(kH)³) or more.
double wall_loading(const Medium& medium, const std::vector<Material>& materials, std::size_t first,
                    int step, double wavenumber, double k, double fluid_inertia) {
  double least = 0, rigidity = HUGE_VAL, inertia = 0, thickness = 0;
  for (std::size_t i = first; i < materials.size() && medium.layers[i].vs > 0; i += step) {
    rigidity = std::min(rigidity, std::abs(materials[i].rigidity));
    inertia = std::max(inertia, std::abs(materials[i].inertia));
    thickness += thickness_of(medium, i) * wavenumber;
    const double stiffness = rigidity * k / (1 + 6 / std::pow(k * thickness, 3));
    const double loading = (fluid_inertia + inertia * std::min(thickness, 1 / k)) / stiffness;
    least = i == first ? loading : std::min(least, loading);
  }
  return least;
}

}  // namespace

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

double buried_fluid_wavenumber(const Medium& medium, const std::vector<Material>& materials,
                               std::size_t layer, double wavenumber) {
  const std::vector<Layer>& layers = medium.layers;
  if (layer == 0 || layers[layer].vs > 0 || layers[layer - 1].vs == 0) return 0;
  double thickness = 0, inertia = 0, kappa = 0;
  std::size_t end = layer;
  for (; end < layers.size() && layers[end].vs == 0; ++end) {
    thickness += thickness_of(medium, end) * wavenumber;
    inertia = std::max(inertia, std::abs(materials[end].inertia));
    kappa = std::max(kappa, std::abs(materials[end].kappa_p));
  }
  if (inertia == 0) return 0;
  for (double k = std::sqrt(1.2 * kappa);; k *= 1.05) {
    // The fluid adds a mass of at most ρ coth(ah)/a to each wall, and the loadings add up.
    const double a = std::sqrt(k * k - kappa), added = inertia / (a * std::tanh(a * thickness));
    const double loading = wall_loading(medium, materials, layer - 1, -1, wavenumber, k, added) +
                           wall_loading(medium, materials, end, 1, wavenumber, k, added);
    if (!(loading > 0.8)) return k;
  }
}

double largest_guided_wavenumber(const Medium& medium, const std::vector<Material>& materials,
                                 double wavenumber) {
  constexpr double kMargin = 1.05;
  double largest = 0, largest_density = 0, water_density = 0;
  for (std::size_t index = 0; index < materials.size(); ++index) {
    const Layer& layer = medium.layers[index];
    const Material& material = materials[index];
    double squared;
    if (layer.vs == 0) {
      water_density = std::max(water_density, layer.density);
      squared = 1.5 * std::abs(material.kappa_p);  // Scholte waves are slower than sound
      const double clinging = buried_fluid_wavenumber(medium, materials, index, wavenumber);
      squared = std::max(squared, clinging * clinging);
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
