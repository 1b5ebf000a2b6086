"""The solvers that the methods share."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager
from functools import cache
from typing import Any, NamedTuple, Protocol

import numpy as np
from scipy import linalg
from threadpoolctl import ThreadpoolController

from seiscore._checks import Floats
from seiscore._errors import InputError

_SINGULAR = 1e-10  # an eigenvalue of the normal matrix, relative to the largest
_ROUNDING = 1e-9
_WORTH_THREADS = 1500


class Solution(NamedTuple):
    values: Floats
    unit_covariance: Floats  # for data of unit variance
    rank: int


def least_squares(normal: Floats, projection: Floats) -> Solution:
    """From AᵀA and Aᵀd. What the data do not determine is left at zero, and lowers the rank."""
    eigenvalues, vectors = np.linalg.eigh(normal)
    kept = eigenvalues > _SINGULAR * eigenvalues[-1]
    inverse = (vectors[:, kept] / eigenvalues[kept]) @ vectors[:, kept].T
    return Solution(inverse @ projection, inverse, int(kept.sum()))


@cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()


def blas_threads_for(parameters: int) -> AbstractContextManager[Any]:
    """One thread for small matrices, on which the idle threads of NumPy and SciPy only compete."""
    return _thread_pools().limit(limits=1 if parameters < _WORTH_THREADS else None, user_api="blas")


class Problem(Protocol):
    """Weighted data that depend on some parameters."""

    def residual(self, values: Floats) -> Floats:
        """The data less their prediction."""

    def linearize(self, values: Floats, residual: Floats) -> tuple[Floats, Floats]:
        """AᵀA, of which only the upper triangle is read, and Aᵀ × residual."""

    def variance(self, misfit: float) -> float:
        """Of the data, when the squared residuals add up to this."""


class Prior(NamedTuple):
    """A Gaussian, whose inverse covariance is these blocks along the diagonal."""

    mean: Floats
    blocks: Sequence[Floats]

    @property
    def parts(self) -> Iterator[tuple[slice, Floats]]:
        ends = np.cumsum([len(block) for block in self.blocks])
        return ((slice(end - len(b), end), b) for end, b in zip(ends, self.blocks, strict=True))

    def pull(self, values: Floats) -> Floats:
        """Cp⁻¹(p₀ − p)."""
        return np.concatenate([block @ (self.mean - values)[own] for own, block in self.parts])

    def penalty(self, values: Floats) -> float:
        return float((self.mean - values) @ self.pull(values))

    def factor(self, normal: Floats, variance: float, stiffening: float = 0) -> tuple[Floats, bool]:
        """Cholesky's factor of AᵀCd⁻¹A + (1 + stiffening) Cp⁻¹."""
        matrix = np.divide(normal, variance, order="F")
        for own, block in self.parts:
            matrix[own, own] += (1 + stiffening) * block
        return linalg.cho_factor(matrix, overwrite_a=True, check_finite=False)


class Descent(NamedTuple):
    values: Floats
    misfits: list[float]  # at the start, and after each step
    converged: bool


def gauss_newton(
    problem: Problem,
    start: Floats,
    prior: Prior,
    *,
    max_iterations: int,
    tolerance: float,
    damping: float | None = None,
    occam: Callable[[Floats, float], Floats] | None = None,
) -> Descent:
    """The iteration of Tarantola and Valette, on rᵀCd⁻¹r + (p − p₀)ᵀCp⁻¹(p − p₀).

    With `damping` each step is that part of the full one. Without it, steps are kept short in the
    prior's own measure, after Levenberg and Marquardt, so that each lowers the sum. The descent has
    converged when two steps in a row gain less than `tolerance` times the sum.

    `occam` takes the diagonal of the resolution matrix and the misfit, and gives the gradient of
    ½ ln det(AᵀCd⁻¹A + Cp⁻¹). That term is then added, so that of two solutions that fit
    alike, the one with more room around it is preferred.
    """
    values, residual = start, problem.residual(start)
    misfits, stiffening, calm = [float(residual @ residual)], 0.0 if damping else 10.0, 0
    for _ in range(max_iterations):
        variance = problem.variance(misfits[-1])
        normal, gradient = problem.linearize(values, residual)
        tilt = np.zeros(len(values))
        if occam:
            tilt = occam(_posterior(normal, variance, prior).resolution, misfits[-1])
        gradient = gradient / variance + prior.pull(values) - tilt
        before = misfits[-1] / variance + prior.penalty(values)
        while True:
            step = linalg.cho_solve(
                prior.factor(normal, variance, stiffening), gradient, check_finite=False
            )
            trial = values + (damping or 1) * step
            with np.errstate(over="ignore", invalid="ignore"):
                residual = problem.residual(trial)
                gain = before - residual @ residual / variance - prior.penalty(trial)
                gain -= 2 * tilt @ (trial - values)
            promised = step @ gradient + stiffening * prior.penalty(prior.mean + step)
            if gain > 0 or (damping and np.isfinite(gain)):
                break
            if damping or not promised > _ROUNDING * before:
                return Descent(values, misfits, not damping)
            stiffening = 1 + 6 * stiffening
        del normal
        values = trial
        misfits.append(float(residual @ residual))
        calm = calm + 1 if abs(gain) < (damping or 1) * tolerance * before else 0
        if calm == 2:
            return Descent(values, misfits, True)
        if not damping:
            # Nielsen's rule: the better the promise was kept, the longer the next step.
            stiffening = max((1 + stiffening) * max(1 - (2 * gain / promised - 1) ** 3, 0.2) - 1, 0)
    return Descent(values, misfits, False)


