"""Strain, stress, rotation and pressure, from the gradient of the displacement at a receiver."""

from typing import NamedTuple

import numpy as np

from seiscore._checks import Complexes, Floats
from seiscore.earth.model import LayeredModel, layer_at
from seiscore.greens.medium import core_medium
from seiscore.greens.terms import GRADIENTS

ROWS = {"strain": 6, "stress": 6, "rotation": 3, "pressure": 1}
GRADIENT_QUANTITIES = tuple(name + ending for name in ROWS for ending in ("", "-rate"))

_PER_KM = 1e-3  # the terms are in m/km
_ISOTROPIC = np.array([1.0, 1, 1, 0, 0, 0])


class Moduli(NamedTuple):
    """Lamé's, in Pa. With attenuation they depend on the frequency."""

    lame: Complexes
    rigidity: Complexes


def moduli_at(model: LayeredModel, depth_km: float, omega: Complexes) -> Moduli:
    medium, layer = core_medium(model), int(layer_at(model, depth_km))

    def modulus(speed: float, q: float) -> Complexes:
        speeds = [medium.speed_at(x, speed, q) if speed else 0j for x in omega.tolist()]
        return np.asarray(1e9 * model.density[layer] * np.square(speeds))

    rigidity = modulus(model.vs[layer], model.qs[layer])
    return Moduli(modulus(model.vp[layer], model.qp[layer]) - 2 * rigidity, rigidity)


def is_on_sea_bed(model: LayeredModel, depth_km: float) -> bool:
    """To within rounding, and on the side of the rock."""
    above, here = model.vs[layer_at(model, np.array([depth_km * (1 - 1e-9), depth_km]))]
    return bool(above == 0 < here)


class Reading(NamedTuple):
    """One of the four quantities. Its rows are sums of the gradients that a bank keeps.

    Stress and pressure are the rigidity times such rows, plus λ times the dilatation. That is a
    last, further row, since in a fluid it is far smaller than the strains that it adds up.
    """

    name: str
    on_sea_bed: bool = False  # where the pressure is the water's, and not the mean of the rock's

    @property
    def needs_moduli(self) -> bool:
        return self.name in ("stress", "pressure")

    def rows(self, heading: Floats) -> Floats:
        """Of shape (points, rows, gradients), where R has these azimuths in degrees."""
        dilatation, area, stretch, tilt_r, shear_rd, curl, shear_rt, tilt_t, shear_td = (
            np.broadcast_to(row, (len(heading), len(row)))
            for row in _PER_KM * np.eye(len(GRADIENTS))
        )
        angle = np.radians(heading)[:, None]

        def turned(radial: Floats, transverse: Floats, times: int = 1) -> tuple[Floats, Floats]:
            cos, sin = np.cos(times * angle), np.sin(times * angle)
            return radial * cos - transverse * sin, radial * sin + transverse * cos

        if self.name == "rotation":
            about_r, about_t = -tilt_t - shear_td / 2, tilt_r + shear_rd / 2
            return np.stack([*turned(about_r, about_t), curl / 2], axis=1)
        if self.name == "pressure":
            twice_strain = 2 * (dilatation - area) if self.on_sea_bed else 2 / 3 * dilatation
            return np.stack([-twice_strain, dilatation], axis=1)
        difference, shear_ne = turned(stretch, shear_rt, 2)
        normal = area + difference, area - difference, 2 * (dilatation - area)
        twice = np.stack([*normal, shear_ne, *turned(shear_rd, shear_td)], axis=1)
        return twice / 2 if self.name == "strain" else np.hstack([twice, dilatation[:, None]])

    def with_moduli(self, sums: Complexes, moduli: Moduli) -> Complexes:
        """From the sums of `rows` on the second-last axis, with frequencies on the last."""
        isotropic = _ISOTROPIC[:, None] if self.name == "stress" else -1
        values = moduli.rigidity * sums[..., :-1, :]
        return np.asarray(values + isotropic * (moduli.lame * sums[..., -1:, :]))


def static_stress_of(strain: Floats, model: LayeredModel, depth_km: float) -> Floats:
    """Hooke's law along the last axis, with the layers taken as elastic."""
    lame, rigidity = np.real(moduli_at(model, depth_km, np.zeros(1, complex)))[:, 0]
    return np.asarray(2 * rigidity * strain + lame * (strain @ _ISOTROPIC)[..., None] * _ISOTROPIC)


def split_quantity(quantity: str) -> tuple[str | None, str]:
    """Which of the four it is, if any, and the motion of which it is a derivative in space."""
    if not isinstance(quantity, str) or quantity not in GRADIENT_QUANTITIES:
        return None, quantity
    name, _, rate = quantity.partition("-")
    return name, "velocity" if rate else "displacement"


def row_count(quantity: str) -> int:
    name, _ = split_quantity(quantity)
    return ROWS[name] if name else 3
