"""The one chain of envelope peaks that belongs to one branch."""

import numpy as np

from seiscore._checks import Floats
from seiscore.records.ftan.envelopes import bandwidth

_FARTHEST = 2.5  # widths. Peaks that lie further apart are separate arrivals.
_LONGEST_GAP = 2  # bandwidths
_STIFFNESS = 0.1  # what a step of one width costs, in bandwidths of a ridge of full height


def follow(peaks: np.ndarray, merits: Floats, centres: Floats, alpha: float) -> np.ndarray:
    """The peaks, at most one for each filter, of the unbroken chain with the most merit.

    It is found over all periods at once, by dynamic programming. A step to a separate arrival is
    not costly but impossible, so no strength of another branch draws the chain across.
    """
    if not len(peaks):
        return peaks
    place = np.log(centres[peaks["filter"]]) / bandwidth(alpha)
    spacing = np.log(centres[1] / centres[0]) / bandwidth(alpha)
    speed, widths = np.log(peaks["velocity"]), peaks["width"]
    totals, previous = merits * spacing, np.full(len(peaks), -1)
    starts = np.flatnonzero(np.diff(peaks["filter"], prepend=-1))
    for start, end in zip(starts[1:], [*starts[2:], len(peaks)], strict=False):
        here, near = (
            slice(start, end),
            slice(np.searchsorted(place, place[start] - _LONGEST_GAP), start),
        )
        if near.start == start:
            continue
        steps = np.abs(speed[here, None] - speed[near]) / np.minimum(
            widths[here, None], widths[near]
        )
        gains = np.where(steps < _FARTHEST, totals[near] - _STIFFNESS * steps**2, -np.inf)
        best = gains.max(axis=1)
        totals[here] += np.maximum(best, 0)
        previous[here] = np.where(best > 0, near.start + gains.argmax(axis=1), -1)
    chain = [int(totals.argmax())]
    while previous[chain[-1]] >= 0:
        chain.append(previous[chain[-1]])
    return peaks[chain[::-1]]
