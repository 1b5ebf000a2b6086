"""The depths to try if none are given: near the hypocentre, and on while the best is at an end."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from seiscore._checks import Floats
from seiscore.earth.model import layer_at
from seiscore.greens.bank import Bank
from seiscore.inversion.core.banks import Earth, model_of
from seiscore.inversion.point.grid import SHALLOWEST_KM

_STEPS_KM = {4: SHALLOWEST_KM, 8: 1, 40: 2, 150: 5, np.inf: 10}  # down to each depth
_DEEPEST_KM = 700  # of all earthquakes
_EACH_SIDE = 10  # depths

Solution = TypeVar("Solution")


def nearby_depths(depth_km: float, earth: Earth) -> Floats:
    """Ten steps on each side of the hypocentre, or a bank's nodes that are nearest to those."""
    step = next(step for deepest, step in _STEPS_KM.items() if depth_km < deepest)
    grid = step * (np.round(depth_km / step) + np.arange(-_EACH_SIDE, _EACH_SIDE + 1))
    possible = _possible_depths(earth)
    if isinstance(earth, Bank):
        return np.asarray(possible[np.unique(np.abs(possible - grid[:, None]).argmin(axis=1))])
    in_rock = grid[grid >= possible[0]]
    return np.asarray(in_rock if len(in_rock) > _EACH_SIDE // 2 else possible[: _EACH_SIDE + 1])


def enclosing(
    solve: Callable[[Floats], tuple[Solution, list[float]]], depths_km: Floats, earth: Earth
) -> tuple[Solution, Floats]:
    """A solution whose best depths lie within the range or at its limits, and that range."""
    possible = _possible_depths(earth)
    while True:
        solution, best = solve(depths_km)
        if depths_km[0] in best and possible[0] < depths_km[0]:
            further = possible[possible < depths_km[0]][-_EACH_SIDE:]
        elif depths_km[-1] in best and possible[-1] > depths_km[-1]:
            further = possible[possible > depths_km[-1]][:_EACH_SIDE]
        else:
            return solution, depths_km
        depths_km = np.union1d(depths_km, further)


def _possible_depths(earth: Earth) -> Floats:
    """A bank's own, or those from just under the surface or the sea bed to the deepest."""
    if isinstance(earth, Bank):
        return earth.depths_km
    tops, model = [0, *_STEPS_KM], model_of(earth)
    ranges = zip(tops, np.minimum(tops[1:], _DEEPEST_KM + 1), _STEPS_KM.values(), strict=False)
    depths = np.concatenate([np.arange(*each) for each in ranges])[1:]
    return np.asarray(depths[model.vs[layer_at(model, depths)] > 0])
