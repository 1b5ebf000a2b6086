"""Static displacement of the surface from slip on a meshed fault."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from seiscore import _checks, _core, _machine
from seiscore._checks import Floats
from seiscore._concerns import concern
from seiscore._errors import InputError
from seiscore._progress import tracked
from seiscore.earth.model import LayeredModel, as_computed, layer_at
from seiscore.greens.layering import layering
from seiscore.sources.fault import Fault, mesh_of, per_subfault
from seiscore.sources.segment import segment_axes, segment_bearing, segment_corner, segment_outline

# A Poisson solid with a rigidity of 30 GPa.
_HALF_SPACE = LayeredModel([0], [np.sqrt(3) * 10 / 3], [10 / 3], [2.7])
_BATCH_BYTES = 32 << 20
_ON_TRACE_KM = 1e-9


def okada(
    fault: Fault,
    model: LayeredModel | None = None,
    *,
    slip_m: ArrayLike | None = None,
    rake: ArrayLike | None = None,
    opening_m: ArrayLike | None = None,
    latitude: ArrayLike | None = None,
    longitude: ArrayLike | None = None,
    north_km: ArrayLike | None = None,
    east_km: ArrayLike | None = None,
    threads: int | None = None,
) -> Floats:
    """The permanent displacement of the surface from slip on a fault.

    Parameters
    ----------
    fault
        The planes and their subfaults.
    model
        By default a half-space with a Poisson ratio of 0.25. A model of one row is a half-space of
        its own ratio. Those follow Okada (1985); what further layers add comes from the engine.
    slip_m, rake, opening_m
        One number, or one for each subfault, with the rake in degrees. Give slip with its rake, or
        an opening, or all three.
    latitude, longitude, north_km, east_km
        The points, in degrees or else in the fault's own north and east. A pair broadcasts.
    threads
        By default, the cores that this process may use, at most ``OMP_NUM_THREADS``.

    Returns
    -------
    numpy.ndarray
        Up, north and east in m, of shape ``(..., 3)``.
    """
    kernels = Kernels(fault, model, threads)
    if (slip_m is None) != (rake is None) or (slip_m is None and opening_m is None):
        raise InputError("give slip_m with its rake, or opening_m, or all three")
    given = {"slip_m": slip_m, "rake": rake, "opening_m": opening_m}
    slip, angle, opening = (
        per_subfault(fault, name, 0 if x is None else x) for name, x in given.items()
    )
    amounts = [slip * np.cos(np.radians(angle)), slip * np.sin(np.radians(angle)), opening]
    shape, *sites = checked_points(fault, latitude, longitude, north_km, east_km)
    parts = [np.tensordot(part, amounts) for _, part in kernels.batches(*sites)]
    return np.concatenate([np.zeros((0, 3)), *parts]).reshape(*shape, 3)


def okada_kernels(
    fault: Fault,
    model: LayeredModel | None = None,
    *,
    latitude: ArrayLike | None = None,
    longitude: ArrayLike | None = None,
    north_km: ArrayLike | None = None,
    east_km: ArrayLike | None = None,
    threads: int | None = None,
) -> Floats:
    """The displacement of :func:`okada` for 1 m on each subfault.

    Parameters
    ----------
    fault, model, latitude, longitude, north_km, east_km, threads
        As for :func:`okada`.

    Returns
    -------
    numpy.ndarray
        In m, of shape ``(..., 3, 3, subfaults)``. The component, up, north or east, comes first,
        and then the kind, which is left-lateral slip, reverse slip or opening.
    """
    kernels = Kernels(fault, model, threads)
    shape, *sites = checked_points(fault, latitude, longitude, north_km, east_km)
    _machine.require_memory(72.0 * len(sites[0]) * len(fault), "the kernels", "use fewer points")
    out = np.empty((len(sites[0]), 3, 3, len(fault)))
    for rows, part in kernels.batches(*sites):
        out[rows] = part
    return out.reshape(*shape, *out.shape[1:])


def as_earth(given: LayeredModel | None, name: str = "the earth") -> LayeredModel:
    model = _HALF_SPACE if given is None else _checks.instance(name, given, LayeredModel)
    if not model.vs.all():
        raise InputError(
            "the model has water or another fluid; leave out any on top and count depths from "
            "the ground, and end the model above any that is buried"
        )
    return model


def sites_in(fault: Fault, latitude: Floats, longitude: Floats) -> tuple[Floats, Floats]:
    """In the fault's frame: rows of north and east, and each point's true up, north and east."""
    frame = mesh_of(fault).frame
    turn = np.radians(frame.turn(latitude, longitude))
    cos, sin, zero = np.cos(turn), np.sin(turn), np.zeros(turn.shape)
    axes = np.transpose([[zero + 1, zero, zero], [zero, cos, -sin], [zero, sin, cos]], (2, 0, 1))
    return np.column_stack(frame.to_local(latitude, longitude)), axes


class Kernels:
    def __init__(
        self, fault: Fault, model: LayeredModel | None, threads: int | None, rough: bool = False
    ) -> None:
        self._is_rough = rough
        self._fault = _checks.instance("fault", fault, Fault)
        self._model = as_earth(model, "model")
        self._threads = _machine.thread_count(threads)
        if any(segment_outline(s)[:, 2].max() < _ON_TRACE_KM for s in fault.segments):
            raise InputError("a level fault lies on the surface; bury it")

    def batches(self, position: Floats, direction: Floats) -> Iterator[tuple[slice, Floats]]:
        """Of shape (some points, directions, 3, subfaults)."""
        fault, model = self._fault, self._model
        if not len(position):
            return
        self._warn_of_traces(position)
        planes = np.array(
            [
                (*segment_corner(s), segment_bearing(s), s.dip, s.length_km, s.width_km, *s.cells)
                for s in fault.segments
            ]
        )
        layers = as_computed(model)
        vp_vs_squared = float((layers.vp / layers.vs)[layer_at(layers, 0)]) ** 2
        table = None
        if layers.top_km[-1] > 0:
            outline = np.concatenate(
                [segment_outline(segment)[:, :2] for segment in fault.segments]
            )
            middle = outline.mean(axis=0)
            farthest = sum(np.hypot(*(points - middle).T).max() for points in (position, outline))
            table = layering(model, fault, farthest, self._is_rough)
        count = max(_BATCH_BYTES // (24 * direction.shape[1] * len(fault)), self._threads)
        for first in tracked("Computing static kernels", range(0, len(position), count)):
            rows = slice(first, first + count)
            sites = [np.ascontiguousarray(array[rows]) for array in (position, direction)]
            out = np.zeros((*sites[1].shape[:2], 3, len(fault)))
            poisson = (vp_vs_squared - 2) / (2 * vp_vs_squared - 2)
            _core.half_space_kernels(
                out, *sites, planes=planes, poisson=poisson, threads=self._threads
            )
            if table:
                _core.layering_kernels(out, *sites, **table, poisson=poisson, threads=self._threads)
            yield rows, out

    def _warn_of_traces(self, position: Floats) -> None:
        on_trace = np.zeros(len(position), bool)
        for segment in (s for s in self._fault.segments if s.depth_km < _ON_TRACE_KM):
            north, east, _ = segment_axes(segment)[0]
            from_corner = position - segment_corner(segment)[:2]
            along, across = [[north, east], [-east, north]] @ from_corner.T
            beyond = np.abs(along - segment.length_km / 2) - segment.length_km / 2
            on_trace |= np.maximum(beyond, np.abs(across)) < _ON_TRACE_KM
        if on_trace.any():
            concern(
                "approximation",
                f"{on_trace.sum()} of the points, from number {on_trace.argmax()}, lie on the "
                "fault's trace, and get the mean of its two sides; at the end of a subfault that "
                "is not defined",
            )


def checked_points(
    fault: Fault, latitude: Any, longitude: Any, north_km: Any, east_km: Any
) -> tuple[tuple[int, ...], Floats, Floats]:
    given = [x is not None for x in (latitude, longitude, north_km, east_km)]
    if given == [True, True, False, False]:
        first, second = _checks.broadcast(
            latitude=_checks.finite("latitude", latitude, -90, 90),
            longitude=_checks.finite("longitude", longitude, -360, 360),
        )
        return first.shape, *sites_in(fault, first.ravel(), second.ravel())
    if given != [False, False, True, True]:
        raise InputError("give latitude and longitude, or else north_km and east_km")
    first, second = _checks.broadcast(
        north_km=_checks.finite("north_km", north_km, -2e4, 2e4),
        east_km=_checks.finite("east_km", east_km, -2e4, 2e4),
    )
    position = np.column_stack([first.ravel(), second.ravel()])
    return first.shape, position, np.broadcast_to(np.eye(3), (len(position), 3, 3))
