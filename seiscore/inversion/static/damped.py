"""Damped solutions of one system, and the choice among them."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
from scipy.sparse.linalg import factorized

from seiscore import _checks
from seiscore._checks import Floats
from seiscore._errors import InputError
from seiscore.earth.model import LayeredModel
from seiscore.inversion import solvers
from seiscore.inversion.static.design import Design
from seiscore.inversion.static.smoothing import penalty
from seiscore.records.offsets.points import Offsets
from seiscore.sources.fault import Fault

_PER_DECADE, _MOST_DECADES = 3, 16
_LEAST_VARIANCE = 0.25  # errors may be much larger than stated, but hardly much smaller


class Trial(NamedTuple):
    damping: float
    slip: Floats
    misfit: float
    roughness: float
    abic: float


class Damped:
    """The least |A x − y|² + damping |L x|²."""

    def __init__(self, design: Design, penalty: Any, bounded: bool) -> None:
        self.design, self._penalty, self._bounded = design, penalty, bounded
        self.normal = design.matrix.T @ design.matrix
        self._projection = design.matrix.T @ design.values
        self._stiffness = (penalty.T @ penalty).tocoo()

    @classmethod
    def build(
        cls,
        data: Sequence[Offsets],
        earth: LayeredModel | None,
        fault: Fault,
        rakes: Floats,
        method: str,
        threads: int | None,
    ) -> Self:
        smooth = _checks.choice("method", method, ("smooth", "minimum-norm")) == "smooth"
        design = Design.build(data, earth, fault, rakes, threads)
        return cls(design, penalty(fault, rakes, smooth), bounded=smooth)

    def matrix(self, damping: float) -> Floats:
        total = self.normal.copy()
        total[self._stiffness.row, self._stiffness.col] += damping * self._stiffness.data
        return total

    def solve(self, damping: float, start: Floats | None = None) -> Floats:
        if self._bounded:
            return solvers.non_negative(self.matrix(damping), self._projection, start)
        return solvers.positive_definite(self.matrix(damping), self._projection)

    def norms(self, slip: Floats) -> tuple[float, float]:
        residual = self.design.values - self.design.matrix @ slip
        return float(np.sqrt(np.mean(residual**2))), float(np.linalg.norm(self._penalty @ slip))

    def scan(self) -> list[Trial]:
        """By rising damping, from past the likeliest to where little is fitted."""
        trials: list[Trial] = []
        for step in range(_PER_DECADE * _MOST_DECADES):
            damping = self._heaviest / 10 ** (step / _PER_DECADE)
            try:
                slip = self.solve(damping, trials[-1].slip if trials else None)
                trials.append(Trial(damping, slip, *self.norms(slip), self._abic(damping, slip)))
            except InputError:  # no lighter damping can be told from none
                break
            past = len(trials) - 1 - np.argmin([trial.abic for trial in trials])
            if past > _PER_DECADE and step > 3 * _PER_DECADE:
                break
        return trials[::-1]

    def _abic(self, damping: float, slip: Floats) -> float:
        """−2 ln of the data's probability, with a free factor on their errors (Akaike, 1980)."""
        misfit, roughness = self.norms(slip)
        total = len(self.design.values) * misfit**2 + damping * roughness**2
        count = len(self.design.values) - self.design.ramps.shape[1]
        variance = max(total / count, _LEAST_VARIANCE)
        volume = solvers.log_determinant(self.matrix(damping)) - len(slip) * np.log(damping)
        return float(total / variance + count * np.log(variance) + volume)

    @cached_property
    def _heaviest(self) -> float:
        """About the damping that halves the best-determined pattern of slip."""
        solve = factorized(self._stiffness.tocsc())
        pattern = solve(self._projection)
        for _ in range(5):
            pattern = solve(self.normal @ (pattern / (np.linalg.norm(pattern) or 1)))
        return float(np.linalg.norm(pattern)) or 1.0
