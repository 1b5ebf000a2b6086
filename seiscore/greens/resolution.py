"""How fast the Green's functions vary with distance and depth.

This is the one rule behind the nodes of a grid, the points of a rupture and those of a static
patch. Each of them samples the motion as it would a single wave, and errs by about (kh)⁶ for a
spacing h. A wave that is weaker than the rest by a factor w therefore counts as one of wavenumber
k w^(1/6), and the largest of those is the wavenumber that matters.

A slow wave lives in the layers that can guide it. It is weak if it must tunnel from there to the
source or the receiver, which costs exp(−∫ √(k² − ω²/β²) dz), or if it is damped on the way.
"""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from seiscore import _core
from seiscore._checks import Floats, Integers
from seiscore.earth.model import LayeredModel, flat_tops, layer_finder
from seiscore.greens.medium import core_medium

STENCIL = _core.STENCIL  # six nodes along each axis, for polynomials of the fifth degree
ON_NODE = 1e-6  # a point this close to a node, relative to its size, lies on it

_RAYLEIGH = 0.87  # the least speed of a Rayleigh wave over that of S, for a positive Poisson ratio
_NEAR_FIELD = 6.0  # the sixth derivative of 1/R³ is that of a wave of about this many radians per R
_TRIAL_STEP = 0.05  # between the wavenumbers that are weighed, relative
# A guided wave may start this much stronger than the rest, times the cube of the contrast in speed.
_GUIDED_GAIN = 10
_ENTERED = 2  # a wave has little energy in a layer that is this many times as fast
_LOSSY_SHARE = 0.5  # of its energy, at least, lies in the slower layers


def slowest_speed(model: LayeredModel, frequency: float) -> float:
    """The least mean speed of S, or of sound in a fluid, over a quarter of a period."""
    speeds = np.where(model.vs > 0, model.vs, model.vp)
    return float(_felt_depths(model, speeds, frequency).min() * 4 * frequency)


def contrasts(model: LayeredModel) -> Floats:
    """The greatest rigidity of the model over that of each layer. It is 1 for a fluid."""
    rigidity = model.density * model.vs**2
    return rigidity.max() / np.where(rigidity > 0, rigidity, rigidity.max())


def near_field(model: LayeredModel) -> Floats:
    """For a source in each layer: the wavenumber of its static field, times the distance.

    In a soft layer that field falls exponentially, by the contrast, before it falls as a power.
    """
    return np.maximum(_NEAR_FIELD, 2.5 + 1.5 * np.log(contrasts(model)))


