"""Step 3, solve: terms that add up, each with its own variance, and a Gaussian prior.

The solution is the least of Σ |dᵢ − fᵢ(p)|²/σᵢ² + (p − p₀)ᵀCp⁻¹(p − p₀), over the terms i
(Tarantola and Valette, 1982).
"""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, Protocol

import numpy as np
from scipy import linalg

from seiscore._checks import Floats
from seiscore._progress import tracked

_ROUNDING = 1e-9
_FIRST_DAMPING = 10.0
_FREE_STEPS = 10  # after which Occam's gradient is averaged, or it could lead round in circles


class Term(Protocol):
    """One set of weighted data, and its prediction as a function of the parameters."""

    def residual(self, values: Floats) -> Floats:
        """The data less their prediction."""

    def normal_equations(self, values: Floats, residual: Floats) -> tuple[Floats, Floats]:
        """AᵀA as a new array, of which only the upper triangle is read, and Aᵀ × residual."""

    def variance(self, misfit: float) -> float:
        """Of the data, when the squared residuals add up to this."""


class Prior(NamedTuple):
    """A Gaussian, whose inverse covariance Cp⁻¹ is these blocks along the diagonal."""

    mean: Floats
    blocks: Sequence[Floats]

    def placed_blocks(self) -> Iterator[tuple[slice, Floats]]:
        """Each block, with the rows that it takes up."""
        first = 0
        for block in self.blocks:
            yield slice(first, first + len(block)), block
            first += len(block)

    def toward_mean(self, values: Floats) -> Floats:
        """Cp⁻¹(p₀ − p)."""
        offset = self.mean - values
        return np.concatenate([block @ offset[rows] for rows, block in self.placed_blocks()])

    def penalty(self, values: Floats) -> float:
        """(p − p₀)ᵀCp⁻¹(p − p₀)."""
        return float((self.mean - values) @ self.toward_mean(values))

    def cholesky(self, normal: Floats, damping: float = 0) -> tuple[Floats, bool]:
        """The factor of AᵀCd⁻¹A + (1 + damping) Cp⁻¹, given the first of those."""
        matrix = normal.copy(order="F")
        for rows, block in self.placed_blocks():
            matrix[rows, rows] += (1 + damping) * block
        return linalg.cho_factor(matrix, overwrite_a=True, check_finite=False)


class Posterior(NamedTuple):
    covariance: Floats
    resolution: Floats  # the diagonal of (AᵀCd⁻¹A + Cp⁻¹)⁻¹AᵀCd⁻¹A


class Problem(NamedTuple):
    terms: Sequence[Term]
    prior: Prior

    def residuals(self, values: Floats) -> list[Floats]:
        return [term.residual(values) for term in self.terms]

    def variances(self, misfits: Floats) -> Floats:
        return np.array([term.variance(x) for term, x in zip(self.terms, misfits, strict=True)])

    def normal_equations(self, values: Floats, residuals: list[Floats]) -> tuple[Floats, Floats]:
        """AᵀCd⁻¹A and AᵀCd⁻¹ × residual, of all the terms together."""
        total_normal, total_projection = None, np.zeros(len(values))
        for term, residual in zip(self.terms, residuals, strict=True):
            variance = term.variance(float(residual @ residual))
            normal, projection = term.normal_equations(values, residual)
            normal /= variance  # in place, since it may take gigabytes
            if total_normal is not None:
                normal += total_normal
            total_normal = normal
            total_projection += projection / variance
        return np.asarray(total_normal), total_projection

    def posterior(self, values: Floats) -> Posterior:
        """Linearised about these values."""
        return posterior(self.normal_equations(values, self.residuals(values))[0], self.prior)


class Descent(NamedTuple):
    values: Floats
    misfits: list[Floats]  # of each term: at the start, and after each step
    converged: bool


def gauss_newton(
    problem: Problem,
    start: Floats,
    *,
    max_iterations: int,
    tolerance: float,
    step_fraction: float | None = None,
    occam: Callable[[Floats, Floats, Floats], Floats] | None = None,
) -> Descent:
    """Iterate p ← p + b (AᵀCd⁻¹A + Cp⁻¹)⁻¹ [AᵀCd⁻¹(d − f(p)) + Cp⁻¹(p₀ − p)].

    `step_fraction` is a fixed b. Without it, steps are kept short in the prior's own measure, after
    Levenberg and Marquardt, so that each lowers the sum. The descent has converged when two steps
    in a row gain less than `tolerance` times the sum.

    `occam` takes the values, the diagonal of the resolution matrix and the terms' misfits, and
    gives the gradient of ½ ln det(AᵀCd⁻¹A + Cp⁻¹). That term is then added, so that of two
    solutions that fit alike, the one with more room around it is preferred.
    """
    prior, is_controlled, fraction = problem.prior, step_fraction is None, step_fraction or 1.0
    values, residuals = start, problem.residuals(start)
    misfits, small_steps = [_misfits(residuals)], 0
    damping = _FIRST_DAMPING if is_controlled else 0.0
    occam_gradient = np.zeros(len(values))
    for iteration in tracked("Iterating, up to the limit", range(max_iterations)):
        variances = problem.variances(misfits[-1])
        normal, projection = problem.normal_equations(values, residuals)
        if occam:
            latest = occam(values, posterior(normal, prior).resolution, misfits[-1])
            occam_gradient += (latest - occam_gradient) / max(iteration - _FREE_STEPS + 2, 1)
        downhill = projection + prior.toward_mean(values) - occam_gradient
        cost = np.sum(misfits[-1] / variances) + prior.penalty(values)
        while True:
            step = linalg.cho_solve(prior.cholesky(normal, damping), downhill, check_finite=False)
            trial = values + fraction * step
            with np.errstate(over="ignore", invalid="ignore"):
                residuals = problem.residuals(trial)
                gain = cost - np.sum(_misfits(residuals) / variances) - prior.penalty(trial)
                gain -= 2 * occam_gradient @ (trial - values)
            predicted_gain = step @ downhill + damping * prior.penalty(prior.mean + step)
            if gain > 0 or (not is_controlled and np.isfinite(gain)):
                break
            if not is_controlled:
                return Descent(values, misfits, converged=False)
            if not predicted_gain > _ROUNDING * cost:
                return Descent(values, misfits, converged=True)
            damping = 1 + 6 * damping
        del normal
        values = trial
        misfits.append(_misfits(residuals))
        small_steps = small_steps + 1 if abs(gain) < fraction * tolerance * cost else 0
        if small_steps == 2:
            return Descent(values, misfits, converged=True)
        if is_controlled:
            # Nielsen's rule: the nearer the gain came to its prediction, the longer the next step.
            factor = max(1 - (2 * gain / predicted_gain - 1) ** 3, 0.2)
            damping = max((1 + damping) * factor - 1, 0)
    return Descent(values, misfits, converged=False)


def _misfits(residuals: list[Floats]) -> Floats:
    return np.array([residual @ residual for residual in residuals])


def posterior(normal: Floats, prior: Prior) -> Posterior:
    """From AᵀCd⁻¹A at a solution."""
    factor, _ = prior.cholesky(normal)
    covariance, _ = linalg.lapack.dpotri(factor, overwrite_c=True)
    for column in range(len(covariance)):  # LAPACK fills the upper triangle
        covariance[column, :column] = covariance[:column, column]
    from_prior = [
        np.einsum("ij,ij->j", covariance[rows, rows], block)
        for rows, block in prior.placed_blocks()
    ]
    return Posterior(covariance, 1 - np.concatenate(from_prior))
