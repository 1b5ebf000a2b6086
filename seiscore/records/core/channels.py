"""Takes one channel from its raw traces to filtered ground motion."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from seiscore._checks import Complexes, Floats
from seiscore._errors import InputError
from seiscore._units import Unit, parse_unit
from seiscore.earth.geodesy import Path, path_between
from seiscore.earth.mantle import OutOfRangeError, arrival_time
from seiscore.earth.places import Origin, Station
from seiscore.records.core import screening
from seiscore.records.core.baseline import TAPER, settle_ends
from seiscore.records.core.decimation import decimate, decimation_gain
from seiscore.records.core.filters import HIGHEST_CORNER, Filter, Gain, Times
from seiscore.records.core.merging import Merger, within
from seiscore.records.core.metadata import Metadata
from seiscore.records.core.picks import Picks
from seiscore.records.core.plausibility import earliest_arrival
from seiscore.records.core.pulses import Pulse, find_pulse
from seiscore.records.core.saturation import saturation_error
from seiscore.records.core.screening import Limits, Unusable, judge
from seiscore.records.core.validity import Validity

_BRIDGES, _JUMPS = Limits(0, 0.1), Limits(0.01, 0.1)
_PULSES = Limits(0.1, 0.5)  # their size is fitted, where the others are guessed
_MAX_SATURATION = 0.03  # of the motion in the band, which saturation itself inflates
_ARRIVAL_ERROR = 3.0  # s
_FEWEST_PERIODS = 1.5  # of the longest in the band, in a recording
_OVERSAMPLING = 8  # the rate after decimation, over the highest frequency that the filter passes


@dataclass(frozen=True)
class Settings:
    origin: Origin
    filter: Filter
    dt: float
    order: int  # of the derivative of displacement that is wanted
    unit: Unit | None  # of the samples; None for counts
    window: tuple[float, float] | None
    phase: str | None = None  # the teleseismic wave from which the window counts
    picks: Picks | None = None
    screen_distortion: bool = False
    approximate: bool = False  # whether to decimate the motion before it is filtered


@dataclass(frozen=True, eq=False)
class Channel:
    id: str
    station: Station
    path: Path
    axis: Floats
    first: int  # the first sample is this many dt after the origin
    data: Floats
    noise: float | None  # its rms in the band, where there is enough of it before the first wave
    signal: float
    flags: list[str]


class _Screened(NamedTuple):
    times: Times
    earliest: float
    settled: Floats
    jumps: Floats | None  # the baseline that they add up to
    saturation: Floats | None  # the error that it may leave


def as_unit(units: str | None) -> Unit | None:
    """None for counts."""
    unit = None
    if units is not None and str(units) != "counts" and not (unit := parse_unit(str(units))):
        raise InputError(f"units is {units!r}; it must be such as 'm', 'cm/s', 'm/s**2' or 'g'")
    return unit


def ground_motion(name: str, traces: list[Any], metadata: Metadata, settings: Settings) -> Channel:
    """Raises Unusable, with the reason, for a channel that must be left out."""
    return RawChannel(name, traces, metadata, settings).ground_motion(settings)


class RawChannel:
    """One channel, with the work that no band changes done once.

    Every call must have the origin, the unit, the phase, the picks and the `screen_distortion` of
    the first `settings`.
    Raises Unusable, with the reason, for a channel that must be left out.
    """

    def __init__(
        self, name: str, traces: list[Any], metadata: Metadata, settings: Settings
    ) -> None:
        stats = traces[0].stats
        self._name = name
        self._flags: list[str] = []
        if settings.unit is None:
            self._response = metadata.response(stats, self._flags)
        else:
            self._response = metadata.physical(traces, settings.unit, self._flags)
        self._station = metadata.station(stats, self._flags)
        self._path = path_between(settings.origin, self._station)
        self._axis = metadata.axis(stats, self._path.back_azimuth, self._flags)
        self._separation_km = float(np.hypot(self._path.distance_km, settings.origin.depth_km))
        # Displacement in physical units may well have a plateau or a step.
        self._is_displacement = settings.unit is not None and settings.unit.order == 0

        self._arrival, zero = 0.0, settings.origin.time
        if settings.phase:
            try:
                self._arrival = arrival_time(settings.phase, settings.origin, self._station)
            except OutOfRangeError as error:
                raise Unusable(str(error)) from None
            zero = _clock(self._station, self._arrival, settings)
        self._start = min(trace.stats.starttime for trace in traces) - zero
        self._validity = Validity(traces, metadata, zero) if metadata.screen else None
        self._merger = Merger(traces, zero)
        self._screened: _Screened | None = None
        self._pulses: dict[Times, Pulse | None] = {}  # by the times that were searched

    def ground_motion(self, settings: Settings) -> Channel:
        """In the band and the window of these settings."""
        passband, flags = settings.filter, list(self._flags)
        begin, end, earliest = self._window(settings)
        margin = max(2 * passband.ringing, 0.25 * (end - begin))
        kept = (min(begin, earliest) - margin, end + margin)
        if self._validity:
            self._validity.require_waves(self._path.distance_km, earliest, end)
            self._validity.flag_earlier_filter(passband, flags)
            kept = self._validity.within_epoch(kept, flags)
        needed = (max(begin, earliest) if earliest < end else begin, end)
        samples, times, bridging_error = self._merger.merge(kept, needed, 0.2 / passband.high)
        if passband.high * 2 * times.dt > HIGHEST_CORNER * (1 + 1e-6):
            raise Unusable(f"sampled too slowly for the band, at {1 / times.dt:g} Hz")
        wanted = _covered(times, (begin, end), needed[0], self._separation_km, settings, flags)
        screened = self._screen(samples, times, earliest, settings)
        if not self._response.covers(passband.low, passband.high):
            flags.append("its response is a table that does not cover the band")

        factor = max(int(1 / (_OVERSAMPLING * passband.highest * times.dt)), 1)
        correction = self._correction(settings, times.dt, factor)
        settled = decimate(screened.settled, times, factor)
        if settings.approximate:
            data = passband.apply(*settled, wanted, correction)
        else:
            exact = self._correction(settings, times.dt, 1)
            data = passband.apply(screened.settled, times, wanted, exact)

        def share_of_motion(errors: Floats) -> float:
            at_rest = decimate(self._settle(errors, times, earliest), times, factor)
            in_band = passband.apply(*at_rest, wanted, correction)
            return float(np.linalg.norm(in_band) / np.linalg.norm(data))

        if screened.saturation is not None:
            if not share_of_motion(screened.saturation) < _MAX_SATURATION:
                raise Unusable("saturated: its peaks are compressed")
            flags.append("its peaks are compressed, with little effect in the band")
        if bridging_error.any():
            judge(
                "gaps or spikes that are bridged", share_of_motion(bridging_error), _BRIDGES, flags
            )
        if screened.jumps is not None:
            judge("jumps in the baseline", share_of_motion(screened.jumps), _JUMPS, flags)
        if settings.screen_distortion and (pulse := self._pulse(samples, times, earliest, end)):
            share = pulse.share(data, passband, wanted, settings.order)
            fault = f"a long-period pulse from {round(pulse.onset)} s"
            judge(fault, share, _PULSES, flags)

        signal = float(np.sqrt(np.mean(data[wanted.values >= needed[0]] ** 2)))
        noise = _noise(*settled, (times.start, earliest), settings, correction)
        first = round(wanted.start / wanted.dt)
        place = self._station, self._path, self._axis
        return Channel(self._name, *place, first, data, noise, signal, flags)

    def _window(self, settings: Settings) -> tuple[float, float, float]:
        """Its two ends, and the time before which there is only noise, in s after the origin."""
        earliest = earliest_arrival(self._separation_km)
        # By default, until waves of 2 km/s have passed, and two of the longest periods more.
        default_end = self._separation_km / 2 + max(2 / (settings.filter.low or np.inf), 20)
        begin, end = settings.window or (0, default_end)
        if settings.phase:
            begin, end = begin + self._arrival, end + self._arrival
            if self._start > earliest:
                earliest = min(begin, self._arrival - _ARRIVAL_ERROR)
        return begin, end, earliest

    def _screen(
        self, samples: Floats, times: Times, earliest: float, settings: Settings
    ) -> _Screened:
        """Bands whose margins reach past the ends of the recording all have the same samples."""
        if self._screened and (self._screened.times, self._screened.earliest) == (times, earliest):
            return self._screened
        screening.require_alive(samples)
        jumps = saturation = None
        if not self._is_displacement:
            screening.require_unclipped(samples)
            if (steps := screening.jumps(samples)).any():
                jumps = np.cumsum(steps)
            if settings.screen_distortion:
                saturation = saturation_error(samples, times.dt, self._response)
        settled = self._settle(samples, times, earliest)
        self._screened = _Screened(times, earliest, settled, jumps, saturation)
        return self._screened

    def _pulse(self, samples: Floats, times: Times, earliest: float, end: float) -> Pulse | None:
        """Until the surface waves have passed, true motion can look like the start of a pulse."""
        if self._is_displacement or times.end < self._separation_km / 2.5 + 20:
            return None
        part, searched = within(times, (earliest - 100, max(self._separation_km / 2 + 300, end)))
        if searched not in self._pulses:
            self._pulses[searched] = find_pulse(samples[part], searched, earliest, self._response)
        return self._pulses[searched]

    def _settle(self, samples: Floats, times: Times, earliest: float) -> Floats:
        quiet = int(np.clip((earliest - times.start) / times.dt, 0, times.npts))
        return settle_ends(samples, quiet, keep_offset=self._is_displacement)

    def _correction(self, settings: Settings, dt: float, factor: int) -> Gain:
        """The gain that undoes the response, and the decimation of samples `dt` apart."""
        inverse = self._response.inverse(settings.order)
        if factor == 1:
            return inverse
        return lambda frequency: inverse(frequency) / decimation_gain(frequency, dt, factor)


def _clock(station: Station, arrival: float, settings: Settings) -> Any:
    """The origin time by a clock on which the pick falls at the model's time."""
    picked = settings.picks.at(station) if settings.picks else None
    return settings.origin.time + (0 if picked is None else picked - arrival)


