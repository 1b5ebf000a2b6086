"""Permanent displacement as geodesy measures it: what GNSS, InSAR and levelling share."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from functools import singledispatch
from typing import Any, NamedTuple

import numpy as np

from seiscore import _checks
from seiscore._checks import Floats, Integers
from seiscore._errors import InputError

RAMPS = {"none": 0, "offset": 1, "plane": 3}  # and the number of their terms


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
        fields = vars(self)
        fields["latitude"] = np.atleast_1d(_checks.numbers("latitude", self.latitude))
        if self.latitude.ndim != 1 or not len(self):
            raise InputError(f"latitude has shape {self.latitude.shape}; it must list the points")
        if self.names is not None:
            fields["names"] = tuple(map(str, _checks.listed("names", self.names)))
            if len(self.names) != len(self):
                raise InputError(f"there are {len(self.names)} names for {len(self)} points")
        store_columns(self, "latitude", "longitude")
        swapped = (np.abs(self.latitude) > 90) & (np.abs(self.longitude) <= 90)
        require_rows(self, ~swapped, "latitude", "within ±90; are latitude and longitude swapped?")
        require_rows(self, np.abs(self.latitude) <= 90, "latitude", "between -90 and 90")
        require_rows(self, np.abs(self.longitude) <= 360, "longitude", "between -360 and 360")
        fields["weight"] = _checks.positive("weight", self.weight)

    def __len__(self) -> int:
        return len(self.latitude)

    def __repr__(self) -> str:
        return f"{type(self).__name__} of {len(self)} points"


@singledispatch
def measurements(offsets: Offsets) -> Measured:
    """The numbers that a data set holds. Each kind registers its own way to list them."""
    raise NotImplementedError


def store_columns(offsets: Offsets, *names: str) -> None:
    """Keep these fields as frozen arrays, with a value for each point."""
    for name in names:
        values, shape = _checks.numbers(name, getattr(offsets, name)), (len(offsets),)
        if values.shape not in (shape, ()):
            raise InputError(f"{name} has shape {values.shape}; there are {len(offsets)} points")
        vars(offsets)[name] = _checks.frozen(np.broadcast_to(values, shape))


def require_rows(offsets: Offsets, valid: np.ndarray, name: str, rule: str) -> None:
    if not valid.all():
        row = int(np.argmin(valid))
        shown = np.round(getattr(offsets, name)[row], 6).tolist()
        raise row_error(offsets, row, f"{name} is {shown}; it must be {rule}")


def require_measured(offsets: Offsets, name: str, error: str, where: Any = True) -> None:
    """A displacement and its error must be usable in the rows that `where` selects."""
    values, errors, unused = getattr(offsets, name), getattr(offsets, error), ~np.asarray(where)
    require_rows(offsets, (np.abs(values) < 1e3) | unused, name, "a number, in m")
    require_rows(offsets, ((errors > 0) & (errors < np.inf)) | unused, error, "above zero")


def row_error(offsets: Offsets, row: int, problem: str) -> RowError:
    name = f" ({offsets.names[row]})" if offsets.names else ""
    return RowError(f"{type(offsets).__name__} row {row}{name}", row, problem)
