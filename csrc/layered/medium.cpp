#include "layered/medium.hpp"

#include <algorithm>
#include <cmath>

namespace seiscore {
namespace {

// The standard quotient and modulus guard against overflow, and are several times as slow.
std::complex<double> inverse(std::complex<double> z) { return std::conj(z) / std::norm(z); }
double modulus_of(std::complex<double> z) { return std::sqrt(std::norm(z)); }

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

Dispersion::Dispersion(Attenuation attenuation, double q)
    : is_linear_(attenuation == Attenuation::kFutterman || std::isinf(q)),
      exponent_((is_linear_ ? 1 / q : std::atan(1 / q)) / M_PI),
      scale_(std::cos(M_PI * exponent_ / 2)) {}

std::complex<double> Dispersion::operator()(std::complex<double> logarithm) const {
  const std::complex<double> x = exponent_ * logarithm;
  return is_linear_ ? 1.0 + x : std::polar(scale_ * std::exp(x.real()), x.imag());
}

std::complex<double> Medium::logarithm(std::complex<double> omega) const {
  return std::log(std::complex<double>(-omega.imag(), omega.real()) / reference_omega);
}

std::complex<double> Medium::speed_at(std::complex<double> omega, double speed, double q) const {
  return omega == 0.0 ? speed : speed * Dispersion(attenuation, q)(logarithm(omega));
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
  const bool is_static = omega == 0.0;
  const std::complex<double> logarithm = is_static ? 0.0 : medium.logarithm(omega);
  for (const Layer& layer : medium.layers) {
    const auto alpha = is_static ? layer.vp : layer.vp * layer.p(logarithm);
    const auto beta = is_static || layer.vs == 0 ? layer.vs : layer.vs * layer.s(logarithm);
    const auto beta2 = beta * beta, over_alpha2 = inverse(alpha * alpha);
    const double density = layer.density / modulus;
    materials.push_back({omega2 * over_alpha2, layer.vs > 0 ? omega2 * inverse(beta2) : 0.0,
                         beta2 * over_alpha2, density * beta2, density * omega2,
                         over_alpha2 / density});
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
      const double gamma = std::min(modulus_of(material.gamma), 0.8);
      const double rayleigh = 0.91 - 0.8 * gamma * gamma - 0.1 * gamma;
      // Water or a denser layer on top adds mass to that wave, and slows it further.
      largest_density = std::max(largest_density, layer.density);
      squared = modulus_of(material.kappa_s) / rayleigh * (largest_density + water_density) /
                layer.density;
    }
    largest = std::max(largest, squared);
  }
  return kMargin * std::sqrt(largest);
}

}  // namespace seiscore
