"""The peak of a curve, and the criteria of the SESAME guidelines (2004) for it."""

from bisect import bisect_right

import numpy as np

from seiscore._checks import Floats

# The limits of stability: σ of the peak's frequency over f0, and the spread of its amplitude.
_EDGES = (0.2, 0.5, 1.0, 2.0)
_LIMITS = ((0.25, 3.0), (0.20, 2.5), (0.15, 2.0), (0.10, 1.78), (0.05, 1.58))


def highest_peak(frequencies: Floats, curve: Floats, band: tuple[float, float]) -> int | None:
    """The index of the highest local maximum in the band. An end of the curve is no peak."""
    inner, within = curve[1:-1], (frequencies >= band[0]) & (frequencies <= band[1])
    # The margin keeps the rounding errors of a flat curve from being peaks.
    is_peak = (inner > curve[:-2] * (1 + 1e-10)) & (inner >= curve[2:]) & within[1:-1]
    return int(np.argmax(np.where(is_peak, inner, 0))) + 1 if is_peak.any() else None


def reliability(
    frequencies: Floats, spread: Floats | None, peak: int, lengths: Floats
) -> dict[str, bool]:
    """All three must hold. One window has no spread, and fails what needs it."""
    f0 = frequencies[peak]
    near, limit = (frequencies > f0 / 2) & (frequencies < 2 * f0), 2 if f0 > 0.5 else 3
    return {
        "cycles_in_a_window": bool(f0 * lengths.min() > 10),
        "cycles_in_all": bool(f0 * lengths.sum() > 200),
        "spread_near_peak": spread is not None and bool(spread[near].max() < limit),
    }


def clarity(
    frequencies: Floats,
    ratio: Floats,
    spread: Floats | None,
    peak: int,
    deviation: float | None,
    band: tuple[float, float],
) -> dict[str, bool]:
    """Five of the six must hold. `deviation` is that of the windows' peaks, in Hz."""
    f0, low = frequencies[peak], frequencies[ratio < ratio[peak] / 2]
    epsilon, theta = _LIMITS[bisect_right(_EDGES, f0)]

    def peaks_at_f0(curve: Floats) -> bool:
        index = highest_peak(frequencies, curve, band)
        return index is not None and bool(abs(frequencies[index] / f0 - 1) <= 0.05)

    return {
        "trough_below": bool(np.any((low >= f0 / 4) & (low < f0))),
        "trough_above": bool(np.any((low > f0) & (low <= 4 * f0))),
        "amplitude": bool(ratio[peak] > 2),
        "peaks_of_bounds": spread is not None
        and peaks_at_f0(ratio * spread)
        and peaks_at_f0(ratio / spread),
        "frequency_spread": deviation is not None and bool(deviation < epsilon * f0),
        "amplitude_spread": spread is not None and bool(spread[peak] < theta),
    }
