"""What the inversions report alike: how records are fitted, and their origins and ruptures."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from seiscore import _checks
from seiscore._checks import Floats
from seiscore.earth.places import Origin
from seiscore.records.prepared import Record
from seiscore.sources.rupture import Rupture


@dataclass(frozen=True, eq=False)
class RecordFit:
    """A record, and the solution's synthetic in the same window."""

    record: Record
    synthetic: Floats
    weight: float
    variance_reduction: float

    @property
    def correlation(self) -> float:
        norms = np.linalg.norm(self.record.data) * np.linalg.norm(self.synthetic)
        return float(self.record.data @ self.synthetic / (norms or 1))


@dataclass(frozen=True, eq=False)
class StationFit:
    """How one station is fitted. A positive shift in s delays the synthetics."""

    id: str
    distance_km: float
    azimuth: float
    weight: float
    shift: float
    variance_reduction: float
    quantity: str
    records: tuple[RecordFit, ...]

    def to_dict(self) -> dict[str, Any]:
        names = ("weight", "variance_reduction", "correlation")
        records = {fit.record.id: {n: getattr(fit, n) for n in names} for fit in self.records}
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


def origin_dict(origin: Origin) -> dict[str, Any]:
    return {**vars(origin), "time": str(origin.time)}


def rupture_dict(rupture: Rupture) -> dict[str, Any]:
    fault, peak = rupture.fault, int(np.argmax(rupture.slip_m))
    columns = {n: getattr(fault, n) for n in ("latitude", "longitude", "depth_km")}
    columns |= {n: getattr(rupture, n) for n in ("slip_m", "rake", "rupture_time", "rise_time")}
    return {
        "moment": rupture.moment,
        "mw": rupture.mw,
        **{f"peak_{name}": float(columns[name][peak]) for name in list(columns)[:4]},
        **{f"centroid_{name}": value for name, value in rupture.centroid._asdict().items()},
        "subfaults": {name: x.tolist() for name, x in columns.items() if x is not None},
    }
