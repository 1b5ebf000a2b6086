"""Joins the traces of one channel into one unbroken run of samples."""

from collections import defaultdict
from typing import Any

import numpy as np
import scipy

from seiscore._checks import Floats
from seiscore.records.core.filters import Times
from seiscore.records.core.screening import Unusable, filled_in, runs, spikes


class Merger:
    """The traces of one channel. They are overlaid and searched for gaps once for many spans."""

    def __init__(self, traces: list[Any], origin_time: Any) -> None:
        self._traces, self._origin_time = traces, origin_time
        self._span = (np.inf, -np.inf)
        self._samples, self._times = np.zeros(0), Times(0, 1, 0)

    def merge(
        self, kept: tuple[float, float], needed: tuple[float, float], longest_gap: float
    ) -> tuple[Floats, Times, Floats]:
        """The samples within `kept`, as far as they are unbroken around `needed`.

        Both spans are in s after the origin. Gaps up to `longest_gap` s are bridged, and so are
        spikes. The last result is an estimate of the error that this leaves in each sample.
        """
        if kept[0] < self._span[0] or kept[1] > self._span[1]:
            self._samples, self._times = _with_gaps(self._traces, self._origin_time, kept)
            self._span = kept
        if kept == self._span:
            return _bridge(self._samples, self._times, needed, longest_gap)
        part, times = within(self._times, kept)
        return _bridge(self._samples[part], times, needed, longest_gap)


def merge(
    traces: list[Any],
    origin_time: Any,
    kept: tuple[float, float],
    needed: tuple[float, float],
    longest_gap: float,
) -> tuple[Floats, Times, Floats]:
    """:meth:`Merger.merge`, for one span."""
    return Merger(traces, origin_time).merge(kept, needed, longest_gap)


def within(times: Times, span: tuple[float, float]) -> tuple[slice, Times]:
    """The samples that lie within a span, and their times."""
    first = int(min(max(np.ceil((span[0] - times.start) / times.dt), 0), times.npts))
    end = int(min(max((span[1] - times.start) / times.dt + 1, first), times.npts))
    return slice(first, end), Times(times.start + first * times.dt, times.dt, end - first)


def _with_gaps(
    traces: list[Any], origin_time: Any, span: tuple[float, float]
) -> tuple[Floats, Times]:
    """The samples within the span, with NaN in gaps, in gaps that were filled and at spikes."""
    pieces = [piece for trace in traces if (piece := _cut(trace, origin_time, span))]
    if not pieces:
        raise Unusable("no data in the window")
    # Of several sampling rates, the one that covers the most.
    coverage: dict[float, float] = defaultdict(float)
    for _, times in pieces:
        coverage[float(f"{times.dt:.5g}")] += times.npts * times.dt
    dt = max(coverage, key=coverage.__getitem__)
    pieces = [piece for piece in pieces if abs(piece[1].dt / dt - 1) < 1e-4]
    samples, times = _overlay(pieces)
    return np.where(filled_in(samples) | spikes(samples), np.nan, samples), times


def _bridge(
    samples: Floats, times: Times, needed: tuple[float, float], longest_gap: float
) -> tuple[Floats, Times, Floats]:
    missing = np.isnan(samples)
    first, end, error = 0, len(samples), np.zeros(len(samples))
    for start, stop in runs(missing):
        begins, ends = times.start + times.dt * np.array([start - 1, stop])
        inside = start > 0 and stop < len(samples)
        if inside and (stop - start) * times.dt <= longest_gap:
            error[start:stop] = _bridging_error(samples, start, stop)
        elif start == 0 or ends <= needed[0]:
            first = stop
        elif stop == len(samples) or begins >= needed[1]:
            end = min(end, start)
        else:
            raise Unusable(
                f"gap: no data, or data that disagree, from {begins:.6g} to {ends:.6g} s"
            )
    if end - first < 4:
        raise Unusable("no data in the window")
    bridged = samples[first:end].copy()
    if missing[first:end].any():
        gaps, present = np.flatnonzero(missing[first:end]), np.flatnonzero(~missing)
        bridged[gaps] = np.interp(first + gaps, present, samples[present])
    return bridged, Times(times.start + first * times.dt, times.dt, end - first), error[first:end]


def _bridging_error(samples: Floats, start: int, stop: int) -> float:
    """How far off, on average over a gap, a straight line is over stretches as long nearby."""
    length = stop - start
    margin = max(3 * length, 30)
    near = samples[max(start - margin, 0) : stop + margin]
    stretches = np.lib.stride_tricks.sliding_window_view(near, length + 2)[:: length // 20 + 1]
    errors = stretches[:, 1:-1].mean(axis=1) - (stretches[:, 0] + stretches[:, -1]) / 2
    errors = errors[np.isfinite(errors)]
    return float(np.sqrt(np.mean(errors**2)) if errors.size else np.nanstd(near)) or 1e-300


def _cut(trace: Any, origin_time: Any, span: tuple[float, float]) -> tuple[Floats, Times] | None:
    """A copy of the samples within the span, with NaN for those that are masked or not finite."""
    dt, start = trace.stats.delta, trace.stats.starttime - origin_time
    if not dt > 0 or trace.data.dtype.kind not in "iuf":
        return None  # a log channel
    part, times = within(Times(start, dt, len(trace.data)), span)
    if not times.npts:
        return None
    samples = np.ma.filled(trace.data[part].astype(float), np.nan)
    samples[np.isinf(samples)] = np.nan
    return samples, times


def _overlay(pieces: list[tuple[Floats, Times]]) -> tuple[Floats, Times]:
    """All pieces on the clock of the longest. NaN where there is none, or where two disagree."""
    if len(pieces) == 1:
        return pieces[0]
    anchor = max((times for _, times in pieces), key=lambda times: times.npts)
    dt = anchor.dt
    start = anchor.start + dt * round((min(times.start for _, times in pieces) - anchor.start) / dt)
    count = max(round((times.start - start) / dt) + times.npts for _, times in pieces)
    lowest, highest = np.full((2, count), np.nan)
    allowance = np.zeros(count)
    for samples, times in pieces:
        first = round((times.start - start) / dt)
        place, good = slice(first, first + times.npts), np.isfinite(samples)
        misalignment = first - (times.start - start) / dt
        if abs(misalignment) > 0.01 and good.sum() > 3:
            curve = scipy.interpolate.CubicSpline(np.flatnonzero(good), samples[good])
            samples = np.where(good, curve(np.arange(times.npts) + misalignment), np.nan)
            allowance[place] = 0.1 * np.ptp(samples[good])
        lowest[place] = np.fmin(lowest[place], samples)
        highest[place] = np.fmax(highest[place], samples)
    agree = highest - lowest <= allowance + 1e-6 * np.abs(highest)
    if np.count_nonzero(~agree & np.isfinite(lowest)) > count / 2:
        raise Unusable("several traces have this id, and disagree; give each its own channel code")
    return np.where(agree, lowest, np.nan), Times(start, dt, count)
