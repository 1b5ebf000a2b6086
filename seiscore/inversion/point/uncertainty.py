"""The intervals of a point source, from a bootstrap over stations and from other earths."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from seiscore import _checks
from seiscore._checks import Floats
from seiscore._reports import attributes
from seiscore._signatures import hide_private_arguments
from seiscore.inversion.core.bootstrap import Draws, central_interval, upper_limit
from seiscore.inversion.core.ensemble import covariance_of, scatter_of
from seiscore.inversion.core.estimates import (
    LEVEL,
    Budget,
    Estimate,
    size_from_mw,
    standard_error,
    unbounded,
)
from seiscore.sources.tensor import MOMENT_WEIGHTS, MomentTensor, has_axes, magnitude_error

_WIDEST_KAGAN_ANGLE = 120


class Twins(NamedTuple):
    """What the inversion makes of its solution's synthetics from each of the other earths."""

    tensors: Sequence[MomentTensor]
    depths_km: Floats

    def errors(self, solution: MomentTensor, depth_km: float) -> dict[str, float]:
        """Standard errors. That of the Kagan angle is its rms."""
        changes: dict[str, Any] = {
            "mw": [tensor.mw - solution.mw for tensor in self.tensors],
            "depth_km": self.depths_km - depth_km,
            "kagan_angle": _kagan_angles(solution, self.tensors),
        }
        return {name: float(scatter_of(values)) for name, values in changes.items()}

    def covariance(self, solution: MomentTensor) -> Floats:
        return covariance_of([tensor.ned - solution.ned for tensor in self.tensors])


@hide_private_arguments
@dataclass(frozen=True, eq=False)
class Uncertainty:
    """90 % intervals from a bootstrap over stations and from the earth's error, and samples."""

    mw: tuple[float, float]
    """The least and the greatest moment magnitude."""
    depth_km: tuple[float, float] | None
    """The least and the greatest depth, which cannot reach beyond the grid.

    It is ``None`` for fewer than three depths. Where it stops at the grid's edge, the result's
    ``interval("depth_km")`` is open on that side.
    """
    kagan_angle: float
    """The true mechanism is within this many degrees of the solution."""
    tensors: tuple[MomentTensor, ...] = field(repr=False)
    """The solution of each sample of the stations, moved by a random error of the earth."""
    depths_km: Floats = field(repr=False)
    """The depth of each sample."""
    # By the name of each estimate: its value in each sample of the stations alone, and its
    # standard error from the earth.
    _samples: dict[str, Floats] = field(repr=False)
    _earth_errors: dict[str, float] = field(repr=False)
    _stations: int = field(repr=False)
    _effective_stations: float = field(repr=False)
    _grid_edges: tuple[float, float] = field(repr=False)  # infinite where no depth lies beyond

    def to_dict(self) -> dict[str, Any]:
        """The intervals and the number of samples, in types that JSON can hold."""
        return attributes(self, "mw", "depth_km", "kagan_angle") | {"samples": len(self.tensors)}

    def __str__(self) -> str:
        depth = f"depth {self._depth_text(*self.depth_km)}, " if self.depth_km else ""
        return (
            f"90 % intervals: Mw {self.mw[0]:.2f} to {self.mw[1]:.2f}, {depth}"
            f"mechanism within {self.kagan_angle:.0f}°"
        )

    def _depth_text(self, low: float, high: float) -> str:
        is_open = np.isinf(self._opened(low, high))
        if is_open.all():
            return "anywhere on the grid or beyond"
        if is_open.any():
            side = f"at most {high:.3g}" if is_open[0] else f"at least {low:.3g}"
            return f"{side} km (the grid cuts it off)"
        return f"{low:.3g} to {high:.3g} km"

    def _opened(self, low: float, high: float) -> tuple[float, float]:
        return opened(low, high, self._grid_edges)

    def _from_stations(self, name: str, value: float) -> Estimate:
        samples = self._samples[name]
        if name == "kagan_angle":
            return Estimate(0.0, lambda level: (0.0, upper_limit(samples, self._stations, level)))
        effective = self._effective_stations
        return Estimate(value, lambda level: central_interval(samples, value, effective, level))

    def _from_all(self, name: str, value: float) -> Estimate:
        stations, earth = self._from_stations(name, value), self._earth_errors.get(name, 0)
        return turned(stations, earth) if name == "kagan_angle" else stations.widened(earth)


def opened(low: float, high: float, grid_edges: tuple[float, float]) -> tuple[float, float]:
    """Depths, with no end where they reach that of the grid."""
    top, bottom = grid_edges
    return -np.inf if low <= top else max(low, 0), np.inf if high >= bottom else high


def turned(angle: Estimate, rms: float) -> Estimate:
    """With a further turn of this rms, which is mostly about two axes."""

    def interval(level: float) -> tuple[float, float]:
        further = rms * np.sqrt(-np.log1p(-level))
        return 0.0, min(float(np.hypot(angle.interval(level)[1], further)), _WIDEST_KAGAN_ANGLE)

    return Estimate(0.0, interval)


