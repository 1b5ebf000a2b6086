"""The solvers that the methods share."""

from typing import NamedTuple

import numpy as np

from seiscore._checks import Floats

_SINGULAR = 1e-10  # an eigenvalue of the normal matrix, relative to the largest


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
