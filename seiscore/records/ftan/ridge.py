"""The one chain of envelope peaks that belongs to one branch.

Periods count in bandwidths of the filter, and velocities in widths of the envelope.
"""

import numpy as np

from seiscore._checks import Floats, Integers
from seiscore.records.core.screening import runs
from seiscore.records.ftan.envelopes import bandwidth

_FARTHEST = 2.5  # widths. Peaks that lie further apart are separate arrivals.
_LONGEST_GAP = 2  # bandwidths
_STIFFNESS = 0.1  # what a step of one width costs, in bandwidths of a ridge of full height
# Across a zero of the spectrum the instantaneous period moves twice as fast as the filter's, and
# the envelope splits in two peaks, neither of which lies at the group time.
_STRETCH = 1.6
_DISTURBED = 0.6  # bandwidths on either side of a break
_TREND = 2.5  # bandwidths beyond that, in which a side shows its trend
_OFFSET = 0.75  # widths between the trends of two sides that are different branches


def follow(peaks: np.ndarray, merits: Floats, centres: Floats, alpha: float) -> np.ndarray:
    """The peaks, at most one for each filter, of the branch with the most merit.

    Those near a hole in the spectrum are missing.
    """
    if not len(peaks):
        return peaks
    scale = bandwidth(alpha)
    place, speed = np.log(centres[peaks["filter"]]) / scale, np.log(peaks["velocity"])
    widths, period = peaks["width"], np.log(peaks["period"]) / scale
    merits = merits * np.log(centres[1] / centres[0]) / scale

    def trace(among: Integers) -> tuple[Integers, list[Integers]]:
        chain = among[_best_chain(place[among], speed[among], widths[among], merits[among])]
        pieces = _branches(place[chain], speed[chain], widths[chain], period[chain])
        return chain, [chain[piece] for piece in pieces]

    everything = np.arange(len(peaks))
    chain, branches = trace(everything)
    if len(branches) > 1:  # each may go on as a weaker peak, once the others are out of its way
        for own in branches.copy():
            first, last = place[own[[0, -1]]]
            others = chain[(place[chain] < first - _DISTURBED) | (place[chain] > last + _DISTURBED)]
            branches += trace(np.setdiff1d(everything, others))[1]
    return peaks[max(branches, key=lambda own: merits[own].sum(), default=everything[:0])]


def _best_chain(place: Floats, speed: Floats, widths: Floats, merits: Floats) -> list[int]:
    """Over all periods at once, by dynamic programming.

    A step to a separate arrival is impossible rather than costly, so that no strength of another
    branch draws the chain across.
    """
    totals, previous = merits.copy(), np.full(len(place), -1)
    starts = np.flatnonzero(np.diff(place, prepend=-np.inf))
    for start, end in zip(starts, [*starts[1:], len(place)], strict=True):
        first = np.searchsorted(place, place[start] - _LONGEST_GAP)
        if first == start:
            continue
        here, near = slice(start, end), slice(first, start)
        steps = (speed[here, None] - speed[near]) / np.minimum(widths[here, None], widths[near])
        gains = np.where(np.abs(steps) < _FARTHEST, totals[near] - _STIFFNESS * steps**2, -np.inf)
        best = gains.max(axis=1)
        totals[here] += np.maximum(best, 0)
        previous[here] = np.where(best > 0, first + gains.argmax(axis=1), -1)
    chain = [int(totals.argmax())]
    while previous[chain[-1]] >= 0:
        chain.append(previous[chain[-1]])
    return chain[::-1]


def _branches(place: Floats, speed: Floats, widths: Floats, period: Floats) -> list[Integers]:
    """Cut a chain where it has slid between two arrivals that are too close to have a peak each.

    Dispersion widens an envelope as it moves it, so the peak of one mode moves by less than its
    width in a bandwidth. A faster move is a break. After a hole in the spectrum the chain returns
    to its trend, and after a change of branch it does not.
    """
    steps = np.diff(place)
    is_break = np.abs(np.diff(speed)) > steps * np.minimum(widths[1:], widths[:-1])
    is_break |= np.diff(period) > _STRETCH * steps
    ends = np.concatenate([place[:-1][is_break], place[1:][is_break]])
    is_sound = np.abs(place[:, None] - ends).min(axis=1, initial=np.inf) > _DISTURBED
    pieces = [np.arange(first, end) for first, end in runs(is_sound)]
    branches: list[Integers] = []
    for right in (piece for piece in pieces if len(piece) >= 3):
        if branches:
            left = branches[-1]
            edges = place[left[-1]], place[right[0]]
            sides = left[place[left] > edges[0] - _TREND], right[place[right] < edges[1] + _TREND]
            trends = [np.polyfit(place[x] - np.mean(edges), speed[x], 1)[1] for x in sides]
            if np.ptp(trends) < _OFFSET * np.median(widths[np.concatenate(sides)]):
                right = np.concatenate([branches.pop(), right])
        branches.append(right)
    return branches
