"""Finds saturation that leaves no flat top, and estimates what it has taken from the samples."""

import numpy as np

from seiscore._checks import Floats
from seiscore.records.core.responses import Response
from seiscore.records.core.screening import runs

_FOOT, _FLANK, _TOP = 0.4, 0.8, 0.85  # of the extreme
_MIN_PEAKS, _MAX_PEAKS = 3, 60
_FULL_SCALE = 2**23  # counts, of a digitiser with 24 bits
_CLIP_LEVELS = (0.01, 0.1)  # m/s, between which broadband seismometers saturate
_DRIVE = 0.95  # the extreme over the limit of the tanh that is taken to have compressed it


def saturation_error(samples: Floats, dt: float, response: Response) -> Floats | None:
    """A rough estimate of the error in each sample, or None if there is no sign of saturation."""
    centred = samples - np.median(samples[:: len(samples) // 1000 + 1])
    extremes = np.array([centred.max(), -centred.min()])
    # The two limits may differ, but a side that falls far short of the other has not met its own.
    upper, lower = np.where(extremes > 0.7 * extremes.max(), extremes, extremes.max())
    level = np.maximum(centred / upper, centred / -lower)
    if not (_past_the_clip_level(extremes.max(), dt, response) or _has_blunt_peaks(centred, level)):
        return None
    return np.sign(centred) * extremes.max() * (level - np.arctanh(_DRIVE * level) / _DRIVE)


def _past_the_clip_level(peak: float, dt: float, response: Response) -> bool:
    """A sensor with three oblique axes saturates inside, which need not shape the peaks at all.

    Neither the counts nor the velocity would do alone: some digitisers have more bits, and sensors
    for strong motion have less gain. Only those record a velocity above the clip levels.
    """
    if response.unit.order != 1 or not response.gives_counts or peak < _FULL_SCALE:
        return False
    per_count = response.inverse(1)(np.array([min(1, 0.2 / dt)]))
    return bool(_CLIP_LEVELS[0] <= peak * abs(per_count[0]) <= _CLIP_LEVELS[1])


def _has_blunt_peaks(centred: Floats, level: Floats) -> bool:
    """A wave bends most at its crest. A compressed one bends on the way up, and less at the top."""
    lobes = runs(level > _FOOT)
    highest = np.maximum.reduceat(level, lobes[:, 0])
    is_whole = (lobes[:, 0] > 0) & (lobes[:, 1] < len(level))
    lobes = lobes[(highest > _TOP) & is_whole & (lobes[:, 1] - lobes[:, 0] >= 5)]
    if len(lobes) < _MIN_PEAKS:
        return False

    ratios, floor = [], 1e-9 * np.ptp(centred)
    for first, end in lobes[:_MAX_PEAKS]:
        width = end - first
        lag = max(width // 16, 1)
        near = np.arange(max(first - width // 2, lag), min(end + width // 2, len(level) - lag))
        curvature = np.abs(centred[near - lag] - 2 * centred[near] + centred[near + lag]) + floor
        top = curvature[(level[near] > _TOP) & (near >= first) & (near < end)]
        flanks = curvature[level[near] < _FLANK]
        if len(top) >= 2 and len(flanks) >= 2:
            ratios.append(np.median(top) / np.median(flanks))
    if len(ratios) < _MIN_PEAKS:
        return False
    # In sound recordings the ratio is about 2, and the fewer the peaks the more it scatters.
    threshold = min(1.3 * np.exp(-1.8 / np.sqrt(len(ratios))), 0.7)
    return bool(np.exp(np.mean(np.log(ratios))) < threshold)
