"""The one chain of envelope peaks that belongs to one branch.

Periods count in bandwidths of the filter, and velocities in widths of the envelope.
"""

import numpy as np

from seiscore._checks import Floats, Integers
from seiscore.records.core.screening import runs
from seiscore.records.ftan.envelopes import bandwidth

_FARTHEST = 2.5  # widths. Peaks that lie further apart are separate arrivals.
_LONGEST_GAP = 2  # bandwidths
_STEP_PENALTY = 0.1  # what a step of one width costs, in bandwidths of a ridge of full height
# Across a zero of the spectrum the instantaneous period moves twice as fast as the filter's, and
# the envelope splits in two peaks, neither of which lies at the group time.
_STRETCH = 1.6
_DISTURBED = 0.6  # bandwidths on either side of a break
_TREND = 2.5  # bandwidths beyond that, in which a side shows its trend
_OFFSET = 0.75  # widths between the trends of two sides that are different branches


def follow(peaks: np.ndarray, scores: Floats, center_periods: Floats, alpha: float) -> np.ndarray:
    """The peaks, at most one for each filter, of the branch with the highest score.

    Those near a hole in the spectrum are missing.
    """
    if not len(peaks):
        return peaks
    scale = bandwidth(alpha)
    filter_period = np.log(center_periods[peaks["filter"]]) / scale
    log_velocity = np.log(peaks["velocity"])
    widths, period = peaks["width"], np.log(peaks["period"]) / scale
    scores = scores * np.log(center_periods[1] / center_periods[0]) / scale

    def trace(among: Integers) -> tuple[Integers, list[Integers]]:
        chain = among[
            _best_chain(filter_period[among], log_velocity[among], widths[among], scores[among])
        ]
        pieces = _branches(filter_period[chain], log_velocity[chain], widths[chain], period[chain])
        return chain, [chain[piece] for piece in pieces]

    everything = np.arange(len(peaks))
    chain, branches = trace(everything)
    if len(branches) > 1:  # each may go on as a weaker peak, once the others are out of its way
        for branch in branches.copy():
            first, last = filter_period[branch[[0, -1]]]
            is_before = filter_period[chain] < first - _DISTURBED
            is_after = filter_period[chain] > last + _DISTURBED
            others = chain[is_before | is_after]
            branches += trace(np.setdiff1d(everything, others))[1]
    return peaks[max(branches, key=lambda branch: scores[branch].sum(), default=everything[:0])]


def _best_chain(
    filter_period: Floats, log_velocity: Floats, widths: Floats, scores: Floats
) -> list[int]:
    """Over all periods at once, by dynamic programming.

    A step to a separate arrival is impossible rather than costly, so that no strength of another
    branch draws the chain across.
    """
    totals, previous = scores.copy(), np.full(len(filter_period), -1)
    starts = np.flatnonzero(np.diff(filter_period, prepend=-np.inf))
    for start, end in zip(starts, [*starts[1:], len(filter_period)], strict=True):
        first = np.searchsorted(filter_period, filter_period[start] - _LONGEST_GAP)
        if first == start:
            continue
        here, near = slice(start, end), slice(first, start)
        narrower = np.minimum(widths[here, None], widths[near])
        steps = (log_velocity[here, None] - log_velocity[near]) / narrower
        penalties = _STEP_PENALTY * steps**2
        gains = np.where(np.abs(steps) < _FARTHEST, totals[near] - penalties, -np.inf)
        best = gains.max(axis=1)
        totals[here] += np.maximum(best, 0)
        previous[here] = np.where(best > 0, first + gains.argmax(axis=1), -1)
    chain = [int(totals.argmax())]
    while previous[chain[-1]] >= 0:
        chain.append(previous[chain[-1]])
    return chain[::-1]


def _branches(
    filter_period: Floats, log_velocity: Floats, widths: Floats, period: Floats
) -> list[Integers]:
    """Cut a chain where it has slid between two arrivals that are too close to have a peak each.

    Dispersion widens an envelope as it moves it, so the peak of one mode moves by less than its
    width in a bandwidth. A faster move is a break. After a hole in the spectrum the chain returns
    to its trend, and after a change of branch it does not.
    """
    steps = np.diff(filter_period)
    is_break = np.abs(np.diff(log_velocity)) > steps * np.minimum(widths[1:], widths[:-1])
    is_break |= np.diff(period) > _STRETCH * steps
    ends = np.concatenate([filter_period[:-1][is_break], filter_period[1:][is_break]])
    is_undisturbed = np.abs(filter_period[:, None] - ends).min(axis=1, initial=np.inf) > _DISTURBED
    pieces = [np.arange(first, end) for first, end in runs(is_undisturbed)]
    branches: list[Integers] = []
    for right in (piece for piece in pieces if len(piece) >= 3):
        if branches:
            left = branches[-1]
            edges = filter_period[left[-1]], filter_period[right[0]]
            sides = (
                left[filter_period[left] > edges[0] - _TREND],
                right[filter_period[right] < edges[1] + _TREND],
            )
            trends = [
                np.polyfit(filter_period[x] - np.mean(edges), log_velocity[x], 1)[1] for x in sides
            ]
            if np.ptp(trends) < _OFFSET * np.median(widths[np.concatenate(sides)]):
                right = np.concatenate([branches.pop(), right])
        branches.append(right)
    return branches
