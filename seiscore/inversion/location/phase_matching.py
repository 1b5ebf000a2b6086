"""The delays of sPn and sSn, read from records by matching synthetics over depth."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import scipy

from seiscore import _checks
from seiscore._checks import Floats
from seiscore._concerns import concern
from seiscore._errors import InputError
from seiscore._reports import attributes, refusal
from seiscore.earth.model import COLUMNS, LayeredModel, as_computed, changed_model, column_depth
from seiscore.earth.travel_times import ground_layer, mantle_layer, travel_time
from seiscore.greens.bank import Bank, timebase_of
from seiscore.inversion.core.banks import bank_for
from seiscore.inversion.core.solvers import parabola_offset
from seiscore.inversion.core.terms import Waveform, WaveformTerm
from seiscore.records.core.filters import Times
from seiscore.records.core.prepared import Records
from seiscore.sources.tensor import MomentTensor
from seiscore.sources.time_functions import TimeFunction, mean_time

_PHASE_ON = {"Z": "sPn", "T": "sSn"}
_SAMPLES_PER_PERIOD = 16  # of the shortest
_DEPTHS_PER_PERIOD = 12  # by which the delay of sSn grows
_MOST_DEPTHS = 200
_TIME_ERROR = 0.08  # of a head wave's travel time, within which it is sought
_QUIET, _MARGIN = 2.0, 1.0  # shortest periods, before the head wave and after the last phase
_LEAST_CORRELATION = 0.7
_AMBIGUOUS = 6.0  # in χ², of a second depth


@dataclass(frozen=True, eq=False)
class PhaseReading:
    """A depth phase as it was read on one record."""

    id: str
    """The record's SEED id."""
    phase: str
    """``"sPn"`` or ``"sSn"``."""
    distance_km: float
    """From the epicentre."""
    time: float
    """Of the head wave, Pn or Sn, in s after the origin."""
    delay: float
    """Of the depth phase after that, in s."""
    delay_error: float
    """Its standard error in s, from the misfit."""
    correlation: float
    """Of the record and the synthetic."""
    times: Floats
    """Of the window's samples, in s after the origin."""
    data: Floats
    """The record in that window."""
    synthetic: Floats
    """The one that matches it best, scaled to it."""

    def to_dict(self) -> dict[str, Any]:
        """Everything but the waveforms, in types that JSON can hold."""
        names = "id", "phase", "distance_km", "time", "delay", "delay_error", "correlation"
        return attributes(self, *names)


class _Window(NamedTuple):
    waveform: Waveform
    heads: Floats  # the model's time of the head wave from each depth
    delays: Floats  # of the depth phase, likewise
    since: Times  # of the samples, after the head wave
    max_shift: float

    @property
    def phase(self) -> str:
        return _PHASE_ON[self.waveform.record.component]

    @property
    def independent_samples(self) -> float:
        """Less the three that go to the time, the size and the depth."""
        band = self.waveform.passband
        return max(2 * (band.high - band.low) * self.since.end - 3, 1)


class _Match(NamedTuple):
    """At each depth, for the best time of the head wave."""

    window: _Window
    correlations: Floats
    times: Floats
    data: Floats
    synthetics: Floats

    @property
    def costs(self) -> Floats:
        """χ², less a constant, when the noise is what is not fitted."""
        unfitted = 1 - np.maximum(self.correlations, 0) ** 2
        return np.asarray(self.window.independent_samples * np.log(unfitted + 1e-3))


def read_delays(
    records: Records,
    earth: LayeredModel,
    tensor: MomentTensor,
    stf: TimeFunction | None,
    threads: int | None,
) -> tuple[tuple[PhaseReading, ...], dict[str, str]]:
    """The readings, and why other records give none.

    One record could mistake a reverberation for its phase, so each is read at its own best depth
    next to that which suits them all.
    """
    if records.components != "ZRT" or records.phase:
        raise InputError("prepare the records with components='ZRT', and with no phase")
    term, model, period = WaveformTerm.gather(records), as_computed(earth), 1 / records.band[1]
    mantle = mantle_layer(model)
    top, moho = model.top_km[[ground_layer(model), mantle]]
    longest = delays_at(np.array([top, moho]), model, "sSn", mantle)[1]
    count = int(np.clip(_DEPTHS_PER_PERIOD * longest / period, 8, _MOST_DEPTHS))
    depths = top + (moho - top) * (np.arange(count) + 0.5) / count
    duration = 2 * mean_time(stf) if stf else 0

    windows, left_out = [], dict(term.left_out)
    for waveform in (each for each in term if each.record.component in _PHASE_ON):
        try:
            windows.append(_window(waveform, model, depths, duration))
        except _UnreadableError as reason:
            left_out[waveform.record.id] = str(reason)
    if not windows:
        raise refusal("no record has Pn or Sn by itself", left_out)
    distances = np.unique([window.waveform.record.distance_km for window in windows])
    waveforms = [window.waveform for window in windows]
    bank = bank_for(waveforms, earth, lambda *_: (depths, distances), 0, threads)
    matches = [_match(window, bank, depths, tensor, stf) for window in windows]

    total = np.sum([match.costs for match in matches], axis=0)
    minima = scipy.signal.find_peaks(-np.pad(total, 1, constant_values=np.inf))[0] - 1
    best, *others = minima[np.argsort(total[minima])]
    readings = []
    for match in matches:
        reading = _reading(match, int(best))
        if reading.correlation < _LEAST_CORRELATION:
            left_out[reading.id] = f"it correlates at only {reading.correlation:.2f}"
        else:
            readings.append(reading)
    if not readings:
        raise refusal("no record is like its synthetic; check the tensor and the stf", left_out)
    if others and total[others[0]] < total[best] + _AMBIGUOUS:
        concern("unresolved", f"a depth of {depths[others[0]]:.0f} km matches nearly as well")
    if best in (0, count - 1):
        edge = "top" if best == 0 else "base"
        concern(
            "grid-edge", f"the best match is at the {edge} of the crust, which bounds the search"
        )
    return tuple(readings), left_out


