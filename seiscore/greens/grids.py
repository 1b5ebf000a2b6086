"""Grids of depths and distances between whose nodes a bank can interpolate."""

from collections.abc import Sequence
from math import factorial
from typing import Any

import numpy as np

from seiscore import _checks
from seiscore._checks import Floats
from seiscore._errors import InputError, TooLargeError
from seiscore.earth.model import LayeredModel, layer_at
from seiscore.earth.places import as_stations, frame_about
from seiscore.earth.sphere import shells
from seiscore.greens.quadrature import integration_points
from seiscore.greens.recipe import Geometry
from seiscore.greens.resolution import ON_NODE, STENCIL, Roughness
from seiscore.greens.sites import Sites, as_point_sources, positions_in
from seiscore.greens.timebase import TAPER_END
from seiscore.sources.fault import mesh_of
from seiscore.sources.point import PointSource
from seiscore.sources.rupture import Rupture, require_times

_PHASE_STEP = 1.2  # radians of the shortest wave between planned nodes
_FOR_GRADIENTS = 1.5  # times as many nodes, since a gradient favours the shortest waves
_MOST_NODES = 1_000_000


def plan_grid(
    model: LayeredModel,
    depth_range_km: tuple[float, float],
    distance_range_km: tuple[float, float],
    *,
    fmax: float,
    receiver_depth_km: float = 0,
    gradients: bool = False,
) -> tuple[Floats, Floats]:
    """Depths and distances between which a bank interpolates to within 1 %.

    The nodes crowd near the receiver, and there are some on each side of every interface. They
    follow the slow waves of a soft layer only where those are excited and still alive. A fluid
    gets nodes, for explosions, only if the range of depths begins or ends in it.

    Parameters
    ----------
    model, fmax, receiver_depth_km, gradients
        Those of the bank, with `fmax` in Hz. Unless a bank is given one, its `fmax` is 0.4/dt.
    depth_range_km, distance_range_km
        The least and the greatest that the bank will be asked for.

    Returns
    -------
    depths_km, distances_km : numpy.ndarray
        The nodes, ascending.
    """
    top, bottom = _range("depth_range_km", depth_range_km)
    near, far = _range("distance_range_km", distance_range_km)
    receiver = _checks.length("receiver_depth_km", receiver_depth_km)
    closest = float(np.clip(receiver, top, bottom))
    if near == 0 and closest == receiver:
        raise InputError(
            "these ranges include the receiver itself, where the motion is infinite; start "
            "distance_range_km above 0, or keep depth_range_km away from the receiver's depth"
        )
    flat = Geometry.checked(model, [top, bottom], [near, far], receiver).layers
    # A step source also fills the first half of the taper.
    roughness = Roughness(flat, receiver, _checks.positive("fmax", fmax) * (1 + TAPER_END) / 2)

    interfaces = np.unique(flat.top_km[shells(flat)])
    first, last = np.searchsorted(interfaces, flat.top_km[layer_at(flat, [top, bottom])], "right")
    interfaces = interfaces[first:last]
    starts, ends = np.append(top, interfaces), np.append(interfaces * (1 - ON_NODE / 2), bottom)
    depths, extremes, density = [], [], _FOR_GRADIENTS if gradients else 1
    for start, end in zip(starts, np.maximum(starts, ends), strict=True):
        if flat.vs[layer_at(flat, start)] == 0 and top < start and end < bottom:
            continue  # a fluid that the range only passes through
        nearest = float(np.clip(receiver, start, end))
        trial = _trial_points(start, end, nearest)
        depths.append(_spread(trial, density * roughness.along_both(trial, near)[0]))
        extremes += [start, end, nearest]
    trial = _trial_points(near, far, near)
    along_distance = roughness.along_distance_for_all(np.unique(extremes), trial)
    return np.concatenate(depths), _spread(trial, density * along_distance)


def plan_rupture_grid(
    model: LayeredModel,
    source: Rupture | Sequence[PointSource],
    stations: Any,
    *,
    fmax: float,
    receiver_depth_km: float = 0,
    gradients: bool = False,
) -> tuple[Floats, Floats]:
    """As :func:`plan_grid`, with the ranges that a rupture or point sources need at stations.

    Parameters
    ----------
    model, fmax, receiver_depth_km, gradients
        Those of the bank, with `fmax` in Hz.
    source
        A :class:`Rupture` with its times, or a list of :class:`PointSource`.
    stations
        A list of :class:`Station`, or an Inventory.

    Returns
    -------
    depths_km, distances_km : numpy.ndarray
        The nodes, ascending.
    """
    _checks.instance("model", model, LayeredModel)
    fmax = _checks.positive("fmax", fmax)
    receiver = _checks.length("receiver_depth_km", receiver_depth_km)
    stations = as_stations(stations, None)
    if isinstance(source, Rupture):
        require_times(source)
        sites = Sites.place(stations, mesh_of(source.fault).frame, receiver)
        everywhere = np.arange(len(source.fault))
        points = integration_points(source, model, fmax, sites.position, everywhere)
        ranges = sites.fault_ranges(source.fault, points.position)
    else:
        sources = as_point_sources(source)
        frame = frame_about(sources[0].origin)
        ranges = Sites.place(stations, frame, receiver).ranges(positions_in(sources, frame))
        ranges[1] *= [0.999, 1.001]  # another origin brings another frame
    return plan_grid(model, *ranges, fmax=fmax, receiver_depth_km=receiver, gradients=gradients)


def _range(name: str, value: Any) -> tuple[float, float]:
    return _checks.interval(name, _checks.without_rounding(name, value), 0)


def _trial_points(start: float, end: float, focus: float) -> Floats:
    """Points from start to end that crowd toward both, and toward the focus."""
    offsets = (end - start) * np.geomspace(1e-9, 1, 150)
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
