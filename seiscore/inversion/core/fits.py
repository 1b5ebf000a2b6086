"""How records are fitted, as every waveform inversion reports it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from seiscore import _checks
from seiscore._checks import Floats
from seiscore._reports import attributes
from seiscore.inversion.core.terms import Waveform
from seiscore.records.core.prepared import Record


@dataclass(frozen=True, eq=False)
class RecordFit:
    """A record, and the solution's synthetic in the same window."""

    record: Record
    """The data as they were fitted."""
    synthetic: Floats
    """At the record's times, and in its unit."""
    weight: float
    """What multiplies its squared misfit."""
    variance_reduction: float
    """Of this record alone, as a fraction."""
    robust_weight: float
    """The factor in :attr:`weight` that its own misfit has set.

    It is 1 at the median misfit, 1.8 for a perfect fit, and near 0 for a channel that is spoilt.
    Without reweighting it is 1.
    """
    shift: float
    """The delay of its synthetic in s."""

    @property
    def correlation(self) -> float:
        """Of the record and its synthetic, from −1 to 1."""
        norms = np.linalg.norm(self.record.data) * np.linalg.norm(self.synthetic)
        return float(self.record.data @ self.synthetic / (norms or 1))


@dataclass(frozen=True, eq=False)
class StationFit:
    """How one station is fitted."""

    id: str
    """The station's id, such as ``BK.CMB.00``."""
    distance_km: float
    """From the epicentre."""
    azimuth: float
    """From the epicentre, in degrees clockwise from north."""
    weight: float
    """The mean of its records' weights."""
    shift: float
    """The delay of its synthetics in s. T may have another, which is in :attr:`records`."""
    variance_reduction: float
    """Of its records together, without weights, as a fraction."""
    quantity: str
    """``"displacement"``, ``"velocity"`` or ``"acceleration"``."""
    records: tuple[RecordFit, ...]
    """The fit of each component."""

    def to_dict(self) -> dict[str, Any]:
        """Everything but the waveforms, in types that JSON can hold."""
        names = "weight", "robust_weight", "shift", "variance_reduction", "correlation"
        records = {fit.record.id: attributes(fit, *names) for fit in self.records}
        return {**vars(self), "records": records}


def variance_reduction(data: Floats, synthetic: Floats) -> float:
    """1 − Σ(data − synthetic)²/Σ data²."""
    energy = data @ data
    return float(1 - np.sum((data - synthetic) ** 2) / energy) if energy else 0.0


def misfits_of(waveforms: Sequence[Waveform], synthetics: Iterable[Floats]) -> Floats:
    """The sum of the squared residuals of each waveform, without its weight."""
    pairs = zip(waveforms, synthetics, strict=True)
    return np.array([np.sum((waveform.data - synthetic) ** 2) for waveform, synthetic in pairs])


def peak_amplitude(station: StationFit) -> float:
    """Among its records and their synthetics."""
    return max(float(np.abs([fit.record.data, fit.synthetic]).max()) for fit in station.records)


def station_fit(
    waveforms: Sequence[Waveform], synthetics: Sequence[Floats], shifts: ArrayLike
) -> StationFit:
    """From the components of one station, their synthetics, and one shift or one for each."""
    each_shift = np.broadcast_to(np.asarray(shifts, float), len(waveforms)).tolist()
    fits = tuple(
        RecordFit(
            record=replace(waveform.record, data=waveform.data),
            synthetic=_checks.frozen(synthetic),
            weight=waveform.weight,
            variance_reduction=variance_reduction(waveform.data, synthetic),
            robust_weight=waveform.robust_weight,
            shift=shift,
        )
        for waveform, synthetic, shift in zip(waveforms, synthetics, each_shift, strict=True)
    )
    first, data = waveforms[0], np.concatenate([waveform.data for waveform in waveforms])
    return StationFit(
        id=first.station.id,
        distance_km=first.record.distance_km,
        azimuth=first.record.azimuth,
        weight=float(np.mean([fit.weight for fit in fits])),
        shift=fits[0].shift,
        variance_reduction=variance_reduction(data, np.concatenate(synthetics)),
        quantity=first.group.quantity,
        records=fits,
    )


def station_table(stations: Sequence[StationFit]) -> list[str]:
    """Lines of a report."""
    fits = [(station, fit) for station in stations for fit in station.records]

    def by_component(name: str) -> list[str]:
        rows = (
            (f"{f.record.component} {getattr(f, name):5.2f}" for f in s.records) for s in stations
        )
        return [" ".join(row) for row in rows]

    columns = {
        "distance_km": [f"{station.distance_km:11.1f}" for station in stations],
        "azimuth": [f"{station.azimuth:7.0f}" for station in stations],
        "weight": [f"{station.weight:6.2f}" for station in stations],
        "shift_s": [f"{station.shift:7.2f}" for station in stations],
    }
    if any(fit.shift != station.shift for station, fit in fits):
        columns["of T"] = [f"{station.records[-1].shift:5.2f}" for station in stations]
    pairs = zip(stations, by_component("variance_reduction"), strict=True)
    columns["variance reduction"] = [f"{s.variance_reduction:6.3f}  {each}" for s, each in pairs]
    if any(fit.robust_weight != 1 for _, fit in fits):
        columns["robust weight"] = by_component("robust_weight")
    columns = {"station": [station.id for station in stations], **columns}
    padded = [
        [cell.ljust(max(map(len, [title, *cells]))) for cell in (title, *cells)]
        for title, cells in columns.items()
    ]
    return ["  " + "  ".join(row).rstrip() for row in zip(*padded, strict=True)]
