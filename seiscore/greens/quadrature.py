"""The points that stand in for a rupture's subfaults."""

from functools import cache
from typing import Any, NamedTuple

import numpy as np

from seiscore._checks import Floats, Integers
from seiscore._errors import InputError, TooLargeError
from seiscore.earth.model import LayeredModel, as_computed, layer_at, layer_rigidities
from seiscore.sources.fault import Fault, mesh_of, rectangle_gaps
from seiscore.sources.rupture import Rupture, front_delays, rupture_slowness

POINTS_PER_WAVELENGTH = 6
_NEAREST_KM = 1e-3  # a station may be to the fault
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
    fault, layers = rupture.fault, as_computed(model)
    slowness = (
        np.full(len(fault), 1 / rupture.rupture_speed)
        if rupture.rupture_speed
        else np.hypot(*rupture_slowness(rupture).T)
    )
    piece_subfault, layer, middle, lengths, nearest = _refined_near_sites(
        fault, strips(fault, layers, subfaults), sites
    )
    vs = layers.vs[layer]
    if not vs.all():
        raise InputError("the fault reaches into the model's water; place it deeper")
    spacing = (
        vs / np.clip(slowness[piece_subfault] * vs, 1, 10) / (POINTS_PER_WAVELENGTH * frequency)
    )
    spacing = np.minimum(spacing, nearest / 2)
    # The widest gap between n of Gauss's points is below π/(2n + 1) of their interval.
    counts = np.maximum(np.ceil((np.pi * lengths / spacing[:, None] - 1) / 2), 1)
    if (total := counts.prod(axis=1).sum()) > _MOST_POINTS or counts.max() > 5000:
        raise TooLargeError(
            f"at {frequency:g} Hz the fault needs {total:.2g} points; lower the frequency"
        )

    rules = [_gauss_rule(*pair) for pair in counts.astype(int).tolist()]
    strip = np.repeat(np.arange(len(rules)), [len(rule) for rule in rules])
    unit, subfault = np.concatenate(rules), piece_subfault[strip]
    offsets = middle[strip] + unit[:, :2] * lengths[strip]
    mesh = mesh_of(fault)
    position = mesh.centers[subfault] + np.einsum("pi,pij->pj", offsets, mesh.axes[subfault, :2])
    moment = unit[:, 2] * (1e6 * lengths.prod(axis=1) * layer_rigidities(layers)[layer])[strip]
    return Points(subfault, position, moment, front_delays(rupture, subfault, offsets))


class Pieces(NamedTuple):
    """Rectangles, each within one subfault and one layer."""

    subfault: Integers
    layer: Integers
    middle: Floats  # from the centre of the subfault, along strike and down dip
    lengths: Floats
    nearest: Floats  # to any station

    def take(self, which: Any) -> "Pieces":
        return Pieces(*(column[which] for column in self))

    def centers(self, fault: Fault) -> Floats:
        mesh = mesh_of(fault)
        offsets = np.einsum("pi,pij->pj", self.middle, mesh.axes[self.subfault, :2])
        return np.asarray(mesh.centers[self.subfault] + offsets)


def _refined_near_sites(fault: Fault, pieces: Pieces, sites: Floats) -> Pieces:
    """Halve each until it is no longer than its distance from a station, for the near field."""
    done = []
    while len(pieces.subfault):
        axes, middle = mesh_of(fault).axes[pieces.subfault], pieces.centers(fault)
        gaps = np.array([rectangle_gaps(site - middle, axes, pieces.lengths) for site in sites])
        if gaps.min() < _NEAREST_KM:
            north, east, _ = sites[gaps.min(axis=1).argmin()]
            raise InputError(
                f"the station {north:.3f} km north and {east:.3f} km east in the fault's frame "
                "lies on the fault, where the motion jumps; move it to one side by a metre or more"
            )
        pieces = pieces._replace(nearest=gaps.min(axis=0))
        is_long = pieces.lengths.max(axis=1) > pieces.nearest
        done.append(pieces.take(~is_long))
        pieces = pieces.take(np.repeat(np.flatnonzero(is_long), 2))
        rows, longer = np.arange(len(pieces.subfault)), pieces.lengths.argmax(axis=1)
        pieces.lengths[rows, longer] /= 2
        pieces.middle[rows, longer] += (rows % 2 - 0.5) * pieces.lengths[rows, longer]
    refined = Pieces(*map(np.concatenate, zip(*done, strict=True)))
    return refined.take(np.argsort(refined.subfault, kind="stable"))


def strips(fault: Fault, layers: LayeredModel, subfaults: Integers) -> Pieces:
    """The subfaults, cut at the interfaces."""
    mesh = mesh_of(fault)
    depth, half_height = fault.depth_km[subfaults, None], mesh.half_heights[subfaults, None]
    tops = np.concatenate([[-np.inf], layers.top_km[1:], [np.inf]])
    is_level = half_height < 1e-9
    edges = np.clip((tops - depth) / np.where(is_level, 1, half_height), -1, 1)
    level = np.where(np.arange(len(tops)) > layer_at(layers, depth), 1, -1)
    edges = np.where(is_level, level, edges) * mesh.sizes[subfaults, 1:] / 2
    row, layer = np.nonzero(np.diff(edges) > 1e-5 * mesh.sizes[subfaults, 1:])
    first, last, piece_subfault = edges[row, layer], edges[row, layer + 1], subfaults[row]
    middle = np.column_stack([np.zeros(len(row)), (first + last) / 2])
    lengths = np.column_stack([mesh.sizes[piece_subfault, 0], last - first])
    return Pieces(piece_subfault, layer, middle, lengths, np.zeros(len(row)))


@cache
def _gauss_rule(along: int, down: int) -> Floats:
    """Rows of two coordinates and a weight, for a unit square about the origin."""
    (x, u), (y, v) = (np.polynomial.legendre.leggauss(count) for count in (along, down))
    return np.column_stack([np.tile(x, down) / 2, np.repeat(y, along) / 2, np.kron(v, u) / 4])