class Posterior(NamedTuple):
    covariance: Floats
    resolution: Floats  # the diagonal of (AᵀCd⁻¹A + Cp⁻¹)⁻¹AᵀCd⁻¹A


def posterior(problem: Problem, values: Floats, prior: Prior) -> Posterior:
    """Linearised about these values."""
    residual = problem.residual(values)
    variance = problem.variance(float(residual @ residual))
    return _posterior(problem.linearize(values, residual)[0], variance, prior)


def _posterior(normal: Floats, variance: float, prior: Prior) -> Posterior:
    factor, _ = prior.factor(normal, variance)
    covariance, _ = linalg.lapack.dpotri(factor, overwrite_c=True)
    for column in range(len(covariance)):  # LAPACK fills the upper triangle
        covariance[column, :column] = covariance[:column, column]
    unresolved = [np.einsum("ij,ij->j", covariance[own, own], block) for own, block in prior.parts]
    return Posterior(covariance, 1 - np.concatenate(unresolved))


def _cholesky(matrix: Floats) -> tuple[Floats, bool]:
    """Of a symmetric matrix, which is overwritten."""
    try:
        return linalg.cho_factor(matrix.T, overwrite_a=True, check_finite=False)
    except linalg.LinAlgError:
        raise InputError("the system is singular to rounding; raise the damping") from None


def positive_definite(matrix: Floats, right: Floats) -> Floats:
    return np.asarray(linalg.cho_solve(_cholesky(matrix), right, check_finite=False))


def log_determinant(matrix: Floats) -> float:
    return float(2 * np.log(np.diag(_cholesky(matrix)[0])).sum())


def non_negative(normal: Floats, projection: Floats, start: Floats | None = None) -> Floats:
    """Least squares with x ≥ 0, from a positive definite AᵀA and from Aᵀd.

    Many values enter or leave at each step, where Lawson and Hanson's method moves one. A step is
    cut back along its projection until the misfit falls, so it cannot cycle.
    """
    values = np.zeros(len(projection)) if start is None else start.copy()
    noise = 1e-11 * np.abs(projection).max()
    gradient, is_settled = normal @ values - projection, start is None
    for _ in range(20 * len(values) + 50):
        entering = (values == 0) & (gradient < -noise)
        if is_settled and not entering.any():
            break
        free = np.flatnonzero((values > 0) | entering)
        step = np.zeros(len(values))
        while free.size:
            step[free] = -positive_definite(normal[np.ix_(free, free)], gradient[free])
            if not (blocked := (values[free] == 0) & (step[free] < 0)).any():
                break
            step[:], free = 0, free[~blocked]
        falling = step < 0
        limit = np.min(values[falling] / -step[falling], initial=1)  # before any value reaches 0
        share = 1.0
        while True:
            trial = values + share * step
            trial[trial <= 1e-12 * values] = 0
            change = trial - values
            pushed = normal @ change
            if share == limit or change @ (gradient + pushed / 2) < 0:
                break
            share = max(share / 3, limit)
        if is_settled and not change.any():
            break
        values, gradient, is_settled = trial, gradient + pushed, limit == 1
    return values
