"""Finds the samples, the distance and the clock of each record that is to be analysed."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from seiscore import _checks
from seiscore._checks import Floats
from seiscore._errors import InputError, InputTypeError
from seiscore.earth.geodesy import path_between
from seiscore.earth.places import Origin
from seiscore.earth.sac_header import sac_time
from seiscore.records.core import screening
from seiscore.records.core.channel_names import component_of, parse_channel
from seiscore.records.core.filters import Times
from seiscore.records.core.merging import merge
from seiscore.records.core.metadata import Metadata
from seiscore.records.core.prepared import Records, filter_of
from seiscore.records.core.screening import Unusable

LAGS = ("both", "positive", "negative")

# The last letters of the channels that carry each wave, the best first.
_COMPONENTS = {"rayleigh": ("Z", "R", ""), "love": ("T", "")}


@dataclass(frozen=True, eq=False)
class Signal:
    distance_km: float
    times: Times  # after the origin, or lags
    samples: Floats


@dataclass(frozen=True)
class Reader:
    """Turns traces into signals, and notes what is wrong with them."""

    wave: str
    lags: str | None
    periods: Floats
    velocities: tuple[float, float]
    origin: Origin | None
    time: Any  # of the origin or of zero lag; None leaves it to the headers
    metadata: Metadata | None
    left_out: dict[str, str] = field(default_factory=dict)
    flagged: dict[str, str] = field(default_factory=dict)

    def signals(self, stream: Any, distance_km: Any) -> dict[str, Signal]:
        """By SEED id, with a number after it where several records have the same."""
        parts = stream if isinstance(stream, list | tuple) else [stream]
        found = [record for part in parts for record in self._records(part, distance_km)]
        if not found:
            raise InputError("stream is empty")
        given: list[Any] = [None] * len(found)
        if distance_km is not None:
            distances = _checks.series("distance_km", distance_km)
            _checks.require("distance_km", distances, distances > 0, "above zero")
            if len(distances) != len(found):
                raise InputError(
                    f"distance_km has {len(distances)} values; it must have one for each of the "
                    f"{len(found)} records"
                )
            given = distances.tolist()

        signals, totals, seen = {}, Counter(traces[0].id for traces, _ in found), Counter[str]()
        for (traces, time), distance in zip(found, given, strict=True):
            name = traces[0].id
            seen[name] += 1
            if totals[name] > 1:
                name += f" ({seen[name]})"
            try:
                signals[name] = self._signal(traces, time, distance)
            except Unusable as reason:
                self.left_out[name] = str(reason)
                continue
            if not self.lags and traces[0].data.dtype.kind in "iu":
                self.flagged[name] = "it seems to be in counts, which hold the instrument's delay"
        return signals

    def _records(self, part: Any, distance_km: Any) -> Iterator[tuple[list[Any], Any]]:
        """The traces of each record, which gaps may part, and its origin time if that is given."""
        from obspy import Stream, Trace

        time = self.time
        if isinstance(part, Records):
            if any(x is not None for x in (self.time, self.lags, distance_km, part.phase)):
                raise InputError(
                    "prepared records take no origin, distance_km or lags, and must be prepared "
                    "without a phase"
                )
            if not filter_of(part).zerophase:
                raise InputError("a causal filter delays the waves; prepare with zerophase=True")
            part, time = part.to_stream(), part.origin.time
        elif not isinstance(part, Stream | Trace):
            raise InputTypeError(
                f"stream must be a Trace, a Stream, Records or a list of them, "
                f"not {type(part).__name__}"
            )
        sensors = defaultdict(list)
        for trace in [part] if isinstance(part, Trace) else part:
            stats = trace.stats
            sensor = (
                stats.network,
                stats.station,
                stats.location,
                parse_channel(stats.channel).sensor,
            )
            # One Stream may hold several events at a station, or several pairs that end at it.
            event = None if time is not None else str(sac_time(stats, needs_origin=True))
            sensors[sensor, event].append(trace)
        for channels in sensors.values():
            letters = [component_of(trace.stats.channel) for trace in channels]
            best = next((x for x in _COMPONENTS[self.wave] if x in letters), letters[0])
            traces = [t for t, x in zip(channels, letters, strict=True) if x == best]
            for group in [[trace] for trace in traces] if self.lags else [traces]:
                yield group, time

    def _signal(self, traces: list[Any], time: Any, distance: float | None) -> Signal:
        stats = traces[0].stats
        if component_of(stats.channel) not in _COMPONENTS[self.wave]:
            wanted = " or ".join(filter(None, _COMPONENTS[self.wave]))
            raise Unusable(f"{self.wave.capitalize()} waves need the component {wanted}")
        distance = distance or self._distance(stats)
        time = self._zero(stats) if time is None else time
        earliest, latest = distance / self.velocities[1], distance / self.velocities[0]
        last_time = 2 * latest + 20 * self.periods[-1]  # what lies beyond the waves gives the noise

        def cut(traces: list[Any]) -> tuple[Floats, Times]:
            kept = 0 if self.lags else -last_time / 2, last_time
            samples, times, _ = merge(traces, time, kept, (earliest, latest), self.periods[0] / 5)
            screening.require_alive(samples)
            if traces[0].data.dtype.kind in "iu":
                screening.require_unclipped(samples)
            return samples, times

        if self.lags in ("both", "negative") and time - stats.starttime < earliest:
            raise Unusable("it has no negative lags; if it is one-sided, give lags='positive'")
        samples, times = cut([_reversed(traces[0], time)] if self.lags == "negative" else traces)
        if self.lags == "both":
            samples, times = _mean((samples, times), cut([_reversed(traces[0], time)]))
        if not times.start < (middle := np.sqrt(earliest * latest)) < times.end:
            raise Unusable(
                f"it runs from {times.start:.4g} to {times.end:.4g} s, and misses waves of "
                f"{distance / middle:.3g} km/s, which arrive at {middle:.4g} s"
            )
        return Signal(distance, times, samples / np.abs(samples).max())

    def _distance(self, stats: Any) -> float:
        sac = stats.get("sac", {})
        distance = stats.distance / 1000 if "distance" in stats else sac.get("dist")
        try:
            if self.origin and self.metadata:
                distance = path_between(self.origin, self.metadata.station(stats)).distance_km
            elif distance is None and "evla" in sac and "evlo" in sac:
                source = Origin(float(sac["evla"]), float(sac["evlo"]), 0)
                distance = path_between(source, Metadata(None, source).station(stats)).distance_km
        except (Unusable, InputError) as reason:
            if distance is None:
                raise Unusable(f"{reason}; give inventory or distance_km") from None
        if distance is None:
            raise Unusable("no distance in the headers; give distance_km, or origin and inventory")
        if not 0 < distance < np.inf:
            raise Unusable(f"its distance is {distance:g} km")
        return float(distance)

    def _zero(self, stats: Any) -> Any:
        if (time := sac_time(stats, needs_origin=not self.lags)) is not None:
            return time
        if self.lags:
            return stats.starttime + (stats.endtime - stats.starttime) / 2
        raise Unusable("no origin time in the headers; give origin, or lags for a correlation")


def _reversed(trace: Any, zero: Any) -> Any:
    from obspy import Trace

    start = zero - (trace.stats.endtime - zero)
    return Trace(trace.data[::-1], {"delta": trace.stats.delta, "starttime": start})


def _mean(first: tuple[Floats, Times], second: tuple[Floats, Times]) -> tuple[Floats, Times]:
    """At the times of the first that both cover. Zero lag need not lie on a sample."""
    from scipy.interpolate import make_interp_spline

    (samples, times), (others, other_times) = first, second
    lags, slack = times.values, times.dt / 2
    shared = (lags > other_times.start - slack) & (lags < other_times.end + slack)
    if shared.sum() < 6 or len(others) < 6:
        raise Unusable("no data in the window")
    mean = (samples[shared] + make_interp_spline(other_times.values, others, 5)(lags[shared])) / 2
    if np.ptp(mean) < 1e-6 * np.ptp(samples):
        raise Unusable("its two sides cancel; give lags='positive'")
    return mean, Times(lags[shared][0], times.dt, len(mean))
