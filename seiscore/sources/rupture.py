"""Slip on a fault, and its course in time."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from seiscore import _checks
from seiscore._checks import Complexes, Floats, Integers
from seiscore._errors import InputError
from seiscore._signatures import hide_private_arguments
from seiscore.earth.model import LayeredModel, layer_at, mean_rigidity
from seiscore.earth.places import as_origin
from seiscore.sources.fault import Fault, mesh_of, per_subfault, require_on_fault
from seiscore.sources.scaling import chosen_plane, fault_for, rise_time_of
from seiscore.sources.segment import segment_axes, segment_corner
from seiscore.sources.slip_rates import SHAPES
from seiscore.sources.tensor import MomentTensor, double_couples, moment_magnitude
from seiscore.sources.time_functions import TimeFunction, band_spectrum, require_unit_area

_STEPS_PER_RISE, _MOST_STEPS = 8, 24  # across a subfault, for the moment rate
_FRONT_OVER_VS = 0.75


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
        fault, fields = _checks.instance("fault", self.fault, Fault), vars(self)
        fields.update(
            slip_m=per_subfault(fault, "slip_m", self.slip_m, 0),
            rake=per_subfault(fault, "rake", self.rake),
        )
        if not isinstance(self.rigidity, LayeredModel):
            fields["rigidity"] = values = per_subfault(fault, "rigidity", self.rigidity)
            _checks.require("rigidity", values, values >= 1e6, "in Pa, such as 3e10")
        if not self._rigidities.all():
            raise InputError("the fault reaches into the model's water; place it deeper")
        if self.hypocenter is None or (self.hypocenter is self._inherited and fault.hypocenter):
            fields["hypocenter"] = fields["_inherited"] = fault.hypocenter
        else:
            fields["hypocenter"] = as_origin(self.hypocenter)
            require_on_fault(fault, "the hypocentre", self.hypocenter)
        self._check_times()

    @classmethod
    def from_tensor(
        cls, tensor: MomentTensor, hypocenter: Any, model: LayeredModel, *, plane: Any, fmax: float
    ) -> Self:
        """A start for :func:`~seiscore.inversion.finite_fault`, with the tensor's moment.

        The fault is twice as long as Blaser and others (2010) expect of the rupture, and up to 1.75
        times as wide. The slip is even, with the rise time of Somerville and others (1999). Its
        front runs at 0.75 of the S waves' speed at the hypocentre.

        Parameters
        ----------
        tensor
            Of the whole earthquake.
        hypocenter
            An :class:`Origin`, or an ObsPy Origin or Event.
        model
            It gives the rigidity, the speed of the front, and the depth of any water.
        plane
            One of ``tensor.planes``, or its index.
        fmax
            The highest frequency that will be fitted, in Hz. The front crosses a subfault in about
            half of that period, within limits of about 50 and 1000 subfaults.
        """
        _checks.instance("tensor", tensor, MomentTensor)
        _checks.instance("model", model, LayeredModel)
        origin, chosen = as_origin(hypocenter), chosen_plane(tensor, plane)
        speed = _FRONT_OVER_VS * float(model.vs[layer_at(model, max(origin.depth_km, 0))])
        if not speed or origin.depth_km < 0:
            raise InputError(f"the hypocentre, at {origin.depth_km:g} km, is not in rock")
        cell_km = speed / (2 * _checks.positive("fmax", fmax))
        fault = fault_for(tensor.mw, chosen, origin, model, cell_km)
        motion = {"rupture_speed": speed, "rise_time": rise_time_of(tensor.moment)}
        unit = cls(fault, model, slip_m=1, rake=chosen.rake, **motion)  # type: ignore[arg-type]
        return replace(unit, slip_m=tensor.moment / unit.moment)

    def _check_times(self) -> None:
        fault, fields = self.fault, vars(self)
        if self.rupture_speed is not None:
            speed = _checks.positive("rupture_speed", self.rupture_speed)
            fields["rupture_speed"] = _checks.scalar("rupture_speed in km/s", speed, 0, 100)
            if self.hypocenter is None:
                raise InputError("rupture_speed needs a hypocenter, and the fault has none")
        if self.rupture_speed and (self.rupture_time is None or self.rupture_time is self._derived):
            fields["rupture_time"] = fields["_derived"] = _checks.frozen(
                self._front_time(mesh_of(fault).centers)
            )
        elif self.rupture_time is not None:
            fields["rupture_time"] = per_subfault(fault, "rupture_time", self.rupture_time)
        if self.rise_time is not None:
            fields["rise_time"] = per_subfault(fault, "rise_time", self.rise_time, 0)
        if isinstance(self.slip_rate, TimeFunction):
            fields["slip_rate"] = [self.slip_rate] * len(fault)
        if isinstance(self.slip_rate, str) or not np.iterable(self.slip_rate):
            _checks.choice("slip_rate", self.slip_rate, SHAPES)
            return
        fields["slip_rate"] = rates = tuple(self.slip_rate)
        if len(rates) != len(fault) or not all(isinstance(r, TimeFunction) for r in rates):
            raise InputError(f"slip_rate must list {len(fault)} time functions, one a subfault")
        for rate in rates:
            require_unit_area("slip_rate", rate)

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
        require_slip(self, "magnitude")
        return moment_magnitude(self.moment)

    @property
    def tensor(self) -> MomentTensor:
        """The sum of the subfaults' tensors."""
        return MomentTensor(*self.moments @ unit_tensors(self, self.rake))

    @property
    def centroid(self) -> Centroid:
        """The mean place of the moment."""
        require_slip(self, "centroid")
        point = np.average(mesh_of(self.fault).centers, axis=0, weights=self.moments)
        first = self.fault.segments[0]
        along, down, _ = segment_axes(first) @ (point - segment_corner(first))
        place = mesh_of(self.fault).frame.to_geographic(*point[:2])
        return Centroid(*map(float, (*place, point[2], along, down)))

    def moment_rate(self, time: ArrayLike) -> Floats:
        """The moment rate in N·m/s.

        Parameters
        ----------
        time
            In s after the origin, of any shape.
        """
        require_times(self)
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
            offsets = np.dstack(np.meshgrid(row, row)).reshape(-1, 2) * mesh_of(self.fault).sizes[k]
            since = times[..., None] - self.rupture_time[k] - front_delays(self, k, offsets)
            if isinstance(self.slip_rate, str):
                shape = SHAPES[self.slip_rate].unit(since / rises[k]) / rises[k]
            elif rises[k] > self.rise_time[k]:
                shape = SHAPES["triangle"].unit(since / rises[k]) / rises[k]
            else:
                shape = self.slip_rate[k](since)
            rate += moments[k] * shape.mean(axis=-1)
        return rate

    @cached_property
    def _rigidities(self) -> Floats:
        if not isinstance(self.rigidity, LayeredModel):
            return np.asarray(self.rigidity)
        depth, half = self.fault.depth_km, mesh_of(self.fault).half_heights
        return mean_rigidity(self.rigidity, depth - half, depth + half)

    @property
    def _corner_times(self) -> Floats:
        subfaults = np.arange(len(self.fault))[:, None]
        return self.rupture_time[subfaults] + front_delays(
            self, subfaults, mesh_of(self.fault).corner_offsets
        )

    def _front_time(self, points: Floats) -> Floats:
        distance = np.linalg.norm(points - mesh_of(self.fault).position(self.hypocenter), axis=-1)
        return np.asarray(distance / self.rupture_speed)

    @cached_property
    def _slowness(self) -> Floats:
        steps = [
            np.column_stack([_steps(grid.T).T.ravel(), _steps(grid).ravel()])
            for grid in self.fault.grids(self.rupture_time)
        ]
        return np.concatenate(steps) / mesh_of(self.fault).sizes

    def __repr__(self) -> str:
        size = f"Mw {self.mw:.2f}, " if self.moment else ""
        return (
            f"Rupture of {size}M0 {self.moment:.3g} N·m, with up to {self.slip_m.max():.3g} m of "
            f"slip\n{self.fault}"
        )


