"""Records as weighted complex spectra, and the linear operator that makes synthetics the same."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from seiscore import _checks
from seiscore._checks import Floats
from seiscore._errors import InputError
from seiscore.earth.places import Station
from seiscore.inversion.synthetics import left_out_of
from seiscore.inversion.weights import NO_WEIGHT, record_weights
from seiscore.records.core.prepared import Record, Records, filter_of

_LEAST_GAIN = 0.02  # frequencies at which the filter passes less are not fitted
_LOWEST_CUT = 1.6  # times the low corner of a record's band

Envelopes = Mapping[str, ArrayLike] | Sequence[Mapping[str, ArrayLike] | None]


@dataclass(frozen=True, eq=False)
class Observation:
    """One record. `scale` multiplies its samples, and `weight` its squared misfit."""

    record: Record
    group: Records
    scale: float = 1.0
    weight: float = 1.0
    envelope: Floats | None = None

    @property
    def window(self) -> Floats:
        return np.ones(len(self.record.data)) if self.envelope is None else self.envelope

    @cached_property
    def frequencies(self) -> Floats:
        """Those of the window that are fitted, from 0."""
        every = fft.rfftfreq(len(self.record.data), self.record.dt)
        passed = np.flatnonzero(np.abs(filter_of(self.group).gain(every)) > _LEAST_GAIN)
        return np.asarray(every[: passed.max(initial=1) + 2])

    @property
    def independent(self) -> float:
        """How many of its samples are: two for each unit of time and bandwidth."""
        duration = self.record.dt * self.window.sum()
        return float(max(2 * np.ptp(self.group.band) * duration, 1))

    def spectrum(self, samples: Floats) -> Floats:
        """Real and imaginary parts in turn, whose squares add up to ∫ u² dt."""
        parts = fft.rfft(samples * self.window, norm="ortho")[..., : len(self.frequencies)]
        parts = parts * np.sqrt(self.record.dt)
        parts[..., 1 : (samples.shape[-1] + 1) // 2] *= np.sqrt(2)
        return np.asarray(parts.view(float))

    def emphasis(self, cut: float) -> Floats:
        """What multiplies the spectrum when `cut` times the top of the band is fitted."""
        low, high = self.group.band
        corner = max(cut * high, _LOWEST_CUT * low, 2 * self.frequencies[1])
        low_pass = (1 + (self.frequencies / corner) ** 8 * (cut < 1)) ** -0.5
        return np.repeat(self.scale * np.sqrt(self.weight) * low_pass, 2)


def observe(
    groups: Sequence[Records],
    *,
    normalize: bool = True,
    weights: Mapping[str, float] | None = None,
    envelopes: Envelopes | None = None,
) -> tuple[list[Observation], dict[str, str]]:
    """The records that have any weight, and the reason for each that is left out."""
    left_out = left_out_of(groups)
    plain = [Observation(record, group) for group in groups for record in group]
    records = [each.record for each in plain]
    by_group = dict(zip(groups, _for_each_group(envelopes, groups), strict=True))
    found = []
    for each, weight in zip(plain, record_weights(weights or {}, records, left_out), strict=True):
        if weight:
            envelope = _envelope(each.record, by_group[each.group])
            found.append(replace(each, weight=weight, envelope=envelope))
        else:
            left_out[each.record.id] = NO_WEIGHT
    peaks = {site: spectral_peak(own) for site, own in by_site(found).items()}
    if not normalize:
        peaks = dict.fromkeys(peaks, max(peaks.values()))
    return [replace(o, scale=1 / peaks[o.group, o.record.station]) for o in found], left_out


def by_site(observations: Sequence[Observation]) -> dict[tuple[Records, Station], list[Any]]:
    sites: dict[tuple[Records, Station], list[Observation]] = {}
    for each in observations:
        sites.setdefault((each.group, each.record.station), []).append(each)
    return sites


def spectral_peak(own: Sequence[Observation]) -> float:
    """The largest amplitude of ∫ u(t) exp(−iωt) dt among the components of a station."""
    spectra = (fft.rfft(each.record.data * each.window) * each.record.dt for each in own)
    if not (peak := max(np.abs(spectrum).max() for spectrum in spectra)):
        raise InputError(f"the records of station {own[0].record.station.id} are all zero")
    return float(peak)


def _for_each_group(envelopes: Any, groups: Sequence[Records]) -> list[Mapping[str, ArrayLike]]:
    is_listed = isinstance(envelopes, list | tuple)
    if is_listed and len(envelopes) != len(groups):
        raise InputError(f"envelopes lists {len(envelopes)}, and records {len(groups)}")
    each = [x or {} for x in (envelopes if is_listed else [envelopes] * len(groups))]
    known = {record.id for group in groups for record in group}
    for own in each:
        for unknown in set(_checks.instance("envelopes", own, Mapping)) - known:  # type: ignore[type-abstract]
            raise InputError(f"envelopes names {unknown!r}, which is not the id of a record")
    return each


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
