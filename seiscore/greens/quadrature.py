"""The points that stand in for a rupture's subfaults."""

from functools import cache
from typing import Any, NamedTuple

import numpy as np
from scipy.special import gammaln

from seiscore._checks import Floats, Integers
from seiscore._errors import InputError, TooLargeError
from seiscore.earth.model import LayeredModel, as_computed, layer_at, layer_rigidities
from seiscore.greens.resolution import Roughness
from seiscore.sources.fault import Fault, mesh_of
from seiscore.sources.mesh import rectangle_gaps
from seiscore.sources.rupture import Rupture, front_delays, rupture_slowness

POINTS_PER_WAVELENGTH = 6  # of the rupture front, which has a cusp at the hypocentre
_ERROR = 0.02  # of the integral along one side, for the shortest wave in its worst direction
# In a fine mesh the errors of the cells largely cancel, so one point may do for a longer one.
_FINE_MESH = 8  # cells along each side
_ONE_POINT_ERROR = 0.05
_ONE_POINT_LIMIT = 2.2  # radians
_MOST_ALONG_A_SIDE = 5000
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
    """Gauss's points, as many as the rupture front and the waves that reach the `sites` need.

    A subfault is first cut at the interfaces, across which the rigidity and the Green's functions
    jump.
    """
    fault, layers = rupture.fault, as_computed(model)
    pieces = _refined_near_sites(fault, solid_strips(fault, layers, subfaults), sites)
    waves = _wavenumbers(fault, pieces, Roughness(layers, sites[0, 2], frequency), sites[0, 2])
    return _points(rupture, layers, pieces, frequency, waves)


def plane_wave_points(
    rupture: Rupture, model: LayeredModel, frequency: float, slowness: float
) -> Points:
    """The same, for plane waves of up to this horizontal slowness in s/km."""
    fault, layers = rupture.fault, as_computed(model)
    pieces = solid_strips(fault, layers, np.arange(len(fault)))
    dip, of_shear = np.radians(fault.dip[pieces.subfault]), 1 / layers.vs[pieces.layer]
    down_dip = np.minimum(slowness * np.cos(dip) + of_shear * np.sin(dip), of_shear)
    slownesses = np.column_stack([np.full(len(dip), slowness), down_dip])
    return _points(rupture, layers, pieces, frequency, 2 * np.pi * frequency * slownesses)


def solid_strips(
    fault: Fault, layers: LayeredModel, subfaults: Integers, cuts_km: Floats | None = None
) -> "Pieces":
    pieces = strips(fault, layers, subfaults, cuts_km)
    if not layers.vs[pieces.layer].all():
        raise InputError("the fault reaches into the model's water; place it deeper")
    return pieces


def _points(
    rupture: Rupture, layers: LayeredModel, pieces: "Pieces", frequency: float, waves: Floats
) -> Points:
    """`waves` has the wavenumbers that matter on each piece, along strike and down dip."""
    fault, (piece_subfault, layer, middle, lengths, _) = rupture.fault, pieces
    slowness = (
        np.full(len(fault), 1 / rupture.rupture_speed)
        if rupture.rupture_speed
        else np.hypot(*rupture_slowness(rupture).T)
    )
    front = frequency * np.minimum(slowness[piece_subfault], 10 / layers.vs[layer])[:, None]
    waves = waves + 2 * np.pi * front
    phases = waves * lengths
    counts = np.searchsorted(_longest_phases(), phases) + 1
    counts[phases < _longest_for_one_point(rupture, frequency, float(np.median(waves)))] = 1
    counts = np.maximum(
        counts,
        # The widest gap between n of Gauss's points is below π/(2n + 1) of their interval.
        np.ceil((np.pi * lengths * POINTS_PER_WAVELENGTH * front - 1) / 2),
    )
    if (total := counts.prod(axis=1).sum()) > _MOST_POINTS or counts.max() > _MOST_ALONG_A_SIDE:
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


