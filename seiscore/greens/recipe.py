"""What a user asks of a bank: everything that changes its numbers, checked and in one form."""

import hashlib
import json
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from seiscore import _checks
from seiscore._checks import Floats
from seiscore._errors import InputError, TooLargeError, warn
from seiscore.earth import flattening, sphere
from seiscore.earth.model import (
    LayeredModel,
    as_computed,
    layer_at,
    model_from_state,
    model_state,
)
from seiscore.greens.terms import term_count

# Raise this whenever a change of the engine or of its plan changes the spectra. Caches then refill.
ENGINE_VERSION = 3

DEFAULT_BAND = 0.8  # of the Nyquist frequency
_WIDEST_BAND = 0.98
_BEST_TOLERANCE = 1e-8
_MOST_SAMPLES = 1 << 22
_PRECURSOR_PERIODS = 40  # of fmax, by which the taper's ripple may run ahead of a wave


@dataclass(frozen=True, eq=False)
class Geometry:
    """A model with sources and receivers in it. Depths and distances ascend, and are distinct."""

    model: LayeredModel
    depths_km: Floats
    distances_km: Floats
    receiver_depth_km: float
    layers: LayeredModel  # the model as waves are computed in it

    @classmethod
    def checked(
        cls, model: LayeredModel, depths_km: ArrayLike, distances_km: ArrayLike, receiver_km: float
    ) -> Self:
        geometry = cls(
            _checks.instance("model", model, LayeredModel),
            _nodes("depths_km", depths_km),
            _nodes("distances_km", distances_km),
            _checks.length("receiver_depth_km", receiver_km),
            as_computed(model),
        )
        geometry._check_sphere()
        if geometry.least_separation_km <= 1e-12 * geometry.receiver_depth_km:
            raise InputError(
                f"a source at depth {geometry.receiver_depth_km:g} km and distance 0 lies at the "
                "receiver, where the motion is infinite; leave out that depth or that distance"
            )
        return geometry

    def in_model(self, model: LayeredModel) -> Self:
        geometry = replace(self, model=model, layers=as_computed(model))
        geometry._check_sphere()
        return geometry

    def for_waves(self, fmax: float, window: float) -> Self:
        """With a sphere's layers cut for a bank. Any part of its grid then has the same ones."""
        duration = 1.25 * window + _PRECURSOR_PERIODS / fmax
        places = self.depths_km, self.receiver_depth_km, self.distances_km
        layers = sphere.for_waves(as_computed(self.model), fmax, duration, *places)
        return replace(self, layers=layers)

    @property
    def heights_km(self) -> Floats:
        """How far each source depth is from that of the receiver."""
        return np.abs(self.depths_km - self.receiver_depth_km)

    @property
    def least_separation_km(self) -> float:
        return float(np.hypot(self.heights_km.min(), self.distances_km[0]))

    @property
    def greatest_separation_km(self) -> float:
        return float(np.hypot(self.heights_km.max(), self.distances_km[-1]))

    @property
    def is_wet(self) -> bool:
        """Whether the receiver or any source lies in a fluid."""
        depths = np.append(self.depths_km, self.receiver_depth_km)
        return not self.model.vs[layer_at(self.model, depths)].all()

    def _check_sphere(self) -> None:
        model = self.layers
        if model.is_flattened:
            deepest = max(self.depths_km[-1], self.receiver_depth_km)
            _checks.finite("a depth in a flattened model", deepest, 0, model.top_km[-1])
            quarter = np.pi / 2 * flattening.RADIUS_KM
            _checks.finite("a distance in a flattened model", self.distances_km[-1], 0, quarter)


