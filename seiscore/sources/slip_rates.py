"""The shapes of slip rate that a rise time stretches."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from seiscore._checks import Complexes
from seiscore.sources.time_functions import (
    Boxcar,
    Brune,
    SmoothRamp,
    TimeFunction,
    Triangle,
    box_transform,
)


class Shape(NamedTuple):
    """For a rise time of 1. With x = iω × rise time its transform is S(x), and `slope` is dS/dx."""

    unit: TimeFunction
    slope: Callable[[Complexes], Complexes]
    length: float = 1.0  # after which the rate is negligible


def _box_slope(x: Complexes) -> Complexes:
    small = np.abs(x) < 1e-4
    return np.where(small, x / 3 - 0.5, (np.exp(-x) - box_transform(x)) / np.where(small, 1, x))


def _ramp_slope(x: Complexes) -> Complexes:
    return _box_slope(x) - (_box_slope(x + 2j * np.pi) + _box_slope(x - 2j * np.pi)) / 2


# Each has its centroid at half the rise time. For Brune's t exp(−t/τ) that makes it 4τ.
SHAPES = {
    "triangle": Shape(Triangle(1), lambda x: box_transform(x / 2) * _box_slope(x / 2)),
    "boxcar": Shape(Boxcar(1), _box_slope),
    "smooth-ramp": Shape(SmoothRamp(1), _ramp_slope),
    "brune": Shape(Brune(2 / np.pi), lambda x: -0.5 * (1 + x / 4) ** -3, 3.0),
}
