"""Brings the ends of a recording to rest, so that filtering it adds no transient."""

import numpy as np

from seiscore._checks import Floats
from seiscore._tapers import cosine_ramp

TAPER = 0.05  # of the recording, at each end


def settle_ends(samples: Floats, quiet: int, *, keep_offset: bool) -> Floats:
    """Remove the baseline and taper both ends, sparing all but the first `quiet` samples.

    The baseline joins the levels at the two ends, which the earthquake does not bias as it would a
    fitted line. With `keep_offset`, for displacement, only the first level is removed.
    """
    count = len(samples)
    tail = max(int(TAPER * count), 1)
    head = int(np.clip(quiet, 1, tail))
    first, last = _level(samples[: int(np.clip(quiet, 1, 2 * tail))]), _level(samples[-2 * tail :])
    offset = last - first if keep_offset else 0.0
    centres = [np.clip(quiet, 1, 2 * tail) / 2, count - tail]
    slope = 0.0 if keep_offset else (last - first) / max(centres[1] - centres[0], 1)
    settled = samples - first - slope * (np.arange(count) + 0.5 - centres[0])
    settled[:head] *= cosine_ramp(np.arange(head, dtype=float), 0, head)
    fall = cosine_ramp(np.arange(tail, dtype=float), tail - 1, -1)
    settled[-tail:] = offset + (settled[-tail:] - offset) * fall
    return settled


def _level(samples: Floats) -> float:
    """A mean that oscillations hardly move."""
    return float(np.average(samples, weights=np.hanning(len(samples) + 2)[1:-1]))
