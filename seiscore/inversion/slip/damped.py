"""Step 3 for static slip: damped solutions of its terms, and the choice among them."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy

from seiscore import _checks
from seiscore._checks import Complexes, Floats
from seiscore._errors import InputError
from seiscore._progress import tracked
from seiscore.inversion.core import solvers
from seiscore.inversion.slip.offset_term import OffsetTerm
from seiscore.inversion.slip.smoothing import penalty
from seiscore.sources.fault import Fault

METHODS = ("smooth", "minimum-norm")
_PER_DECADE, _MOST_DECADES = 3, 16
_MANY_VALUES = 600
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
        self.projection = self.projected([term.values for term in terms])
        self._directions = np.exp(1j * np.radians(rakes - rakes.mean(axis=0)))
        self._penalty = penalty(fault, rakes, smooth=self.is_bounded)
        self._penalty_normal = (self._penalty.T @ self._penalty).tocoo()

    @property
    def free_data(self) -> int:
        """The number of data, less those that the ramps take up."""
        return sum(len(term.values) - term.ramps.shape[1] for term in self.terms)

    def projected(self, values: Sequence[Floats]) -> Floats:
        """Aᵀy, from weighted data for each term."""
        pairs = zip(self.terms, values, strict=True)
        return np.asarray(np.sum([term.matrix.T @ each for term, each in pairs], axis=0))

    def solve(
        self, damping: float, start: Floats | None = None, projection: Floats | None = None
    ) -> Floats:
        """For the data, or for others that have this Aᵀy."""
        projection = self.projection if projection is None else projection
        if self.is_bounded:
            return solvers.non_negative(self._matrix(damping), projection, start)
        return solvers.positive_definite(self._matrix(damping), projection)

    def slip_vectors(self, amounts: Floats) -> Complexes:
        """Of each subfault. The real part is along the middle of its rakes."""
        return np.asarray(np.sum(amounts.reshape(self.rakes.shape) * self._directions, axis=0))

    def signed_slip(self, amounts: Floats) -> Floats:
        """Slip against the rake is negative."""
        vectors = self.slip_vectors(amounts)
        return np.where(vectors.real < 0, -1, 1) * np.abs(vectors)

    def along_slip(self, amounts: Floats, factors: Floats | float = 1.0) -> Floats:
        """The derivative of each subfault's signed slip by its amounts, times its factor."""
        vectors = self.slip_vectors(amounts)
        cosines = np.cos(np.angle(self._directions) - np.angle(vectors))
        return np.ravel(np.where(vectors.real < 0, -1, 1) * cosines * factors)

    def covariance_root(self, damping: float) -> Floats:
        """The triangular U of U Uᵀ = (AᵀA + damping LᵀL)⁻¹, which ignores the bounds."""
        return solvers.inverse_root(self._matrix(damping))

    def resolution(self, covariance: Floats, damping: float) -> Floats:
        """covariance × AᵀA, by way of the sparse penalty."""
        return np.eye(len(covariance)) - damping * (self._penalty_normal @ covariance).T

    def normalized_rms(self, slip: Floats) -> float:
        return _rms([term.residual(slip) for term in self.terms])

    def rms_m(self, slip: Floats) -> float:
        return _rms([term.residual_m(slip) for term in self.terms])

    def scan(self) -> list[Trial]:
        """By rising damping, from past the likeliest to where little is fitted.

        Bounds are dear for many values. Solutions without them then show where to look, and only
        the dampings round the likeliest are tried.
        """
        if not self.is_bounded or len(self.normal) <= _MANY_VALUES:
            return self._descend(0, 1, self.is_bounded)[::-1]
        first = 2 * _PER_DECADE  # heavier ones suit only data that show no slip
        rough = self._descend(first, _PER_DECADE, is_bounded=False)
        best = int(np.argmin([trial.abic for trial in rough]))
        step = first + _PER_DECADE * best
        if 0 < best < len(rough) - 1:
            three = (trial.abic for trial in rough[best - 1 : best + 2])
            step += round(_PER_DECADE * solvers.parabola_offset(*three))
        trials = {step: self._trial(step, True, np.maximum(rough[best].slip, 0))}
        for direction in 1, -1:
            step = min(trials, key=lambda step: trials[step].abic)
            while 0 <= (further := step + direction) < _PER_DECADE * _MOST_DECADES:
                if further in trials:
                    break
                trial = self._if_regular(further, True, trials[step])
                if trial is None:
                    break
                trials[further] = trial
                if trial.abic > trials[step].abic:
                    break
                step = further
        return [trials[step] for step in sorted(trials, reverse=True)]

    def _descend(self, first: int, stride: int, is_bounded: bool) -> list[Trial]:
        """To a decade past the likeliest, in steps that count from the heaviest damping."""
        trials: list[Trial] = []
        steps = range(first, _PER_DECADE * _MOST_DECADES, stride)
        for step in tracked("Trying dampings, up to the limit", steps):
            if not (trial := self._if_regular(step, is_bounded, trials[-1] if trials else None)):
                break
            trials.append(trial)
            past_the_least = stride * (len(trials) - 1 - np.argmin([t.abic for t in trials]))
            if past_the_least + stride > _PER_DECADE + 1 and step >= 3 * _PER_DECADE + 1:
                break
        return trials

    def _if_regular(self, step: int, is_bounded: bool, last: Trial | None) -> Trial | None:
        try:
            return self._trial(step, is_bounded, last.slip if last else None)
        except InputError:  # so light a damping cannot be told from none
            return None

    def _matrix(self, damping: float) -> Floats:
        total, sparse = self.normal.copy(), self._penalty_normal
        total[sparse.row, sparse.col] += damping * sparse.data
        return total

    def _trial(self, step: int, is_bounded: bool, start: Floats | None) -> Trial:
        """ABIC is −2 ln of the data's probability, with a factor on their errors (Akaike, 1980)."""
        damping = self._heaviest_damping / 10 ** (step / _PER_DECADE)
        slip, volume = solvers.with_log_determinant(self._matrix(damping), self.projection)
        if is_bounded and slip.min() < 0:
            slip = self.solve(damping, start)
        rms, roughness = self.normalized_rms(slip), float(np.linalg.norm(self._penalty @ slip))
        total = sum(len(term.values) for term in self.terms) * rms**2 + damping * roughness**2
        is_fitted = any(term.noise.error_m for term in self.terms)  # so its size is not in doubt
        variance = max(total / self.free_data, 1 if is_fitted else _LEAST_VARIANCE)
        volume -= len(slip) * np.log(damping)
        abic = total / variance + self.free_data * np.log(variance) + volume
        return Trial(damping, slip, rms, roughness, float(abic))

    @cached_property
    def _heaviest_damping(self) -> float:
        """About that which halves the best-determined pattern of slip, by power iteration."""
        solve = scipy.sparse.linalg.factorized(self._penalty_normal.tocsc())
        pattern = solve(self.projection)
        for _ in range(5):
            pattern = solve(self.normal @ (pattern / (np.linalg.norm(pattern) or 1)))
        return float(np.linalg.norm(pattern)) or 1.0


def likeliest(trials: Sequence[Trial]) -> Trial:
    return min(trials, key=lambda trial: trial.abic)


def _rms(parts: list[Floats]) -> float:
    return float(np.sqrt(np.mean(np.concatenate(parts) ** 2)))
