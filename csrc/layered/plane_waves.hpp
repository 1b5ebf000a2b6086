// The field of plane P and SH waves that rise from the half-space, as teleseismic rays do.
//
// A traction of −2Λu on a plane in the half-space sends up a wave of displacement u, and what it
// sends down never returns. So the sweeps of the wavenumber summation serve as they are.
#pragma once

#include "layered/incidence.hpp"
#include "layered/response.hpp"

namespace seiscore::SEISCORE_ISA {

inline void plane_waves(const Incidence& incidence, std::complex<double>* fields) {
  using V = Vector<double>;
  using Number = std::complex<double>;
  constexpr std::size_t kAtOnce = kBatch * kLanes<V>;
  constexpr Number i{0, 1};
  const auto& [medium, base, depths, slownesses, omegas] = incidence;
  const Stacks stacks = split_at_receiver(medium, base, depths, 1);
  Response<V> response(stacks, 600);

  for (std::size_t f = 0; f < omegas.size(); ++f) {
    const std::vector<Material> materials = materials_at(medium, omegas[f], 1, 1);
    const Solid<V> half_space(materials.back());
    response.set_materials(materials);
    for (std::size_t first = 0; first < slownesses.size(); first += kAtOnce) {
      const std::size_t count = std::min(kAtOnce, slownesses.size() - first);
      Batch<V> k;
      for (std::size_t n = 0; n < kAtOnce; ++n) {
        k[n / kLanes<V>][n % kLanes<V>] = omegas[f] * slownesses[first + std::min(n, count - 1)];
      }
      // The first column is P, whose displacement along its ray is (a, k) iα/ω.
      const Complex<V> unit = Complex<V>::from(-2.0 * i / std::sqrt(materials.back().kappa_p));
      Batch<Matrix<V>> traction{};
      for (std::size_t b = 0; b < kBatch; ++b) {
        Waves<V> waves;
        waves.set_wavenumbers(half_space, k[b]);
        waves.set_delta(half_space, k[b]);
        waves.set_impedances(half_space, k[b]);
        traction[b].zz = unit * waves.impedance.zz * waves.a;
        traction[b].rz = k[b] * (unit * waves.impedance.rr);
        traction[b].tt = broadcast<V>(-2) * waves.impedance.tt;
      }

      response.evaluate(k, [&](std::size_t source, std::size_t b, const auto& us, const auto& ss) {
        const Matrix<V> u = us * traction[b], s = ss * traction[b];
        const Material& material = materials[incidence.medium.layer_at(incidence.depths[source])];
        for (std::size_t lane = 0; lane < kLanes<V> && b * kLanes<V> + lane < count; ++lane) {
          const auto in_lane = [lane](const Complex<V>& x) {
            return Number(x.re[lane], x.im[lane]);
          };
          // The wave goes as exp(−ikx), and its horizontal motion is −i times the row r.
          const Number xx = -k[b][lane] * in_lane(u.rz);
          const Number values[kPlaneWaveFields] = {
              in_lane(u.zz),
              in_lane(u.tt),
              xx,
              material.gamma * in_lane(s.zz) / material.rigidity -
                  (1.0 - 2.0 * material.gamma) * xx,
              -i * in_lane(s.rz) / material.rigidity,
              -i * k[b][lane] * in_lane(u.tt),
              in_lane(s.tt) / material.rigidity};
          const std::size_t row = (first + b * kLanes<V> + lane) * incidence.depths.size() + source;
          std::copy_n(values, kPlaneWaveFields,
                      fields + (row * incidence.omegas.size() + f) * kPlaneWaveFields);
        }
      });
    }
  }
}

}  // namespace seiscore::SEISCORE_ISA
