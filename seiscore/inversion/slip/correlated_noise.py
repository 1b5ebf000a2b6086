"""The noise that neighbouring points of an interferogram share, mostly from the troposphere.

Points a distance r apart have the covariance error² exp(−r/correlation), besides their own errors.
"""

from typing import Any, NamedTuple

import numpy as np
import scipy
from scipy import linalg

from seiscore._checks import Floats

_NEIGHBOURS = 40  # on which the noise of each point is conditioned
_AT_ONCE = 1000
_SPREAD, _PAIRED = 300, 100  # points from which the noise is estimated
FEWEST_POINTS = 30
_SIGNIFICANT = 9.2  # a gain in −2 ln of the likelihood that chance gives once in a hundred


class Noise(NamedTuple):
    error_m: float = 0.0
    correlation_km: float = 0.0


class Whitening:
    """Turns measurements into independent ones of unit variance.

    Each point is set beside what its nearest predecessors in a random order predict of its noise
    (Vecchia, 1988). That takes time and memory in proportion to the number of points.
    """

    def __init__(self, errors: Floats, position: Floats, noise: Noise, weight: float) -> None:
        self._scales, self._matrix = np.sqrt(weight) / errors, None
        if noise.error_m:
            self._order = np.random.default_rng(0).permutation(len(errors))
            inverse_root = _inverse_root(errors[self._order], position[self._order], noise)
            self._matrix = np.sqrt(weight) * inverse_root

    def apply(self, rows: Floats) -> Floats:
        """In place, to a vector or to the columns of a matrix."""
        if self._matrix is None:
            rows *= self._scales.reshape(-1, *[1] * (rows.ndim - 1))
            return rows
        for columns in np.array_split(rows.reshape(len(rows), -1), rows[0].size // 256 + 1, axis=1):
            columns[self._order] = self._matrix @ columns[self._order]
        return rows

    def undo(self, values: Floats) -> Floats:
        if self._matrix is None:
            return values / self._scales
        restored = np.empty(len(values))
        restored[self._order] = scipy.sparse.linalg.spsolve_triangular(
            self._matrix, values[self._order]
        )
        return restored


def _inverse_root(errors: Floats, position: Floats, noise: Noise) -> Any:
    """The sparse lower triangular W for which WᵀW is nearly the inverse of the covariance."""
    count, parts, first = len(errors), [], 0
    while first < count:
        end = min(max(2 * first, _NEIGHBOURS + 1), first + _AT_ONCE, count)
        rows = np.arange(first, end)[:, None]
        tried = range(1, min(3 * _NEIGHBOURS, end) + 1)
        near = scipy.spatial.KDTree(position[:end]).query(position[first:end], tried)[1]
        earlier_first = np.argsort(near >= rows, axis=1, kind="stable")[:, :_NEIGHBOURS]
        near = np.take_along_axis(near, earlier_first, axis=1)
        points = np.hstack([near, rows])
        is_used = np.hstack([near < rows, np.ones(rows.shape, bool)])
        places = position[points] @ [1, 1j]
        shared = np.exp(-np.abs(places[:, None] - places[:, :, None]) / noise.correlation_km)
        covariance = noise.error_m**2 * shared * (is_used[:, None] & is_used[:, :, None])
        np.einsum("pii->pi", covariance)[:] += errors[points] ** 2
        last = np.broadcast_to(np.eye(points.shape[1])[:, -1:], (*points.shape, 1))
        weights = np.linalg.solve(covariance, last)[..., 0]
        weights /= np.sqrt(weights[:, -1:])
        parts.append(np.array(np.broadcast_arrays(weights, rows, points))[:, is_used])
        first = end
    values, row, column = np.hstack(parts)
    indices = row.astype(np.int32), column.astype(np.int32)
    return scipy.sparse.csr_matrix((values, indices), (count, count))


def sample_of(position: Floats) -> np.ndarray:
    """The points to estimate from: some all over the scene, and some of their neighbours."""
    if len(position) <= _SPREAD + _PAIRED:
        return np.arange(len(position))
    spread = np.random.default_rng(0).choice(len(position), _SPREAD, replace=False)
    nearest = scipy.spatial.KDTree(position).query(position[spread[:_PAIRED]], [2])[1]
    return np.union1d(spread, nearest)


def estimated_noise(
    values: Floats, errors: Floats, position: Floats, of_slip: Floats, ramps: Floats
) -> Noise:
    """The likeliest, when smooth slip of any size has the covariance `of_slip`, times a factor.

    Slip is integrated out, so noise that it could fit is not lost, as it is from residuals. The
    points' own errors get a factor too, and the answer is lowered by that if it is above 1.
    """
    distances = scipy.spatial.distance.cdist(position, position)
    if not distances.any() or not values.any():
        return Noise()
    spacing = np.median(np.where(distances > 0, distances, np.inf).min(axis=1))
    typical = float(np.median(errors))
    scales = np.outer(typical / errors, typical / errors)
    free = linalg.null_space((ramps / errors[:, None]).T) if ramps.size else None

    def without_ramps(matrix: Floats) -> Floats:
        return matrix if free is None else free.T @ matrix @ free

    data = values / errors if free is None else free.T @ (values / errors)
    signal = without_ramps(of_slip * scales)
    signal *= max(data @ data, len(data)) / np.trace(signal)

    def cost(logarithms: Floats) -> tuple[float, Floats]:
        """Of the slip's variance, and perhaps of the noise's variance and length."""
        parts = [np.exp(logarithms[0]) * signal]
        if len(logarithms) > 1:
            lengths = distances / np.exp(logarithms[2])
            shared = np.exp(logarithms[1] - lengths) * scales
            parts += [without_ramps(shared), without_ramps(shared * lengths)]
        return _likelihood(data, np.eye(len(data)) + np.sum(parts[:2], axis=0), parts)[:2]

    def least(start: list[float], bounds: list[Any]) -> Any:
        settings = {"jac": True, "method": "L-BFGS-B", "options": {"ftol": 1e-6}}
        return scipy.optimize.minimize(cost, start, bounds=bounds, **settings)

    # Beyond these the points' own errors would be lost in rounding.
    of_signal, lengths = (-15, np.log(1e12 / np.trace(signal))), np.log([spacing, distances.max()])
    white = least([0], [of_signal])
    found = least([white.x[0], 0, lengths.mean()], [of_signal, (-8, 10), lengths])
    if white.fun - found.fun < _SIGNIFICANT:
        return Noise()
    slip_variance, variance, length = np.exp(found.x)
    shared = without_ramps(variance * np.exp(-distances / length) * scales)
    own = _likelihood(data, np.eye(len(data)) + slip_variance * signal + shared, [])[2]
    return Noise(typical * float(np.sqrt(variance * min(own, 1))), float(length))


def _likelihood(
    data: Floats, covariance: Floats, derivatives: list[Floats]
) -> tuple[float, Floats, float]:
    """−2 ln of it and its slopes, when the covariance has its best factor, and that factor."""
    root = linalg.cholesky(covariance, check_finite=False)
    upper = linalg.lapack.dpotri(root)[0]
    inverse = upper + np.triu(upper, 1).T
    weighted = inverse @ data
    factor = float(weighted @ data) / len(data)
    slopes = [np.vdot(inverse, x) - weighted @ x @ weighted / factor for x in derivatives]
    cost = len(data) * np.log(factor) + 2 * np.log(np.diag(root)).sum()
    return float(cost), np.array(slopes), factor
