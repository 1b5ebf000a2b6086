"""Slip on a fault, and its course in time."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from seiscore import _checks
from seiscore._checks import Complexes, Floats, Integers
from seiscore._errors import InputError
from seiscore._signatures import hide_private_arguments
from seiscore.earth.model import LayeredModel
from seiscore.earth.places import as_origin
from seiscore.sources.fault import Fault
from seiscore.sources.slip_rates import SHAPES
from seiscore.sources.tensor import MomentTensor, double_couples, moment_magnitude
from seiscore.sources.time_functions import TimeFunction

_STEPS_PER_RISE, _MOST_STEPS = 8, 24  # across a subfault, for the moment rate


class Centroid(NamedTuple):
    """The mean place of a rupture's moment."""

    latitude: float
    """In degrees."""
    longitude: float
    """In degrees."""
    depth_km: float
    """Below the top of the model."""
    along_strike_km: float
    """From the top corner of the first segment."""
    down_dip_km: float
    """From the top edge of the first segment."""


@hide_private_arguments
@dataclass(frozen=True, eq=False, repr=False)
class Rupture:
    """Slip on a fault. It is immutable: ``dataclasses.replace`` makes one that differs.

    `slip_m`, `rake`, `rupture_time` and `rise_time` are each one number or one for each subfault,
    and are kept as arrays. A rupture with no times is static.

    Parameters
    ----------
    fault
        The planes and their subfaults.
    rigidity
        A :class:`LayeredModel`, or values in Pa. It turns slip into moment.
    slip_m, rake
        The motion of the hanging wall, with the rake in degrees.
    rupture_time
        When the centre of each subfault starts to slip, in s after the origin. By default, when a
        front of `rupture_speed` reaches it from the hypocentre. Times that were given stay as they
        are when the speed or the hypocentre is replaced.
    rupture_speed
        The speed in km/s at which the front crosses a subfault, away from the hypocentre. Without
        it, the front crosses as the times of the neighbours suggest.
    rise_time
        How long a point slips, in s.
    slip_rate
        ``"triangle"``, ``"boxcar"``, ``"smooth-ramp"``, or ``"brune"``, which is t exp(−t/τ) with a
        rise time of 4τ. Or a time function, for all or for each subfault. The rise time then says
        how long that lasts, and does not stretch it.
    hypocenter
        An :class:`Origin` on the fault. By default, that of the fault.
    """

    fault: Fault
    rigidity: Any
    _: KW_ONLY
    slip_m: Any
    rake: Any
    rupture_time: Any = None
    rupture_speed: float | None = None
    rise_time: Any = None
    slip_rate: str | Sequence[TimeFunction] = "triangle"
    hypocenter: Any = None
    # The times and the hypocentre, if they were not given, so that replace() derives them afresh.
    _derived: Any = None
    _inherited: Any = None

    def __post_init__(self) -> None:
        fault, own = _checks.instance("fault", self.fault, Fault), vars(self)
        own.update(
            slip_m=fault._each("slip_m", self.slip_m, 0), rake=fault._each("rake", self.rake)
        )
        if not isinstance(self.rigidity, LayeredModel):
            own["rigidity"] = values = fault._each("rigidity", self.rigidity)
            _checks.require("rigidity", values, values >= 1e6, "in Pa, such as 3e10")
        if not self._rigidities.all():
            raise InputError("the fault reaches into the model's water; place it deeper")
        if self.hypocenter is None or (self.hypocenter is self._inherited and fault.hypocenter):
            own["hypocenter"] = own["_inherited"] = fault.hypocenter
        else:
            own["hypocenter"] = as_origin(self.hypocenter)
            fault._require_on("the hypocentre", self.hypocenter)
        self._check_times()

    def _check_times(self) -> None:
        fault, own = self.fault, vars(self)
        if self.rupture_speed is not None:
            speed = _checks.positive("rupture_speed", self.rupture_speed)
            own["rupture_speed"] = _checks.scalar("rupture_speed in km/s", speed, 0, 100)
            if self.hypocenter is None:
                raise InputError("rupture_speed needs a hypocenter, and the fault has none")
        if self.rupture_speed and (self.rupture_time is None or self.rupture_time is self._derived):
            own["rupture_time"] = own["_derived"] = _checks.frozen(self._front(fault._centres))
        elif self.rupture_time is not None:
            own["rupture_time"] = fault._each("rupture_time", self.rupture_time)
        if self.rise_time is not None:
            own["rise_time"] = fault._each("rise_time", self.rise_time, 0)
        if isinstance(self.slip_rate, TimeFunction):
            own["slip_rate"] = [self.slip_rate] * len(fault)
        if isinstance(self.slip_rate, str) or not np.iterable(self.slip_rate):
            _checks.choice("slip_rate", self.slip_rate, SHAPES)
            return
        own["slip_rate"] = rates = tuple(self.slip_rate)
        if len(rates) != len(fault) or not all(isinstance(r, TimeFunction) for r in rates):
            raise InputError(f"slip_rate must list {len(fault)} time functions, one a subfault")

    @property
    def moments(self) -> Floats:
        """Of each subfault, in N·m."""
        return np.asarray(1e6 * self.fault.area_km2 * self._rigidities * self.slip_m)

    @property
    def moment(self) -> float:
        """The sum of the subfaults' moments, in N·m."""
        return float(self.moments.sum())

    @property
    def mw(self) -> float:
        """The moment magnitude of :attr:`moment`."""
        self._require_slip("magnitude")
        return moment_magnitude(self.moment)

    @property
    def tensor(self) -> MomentTensor:
        """The sum of the subfaults' tensors."""
        return MomentTensor(*self.moments @ self._unit_tensors(self.rake))

    @property
    def centroid(self) -> Centroid:
        """The mean place of the moment."""
        self._require_slip("centroid")
        point = np.average(self.fault._centres, axis=0, weights=self.moments)
        first = self.fault.segments[0]
        along, down, _ = first._axes @ (point - first._corner)
        place = self.fault._frame.to_geographic(*point[:2])
        return Centroid(*map(float, (*place, point[2], along, down)))

    def moment_rate(self, time: ArrayLike) -> Floats:
        """The moment rate in N·m/s.

        Parameters
        ----------
        time
            In s after the origin, of any shape.
        """
        self._require_times()
        times = _checks.finite("time", time)
        moments, rate = self.moments, np.zeros(times.shape)
        crossing = np.ptp(self._corner_times, axis=1)
        # Slip much briefer than the front's passage is drawn out, or the sum would be a comb.
        rises = np.maximum(self.rise_time, crossing / _STEPS_PER_RISE)
        for k in np.flatnonzero(moments).tolist():
            if not rises[k]:
                raise InputError(f"subfault {k} slips all at once, so its moment rate is infinite")
            steps = np.clip(np.ceil(_STEPS_PER_RISE * crossing[k] / rises[k]), 1, _MOST_STEPS)
            row = (np.arange(steps) + 0.5) / steps - 0.5
            offsets = np.dstack(np.meshgrid(row, row)).reshape(-1, 2) * self.fault._sizes[k]
            since = times[..., None] - self.rupture_time[k] - self._delays(k, offsets)
            if isinstance(self.slip_rate, str):
                shape = SHAPES[self.slip_rate].unit._rate(since / rises[k]) / rises[k]
            elif rises[k] > self.rise_time[k]:
                shape = SHAPES["triangle"].unit._rate(since / rises[k]) / rises[k]
            else:
                shape = self.slip_rate[k]._rate(since)
            rate += moments[k] * shape.mean(axis=-1)
        return rate

    @cached_property
    def _rigidities(self) -> Floats:
        """The mean over each subfault."""
        if not isinstance(self.rigidity, LayeredModel):
            return np.asarray(self.rigidity)
        depth, half = self.fault.depth_km, self.fault._half_heights
        return self.rigidity._mean_rigidity(depth - half, depth + half)

    @property
    def _span(self) -> tuple[float, float]:
        """Times in s that enclose all the slip."""
        self._require_times()
        k = np.flatnonzero(self.slip_m) if self.slip_m.any() else np.arange(len(self.fault))
        starts = self._corner_times[k]
        length = SHAPES[self.slip_rate].length if isinstance(self.slip_rate, str) else 1
        ends = starts.max(axis=1) + length * self.rise_time[k]
        return float(min(starts.min(), 0)), float(ends.max())

    @property
    def _corner_times(self) -> Floats:
        subfaults = np.arange(len(self.fault))[:, None]
        return self.rupture_time[subfaults] + self._delays(subfaults, self.fault._corner_offsets)

    def _front(self, points: Floats) -> Floats:
        distance = np.linalg.norm(points - self.fault._position(self.hypocenter), axis=-1)
        return np.asarray(distance / self.rupture_speed)

    def _delays(self, subfault: Integers | int, offsets: Floats) -> Floats:
        """After the centre of its subfault, for points that far from it on the plane."""
        if self.rupture_speed is None:
            return np.asarray(np.sum(self._slowness[subfault] * offsets, axis=-1))
        centres, axes = self.fault._centres[subfault], self.fault._axes[subfault, :2]
        points = centres + np.sum(offsets[..., None] * axes, axis=-2)
        return self._front(points) - self._front(centres)

    @cached_property
    def _slowness(self) -> Floats:
        """The gradient of the rupture time along strike and down dip, in s/km."""
        steps = [
            np.column_stack([_steps(grid.T).T.ravel(), _steps(grid).ravel()])
            for grid in self.fault.grids(self.rupture_time)
        ]
        return np.concatenate(steps) / self.fault._sizes

    def _unit_tensors(self, rake: Floats) -> Floats:
        """For 1 N·m on each subfault, in the fault's frame."""
        bearing = self.fault._by_segment([s._bearing for s in self.fault.segments])
        return double_couples(bearing, self.fault.dip, rake)

    def _spectra(self, omega: Complexes, subfaults: Integers) -> Complexes:
        """slip × exp(−iωt) × the transform of the slip rate, of shape (subfaults, frequencies)."""
        if isinstance(self.slip_rate, str):
            rates = SHAPES[self.slip_rate].unit.spectrum(np.outer(self.rise_time[subfaults], omega))
        else:
            rates = np.array([self.slip_rate[k]._band_spectrum(omega) for k in subfaults])
        delays = np.exp(-1j * np.outer(self.rupture_time[subfaults], omega))
        return np.asarray(self.slip_m[subfaults, None] * delays * rates)

    def _require_times(self) -> None:
        if self.rupture_time is None or self.rise_time is None:
            missing = "rupture_speed=…" if self.rupture_time is None else "rise_time=…"
            raise InputError(
                "this rupture has no rupture times or no rise times; give it some, as in "
                f"dataclasses.replace(rupture, {missing})"
            )

    def _require_slip(self, what: str) -> None:
        if not self.slip_m.any():
            raise InputError(f"a rupture with no slip has no {what}")

    def __repr__(self) -> str:
        size = f"Mw {self.mw:.2f}, " if self.moment else ""
        return (
            f"Rupture of {size}M0 {self.moment:.3g} N·m, with up to {self.slip_m.max():.3g} m of "
            f"slip\n{self.fault}"
        )


def _steps(grid: Floats) -> Floats:
    """From row to row. A single row has none."""
    return np.gradient(grid, axis=0) if len(grid) > 1 else np.zeros(grid.shape)
