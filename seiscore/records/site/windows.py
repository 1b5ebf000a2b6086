"""Cuts the three channels of one sensor into windows, and screens them."""

from functools import reduce
from typing import Any, NamedTuple

import numpy as np
import scipy

from seiscore._checks import Floats
from seiscore._errors import InputError
from seiscore.records.core.channel_names import ChannelName, are_square, parse_channel
from seiscore.records.core.history import calib_of
from seiscore.records.core.screening import (
    Unusable,
    filled_in,
    require_alive,
    require_unclipped,
    runs,
)

Spans = list[tuple[float, float]]
_COMPONENTS = ("ZNE", "Z12", "ZRT")
_FEWEST_SAMPLES = 16


class Window(NamedTuple):
    start: Any
    dt: float
    samples: Floats  # the vertical, then the horizontals, without their trends
    headers: list[Any]

    @property
    def length(self) -> float:
        return self.dt * self.samples.shape[1]


class Sensor:
    """Traces are never merged, since those of earthquakes may lie years apart."""

    def __init__(self, stream: Any) -> None:
        traces = [t for t in stream if len(t) and t.stats.delta > 0 and t.data.dtype.kind in "iuf"]
        ids = sorted({trace.id for trace in traces})
        names = {trace.id: parse_channel(trace.stats.channel) for trace in traces}
        order = _order(set(names.values()))
        sensors = {(seed.rpartition(".")[0], name.sensor) for seed, name in names.items()}
        if not order or len(sensors) != 1:
            raise InputError(
                f"stream holds {', '.join(ids) or 'no samples':.200}; it must hold one sensor's "
                f"three channels, ending in {' or '.join(_COMPONENTS)}, or named by direction"
            )
        self.id = ".".join(sensors.pop()) + "?"
        self.zero = min(trace.stats.starttime for trace in traces)
        self._channels = [[t for t in traces if names[t.id].component == x] for x in order]
        self._spans = [
            np.array([self._span(t.stats) for t in channel]) for channel in self._channels
        ]
        self.dt = max(trace.stats.delta for trace in traces)

    def _span(self, stats: Any) -> tuple[float, float]:
        start = stats.starttime - self.zero
        return start, start + stats.npts * stats.delta

    def coverage(self) -> Spans:
        """Where all three channels run, in s after `zero`."""
        spans = reduce(_common, (_joined(channel, self.dt / 2) for channel in self._spans))
        if not spans:
            raise InputError(f"the three channels of {self.id} have no time in common")
        return spans

    def tile(self, length: float, overlap: float) -> list[float]:
        """The starts of windows, which begin anew after each gap."""
        spans = self.coverage()
        step = max(length * (1 - overlap), self.dt)
        starts = [t for a, b in spans for t in np.arange(a, b - length + self.dt / 2, step)]
        if not starts:
            raise InputError(
                f"window_length is {length:g} s; the longest stretch with all three channels is "
                f"{max(b - a for a, b in spans):g} s"
            )
        return starts

    def cut(self, start: float, length: float) -> Window:
        """Raises Unusable for a window with a gap, or a dead or clipped channel."""
        pieces = []
        for traces, spans in zip(self._channels, self._spans, strict=True):
            inside = (spans[:, 0] < start + length - self.dt / 2) & (spans[:, 1] > start)
            pieces.append([(traces[i], spans[i, 0] - start) for i in np.flatnonzero(inside)])
            if not pieces[-1]:
                raise Unusable(f"{traces[0].stats.channel}: no data")
        headers = [channel[0][0].stats for channel in pieces]
        dt = headers[0].delta
        if any(
            abs(trace.stats.delta / dt - 1) > 1e-5 for channel in pieces for trace, _ in channel
        ):
            raise Unusable("the sampling rates differ; resample the channels to one")
        if (npts := round(length / dt)) < _FEWEST_SAMPLES:
            raise Unusable(f"shorter than {_FEWEST_SAMPLES} samples")
        samples = np.full((3, npts), np.nan)
        for row, channel, stats in zip(samples, pieces, headers, strict=True):
            try:
                for trace, offset in channel:
                    _paste(row, trace.data, round(offset / dt))
                _screen(row)
            except Unusable as reason:
                # Without its details, so that the report lists like windows together.
                raise Unusable(f"{stats.channel}: {str(reason).partition(':')[0]}") from None
            row *= calib_of(stats)
        ramp = np.arange(npts) - (npts - 1) / 2
        samples -= samples.mean(axis=1, keepdims=True)
        samples -= np.outer(np.einsum("ij,j", samples, ramp) * 12 / (npts**3 - npts), ramp)
        return Window(self.zero + start, dt, samples, headers)


