"""How fast the Green's functions vary with distance and depth, and a grid that keeps up."""

from dataclasses import dataclass
from functools import cached_property
from math import factorial

import numpy as np
from numpy.typing import ArrayLike

from seiscore import _checks
from seiscore._checks import Floats
from seiscore._errors import InputError, TooLargeError
from seiscore.earth.model import LayeredModel
from seiscore.greens.recipe import Geometry
from seiscore.greens.timebase import TAPER_END

STENCIL = 6  # nodes along each axis, for polynomials of the fifth degree
ON_NODE = 1e-6  # a point this close to a node, relative to its size, lies on it

_RAYLEIGH = 0.87  # the least speed of a Rayleigh wave over that of S, for a positive Poisson ratio
_NEAR_FIELD = 5.5  # the sixth derivative of 1/R³ is that of a wave of about this many radians per R
_PHASE_STEP = 1.2  # radians of the shortest wave between planned nodes
_MOST_NODES = 1_000_000


def slowest_speed(model: LayeredModel, frequency: float) -> float:
    """The least mean speed of S, or of sound in water, over a quarter of a period.

    A wave feels that much of the medium at once, so a thinner layer slows it little.
    """
    speeds, quarter = np.where(model.vs > 0, model.vs, model.vp), 0.25 / frequency
    tops = np.append(model._flat_tops(), model._flat_tops()[-1] + speeds[-1] * quarter)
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
        layer = self.model._layer_at(depth_km)
        edges = np.append(self.model.top_km, np.inf)
        to_edge = np.abs([depth_km - edges[layer], edges[layer + 1] - depth_km]).min(axis=0)
        # Slower waves than the layer's own reach into it from its edges, and die away.
        guided = 1 / np.maximum(1 / self._slowest_wavenumber, to_edge / _NEAR_FIELD)
        own = 2 * np.pi * self.frequency / self.model.vs[layer]
        return np.hypot(np.maximum(own, guided), self._near_field(depth_km, distance_km))

    def _near_field(self, depth_km: ArrayLike, distance_km: ArrayLike) -> Floats:
        return _NEAR_FIELD / np.hypot(np.subtract(depth_km, self.receiver_depth_km), distance_km)


def plan_grid(
    model: LayeredModel,
    depth_range_km: tuple[float, float],
    distance_range_km: tuple[float, float],
    *,
    fmax: float,
    receiver_depth_km: float = 0,
) -> tuple[Floats, Floats]:
    """Depths and distances between which a bank interpolates to within 1 %.

    The nodes crowd near the receiver, and there are some on each side of every interface.

    Parameters
    ----------
    depth_range_km, distance_range_km
        The least and the greatest that the bank will be asked for.
    model, fmax, receiver_depth_km
        Those of the bank. Unless it is given one, its `fmax` is 0.4/dt.

    Returns
    -------
    depths_km, distances_km : numpy.ndarray
    """
    top, bottom = _checks.interval("depth_range_km", depth_range_km, 0)
    near, far = _checks.interval("distance_range_km", distance_range_km, 0)
    receiver = _checks.scalar("receiver_depth_km", receiver_depth_km, 0)
    closest = float(np.clip(receiver, top, bottom))
    if near == 0 and closest == receiver:
        raise InputError(
            "these ranges include the receiver itself, where the motion is infinite; start "
            "distance_range_km above 0, or keep depth_range_km away from the receiver's depth"
        )
    flat = Geometry.checked(model, [top, bottom], [near, far], receiver).layers
    # A step source also fills the first half of the taper.
    roughness = Roughness(flat, receiver, _checks.positive("fmax", fmax) * (1 + TAPER_END) / 2)

    first, last = flat._layer_at([top, bottom])
    interfaces = np.unique(flat.top_km[first + 1 : last + 1])
    starts, ends = np.append(top, interfaces), np.append(interfaces * (1 - ON_NODE / 2), bottom)
    depths = []
    for start, end in zip(starts, np.maximum(starts, ends), strict=True):
        trial = _trial_points(start, end, float(np.clip(receiver, start, end)))
        depths.append(_spread(trial, roughness.along_depth(trial, near)))
    trial = _trial_points(near, far, near)
    return np.concatenate(depths), _spread(trial, roughness.along_distance(closest, trial))


def _trial_points(start: float, end: float, focus: float) -> Floats:
    """Points from start to end that crowd toward both, and toward the focus."""
    offsets = (end - start) * np.geomspace(1e-9, 1, 400)
    points = np.add.outer([start, end, focus], [-offsets, offsets]).ravel()
    return np.unique(np.clip(np.append(points, [start, end]), start, end))


def _spread(points: Floats, wavenumber: Floats) -> Floats:
    """Nodes at even steps of phase, but closer at the ends, where stencils are one-sided."""
    phase = np.append(0, np.cumsum(np.diff(points) * (wavenumber[1:] + wavenumber[:-1]) / 2))
    total = phase[-1]
    if points[-1] - points[0] <= ON_NODE * points[-1]:
        return points[:1]
    for count in range(2, STENCIL + 1):
        # The bound on the error of one polynomial through Chebyshev's extreme points.
        if 4 * (total / 4) ** count / factorial(count) < 2e-3:
            fractions = (1 - np.cos(np.linspace(0, np.pi, count))) / 2
            return np.interp(total * fractions, phase, points)
    inner = max(int(np.ceil(total / _PHASE_STEP - 2.4)), 2)
    if inner > _MOST_NODES:
        raise TooLargeError(f"the grid would need {inner} nodes along one axis; lower fmax")
    edges = np.append(0, np.cumsum([0.4, 0.8, *np.ones(inner), 0.8, 0.4]))
    return np.interp(total * (edges / edges[-1]), phase, points)
