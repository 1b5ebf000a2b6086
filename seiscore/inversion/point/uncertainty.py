"""The intervals of a point source, from the solutions of a bootstrap over stations."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from seiscore import _checks
from seiscore._checks import Floats
from seiscore._reports import attributes
from seiscore._signatures import hide_private_arguments
from seiscore.inversion.core.bootstrap import Draws, central_interval, upper_limit
from seiscore.inversion.core.estimates import Estimate, size_from_mw, unbounded
from seiscore.inversion.core.result import LEVEL
from seiscore.sources.tensor import MomentTensor, has_axes


@hide_private_arguments
@dataclass(frozen=True, eq=False)
class Uncertainty:
    """90 % intervals from a bootstrap over stations, and its samples."""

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
    """The solution of each sample."""
    depths_km: Floats = field(repr=False)
    """The depth of each sample."""
    _kagan_angles: Floats = field(repr=False)  # of each sample from the solution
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
        top, bottom = self._grid_edges
        return -np.inf if low <= top else low, np.inf if high >= bottom else high


def from_samples(
    tensors: Sequence[MomentTensor],
    depths_km: Floats,
    draws: Draws,
    solution: MomentTensor,
    depth_km: float | None,
    grid_edges: tuple[float, float],
) -> Uncertainty:
    """`depth_km` is that of the solution, or None if too few depths were tried for an interval."""
    effective, depth_range = draws.effective_stations, None
    if depth_km is not None:
        depth_range = central_interval(depths_km, depth_km, effective, LEVEL)
    angles = np.zeros(len(tensors))
    if has_axes(solution):
        angles[:] = [solution.kagan_angle(tensor) for tensor in tensors]
    return Uncertainty(
        central_interval([tensor.mw for tensor in tensors], solution.mw, effective, LEVEL),
        depth_range,
        upper_limit(angles, draws.stations, LEVEL),
        tuple(tensors),
        _checks.frozen(depths_km),
        _checks.frozen(angles),
        draws.stations,
        effective,
        grid_edges,
    )


def point_estimates(
    tensor: MomentTensor, depth_km: float, spread: Uncertainty | None
) -> dict[str, Estimate]:
    """Those that every point source has."""
    mw, depth, angle = unbounded(tensor.mw), unbounded(depth_km), unbounded(0.0, lowest=0)
    if spread:
        effective = spread._effective_stations

        def sampled(value: float, samples: Any) -> Estimate:
            return Estimate(value, lambda level: central_interval(samples, value, effective, level))

        mw = sampled(tensor.mw, [sample.mw for sample in spread.tensors])
        if spread.depth_km:
            on_grid = sampled(depth_km, spread.depths_km).interval
            depth = Estimate(depth_km, lambda level: spread._opened(*on_grid(level)))
        angles, stations = spread._kagan_angles, spread._stations
        angle = Estimate(0.0, lambda level: (0.0, upper_limit(angles, stations, level)))
    return {**size_from_mw(mw, tensor.moment), "depth_km": depth, "kagan_angle": angle}
