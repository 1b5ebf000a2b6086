"""A set of waveforms for a rupture, which are fitted as weighted complex spectra."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from seiscore import _checks
from seiscore._checks import Floats
from seiscore._errors import InputError
from seiscore.inversion.core.terms import Waveform, WaveformTerm
from seiscore.inversion.slip.parameters import Clock
from seiscore.records.core.filters import Filter
from seiscore.records.core.prepared import Record

_LEAST_GAIN = 0.02  # frequencies at which the filter passes less are not fitted
_LOWEST_CORNER = 1.6  # of a narrowed band's top, over the low corner of the record's band


class SpectralData(NamedTuple):
    term: WaveformTerm
    scales: Mapping[Waveform, float]  # multiply the samples, so that the nearest do not rule

    def spectral_weights(self, waveform: Waveform, band_share: float) -> Floats:
        """What multiplies its spectrum when that share of the top of its band is fitted.

        They end where the rest would hardly count.
        """
        frequencies, (low, high) = _fitted_frequencies(waveform), waveform.group.band
        weights = np.full(len(frequencies), self.scales[waveform] * np.sqrt(waveform.weight))
        if band_share < 1:
            corner = max(band_share * high, _LOWEST_CORNER * low, 2 * frequencies[1])
            weights *= (1 + (frequencies / corner) ** 8) ** -0.5
            weights = weights[weights > _LEAST_GAIN * weights[0]]
        return np.repeat(weights, 2)


def clock_of(waveform: Waveform) -> Clock:
    return Clock(waveform.station, waveform.group.phase)


def tapered(term: WaveformTerm, envelopes: Any, items: Sequence[Any]) -> WaveformTerm:
    """With the user's envelopes. A list of them runs beside the user's `items` of data."""
    by_group = _by_group(envelopes, term, items)
    waveforms = [replace(w, taper=_envelope(w.record, by_group[w.group])) for w in term]
    return replace(term, waveforms=waveforms)


def normalized(term: WaveformTerm, power: bool | float | None) -> SpectralData:
    peaks: dict[Waveform, float] = {}
    for components in term.by_station():
        peaks |= dict.fromkeys(components, spectral_peak(components))
    power = 0 if power is None else _checks.scalar("normalize", power, 0, 1)
    return SpectralData(term, _scales(peaks, power))


def _scales(peaks: Mapping[Waveform, float], power: float) -> dict[Waveform, float]:
    """Each peak is set beside the greatest of its own quantity, so that units do not count."""
    if not power:
        return dict.fromkeys(peaks, 1 / max(peaks.values()))
    scales = {}
    for waveform, peak in peaks.items():
        alike = (x for other, x in peaks.items() if other.group.quantity == waveform.group.quantity)
        scales[waveform] = 1 / (peak**power * max(alike) ** (1 - power))
    return scales


def spectrum(waveform: Waveform, samples: Floats) -> Floats:
    """Real and imaginary parts in turn, whose squares add up to ∫ u² dt within the band."""
    parts = fft.rfft(samples, norm="ortho")[..., : len(_fitted_frequencies(waveform))]
    parts = parts * np.sqrt(waveform.record.dt)
    parts[..., 1 : (samples.shape[-1] + 1) // 2] *= np.sqrt(2)
    return np.asarray(parts.view(float))


def spectral_peak(components: Sequence[Waveform]) -> float:
    """The largest amplitude of ∫ u(t) exp(−iωt) dt among the components of a station."""
    peak = max(np.abs(fft.rfft(each.data)).max() * each.record.dt for each in components)
    if not peak:
        raise InputError(f"the records of station {components[0].station.id} are all zero")
    return float(peak)


def _fitted_frequencies(waveform: Waveform) -> Floats:
    return _passed_frequencies(waveform.passband, len(waveform.data), waveform.record.dt)


@lru_cache(maxsize=256)
def _passed_frequencies(passband: Filter, npts: int, dt: float) -> Floats:
    """Those of a window, from 0 to just past the filter's band."""
    every = fft.rfftfreq(npts, dt)
    passed = np.flatnonzero(np.abs(passband.gain(every)) > _LEAST_GAIN)
    return _checks.frozen(every[: passed.max(initial=1) + 2])


def _by_group(
    envelopes: Any, term: WaveformTerm, items: Sequence[Any]
) -> dict[Any, Mapping[str, ArrayLike]]:
    if not isinstance(envelopes, list | tuple):
        envelopes = [envelopes] * len(items)
    if len(envelopes) != len(items):
        raise InputError(f"envelopes lists {len(envelopes)}, and records {len(items)}")
    given: list[Any] = [{} if each is None else each for each in envelopes]
    listed = [_checks.instance("envelopes", each, Mapping) for each in given]  # type: ignore[type-abstract]
    known = {waveform.record.id for waveform in term}
    if unknown := [name for by_id in listed for name in by_id if name not in known]:
        raise InputError(f"envelopes names {unknown[0]!r}, which is not the id of a record")
    return dict(zip(items, listed, strict=True))


def _envelope(record: Record, envelopes: Mapping[str, ArrayLike]) -> Floats | None:
    if record.id not in envelopes:
        return None
    values = _checks.finite(f"the envelope of {record.id}", envelopes[record.id], 0)
    if values.shape != record.data.shape or not values.any():
        raise InputError(
            f"the envelope of {record.id} has shape {values.shape}; it must have "
            f"{len(record.data)} samples like the record, and not all 0"
        )
    return np.asarray(values / values.max())