def from_samples(
    tensors: Sequence[MomentTensor],
    depths_km: Floats,
    draws: Draws,
    solution: MomentTensor,
    depth_km: float | None,
    grid_edges: tuple[float, float],
    twins: Twins | None,
) -> Uncertainty:
    """`depth_km` is that of the solution, or None if too few depths were tried for an interval."""
    samples = {
        "mw": np.array([tensor.mw for tensor in tensors]),
        "depth_km": depths_km,
        "kagan_angle": _kagan_angles(solution, tensors),
    }
    earth_errors = twins.errors(solution, depth_km or 0) if twins else {}
    if twins:
        tensors, depths_km = _moved(tensors, depths_km, twins, solution, depth_km, draws.random)
    spread = Uncertainty(
        mw=(0, 0),
        depth_km=None,
        kagan_angle=0,
        tensors=tuple(tensors),
        depths_km=_checks.frozen(depths_km),
        _samples={name: _checks.frozen(values) for name, values in samples.items()},
        _earth_errors=earth_errors,
        _stations=draws.stations,
        _effective_stations=draws.effective_stations,
        _grid_edges=grid_edges,
    )
    depth_range = None
    if depth_km is not None:
        low, high = spread._from_all("depth_km", depth_km).interval(LEVEL)
        top, bottom = min(grid_edges[0], *samples["depth_km"]), max(grid_edges[1], depth_km)
        depth_range = max(low, top, 0), min(high, max(bottom, *samples["depth_km"]))
    return replace(
        spread,
        mw=spread._from_all("mw", solution.mw).interval(LEVEL),
        depth_km=depth_range,
        kagan_angle=spread._from_all("kagan_angle", 0).interval(LEVEL)[1],
    )


def point_estimates(
    tensor: MomentTensor, depth_km: float, spread: Uncertainty | None
) -> dict[str, Estimate]:
    """Those that every point source has."""
    mw, depth, angle = unbounded(tensor.mw), unbounded(depth_km), unbounded(0.0, lowest=0)
    if spread:
        mw, angle = spread._from_all("mw", tensor.mw), spread._from_all("kagan_angle", 0)
        if spread.depth_km:
            on_grid = spread._from_all("depth_km", depth_km).interval
            depth = Estimate(depth_km, lambda level: spread._opened(*on_grid(level)))
    return {**size_from_mw(mw, tensor.moment), "depth_km": depth, "kagan_angle": angle}


def point_budget(tensor: MomentTensor, depth_km: float, spread: Uncertainty | None) -> Budget:
    if not (spread and spread._earth_errors):
        return {}
    stations = {
        "mw": standard_error(spread._from_stations("mw", tensor.mw)),
        "depth_km": standard_error(spread._from_stations("depth_km", depth_km)),
        "kagan_angle": spread._from_stations("kagan_angle", 0).interval(LEVEL)[1]
        / float(np.sqrt(-np.log1p(-LEVEL))),
    }
    if not spread.depth_km:
        del stations["depth_km"]
    return {n: {"stations": x, "earth": spread._earth_errors[n]} for n, x in stations.items()}


def tensor_errors(
    tensor: MomentTensor,
    depth_km: float,
    formal: Floats,
    spread: Uncertainty | None,
    twins: Twins | None,
) -> tuple[Floats, Budget]:
    """The components' covariance, and the budget. A `formal` one stands in for a bootstrap."""
    if not twins:
        return formal, {}
    budget = point_budget(tensor, depth_km, spread)
    if spread:
        return covariance_of([each.ned - tensor.ned for each in spread.tensors]), budget
    errors = {"stations": mw_error(tensor, formal), "earth": twins.errors(tensor, depth_km)["mw"]}
    return formal + twins.covariance(tensor), {"mw": errors}


def mw_error(tensor: MomentTensor, covariance: Floats) -> float:
    slope = tensor.ned * MOMENT_WEIGHTS / tensor.moment**2  # of ln M0
    return magnitude_error(np.sqrt(abs(slope @ covariance @ slope)))


def _kagan_angles(solution: MomentTensor, tensors: Sequence[MomentTensor]) -> Floats:
    if not has_axes(solution):
        return np.zeros(len(tensors))
    return np.array([solution.kagan_angle(tensor) for tensor in tensors])


def _moved(
    tensors: Sequence[MomentTensor],
    depths_km: Floats,
    twins: Twins,
    solution: MomentTensor,
    depth_km: float | None,
    random: np.random.Generator,
) -> tuple[list[MomentTensor], Floats]:
    """Each by a random mixture of the twins' changes, which has their covariance."""
    count = len(twins.tensors)
    shares = random.standard_normal((len(tensors), count)) / np.sqrt(count)
    changes = shares @ [twin.ned - solution.ned for twin in twins.tensors]
    moved = [MomentTensor(*(t.ned + change)) for t, change in zip(tensors, changes, strict=True)]
    if depth_km is not None:
        depths_km = np.maximum(depths_km + shares @ (twins.depths_km - depth_km), 0)
    return moved, depths_km
