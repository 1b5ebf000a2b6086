"""Step 1, gather: the waveforms that are to be fitted, with their weights and what was left out."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from seiscore import _checks
from seiscore._checks import Complexes, Floats
from seiscore._errors import InputError
from seiscore.earth.places import Origin, Station
from seiscore.greens.timebase import Timebase
from seiscore.records.core.filters import Filter, Times
from seiscore.records.core.prepared import Record, Records, filter_of, record_axis, record_times

NO_WEIGHT = "it has a weight of 0"


@dataclass(frozen=True, eq=False)
class Waveform:
    """One record as it is fitted, and the way from a prediction to its samples."""

    record: Record
    group: Records  # whose filter it went through
    weight: float = 1.0  # multiplies its squared misfit
    taper: Floats | None = None  # multiplies its samples and those of its synthetics
    robust_weight: float = 1.0  # the factor in `weight` that its own misfit has set

    @property
    def station(self) -> Station:
        return self.record.station

    @property
    def passband(self) -> Filter:
        return filter_of(self.group)

    @property
    def times(self) -> Times:
        return record_times(self.record)

    @property
    def axis(self) -> Floats:
        """Its direction, as up, north and east."""
        return record_axis(self.group, self.record)

    @cached_property
    def data(self) -> Floats:
        return _checks.frozen(self.tapered(self.record.data))

    @cached_property
    def energy(self) -> float:
        """The sum of its squared samples, without the weight."""
        return float(self.data @ self.data)

    @property
    def independent_samples(self) -> float:
        """Filtered samples are not independent: there are two for each unit of time and band."""
        duration = self.record.dt * self.tapered(np.ones(len(self.data))).sum()
        return float(max(2 * (self.passband.high - self.passband.low) * duration, 1))

    def tapered(self, samples: Floats) -> Floats:
        return samples if self.taper is None else samples * self.taper

    def holding(self, samples: Floats) -> "Waveform":
        """With these in place of its record's samples."""
        return replace(self, record=replace(self.record, data=samples))

    def filtered(self, timebase: Timebase, spectra: Complexes, times: Times) -> Floats:
        """Spectra at a bank's frequencies, through the record's filter and at any times."""
        # Near the source, part of a band-limited arrival lies before the origin time.
        traces, start = timebase.to_whole_period(spectra)
        return self.passband.apply(traces, Times(start, timebase.dt, traces.shape[-1]), times)

    def synthetic(self, timebase: Timebase, spectra: Complexes, delay: float = 0.0) -> Floats:
        """Spectra at a bank's frequencies, as samples that can be set beside `data`."""
        earlier = self.times._replace(start=self.record.start - delay)
        return self.tapered(self.filtered(timebase, spectra, earlier))


@dataclass(frozen=True, eq=False)
class WaveformTerm:
    """The waveforms of one earthquake that have some weight, and why the others are not used."""

    waveforms: Sequence[Waveform]
    groups: Sequence[Records]
    left_out: dict[str, str]

    @classmethod
    def gather(cls, records: Records | Sequence[Records]) -> Self:
        """Every record, with a weight of 1."""
        groups = _checks.one_or_several("records", records, Records)
        for other in groups[1:]:
            if other.origin != groups[0].origin:
                raise InputError(
                    f"the records were prepared with {groups[0].origin} and with {other.origin}; "
                    "they need the same one"
                )
        waveforms = [Waveform(record, group) for group in groups for record in group]
        left_out = {name: why for group in groups for name, why in group.left_out.items()}
        return cls(waveforms, groups, left_out)

    @property
    def origin(self) -> Origin:
        return self.groups[0].origin

    @property
    def flagged(self) -> dict[str, str]:
        return {name: why for group in self.groups for name, why in group.flagged.items()}

    @property
    def stations(self) -> list[Station]:
        return list(dict.fromkeys(waveform.station for waveform in self))

    @property
    def channel_ids(self) -> list[str]:
        """Of all that the user gave, whether they are used or not."""
        return [*(waveform.record.id for waveform in self), *self.left_out]

    def by_station(self) -> list[list[Waveform]]:
        """The components of each station. Those of different groups are kept apart."""
        components: dict[tuple[Records, Station], list[Waveform]] = {}
        for waveform in self:
            components.setdefault((waveform.group, waveform.station), []).append(waveform)
        return list(components.values())

    def weighted(self, factors: Iterable[float]) -> Self:
        """With each weight multiplied by its factor. What is left with no weight is left out."""
        pairs = list(zip(self, factors, strict=True))
        kept = [replace(old, weight=old.weight * float(factor)) for old, factor in pairs if factor]
        if not kept:
            raise InputError("every station has a weight of 0")
        unused = {waveform.record.id: NO_WEIGHT for waveform, factor in pairs if not factor}
        return replace(self, waveforms=kept, left_out=self.left_out | unused)

    def without(self, reasons: Mapping[Waveform, str]) -> Self:
        kept = [waveform for waveform in self if waveform not in reasons]
        unused = {waveform.record.id: reason for waveform, reason in reasons.items()}
        return replace(self, waveforms=kept, left_out=self.left_out | unused)

    def __iter__(self) -> Iterator[Waveform]:
        return iter(self.waveforms)

    def __len__(self) -> int:
        return len(self.waveforms)
