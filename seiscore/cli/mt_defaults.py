"""What seiscore mt chooses from the magnitude, the depth and the distances."""

import numpy as np

import seiscore as sc
from seiscore._checks import Floats

# Up to each magnitude: a larger earthquake stands above the noise at longer periods, and is a point
# only there.
_BANDS = {3.5: (0.04, 0.15), 4: (0.02, 0.1), 5: (0.02, 0.05), 6.5: (0.01, 0.05), 7.5: (0.005, 0.02)}
_GREATEST = (0.002, 0.01)
_DEPTH_STEPS_KM = {4: 0.5, 8: 1, 40: 2, 150: 5, np.inf: 10}  # down to each depth
_MOST_WAVELENGTHS = 8  # to the median station, at 3 km/s; a layered model fails beyond that


def duration(magnitude: float) -> float:
    """Of the moment rate in s, by the rule of the Global CMT catalogue."""
    return float(f"{4.5e-6 * 10 ** ((1.5 * magnitude + 9.1) / 3):.2g}")


def band(magnitude: float, distances_km: Floats, recorded: float) -> tuple[float, float]:
    """The longest period fits twice into the `recorded` time."""
    low, high = next((pair for top, pair in _BANDS.items() if magnitude < top), _GREATEST)
    limit = 3 * _MOST_WAVELENGTHS / max(float(np.median(distances_km)), 1)
    high = float(f"{np.clip(limit, min(high, 0.025), high):.2g}")
    low = max(min(low, high / 2.5), float(f"{2.1 / recorded:.2g}"))
    return low, max(high, 2.5 * low)


def body_band(surface: tuple[float, float]) -> tuple[float, float]:
    return 2.5 * surface[0], 3 * surface[1]


def window(distances_km: Floats, low: float, seconds: float) -> tuple[float, float] | None:
    """Each station's own by distance, unless the source outlasts the margin that has."""
    margin = 2 / low if low else 20
    return None if seconds < margin / 4 else (0, distances_km.max() / 2 + margin + seconds)


def depths(depth_km: float, earth: sc.LayeredModel | sc.Bank) -> Floats:
    """Ten steps on each side of the hypocentre."""
    step = next(step for deepest, step in _DEPTH_STEPS_KM.items() if depth_km < deepest)
    grid = step * (np.round(depth_km / step) + np.arange(-10, 11))
    if not isinstance(earth, sc.Bank):
        return np.asarray(grid[grid > 0])
    nearest = np.abs(earth.depths_km - grid[:, None]).argmin(axis=1)
    return np.asarray(earth.depths_km[np.unique(nearest)])


def centroid_times(seconds: float, high: float, several: bool) -> Floats:
    """A source much shorter than the shortest period needs no search in time."""
    if several:
        return np.arange(-8, 9 + np.ceil(32 * high * seconds) + 32) / (16 * high)
    return np.linspace(0, 1.5 * seconds, 13) if seconds * high > 0.1 else np.array([seconds / 2])
