"""Permanent displacement as geodesy measures it: GNSS, InSAR and levelling."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, NamedTuple

import numpy as np

from seiscore import _checks
from seiscore._checks import Floats, Integers
from seiscore._errors import InputError, warn

RAMPS = {"none": 0, "offset": 1, "plane": 3}  # and the number of their terms
_UNIT_LENGTH = 0.02


class RowError(InputError):
    """A fault in one row of a data set, which a reader turns into the line of its file."""

    def __init__(self, place: str, row: int, problem: str) -> None:
        super().__init__(f"{place}: {problem}")
        self.row, self.problem = row, problem

    def __reduce__(self) -> tuple[Any, ...]:
        return InputError, self.args


class Measured(NamedTuple):
    """One row for each number."""

    point: Integers
    direction: Floats  # up, north and east
    value: Floats
    error: Floats


@dataclass(frozen=True, eq=False, repr=False)
class Offsets:
    """Points in degrees, each with what was measured there."""

    latitude: Any
    longitude: Any
    _: KW_ONLY
    names: Sequence[str] | None = None
    weight: float = 1.0

    def __post_init__(self) -> None:
        own = vars(self)
        own["latitude"] = np.atleast_1d(_checks.numbers("latitude", self.latitude))
        if self.latitude.ndim != 1 or not len(self):
            raise InputError(f"latitude has shape {self.latitude.shape}; it must list the points")
        if self.names is not None:
            own["names"] = tuple(map(str, self.names))
            if len(self.names) != len(self):
                raise InputError(f"there are {len(self.names)} names for {len(self)} points")
        self._store("latitude", "longitude")
        swapped = (np.abs(self.latitude) > 90) & (np.abs(self.longitude) <= 90)
        self._require(~swapped, "latitude", "within ±90; are latitude and longitude swapped?")
        self._require(np.abs(self.latitude) <= 90, "latitude", "between -90 and 90")
        self._require(np.abs(self.longitude) <= 360, "longitude", "between -360 and 360")
        own["weight"] = _checks.positive("weight", self.weight)

    def _store(self, *names: str) -> None:
        for name in names:
            values, shape = _checks.numbers(name, getattr(self, name)), (len(self),)
            if values.shape not in (shape, ()):
                raise InputError(f"{name} has shape {values.shape}; there are {len(self)} points")
            vars(self)[name] = _checks.frozen(np.broadcast_to(values, shape))

    def _require(self, valid: Any, name: str, rule: str) -> None:
        for row in np.flatnonzero(~valid).tolist():
            shown = np.round(getattr(self, name)[row], 6).tolist()
            raise row_error(self, row, f"{name} is {shown}; it must be {rule}")

    def _require_measured(self, name: str, error: str, where: Any = True) -> None:
        values, errors = getattr(self, name), getattr(self, error)
        self._require((np.abs(values) < 1e3) | ~np.asarray(where), name, "a number, in m")
        self._require((errors > 0) & (errors < np.inf) | ~np.asarray(where), error, "above zero")

    @property
    def _measured(self) -> Measured:
        raise NotImplementedError

    def __len__(self) -> int:
        return len(self.latitude)

    def __repr__(self) -> str:
        return f"{type(self).__name__} of {len(self)} points"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Gnss(Offsets):
    """The permanent offsets of GNSS sites.

    Parameters
    ----------
    latitude, longitude
        Of each point, in degrees.
    up_m, north_m, east_m
        One number, or one for each site. A component that is missing is NaN.
    up_error_m, north_error_m, east_error_m
        Their standard errors, above zero wherever there is an offset.
    names
        Of the points, for messages and figures.
    weight
        What multiplies the squared misfit of this data set.
    """

    up_m: Any = np.nan
    north_m: Any = np.nan
    east_m: Any = np.nan
    up_error_m: Any = np.nan
    north_error_m: Any = np.nan
    east_error_m: Any = np.nan

    def __post_init__(self) -> None:
        super().__post_init__()
        for axis in "up", "north", "east":
            self._store(name := f"{axis}_m", error := f"{axis}_error_m")
            self._require_measured(name, error, ~np.isnan(getattr(self, name)))
        if not len(self._measured.point):
            raise InputError("every component of every site is missing")

    @property
    def _measured(self) -> Measured:
        values = np.column_stack([self.up_m, self.north_m, self.east_m])
        errors = np.column_stack([self.up_error_m, self.north_error_m, self.east_error_m])
        point, axis = np.nonzero(known := ~np.isnan(values))
        return Measured(point, np.eye(3)[axis], values[known], errors[known])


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

    def __post_init__(self) -> None:
        super().__post_init__()
        self._store("displacement_m", "error_m", "look_up", "look_north", "look_east")
        self._require_measured("displacement_m", "error_m")
        length = np.linalg.norm(self._measured.direction, axis=1)
        for row in np.flatnonzero(~(np.abs(length - 1) < _UNIT_LENGTH)).tolist():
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

    @property
    def _measured(self) -> Measured:
        look = np.column_stack([self.look_up, self.look_north, self.look_east])
        return Measured(np.arange(len(self)), look, self.displacement_m, self.error_m)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Levelling(Offsets):
    """Changes of height along one line of benchmarks.

    Parameters
    ----------
    latitude, longitude
        Of each point, in degrees.
    up_m, error_m
        The changes and their standard errors, which are taken as independent.
    reference
        The row or the name of a benchmark. Only differences from it are used, and its own error is
        not.
    names
        Of the points, for messages and figures.
    weight
        What multiplies the squared misfit of this data set.
    """

    up_m: Any
    error_m: Any
    reference: Any = 0

    def __post_init__(self) -> None:
        super().__post_init__()
        self._store("up_m", "error_m")
        if len(self) < 2:
            raise InputError("a levelling line needs two benchmarks or more")
        if (
            not isinstance(self.reference, str)
            and self.reference
            and str(self.reference) in (self.names or ())
        ):
            raise InputError(
                f"reference is {self.reference}, a row and a name alike; give a name as text"
            )
        if isinstance(self.reference, str):
            row = (self.names or ()).index(
                _checks.choice("reference", self.reference, self.names or ())
            )
        else:
            row = _checks.count("reference", self.reference, 0, len(self) - 1)
        vars(self)["reference"] = row
        self._require(np.isfinite(self.up_m), "up_m", "a number")
        self._require_measured("up_m", "error_m", np.arange(len(self)) != row)

    @property
    def _measured(self) -> Measured:
        point = np.delete(np.arange(len(self)), self.reference)
        changes = self.up_m[point] - self.up_m[self.reference]
        return Measured(point, np.tile([1.0, 0, 0], (len(point), 1)), changes, self.error_m[point])


def measurements(offsets: Offsets) -> Measured:
    return offsets._measured


def row_error(offsets: Offsets, row: int, problem: str) -> RowError:
    name = f" ({offsets.names[row]})" if offsets.names else ""
    return RowError(f"{type(offsets).__name__} row {row}{name}", row, problem)