def rigidities(rupture: Rupture) -> Floats:
    """The mean over each subfault, in Pa."""
    return rupture._rigidities


def rupture_slowness(rupture: Rupture) -> Floats:
    """The gradient of the rupture time along strike and down dip, in s/km."""
    return rupture._slowness


def front_delays(rupture: Rupture, subfault: Integers | int, offsets: Floats) -> Floats:
    """In s after the centre of its subfault, for points that far from it on the plane."""
    if rupture.rupture_speed is None:
        return np.asarray(np.sum(rupture._slowness[subfault] * offsets, axis=-1))
    mesh = mesh_of(rupture.fault)
    centers, axes = mesh.centers[subfault], mesh.axes[subfault, :2]
    points = centers + np.sum(offsets[..., None] * axes, axis=-2)
    return rupture._front_time(points) - rupture._front_time(centers)


def time_span(rupture: Rupture) -> tuple[float, float]:
    """Times in s that enclose all the slip."""
    require_times(rupture)
    k = np.flatnonzero(rupture.slip_m) if rupture.slip_m.any() else np.arange(len(rupture.fault))
    starts = rupture._corner_times[k]
    length = SHAPES[rupture.slip_rate].length if isinstance(rupture.slip_rate, str) else 1
    ends = starts.max(axis=1) + length * rupture.rise_time[k]
    return float(min(starts.min(), 0)), float(ends.max())


def unit_tensors(rupture: Rupture, rake: Floats) -> Floats:
    """For 1 N·m on each subfault, in the fault's frame."""
    return double_couples(mesh_of(rupture.fault).bearings, rupture.fault.dip, rake)


def slip_spectra(rupture: Rupture, omega: Complexes, subfaults: Integers) -> Complexes:
    """slip × exp(−iωt) × the transform of the slip rate, of shape (subfaults, frequencies)."""
    if isinstance(rupture.slip_rate, str):
        shape = SHAPES[rupture.slip_rate].unit
        rates = shape.spectrum(np.outer(rupture.rise_time[subfaults], omega))
    else:
        rates = np.array([band_spectrum(rupture.slip_rate[k], omega) for k in subfaults])
    delays = np.exp(-1j * np.outer(rupture.rupture_time[subfaults], omega))
    return np.asarray(rupture.slip_m[subfaults, None] * delays * rates)


def require_times(rupture: Rupture) -> None:
    if rupture.rupture_time is None or rupture.rise_time is None:
        missing = "rupture_speed=…" if rupture.rupture_time is None else "rise_time=…"
        raise InputError(
            "this rupture has no rupture times or no rise times; give it some, as in "
            f"dataclasses.replace(rupture, {missing})"
        )


def require_slip(rupture: Rupture, what: str) -> None:
    if not rupture.slip_m.any():
        raise InputError(f"a rupture with no slip has no {what}")


def _steps(grid: Floats) -> Floats:
    """From row to row. A single row has none."""
    return np.gradient(grid, axis=0) if len(grid) > 1 else np.zeros(grid.shape)
