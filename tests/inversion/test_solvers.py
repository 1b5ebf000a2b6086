import numpy as np
import pytest
from scipy import linalg, optimize

from seiscore.inversion.core.problem import Prior, Problem, gauss_newton

RANDOM = np.random.default_rng(5)
MATRIX, DATA = RANDOM.normal(size=(12, 5)), RANDOM.normal(size=12)
COVARIANCE = np.exp(-np.abs(np.subtract.outer(range(3), range(3))))
PRIOR = Prior(RANDOM.normal(size=5), [np.linalg.inv(COVARIANCE), 4 * np.eye(2)])


class Bent:
    """A x, with each x first bent into x + bend x³."""

    def __init__(self, bend):
        self.bend = bend

    def residual(self, x):
        return DATA - MATRIX @ (x + self.bend * x**3)

    def normal_equations(self, x, residual):
        jacobian = MATRIX * (1 + 3 * self.bend * x**2)
        return np.triu(jacobian.T @ jacobian), jacobian.T @ residual

    def variance(self, misfit):
        return 0.25


@pytest.mark.parametrize("damping", [None, 0.3])
def test_the_descent_finds_the_minimum_that_scipy_does(damping):
    problem, start = Bent(0.5), np.full(5, 2.0)
    expected = optimize.minimize(
        lambda x: 4 * sum(problem.residual(x) ** 2) + PRIOR.penalty(x), start
    )
    found = gauss_newton(
        Problem([problem], PRIOR), start, max_iterations=300, tolerance=1e-12, step_fraction=damping
    )
    assert found.converged
    assert found.values == pytest.approx(expected.x, abs=1e-4)


def test_the_posterior_of_a_linear_problem_in_the_space_of_the_data():
    prior = np.zeros((5, 5))
    prior[:3, :3], prior[3:, 3:] = COVARIANCE, np.eye(2) / 4
    gain = prior @ MATRIX.T @ np.linalg.inv(MATRIX @ prior @ MATRIX.T + np.eye(12) / 4)
    covariance, resolution = Problem([Bent(0)], PRIOR).posterior(np.zeros(5))
    assert resolution == pytest.approx(np.diag(gain @ MATRIX))
    assert covariance == pytest.approx(prior - gain @ MATRIX @ prior)


class Rows:
    """Some rows of A x, with a variance of their own."""

    def __init__(self, rows, variance):
        self.matrix, self.data, self.variance = MATRIX[rows], DATA[rows], lambda misfit: variance

    def residual(self, x):
        return self.data - self.matrix @ x

    def normal_equations(self, x, residual):
        return self.matrix.T @ self.matrix, self.matrix.T @ residual


def test_terms_add_up_each_with_its_own_variance():
    problem = Problem([Rows(slice(4), 0.1), Rows(slice(4, None), 3)], PRIOR)
    found = gauss_newton(problem, np.zeros(5), max_iterations=100, tolerance=1e-14)
    precision = linalg.block_diag(*PRIOR.blocks)
    weighted = MATRIX.T / np.repeat([0.1, 3], [4, 8])
    covariance = np.linalg.inv(weighted @ MATRIX + precision)
    expected = covariance @ (weighted @ DATA + precision @ PRIOR.mean)
    assert found.values == pytest.approx(expected, abs=1e-6)
    assert problem.posterior(found.values).covariance == pytest.approx(covariance)
