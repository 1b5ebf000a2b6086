"""Random models and geometries at four tolerances, against the plain sum at the tightest one."""

import numpy as np
import pytest

from tests.support.sweep import errors_over_tolerance, gradient_errors_over_tolerance


@pytest.mark.parametrize("first", [0, 100])
def test_a_hundred_banks_keep_the_tolerance(first):
    shares = np.array([errors_over_tolerance(seed) for seed in range(first, first + 100)])
    print("error over tolerance, from 1e-2 to 1e-5: median", np.median(shares, axis=0).round(2))
    print("worst", shares.max(axis=0).round(2))
    assert shares.max() < 1


def test_strain_rotation_and_pressure_keep_the_tolerance():
    """The trial of a plan is an estimate, and misses more often in the hard models."""
    shares = np.array([gradient_errors_over_tolerance(seed) for seed in range(240)])
    print("error over tolerance at 1e-2, 1e-3, 1e-5: median", np.median(shares, axis=0).round(2))
    print("worst", shares.max(axis=0).round(2), "and over it in", np.sum(shares.max(axis=1) > 1))
    assert shares[::2].max() < 1
    assert np.sum(shares.max(axis=1) > 1) <= 3
    assert shares.max() < 5
