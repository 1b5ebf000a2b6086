"""The raised cosine with which filters and windows end."""

import numpy as np

from seiscore._checks import Floats


def cosine_ramp(x: Floats, zero: float, one: float) -> Floats:
    """0 at and beyond `zero`, 1 at and beyond `one`, and sin² between. Either may be the larger."""
    return np.sin(np.pi / 2 * np.clip((x - zero) / (one - zero), 0, 1)) ** 2
