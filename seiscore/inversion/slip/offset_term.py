"""The term of one set of geodetic data, which is linear in the slip."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import scipy
from scipy import linalg

from seiscore import _checks, _machine
from seiscore._checks import Floats, Integers
from seiscore._errors import InputError
from seiscore.earth.model import LayeredModel
from seiscore.greens.dislocations import Kernels, sites_in
from seiscore.inversion.core.blas import blas_threads_for
from seiscore.inversion.slip.correlated_noise import (
    FEWEST_POINTS,
    Noise,
    Whitening,
    estimated_noise,
    sample_of,
)
from seiscore.inversion.slip.smoothing import penalty
from seiscore.records import Gnss, Insar, Levelling
from seiscore.records.offsets.points import RAMPS, Offsets, measurements, row_error
from seiscore.sources.fault import Fault, mesh_of, per_subfault

_FAR_KM = 300
ROWS_AT_ONCE = 1000  # so that no second matrix of the full size is made


def as_data(data: Any) -> list[Offsets]:
    return _checks.one_or_several("data", data, Gnss, Insar, Levelling)


def as_rakes(fault: Fault, rake: Any) -> Floats:
    """The directions of slip, of shape (1 or 2, subfaults). A tuple is a range."""
    _checks.instance("fault", fault, Fault)
    if not isinstance(rake, tuple):
        if np.shape(rake) == (2,) and len(fault) != 2:
            raise InputError("rake has two values; for a range, give a tuple such as (80, 120)")
        return per_subfault(fault, "rake", rake)[None]
    if len(rake) != 2:
        raise InputError(f"rake is a tuple of {len(rake)}; a range is the least and the greatest")
    low, high = (per_subfault(fault, "each end of rake", end) for end in rake)
    if not np.all((low < high) & (high - low < 179)):
        raise InputError(
            "a range of rakes must rise, and by less than 179 degrees, as (170, 190) does"
        )
    return np.array([low, high])


@dataclass(frozen=True, eq=False)
class OffsetTerm:
    """Rows are whitened. What a ramp can fit is out of `matrix` and `values`."""

    data: Offsets
    matrix: Floats  # a column for each direction of slip and subfault
    values: Floats
    noise: Noise
    whitening: Whitening
    ramps: Floats  # orthonormal columns
    ramp_of_slip: Floats  # the part of the matrix that was taken out, along those columns
    ramp_of_data: Floats

    @cached_property
    def normal(self) -> Floats:
        return self.matrix.T @ self.matrix

    def residual(self, slip: Floats) -> Floats:
        return self.values - self.matrix @ slip

    def residual_m(self, slip: Floats) -> Floats:
        return self.whitening.undo(self.residual(slip))

    def ramp_m(self, slip: Floats) -> Floats:
        return self.whitening.undo(self.ramps @ (self.ramp_of_data - self.ramp_of_slip @ slip))

    def weighted(self, measured_m: Floats) -> Floats:
        """Other measurements, as `values` has its own."""
        white = self.whitening.apply(np.array(measured_m, float))
        return white - self.ramps @ (self.ramps.T @ white)


def offset_terms(
    data: Sequence[Offsets],
    earth: LayeredModel | None,
    fault: Fault,
    rakes: Floats,
    threads: int | None,
    noises: Sequence[Noise] | None = None,
) -> list[OffsetTerm]:
    """One for each data set, with the displacements that slip gives in this earth.

    `noises` are those that earlier terms of the same data were given.
    """
    values = np.concatenate([measurements(offsets).value for offsets in data])
    size = 8.0 * rakes.size * (len(values) + 5 * rakes.size)
    _machine.require_memory(size, "the inversion", "use fewer points or subfaults")
    if not values.any():
        raise InputError("every measured displacement is 0")
    kernels = Kernels(fault, earth, threads)
    known: Sequence[Noise | None] = noises or [None] * len(data)
    return [_term(x, kernels, fault, rakes, noise) for x, noise in zip(data, known, strict=True)]


def noise_choices(terms: Sequence[OffsetTerm]) -> dict[str, str]:
    found = [
        f"{term.noise.error_m:.2g} m over {term.noise.correlation_km:.3g} km in {term.data}"
        for term in terms
        if term.noise.error_m and getattr(term.data, "correlated_error_m", 0) is None
    ]
    return {"correlated_error_m": f"{'; '.join(found)}, as is likeliest"} if found else {}


def displacements(data: Offsets, kernels: Kernels, fault: Fault, rakes: Floats) -> Floats:
    """A row for each measurement in m, and a column for 1 m along each rake on each subfault."""
    measured = measurements(data)
    position, axes = sites_in(fault, data.latitude, data.longitude)
    _refuse_swapped(data, fault, position)
    directions = np.einsum("pi,pij->pj", measured.direction, axes[measured.point])
    matrix = _displacements(kernels, position, measured.point, directions, rakes)
    if isinstance(data, Levelling):
        upward = np.eye(3)[:1]
        matrix -= _displacements(kernels, position, np.array([data.reference]), upward, rakes)
    return matrix


def _term(
    data: Offsets, kernels: Kernels, fault: Fault, rakes: Floats, noise: Noise | None
) -> OffsetTerm:
    measured, matrix = measurements(data), displacements(data, kernels, fault, rakes)
    position = sites_in(fault, data.latitude, data.longitude)[0][measured.point]
    plane = np.column_stack([np.ones(len(matrix)), position - position.mean(axis=0)])
    ramps = plane[:, : RAMPS[data.ramp] if isinstance(data, Insar) else 0].copy()
    if noise is None:
        noise = _noise_of(data, position, matrix, ramps, fault, rakes)

    whitening = Whitening(measured.error, position, noise, data.weight)
    matrix, values = whitening.apply(matrix), whitening.apply(np.array(measured.value))
    if ramps.size:
        ramps = linalg.orth(whitening.apply(ramps))
    of_slip, of_data = ramps.T @ matrix, ramps.T @ values
    if ramps.size:
        for first in range(0, len(matrix), ROWS_AT_ONCE):
            rows = slice(first, first + ROWS_AT_ONCE)
            matrix[rows] -= ramps[rows] @ of_slip
    values -= ramps @ of_data
    return OffsetTerm(data, matrix, values, noise, whitening, ramps, of_slip, of_data)


def _noise_of(
    data: Offsets, position: Floats, matrix: Floats, ramps: Floats, fault: Fault, rakes: Floats
) -> Noise:
    if not isinstance(data, Insar):
        return Noise()
    if data.correlated_error_m is not None:
        return Noise(data.correlated_error_m, data.correlation_km or 0)
    if len(data) < FEWEST_POINTS:
        return Noise()
    used, roughness = sample_of(position), penalty(fault, rakes, smooth=True)
    with blas_threads_for(len(used)):
        root = scipy.sparse.linalg.splu(roughness.T.tocsc()).solve(matrix[used].T)
        values, errors = data.displacement_m[used], data.error_m[used]
        return estimated_noise(values, errors, position[used], root.T @ root, ramps[used])


def _displacements(
    kernels: Kernels, position: Floats, point: Integers, directions: Floats, rakes: Floats
) -> Floats:
    """A row for each direction, for 1 m of slip along each rake on each subfault.

    `point` ascends, and has the place of each row. The rows of one place are computed together.
    """
    cos, sin = np.cos(np.radians(rakes)), np.sin(np.radians(rakes))
    used, first_rows, place = np.unique(point, return_index=True, return_inverse=True)
    slot = np.arange(len(point)) - first_rows[place]
    by_place = np.zeros((len(used), slot.max() + 1, 3))
    by_place[place, slot] = directions
    matrix = np.empty((len(point), *rakes.shape))
    for places, motion in kernels.batches(position[used], by_place):
        rows = slice(*np.searchsorted(place, [places.start, places.stop]))
        taken = place[rows] - places.start, slot[rows]
        np.multiply(motion[:, :, 0][taken][:, None], cos, out=matrix[rows])
        matrix[rows] += motion[:, :, 1][taken][:, None] * sin
    return matrix.reshape(len(point), -1)


def _refuse_swapped(data: Offsets, fault: Fault, position: Floats) -> None:
    """A point that is far from the fault, and would be near it with its coordinates exchanged."""
    mesh = mesh_of(fault)
    middle = mesh.centers[:, :2].mean(axis=0)
    far_km = _FAR_KM + np.hypot(*(mesh.centers[:, :2] - middle).T).max()
    exchanged = mesh.frame.to_local(np.clip(data.longitude, -90, 90), data.latitude)
    given = np.hypot(*(position - middle).T)
    if_swapped = np.hypot(*(np.column_stack(exchanged) - middle).T)
    is_swapped = (given > far_km) & (if_swapped < given / 4) & (np.abs(data.longitude) <= 90)
    if is_swapped.any():
        row = int(is_swapped.argmax())
        raise row_error(
            data,
            row,
            f"it is {given[row]:.0f} km from the fault, and would be {if_swapped[row]:.0f} km with "
            "its latitude and longitude exchanged; are they swapped?",
        )
    if given.min() > 10 * far_km:
        raise InputError(f"{data} lies {given.min():.0f} km from the fault; check the coordinates")
