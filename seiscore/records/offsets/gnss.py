"""The permanent offsets of GNSS sites."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from seiscore._errors import InputError
from seiscore.records.offsets.points import (
    Measured,
    Offsets,
    measurements,
    require_measured,
    store_columns,
)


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
            name, error = f"{axis}_m", f"{axis}_error_m"
            store_columns(self, name, error)
            require_measured(self, name, error, ~np.isnan(getattr(self, name)))
        if not len(measurements(self).point):
            raise InputError("every component of every site is missing")


@measurements.register
def _measurements(sites: Gnss) -> Measured:
    values = np.column_stack([sites.up_m, sites.north_m, sites.east_m])
    errors = np.column_stack([sites.up_error_m, sites.north_error_m, sites.east_error_m])
    point, axis = np.nonzero(known := ~np.isnan(values))
    return Measured(point, np.eye(3)[axis], values[known], errors[known])
