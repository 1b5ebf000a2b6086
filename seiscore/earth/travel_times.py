"""Travel times of direct waves, head waves and depth phases in a layered model."""

import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from seiscore import _checks
from seiscore._checks import Floats
from seiscore._concerns import concern
from seiscore._errors import InputError
from seiscore.earth import _rays, flattening
from seiscore.earth.model import LayeredModel, as_computed, column_depth, flat_tops

_PHASE = re.compile(r"(?P<up>[ps]?)(?P<wave>[PS])(?P<kind>[gn]?)")
MANTLE_VP = 7.6


@dataclass(frozen=True, eq=False)
class Arrival:
    """What :func:`~seiscore.travel_time` returns. Its arrays have the shape asked for."""

    time: Floats
    """In s. It is infinite where the phase does not exist, and the other arrays are 0 there."""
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
    model
        The layered earth.
    phase
        ``"P"`` or ``"S"`` is the first arrival, direct or along any interface. ``"Pg"`` and
        ``"Sg"`` are direct. ``"Pn"`` and ``"Sn"`` are the first head waves in the mantle, which
        starts where Vp reaches 7.6 km/s, or else is the half-space. A leading ``p`` or ``s``, as in
        ``"pP"`` or ``"sPn"``, is a leg up to the top of the solid; the rest is then a head wave.
    depth_km, distance_km
        The source's depth and the epicentral distance. They broadcast together.
    receiver_depth_km
        The depth of the receiver.
    """
    model = as_computed(_checks.instance("model", model, LayeredModel))
    name = _PHASE.fullmatch(_checks.instance("phase", phase, str))
    if not name or (name["up"] and name["kind"] == "g"):
        raise InputError(f"phase is {phase!r}; it must be such as P, S, Pg, Sn, pP, sS or sPn")
    deepest = flattening.DEEPEST_KM if model.is_flattened else np.inf
    depths, distances = _checks.broadcast(
        depth_km=_checks.lengths("depth_km", depth_km, deepest),
        distance_km=_checks.lengths("distance_km", distance_km),
    )
    receiver = _checks.length("receiver_depth_km", receiver_depth_km, deepest)
    speeds = {"p": model.vp, "s": model.vs}
    wave, leg, kind = speeds[name["wave"].lower()], speeds.get(name["up"]), name["kind"]
    tops = flat_tops(model)
    time, slowness, vertical = _rays.trace(
        tops,
        wave,
        leg,
        ground=tops[ground_layer(model)],
        first=mantle_layer(model) if kind == "n" else 0,
        last=0 if kind == "g" else len(model),
        direct=leg is None and kind != "n",
        overhead=leg is None and not kind,
        sources=column_depth(model, depths.ravel()),
        receiver=float(column_depth(model, receiver)),
        distances=distances.flatten(),
    )

    exists = np.isfinite(time)
    if model.is_flattened and np.any(exists & (slowness == 1 / (wave[-1] or 1))):
        concern(
            "approximation",
            f"some rays would turn below {model.top_km[-1]:.0f} km, where the flattened model "
            "ends; their times are too late",
        )
    stretch = (
        flattening.RADIUS_KM / (flattening.RADIUS_KM - depths.ravel()) if model.is_flattened else 1
    )
    derived = slowness, -vertical * stretch, np.degrees(np.arctan2(slowness, vertical))
    return Arrival(*(x.reshape(depths.shape) for x in (time, *np.where(exists, derived, 0))))


def ground_layer(model: LayeredModel) -> int:
    """The first solid layer."""
    return int(np.argmax(model.vs > 0))


def mantle_layer(model: LayeredModel) -> int:
    """The first layer in which Vp reaches 7.6 km/s, or else the half-space."""
    return int(np.argmax(model.vp >= MANTLE_VP)) if model.vp.max() >= MANTLE_VP else len(model) - 1
