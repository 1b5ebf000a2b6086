"""How records are fitted, as every waveform inversion reports it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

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
    """The delay of its synthetics in s."""
    variance_reduction: float
    """Of its records together, without weights, as a fraction."""
    quantity: str
    """``"displacement"``, ``"velocity"`` or ``"acceleration"``."""
    records: tuple[RecordFit, ...]
    """The fit of each component."""

    def to_dict(self) -> dict[str, Any]:
        """Everything but the waveforms, in types that JSON can hold."""
        names = "weight", "variance_reduction", "correlation"
        records = {fit.record.id: attributes(fit, *names) for fit in self.records}
        return {**vars(self), "records": records}


def variance_reduction(data: Floats, synthetic: Floats) -> float:
    """1 − Σ(data − synthetic)²/Σ data²."""
    energy = data @ data
    return float(1 - np.sum((data - synthetic) ** 2) / energy) if energy else 0.0


def peak_amplitude(station: StationFit) -> float:
    """Among its records and their synthetics."""
    return max(float(np.abs([fit.record.data, fit.synthetic]).max()) for fit in station.records)


def station_fit(
    waveforms: Sequence[Waveform], synthetics: Sequence[Floats], shift: float
) -> StationFit:
    """From the components of one station, and their synthetics."""
    fits = tuple(
        RecordFit(
            record=replace(waveform.record, data=waveform.data),
            synthetic=_checks.frozen(synthetic),
            weight=waveform.weight,
            variance_reduction=variance_reduction(waveform.data, synthetic),
        )
        for waveform, synthetic in zip(waveforms, synthetics, strict=True)
    )
    first, data = waveforms[0], np.concatenate([waveform.data for waveform in waveforms])
    return StationFit(
        id=first.station.id,
        distance_km=first.record.distance_km,
        azimuth=first.record.azimuth,
        weight=float(np.mean([fit.weight for fit in fits])),
        shift=float(shift),
        variance_reduction=variance_reduction(data, np.concatenate(synthetics)),
        quantity=first.group.quantity,
        records=fits,
    )


def station_table(stations: Sequence[StationFit]) -> list[str]:
    """Lines of a report."""
    width = max(len("station"), *(len(station.id) for station in stations))
    return [
        f"  {'station':<{width}}  distance_km  azimuth  weight  shift_s  variance reduction",
        *(
            f"  {s.id:<{width}}  {s.distance_km:11.1f}  {s.azimuth:7.0f}  {s.weight:6.2f}  "
            f"{s.shift:7.2f}  {s.variance_reduction:6.3f}  "
            + " ".join(f"{f.record.component} {f.variance_reduction:5.2f}" for f in s.records)
            for s in stations
        ),
    ]
