"""The term of dispersion curves: the velocities that a model predicts, and their derivatives."""

from collections.abc import Sequence

import numpy as np

from seiscore._checks import Floats
from seiscore.earth.model import LayeredModel, as_computed
from seiscore.greens.surface_waves import Dispersion, dispersion
from seiscore.inversion.structure.parameters import Parameters
from seiscore.records.ftan.curve import DispersionCurve


class CurveTerm:
    """Where a mode does not exist it is given its speed at the cut-off, that of the half-space.

    The misfit is then continuous, and leads back to models that have the mode.
    """

    def __init__(self, curves: Sequence[DispersionCurve], parameters: Parameters) -> None:
        self.parameters = parameters
        self._errors = np.concatenate([np.asarray(curve.error) for curve in curves])
        self._observed = np.concatenate([curve.velocity for curve in curves])
        self._branches: dict[tuple[str, int], Floats] = {}
        for curve in curves:
            known = self._branches.get((curve.wave, curve.mode), curve.periods)
            self._branches[curve.wave, curve.mode] = np.union1d(known, curve.periods)
        self._places = [
            ((c.wave, c.mode), c.kind, np.searchsorted(self._branches[c.wave, c.mode], c.periods))
            for c in curves
        ]
        self._latest: tuple[bytes, LayeredModel, dict[tuple[str, int], Dispersion]] | None = None

    def _solve(self, values: Floats) -> tuple[LayeredModel, dict[tuple[str, int], Dispersion]]:
        if self._latest is None or self._latest[0] != values.tobytes():
            model = self.parameters.model(values)
            modes = {
                (wave, mode): dispersion(model, periods, wave=wave, mode=mode)
                for (wave, mode), periods in self._branches.items()
            }
            self._latest = values.tobytes(), model, modes
        return self._latest[1:]

    def predict(self, values: Floats) -> list[Floats]:
        """For each curve, with NaN where its mode does not exist."""
        modes = self._solve(values)[1]
        return [getattr(modes[key], f"{kind}_velocity")[at] for key, kind, at in self._places]

    def residual(self, values: Floats) -> Floats:
        if not self.parameters.is_plausible(values):
            return np.full(len(self._observed), np.inf)
        predicted = np.concatenate(self.predict(values))
        if (absent := np.isnan(predicted)).any():
            predicted[absent] = self._cut_off(values)
        return (self._observed - predicted) / self._errors

    def normal_equations(self, values: Floats, residual: Floats) -> tuple[Floats, Floats]:
        model, modes = self._solve(values)
        solid, slopes = self.parameters.solid, self.parameters.thickness_slopes(values)
        rows = []
        for key, kind, at in self._places:
            derivatives = getattr(modes[key], f"{kind}_derivatives")
            by_speed = (derivatives.vs * model.vs + derivatives.vp * model.vp)[:, solid]
            rows.append(np.hstack([by_speed, derivatives.thickness_km @ slopes])[at])
        jacobian = np.vstack(rows)
        if (absent := np.isnan(jacobian[:, 0])).any():
            jacobian[absent] = 0
            jacobian[absent, len(solid) - 1] = self._cut_off(values)
        jacobian /= self._errors[:, None]
        return jacobian.T @ jacobian, jacobian.T @ residual

    def variance(self, misfit: float) -> float:
        return 1.0

    def _cut_off(self, values: Floats) -> float:
        return float(as_computed(self._solve(values)[0]).vs[-1])
