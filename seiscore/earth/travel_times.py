"""Travel times of direct waves, head waves and depth phases in a layered model."""

import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from seiscore import _checks
from seiscore._checks import Floats
from seiscore._errors import InputError, warn
from seiscore.earth import _rays, flattening
from seiscore.earth.model import LayeredModel

_PHASE = re.compile(r"(?P<up>[ps]?)(?P<wave>[PS])(?P<kind>[gn]?)")
MANTLE_VP = 7.6


@dataclass(frozen=True, eq=False)
class Arrival:
    """Arrays of the shape asked for. Where the phase does not exist, its time is infinite."""

    time: Floats
    """In s."""
    slowness: Floats
    """The derivative of the time with distance, in s/km."""
    depth_derivative: Floats
    """The derivative of the time with the source's depth, in s/km."""
    takeoff_angle: Floats
    """In degrees from straight down."""


def travel_time(
    model: LayeredModel,
    phase: str,
    *,
    depth_km: ArrayLike,
    distance_km: ArrayLike,
    receiver_depth_km: float = 0,
) -> Arrival:
    """The time of a phase and its derivatives, with the speeds at the reference frequency.

    Parameters
    ----------
    phase
        ``"P"`` or ``"S"`` is the first arrival, direct or along any interface. ``"Pg"`` and
        ``"Sg"`` are direct. ``"Pn"`` and ``"Sn"`` are the first head waves in the mantle, which
        starts where Vp reaches 7.6 km/s, or else is the half-space. A leading ``p`` or ``s``, as in
        ``"pP"`` or ``"sPn"``, is a leg up to the top of the solid; the rest is then a head wave.
    depth_km, distance_km
        They broadcast together.
    """
    model = _checks.instance("model", model, LayeredModel)._as_computed()
    name = _PHASE.fullmatch(_checks.instance("phase", phase, str))
    if not name or (name["up"] and name["kind"] == "g"):
        raise InputError(f"phase is {phase!r}; it must be such as P, S, Pg, Sn, pP, sS or sPn")
    deepest = flattening.DEEPEST_KM if model.is_flattened else np.inf
    depths, distances = _checks.broadcast(
        depth_km=_checks.finite("depth_km", depth_km, 0, deepest),
        distance_km=_checks.finite("distance_km", distance_km, 0),
    )
    receiver = _checks.scalar("receiver_depth_km", receiver_depth_km, 0, deepest)
    rays = _Rays(model, depths.ravel(), distances.ravel(), receiver)
    speeds = {"p": model.vp, "s": model.vs}
    wave, leg = speeds[name["wave"].lower()], speeds.get(name["up"])

    options = [] if leg is not None or name["kind"] == "n" else [rays.direct(wave)]
    mantle = (
        int(np.argmax(model.vp >= MANTLE_VP)) if model.vp.max() >= MANTLE_VP else len(model) - 1
    )
    refractors = {"": range(len(model)), "n": range(mantle, len(model)), "g": range(0)}[
        name["kind"]
    ]
    options += [rays.head(wave, layer, leg) for layer in refractors if layer in rays.layers]
    if leg is None and not name["kind"]:
        options += [rays.head(wave, layer, None, above=True) for layer in rays.layers[:-1]]
    choices = np.array(options)
    time, slowness, downward = np.take_along_axis(choices, choices[:, :1].argmin(axis=0)[None], 0)[
        0
    ]

    exists = np.isfinite(time)
    if model.is_flattened and np.any(exists & (slowness == 1 / (wave[-1] or 1))):
        warn(
            f"some rays would turn below {model.top_km[-1]:.0f} km, where the flattened model "
            "ends; their times are too late"
        )
    speed = np.where(exists, (wave if leg is None else leg)[rays.source_layer], 1)
    vertical = downward * np.sqrt(np.maximum(1 / speed**2 - slowness**2, 0))
    stretch = (
        flattening.RADIUS_KM / (flattening.RADIUS_KM - depths.ravel()) if model.is_flattened else 1
    )
    derived = slowness, -vertical * stretch, np.degrees(np.arctan2(slowness, vertical))
    return Arrival(*(x.reshape(depths.shape) for x in (time, *np.where(exists, derived, 0))))


class _Rays:
    """Each kind of ray gives rows of time, slowness, and +1 if it leaves downward, else −1."""

    def __init__(
        self, model: LayeredModel, depths: Floats, distances: Floats, receiver: float
    ) -> None:
        self.source_layer = model._layer_at(depths)
        self._source, self._receiver = model._flat_depth(depths), model._flat_depth([receiver])
        self._distances = np.ascontiguousarray(distances)
        self._edges = np.append(model._flat_tops(), np.inf)
        self._ground = self._edges[[np.argmax(model.vs > 0)]]
        self.layers = np.flatnonzero(np.diff(self._edges) > 0).tolist()

    def _lengths(self, start: Floats, end: Floats) -> Floats:
        """How much of each layer lies between two depths."""
        upper, lower = np.minimum(start, end)[:, None], np.maximum(start, end)[:, None]
        return np.maximum(
            np.minimum(lower, self._edges[1:]) - np.maximum(upper, self._edges[:-1]), 0
        )

    def direct(self, speeds: Floats) -> Floats:
        lengths = self._lengths(self._source, self._receiver)
        time, slowness = np.empty((2, len(lengths)))
        blocked = lengths[:, speeds == 0].sum(axis=1, keepdims=True) > 0  # S does not cross water
        # A ray flatter than this is level to the last digit, and its tangent could overflow.
        lengths = np.maximum(lengths, (lengths > 0) * 1e-20 * self._distances[:, None])
        _rays.transmitted(lengths * ~blocked, speeds, self._distances, time, slowness)
        level = np.equal(self._source, self._receiver) & (speeds[self.source_layer] > 0)
        slowness[level] = 1 / speeds[self.source_layer[level]]
        time[level] = slowness[level] * self._distances[level]
        return np.array([time, slowness, np.sign(self._receiver - self._source)])

    def head(self, speeds: Floats, layer: int, leg: Floats | None, above: bool = False) -> Floats:
        """Along the top of a layer below both ends, or along the base of one above them."""
        side, interface = -1 if above else 1, self._edges[[layer + above]]
        start = self._source if leg is None else np.broadcast_to(self._ground, self._source.shape)
        lengths = self._lengths(start, interface) + self._lengths(self._receiver, interface)
        exists = (side * (interface - start) >= 0) & (side * (interface - self._receiver) >= 0)
        refractor = speeds[layer]
        if leg is not None:
            lengths = np.hstack([lengths, self._lengths(self._source, self._ground)])
            speeds = np.append(speeds, leg)
            exists &= self._source >= self._ground
            if interface <= self._ground and leg[layer] >= refractor:
                exists[:] = False  # grazing the surface is no new wave
        slower = (speeds > 0) & (speeds < refractor)
        exists &= (refractor > 0) & ~(lengths[:, ~slower] > 0).any(axis=1)
        slowness = 1 / (refractor or 1)
        vertical = np.sqrt(1 / speeds[slower] ** 2 - slowness**2)
        exists &= self._distances >= lengths[:, slower] @ (slowness / vertical)  # critical distance
        time = np.where(exists, slowness * self._distances + lengths[:, slower] @ vertical, np.inf)
        direction = side if leg is None else -1
        return np.array([time, np.full(len(time), slowness), np.full(len(time), direction)])
