"""From the stored spectra to motion at any points within a bank."""

from collections.abc import Iterator
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from seiscore import _checks, _core, _machine
from seiscore._checks import Complexes, Floats, Integers
from seiscore._concerns import concern
from seiscore.earth.model import as_computed, layer_at
from seiscore.earth.sphere import check_p_sv, shells
from seiscore.greens.interpolation import Axis, Stencils
from seiscore.greens.radiation import Sources
from seiscore.greens.recipe import Geometry
from seiscore.greens.resolution import STENCIL, Roughness
from seiscore.greens.timebase import Timebase
from seiscore.sources.time_functions import TimeFunction

_BATCH_BYTES = 2 << 20  # of spectra, so that they are still in the cache for their transform
_POINTS_AT_ONCE = 1 << 15
_TOO_COARSE = 0.03


class Block(NamedTuple):
    """Spectra of shape (depths, distances, terms, frequencies) for part of a bank."""

    spectra: NDArray[Any]
    first_depth: int
    first_frequency: int


class Store(Protocol):
    def blocks(self, first_depth: int, end_depth: int) -> list[Block]:
        """The blocks that hold any of these depths."""


class MemoryStore(NamedTuple):
    spectra: NDArray[Any]

    def blocks(self, first_depth: int, end_depth: int) -> list[Block]:
        return [Block(self.spectra, 0, 0)]


class Synthesizer:
    """A bank's grid, frequencies and stored spectra, and the motion that they give."""

    def __init__(self, geometry: Geometry, timebase: Timebase, store: Store) -> None:
        self.geometry, self.timebase, self._store = geometry, timebase, store
        self._model = as_computed(geometry.model)
        self._roughnesses: dict[int, Roughness] = {}
        depths, distances = geometry.depths_km, geometry.distances_km
        self._shells = shells(self._model)
        self.depth_axis = Axis("depth_km", depths, self._shells[layer_at(self._model, depths)])
        self.distance_axis = Axis("distance_km", distances, np.zeros(len(distances), int))

    def motion(
        self,
        sources: Sources,
        depth_km: ArrayLike,
        distance_km: ArrayLike,
        azimuth: ArrayLike,
        stf: TimeFunction | None,
        quantity: str,
        *,
        in_time: bool,
    ) -> NDArray[Any]:
        """Traces or spectra, of shape (..., sources, 3, samples or frequencies)."""
        timebase = self.timebase
        arrays = _checks.broadcast(
            depth_km=_checks.finite("depth_km", _checks.without_rounding("depth_km", depth_km)),
            distance_km=_checks.finite(
                "distance_km", _checks.without_rounding("distance_km", distance_km)
            ),
            azimuth=_checks.finite("azimuth", azimuth),
        )
        depths, distances, azimuths = (array.ravel() for array in arrays)
        response = timebase.filter(stf, quantity)
        if self._model.is_flattened and distances.size:
            farthest = min(distances.max(), self.geometry.distances_km[-1])
            check_p_sv(farthest, 1 / self._mean_frequency(response, 2))
        shape = (sources.size, 3, timebase.npts if in_time else timebase.frequencies)
        size = depths.size * np.prod(shape, dtype=float) * (8 if in_time else 16)
        _machine.require_memory(size, "the result", "ask for fewer points at a time")

        out = np.empty((depths.size, *shape), float if in_time else complex)
        padded = (
            np.pad(response, (0, timebase.nfft // 2 + 1 - len(response))) if in_time else response
        )
        for start in range(0, depths.size, _POINTS_AT_ONCE):
            part = slice(start, start + _POINTS_AT_ONCE)
            depth, distance = self._stencils(depths[part], distances[part], response)
            batches = self._batches(sources.at(part), depth, distance, azimuths[part], padded)
            for points, spectra in batches:
                out[part][points] = timebase.to_time(spectra) if in_time else spectra
        return out.reshape(*arrays[0].shape, *shape)

    def _batches(
        self,
        sources: Sources,
        depth: Stencils,
        distance: Stencils,
        azimuths: Floats,
        response: Complexes,
    ) -> Iterator[tuple[Integers, Complexes]]:
        """The spectra of a few points at a time, with neighbours together to share the cache."""
        order = np.lexsort((distance.first, depth.first))
        shape = (sources.size, 3, len(response))
        count = max(_BATCH_BYTES // (16 * int(np.prod(shape))), 1)
        pattern, instruction_set = sources.pattern(azimuths), _machine.instruction_set()
        for start in range(0, len(order), count):
            points = order[start : start + count]
            spectra = np.zeros((len(points), *shape), complex)
            end_depth = depth.first[points[-1]] + depth.weights.shape[1]
            _core.combine(
                spectra,
                blocks=self._store.blocks(depth.first[points[0]], end_depth),
                depth=depth.take(points),
                distance=distance.take(points),
                pattern=pattern[points],
                first_term=sources.terms.start,
                filter=response,
                instruction_set=instruction_set,
            )
            yield points, spectra

    def _stencils(self, depths: Floats, distances: Floats, response: Complexes) -> list[Stencils]:
        found, roughness = [], None
        for axis, values, layers, wavenumber in zip(
            (self.depth_axis, self.distance_axis),
            (depths, distances),
            (self._shells[layer_at(self._model, depths)], np.zeros(len(distances), int)),
            (Roughness.along_depth, Roughness.along_distance),
            strict=True,
        ):
            first, between = axis.locate(values, layers)
            weights = np.zeros((len(values), STENCIL if between.size else 1))
            weights[:, 0] = 1
            if between.size:
                roughness = roughness or self._roughness(response)
                k = wavenumber(roughness, depths[between], distances[between])
                first[between], weights[between], error = axis.stencils(
                    values[between], first[between], k
                )
                if error.max() > _TOO_COARSE:
                    _warn_coarse(axis.name, values[between[error.argmax()]], error.max())
            found.append(Stencils(first, weights))
        return found

    def _mean_frequency(self, response: Complexes, order: int) -> float:
        """In Hz, as the mean of this power, for far-field waves through a filter."""
        omega = self.timebase.omega
        power = np.abs(response * omega) ** 2 + np.finfo(float).tiny
        mean = np.average(np.abs(omega / omega[-1]) ** order, weights=power)
        return float(abs(omega[-1]) * mean ** (1 / order) / (2 * np.pi))

    def _roughness(self, response: Complexes) -> Roughness:
        """At the frequency that governs the error of interpolation, to a sixteenth of an octave."""
        step = round(16 * np.log2(self._mean_frequency(response, 2 * STENCIL)))
        if step not in self._roughnesses:
            receiver = self.geometry.receiver_depth_km
            self._roughnesses[step] = Roughness(self._model, receiver, 2 ** (step / 16))
        return self._roughnesses[step]


def _warn_coarse(name: str, value: float, error: float) -> None:
    size = f"about {error:.0%}" if error < 1 else "100% or more"
    concern(
        "approximation",
        f"the bank's grid is too coarse at {name} = {value:g}, where interpolation may be wrong by "
        f"{size}; use a longer stf, or a grid from plan_grid",
        topic="grid is too coarse",
    )
