"""The windows of cut and paste: body and Rayleigh waves on Z and R, and Love waves on T."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import scipy

from seiscore import _checks
from seiscore._concerns import concern
from seiscore._errors import InputError
from seiscore.earth.places import Station, station_aliases
from seiscore.inversion.core.banks import Earth
from seiscore.inversion.core.terms import NO_WEIGHT, Waveform, WaveformTerm
from seiscore.inversion.point.prediction import arrival_times
from seiscore.inversion.point.windows import Window, usual_max_shift, waveforms_in
from seiscore.records.core.picks import p_times
from seiscore.records.core.prepared import Records, station_names

WAVES = {"body": "ZR", "rayleigh": "ZR", "love": "T"}
SHIFTS_OF_CAP = 2.0, 5.0  # s, for body waves and for surface waves
_BEFORE_P, _BEFORE_S = 0.2, 0.3  # of a window's length
_P_SPEED, _SLOWEST = 7.0, 2.5  # km/s
_TAPERED = 0.2
_REFERENCE_KM = 100


@dataclass(frozen=True, kw_only=True)
class WindowWeights:
    """A station's line of a CAP weight file.

    Parameters
    ----------
    body_z, body_r, rayleigh_z, rayleigh_r, love_t
        What multiplies the squared misfit of each window and component. 0 leaves it out.
    p_time, s_time
        Picked arrivals in s after the origin. All the synthetics are aligned on P. S only places
        the windows.
    rayleigh_shift, love_shift
        Further delays of the synthetics in s, about which those windows may move.
    """

    body_z: float = 1.0
    body_r: float = 1.0
    rayleigh_z: float = 1.0
    rayleigh_r: float = 1.0
    love_t: float = 1.0
    p_time: float | None = None
    s_time: float | None = None
    rayleigh_shift: float = 0.0
    love_shift: float = 0.0

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if value is not None or not name.endswith("time"):
                low = -np.inf if name.endswith("shift") else 0
                vars(self)[name] = _checks.scalar(name, value, low)


class WaveSettings(NamedTuple):
    """How one of the three waves is cut and weighted."""

    wave: str
    records: Records
    length: float | None  # in s; None follows the distance
    max_shift: float | None  # likewise
    distance_power: float
    weight: float


def cut_windows(
    term: WaveformTerm,
    waves: list[WaveSettings],
    earth: Earth,
    window_weights: Mapping[str, WindowWeights] | None,
    picks: Any,
) -> tuple[list[Window], WaveformTerm]:
    """The windows, and the term of their waveforms.

    The data's windows follow the origin's depth, so that all depths fit the same samples.
    """
    lines = _station_lines(term, window_weights, picks)
    unlisted = "its station is not in window_weights"
    term = term.without({each: unlisted for each in term if each.station not in lines})
    windows, left_out, depth_km = [], dict(term.left_out), max(term.origin.depth_km, 0)
    for components in term.by_station():
        line, distance_km = lines[components[0].station], components[0].record.distance_km
        p_time, s_time = _arrivals(line, earth, depth_km, distance_km)
        for settings in (each for each in waves if each.records is components[0].group):
            wave, span = settings.wave, _span(settings, p_time, s_time, distance_km)
            spreading = np.hypot(distance_km, depth_km) / _REFERENCE_KM
            scale = settings.weight * spreading ** (2 * settings.distance_power)
            pieces = []
            for waveform in (each for each in components if each.record.component in WAVES[wave]):
                weight = scale * getattr(line, f"{wave}_{waveform.record.component.lower()}")
                name = window_name(waveform, wave)
                if not weight:
                    left_out[name] = NO_WEIGHT
                elif piece := _cut(waveform, span, weight):
                    pieces.append(piece)
                else:
                    left_out[name] = "it covers less than half the window"
            if pieces:
                delay = getattr(line, f"{wave}_shift", 0.0)
                limit, usual = _shift_limits(settings, pieces[0])
                windows.append(Window(pieces, limit, delay, line.p_time or None, wave, usual))
    if not windows:
        raise InputError("no window has any weight and data; prepare a longer window")
    return windows, replace(term, waveforms=waveforms_in(windows), left_out=left_out)


def window_name(waveform: Waveform, wave: str) -> str:
    return f"{waveform.record.id} ({wave})"


def _station_lines(
    term: WaveformTerm, window_weights: Mapping[str, WindowWeights] | None, picks: Any
) -> dict[Station, WindowWeights]:
    """For each station that is used, with its picked P."""
    lines = dict.fromkeys(term.stations, WindowWeights())
    if window_weights is not None:
        _checks.instance("window_weights", window_weights, Mapping)  # type: ignore[type-abstract]
        for name, line in window_weights.items():
            _checks.instance(f"window_weights[{name!r}]", line, WindowWeights)
        lines = {}
        for station in term.stations:
            if names := [name for name in station_aliases(station) if name in window_weights]:
                lines[station] = window_weights[names[0]]
        known = {name for seed in term.channel_ids for name in station_names(seed)}
        if missing := ", ".join(name for name in window_weights if name not in known):
            concern("data", f"window_weights names {missing}, of which there are no records")
    for station, time in p_times(picks, term.groups, list(lines)).items():
        lines[station] = replace(lines[station], p_time=time)
    return lines


def _arrivals(
    line: WindowWeights, earth: Earth, depth_km: float, distance_km: float
) -> tuple[float, float]:
    """Of P and S. Where only P is picked, S follows it by the model's time."""
    p_model, s_model = (float(arrival_times(earth, wave, depth_km, distance_km)) for wave in "PS")
    p_time = line.p_time or p_model
    return p_time, line.s_time or s_model + p_time - p_model


def _shift_limits(settings: WaveSettings, waveform: Waveform) -> tuple[float, float]:
    """The greatest shift that is allowed, and the greatest that is usual."""
    if settings.wave == "body":
        usual, of_cap = usual_max_shift(waveform, _P_SPEED), SHIFTS_OF_CAP[0]
    else:
        usual, of_cap = usual_max_shift(waveform), SHIFTS_OF_CAP[1]
    if settings.max_shift is None:
        return max(usual, of_cap), usual
    return settings.max_shift, max(usual, settings.max_shift)


def _span(
    settings: WaveSettings, p_time: float, s_time: float, distance_km: float
) -> tuple[float, float]:
    length = settings.length
    if length is None:
        low, high = settings.records.band
        period = 1 / (low or high / 5)
        return s_time - period / 2, max(distance_km / _SLOWEST, s_time) + period
    if settings.wave == "body":  # it ends at S, unless that leaves too little of P
        start = p_time - _BEFORE_P * length
        return start, float(np.clip(s_time, p_time + _BEFORE_P * length, start + length))
    return s_time - _BEFORE_S * length, s_time + (1 - _BEFORE_S) * length


def _cut(waveform: Waveform, span: tuple[float, float], weight: float) -> Waveform | None:
    """None where the record holds less than half of the span."""
    record, (start, end) = waveform.record, span
    kept = np.flatnonzero((record.times >= start) & (record.times <= end))
    if len(kept) < max((end - max(start, 0)) / record.dt / 2, 4):
        return None
    piece = replace(record, start=float(record.times[kept[0]]), data=record.data[kept])
    return Waveform(
        piece, waveform.group, float(weight), scipy.signal.windows.tukey(len(kept), _TAPERED)
    )
