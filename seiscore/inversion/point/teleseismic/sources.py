"""What is assumed of each source."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from seiscore import _checks
from seiscore._checks import Floats, Integers
from seiscore._errors import InputError
from seiscore.earth.mantle import DEEPEST_KM
from seiscore.inversion.point.constraints import as_constraint

_USUAL_TRIANGLES, _MOST_TRIANGLES = 16, 200  # in the longest source


@dataclass(frozen=True, eq=False)
class Subsource:
    """One of the sources of :func:`body_waves`.

    Parameters
    ----------
    duration
        The longest time in s for which it may act.
    start
        In s after the origin.
    north_km, east_km
        From the epicentre.
    depths_km, constraint
        By default, those given to :func:`body_waves`.
    """

    duration: float
    _: KW_ONLY
    start: float = 0.0
    north_km: float = 0.0
    east_km: float = 0.0
    depths_km: Any = None
    constraint: Any = None

    def __post_init__(self) -> None:
        vars(self).update(
            duration=_checks.positive("duration", self.duration),
            start=_checks.scalar("start", self.start),
            north_km=_checks.scalar("north_km", self.north_km, -1500, 1500),
            east_km=_checks.scalar("east_km", self.east_km, -1500, 1500),
        )
        if self.depths_km is not None:
            vars(self)["depths_km"] = _checked_depths(self.depths_km)
        if self.constraint is not None:
            as_constraint(self.constraint)


class SourcePlan(NamedTuple):
    """The sources, with their defaults filled in, and the triangles of their moment rates."""

    sources: Sequence[Subsource]
    half_duration: float  # of a triangle
    source_of_triangle: Integers
    onsets: Floats  # of each triangle
    depths_km: Floats  # of all the sources together


def plan_sources(
    duration: float | None,
    sources: Any,
    depths_km: Any,
    constraint: Any,
    half_duration: float | None,
    highest: float,
) -> SourcePlan:
    """From the arguments of body_waves, for a band that reaches `highest` Hz."""
    if (duration is None) == (sources is None):
        raise InputError("give duration in s for a single source, or else sources for several")
    if duration is not None:
        sources = Subsource(duration)
    depths_km = _checked_depths(depths_km)
    filled = [
        replace(
            source,
            depths_km=depths_km if source.depths_km is None else source.depths_km,
            constraint=source.constraint or constraint,
        )
        for source in _checks.one_or_several("sources", sources, Subsource)
    ]
    half = _half_duration(half_duration, [source.duration for source in filled], highest)
    onsets = []
    for source in filled:
        count = max(round(source.duration / half) - 1, 1)
        _checks.count("the number of triangles", count, 1, _MOST_TRIANGLES)
        onsets.append(source.start + half * np.arange(count))
    owners = np.repeat(np.arange(len(filled)), [len(each) for each in onsets])
    all_depths = np.unique(np.concatenate([source.depths_km for source in filled]))
    return SourcePlan(filled, half, owners, np.concatenate(onsets), all_depths)


def _half_duration(given: float | None, durations: list[float], highest: float) -> float:
    if given is None:
        resolved = max(max(durations) / (_USUAL_TRIANGLES + 1), 0.5 / highest)
        return min(resolved, min(durations) / 2)
    half = _checks.positive("half_duration", given)
    if min(durations) < 1.5 * half:
        raise InputError(
            f"a source of {min(durations):g} s is shorter than a triangle; lower half_duration "
            f"from {half:g} s"
        )
    return half


def _checked_depths(depths_km: Any) -> Floats:
    depths = np.unique(_checks.series("depths_km", depths_km))
    return _checks.frozen(_checks.finite("depths_km", depths, 0, DEEPEST_KM))
