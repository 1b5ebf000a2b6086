"""Tests that tell a usable channel from a broken one."""

from typing import NamedTuple

import numpy as np

from seiscore._checks import Floats, Integers

_SHORTEST_FILL = 12  # samples
_NEIGHBOURS = 25  # samples on each side
_OUTLIER = 15  # times the largest step among the neighbours


class Unusable(Exception):
    """A channel must be left out. The message is the reason."""


class Limits(NamedTuple):
    """The shares of the motion in the band from which a fault is flagged, and is left out."""

    flag: float
    leave_out: float


def judge(fault: str, share: float, limits: Limits, flags: list[str]) -> None:
    """Leave a channel out, flag it or let it pass, by a fault's share of the motion in the band."""
    if not share < limits.leave_out:
        raise Unusable(f"{fault}, which may be {share:.0%} of the motion in the band")
    if share >= limits.flag:
        flags.append(fault)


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
        for tolerance, min_count in (1e-3, 3), (2e-2, 15):
            at_limit, near = shortfall <= tolerance, shortfall <= 6 * tolerance
            if near.mean() > 0.5 or near[:edge].all() or near[-edge:].all():
                continue  # the resting level or a static offset, and no peak
            count = at_limit.sum()
            piled = count >= min_count and count > 2 * (near.sum() - count)
            if piled and np.diff(runs(at_limit)).max() >= 3:
                raise Unusable(f"clipped: {count} samples lie at the limit")


def filled_in(samples: Floats) -> np.ndarray:
    """Where a constant or a straight line stands among rough samples: a gap that was filled."""
    filled = np.zeros(len(samples), bool)
    known = samples[np.isfinite(samples)]
    if len(known) < 2 * _SHORTEST_FILL:
        return filled
    signed = np.diff(samples)
    steps, bends, extent = np.abs(signed), np.abs(np.diff(signed)), np.ptp(known)
    rounding = 5e-7 * np.abs(known).max()
    changes = signed if len(known) == len(samples) else np.diff(known)
    in_counts = extent > 9 and np.abs(changes - np.rint(changes)).max() <= 1e-6
    # A synthetic pulse grows out of silence by less than this in one sample; a fill ends at once.
    sudden = 0 if in_counts else 40 * rounding
    # How much a filled stretch may bend, and how much what lies next to it must.
    limits = [(1e-6, 1.5), (2.001, 16)] if in_counts else [(rounding, 20 * rounding)]
    for smooth, rough in limits:
        spans = runs(bends <= smooth)
        for first, end in spans[np.diff(spans)[:, 0] >= _SHORTEST_FILL - 2]:
            sides = bends[max(first - _NEIGHBOURS, 0) : first][::-1], bends[end : end + _NEIGHBOURS]
            kinks = [np.nan_to_num(side[:3]).max() for side in sides if len(side)]
            if not any(len(s) and s[0] > sudden and np.median(s) > rough for s in sides):
                continue
            if len(kinks) == 1:  # at an end, where synthetics are silent before they grow
                if kinks[0] > 1e-3 * extent:
                    filled[first : end + 2] = True
            elif min(kinks) > rough:
                # Clipped samples run up to their limit; a fill that lies outside the data jumps.
                approach = steps[max(first - _NEIGHBOURS, 0) : first]
                is_flat = abs(samples[end + 1] - samples[first]) <= 1e-3 * extent
                is_limit = is_flat and samples[first] in (known.min(), known.max())
                is_clipping = is_limit and approach[-1] <= 3 * approach[:-1].max(initial=0)
                if not is_clipping:
                    filled[first : end + 2] = True
    return filled


def _outlying_steps(steps: Floats, width: int) -> np.ndarray:
    """Where `width` steps in a row are far larger than any near them, as no digitiser's are."""
    sizes = np.fmax(np.abs(steps), 0)  # zero where a sample is missing
    count = len(sizes) - width + 1
    padded = np.pad(sizes, _NEIGHBOURS)
    smallest = np.minimum(sizes[:count], sizes[width - 1 :])
    adjacent = np.maximum(padded[_NEIGHBOURS - 1 :][:count], padded[_NEIGHBOURS + width :][:count])
    outlying = smallest > _OUTLIER * adjacent
    # Few steps get this far, so only theirs are compared with the other neighbours.
    suspects = np.flatnonzero(outlying)
    neighbours = np.lib.stride_tricks.sliding_window_view(padded, _NEIGHBOURS)
    near = np.maximum(neighbours[suspects], neighbours[suspects + _NEIGHBOURS + width]).max(axis=1)
    outlying[suspects] = (smallest[suspects] > _OUTLIER * near) & (near > 0)
    return outlying


def spikes(samples: Floats) -> np.ndarray:
    """Single samples that stand far out."""
    if len(samples) < _NEIGHBOURS:
        return np.zeros(len(samples), bool)
    return np.pad(_outlying_steps(np.diff(samples), 2), 1)


def jumps(samples: Floats) -> Floats:
    """The steps between samples that stand far out, and zero for the others."""
    steps = np.diff(samples, prepend=samples[0])
    return np.where(_outlying_steps(steps, 1), steps, 0)
