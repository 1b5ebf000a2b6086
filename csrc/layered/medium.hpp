// The layered medium and its attenuation. Time factor exp(+iωt), depth positive down.
#pragma once

#include <complex>
#include <cstddef>
#include <vector>

namespace seiscore {

enum class Attenuation { kKjartansson, kFutterman };

// What a constant Q does to a speed. An elastic layer has infinite Q.
class Dispersion {
 public:
  Dispersion(Attenuation attenuation, double q);

  // The complex speed over the phase speed at ω₀, given ln(iω/ω₀).
  std::complex<double> operator()(std::complex<double> logarithm) const;

 private:
  bool is_linear_;
  double exponent_, scale_;
};

// A fluid has vs = 0.
struct Layer {
  double top, vp, vs, density;
  Dispersion p, s;
};

struct Medium {
  std::vector<Layer> layers;  // the last is the half-space
  Attenuation attenuation;
  double reference_omega;

  // The complex speed at ω of a wave whose phase speed at the reference frequency is `speed`.
  // ω = 0 is the static problem, which is elastic.
  std::complex<double> speed_at(std::complex<double> omega, double speed, double q) const;

  // ln(iω/ω₀)
  std::complex<double> logarithm(std::complex<double> omega) const;

  // A point on an interface belongs to the layer below.
  std::size_t layer_at(double depth) const;
};

// A layer at one frequency.
struct Material {
  std::complex<double> kappa_p, kappa_s;  // ω²/α² and ω²/β²
  std::complex<double> gamma;             // β²/α²
  std::complex<double> rigidity;          // μ = ρβ²
  std::complex<double> inertia;           // ρω²
  std::complex<double> over_modulus;      // 1/(λ + 2μ)
};

// The layers at ω, with wavenumbers in units of `wavenumber` and moduli in units of `modulus`.
std::vector<Material> materials_at(const Medium& medium, std::complex<double> omega,
                                   double wavenumber, double modulus);

// A wavenumber beyond those of the waves that cling to a fluid layer under a solid: the bending of
// a floating plate, and the slow wave of a thin film. It is 0 for any other layer. The materials
// have wavenumbers in units of `wavenumber`.
double buried_fluid_wavenumber(const Medium& medium, const std::vector<Material>& materials,
                               std::size_t layer, double wavenumber);

// A wavenumber beyond every pole and branch point: that of the slowest wave the medium can guide.
double largest_guided_wavenumber(const Medium& medium, const std::vector<Material>& materials,
                                 double wavenumber);

}  // namespace seiscore
