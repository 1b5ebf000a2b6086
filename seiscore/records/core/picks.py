"""Picked arrivals, as users have them."""

from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any

import numpy as np

from seiscore._errors import InputError, InputTypeError
from seiscore.earth.places import Origin, Station, station_aliases
from seiscore.records.core.prepared import station_names


class Picks:
    """Of one wave, in s after the origin.

    They come from ObsPy's picks or their Event, or by station name as times or s after the origin.
    `seeds` are the channels that such a name may stand for.
    """

    def __init__(self, picks: Any, wave: str, origin: Origin, seeds: Iterable[str]) -> None:
        self._times: dict[str, float] = {}
        known = {name for seed in seeds for name in station_names(seed)}
        if hasattr(picks, "picks") or not isinstance(picks, Mapping):  # an Event is a mapping too
            self._read(with_phases(picks), wave, origin)
            return
        for name, time in picks.items():
            if name not in known:
                raise InputError(f"picks names {name!r}, which is not a station of the records")
            self._times[name] = _seconds(name, time, origin)

    def _read(self, picks: list[Any], wave: str, origin: Origin) -> None:
        """The first at each station. One that was rejected serves only where there is no other."""
        phases = {wave.lower(), *(wave + kind for kind in ("", "g", "b", "n", "*"))}
        wave_picks = [
            pick for pick in picks if pick.waveform_id and pick.time and pick.phase_hint in phases
        ]
        for pick in sorted(wave_picks, key=lambda p: (p.evaluation_status == "rejected", p.time)):
            codes = pick.waveform_id.network_code, pick.waveform_id.station_code
            self._times.setdefault(".".join(filter(None, codes)), pick.time - origin.time)

    def at(self, station: Station) -> float | None:
        return next(
            (self._times[name] for name in station_aliases(station) if name in self._times), None
        )


def p_times(picks: Any, groups: Any, stations: Iterable[Station]) -> dict[Station, float]:
    """For the stations of prepared records that have one."""
    if picks is None:
        return {}
    seeds = [seed for group in groups for seed in (*group.left_out, *(r.id for r in group))]
    p_picks = Picks(picks, "P", groups[0].origin, seeds)
    if not (found := {s: time for s in stations if (time := p_picks.at(s)) is not None}):
        raise InputError("there is no pick of P at any of the records' stations")
    return found


def with_phases(picks: Any) -> list[Any]:
    """ObsPy's picks. Where an Event names a phase only in its arrivals, a copy gets that name."""
    from obspy.core.event import Pick

    listed = [] if picks is None else getattr(picks, "picks", picks)
    if not np.iterable(listed) or not all(isinstance(pick, Pick) for pick in listed):
        raise InputTypeError("picks must be a list of ObsPy picks, or one Event")
    named = {str(a.pick_id): a.phase for o in getattr(picks, "origins", ()) for a in o.arrivals}
    found = []
    for pick in listed:
        if not pick.phase_hint and (phase := named.get(str(pick.resource_id))):
            pick = pick.copy()
            pick.phase_hint = phase
        found.append(pick)
    return found


def _seconds(name: str, time: Any, origin: Origin) -> float:
    from obspy import UTCDateTime

    try:
        is_number = isinstance(time, Real | np.ndarray)
        if np.isfinite(seconds := float(time if is_number else UTCDateTime(time) - origin.time)):
            return seconds
    except (TypeError, ValueError):
        pass
    raise InputError(f"picks[{name!r}] is {time!r}; give a time, or s after the origin")
