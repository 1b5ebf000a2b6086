"""Lagrange interpolation along one axis of a bank's grid."""

from typing import NamedTuple

import numpy as np
from scipy.special import factorial

from seiscore._checks import Floats, Integers
from seiscore._errors import InputError
from seiscore.greens.resolution import ON_NODE, STENCIL

_TWIN = 1e-3  # the gap between such nodes, over those beside them


class OutsideBankError(InputError):
    """A depth or a distance that the grid does not enclose."""


class Stencils(NamedTuple):
    """Point p draws on node ``first[p] + n`` with ``weights[p, n]``."""

    first: Integers
    weights: Floats

    def take(self, points: Integers) -> "Stencils":
        return Stencils(self.first[points], self.weights[points])


class Axis:
    """Ascending nodes, each in a layer. A point draws only on the nodes of its own layer."""

    def __init__(self, name: str, nodes: Floats, layers: Integers) -> None:
        self.name, self._nodes, self._layers = name, nodes, layers
        # A polynomial through two nodes that all but coincide would magnify their errors.
        gaps = np.diff(nodes)
        beside = np.pad(gaps, 1, constant_values=gaps.max(initial=0))
        is_break = (np.diff(layers) != 0) | (gaps < _TWIN * np.minimum(beside[:-2], beside[2:]))
        self._runs = np.append(0, np.cumsum(is_break))

    def locate(self, values: Floats, layers: Integers) -> tuple[Integers, Integers]:
        """The node at or before each value, and which values lie between nodes."""
        nodes, last = self._nodes, len(self._nodes) - 1
        after = np.searchsorted(nodes, values)
        pair = np.array([np.maximum(after - 1, 0), np.minimum(after, last)])
        gaps = np.where(self._layers[pair] == layers, np.abs(nodes[pair] - values), np.inf)
        on_node = gaps.min(axis=0) <= ON_NODE * values
        enclosed = (pair[0] < pair[1]) & (gaps.max(axis=0) < np.inf)
        outside = np.flatnonzero(~(on_node | enclosed))
        if outside.size:
            raise OutsideBankError(self._outside(values[outside[0]], layers[outside[0]]))
        return np.where(on_node & (gaps[1] <= gaps[0]), pair[1], pair[0]), np.flatnonzero(~on_node)

    def stencils(
        self, values: Floats, before: Integers, wavenumber: Floats
    ) -> tuple[Integers, Floats, Floats]:
        """For values between nodes: first nodes, weights, and the error at that wavenumber."""
        run = self._runs[before]
        low, high = (np.searchsorted(self._runs, run, side) for side in ("left", "right"))
        is_between_twins = run != self._runs[before + 1]
        low, high = np.where(is_between_twins, [before, before + 2], [low, high])
        first, weights, error = self._lagrange(values, before, low, high, wavenumber)
        if (rough := np.flatnonzero(error > 0.1)).size:
            # Where the grid is too coarse a polynomial swings wildly, and a straight line is safer.
            left = before[rough]
            line = self._lagrange(values[rough], left, left, left + 2, wavenumber[rough])
            better = np.minimum(line[2], 1) < error[rough]
            for polynomial, linear in zip((first, weights, error), line, strict=True):
                polynomial[rough[better]] = linear[better]
        return first, weights, error

    def _lagrange(
        self, values: Floats, before: Integers, low: Integers, high: Integers, wavenumber: Floats
    ) -> tuple[Integers, Floats, Floats]:
        count = np.minimum(high - low, STENCIL)
        first = np.clip(before + 1 - STENCIL // 2, low, high - count)
        used = np.arange(STENCIL) < count[:, None]
        nodes = self._nodes.take(first[:, None] + np.arange(STENCIL), mode="clip")
        offsets = values[:, None] - nodes
        pairs = used[:, :, None] & used[:, None, :] & ~np.eye(STENCIL, dtype=bool)
        factors = np.ones(pairs.shape)
        np.divide(offsets[:, None], nodes[:, :, None] - nodes[:, None], out=factors, where=pairs)
        remainder = np.prod(np.abs(offsets) * wavenumber[:, None], axis=1, where=used)
        return first, factors.prod(axis=2) * used, remainder / factorial(count)

    def _outside(self, value: float, layer: int) -> str:
        nodes, start = self._nodes, f"{self.name} is {value:g}"
        if not nodes[0] <= value <= nodes[-1]:
            return f"{start}, outside the bank, which spans {nodes[0]:g} to {nodes[-1]:g} km"
        in_layer = nodes[self._layers == layer]
        held = (
            f"depths from {in_layer[0]:g} to {in_layer[-1]:g} km" if in_layer.size else "no depth"
        )
        return (
            f"{start}, and in that layer the bank has {held}; it neither extrapolates nor "
            "interpolates across an interface. Add this depth, or take the grid from plan_grid"
        )
