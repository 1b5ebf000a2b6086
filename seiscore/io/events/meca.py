"""A tensor as a line for GMT's ``meca -Sm``."""

import numpy as np

from seiscore.earth.places import Origin
from seiscore.io.ruptures.rows import DYNE_CM
from seiscore.sources.tensor import MomentTensor


def write(tensor: MomentTensor, origin: Origin) -> bytes:
    exponent = int(np.floor(1.5 * tensor.mw + 16.1))
    mantissas = " ".join(f"{x:.5f}" for x in tensor.use * DYNE_CM / 10.0**exponent)
    place = f"{origin.longitude:.5f} {origin.latitude:.5f} {origin.depth_km:.3f}"
    return f"{place} {mantissas} {exponent} 0 0\n".encode()
