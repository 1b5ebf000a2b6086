"""How records are fitted, as every waveform inversion reports it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from seiscore import _checks
from seiscore._checks import Floats
from seiscore._reports import attributes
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

    @property
    def _peak(self) -> float:
        return max(float(np.abs([fit.record.data, fit.synthetic]).max()) for fit in self.records)

    def to_dict(self) -> dict[str, Any]:
        """Everything but the waveforms, in types that JSON can hold."""
        names = "weight", "variance_reduction", "correlation"
        records = {fit.record.id: attributes(fit, *names) for fit in self.records}
        return {**vars(self), "records": records}


def variance_reduction(data: Floats, synthetic: Floats) -> float:
    energy = data @ data
    return float(1 - np.sum((data - synthetic) ** 2) / energy) if energy else 0.0


def station_fit(
    own: Sequence[Record],
    synthetics: Sequence[Floats],
    quantity: str,
    weights: Floats,
    shift: float,
) -> StationFit:
    fits = tuple(
        RecordFit(record, _checks.frozen(x), float(weight), variance_reduction(record.data, x))
        for record, x, weight in zip(own, synthetics, weights, strict=True)
    )
    whole = variance_reduction(np.concatenate([r.data for r in own]), np.concatenate(synthetics))
    site = own[0]
    place = site.station.id, site.distance_km, site.azimuth
    return StationFit(*place, float(np.mean(weights)), float(shift), whole, quantity, fits)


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
