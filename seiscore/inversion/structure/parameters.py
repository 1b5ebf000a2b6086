"""A layered model as a vector of free parameters, and what is assumed of them.

The parameters are the changes from a reference model in ln Vs of each solid layer, and then in ln
thickness of each layer whose base may move. So speeds stay positive and interfaces never cross.
Layers between two fixed interfaces share their room in proportion.
"""

from dataclasses import dataclass

import numpy as np

from seiscore._checks import Floats, Integers
from seiscore.earth.model import LayeredModel, changed_model
from seiscore.inversion.core.problem import Prior

_THICKNESS_WEIGHT = 0.4  # of the damping
_LARGEST_CHANGE = 5.0


@dataclass(frozen=True, eq=False)
class Parameters:
    reference: LayeredModel
    interfaces: Integers  # the rows whose tops may move

    @property
    def solid(self) -> Integers:
        return np.flatnonzero(self.reference.vs > 0)

    def __len__(self) -> int:
        return len(self.solid) + len(self.interfaces)

    def is_plausible(self, values: Floats) -> bool:
        return bool(np.abs(values).max() < _LARGEST_CHANGE)

    def model(self, values: Floats) -> LayeredModel:
        factor = np.ones(len(self.reference))
        factor[self.solid] = np.exp(values[: len(self.solid)])
        return changed_model(
            self.reference,
            thickness_km=self._thickness(values),
            vp=self.reference.vp * factor,
            vs=self.reference.vs * factor,
        )

    def thickness_slopes(self, values: Floats) -> Floats:
        """∂(thickness of each layer)/∂(parameter of each interface)."""
        thickness, together = self._thickness(values), self._sharing()
        room = together @ thickness
        share = np.divide(thickness, room, out=np.zeros_like(room), where=room > 0)
        slopes = np.diag(thickness) - np.where(together, np.outer(thickness, share), 0)
        return slopes[:, self.interfaces - 1]

    def _sharing(self) -> Floats:
        """1 for each pair of layers that lie between the same two fixed interfaces."""
        group = np.cumsum(~np.isin(np.arange(len(self.reference)), self.interfaces))
        return ((group[:, None] == group) & (group < group[-1])).astype(float)

    def _thickness(self, values: Floats) -> Floats:
        before = np.append(self.reference.thickness_km[:-1], 0)
        after, together = before.copy(), self._sharing()
        after[self.interfaces - 1] *= np.exp(values[len(self.solid) :])
        room = together @ after
        return after * np.divide(together @ before, room, out=np.ones_like(room), where=room > 0)

    def prior(self, damping: float, smoothing: float, skin_km: float) -> Prior:
        """∫ (damping δ² + smoothing (dδ/ds)²) ds for the change δ in ln Vs.

        Surface waves resolve equal steps in s = ln(skin + depth) about equally well. As an
        integral, the penalty does not depend on how finely the model is cut.
        """
        tops = self.reference.top_km[self.solid]
        widths = np.maximum(np.append(np.diff(np.log(skin_km + tops - tops[0])), 1), 1e-6)
        steps = np.diff(np.eye(len(tops)), axis=0)
        roughness = steps.T / ((widths[:-1] + widths[1:]) / 2) @ steps
        blocks = [damping * np.diag(widths) + smoothing * roughness]
        if self.interfaces.size:
            blocks.append(_THICKNESS_WEIGHT * damping * np.eye(len(self.interfaces)))
        return Prior(np.zeros(len(self)), blocks)
