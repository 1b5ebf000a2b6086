"""What the damping penalises."""

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from seiscore._checks import Floats
from seiscore.sources.fault import Fault


def laplacian(fault: Fault) -> sparse.csr_array:
    """∇² in 1/km², times the root of each area. Slip is 0 beyond an edge, but free at the ground.

    Neighbours are found by their places, so segments that meet are smoothed together.
    """
    count, tree = len(fault), KDTree(fault._centres)
    matrix = sparse.csr_array((count, count))
    for axis, side in (0, -1), (0, 1), (1, -1), (1, 1):
        step = fault._sizes[:, axis]
        gap, other = tree.query(fault._centres + side * step[:, None] * fault._axes[:, axis])
        linked = np.flatnonzero((gap < 0.7 * step) & (other != np.arange(count)))
        is_ground = (axis, side) == (1, -1) and fault.depth_km - fault._half_heights < 1e-3
        own = np.where(is_ground & (gap >= 0.7 * step), 0, step**-2)
        matrix += sparse.csr_array((own[linked], (linked, other[linked])), (count, count))
        matrix -= sparse.diags(own)
    return sparse.csr_array(sparse.diags(np.sqrt(fault.area_km2)) @ matrix)


def penalty(fault: Fault, rakes: Floats, smooth: bool) -> sparse.csr_array:
    """From the amounts along the rakes to what is squared: slip, or its Laplacian.

    With two rakes it acts on the slip vector, so that neither end of the range is favoured.
    """
    operator = laplacian(fault) if smooth else sparse.identity(len(fault))
    turn = np.radians(rakes - rakes.mean(axis=0))
    parts = [np.cos(turn), np.sin(turn)][: len(rakes)]
    return sparse.csr_array(
        sparse.bmat([[operator @ sparse.diags(x) for x in row] for row in parts])
    )
