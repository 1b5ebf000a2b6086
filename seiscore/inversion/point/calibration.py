"""The fall of long-period peak velocity with distance, by which a region measures magnitudes."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import scipy
from numpy.typing import ArrayLike

from seiscore import _checks
from seiscore._checks import Floats
from seiscore._errors import InputError

REFERENCE_MOMENT = 1e18  # N·m, the 1e25 dyne·cm of Mandal and others (2007)


@dataclass(frozen=True)
class MagnitudeCalibration:
    """The peak velocity of an earthquake of 1e18 N·m, as intercept + slope × distance.

    Parameters
    ----------
    intercept, slope
        In m/s, and in m/s for each km.
    distance_range_km
        The least and the greatest for which it holds.
    band
        The corners in Hz of the filter for which it holds.
    """

    intercept: float
    slope: float
    distance_range_km: tuple[float, float]
    band: tuple[float, float] = (0.03, 0.08)

    def __post_init__(self) -> None:
        vars(self).update(
            intercept=_checks.positive("intercept", self.intercept),
            slope=_checks.scalar("slope", self.slope),
            distance_range_km=_checks.interval("distance_range_km", self.distance_range_km, 0),
            band=_checks.interval("band", self.band, 0),
        )

    @classmethod
    def fit(
        cls,
        peak_velocities: ArrayLike,
        distances_km: ArrayLike,
        moments: ArrayLike,
        *,
        band: tuple[float, float] = (0.03, 0.08),
    ) -> Self:
        """The line that gives the least errors in magnitude for earthquakes of known moment.

        Parameters
        ----------
        peak_velocities
            For each record, the root sum of squares of three peaks, in m/s.
        distances_km, moments
            The epicentral distance of each record, and its earthquake's moment in N·m.
        band
            The corners in Hz of the filter that the records went through.
        """
        peaks, distances, sizes = _checks.broadcast(
            peak_velocities=_above_zero("peak_velocities", peak_velocities),
            distances_km=_checks.series("distances_km", distances_km, 0),
            moments=_above_zero("moments", moments),
        )
        near, far = distances.min(), distances.max()
        if len(distances) < 3 or near == far:
            raise InputError("a calibration needs 3 records or more, at more than one distance")
        logs, share = np.log(peaks / sizes * REFERENCE_MOMENT), (distances - near) / (far - near)

        def levels(log_ratio: float) -> Floats:
            """ln of the velocity at the near end, given the ratio of the far end to it."""
            return np.asarray(logs - np.log1p(share * np.expm1(log_ratio)))

        search = {"bounds": (-20, 20), "method": "bounded", "options": {"xatol": 1e-10}}
        log_ratio = scipy.optimize.minimize_scalar(lambda x: levels(x).var(), **search).x
        if log_ratio >= 0:
            raise InputError("the velocities do not fall with distance; check them and the moments")
        first = np.exp(levels(log_ratio).mean())
        slope = first * np.expm1(log_ratio) / (far - near)
        return cls(first - slope * near, slope, (near, far), band)


# The paper has 0.00564 − 2.2e-6 R in cm/s.
CALIBRATIONS = {"mandal-2007": MagnitudeCalibration(5.64e-5, -2.2e-8, (0, 1300))}


def _above_zero(name: str, value: ArrayLike) -> Floats:
    values = _checks.series(name, value)
    _checks.require(name, values, values > 0, "above zero")
    return values
