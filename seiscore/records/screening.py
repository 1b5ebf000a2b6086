"""Tests that tell a usable channel from a broken one."""

import numpy as np

from seiscore._checks import Floats, Integers


class Unusable(Exception):
    """A channel must be left out. The message is the reason."""


def runs(mask: np.ndarray) -> Integers:
    """The first index and the end of each run of true values, as rows."""
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)


def require_alive(samples: Floats) -> None:
    if np.ptp(samples) == 0:
        raise Unusable("dead: the samples are constant")
    whole_counts = np.ptp(samples) <= 2 and np.all(samples == np.round(samples))
    if whole_counts and len(samples) > 100:
        raise Unusable("dead: the samples vary by no more than two counts")


def require_unclipped(samples: Floats) -> None:
    """Samples pile up at a limit. At a natural peak, more lie just short of it than on it."""
    edge = len(samples) // 20 + 1
    for signed in samples, -samples:
        shortfall = (signed.max() - signed) / np.ptp(samples)
        # A hard limit is flat. One before the digitiser's filters ripples by a few per cent.
        for slack, least in (1e-3, 3), (2e-2, 15):
            at_limit, near = shortfall <= slack, shortfall <= 6 * slack
            if near.mean() > 0.5 or near[:edge].all() or near[-edge:].all():
                continue  # the resting level or a static offset, and no peak
            count = at_limit.sum()
            piled = count >= least and count > 2 * (near.sum() - count)
            if piled and np.diff(runs(at_limit)).max() >= 3:
                raise Unusable(f"clipped: {count} samples lie at the limit")


def zero_filled(samples: Floats) -> np.ndarray:
    """Where a recorder or a merge has filled a gap with zeros."""
    filled = np.zeros(len(samples), bool)
    steps = np.abs(np.diff(samples))
    least_step = steps[steps > 0].min(initial=np.inf)
    for first, end in (spans := runs(samples == 0))[np.diff(spans)[:, 0] >= 10]:
        if first > 0 and end < len(samples):
            filled[first:end] = max(steps[first - 1], steps[end - 1]) > 3 * least_step
    return filled
