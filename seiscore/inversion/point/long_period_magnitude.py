"""The long-period magnitude of Mandal and others (2007)."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from seiscore import _checks
from seiscore._concerns import concern
from seiscore._errors import InputError, InputTypeError
from seiscore._reports import attributes, refusal, remarks
from seiscore.inversion.core.estimates import Estimate, normal, size_from_mw, unbounded
from seiscore.inversion.core.result import Result, driver, indented
from seiscore.inversion.point.calibration import (
    CALIBRATIONS,
    REFERENCE_MOMENT,
    MagnitudeCalibration,
)
from seiscore.records.core.prepared import Records
from seiscore.sources.tensor import moment_magnitude

_WIDEST_SCATTER = 0.5  # in Mw; radiation and sites account for about 0.2
_SHARED_ERROR = 0.2  # in Mw, of the calibration for one earthquake, which no station averages away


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
class MagnitudeResult(Result):
    """What :func:`long_period_magnitude` returns. It prints as a report."""

    mw: float
    """The mean over the stations."""
    mw_std: float | None
    """Their standard deviation, or ``None`` for a single one."""
    stations: tuple[StationMagnitude, ...]
    """What each gives, in the order of the data."""

    @property
    def moment(self) -> float:
        """That of :attr:`mw`, in N·m."""
        return float(10 ** (1.5 * self.mw + 9.1))

    def _estimates(self) -> dict[str, Estimate]:
        mw, count = unbounded(self.mw), len(self.stations)
        if self.mw_std is not None:
            scatter = self.mw_std / np.sqrt(count)
            error = float(np.hypot(scatter, _SHARED_ERROR))
            # The degrees of freedom are those of Welch and Satterthwaite.
            freedom = (count - 1) * (error / max(scatter, 1e-3)) ** 4
            mw = normal(self.mw, error, freedom=freedom)
        return size_from_mw(mw, self.moment)

    def _entries(self) -> dict[str, Any]:
        stations = [dict(vars(station)) for station in self.stations]
        return attributes(self, "mw", "mw_std", "moment") | {"stations": stations}

    def _report(self) -> list[str]:
        spread = "" if self.mw_std is None else f" ± {self.mw_std:.2f}"
        rows = [
            f"{s.id}: {s.mw:.2f} from {s.peak_velocity:.3g} m/s at {s.distance_km:.0f} km"
            for s in self.stations
        ]
        return [f"Long-period Mw {self.mw:.2f}{spread}, M0 {self.moment:.3g} N·m", *indented(rows)]


@driver
def long_period_magnitude(
    data: Records | Mapping[str, tuple[float, ArrayLike]], calibration: str | MagnitudeCalibration
) -> MagnitudeResult:
    """Find Mw from the root sum of squares of the peak velocities on three components.

    With V that peak velocity at the distance R, M0 = 1e18 N·m × V/(intercept + slope × R), as in
    Mandal and others (2007). The stations are averaged in magnitude.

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
    # 1. Gather.
    left_out: dict[str, str] = {}
    screened: dict[str, str] = {}  # of which prepare has warned already
    flagged: dict[str, str] = {}
    if isinstance(data, Records):
        screened, flagged = data.left_out, dict(data.flagged)
        data, left_out = _measure(data, calibration)
    if not isinstance(data, Mapping):
        raise InputTypeError("data must be Records, or a dict of (distance_km, peaks) by station")

    # 2. Predict, and 3. solve, at each station.
    stations = []
    for name, given in data.items():
        distance, peak = _checked(name, given)
        reference_peak = calibration.intercept + calibration.slope * distance
        if reference_peak <= 0:
            zero = -calibration.intercept / calibration.slope
            left_out[name] = f"the calibration has no meaning from {zero:.0f} km"
            continue
        moment = peak / reference_peak * REFERENCE_MOMENT
        stations.append(
            StationMagnitude(str(name), distance, peak, moment, moment_magnitude(moment))
        )
    if not stations:
        raise refusal("no station can be used", screened | left_out)

    # 4. Appraise.
    magnitudes = [station.mw for station in stations]
    scatter = float(np.std(magnitudes, ddof=1)) if len(stations) > 1 else None
    if left_out:
        concern("data", "; ".join(remarks("Left out", left_out)))
    _check(stations, scatter, calibration)

    # 5. Report.
    return MagnitudeResult(
        mw=float(np.mean(magnitudes)),
        mw_std=scatter,
        stations=tuple(stations),
        left_out=screened | left_out,
        flagged=flagged,
    )


def _check(
    stations: list[StationMagnitude], scatter: float | None, calibration: MagnitudeCalibration
) -> None:
    near, far = calibration.distance_range_km
    if outside := ", ".join(s.id for s in stations if not near <= s.distance_km <= far):
        concern(
            "approximation",
            f"the calibration holds from {near:g} to {far:g} km, and not at {outside}",
        )
    if (largest := max(station.mw for station in stations)) > 10:
        concern("unphysical", f"a magnitude is {largest:.1f}; the peaks must be in m/s")
    if scatter and scatter > _WIDEST_SCATTER:
        concern(
            "poor-fit",
            f"no one magnitude fits the stations, which scatter by {scatter:.1f}; check their "
            "gains, and that the earthquake stands above their noise",
        )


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
        components = [record for record in records if record.station == station]
        if len(components) < 3:
            left_out[station.id] = "it lacks a component"
        else:
            peaks = [np.abs(record.data).max() for record in components]
            data[station.id] = components[0].distance_km, peaks
    return data, left_out
