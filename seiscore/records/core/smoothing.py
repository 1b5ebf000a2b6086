"""Smoothing on a logarithmic axis of frequency."""

import numpy as np
import scipy

from seiscore._checks import Floats


def konno_ohmachi(
    frequencies: Floats, centres: Floats, bandwidth: float
) -> "scipy.sparse.csr_array":
    """The matrix that takes values at ascending `frequencies` to their means about `centres`.

    The window is (sin x/x)⁴ with x = bandwidth × log₁₀(f/centre), out to its first zeros. Where it
    holds no frequency, the nearest one stands in.
    """
    axis, middle = (bandwidth * np.log10(np.maximum(f, 1e-300)) for f in (frequencies, centres))
    first, end = np.searchsorted(axis, [middle - np.pi, middle + np.pi])
    empty = end == first
    first[empty] = np.searchsorted((axis[1:] + axis[:-1]) / 2, middle[empty])
    counts = np.maximum(end - first, 1)
    starts = np.append(0, np.cumsum(counts))
    column = np.arange(starts[-1]) + np.repeat(first - starts[:-1], counts)
    x = axis[column] - np.repeat(middle, counts)
    x[x == 0] = 1e-20
    weights = np.square(np.square(np.sin(x) / x))
    weights /= np.repeat(np.add.reduceat(weights, starts[:-1]), counts)
    return scipy.sparse.csr_array((weights, column, starts), (len(centres), len(frequencies)))
