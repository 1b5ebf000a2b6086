"""Changes of height along a line of benchmarks."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from seiscore import _checks
from seiscore._errors import InputError
from seiscore.records.offsets.points import (
    Measured,
    Offsets,
    measurements,
    require_measured,
    require_rows,
    store_columns,
)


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
        store_columns(self, "up_m", "error_m")
        if len(self) < 2:
            raise InputError("a levelling line needs two benchmarks or more")
        if (
            not isinstance(self.reference, str)
            and np.any(self.reference)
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
        require_rows(self, np.isfinite(self.up_m), "up_m", "a number")
        require_measured(self, "up_m", "error_m", np.arange(len(self)) != row)


@measurements.register
def _measurements(line: Levelling) -> Measured:
    point = np.delete(np.arange(len(line)), line.reference)
    changes = line.up_m[point] - line.up_m[line.reference]
    return Measured(point, np.tile([1.0, 0, 0], (len(point), 1)), changes, line.error_m[point])