@dataclass(frozen=True, eq=False)
class Recipe:
    geometry: Geometry
    dt: float
    npts: int
    fmax: float
    forces: bool
    tolerance: float
    gradients: bool = False

    @classmethod
    def checked(
        cls,
        geometry: Geometry,
        *,
        dt: float,
        npts: int,
        fmax: float | None,
        forces: bool,
        tolerance: float,
        gradients: bool = False,
    ) -> Self:
        dt, npts = _checks.positive("dt", dt), _checks.count("npts", npts, 2)
        if npts > _MOST_SAMPLES:
            raise TooLargeError(
                f"npts is {npts}; the limit is {_MOST_SAMPLES}, in memory and with build_bank"
            )
        fmax, tolerance = _band(fmax, dt), checked_tolerance(tolerance)
        geometry = geometry.for_waves(fmax, npts * dt)
        return cls(geometry, dt, npts, fmax, bool(forces), tolerance, bool(gradients))

    def in_model(self, model: LayeredModel) -> Self:
        geometry = self.geometry.in_model(model)
        return replace(self, geometry=geometry.for_waves(self.fmax, self.npts * self.dt))

    @property
    def terms(self) -> int:
        """The number of spectra at each node."""
        return term_count(self.forces, self.gradients)

    @property
    def spectra(self) -> int:
        """The number of spectra in the bank."""
        return len(self.geometry.depths_km) * len(self.geometry.distances_km) * self.terms

    @property
    def key(self) -> str:
        return self.key_for(ENGINE_VERSION)

    def key_for(self, engine_version: int) -> str:
        return digest({**self.to_dict(), "engine_version": engine_version})[:32]

    def __str__(self) -> str:
        def span(values: Floats) -> str:
            return f"{len(values)}, from {values[0]:g} to {values[-1]:g} km"

        lines = {
            "depths": span(self.geometry.depths_km),
            "distances": span(self.geometry.distances_km),
            "receiver": f"at a depth of {self.geometry.receiver_depth_km:g} km",
            "samples": f"{self.npts} of {self.dt:g} s, with full gain to {self.fmax:g} Hz",
            "sources": "moment tensors and forces" if self.forces else "moment tensors",
            "tolerance": f"{self.tolerance:g}",
        }
        if self.gradients:
            lines["gradients"] = "for strain, stress, rotation and pressure"
        return "\n".join(f"  {name:<10} {text}" for name, text in lines.items())

    def to_dict(self) -> dict[str, Any]:
        settings = {name: value for name, value in vars(self).items() if name != "geometry"}
        if not self.gradients:  # as in format 1, so that such a bank keeps its key
            del settings["gradients"]
        return {
            "model": model_state(self.geometry.model),
            "depths_km": self.geometry.depths_km.tolist(),
            "distances_km": self.geometry.distances_km.tolist(),
            "receiver_depth_km": self.geometry.receiver_depth_km,
            **settings,
        }

    @classmethod
    def from_dict(cls, entries: dict[str, Any]) -> Self:
        settings = dict(entries)
        model = model_from_state(settings.pop("model"))
        geometry = Geometry(
            model,
            _checks.frozen(np.array(settings.pop("depths_km"), dtype=float)),
            _checks.frozen(np.array(settings.pop("distances_km"), dtype=float)),
            settings.pop("receiver_depth_km"),
            model,
        )
        window = settings["npts"] * settings["dt"]
        return cls(geometry.for_waves(settings["fmax"], window), **settings)


def require_dry(model: LayeredModel, name: str, depths_km: ArrayLike, reason: str) -> None:
    depths = np.atleast_1d(depths_km)
    wet = depths[model.vs[layer_at(model, depths)] == 0]
    if not wet.size:
        return
    solid_below = np.flatnonzero((model.top_km > wet[0]) & (model.vs > 0))
    remedy = "in a solid layer"
    if solid_below.size:
        remedy += f", such as the sea bed at {model.top_km[solid_below[0]]:.12g} km"
    raise InputError(f"{name} is {wet[0]:g}, which is in the water. {reason}. Place it {remedy}")


def digest(entries: dict[str, Any]) -> str:
    text = json.dumps(entries, sort_keys=True, separators=(",", ":"))
    return hashlib.sha256(text.encode()).hexdigest()


def checked_tolerance(tolerance: float) -> float:
    tolerance = _checks.positive("tolerance", tolerance)
    if tolerance > 0.1:
        raise InputError(f"tolerance is {tolerance:g}; it is a relative error, of at most 0.1")
    if tolerance < _BEST_TOLERANCE:
        warn(f"tolerance {tolerance:g} cannot be met; the error will be about {_BEST_TOLERANCE:g}")
    return max(tolerance, _BEST_TOLERANCE)


def _nodes(name: str, values: ArrayLike) -> Floats:
    return _checks.frozen(np.unique(_checks.series(name, _checks.lengths(name, values))))


def _band(fmax: float | None, dt: float) -> float:
    nyquist = 0.5 / dt
    fmax = DEFAULT_BAND * nyquist if fmax is None else _checks.positive("fmax", fmax)
    if fmax > nyquist * (1 + 1e-9):
        raise InputError(
            f"fmax is {fmax:g} Hz; it must be below the Nyquist frequency of {nyquist:g} Hz "
            f"that dt = {dt:g} s gives"
        )
    if fmax > _WIDEST_BAND * nyquist * (1 + 1e-9):
        warn(
            f"fmax is lowered from {fmax:g} to {_WIDEST_BAND * nyquist:g} Hz, to leave room for "
            "the taper below the Nyquist frequency"
        )
        return _WIDEST_BAND * nyquist
    return fmax
