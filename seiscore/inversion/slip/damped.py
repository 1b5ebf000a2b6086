"""Step 3 for static slip: damped solutions of its terms, and the choice among them."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy

from seiscore import _checks
from seiscore._checks import Floats
from seiscore._errors import InputError
from seiscore._progress import tracked
from seiscore.inversion.core import solvers
from seiscore.inversion.slip.offset_term import OffsetTerm
from seiscore.inversion.slip.smoothing import penalty
from seiscore.sources.fault import Fault

METHODS = ("smooth", "minimum-norm")
_PER_DECADE, _MOST_DECADES = 3, 16
_LEAST_VARIANCE = 0.25  # errors may be much larger than stated, but hardly much smaller


class Trial(NamedTuple):
    damping: float
    slip: Floats  # along each rake on each subfault
    normalized_rms: float
    roughness: float
    abic: float


class DampedSystem:
    """The least Σ |Aᵢ x − yᵢ|² + damping |L x|², over the terms i. Smooth slip keeps x ≥ 0."""

    def __init__(
        self, terms: Sequence[OffsetTerm], fault: Fault, rakes: Floats, method: str
    ) -> None:
        self.terms, self.fault, self.rakes, self.method = terms, fault, rakes, method
        self.is_bounded = _checks.choice("method", method, METHODS) == "smooth"
        self.normal = np.zeros((rakes.size, rakes.size))
        for term in terms:
            self.normal += term.matrix.T @ term.matrix
        self._projection = np.sum([term.matrix.T @ term.values for term in terms], axis=0)
        self._penalty = penalty(fault, rakes, smooth=self.is_bounded)
        self._penalty_normal = (self._penalty.T @ self._penalty).tocoo()

    @property
    def free_data(self) -> int:
        """The number of data, less those that the ramps take up."""
        return sum(len(term.values) - term.ramps.shape[1] for term in self.terms)

    def solve(self, damping: float, start: Floats | None = None) -> Floats:
        if self.is_bounded:
            return solvers.non_negative(self._matrix(damping), self._projection, start)
        return solvers.positive_definite(self._matrix(damping), self._projection)

    def covariance(self, damping: float) -> Floats:
        """(AᵀA + damping LᵀL)⁻¹, which ignores the bounds."""
        return solvers.positive_definite(self._matrix(damping), np.eye(len(self.normal)))

    def normalized_rms(self, slip: Floats) -> float:
        return _rms([term.residual(slip) for term in self.terms])

    def rms_m(self, slip: Floats) -> float:
        return _rms([term.residual_m(slip) for term in self.terms])

    def scan(self) -> list[Trial]:
        """By rising damping, from past the likeliest to where little is fitted."""
        trials: list[Trial] = []
        for step in tracked("Trying dampings, up to the limit", range(_PER_DECADE * _MOST_DECADES)):
            damping = self._heaviest_damping / 10 ** (step / _PER_DECADE)
            try:
                trials.append(self._trial(damping, trials[-1].slip if trials else None))
            except InputError:  # no lighter damping can be told from none
                break
            past_the_least = len(trials) - 1 - np.argmin([trial.abic for trial in trials])
            if past_the_least > _PER_DECADE and step > 3 * _PER_DECADE:
                break
        return trials[::-1]

    def _matrix(self, damping: float) -> Floats:
        total, sparse = self.normal.copy(), self._penalty_normal
        total[sparse.row, sparse.col] += damping * sparse.data
        return total

    def _trial(self, damping: float, start: Floats | None) -> Trial:
        """ABIC is −2 ln of the data's probability, with a factor on their errors (Akaike, 1980)."""
        slip = self.solve(damping, start)
        rms, roughness = self.normalized_rms(slip), float(np.linalg.norm(self._penalty @ slip))
        total = sum(len(term.values) for term in self.terms) * rms**2 + damping * roughness**2
        variance = max(total / self.free_data, _LEAST_VARIANCE)
        volume = solvers.log_determinant(self._matrix(damping)) - len(slip) * np.log(damping)
        abic = total / variance + self.free_data * np.log(variance) + volume
        return Trial(damping, slip, rms, roughness, float(abic))

    @cached_property
    def _heaviest_damping(self) -> float:
        """About that which halves the best-determined pattern of slip, by power iteration."""
        solve = scipy.sparse.linalg.factorized(self._penalty_normal.tocsc())
        pattern = solve(self._projection)
        for _ in range(5):
            pattern = solve(self.normal @ (pattern / (np.linalg.norm(pattern) or 1)))
        return float(np.linalg.norm(pattern)) or 1.0


def likeliest(trials: Sequence[Trial]) -> Trial:
    return min(trials, key=lambda trial: trial.abic)


def _rms(parts: list[Floats]) -> float:
    return float(np.sqrt(np.mean(np.concatenate(parts) ** 2)))
