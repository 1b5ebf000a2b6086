"""The earth-flattening transformation.

A shell at radius r of a sphere of radius R becomes a flat layer at depth R ln(R/r), with its speeds
multiplied by R/r and its density by (r/R)^2.275. Rays keep their travel times exactly. The density
exponent is that of Biswas (1972) for Rayleigh waves; amplitudes are corrected to match it.
"""

import numpy as np

from seiscore._checks import Floats

RADIUS_KM = 6371.0
DENSITY_EXPONENT = 2.275

# Uniform shells become gradients, which are cut into layers down to this depth at least.
_GRADIENT_DEPTH_KM = 1000.0
DEEPEST_KM = 6000.0


def flat_depth(depth_km: Floats) -> Floats:
    return -RADIUS_KM * np.log1p(-depth_km / RADIUS_KM)


def true_depth(flat_depth_km: Floats) -> Floats:
    return -RADIUS_KM * np.expm1(-flat_depth_km / RADIUS_KM)


def flat_layers(tops_km: Floats) -> tuple[Floats, np.ndarray, Floats]:
    """Cut shells into flat layers: their thickness, the shell of each, and its factor R/r."""
    edges = np.append(tops_km, max(_GRADIENT_DEPTH_KM, tops_km[-1]))
    # Layers are even in ln(100 km + depth), and at most 5 km + 5 % of their depth thick.
    level = np.log(100 + edges)
    pieces = np.ceil(np.diff(level) / 0.05).astype(int)
    shell = np.append(np.repeat(np.arange(len(tops_km)), pieces), len(tops_km) - 1)
    cuts = [
        np.append(top, np.exp(np.linspace(upper, lower, count + 1)[1:-1]) - 100)
        for top, upper, lower, count in zip(tops_km, level, level[1:], pieces, strict=False)
        if count
    ]
    tops = np.concatenate([*cuts, edges[-1:]])
    return np.append(np.diff(flat_depth(tops)), 0), shell, stretch(tops)


def stretch(tops_km: Floats) -> Floats:
    """The mean of R/r that keeps the vertical travel time through each layer."""
    within = np.diff(flat_depth(tops_km)) / np.diff(tops_km)
    return np.append(within, RADIUS_KM / (RADIUS_KM - tops_km[-1]))


def amplitude_factors(
    depths_km: Floats, distances_km: Floats, receiver_depth_km: float
) -> tuple[Floats, Floats]:
    """Motion in the sphere over that in the flat model, for moment tensors and for forces.

    Both have the shape (depths, distances), and follow from the flux of energy along a ray.
    """
    source, receiver = 1 - depths_km[:, None] / RADIUS_KM, 1 - receiver_depth_km / RADIUS_KM
    focusing = np.sinc(distances_km / (np.pi * RADIUS_KM)) ** -0.5  # √(Δ/sin Δ)
    force = (source * receiver) ** ((DENSITY_EXPONENT - 3) / 2) * focusing
    return force / source, force
