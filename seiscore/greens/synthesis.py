"""From the stored spectra to motion at any points within a bank."""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from seiscore import _checks, _core, _machine
from seiscore._checks import Complexes, Floats, Integers
from seiscore._errors import InputError
from seiscore._units import QUANTITIES
from seiscore.earth.model import as_computed, layer_finder
from seiscore.earth.sphere import check_p_sv, shells
from seiscore.greens.gradients import (
    GRADIENT_QUANTITIES,
    Moduli,
    Reading,
    is_on_sea_bed,
    moduli_at,
    row_count,
    split_quantity,
)
from seiscore.greens.interpolation import Axis, Stencils
from seiscore.greens.radiation import Sources
from seiscore.greens.recipe import Recipe, require_dry
from seiscore.greens.resolution import STENCIL, Roughness
from seiscore.greens.terms import gradient_terms
from seiscore.greens.timebase import Timebase
from seiscore.sources.time_functions import TimeFunction

_QUANTITIES = QUANTITIES + GRADIENT_QUANTITIES
_BATCH_BYTES = 2 << 20  # of spectra, so that they are still in the cache for their transform
_POINTS_AT_ONCE = 1 << 15
_GRADIENTS_AT_ONCE = 1 << 11
_FILTERS_KEPT = 16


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


class _Filter:
    """What a time function and a quantity do to a bank's spectra."""

    def __init__(self, timebase: Timebase, stf: TimeFunction | None, quantity: str) -> None:
        self._omega, self.response = timebase.omega, timebase.filter(stf, quantity)
        self.padded = np.zeros(timebase.nfft // 2 + 1, complex)  # as the transform takes it
        self.padded[: len(self.response)] = self.response

    def mean_frequency(self, order: int) -> float:
        """In Hz, as the mean of this power, for far-field waves."""
        omega = self._omega
        power = np.abs(self.response * omega) ** 2 + np.finfo(float).tiny
        mean = np.abs(omega / omega[-1]) ** order @ power / power.sum()
        return float(abs(omega[-1]) * mean ** (1 / order) / (2 * np.pi))

    @cached_property
    def governing_frequency(self) -> float:
        """That which governs the error of interpolation, to a sixteenth of an octave."""
        return float(2 ** (round(16 * np.log2(self.mean_frequency(2 * STENCIL))) / 16))


class Synthesizer:
    """A bank's grid, frequencies and stored spectra, and the motion that they give."""

    def __init__(self, recipe: Recipe, timebase: Timebase, store: Store) -> None:
        self._recipe, geometry = recipe, recipe.geometry
        self._has_fluid = not geometry.model.vs.all()
        self.geometry, self.timebase, self._store = geometry, timebase, store
        self._model = as_computed(geometry.model)
        self._roughnesses: dict[float, Roughness] = {}
        self._filters: dict[tuple[TimeFunction | None, str], _Filter] = {}
        depths, distances = geometry.depths_km, geometry.distances_km
        self._shells, self._layer_at = shells(self._model), layer_finder(self._model)
        self.depth_axis = Axis("depth_km", depths, self._shells[self._layer_at(depths)])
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
        turn: Floats | float = 0.0,
    ) -> NDArray[Any]:
        """Traces or spectra, of shape (..., sources, rows, samples or frequencies).

        The rows are Z, R and T, or for gradients in north, east and down. `turn` is what the
        azimuth of R has gained at each receiver.
        """
        timebase, (reading, quantity) = self.timebase, self._reading(quantity)
        layout, depths, distances, azimuths = _points(depth_km, distance_km, azimuth)
        source_filter = self._filter(stf, quantity)
        if self._has_fluid:
            self._require_explosions_in_water(sources, depths)
        if self._model.is_flattened and distances.size:
            farthest = min(distances.max(), self.geometry.distances_km[-1])
            check_p_sv(farthest, 1 / source_filter.mean_frequency(2))
        shape = (
            sources.size,
            row_count(reading.name) if reading else 3,
            timebase.npts if in_time else timebase.frequencies,
        )
        size = depths.size * math.prod(shape) * (8 if in_time else 16)
        _machine.require_memory(size, "the result", "ask for fewer points at a time")

        out = np.empty((depths.size, *shape), float if in_time else complex)
        response = source_filter.padded if in_time else source_filter.response
        at_once = _GRADIENTS_AT_ONCE if reading else _POINTS_AT_ONCE
        for start in range(0, depths.size, at_once):
            part = slice(start, start + at_once)
            depth, distance = self._stencils(depths[part], distances[part], source_filter)
            if reading:
                rows = reading.rows((azimuths + turn)[part])
                pattern = sources.at(part).gradient_pattern(azimuths[part], rows)
                batches = self._gradient_batches(
                    reading, sources, pattern, depth, distance, response
                )
            else:
                pattern = sources.at(part).pattern(azimuths[part])
                batches = self._batches(sources.terms, 3, pattern, depth, distance, response)
            for points, spectra in batches:
                out[part][points] = timebase.to_time(spectra) if in_time else spectra
        return out.reshape(layout + shape)

    def _reading(self, quantity: str) -> tuple[Reading | None, str]:
        """That of a gradient, and the quantity of motion that goes with it."""
        name, of_motion = split_quantity(_checks.choice("quantity", quantity, _QUANTITIES))
        if name is None:
            return None, of_motion
        if not self._recipe.gradients:
            raise InputError(
                f"quantity is {quantity!r}, and this bank was computed without gradients=True; "
                "compute it again with that, or with --gradients"
            )
        return Reading(
            name, is_on_sea_bed(self.geometry.model, self.geometry.receiver_depth_km)
        ), of_motion

    def _require_explosions_in_water(self, sources: Sources, depths: Floats) -> None:
        reason = "A fluid bears no shear, so only an explosion, an isotropic tensor, acts in it"
        is_other = np.broadcast_to(~sources.are_explosions, depths.shape)
        require_dry(self.geometry.model, "the source's depth_km", depths[is_other], reason)

    @cached_property
    def _moduli(self) -> Moduli:
        """At the receiver, with zeros beyond the bank's frequencies as the transform takes them."""
        found = moduli_at(self.geometry.model, self.geometry.receiver_depth_km, self.timebase.omega)
        padding = 0, self.timebase.nfft // 2 + 1 - self.timebase.frequencies
        return Moduli(*(np.pad(modulus, padding) for modulus in found))

    def _gradient_batches(
        self,
        reading: Reading,
        sources: Sources,
        pattern: Floats,
        depth: Stencils,
        distance: Stencils,
        response: Complexes,
    ) -> Iterator[tuple[Integers | slice, Complexes]]:
        """The core takes each row of each source as a source with one component."""
        terms = gradient_terms(self._recipe.forces, sources.kind)
        each_row = np.ascontiguousarray(pattern.reshape(len(pattern), -1, pattern.shape[-1]))
        for points, sums in self._batches(terms, 1, each_row, depth, distance, response):
            sums = sums.reshape(-1, *pattern.shape[1:3], len(response))
            if reading.needs_moduli:
                sums = reading.with_moduli(
                    sums, Moduli(*(x[: len(response)] for x in self._moduli))
                )
            yield points, sums

    def _batches(
        self,
        terms: slice,
        components: int,
        pattern: Floats,
        depth: Stencils,
        distance: Stencils,
        response: Complexes,
    ) -> Iterator[tuple[Integers | slice, Complexes]]:
        """The spectra of a few points at a time, with neighbours together to share the cache."""
        shape = (pattern.shape[1], components, len(response))
        batches: list[Any] = [slice(None)]
        if len(pattern) > 1:
            # Points of one depth share more than the cache, but only if there are several.
            is_shared = len(np.unique(depth.weights[:, 0])) < len(pattern) / 4
            depths = [depth.weights[:, 0], depth.first] if is_shared else [depth.first]
            order = np.lexsort((distance.first, *depths))
            count = max(_BATCH_BYTES // (16 * math.prod(shape)), 1)
            batches = [order[start : start + count] for start in range(0, len(order), count)]
        instruction_set = _machine.instruction_set()
        for points in batches:
            rows = depth.take(points)
            blocks = self._store.blocks(rows.first[0], rows.first[-1] + rows.weights.shape[1])
            spectra = np.zeros((len(rows.first), *shape), complex)
            blend = rows, distance.take(points), pattern[points], terms.start, response
            _core.combine(spectra, blocks, *blend, instruction_set)
            yield points, spectra

    def _stencils(
        self, depths: Floats, distances: Floats, source_filter: _Filter
    ) -> tuple[Stencils, Stencils]:
        layers = self._shells[self._layer_at(depths)]
        between = (
            self.depth_axis.any_between(depths, layers),
            self.distance_axis.any_between(distances),
        )
        in_depth = along = None
        if any(between):
            roughness = self._roughness(source_filter.governing_frequency)
            in_depth, along = roughness.along_both(depths, distances)
        return (
            self.depth_axis.stencils(depths, layers, in_depth),
            self.distance_axis.stencils(distances, None, along),
        )

    def _filter(self, stf: TimeFunction | None, quantity: str) -> _Filter:
        """A sampler asks for the same one at every call."""
        self.timebase.check_source(stf, quantity)
        if (found := self._filters.get((stf, quantity))) is None:
            if len(self._filters) >= _FILTERS_KEPT:
                self._filters.clear()
            found = self._filters[stf, quantity] = _Filter(self.timebase, stf, quantity)
        return found

    def _roughness(self, frequency: float) -> Roughness:
        if frequency not in self._roughnesses:
            receiver = self.geometry.receiver_depth_km
            self._roughnesses[frequency] = Roughness(self._model, receiver, frequency)
        return self._roughnesses[frequency]


def _points(
    depth_km: ArrayLike, distance_km: ArrayLike, azimuth: ArrayLike
) -> tuple[tuple[int, ...], Floats, Floats, Floats]:
    """The shape to which they broadcast, and each of them as a row."""
    point: Any = depth_km, distance_km, azimuth
    if all(map(_checks.is_plain_number, point)):  # one point, which needs no further check
        rows = np.array(point, float)[:, None]
        return (), rows[0], rows[1], rows[2]
    depths, distances, azimuths = _checks.broadcast(
        depth_km=_checks.finite("depth_km", _checks.without_rounding("depth_km", depth_km)),
        distance_km=_checks.finite(
            "distance_km", _checks.without_rounding("distance_km", distance_km)
        ),
        azimuth=_checks.finite("azimuth", azimuth),
    )
    return depths.shape, depths.ravel(), distances.ravel(), azimuths.ravel()