class Roughness:
    """The wavenumbers in 1/km that matter up to one frequency, for a flat or flattened model."""

    def __init__(self, model: LayeredModel, receiver_depth_km: float, frequency: float) -> None:
        self._model, self._receiver, self._frequency = model, receiver_depth_km, frequency
        self._layer_at = layer_finder(model)
        self._tops, self._near_field = model.top_km, near_field(model)
        self._medium, omega = core_medium(model), 2 * np.pi * frequency
        is_solid = model.vs > 0
        self._quality = np.where(is_solid, model.qs, model.qp)
        waves = zip(np.where(is_solid, model.vs, model.vp), self._quality, strict=True)
        self._speeds = np.abs([self._medium.speed_at(omega, speed, q) for speed, q in waves])
        self._own = omega / self._speeds
        self._gain = np.log(_GUIDED_GAIN * (self._own.max() / self._own.min()) ** 3)

    def along_both(self, depth_km: Floats, distance_km: ArrayLike) -> tuple[Floats, Floats]:
        """Along depth, and along distance."""
        layer = self._layer_at(depth_km)
        travelling = self._travelling(self._tunnelling(depth_km, layer), distance_km)
        static = self._static(depth_km, layer, distance_km)
        in_depth = np.maximum(self._own[layer], travelling)
        return np.hypot(in_depth, static), np.hypot(travelling, static)

    def along_distance_for_all(self, depths_km: Floats, distances_km: Floats) -> Floats:
        """At each distance, the largest for any of the depths."""
        layers = self._layer_at(depths_km)
        travelling = self._travelling(self._tunnelling(depths_km, layers).min(axis=0), distances_km)
        static = self._static(depths_km[:, None], layers[:, None], distances_km)
        return np.hypot(travelling, static.max(axis=0))

    def _static(self, depth_km: Floats, layer: Integers, distance_km: ArrayLike) -> Floats:
        return self._near_field[layer] / np.hypot(depth_km - self._receiver, distance_km)

    def _travelling(self, tunnelling: Floats, distance_km: ArrayLike) -> Floats:
        k, _, damping = self._waves
        weakness = np.maximum(tunnelling + np.multiply.outer(distance_km, damping) - self._gain, 0)
        return np.maximum.reduce(k * np.exp(weakness / -STENCIL), axis=-1, initial=k[0])

    @cached_property
    def _waves(self) -> tuple[Floats, np.ndarray, Floats]:
        """Wavenumbers to weigh, which layers can guide each, and its least damping in 1/km."""
        model = self._model
        is_present = np.append(model.thickness_km[:-1] > 0, True)
        felt = _felt_depths(model, self._speeds, self._frequency)
        largest = np.pi / (2 * _RAYLEIGH * felt)
        clinging = np.zeros(len(model))
        clinging[is_present] = self._medium.buried_fluid_wavenumbers(2 * np.pi * self._frequency)
        largest = np.where(is_present, np.maximum(largest, clinging), 0)

        least = self._own[is_present].min()
        count = int(np.log(largest.max() / least) / _TRIAL_STEP) + 2
        k = np.minimum(np.geomspace(least, largest.max(), count), largest.max())
        is_guide = k <= largest[:, None]

        # A wave keeps out of much faster layers, and loses least in the best of the others.
        is_entered = is_guide | (k <= _ENTERED * self._own[:, None])
        quality = np.where(clinging > 0, np.inf, self._quality)
        best = np.where(is_entered, quality[:, None], 1).max(axis=0)
        return k, is_guide, _LOSSY_SHARE * k / (2 * best)

    @cached_property
    def _decays(self) -> Floats:
        """Four tables by layer and wave, of the decay exponent's integral from the surface.

        Within a layer the integral, less that to the receiver, is the first plus the second times
        the depth. The others are its values at the nearest guides above and below the shallower of
        the layer and the receiver.
        """
        k, is_guide, _ = self._waves
        rate = np.sqrt(np.maximum(k**2 - self._own[:, None] ** 2, 0))
        top = np.cumsum(np.vstack([0 * k, rate[:-1] * np.diff(self._tops)[:, None]]), axis=0)
        base = np.vstack([top[1:], np.full(len(k), np.inf)])
        above = np.maximum.accumulate(np.where(is_guide, base, -np.inf))
        below = np.minimum.accumulate(np.where(is_guide, top, np.inf)[::-1])[::-1]
        intercept, receiver_layer = top - rate * self._tops[:, None], self._layer_at(self._receiver)
        at_receiver = intercept[receiver_layer] + rate[receiver_layer] * self._receiver
        shallower = np.minimum(np.arange(len(rate)), receiver_layer)
        intercept, above, below = (x - at_receiver for x in (intercept, above, below))
        return np.array([intercept, rate, above[shallower], below[shallower]])

    def _tunnelling(self, depth_km: Floats, layer: Integers) -> Floats:
        """The decay exponent of each wave, from the source to a guide and on to the receiver."""
        intercept, rate, above, below = self._decays.take(layer, axis=1)
        source = intercept + rate * depth_km[..., None]
        upper, lower = np.minimum(source, 0), np.maximum(source, 0)
        detour = np.maximum(np.minimum(upper - above, below - lower), 0)
        return np.abs(source) + 2 * detour


def _felt_depths(model: LayeredModel, speeds: Floats, frequency: float) -> Floats:
    """How far a wave goes down from the top of each layer in a quarter of a period.

    It feels that much of the medium at once, so a thinner layer slows it little.
    """
    quarter, tops = 0.25 / frequency, flat_tops(model)
    tops = np.concatenate([tops, [tops[-1] + speeds[-1] * quarter]])
    times = np.concatenate([[0], ((tops[1:] - tops[:-1]) / speeds).cumsum()])
    return np.interp(times[:-1] + quarter, times, tops) - tops[:-1]