def _wavenumbers(fault: Fault, pieces: Pieces, roughness: Roughness, receiver_km: float) -> Floats:
    """Those that matter along strike and down dip, where each piece is roughest."""
    depth = pieces.centers(fault)[:, 2]
    half_height = (0.5 - 1e-6) * pieces.lengths[:, 1] * mesh_of(fault).axes[pieces.subfault, 1, 2]
    top, bottom = np.maximum(depth - half_height, 0), np.maximum(depth + half_height, 0)
    depths = np.array([top, bottom, np.clip(receiver_km, top, bottom)])
    distances = np.sqrt(np.maximum(pieces.nearest**2 - (depths - receiver_km) ** 2, 0))
    in_depth, along = roughness.along_both(depths, distances)
    return np.column_stack([along.max(axis=0), in_depth.max(axis=0)])


def _longest_for_one_point(rupture: Rupture, frequency: float, wavenumber: float) -> float:
    """One point errs by x²/24 for x radians, which matters less where the spectrum is falling.

    That of velocity rises with frequency, up to the corners of the rise time and the two sides.
    """
    largest = max(rupture.fault.segments, key=lambda s: s.length_km * s.width_km)
    if min(largest.cells) < _FINE_MESH:
        return 0
    share = np.linspace(0, 1, 65)[1:]
    sides = np.outer([largest.length_km, largest.width_km], share * wavenumber / 2)
    rise = 0 if rupture.rise_time is None else np.median(rupture.rise_time)
    power = share**2 / np.prod(1 + sides**2, axis=0) ** 0.75
    power /= 1 + (np.pi / 2 * share * frequency * rise) ** 2
    weight = np.sqrt(np.average(share**4, weights=power))
    return float(min(np.sqrt(24 * _ONE_POINT_ERROR / weight), _ONE_POINT_LIMIT))


@cache
def _longest_phases() -> Floats:
    """The radians of a wave that 1, 2, 3 … of Gauss's points integrate to within the error.

    For x radians, n points err by x²ⁿ (n!)⁴/((2n + 1) (2n)!³), and the integral falls as 2/x.
    """
    n = np.arange(1, _MOST_ALONG_A_SIDE + 1)
    allowed = np.log(_ERROR * (2 * n + 1)) + 3 * gammaln(2 * n + 1) - 4 * gammaln(n + 1)
    return np.exp(np.minimum(allowed / (2 * n), (allowed + np.log(2)) / (2 * n + 1)))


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


def strips(
    fault: Fault, layers: LayeredModel, subfaults: Integers, cuts_km: Floats | None = None
) -> Pieces:
    """The subfaults, cut at the interfaces, or at these depths that include them."""
    mesh, cuts = mesh_of(fault), layers.top_km if cuts_km is None else cuts_km
    depth, half_height = fault.depth_km[subfaults, None], mesh.half_heights[subfaults, None]
    tops = np.concatenate([[-np.inf], cuts[1:], [np.inf]])
    is_level = half_height < 1e-9
    edges = np.clip((tops - depth) / np.where(is_level, 1, half_height), -1, 1)
    level = np.where(np.arange(len(tops)) >= np.searchsorted(cuts, depth, "right"), 1, -1)
    edges = np.where(is_level, level, edges) * mesh.sizes[subfaults, 1:] / 2
    row, layer = np.nonzero(np.diff(edges) > 1e-5 * mesh.sizes[subfaults, 1:])
    first, last, piece_subfault = edges[row, layer], edges[row, layer + 1], subfaults[row]
    middle = np.column_stack([np.zeros(len(row)), (first + last) / 2])
    lengths = np.column_stack([mesh.sizes[piece_subfault, 0], last - first])
    if cuts_km is not None:
        layer = layer_at(layers, cuts[layer])
    return Pieces(piece_subfault, layer, middle, lengths, np.zeros(len(row)))


@cache
def _gauss_rule(along: int, down: int) -> Floats:
    """Rows of two coordinates and a weight, for a unit square about the origin."""
    (x, u), (y, v) = (np.polynomial.legendre.leggauss(count) for count in (along, down))
    return np.column_stack([np.tile(x, down) / 2, np.repeat(y, along) / 2, np.kron(v, u) / 4])
