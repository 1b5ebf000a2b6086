"""The places and times at which a centroid is tried."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from seiscore import _checks
from seiscore._checks import Floats, Integers
from seiscore._errors import TooLargeError
from seiscore.earth.geodesy import offset_from, path_between
from seiscore.earth.places import Origin, Station, checked_offset
from seiscore.inversion.core.appraisal import check_edge
from seiscore.sources.time_functions import TimeFunction, mean_time

_LAGS_PER_PERIOD = 32  # of the shortest period
SHALLOWEST_KM = 0.5  # of the depths that are tried unasked
_MOST_NODES = 5_000_000


def is_depth_search(depths_km: Floats) -> bool:
    """Up to three depths are a choice, whose ends give no concern."""
    return len(depths_km) > 3


def depth_edges(depths_km: Floats) -> tuple[float, float]:
    """The ends beyond which a source could lie. The surface is not one, and is given as −∞."""
    return -np.inf if _is_at_surface(depths_km) else float(depths_km[0]), float(depths_km[-1])


def _is_at_surface(depths_km: Floats) -> bool:
    """Whether the first is so shallow that a further step would leave the ground."""
    return bool(depths_km[0] <= np.min(np.diff(depths_km[:2]), initial=SHALLOWEST_KM))


class Lags(NamedTuple):
    """Evenly spaced delays of the synthetics in s, and which of them are centroid times."""

    values: Floats
    step: float
    centers: Integers

    @property
    def centroid_times(self) -> Floats:
        return self.values[self.centers]


@dataclass(frozen=True, eq=False)
class Grid:
    """A place is numbered by north, then east, then depth."""

    origin: Origin
    stf: TimeFunction | None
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
        if centroid_times is None:
            centroid_times = mean_time(stf) if stf else 0.0
        axes = [
            _checks.series("north_km", checked_offset("north_km", north_km)),
            _checks.series("east_km", checked_offset("east_km", east_km)),
            _checks.series("depths_km", origin.depth_km if depths_km is None else depths_km, 0),
            _checks.series("centroid_times", centroid_times),
        ]
        grid = cls(origin, stf, *(_checks.frozen(np.unique(axis)) for axis in axes))
        if (nodes := np.prod(grid.shape, dtype=float)) > _MOST_NODES:
            raise TooLargeError(f"the grid has {nodes:.0f} nodes; the limit is {_MOST_NODES}")
        return grid

    @cached_property
    def half_duration(self) -> float:
        """The time by which the source starts before its centroid time."""
        return mean_time(self.stf) if self.stf else 0.0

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

    @property
    def searched_axes(self) -> int:
        """How many have more than one value, and so are free to fit the data."""
        return sum(length > 1 for length in self.shape)

    @cached_property
    def epicenters(self) -> list[Origin]:
        if self.shape[:2] == (1, 1) and not (self.north_km[0] or self.east_km[0]):
            return [self.origin]
        offsets = np.meshgrid(self.north_km, self.east_km, indexing="ij")
        places = zip(*(x.ravel().tolist() for x in offset_from(self.origin, *offsets)), strict=True)
        return [replace(self.origin, latitude=lat, longitude=lon) for lat, lon in places]

    def paths(self, station: Station) -> Floats:
        """Distance, azimuth and back azimuth, each for every epicentre."""
        return np.transpose([path_between(epicenter, station) for epicenter in self.epicenters])

    def at(self, place: int) -> "Grid":
        """The grid of that one place."""
        north, east, depth = np.unravel_index(place, self.shape[:3])
        offsets = {"north_km": self.north_km[[north]], "east_km": self.east_km[[east]]}
        return replace(self, **offsets, depths_km=self.depths_km[[depth]])  # type: ignore[arg-type]

    def centroid(self, place: int, time: float) -> Origin:
        epicenter, depth = divmod(place, len(self.depths_km))
        moved = self.epicenters[epicenter]
        return replace(moved, depth_km=self.depths_km[depth], time=moved.time + time)

    def lags(self, highest: float, max_shift: float) -> Lags:
        """For a band up to `highest` Hz, and shifts of up to `max_shift` s about each time."""
        times = self.centroid_times
        # A power of two, so that round shifts are among the lags.
        step = 2 ** np.floor(np.log2(1 / (_LAGS_PER_PERIOD * highest)))
        if max_shift:
            step = min(step, max(max_shift, step / 32))
        if len(times) > 1:
            spacing = max(np.diff(times).min(), step / 32)
            steps = spacing / (np.ceil(spacing / step - 1e-9) * np.array([1, 2, 4, 5, 10]))
            misses = np.abs((np.outer(1 / steps, times - times[0]) + 0.5) % 1 - 0.5).max(axis=1)
            step = steps[np.argmax(misses < 1e-6)]  # failing that, the times are rounded
        margin = int(max_shift / step + 1e-6)
        centers = margin + np.round((times - times[0]) / step).astype(np.int64)
        return Lags(times[0] + step * np.arange(-margin, centers[-1] + 1), step, centers)

    def check_edges(self, place: int, time: int) -> None:
        north, east, depth = np.unravel_index(place, self.shape[:3])
        check_edge("north_km", self.north_km, self.north_km[north], "km")
        check_edge("east_km", self.east_km, self.east_km[east], "km")
        if is_depth_search(self.depths_km):
            surface = self.depths_km[:1].tolist() if _is_at_surface(self.depths_km) else []
            check_edge("depths_km", self.depths_km, self.depths_km[depth], "km", surface)
        check_edge("centroid_times", self.centroid_times, self.centroid_times[time], "s")
