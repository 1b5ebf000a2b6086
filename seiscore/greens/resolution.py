"""How fast the Green's functions vary with distance and depth."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from seiscore._checks import Floats
from seiscore.earth.model import LayeredModel, flat_tops, layer_at

STENCIL = 6  # nodes along each axis, for polynomials of the fifth degree
ON_NODE = 1e-6  # a point this close to a node, relative to its size, lies on it

_RAYLEIGH = 0.87  # the least speed of a Rayleigh wave over that of S, for a positive Poisson ratio
_NEAR_FIELD = 5.5  # the sixth derivative of 1/R³ is that of a wave of about this many radians per R


def slowest_speed(model: LayeredModel, frequency: float) -> float:
    """The least mean speed of S, or of sound in water, over a quarter of a period.

    A wave feels that much of the medium at once, so a thinner layer slows it little.
    """
    speeds, quarter = np.where(model.vs > 0, model.vs, model.vp), 0.25 / frequency
    tops = flat_tops(model)
    tops = np.append(tops, tops[-1] + speeds[-1] * quarter)
    times = np.append(0, np.cumsum(np.diff(tops) / speeds))
    return float((np.interp(times[:-1] + quarter, times, tops) - tops[:-1]).min() / quarter)


@dataclass(frozen=True)
class Roughness:
    """The wavenumbers in 1/km that matter at one frequency, for a flat or flattened model."""

    model: LayeredModel
    receiver_depth_km: float
    frequency: float

    @cached_property
    def _slowest_wavenumber(self) -> float:
        return 2 * np.pi * self.frequency / (_RAYLEIGH * slowest_speed(self.model, self.frequency))

    def along_distance(self, depth_km: ArrayLike, distance_km: ArrayLike) -> Floats:
        return np.hypot(self._slowest_wavenumber, self._near_field(depth_km, distance_km))

    def along_depth(self, depth_km: ArrayLike, distance_km: ArrayLike) -> Floats:
        layer = layer_at(self.model, depth_km)
        edges = np.append(self.model.top_km, np.inf)
        to_edge = np.abs([depth_km - edges[layer], edges[layer + 1] - depth_km]).min(axis=0)
        # Slower waves than the layer's own reach into it from its edges, and die away.
        guided = 1 / np.maximum(1 / self._slowest_wavenumber, to_edge / _NEAR_FIELD)
        shear = 2 * np.pi * self.frequency / self.model.vs[layer]
        return np.hypot(np.maximum(shear, guided), self._near_field(depth_km, distance_km))

    def _near_field(self, depth_km: ArrayLike, distance_km: ArrayLike) -> Floats:
        return _NEAR_FIELD / np.hypot(np.subtract(depth_km, self.receiver_depth_km), distance_km)
