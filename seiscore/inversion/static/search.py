"""A grid search over the position, depth and dip of a fault."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from seiscore import _checks
from seiscore._checks import Floats
from seiscore._errors import InputError, SeiscoreWarning, TooLargeError, warn
from seiscore._reports import attributes
from seiscore.earth.model import LayeredModel
from seiscore.inversion._static_slip import static_slip
from seiscore.inversion.solvers import blas_threads_for
from seiscore.inversion.static.damped import Damped
from seiscore.inversion.static.design import as_data, as_rakes
from seiscore.inversion.static.result import StaticSlipResult
from seiscore.records.offsets.points import Offsets
from seiscore.sources.fault import Fault, moved_segment, segment_axes, segment_corner

_MOST_NODES, _MOST_ROUNDS = 1_000_000, 4


@dataclass(frozen=True, eq=False, repr=False)
class FaultSearchResult:
    """What :func:`fault_search` returns. Its arrays have one axis for each of :attr:`axes`."""

    best: StaticSlipResult
    """The inversion at the best node."""
    damping: float
    """That of the search. Unless it was given, the best node has its own."""
    axes: dict[str, Floats]
    """The values tried, under the names of the arguments that gave them."""
    rms_m: Floats
    """Of the residuals at each node, without weights."""
    normalized_rms: Floats
    """The rms of the residuals over their errors, which is least at the best node."""

    @property
    def position(self) -> dict[str, float]:
        """The best value along each axis."""
        index = np.unravel_index(self.normalized_rms.argmin(), self.normalized_rms.shape)
        return {
            name: float(axis[k]) for (name, axis), k in zip(self.axes.items(), index, strict=True)
        }

    def to_dict(self) -> dict[str, Any]:
        """The grid and the best result, in types that JSON can hold."""
        return attributes(self, "position", "damping", "axes", "rms_m", "normalized_rms", "best")

    def __repr__(self) -> str:
        place = ", ".join(f"{name} {value:g}" for name, value in self.position.items())
        return f"The best of {self.normalized_rms.size} faults has {place}\n{self.best}"


def fault_search(
    data: Offsets | Sequence[Offsets],
    earth: LayeredModel | None,
    fault: Fault,
    *,
    rake: Any,
    along_strike_km: ArrayLike = 0,
    across_strike_km: ArrayLike = 0,
    depths_km: ArrayLike | None = None,
    dips: ArrayLike | None = None,
    method: str = "smooth",
    damping: float | None = None,
    threads: int | None = None,
) -> FaultSearchResult:
    """Run :func:`static_slip` with the fault moved to each node of a grid, at one damping.

    At a fixed damping a fault nearer the data fits with less slip, so the minimum is biased toward
    them. Compare several dampings.

    Parameters
    ----------
    data, earth, fault, rake, method, threads
        As for :func:`static_slip`.
    along_strike_km, across_strike_km
        Moves of the whole fault, along the strike of its first segment and to the right of it.
    depths_km, dips
        Of the top edge, and in degrees of the plane, which turns about that edge. By default, the
        fault's own. Only a single plane can be turned.
    damping
        By default, the search is repeated until it is what :func:`static_slip` chooses at the best
        node.
    """
    sets, rakes = as_data(data), as_rakes(_checks.instance("fault", fault, Fault), rake)
    if dips is not None and len(fault.segments) > 1:
        raise InputError(f"dips needs a single plane, and the fault has {len(fault.segments)}")
    top = min(segment.depth_km for segment in fault.segments)
    axes = {
        "along_strike_km": _checks.series("along_strike_km", along_strike_km),
        "across_strike_km": _checks.series("across_strike_km", across_strike_km),
        "depths_km": _checks.series("depths_km", top if depths_km is None else depths_km, 0),
        "dips": _checks.series("dips", fault.segments[0].dip if dips is None else dips, 0),
    }
    _checks.finite("dips", axes["dips"], 0, 90)
    axes = {name: _checks.frozen(np.unique(axis)) for name, axis in axes.items()}
    if (nodes := np.prod(shape := tuple(map(len, axes.values())), dtype=float)) > _MOST_NODES:
        raise TooLargeError(f"the grid has {nodes:.0f} nodes; the limit is {_MOST_NODES}")
    options: Any = {"rake": rake, "method": method, "threads": threads}
    given = None if damping is None else _checks.positive("damping", damping)
    if 0 in axes["depths_km"] and 0 in axes["dips"]:
        raise InputError("depths_km and dips both have 0, which is a level fault on the surface")

    def chosen(fault: Fault) -> float:
        with warnings.catch_warnings(action="ignore", category=SeiscoreWarning):  # of a poor fit
            return static_slip(sets, earth, fault, **options).damping

    def moved(index: Any) -> Fault:
        along, across, depth, dip = (axis[k] for axis, k in zip(axes.values(), index, strict=True))
        north, east, _ = segment_axes(fault.segments[0])[0]
        shift = along * north - across * east, along * east + across * north, depth - top
        turned = (s if dips is None else replace(s, dip=float(dip)) for s in fault.segments)
        return replace(
            fault,
            segments=tuple(moved_segment(s, segment_corner(s) + shift) for s in turned),
            hypocenter=None,
        )

    rms, misfit, amounts = np.empty(shape), np.empty(shape), None
    damping = given or chosen(fault)
    for _ in range(_MOST_ROUNDS):
        with blas_threads_for(rakes.size):
            for index in np.ndindex(shape):
                system = Damped.build(sets, earth, moved(index), rakes, method, threads)
                amounts = system.solve(damping, amounts)
                rms[index] = np.sqrt(np.mean(system.design.residual_m(amounts) ** 2))
                misfit[index] = system.norms(amounts)[0]
        best, used = np.unravel_index(misfit.argmin(), shape), damping
        # A misplaced fault fits badly, and so is given too much damping.
        damping = given or chosen(moved(best))
        if 1 / 3 < damping / used < 3:
            break
    for (name, axis), k in zip(axes.items(), best, strict=True):
        is_limit = (name, axis[k]) in (("depths_km", 0), ("dips", 0), ("dips", 90))
        if len(axis) > 2 and k in (0, len(axis) - 1) and not is_limit:
            warn(f"the best value, {axis[k]:g}, is at the end of {name}; widen the range")
    result = static_slip(sets, earth, moved(best), damping=given, **options)
    return FaultSearchResult(result, used, axes, _checks.frozen(rms), _checks.frozen(misfit))
