"""Random errors of a layered model."""

from typing import NamedTuple

import numpy as np

from seiscore._checks import Floats

GREATEST_ERROR = 0.25
# Errors at the depths z₁ and z₂ in km correlate as ((1 + z₁)/(1 + z₂)) to this power, so that
# cutting a layer into thin ones does not average its error away.
_DECORRELATION = 1.5
_APART = 0.3  # of the error of a speed, by which Vp and Vs move in opposite senses
_INTERFACES = 2.0  # their relative error over that of the speeds


class Factors(NamedTuple):
    """Each has a row for each draw."""

    vp: Floats
    vs: Floats
    top: Floats


def draw_factors(tops_km: Floats, error: float, count: int, seed: int) -> Factors:
    """For the layers with these tops. The logarithms are normal, with this standard deviation."""
    middles = np.append((tops_km[:-1] + tops_km[1:]) / 2, 1.5 * tops_km[-1])
    in_layers, at_tops = _patterns(middles), _patterns(tops_km)
    together, apart = np.sqrt(1 - _APART**2) * in_layers, _APART * in_layers
    zero = np.zeros_like(in_layers)
    patterns = np.block(
        [[together, together, zero], [apart, -apart, zero], [zero, zero, _INTERFACES * at_tops]]
    )
    patterns = patterns[np.argsort(-np.linalg.norm(patterns, axis=1).round(9), kind="stable")]
    deviates = _balanced_deviates(count, len(patterns), np.random.default_rng(seed))
    return Factors(*np.split(np.exp(error * deviates @ patterns), 3, axis=1))


def _patterns(depths_km: Floats) -> Floats:
    """Rows whose sum, each times a standard normal number, has the correlation above."""
    logarithms = np.log1p(depths_km)
    correlation = np.exp(-_DECORRELATION * np.abs(logarithms - logarithms[:, None]))
    variances, vectors = np.linalg.eigh(correlation)
    vectors *= np.where(vectors[0] < 0, -1, 1)  # LAPACK may give either sign
    return np.asarray((vectors * np.sqrt(np.maximum(variances, 0))).T)


def _balanced_deviates(count: int, size: int, random: np.random.Generator) -> Floats:
    """Columns of rms 1, of which each `count` in turn are orthogonal.

    A few draws then give nearly the variance that many would, for whatever is linear in them.
    """
    if count < 4:
        return random.standard_normal((count, size))
    blocks = []
    for first in range(0, size, count):
        q, r = np.linalg.qr(random.standard_normal((count, min(count, size - first))))
        blocks.append(q * np.sign(np.diag(r)) * np.sqrt(count))
    return np.hstack(blocks)
