"""Step 3, solve: least squares that is linear, non-negative, or within bounds."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import scipy
from scipy import linalg

from seiscore._checks import Floats
from seiscore._errors import InputError

_SINGULAR = 1e-10  # an eigenvalue of the normal matrix, relative to the largest


class LinearSolution(NamedTuple):
    values: Floats
    unit_covariance: Floats  # for data of unit variance
    rank: int


def least_squares(normal: Floats, projection: Floats) -> LinearSolution:
    """From AᵀA and Aᵀd. What the data do not determine is left at zero, and lowers the rank."""
    eigenvalues, vectors = np.linalg.eigh(normal)
    kept = eigenvalues > _SINGULAR * eigenvalues[-1]
    inverse = (vectors[:, kept] / eigenvalues[kept]) @ vectors[:, kept].T
    return LinearSolution(inverse @ projection, inverse, int(kept.sum()))


def scaled_least_squares(matrix: Floats, data: Floats) -> LinearSolution:
    """From A and d, where the parameters have different units: each column is given unit length."""
    lengths = np.linalg.norm(matrix, axis=0)
    columns = matrix / lengths
    values, covariance, rank = least_squares(columns.T @ columns, columns.T @ data)
    return LinearSolution(values / lengths, covariance / np.outer(lengths, lengths), rank)


def condition_number(normal: Floats) -> float:
    """The largest singular value of A over the smallest, from AᵀA."""
    eigenvalues = np.linalg.eigvalsh(normal)
    return float(np.sqrt(eigenvalues[-1] / max(eigenvalues[0], 1e-16 * eigenvalues[-1])))


def positive_definite(matrix: Floats, right: Floats) -> Floats:
    """The x of matrix × x = right. The matrix is overwritten."""
    return np.asarray(linalg.cho_solve(_cholesky(matrix), right, check_finite=False))


def with_log_determinant(matrix: Floats, right: Floats) -> tuple[Floats, float]:
    """The same x, and the logarithm of the matrix's determinant."""
    factor = _cholesky(matrix)
    solution = linalg.cho_solve(factor, right, check_finite=False)
    return np.asarray(solution), float(2 * np.log(np.diag(factor[0])).sum())


def inverse_root(matrix: Floats) -> Floats:
    """The upper triangular U for which U Uᵀ is the matrix's inverse. The matrix is overwritten."""
    return np.triu(linalg.lapack.dtrtri(_cholesky(matrix)[0], overwrite_c=True)[0])


def _cholesky(matrix: Floats) -> tuple[Floats, bool]:
    try:
        return linalg.cho_factor(matrix.T, overwrite_a=True, check_finite=False)
    except linalg.LinAlgError:
        raise InputError("the system is singular to rounding; raise the damping") from None


def non_negative(normal: Floats, projection: Floats, start: Floats | None = None) -> Floats:
    """Least squares with x ≥ 0, from a positive definite AᵀA and from Aᵀd.

    Many values enter or leave at each step, where Lawson and Hanson's method moves one. A step is
    cut back along its projection until the misfit falls, so it cannot cycle.
    """
    values = np.zeros(len(projection)) if start is None else start.copy()
    rounding = 1e-11 * np.abs(projection).max()
    gradient, is_settled = normal @ values - projection, start is None
    for _ in range(20 * len(values) + 50):
        entering = (values == 0) & (gradient < -rounding)
        if is_settled and not entering.any():
            break
        step = _step_of_free_values(normal, gradient, values, entering)
        falling = step < 0
        to_first_bound = np.min(values[falling] / -step[falling], initial=1)
        fraction = 1.0
        while True:
            trial = values + fraction * step
            trial[trial <= 1e-12 * values] = 0
            change = trial - values
            gradient_change = normal @ change
            if fraction == to_first_bound or change @ (gradient + gradient_change / 2) < 0:
                break
            fraction = max(fraction / 3, to_first_bound)
        if is_settled and not change.any():
            break
        values, gradient, is_settled = trial, gradient + gradient_change, to_first_bound == 1
    return values


def _step_of_free_values(normal: Floats, gradient: Floats, values: Floats, entering: Any) -> Floats:
    """Newton's step, in which a value at 0 takes part only if it would rise."""
    free, step = np.flatnonzero((values > 0) | entering), np.zeros(len(values))
    while free.size:
        step[free] = -positive_definite(normal.take(free, 0).take(free, 1), gradient[free])
        blocked = (values[free] == 0) & (step[free] < 0)
        if not blocked.any():
            break
        step[:], free = 0, free[~blocked]
    return step


def non_negative_amounts(normal: Floats, projection: Floats, start: Floats | None = None) -> Floats:
    """The same for columns in one unit that may be nearly alike, so that AᵀA needs a tiny ridge."""
    ridge = 1e-8 * np.diag(normal).max() * np.eye(len(normal))
    return non_negative(normal + ridge, projection, start)


def parabola_offset(before: float, least: float, after: float) -> float:
    """Where a parabola through three evenly spaced values is least, in steps from the middle."""
    return (before - after) / (2 * (before + after) - 4 * least)


class BoundedSolution(NamedTuple):
    values: Floats
    residual: Floats
    jacobian: Floats

    @property
    def misfit(self) -> float:
        return float(self.residual @ self.residual)


def bounded_least_squares(
    residual: Callable[[Floats], Floats],
    start: Floats,
    bounds: Any,
    jacobian: Callable[[Floats], Floats] | None = None,
    *,
    mixed_units: bool = False,
) -> BoundedSolution:
    """For a few parameters, each between its lowest and highest value, with no prior."""
    scaling = {"x_scale": "jac", "gtol": 1e-12} if mixed_units else {}
    found = scipy.optimize.least_squares(residual, start, jacobian or "2-point", bounds, **scaling)
    return BoundedSolution(found.x, found.fun, found.jac)
