"""The places and times at which a centroid is tried."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from seiscore import _checks
from seiscore._checks import Floats, Integers
from seiscore._errors import InputError, TooLargeError, warn
from seiscore.earth.geodesy import offset_from, path_between
from seiscore.earth.places import Origin, Station
from seiscore.sources.time_functions import TimeFunction, mean_time

_SHIFTS_PER_PERIOD = 32  # of the shortest period
_MOST_NODES = 5_000_000


class Lags(NamedTuple):
    """Evenly spaced delays of the synthetics in s, and which of them are centroid times."""

    values: Floats
    step: float
    centres: Integers


@dataclass(frozen=True, eq=False)
class Grid:
    """A place is numbered by north, then east, then depth."""

    origin: Origin
    lead: float  # by which the source starts before its centroid time
    north_km: Floats
    east_km: Floats
    depths_km: Floats
    centroid_times: Floats

    @classmethod
    def checked(
        cls,
        origin: Origin,
        depths_km: ArrayLike | None,
        stf: TimeFunction | None,
        centroid_times: ArrayLike | None = None,
        north_km: ArrayLike = 0,
        east_km: ArrayLike = 0,
    ) -> Self:
        if stf is not None:
            _checks.instance("stf", stf, TimeFunction)  # type: ignore[type-abstract]
        lead = mean_time(stf) if stf else 0.0
        axes = [
            _checks.series("north_km", north_km),
            _checks.series("east_km", east_km),
            _checks.series("depths_km", origin.depth_km if depths_km is None else depths_km, 0),
            _checks.series("centroid_times", lead if centroid_times is None else centroid_times),
        ]
        grid = cls(origin, lead, *(_checks.frozen(np.unique(axis)) for axis in axes))
        if (nodes := np.prod(grid.shape, dtype=float)) > _MOST_NODES:
            raise TooLargeError(f"the grid has {nodes:.0f} nodes; the limit is {_MOST_NODES}")
        return grid

    @property
    def axes(self) -> dict[str, Floats]:
        names = ("north_km", "east_km", "depths_km", "centroid_times")
        return {name: getattr(self, name) for name in names}

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(map(len, self.axes.values()))

    @property
    def places(self) -> int:
        return int(np.prod(self.shape[:3]))

    @cached_property
    def epicentres(self) -> list[Origin]:

        if self.shape[:2] == (1, 1) and not (self.north_km[0] or self.east_km[0]):
            return [self.origin]
        offsets = np.meshgrid(self.north_km, self.east_km, indexing="ij")
        places = zip(*(x.ravel().tolist() for x in offset_from(self.origin, *offsets)), strict=True)
        return [replace(self.origin, latitude=lat, longitude=lon) for lat, lon in places]

    def paths(self, station: Station) -> Floats:
        """Distance, azimuth and back azimuth, each for every epicentre."""
        return np.transpose([path_between(each, station) for each in self.epicentres])

    def centroid(self, place: int, time: float) -> Origin:
        epicentre, depth = divmod(place, len(self.depths_km))
        own = self.epicentres[epicentre]
        return replace(own, depth_km=self.depths_km[depth], time=own.time + time)

    def lags(self, highest: float, reach: float, longest: float) -> Lags:
        """For a band up to `highest` Hz, and shifts of up to `reach` s about the centroid times."""
        times, step = self.centroid_times, 1 / (_SHIFTS_PER_PERIOD * highest)
        if np.abs(times).max() > longest:
            raise InputError(
                f"centroid_times reach {np.abs(times).max():g} s, past the records' {longest:g} s"
            )
        step = 2 ** np.floor(np.log2(step))  # so that round shifts are among the lags
        step = min(step, max(reach, step / 32)) if reach else step
        if len(times) > 1:
            gap = max(np.diff(times).min(), step / 32)
            steps = gap / (np.ceil(gap / step - 1e-9) * np.array([1, 2, 4, 5, 10]))
            misses = np.abs((np.outer(1 / steps, times - times[0]) + 0.5) % 1 - 0.5).max(axis=1)
            step = steps[np.argmax(misses < 1e-6)]  # failing that, the times are rounded
        margin = int(reach / step + 1e-6)
        centres = margin + np.round((times - times[0]) / step).astype(np.int64)
        return Lags(times[0] + step * np.arange(-margin, centres[-1] + 1), step, centres)

    def warn_of_edges(self, place: int, time: int) -> None:
        index = *np.unravel_index(place, self.shape[:3]), time
        for (name, axis), k in zip(self.axes.items(), index, strict=True):
            # Nothing lies above the ground, and two or three depths are a choice, not a search.
            is_search = len(axis) > (3 if name == "depths_km" else 2)
            if is_search and k in (0, len(axis) - 1) and (axis[k] or name != "depths_km"):
                unit = "s" if name == "centroid_times" else "km"
                warn(
                    f"the best value, {axis[k]:g} {unit}, is at the end of {name}; widen the range"
                )
