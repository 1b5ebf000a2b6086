"""The long-period magnitude of Mandal and others (2007)."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from seiscore import _checks
from seiscore._errors import InputError, InputTypeError, warn
from seiscore._reports import plain, refusal, remarks
from seiscore.inversion.calibration import CALIBRATIONS, REFERENCE_MOMENT, MagnitudeCalibration
from seiscore.records.core.prepared import Records
from seiscore.sources.tensor import moment_magnitude


@dataclass(frozen=True)
class StationMagnitude:
    """The size of an earthquake as one station sees it."""

    id: str
    """That of the station, or its name in the data."""
    distance_km: float
    """From the epicentre."""
    peak_velocity: float
    """The root sum of squares of the three peaks, in m/s."""
    moment: float
    """The seismic moment in N·m."""
    mw: float
    """The moment magnitude."""


@dataclass(frozen=True, eq=False, repr=False)
class MagnitudeResult:
    """What :func:`long_period_magnitude` returns. It prints as a report."""

    mw: float
    """The mean over the stations."""
    mw_std: float | None
    """Their standard deviation, or ``None`` for a single one."""
    stations: tuple[StationMagnitude, ...]
    """What each gives, in the order of the data."""
    left_out: dict[str, str]
    """The reason for each station or channel that is not used."""

    @property
    def moment(self) -> float:
        """That of :attr:`mw`, in N·m."""
        return float(10 ** (1.5 * self.mw + 9.1))

    def to_dict(self) -> dict[str, Any]:
        """In types that JSON can hold."""
        stations = [vars(own) for own in self.stations]
        return plain(vars(self) | {"moment": self.moment, "stations": stations})

    def __repr__(self) -> str:
        spread = "" if self.mw_std is None else f" ± {self.mw_std:.2f}"
        lines = [
            f"Long-period Mw {self.mw:.2f}{spread}, M0 {self.moment:.3g} N·m",
            *(
                f"{s.id}: {s.mw:.2f} from {s.peak_velocity:.3g} m/s at {s.distance_km:.0f} km"
                for s in self.stations
            ),
        ]
        return "\n  ".join([*lines, *remarks("Left out", self.left_out)])


def long_period_magnitude(
    data: Records | Mapping[str, tuple[float, ArrayLike]], calibration: str | MagnitudeCalibration
) -> MagnitudeResult:
    """Find Mw from the root sum of squares of the peak velocities on three components.

    A station outside the calibration's distances gives a warning. One beyond the zero of its line
    is left out with a warning, and it is an error if none remains.

    Parameters
    ----------
    data
        Records of velocity in the calibration's band, as Z, N and E. Or, by station name, the
        distance in km and the three peaks in m/s, or their root sum of squares.
    calibration
        ``"mandal-2007"``, for peninsular India out to 1300 km, or another region's.
    """
    if not isinstance(calibration, MagnitudeCalibration):
        calibration = CALIBRATIONS[_checks.choice("calibration", calibration, CALIBRATIONS)]
    left_out: dict[str, str] = {}
    screened: dict[str, str] = {}  # of which prepare has warned already
    if isinstance(data, Records):
        screened = data.left_out
        data, left_out = _measure(data, calibration)
    if not isinstance(data, Mapping):
        raise InputTypeError("data must be Records, or a dict of (distance_km, peaks) by station")
    stations, (near, far) = [], calibration.distance_range_km
    for name, given in data.items():
        distance, peak = _checked(name, given)
        if (reference := calibration.intercept + calibration.slope * distance) <= 0:
            zero = -calibration.intercept / calibration.slope
            left_out[name] = f"the calibration has no meaning from {zero:.0f} km"
            continue
        moment = peak / reference * REFERENCE_MOMENT
        mw = moment_magnitude(moment)
        stations.append(StationMagnitude(str(name), distance, peak, moment, mw))
    if not stations:
        raise refusal("no station can be used", screened | left_out)
    if left_out:
        warn("\n".join(remarks("Left out", left_out)))
    if outside := [own.id for own in stations if not near <= own.distance_km <= far]:
        warn(f"the calibration holds from {near:g} to {far:g} km, and not at {', '.join(outside)}")
    values = [own.mw for own in stations]
    if max(values) > 10:
        warn(f"a magnitude is {max(values):.1f}; the peaks must be in m/s")
    spread = float(np.std(values, ddof=1)) if len(values) > 1 else None
    return MagnitudeResult(float(np.mean(values)), spread, tuple(stations), screened | left_out)


def _checked(name: str, given: Any) -> tuple[float, float]:
    if not isinstance(given, tuple | list) or len(given) != 2:
        raise InputError(f"data[{name!r}] is {given!r:.60}; it must be (distance_km, peaks)")
    peaks = _checks.series(f"the peaks of {name}", given[1])
    if len(peaks) not in (1, 3) or not peaks.any():
        raise InputError(f"the peaks of {name} are {peaks}; give one or three, not all zero")
    return _checks.scalar(f"the distance of {name}", given[0], 0), float(np.linalg.norm(peaks))


def _measure(
    records: Records, calibration: MagnitudeCalibration
) -> tuple[dict[str, Any], dict[str, str]]:
    is_right = (records.quantity, records.components) == ("velocity", "ZNE")
    if not is_right or not np.allclose(records.band, calibration.band):
        raise InputError(
            f"the records are {records.components} {records.quantity} in the band {records.band}; "
            f"prepare them with quantity='velocity', components='ZNE', band={calibration.band}"
        )
    data, left_out = {}, {}
    for station in records.stations:
        own = {record.component: record for record in records if record.station == station}
        if len(own) < 3:
            left_out[station.id] = "it lacks a component"
        else:
            data[station.id] = own["Z"].distance_km, [np.abs(r.data).max() for r in own.values()]
    return data, left_out
