"""Lagrange interpolation along one axis of a bank's grid."""

from typing import NamedTuple

from seiscore import _core
from seiscore._checks import Floats, Integers
from seiscore._concerns import concern
from seiscore._errors import InputError
from seiscore.greens.resolution import ON_NODE

_TOO_COARSE = 0.03


class OutsideBankError(InputError):
    """A depth or a distance that the grid does not enclose."""


class Stencils(NamedTuple):
    """Point p draws on node ``first[p] + n`` with ``weights[p, n]``."""

    first: Integers
    weights: Floats

    def take(self, points: Integers | slice) -> "Stencils":
        return Stencils(self.first[points], self.weights[points])


class Axis:
    """Ascending nodes, each in a layer. A point draws only on the nodes of its own layer."""

    def __init__(self, name: str, nodes: Floats, layers: Integers) -> None:
        self._name, self._nodes, self._layers = name, nodes, layers
        self._axis = _core.Axis(nodes.tolist(), layers.tolist(), ON_NODE)

    def any_between(self, values: Floats, layers: Integers | None = None) -> bool:
        """Whether any of the values lies between nodes. One that lies outside is an error."""
        outside, any_between = self._axis.survey(values, layers)
        if outside is not None:
            layer = 0 if layers is None else layers[outside]
            raise OutsideBankError(self._outside(values[outside], layer))
        return any_between

    def stencils(
        self, values: Floats, layers: Integers | None, wavenumbers: Floats | None
    ) -> Stencils:
        """Values between nodes need the wavenumber that matters there, which gives their error."""
        first, weights, error, worst = self._axis.stencils(values, layers, wavenumbers)
        if error > _TOO_COARSE:
            size = f"about {error:.0%}" if error < 1 else "100% or more"
            concern(
                "approximation",
                f"the bank's grid is too coarse at {self._name} = {values[worst]:g}, where "
                f"interpolation may be wrong by {size}; use a longer stf, or a grid from plan_grid",
                topic="grid is too coarse",
            )
        return Stencils(first, weights)

    def _outside(self, value: float, layer: int) -> str:
        nodes, start = self._nodes, f"{self._name} is {value:g}"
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
