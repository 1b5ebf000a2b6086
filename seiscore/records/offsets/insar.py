"""Displacement along a satellite's line of sight."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from seiscore import _checks
from seiscore._errors import InputError, warn
from seiscore.records.offsets.points import (
    RAMPS,
    Measured,
    Offsets,
    measurements,
    require_measured,
    row_error,
    store_columns,
)

_UNIT_LENGTH = 0.02  # how far the length of a look vector may be from 1


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Insar(Offsets):
    """The displacement of points along a satellite's line of sight.

    Parameters
    ----------
    latitude, longitude
        Of each point, in degrees.
    displacement_m, error_m
        Positive toward the satellite, and its standard error. One number, or one for each point.
    look_up, look_north, look_east
        The unit vector from the ground to the satellite.
    ramp
        What is fitted to the scene besides the slip: ``"none"``, an ``"offset"``, or a ``"plane"``.
    correlated_error_m, correlation_km
        Noise that the points share besides `error_m`, with a covariance of
        correlated_error_m² exp(−r/correlation_km) at the distance r. By default an inversion
        estimates both from the scene. With ``correlated_error_m=0`` the errors are independent.
    names
        Of the points, for messages and figures.
    weight
        What multiplies the squared misfit of this data set.
    """

    displacement_m: Any
    error_m: Any
    look_up: Any
    look_north: Any
    look_east: Any
    ramp: str = "none"
    correlated_error_m: float | None = None
    correlation_km: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        store_columns(self, "displacement_m", "error_m", "look_up", "look_north", "look_east")
        require_measured(self, "displacement_m", "error_m")
        self._check_noise()
        length = np.linalg.norm(measurements(self).direction, axis=1)
        is_unit = np.abs(length - 1) < _UNIT_LENGTH
        if not is_unit.all():
            row = int(np.argmin(is_unit))
            raise row_error(
                self, row, f"the look vector has a length of {length[row]:.3g}, and not 1"
            )
        if len(self) <= RAMPS[_checks.choice("ramp", self.ramp, RAMPS)]:
            raise InputError(f"ramp={self.ramp!r} would fit all {len(self)} points by itself")
        if np.any(self.look_up < -0.2):
            warn(
                "look vectors point down; the displacement must then be positive away from the "
                "satellite"
            )

    def _check_noise(self) -> None:
        error, length = self.correlated_error_m, self.correlation_km
        if error is not None:
            vars(self)["correlated_error_m"] = _checks.scalar("correlated_error_m", error, 0)
        if length is not None:
            vars(self)["correlation_km"] = _checks.positive("correlation_km", length)
        if error != 0 and (error is None) != (length is None):
            raise InputError("give both correlated_error_m and correlation_km, or neither")


@measurements.register
def _measurements(scene: Insar) -> Measured:
    look = np.column_stack([scene.look_up, scene.look_north, scene.look_east])
    return Measured(np.arange(len(scene)), look, scene.displacement_m, scene.error_m)
