"""Lowers the sampling rate cheaply, with a loss of gain that is known and can be undone."""

import functools

import numpy as np

from seiscore._checks import Floats
from seiscore.records.core.filters import Times

_PASSES = 6  # of a running mean; at an eighth of the new rate, aliases are then below 1e-5


def decimate(samples: Floats, times: Times, factor: int) -> tuple[Floats, Times]:
    """Smooth the samples and keep one in `factor`.

    They are taken to keep their first and last values beyond their ends. The result runs a few
    samples further each way, until it has those values too.
    """
    if factor == 1:
        return samples, times
    rows = -(-len(samples) // factor) + 2 * _PASSES
    padded = np.full(rows * factor, samples[-1])
    padded[: _PASSES * factor] = samples[0]
    padded[_PASSES * factor :][: len(samples)] = samples
    partial_sums = _weights(factor) @ padded.reshape(rows, factor).T
    count = rows - _PASSES + 1
    smooth = np.sum([partial_sums[k, k : k + count] for k in range(_PASSES)], axis=0)
    start = times.start - _PASSES * (factor + 1) / 2 * times.dt
    return smooth, Times(start, factor * times.dt, count)


def decimation_gain(frequency: Floats, dt: float, factor: int) -> Floats:
    """The gain of :func:`decimate` on samples that were `dt` apart."""
    return (np.sinc(frequency * dt * factor) / np.sinc(frequency * dt)) ** _PASSES


@functools.lru_cache(maxsize=32)
def _weights(factor: int) -> Floats:
    """Those of the repeated running mean, in rows of `factor`."""
    weights = np.zeros(_PASSES * factor)
    weights[0] = 1
    for _ in range(_PASSES):
        weights = np.cumsum(weights) / factor
        weights[factor:] = weights[factor:] - weights[:-factor]
    return weights.reshape(_PASSES, factor)
