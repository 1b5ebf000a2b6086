"""What a regional inversion takes from the magnitude and the distances, where it is not told."""

import numpy as np

from seiscore._checks import Floats

Band = tuple[float, float]

USUAL_MAGNITUDE = 4.5
SAMPLES_PER_PERIOD = 20  # of the shortest
# Up to each magnitude: a larger earthquake stands above the noise at longer periods, and is a point
# only there.
_BANDS = {3.5: (0.04, 0.15), 4: (0.02, 0.1), 5: (0.02, 0.05), 6.5: (0.01, 0.05), 7.5: (0.005, 0.02)}
_GREATEST = (0.002, 0.01)
_MOST_WAVELENGTHS = 8  # to the median station, at 3 km/s; a layered model fails beyond that
_BAND_FACTORS = 2 ** (np.arange(4) / 2)


def duration(magnitude: float) -> float:
    """Of the moment rate in s, by the rule of the Global CMT catalogue."""
    return _rounded(4.5e-6 * 10 ** ((1.5 * magnitude + 9.1) / 3))


def bands(magnitude: float, distances_km: Floats, recorded: float) -> list[Band]:
    """The usual one, whose longest period fits twice into the `recorded` time, and higher ones.

    Noise spoils the longest periods and the model's errors the shortest, and only the fit can tell
    which is worse.
    """
    low, high = next((pair for top, pair in _BANDS.items() if magnitude < top), _GREATEST)
    limit = 3 * _MOST_WAVELENGTHS / max(float(np.median(distances_km)), 1)
    high = _rounded(np.clip(limit, min(high, 0.025), high))
    low = max(min(low, high / 2.5), _rounded(2.1 / recorded))
    high = max(high, 2.5 * low)
    return [(_rounded(factor * low), _rounded(factor * high)) for factor in _BAND_FACTORS]


def body_band(surface: Band) -> Band:
    return 2.5 * surface[0], 3 * surface[1]


def window(distances_km: Floats, low: float, seconds: float) -> tuple[float, float] | None:
    """Each station's own by distance, unless the source outlasts the margin that has."""
    margin = 2 / low if low else 20
    return None if seconds < margin / 4 else (0, distances_km.max() / 2 + margin + seconds)


def centroid_times(seconds: float, high: float) -> Floats:
    """A source much shorter than the shortest period needs no search in time."""
    return np.linspace(0, 1.5 * seconds, 13) if seconds * high > 0.1 else np.array([seconds / 2])


def subevent_times(seconds: float, high: float) -> Floats:
    """From half the shortest period before the origin to two after twice the usual duration."""
    return np.arange(-8, 9 + np.ceil(32 * high * seconds) + 32) / (16 * high)


def _rounded(value: float) -> float:
    return float(f"{value:.2g}")
