"""What the damping penalises."""

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from seiscore._checks import Floats
from seiscore.sources.fault import Fault, mesh_of, rectangle_gaps

# Of a subfault: how far past its edge a neighbour is looked for, and may be missed by.
_PROBE = 0.15
_CANDIDATES = 24


def laplacian(fault: Fault) -> sparse.csr_array:
    """∇² in 1/km², times the root of each area. Slip is 0 beyond an edge, but free at the ground.

    Neighbours are found by their places, so segments that meet are smoothed together.
    """
    count, tree = len(fault), KDTree(mesh_of(fault).centers)
    matrix = sparse.csr_array((count, count))
    for axis, side in (0, -1), (0, 1), (1, -1), (1, 1):
        step = mesh_of(fault).sizes[:, axis]
        beyond = (
            mesh_of(fault).centers
            + side * (0.5 + _PROBE) * step[:, None] * mesh_of(fault).axes[:, axis]
        )
        near = tree.query(beyond, range(1, min(_CANDIDATES, count) + 1))[1]
        gaps = np.array(
            [
                rectangle_gaps(
                    beyond - mesh_of(fault).centers[k],
                    mesh_of(fault).axes[k],
                    mesh_of(fault).sizes[k],
                )
                for k in near.T
            ]
        )
        gaps[np.arange(count) == near.T] = np.inf
        other = near[np.arange(count), gaps.argmin(axis=0)]
        is_linked = gaps.min(axis=0) < _PROBE * step
        is_ground = (axis, side) == (1, -1) and fault.depth_km - mesh_of(fault).half_heights < 1e-3
        apart = np.where(is_linked, (step + mesh_of(fault).sizes[other, axis]) / 2, step)
        own = np.where(is_ground & ~is_linked, 0, 1 / (step * apart))
        linked = np.flatnonzero(is_linked)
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