def _covered(
    times: Times,
    window: tuple[float, float],
    onset: float,
    separation_km: float,
    settings: Settings,
    flags: list[str],
) -> Times:
    """The part of the window that a recording serves."""
    (begin, end), passband, dt = window, settings.filter, settings.dt
    first = int(np.ceil(max(begin, times.start) / dt - 1e-6))
    last = int(np.floor(min(end, times.end - TAPER * times.npts * times.dt) / dt + 1e-6))
    if last * dt - max(first * dt, onset) < min(1 / passband.high, (end - onset) / 2):
        raise Unusable("no data in the window")
    if 0 < passband.low * (length := times.end - times.start) < _FEWEST_PERIODS:
        raise Unusable(
            f"too short for the band, at {length:.4g} s; give {_FEWEST_PERIODS / passband.low:.4g} "
            f"s or more, or a band that starts above {_FEWEST_PERIODS / length:.3g} Hz"
        )
    if times.start > max(begin, separation_km / 3.2 + 3):
        raise Unusable(f"it starts after the S wave, at {times.start:.4g} s")
    if times.start > max(begin, separation_km / 5):
        flags.append(f"it starts late, at {times.start:.4g} s")
    if (last + 1) * dt < end:
        flags.append(f"it ends early, and is used up to {last * dt:.4g} s")
    return Times(first * dt, dt, last - first + 1)


def _noise(
    samples: Floats, times: Times, quiet: tuple[float, float], settings: Settings, correction: Gain
) -> float | None:
    """Through the filter's causal twin, since a zero-phase filter spreads the first wave back."""
    passband, dt = settings.filter, settings.dt
    duration = quiet[1] - quiet[0] - passband.delay / 2
    if duration < max(1.5 / (passband.low + passband.high), 8 * dt):
        return None
    before = Times(quiet[0] + passband.delay, dt, int(duration / dt))

    def causal(frequency: Floats) -> Complexes:
        return correction(frequency) * passband.causal_phase(frequency)

    return float(np.sqrt(np.mean(passband.apply(samples, times, before, causal) ** 2)))