def largest_sta_lta(window: Window, sta: float, lta: float) -> float:
    """Of the mean absolute amplitude, on any channel. The long average is centred on the short."""
    npts = window.samples.shape[1]
    edges = np.linspace(0, npts, int(np.clip(window.length / sta, 1, npts)) + 1).astype(int)
    short = np.add.reduceat(np.abs(window.samples), edges[:-1], axis=1) / np.diff(edges)
    long = scipy.ndimage.uniform_filter1d(short, min(round(lta / sta), 2 * len(edges)), axis=1)
    return float(np.max(short / np.maximum(long, 1e-12 * short.max())))


def _order(names: set[ChannelName]) -> list[str] | None:
    """The components of one sensor, the vertical first."""
    letters = {name.component for name in names}
    azimuths = {n.component: n.angles[0] for n in names if n.angles and n.component != "Z"}
    if len(azimuths) == 2 and letters == {"Z", *azimuths} and are_square(*azimuths.values()):
        return ["Z", *sorted(azimuths, key=azimuths.__getitem__)]
    return next((list(triple) for triple in _COMPONENTS if set(triple) == letters), None)


def _joined(spans: Floats, slack: float) -> Spans:
    joined: Spans = []
    for start, end in sorted(spans.tolist()):
        if joined and start <= joined[-1][1] + slack:
            joined[-1] = joined[-1][0], max(joined[-1][1], end)
        else:
            joined.append((start, end))
    return joined


def _common(first: Spans, second: Spans) -> Spans:
    return [(max(a, c), min(b, d)) for a, b in first for c, d in second if a < d and c < b]


def _paste(row: Floats, data: Any, first: int) -> None:
    place = row[max(first, 0) : max(first + len(data), 0)]
    values = np.ma.filled(data[max(-first, 0) :][: len(place)].astype(float), np.nan)
    if not np.isnan(place).all() and np.any(np.abs(place - values) > 1e-6 * np.abs(values)):
        raise Unusable("overlapping traces disagree")
    np.fmax(place, values, out=place)


def _screen(samples: Floats) -> None:
    if not np.isfinite(samples).all():
        raise Unusable("gap")
    require_alive(samples)
    if _has_straight_stretch(samples) and filled_in(samples).any():
        raise Unusable("a gap that was filled")
    if _returns_to_a_limit(samples):
        require_unclipped(samples)


def _returns_to_a_limit(samples: Floats) -> bool:
    """Among hundreds of windows some smooth crest looks flat, but clipping comes back."""
    lowest, highest = samples.min(), samples.max()
    for shortfall in highest - samples, samples - lowest:
        # A hard limit is flat. One before the digitiser's filters ripples.
        for slack, visits in (1e-3, 3), (2e-2, 8):
            near = shortfall <= slack * (highest - lowest)
            if np.count_nonzero(near) >= visits and len(runs(near)) >= visits:
                return True
    return False


def _has_straight_stretch(samples: Floats) -> bool:
    """A quick test that spares most windows the search for filled gaps."""
    bends = np.abs(np.diff(samples, 2))
    rounding = 2.001 if samples[0] % 1 == 0 else 0.0  # what whole counts add to a straight line
    straight = bends <= max(0.05 * bends.mean(), rounding)
    for shift in 1, 2, 4:
        straight = straight[shift:] & straight[:-shift]
    return bool(straight.any())
