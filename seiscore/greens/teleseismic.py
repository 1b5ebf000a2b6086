"""Teleseismic P and SH: a ray through the mantle and one off the core, between two layered crusts.

By reciprocity the motion is M : ε, where ε is the strain at the source from a plane wave that comes
back along the ray. So both crusts take an incident wave, and the core's sweeps give their response.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from seiscore import _checks, _core, _machine
from seiscore._checks import Complexes, Floats
from seiscore._concerns import concern
from seiscore._errors import InputError
from seiscore._units import QUANTITIES
from seiscore.earth.flattening import RADIUS_KM
from seiscore.earth.mantle import (
    DEEPEST_KM,
    FARTHEST_DEG,
    NEAREST_DEG,
    WAVES,
    core_ray,
    core_reflection,
    core_shadow,
    mantle_vp,
    teleseismic_ray,
)
from seiscore.earth.model import LayeredModel, column_depth, layer_at, model_from_state, model_state
from seiscore.earth.travel_times import ground_layer
from seiscore.greens.medium import core_medium
from seiscore.sources.tensor import COLUMNS, MOMENT_WEIGHTS, ROWS
from seiscore.sources.time_functions import TimeFunction, band_spectrum

T_STAR = {"P": 1.0, "SH": 4.0}
RINGING = 400.0  # s after which a crust, or an ocean, is quiet
_BELOW_CRUSTS_KM = 100
_FORERUNNER = 60.0  # s by which a band-limited wave may show before its time

_AK135_CRUST = LayeredModel([20, 15, 0], [5.8, 6.5, 8.04], [3.46, 3.85, 4.48], [2.72, 2.92, 3.32])


@dataclass(frozen=True, eq=False)
class Rays:
    """To several stations, with the slownesses that they have from `depth_km`."""

    source: LayeredModel
    receiver: LayeredModel
    phase: str
    depth_km: float
    distances_deg: Floats
    azimuths: Floats
    t_star: float
    off_core: bool = False

    @classmethod
    def checked(
        cls,
        model: LayeredModel,
        phase: str,
        depth_km: float,
        distances: Floats,
        azimuths: Floats,
        t_star: float | None,
        receiver: LayeredModel | None,
    ) -> Self:
        _checks.choice("phase", phase, WAVES)
        receiver = _AK135_CRUST if receiver is None else _crust("receiver_model", receiver)
        _require_solid_below("receiver_model", receiver, receiver.top_km[ground_layer(receiver)])
        return cls(
            _crust("model", model),
            receiver,
            phase,
            _checks.length("depth_km", depth_km, DEEPEST_KM),
            distances,
            azimuths,
            T_STAR[phase] if t_star is None else _checks.scalar("t_star", t_star, 0, 50),
        )

    @cached_property
    def _ray(self) -> Any:
        if self.off_core:
            return core_ray(self.phase, self.depth_km, self.distances_deg)
        return teleseismic_ray(self.phase, depth_km=self.depth_km, distance_deg=self.distances_deg)

    def slowness(self, at_source: bool = True) -> Floats:
        """Along the ground, in s/km."""
        return np.asarray(np.degrees(self._ray.slowness_per_deg) / self._radius_km(at_source))

    def takeoff_angles(self, depth_km: float) -> Floats:
        speed = self._speeds(self.source)[layer_at(self.source, depth_km)]
        return np.asarray(np.degrees(np.arcsin(np.minimum(self.slowness() * speed, 1))))

    def rise_times(self, depths_km: Floats, at_source: bool = True) -> Floats:
        """∫ η dz of the direct wave, from the ground down to each depth: (stations, depths)."""
        model = self.source if at_source else self.receiver
        solid, edges = model.vs > 0, np.append(model.top_km, np.inf)
        lengths = np.clip(depths_km[:, None], edges[:-1], edges[1:]) - edges[:-1]
        squares = self._speeds(model)[solid] ** -2.0 - self.slowness(at_source)[:, None] ** 2
        return np.asarray(np.sqrt(np.maximum(squares, 0)) @ lengths[:, solid].T)

    def echo_time(self, depth_km: float) -> float:
        """A bound on the delay of the last depth phase."""
        return 2 * depth_km / float(self.source.vs[self.source.vs > 0].mean())

    @cached_property
    def spreading(self) -> Floats:
        """In SI units: the wave in one half-space from a unit force along the ray in the other."""
        product = np.ones(len(self.azimuths))
        for model, at_source in (self.source, True), (self.receiver, False):
            speed, radius = self._speeds(model)[-1], self._radius_km(at_source)
            if np.any((sine := speed * self.slowness(at_source)) > 0.99):
                raise InputError(f"a half-space of {speed:g} km/s is too fast for the ray to enter")
            product *= 1e12 * radius**2 * model.density[-1] * speed * np.sqrt(1 - sine**2)
        ray, per_radian = self._ray, np.degrees(1)
        focusing = ray.slowness_per_deg * np.abs(ray.slowness_derivative_per_deg2) * per_radian**3
        return np.asarray(
            np.sqrt(focusing / (np.sin(np.radians(self.distances_deg)) * product)) / (4 * np.pi)
        )

    def spectra(
        self,
        depths_km: Floats,
        omega: Floats,
        stf: TimeFunction | None,
        quantity: str,
        end: float | None,
    ) -> Complexes:
        """Of shape (stations, depths, 6, ω), each from its own direct arrival. Depths ascend.

        They include PcP or ScS where it comes before `end`, in s. A later one could wrap round.
        With no `end`, the earth has no core.
        """
        direct, reflected = self.arrivals(depths_km, omega, stf, quantity, end)
        return direct if reflected is None else direct + reflected

    def arrivals(
        self,
        depths_km: Floats,
        omega: Floats,
        stf: TimeFunction | None,
        quantity: str,
        end: float | None,
    ) -> tuple[Complexes, Complexes | None]:
        """The two parts of `spectra`: through the mantle, and off the core if any comes in time."""
        ground = self.source.top_km[ground_layer(self.source)]
        is_dry = (depths_km >= ground) & (self.source.vs[layer_at(self.source, depths_km)] > 0)
        _checks.require("depth_km", depths_km, is_dry, f"below the water, at {ground:g} km or more")
        _require_solid_below("model", self.source, depths_km[0])
        deepest = float(depths_km[-1])
        model_vp = float(self.source.vp[layer_at(self.source, deepest)])
        earth_vp = mantle_vp(deepest)
        if deepest > _BELOW_CRUSTS_KM and abs(model_vp / earth_vp - 1) > 0.07:
            concern(
                "approximation",
                f"at {deepest:g} km the model has a Vp of {model_vp:g} km/s, "
                f"and the earth {earth_vp:.1f}; extend it into the mantle",
            )
        order = QUANTITIES.index(_checks.choice("quantity", quantity, QUANTITIES)) - 1
        omega = np.maximum(omega, 1e-6)  # the limit at zero frequency
        s = 1j * omega
        gain = s**order * np.exp(self.t_star / np.pi * s * np.log(s / (2 * np.pi)))
        if stf is not None:
            _checks.instance("stf", stf, TimeFunction)  # type: ignore[type-abstract]
            gain *= band_spectrum(stf, omega.astype(complex))
        direct = self._motion(depths_km, omega) * gain
        if end is None:
            return direct, None
        direct *= core_shadow(self.phase, self.depth_km, self.distances_deg)[:, None, None, None]
        delays = self._core_delays(depths_km)
        near = np.flatnonzero(delays.min(axis=1) < end + _FORERUNNER)
        if not near.size:
            return direct, None
        reflected = np.zeros_like(direct)
        reflected[near] = replace(self.take(near), off_core=True)._motion(depths_km, omega)
        reflected[near] *= gain * np.exp(-s * delays[near, :, None, None])
        return direct, reflected

    def take(self, which: Any) -> Self:
        return replace(self, distances_deg=self.distances_deg[which], azimuths=self.azimuths[which])

    def further_times(self, ray: int, further_deg: Floats) -> Floats:
        """What one ray's travel time gains, in s, for a source that much farther away."""
        curve = self._ray.slowness_derivative_per_deg2[ray] / 2
        return np.asarray(further_deg * (self._ray.slowness_per_deg[ray] + curve * further_deg))

    def decay_per_deg(self, with_core: bool) -> Floats:
        """The slope of the logarithm of the direct wave's size with distance."""
        arcs = np.clip(self.distances_deg + np.array([[-1], [1]]), NEAREST_DEG, FARTHEST_DEG)
        sizes = np.array([replace(self, distances_deg=row).spreading for row in arcs])
        if with_core:
            sizes *= [core_shadow(self.phase, self.depth_km, row) for row in arcs]
        return np.asarray(np.log(sizes[1] / sizes[0]) / (arcs[1] - arcs[0]))

    def _core_delays(self, depths_km: Floats) -> Floats:
        """After the direct wave from each depth, of shape (stations, depths)."""
        reflected, depths = replace(self, off_core=True), np.append(depths_km, self.depth_km)
        saved = reflected.rise_times(depths) - self.rise_times(depths)
        delays = (reflected._ray.time - self._ray.time)[:, None]
        return np.asarray(delays - (saved[:, :-1] - saved[:, -1:]))

    def _motion(self, depths_km: Floats, omega: Floats) -> Complexes:
        """Along these rays alone, for an impulse and with no attenuation."""
        top = self.receiver.top_km[[ground_layer(self.receiver)]]
        down, across = self._fields(top, omega, at_source=False)[:2]
        _, _, xx, zz, xz, xy, yz = self._fields(depths_km, omega, at_source=True)

        # The returning wave runs toward −x, and P then moves the ground against its own direction.
        angle = np.radians(self.azimuths)
        x = np.array([np.cos(angle), np.sin(angle), 0 * angle])
        y = np.array([-np.sin(angle), np.cos(angle), 0 * angle])
        z = np.array([[0], [0], [1]])
        if self.phase == "P":
            parts = [(x, x, down * xx), (z, z, down * zz), (x, z, -down * xz)]
        else:
            parts = [(x, y, -across * xy), (y, z, across * yz)]
        motion = sum(
            _components(a, b)[:, None, :, None] * strain[:, :, None] for a, b, strain in parts
        )
        size = 1e-3 * self.spreading
        if self.off_core:
            size *= core_reflection(self.phase, self._ray.slowness_per_deg)
        return np.asarray(size[:, None, None, None] * motion)

    def _radius_km(self, at_source: bool) -> float:
        return RADIUS_KM - self.depth_km if at_source else RADIUS_KM

    def _speeds(self, model: LayeredModel) -> Floats:
        return model.vp if self.phase == "P" else model.vs

    def _fields(self, depths: Floats, omega: Floats, at_source: bool) -> Complexes:
        """Of shape (fields, stations, depths, ω), with the direct wave at a time of 0."""
        model = self.source if at_source else self.receiver
        base = max(model.top_km[-1], depths[-1]) + 1
        slownesses, station = np.unique(self.slowness(at_source), return_inverse=True)
        fields = _core.plane_waves(
            medium=core_medium(model),
            base=base,
            depths=column_depth(model, depths),
            slownesses=slownesses,
            omega=omega,
            instruction_set=_machine.instruction_set(),
        )
        times = self.rise_times(np.append(depths, base), at_source)
        advance = np.exp(1j * (times[:, -1:] - times[:, :-1])[..., None] * omega)
        return np.asarray(np.moveaxis(fields[station], -1, 0) * advance)


def _components(a: Floats, b: Floats) -> Floats:
    """aᵀ M b for each of the six unit tensors, of shape (stations, 6)."""
    return np.asarray((a[ROWS] * b[COLUMNS] + a[COLUMNS] * b[ROWS]).T * MOMENT_WEIGHTS)


def _require_solid_below(name: str, model: LayeredModel, depth_km: float) -> None:
    is_present = np.append(model.thickness_km[:-1] > 0, True)
    fluids = np.flatnonzero((model.vs == 0) & is_present & (model.top_km >= depth_km))
    if fluids.size:
        raise InputError(
            f"{name} has water under rock, or no rock: vs[{fluids[0]}] is 0. End it above that "
            "fluid, since the mantle and the core are those of ak135"
        )


def _crust(name: str, model: LayeredModel) -> LayeredModel:
    """With an elastic half-space, since t* holds the mantle's attenuation."""
    if _checks.instance(name, model, LayeredModel).is_flattened:
        raise InputError(f"{name} is flattened; give the model itself, since the ray is spherical")
    state: dict[str, Any] = model_state(model) | {"spherical": False}
    state["qp"][-1] = state["qs"][-1] = None
    return model_from_state(state)
