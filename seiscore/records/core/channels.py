"""Takes one channel from its raw traces to filtered ground motion."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import numpy as np

from seiscore._checks import Complexes, Floats
from seiscore._errors import InputError
from seiscore._units import Unit, contradicts, parse_unit
from seiscore.earth.geodesy import Path, path_between
from seiscore.earth.mantle import OutOfRangeError, arrival_time
from seiscore.earth.places import Origin, Station
from seiscore.records.core import screening
from seiscore.records.core.baseline import TAPER, settle_ends
from seiscore.records.core.filters import HIGHEST_CORNER, Filter, Gain, Times, derivative
from seiscore.records.core.merging import merge
from seiscore.records.core.metadata import Metadata
from seiscore.records.core.picks import Picks
from seiscore.records.core.screening import Unusable

# Network, station, location, and the first two letters of the channel.
Sensor = tuple[str, str, str, str]

_NOTICEABLE, _HARMLESS = 0.01, 0.1  # of the motion in the band
_ARRIVAL_ERROR = 3.0  # s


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


def as_unit(units: str | None) -> Unit | None:
    """None for counts."""
    unit = None
    if units not in (None, "counts") and not (unit := parse_unit(str(units))):
        raise InputError(f"units is {units!r}; it must be such as 'm', 'cm/s', 'm/s**2' or 'g'")
    return unit


def by_channel(stream: Any) -> dict[tuple[Sensor, str], list[Any]]:
    """The traces of each channel, by its sensor and its name."""
    codes = defaultdict(set)
    for trace in stream:
        if len(trace.stats.channel) > 1:
            codes[trace.id.rpartition(".")[0]].add(trace.stats.channel[:-1])
    channels = defaultdict(list)
    for trace in sorted(stream, key=lambda trace: trace.id):
        stats, name = trace.stats, trace.id
        # SAC's rotation blanks the channel. Such a trace is known by its azimuth, and belongs to
        # the only sensor at its place.
        codes_here = codes[name.rpartition(".")[0]]
        code = stats.channel[:-1] or (next(iter(codes_here)) if len(codes_here) == 1 else "")
        azimuth = stats.get("orientation", {}).get("azimuth")
        azimuth = stats.get("sac", {}).get("cmpaz", azimuth)
        if not stats.channel and azimuth is not None:
            name += f"({azimuth:.0f}°)"
        channels[(stats.network, stats.station, stats.location, code), name].append(trace)
    return channels


def ground_motion(name: str, traces: list[Any], metadata: Metadata, settings: Settings) -> Channel:
    """Raises Unusable, with the reason, for a channel that must be left out."""
    stats, passband = traces[0].stats, settings.filter
    flags: list[str] = []
    correction = _correction(stats, metadata, settings, flags)
    station = metadata.station(stats)
    path = path_between(settings.origin, station)
    axis = metadata.axis(stats, path.back_azimuth, flags)

    separation = float(np.hypot(path.distance_km, settings.origin.depth_km))
    earliest = _earliest_arrival(separation)
    # By default, until waves of 2 km/s have passed, and two of the longest periods more.
    begin, end = settings.window or (0, separation / 2 + max(2 / (passband.low or np.inf), 20))
    zero = settings.origin.time
    if settings.phase:
        try:
            arrival = arrival_time(settings.phase, settings.origin, station)
        except OutOfRangeError as error:
            raise Unusable(str(error)) from None
        begin, end, zero = begin + arrival, end + arrival, _clock(station, arrival, settings)
        if min(trace.stats.starttime for trace in traces) - zero > earliest:
            earliest = min(begin, arrival - _ARRIVAL_ERROR)
    margin = max(2 * passband.ringing, 0.25 * (end - begin))
    kept = (min(begin, earliest) - margin, end + margin)
    needed = (max(begin, earliest) if earliest < end else begin, end)
    samples, times, bridging_error = merge(traces, zero, kept, needed, 0.2 / passband.high)
    if passband.high * 2 * times.dt > HIGHEST_CORNER * (1 + 1e-6):
        raise Unusable(f"sampled too slowly for the band, at {1 / times.dt:g} Hz")

    wanted = _covered(times, (begin, end), needed[0], separation, settings, flags)
    # Displacement in physical units may well have a plateau or a step.
    is_displacement = settings.unit is not None and settings.unit.order == 0
    screening.require_alive(samples)
    if not is_displacement:
        screening.require_unclipped(samples)

    quiet = int(np.clip((earliest - times.start) / times.dt, 0, times.npts))

    def settle(values: Floats) -> Floats:
        return settle_ends(values, quiet, keep_offset=is_displacement)

    settled = settle(samples)
    data = passband.apply(settled, times, wanted, correction)
    jumps = np.zeros(0) if is_displacement else np.cumsum(screening.jumps(samples))
    for errors, fault in (
        (bridging_error, "gaps or spikes that are bridged"),
        (jumps, "jumps in the baseline"),
    ):
        if errors.any():
            in_band = passband.apply(settle(errors), times, wanted, correction)
            size = np.linalg.norm(in_band) / np.linalg.norm(data)
            if not size < _HARMLESS:
                raise Unusable(f"{fault}, which may be {size:.0%} of the motion in the band")
            if size > _NOTICEABLE or errors is bridging_error:
                flags.append(fault)
    signal = float(np.sqrt(np.mean(data[wanted.values >= needed[0]] ** 2)))
    noise = _noise(settled, times, earliest, settings, correction)
    first = round(wanted.start / wanted.dt)
    return Channel(name, station, path, axis, first, data, noise, signal, flags)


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
    if 0 < passband.low * (times.end - times.start) < 1.5:
        raise Unusable(f"too short for the band, at {times.end - times.start:.4g} s")
    if times.start > max(begin, separation_km / 3.2 + 3):
        raise Unusable(f"it starts after the S wave, at {times.start:.4g} s")
    if times.start > max(begin, separation_km / 5):
        flags.append(f"it starts late, at {times.start:.4g} s")
    if (last + 1) * dt < end:
        flags.append(f"it ends early, and is used up to {last * dt:.4g} s")
    return Times(first * dt, dt, last - first + 1)


def _earliest_arrival(separation_km: float) -> float:
    """A time before which no wave arrives in any earth model, even for a rough origin."""
    return separation_km / float(np.interp(separation_km, [500, 10_000], [8.5, 14])) - 1.5


def _correction(stats: Any, metadata: Metadata, settings: Settings, flags: list[str]) -> Gain:
    unit = settings.unit
    if unit is None:
        return metadata.to_motion(stats, settings.order, flags)
    if contradicts(stats, unit):
        raise Unusable(f"its header gives the units {stats.units}, which are not those of units=")
    return lambda frequency: unit.scale * derivative(settings.order - unit.order)(frequency)


def _noise(
    samples: Floats, times: Times, earliest: float, settings: Settings, correction: Gain
) -> float | None:
    """Through the filter's causal twin, since a zero-phase filter spreads the first wave back."""
    passband, dt = settings.filter, settings.dt
    duration = earliest - times.start - passband.delay / 2
    if duration < max(1.5 / (passband.low + passband.high), 8 * dt):
        return None
    before = Times(times.start + passband.delay, dt, int(duration / dt))

    def causal(frequency: Floats) -> Complexes:
        return correction(frequency) * passband.causal_phase(frequency)

    return float(np.sqrt(np.mean(passband.apply(samples, times, before, causal) ** 2)))