class _UnreadableError(Exception):
    pass


def _window(waveform: Waveform, model: LayeredModel, depths: Floats, duration: float) -> _Window:
    """Its waveform ends where the window may."""
    record, period = waveform.record, 1 / waveform.passband.high
    phase = _PHASE_ON[record.component]
    head, where = phase[1:], {"depth_km": depths, "distance_km": record.distance_km}
    heads, direct = (travel_time(model, x, **where).time for x in (head, f"{head[0]}g"))  # type: ignore[arg-type]
    delays = delays_at(depths, model, phase, mantle_layer(model))
    if not np.isfinite(heads).all() or np.min(direct - heads) < delays[-1]:
        raise _UnreadableError(f"it is too near, so that {head[0]}g may come before {phase}")
    after = min(delays[-1] + duration + _MARGIN * period, np.min(direct - heads))
    step, before = period / _SAMPLES_PER_PERIOD, _QUIET * period
    since, max_shift = Times(-before, step, int((before + after) / step)), _TIME_ERROR * heads.max()
    first, last = heads.min() - before, heads.max() + after
    if record.start > first or waveform.times.end < last:
        raise _UnreadableError(f"its window must run from {first:.0f} to {last:.0f} s at least")
    kept = record.data[record.times <= last + max_shift + 4 * period]
    return _Window(waveform.holding(kept), heads, delays, since, max_shift)


def _match(
    window: _Window, bank: Bank, depths: Floats, tensor: MomentTensor, stf: TimeFunction | None
) -> _Match:
    waveform, since, latest = window.waveform, window.since, float(window.heads.max())
    record = waveform.record
    place: Any = {"depth_km": depths, "distance_km": record.distance_km, "azimuth": record.azimuth}
    kernels = bank.spectra(**place, stf=stf, quantity=waveform.group.quantity)
    spectra = np.einsum("m,zmf->zf", tensor.ned, kernels[:, :, "ZRT".index(record.component)])
    spectra *= np.exp(-1j * np.outer(latest - window.heads, bank.omega))
    aligned = since._replace(start=latest + since.start)
    synthetics = waveform.filtered(timebase_of(bank), spectra, aligned)

    first = max(window.heads.min() - window.max_shift + since.start, record.start)
    times = np.arange(first, min(aligned.end + window.max_shift, waveform.times.end), since.dt)
    samples = scipy.interpolate.make_interp_spline(record.times, record.data, 5)(times)
    stretches = np.lib.stride_tricks.sliding_window_view(samples, since.npts)
    norms = np.outer(np.linalg.norm(synthetics, axis=1), np.linalg.norm(stretches, axis=1))
    correlations = synthetics @ stretches.T / np.where(norms > 0, norms, 1)
    lags = correlations.argmax(axis=1)
    peaks = np.array([_peak(row, lag) for row, lag in zip(correlations, lags, strict=True)])
    return _Match(window, peaks, times[lags] - since.start, stretches[lags], synthetics)


def _peak(correlations: Floats, lag: int) -> float:
    """Between the lags, or their steps would make the cost jagged in depth."""
    if lag in (0, len(correlations) - 1):
        return float(correlations[lag])
    before, at, after = correlations[lag - 1 : lag + 2]
    return float(min(at + (after - before) * parabola_offset(-before, -at, -after) / 4, 1))


def _reading(match: _Match, index: int) -> PhaseReading:
    """At the nearest least of the cost. Within two errors of that, χ² rises by up to 4."""
    costs, window, last = match.costs, match.window, len(match.costs) - 1
    for step in 1, -1:
        while 0 <= index + step <= last and costs[index + step] < costs[index]:
            index += step
    place = index + (parabola_offset(*costs[index - 1 : index + 2]) if 0 < index < last else 0)
    outside = np.flatnonzero(costs > costs[index] + 4)
    ends = outside[outside < index].max(initial=0), outside[outside > index].min(initial=last)
    data, synthetic = match.data[index], match.synthetics[index]
    return PhaseReading(
        id=window.waveform.record.id,
        phase=window.phase,
        distance_km=window.waveform.record.distance_km,
        time=float(match.times[index]),
        delay=float(np.interp(place, np.arange(last + 1), window.delays)),
        delay_error=float(window.delays[ends[1]] - window.delays[ends[0]]) / 4,
        correlation=float(match.correlations[index]),
        times=_checks.frozen(match.times[index] + window.since.values),
        data=_checks.frozen(data),
        synthetic=_checks.frozen(synthetic * (data @ synthetic) / (synthetic @ synthetic or 1)),
    )


def delays_at(depths_km: Floats, model: LayeredModel, phase: str, mantle: int) -> Floats:
    """Of a depth phase after its head wave, in s."""
    # With nothing under the top of the mantle, the head wave stays there at any distance.
    lid = changed_model(model, **{name: getattr(model, name)[: mantle + 1] for name in COLUMNS})
    flat = changed_model(lid, is_flattened=False)
    where: dict[str, Any] = {"depth_km": column_depth(lid, depths_km), "distance_km": 1e5}
    where["receiver_depth_km"] = where["depth_km"][0]
    late, early = (travel_time(flat, name, **where).time for name in (phase, phase[1:]))
    if not np.isfinite(late).all():
        raise InputError(
            f"earth has no {phase}: its crust must be solid and slower than its mantle"
        )
    return late - early
