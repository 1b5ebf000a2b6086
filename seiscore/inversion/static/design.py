"""The linear system of geodetic data and slip on a fault."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from scipy import linalg

from seiscore import _checks, _machine
from seiscore._checks import Floats
from seiscore._errors import InputError
from seiscore.earth.model import LayeredModel
from seiscore.greens.dislocations import Kernels, sites_in
from seiscore.records.offsets.gnss import Gnss
from seiscore.records.offsets.insar import Insar
from seiscore.records.offsets.levelling import Levelling
from seiscore.records.offsets.points import RAMPS, Offsets, measurements, row_error
from seiscore.sources.fault import Fault, mesh_of, per_subfault

_FAR_KM = 300


def as_data(data: Any) -> list[Offsets]:
    several = isinstance(data, list | tuple) and len(data) > 0
    return [
        _checks.instance("data", x, Gnss, Insar, Levelling) for x in (data if several else [data])
    ]


def as_rakes(fault: Fault, rake: Any) -> Floats:
    """The directions of slip, of shape (1 or 2, subfaults). A tuple is a range."""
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
class Design:
    """Rows are divided by their errors. What ramps can fit is out of `matrix` and `values`."""

    data: Sequence[Offsets]
    matrix: Floats  # a column for each direction of slip and subfault
    values: Floats
    scales: Floats  # that multiplied the rows
    ramps: Floats  # orthonormal columns
    rows: Sequence[slice]  # of each data set
    ramp_of_slip: Floats  # the part of the matrix that was taken out, along those columns
    ramp_of_data: Floats

    @classmethod
    def build(
        cls,
        data: Sequence[Offsets],
        earth: LayeredModel | None,
        fault: Fault,
        rakes: Floats,
        threads: int | None,
    ) -> Self:
        measured = [measurements(each) for each in data]
        ends = np.cumsum([len(each.point) for each in measured]).tolist()
        rows = [slice(end - len(each.point), end) for end, each in zip(ends, measured, strict=True)]
        size = 8.0 * rakes.size * (ends[-1] + 5 * rakes.size)
        _machine.require_memory(size, "the inversion", "use fewer points or subfaults")
        kernels, matrix = Kernels(fault, earth, threads), np.empty((ends[-1], rakes.size))
        mix = np.array([np.cos(np.radians(rakes)), np.sin(np.radians(rakes))])
        scales = np.concatenate(
            [np.sqrt(d.weight) / m.error for d, m in zip(data, measured, strict=True)]
        )

        def fill(out: Floats, position: Floats, direction: Floats) -> None:
            for part, values in kernels.batches(position, direction[:, None]):
                out[part] = np.einsum("pmk,mrk->prk", values[:, 0, :2], mix).reshape(
                    len(values), -1
                )

        bases = []
        for each, own, place in zip(data, measured, rows, strict=True):
            position, axes = sites_in(fault, each.latitude, each.longitude)
            _refuse_swapped(each, fault, position)
            fill(
                matrix[place],
                position[own.point],
                np.einsum("pi,pij->pj", own.direction, axes[own.point]),
            )
            if isinstance(each, Levelling):
                reference = np.empty((1, rakes.size))
                fill(reference, position[[each.reference]], np.eye(3)[:1])
                matrix[place] -= reference
            terms = np.column_stack(
                [np.ones(len(own.point)), (position - position.mean(axis=0))[own.point]]
            )
            terms = terms[:, : RAMPS[getattr(each, "ramp", "none")]] * scales[place, None]
            bases.append(linalg.orth(terms) if terms.size else terms)

        matrix *= scales[:, None]
        values = scales * np.concatenate([each.value for each in measured])
        ramps = np.zeros((ends[-1], 0))
        if not values.any():
            raise InputError("every measured displacement is 0")
        for basis, place in zip(bases, rows, strict=True):
            ramps = np.hstack(
                [ramps, np.pad(basis, [(place.start, ends[-1] - place.stop), (0, 0)])]
            )
        of_slip, of_data = ramps.T @ matrix, ramps.T @ values
        for first in range(0, len(matrix) * bool(ramps.size), 1000):
            matrix[first : first + 1000] -= ramps[first : first + 1000] @ of_slip
        return cls(data, matrix, values - ramps @ of_data, scales, ramps, rows, of_slip, of_data)

    def residual_m(self, slip: Floats) -> Floats:
        return (self.values - self.matrix @ slip) / self.scales

    def ramp_m(self, slip: Floats) -> Floats:
        return self.ramps @ (self.ramp_of_data - self.ramp_of_slip @ slip) / self.scales


def _refuse_swapped(data: Offsets, fault: Fault, position: Floats) -> None:
    """A point that is far from the fault, and would be near it with its coordinates exchanged."""
    middle = mesh_of(fault).centers[:, :2].mean(axis=0)
    reach = _FAR_KM + np.hypot(*(mesh_of(fault).centers[:, :2] - middle).T).max()
    exchanged = np.column_stack(
        mesh_of(fault).frame.to_local(np.clip(data.longitude, -90, 90), data.latitude)
    )
    given, other = (np.hypot(*(each - middle).T) for each in (position, exchanged))
    is_swapped = (given > reach) & (other < given / 4) & (np.abs(data.longitude) <= 90)
    for row in np.flatnonzero(is_swapped).tolist():
        raise row_error(
            data,
            row,
            f"it is {given[row]:.0f} km from the fault, and would be {other[row]:.0f} km with its "
            "latitude and longitude exchanged; are they swapped?",
        )
    if given.min() > 10 * reach:
        raise InputError(f"{data} lies {given.min():.0f} km from the fault; check the coordinates")
