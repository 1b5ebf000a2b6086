"""Teleseismic P and SH: a ray through the mantle, between two layered crusts.

By reciprocity the motion is M : ε, where ε is the strain at the source from a plane wave that comes
back along the ray. So both crusts take an incident wave, and the core's sweeps give their response.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from seiscore import _checks, _core, _machine
from seiscore._checks import Complexes, Floats
from seiscore._concerns import concern
from seiscore._errors import InputError
from seiscore._tapers import cosine_ramp
from seiscore._units import QUANTITIES
from seiscore.earth.flattening import RADIUS_KM
from seiscore.earth.mantle import DEEPEST_KM, WAVES, mantle_vp, teleseismic_ray
from seiscore.earth.model import LayeredModel, column_depth, layer_at, model_from_state, model_state
from seiscore.earth.travel_times import ground_layer
from seiscore.greens.medium import core_medium
from seiscore.greens.recipe import DEFAULT_BAND
from seiscore.sources.tensor import COLUMNS, MOMENT_WEIGHTS, ROWS
from seiscore.sources.time_functions import TimeFunction, band_spectrum

T_STAR = {"P": 1.0, "SH": 4.0}
RINGING = 400.0  # s after which a crust, or an ocean, is quiet
_BELOW_CRUSTS_KM = 100

_AK135_CRUST = LayeredModel([20, 15, 0], [5.8, 6.5, 8.04], [3.46, 3.85, 4.48], [2.72, 2.92, 3.32])


def teleseismic_greens(
    model: LayeredModel,
    phase: str,
    *,
    depth_km: float,
    distance_deg: ArrayLike,
    azimuth: ArrayLike,
    dt: float,
    npts: int,
    start: float = 0,
    stf: TimeFunction | None = None,
    quantity: str = "displacement",
    t_star: float | None = None,
    receiver_model: LayeredModel | None = None,
) -> Floats:
    """Teleseismic body waves from 1 N·m of each argument of :meth:`MomentTensor.from_ned`.

    They have all depth phases and reverberations. The gain is 1 up to 0.8 of the Nyquist frequency.

    Parameters
    ----------
    model
        Around the source, with any water. Its half-space stands for the mantle.
    phase
        ``"P"``, which gives Z, or ``"SH"``, which gives T.
    depth_km
        Of the source, down to 700 km.
    distance_deg, azimuth
        The arc to the station, from 30 to 90, and the direction clockwise from north, both in
        degrees. They broadcast together.
    dt, npts
        The sampling interval in s, and the number of samples.
    start
        The time of the first sample in s after the direct arrival.
    stf
        The rate at which the moment or force rises, with unit area. ``None`` is a step.
    quantity
        ``"displacement"`` in m, ``"velocity"`` in m/s or ``"acceleration"`` in m/s².
    t_star
        Travel time over Q in s, with its dispersion about 1 Hz. By default 1 for P and 4 for SH.
    receiver_model
        Under the stations. By default, the crust of ak135.

    Returns
    -------
    numpy.ndarray
        Of shape ``(..., 6, npts)``.
    """
    distances, azimuths = _checks.broadcast(
        distance_deg=_checks.finite("distance_deg", distance_deg),
        azimuth=_checks.finite("azimuth", azimuth),
    )
    dt = _checks.positive("dt", dt)
    npts = _checks.count("npts", npts)
    start = _checks.scalar("start", start, -1e4, 1e4)
    rays = Rays.checked(
        model, phase, depth_km, distances.ravel(), azimuths.ravel(), t_star, receiver_model
    )
    length = npts + (RINGING + abs(start) + 2 * rays.echo_time(rays.depth_km)) / dt
    _machine.require_memory(300 * length * distances.size, "the result", "ask for fewer samples")
    nfft = fft.next_fast_len(int(length), real=True)
    omega = 2 * np.pi * fft.rfftfreq(nfft, dt)
    gain = cosine_ramp(omega * dt / np.pi, 1, DEFAULT_BAND) * np.exp(1j * omega * start) / dt
    spectra = rays.spectra(np.array([rays.depth_km]), omega, stf, quantity)[:, 0] * gain
    return np.asarray(fft.irfft(spectra, nfft)[..., :npts].reshape(*distances.shape, 6, npts))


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
        return cls(
            _crust("model", model),
            _AK135_CRUST if receiver is None else _crust("receiver_model", receiver),
            phase,
            _checks.scalar("depth_km", depth_km, 0, DEEPEST_KM),
            distances,
            azimuths,
            T_STAR[phase] if t_star is None else _checks.scalar("t_star", t_star, 0, 50),
        )

    @cached_property
    def _ray(self) -> Any:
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
        self, depths_km: Floats, omega: Floats, stf: TimeFunction | None, quantity: str
    ) -> Complexes:
        """Of shape (stations, depths, 6, ω), each from its own direct arrival. Depths ascend."""
        ground = self.source.top_km[ground_layer(self.source)]
        _checks.require(
            "depth_km", depths_km, depths_km >= ground, f"below the water, at {ground:g} km or more"
        )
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
        return np.asarray(1e-3 * self.spreading[:, None, None, None] * motion * gain)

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


def _crust(name: str, model: LayeredModel) -> LayeredModel:
    """With an elastic half-space, since t* holds the mantle's attenuation."""
    if _checks.instance(name, model, LayeredModel).is_flattened:
        raise InputError(f"{name} is flattened; give the model itself, since the ray is spherical")
    if not model.vs[-1] or np.any(np.diff(model.vs > 0) & (model.vs[1:] == 0)):
        raise InputError(f"{name} has water under rock, or no rock")
    state: dict[str, Any] = model_state(model) | {"spherical": False}
    state["qp"][-1] = state["qs"][-1] = None
    return model_from_state(state)
