"""The earth-flattening transformation.

A shell at radius r of a sphere of radius R becomes a flat layer at depth R ln(R/r), with its speeds
multiplied by R/r and its density by (r/R)^2.275. Rays keep their travel times exactly. The density
exponent is that of Biswas (1972) for Rayleigh waves; amplitudes are corrected to match it. T comes
from a second model, with the exponent that is exact for SH.
"""

import numpy as np

from seiscore._checks import Floats

RADIUS_KM = 6371.0
DENSITY_EXPONENT = 2.275
LOVE_DENSITY_EXPONENT = 5  # exact for Love waves alone (Biswas and Knopoff, 1970)

# Uniform shells become gradients, which are cut into layers down to this depth at least.
_GRADIENT_DEPTH_KM = 1000.0
_SOFTENING_KM = 100
_LEVEL_STEP = 0.05
DEEPEST_KM = 6000.0


def flat_depth(depth_km: Floats) -> Floats:
    return -RADIUS_KM * np.log1p(-depth_km / RADIUS_KM)


def true_depth(flat_depth_km: Floats) -> Floats:
    return -RADIUS_KM * np.expm1(-flat_depth_km / RADIUS_KM)


def flat_layers(tops_km: Floats) -> tuple[Floats, np.ndarray, Floats]:
    """Cut shells into flat layers: their thickness, the shell of each, and its factor R/r."""
    tops, shell, _ = _cut(tops_km)
    return np.append(np.diff(flat_depth(tops)), 0), shell, stretch(tops)


def _cut(tops_km: Floats) -> tuple[Floats, np.ndarray, Floats]:
    """The true top of each flat layer, its shell, and how far down that shell it starts."""
    edges = np.append(tops_km, max(_GRADIENT_DEPTH_KM, tops_km[-1]))
    # Layers are even in ln(100 km + depth), and at most 5 km + 5 % of their depth thick.
    level = np.log(_SOFTENING_KM + edges)
    pieces = np.ceil(np.diff(level) / _LEVEL_STEP).astype(int)
    shell = np.append(np.repeat(np.arange(len(tops_km)), pieces), len(tops_km) - 1)
    share = np.concatenate([*(np.arange(count) / count for count in pieces if count), [1]])
    cuts = [
        np.append(top, np.exp(np.linspace(upper, lower, count + 1)[1:-1]) - _SOFTENING_KM)
        for top, upper, lower, count in zip(tops_km, level, level[1:], pieces, strict=False)
        if count
    ]
    return np.concatenate([*cuts, edges[-1:]]), shell, share


def continued(tops_km: Floats, bottom_km: float) -> Floats:
    """The tops of flat layers, cut off or continued so that the last is just below a depth."""
    tops = list(tops_km[: np.searchsorted(tops_km, bottom_km) + 1])
    while tops[-1] < bottom_km:
        tops.append(
            min((_SOFTENING_KM + tops[-1]) * np.exp(_LEVEL_STEP) - _SOFTENING_KM, DEEPEST_KM)
        )
    return np.array(tops)


def thickness_derivatives(tops_km: Floats, by_thickness: Floats, by_stretch: Floats) -> Floats:
    """Derivatives by each shell's thickness, from those by each flat layer's and by its ln(R/r)."""
    tops, shell, share = _cut(tops_km)
    local, thickness = RADIUS_KM / (RADIUS_KM - tops), np.diff(flat_depth(tops))
    by_flat = by_thickness[:, :-1] + by_stretch[:, :-1] / thickness
    by_true = -by_stretch[:, :-1] / np.diff(tops)
    by_top = np.zeros_like(by_thickness)
    by_top[:, 1:] += by_flat * local[1:] + by_true
    by_top[:, :-1] -= by_flat * local[:-1] + by_true
    by_top[:, -1] += by_stretch[:, -1] / (RADIUS_KM - tops[-1])

    # Thickening a shell lowers every edge below it, except the fixed end of the gradient.
    edges = np.append(tops_km, max(_GRADIENT_DEPTH_KM, tops_km[-1]))
    lowered = np.tri(len(edges), len(tops_km), -1) / (_SOFTENING_KM + edges[:, None])
    lowered[-1] = lowered[-2] if tops_km[-1] > _GRADIENT_DEPTH_KM else 0
    moves = (1 - share)[:, None] * lowered[shell] + share[:, None] * lowered[shell + 1]
    return by_top * (_SOFTENING_KM + tops) @ moves


def stretch(tops_km: Floats) -> Floats:
    """The mean of R/r that keeps the vertical travel time through each layer."""
    within = np.diff(flat_depth(tops_km)) / np.diff(tops_km)
    return np.append(within, RADIUS_KM / (RADIUS_KM - tops_km[-1]))


def amplitude_factors(
    depths_km: Floats, distances_km: Floats, receiver_depth_km: float, exponent: float
) -> tuple[Floats, Floats]:
    """Motion in the sphere over that in the flat model, for moment tensors and for forces.

    Both have the shape (depths, distances), and follow from the flux of energy along a ray. The
    exponent is that of the density.
    """
    source, receiver = 1 - depths_km[:, None] / RADIUS_KM, 1 - receiver_depth_km / RADIUS_KM
    focusing = np.sinc(distances_km / (np.pi * RADIUS_KM)) ** -0.5  # √(Δ/sin Δ)
    force = (source * receiver) ** ((exponent - 3) / 2) * focusing
    return force / source, force
