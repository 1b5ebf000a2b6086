"""Step 1 for point sources: the waveforms of each station, in windows that are shifted as one."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from seiscore import _checks
from seiscore._checks import Floats
from seiscore._errors import InputError
from seiscore.earth.places import Station
from seiscore.inversion.core.terms import Waveform, WaveformTerm
from seiscore.inversion.core.weights import distance_weights, named_shifts, named_weights
from seiscore.inversion.point.grid import Grid
from seiscore.records.core.picks import p_times
from seiscore.records.core.prepared import Records

SURFACE_SPEED = 3.0  # km/s
# A wave's time is uncertain by 5 %, and by half a second for the epicentre.
_SPEED_ERROR, _LEAST_SHIFT = 0.05, 0.5


class Window(NamedTuple):
    """Waveforms of one station whose synthetics move together."""

    waveforms: Sequence[Waveform]
    max_shift: float  # in s, about their known delay
    delay: float = 0.0
    p_time: float | None = None  # a pick in s after the origin, on which they are aligned
    wave: str = ""
    usual_shift: float = np.inf  # beyond which shifts are unlikely, whatever their limit

    @property
    def station(self) -> Station:
        return self.waveforms[0].station

    @property
    def weights(self) -> Floats:
        return np.array([waveform.weight for waveform in self.waveforms])

    @property
    def energy(self) -> float:
        """With the weights."""
        return sum(waveform.weight * waveform.energy for waveform in self.waveforms)


def waveforms_in(windows: Sequence[Window]) -> list[Waveform]:
    return [waveform for window in windows for waveform in window.waveforms]


def with_waveforms(windows: Sequence[Window], waveforms: Iterable[Waveform]) -> list[Window]:
    """The same windows, with these in place of their own."""
    others = iter(waveforms)
    return [w._replace(waveforms=[next(others) for _ in w.waveforms]) for w in windows]


def weighted_records(records: Records, weights: str | Mapping[str, float]) -> WaveformTerm:
    term = WaveformTerm.gather(_checks.instance("records", records, Records))
    if not isinstance(weights, str):
        return term.weighted(named_weights(weights, term))
    if _checks.choice("weights", weights, ("distance", "equal")) == "distance":
        return term.weighted(distance_weights(term))
    return term


def whole_records(
    term: WaveformTerm,
    grid: Grid,
    *,
    max_shift: float | None,
    shifts: Mapping[str, float] | None,
    picks: Any = None,
    love_shift: bool = False,
) -> list[Window]:
    """One window for each station, or with `love_shift`, one for T and one for the rest."""
    length = max(waveform.times.end - min(waveform.record.start, 0) for waveform in term)
    if max_shift is not None:
        max_shift = _checks.scalar("max_shift", max_shift, 0, length)
    if (latest := np.abs(grid.centroid_times).max()) > length:
        raise InputError(f"centroid_times reach {latest:g} s, past the records' {length:g} s")
    picked, delays = p_times(picks, term.groups, term.stations), named_shifts(shifts, term)
    _checks.finite("shifts", list(delays.values()), -length, length)
    windows = []
    for components in term.by_station():
        station = components[0].station
        usual = usual_max_shift(components[0])
        limit = usual if max_shift is None else max_shift
        timing = limit, delays[station], picked.get(station)
        love = [each for each in components if love_shift and each.record.component == "T"]
        for waveforms in [each for each in components if each not in love], love:
            if waveforms:
                windows.append(Window(waveforms, *timing, usual_shift=max(usual, limit)))
    return windows


def usual_max_shift(waveform: Waveform, speed: float = SURFACE_SPEED) -> float:
    """For a wave of this speed in km/s. Beyond half the shortest period it could skip a cycle."""
    by_distance = _LEAST_SHIFT + _SPEED_ERROR * waveform.record.distance_km / speed
    return min(by_distance, 0.5 / waveform.passband.high)
