"""Picked P arrivals, as users have them."""

from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np

from seiscore._errors import InputError, InputTypeError
from seiscore.earth.places import Station
from seiscore.inversion.weights import by_station
from seiscore.records.prepared import Records


def p_times(
    picks: Any, groups: Sequence[Records], stations: Sequence[Station]
) -> dict[Station, float]:
    """In s after the origin, from times by station name, or from ObsPy's picks or their Event."""
    if picks is None:
        return {}
    if hasattr(picks, "picks") or not isinstance(picks, Mapping):  # an Event is a mapping too
        picks = _first_arrivals(getattr(picks, "picks", picks), stations)
    seconds = {name: _seconds(name, time, groups[0]) for name, time in picks.items()}
    times = by_station("picks", seconds, groups, np.nan)
    return {station: times[station] for station in stations if not np.isnan(times[station])}


def _seconds(name: str, time: Any, records: Records) -> float:
    from obspy import UTCDateTime

    try:
        return float(time if isinstance(time, Real) else UTCDateTime(time) - records.origin.time)
    except (TypeError, ValueError):
        raise InputError(
            f"picks[{name!r}] is {time!r}; give a time, or s after the origin"
        ) from None


def _first_arrivals(picks: Any, stations: Sequence[Station]) -> dict[str, Any]:
    from obspy.core.event import Pick

    if not np.iterable(picks) or not all(isinstance(pick, Pick) for pick in picks):
        raise InputTypeError("picks must be times by station, a list of ObsPy picks, or an Event")
    found: dict[str, Any] = {}
    for pick in picks:
        where = pick.waveform_id
        if where and pick.time and pick.phase_hint in ("P", "p", "Pg", "Pb", "Pn", "P*"):
            for s in stations:
                if s.code == where.station_code and where.network_code in (s.network, "", None):
                    found[s.id] = min(pick.time, found.get(s.id, pick.time))
    if not found:
        raise InputError("no pick has a phase_hint of P at any of the records' stations")
    return found
