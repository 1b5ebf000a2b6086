"""A grid search over the position, depth and dip of a fault."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from seiscore import _checks
from seiscore._checks import Floats
from seiscore._concerns import gathering_concerns
from seiscore._errors import InputError, TooLargeError
from seiscore._progress import tracked
from seiscore._reports import attributes
from seiscore.earth.model import LayeredModel
from seiscore.earth.places import checked_offset
from seiscore.greens.dislocations import as_earth
from seiscore.inversion.core.appraisal import check_edge
from seiscore.inversion.core.blas import blas_threads_for
from seiscore.inversion.core.ensemble import EarthError, Ensemble
from seiscore.inversion.core.estimates import Estimate, unbounded
from seiscore.inversion.core.result import Result, driver, estimates_of, report_of
from seiscore.inversion.slip.correlated_noise import Noise
from seiscore.inversion.slip.damped import DampedSystem, likeliest
from seiscore.inversion.slip.offset_term import as_data, as_rakes, offset_terms
from seiscore.inversion.slip.static_result import StaticSlipResult
from seiscore.inversion.slip.static_slip import static_slip
from seiscore.records.offsets.points import Offsets
from seiscore.sources.fault import Fault
from seiscore.sources.segment import moved_segment, segment_axes, segment_corner

_LIMITS = {"depths_km": [0], "dips": [0, 90]}  # that no search can pass
_MOST_NODES, _MOST_ROUNDS = 1_000_000, 4


@dataclass(frozen=True, eq=False, repr=False)
class FaultSearchResult(Result):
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

    def _estimates(self) -> dict[str, Estimate]:
        searched = {name: x for name, x in self.position.items() if len(self.axes[name]) > 1}
        return estimates_of(self.best) | {name: unbounded(x) for name, x in searched.items()}

    def _entries(self) -> dict[str, Any]:
        return attributes(self, "position", "damping", "axes", "rms_m", "normalized_rms", "best")

    def _report(self) -> list[str]:
        place = ", ".join(f"{name} {value:g}" for name, value in self.position.items())
        return [f"The best of {self.normalized_rms.size} faults has {place}", *report_of(self.best)]


@driver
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
    earth_error: EarthError = 0.05,
    seed: int = 0,
    threads: int | None = None,
) -> FaultSearchResult:
    """Run :func:`static_slip` with the fault moved to each node of a grid, at one damping.

    The best has the least rms of the residuals over their errors, as in Gahalaut and others (1994).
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
    earth_error, seed
        As for :func:`static_slip`, for the best node.
    """
    given = None if damping is None else _checks.positive("damping", damping)

    # 1. Gather.
    data, rakes = as_data(data), as_rakes(fault, rake)
    Ensemble.checked(earth_error, as_earth(earth), seed)
    axes = _checked_axes(fault, along_strike_km, across_strike_km, depths_km, dips)
    shape = tuple(map(len, axes.values()))

    def fault_at(node: Any) -> Fault:
        along, across, depth, dip = (axis[k] for axis, k in zip(axes.values(), node, strict=True))
        return _moved(fault, along, across, depth, None if dips is None else float(dip))

    # 2. Predict, for any fault.
    def system_of(trial: Fault, noises: list[Noise] | None = None) -> DampedSystem:
        with gathering_concerns():  # only those of the best fault are reported
            return DampedSystem(
                offset_terms(data, earth, trial, rakes, threads, noises), trial, rakes, method
            )

    # 3. Solve.
    rms_m, normalized_rms, amounts = np.empty(shape), np.empty(shape), None
    with blas_threads_for(rakes.size):
        leader = system_of(fault)
        next_damping = given or likeliest(leader.scan()).damping
        for _ in range(_MOST_ROUNDS):
            searched_damping, noises = next_damping, [term.noise for term in leader.terms]
            for node in tracked("Trying faults", np.ndindex(shape), rms_m.size):
                system = system_of(fault_at(node), noises)
                amounts = system.solve(searched_damping, amounts)
                rms_m[node], normalized_rms[node] = (
                    system.rms_m(amounts),
                    system.normalized_rms(amounts),
                )
            best_node = np.unravel_index(normalized_rms.argmin(), shape)
            # A misplaced fault fits badly, and so is given too much damping and too much noise.
            leader = system_of(fault_at(best_node))
            next_damping = given or likeliest(leader.scan()).damping
            pairs = zip(leader.terms, noises, strict=True)
            has_less_noise = any(term.noise.error_m < old.error_m / 2 for term, old in pairs)
            if 1 / 3 < next_damping / searched_damping < 3 and not has_less_noise:
                break

    # 4. Appraise. The concerns of the best fault become those of the search too.
    settings: Any = {"method": method, "earth_error": earth_error, "seed": seed, "threads": threads}
    best = static_slip(data, earth, fault_at(best_node), rake=rake, damping=given, **settings)
    for (name, axis), k in zip(axes.items(), best_node, strict=True):
        check_edge(name, axis, axis[k], limits=_LIMITS.get(name, ()))

    # 5. Report.
    return FaultSearchResult(
        best,
        searched_damping,
        axes,
        _checks.frozen(rms_m),
        _checks.frozen(normalized_rms),
        error_budget=best.error_budget,
        choices=best.choices,
    )


def _checked_axes(
    fault: Fault, along_strike_km: Any, across_strike_km: Any, depths_km: Any, dips: Any
) -> dict[str, Floats]:
    if dips is not None and len(fault.segments) > 1:
        raise InputError(f"dips needs a single plane, and the fault has {len(fault.segments)}")
    axes = {
        "along_strike_km": _checks.series("along_strike_km", along_strike_km),
        "across_strike_km": _checks.series("across_strike_km", across_strike_km),
        "depths_km": _checks.series(
            "depths_km", _top_km(fault) if depths_km is None else depths_km, 0
        ),
        "dips": _checks.series("dips", fault.segments[0].dip if dips is None else dips, 0),
    }
    for name in "along_strike_km", "across_strike_km":
        checked_offset(name, axes[name])
    _checks.finite("dips", axes["dips"], 0, 90)
    axes = {name: _checks.frozen(np.unique(axis)) for name, axis in axes.items()}
    if (nodes := np.prod([len(axis) for axis in axes.values()], dtype=float)) > _MOST_NODES:
        raise TooLargeError(f"the grid has {nodes:.0f} nodes; the limit is {_MOST_NODES}")
    if 0 in axes["depths_km"] and 0 in axes["dips"]:
        raise InputError("depths_km and dips both have 0, which is a level fault on the surface")
    return axes


def _top_km(fault: Fault) -> float:
    return min(segment.depth_km for segment in fault.segments)


def _moved(
    fault: Fault, along_km: float, across_km: float, top_km: float, dip: float | None
) -> Fault:
    north, east, _ = segment_axes(fault.segments[0])[0]
    shift = (
        along_km * north - across_km * east,
        along_km * east + across_km * north,
        top_km - _top_km(fault),
    )
    turned = (each if dip is None else replace(each, dip=dip) for each in fault.segments)
    segments = tuple(moved_segment(each, segment_corner(each) + shift) for each in turned)
    return replace(fault, segments=segments, hypocenter=None)
