"""The points that stand in for a rupture's subfaults."""

from functools import cache
from typing import NamedTuple

import numpy as np

from seiscore._checks import Floats, Integers
from seiscore._errors import InputError, TooLargeError
from seiscore.earth.model import LayeredModel
from seiscore.sources.rupture import Rupture

POINTS_PER_WAVELENGTH = 6
_FINEST = 1 / 12  # of that spacing, however near a station is
_MOST_POINTS = 50_000_000


class Points(NamedTuple):
    """Ordered by subfault."""

    subfault: Integers
    position: Floats  # rows of north, east and down in the fault's frame
    moment: Floats  # for 1 m of slip
    delay: Floats  # after the centre of the subfault

    def take(self, which: slice) -> "Points":
        return Points(*(column[which] for column in self))  # type: ignore[arg-type]


def integration_points(
    rupture: Rupture, model: LayeredModel, frequency: float, sites: Floats, subfaults: Integers
) -> Points:
    """Gauss's points, less than a sixth of a wavelength apart, and closer beside the `sites`.

    The wavelength is that of S at the point, or of the rupture front if that is slower. A subfault
    is first cut at the interfaces, across which the rigidity and the Green's functions jump.
    """
    fault, layers = rupture.fault, model._as_computed()
    nearest = np.min([fault._gaps(site) for site in sites], axis=0)
    slowness = (
        np.full(len(fault), 1 / rupture.rupture_speed)
        if rupture.rupture_speed
        else np.hypot(*rupture._slowness.T)
    )
    owner, first, last, layer = _strips(rupture, layers, subfaults)
    vs = layers.vs[layer]
    if not vs.all():
        raise InputError("the fault reaches into the model's water; place it deeper")
    spacing = vs / np.clip(slowness[owner] * vs, 1, 10) / (POINTS_PER_WAVELENGTH * frequency)
    spacing = np.clip(nearest[owner] / 2, _FINEST * spacing, spacing)
    lengths = np.column_stack([fault._sizes[owner, 0], last - first])
    # The widest gap between n of Gauss's points is below π/(2n + 1) of their interval.
    counts = np.maximum(np.ceil((np.pi * lengths / spacing[:, None] - 1) / 2), 1)
    if (total := counts.prod(axis=1).sum()) > _MOST_POINTS or counts.max() > 5000:
        raise TooLargeError(
            f"at {frequency:g} Hz the fault needs {total:.2g} points; lower the frequency"
        )

    rules = [_rule(*pair) for pair in counts.astype(int).tolist()]
    strip = np.repeat(np.arange(len(rules)), [len(rule) for rule in rules])
    unit, subfault = np.concatenate(rules), owner[strip]
    offsets = unit[:, :2] * lengths[strip]
    offsets[:, 1] += (first + last)[strip] / 2
    position = fault._centres[subfault] + np.einsum(
        "pi,pij->pj", offsets, fault._axes[subfault, :2]
    )
    moment = unit[:, 2] * (1e6 * lengths.prod(axis=1) * layers._rigidity()[layer])[strip]
    return Points(subfault, position, moment, rupture._delays(subfault, offsets))


def _strips(
    rupture: Rupture, layers: LayeredModel, subfaults: Integers
) -> tuple[Integers, Floats, Floats, Integers]:
    """Each strip's subfault, its two edges down dip from the subfault's centre, and its layer."""
    fault = rupture.fault
    depth, half = fault.depth_km[subfaults, None], fault._half_heights[subfaults, None]
    tops = np.concatenate([[-np.inf], layers.top_km[1:], [np.inf]])
    is_level = half < 1e-9
    edges = np.clip((tops - depth) / np.where(is_level, 1, half), -1, 1)
    level = np.where(np.arange(len(tops)) > layers._layer_at(depth), 1, -1)
    edges = np.where(is_level, level, edges) * fault._sizes[subfaults, 1:] / 2
    row, layer = np.nonzero(np.diff(edges) > 1e-5 * fault._sizes[subfaults, 1:])
    return subfaults[row], edges[row, layer], edges[row, layer + 1], layer


@cache
def _rule(along: int, down: int) -> Floats:
    """Rows of two coordinates and a weight, for a unit square about the origin."""
    (x, u), (y, v) = (np.polynomial.legendre.leggauss(count) for count in (along, down))
    return np.column_stack([np.tile(x, down) / 2, np.repeat(y, along) / 2, np.kron(v, u) / 4])
