"""What the damping penalises."""

import numpy as np
import scipy

from seiscore._checks import Floats
from seiscore.sources.fault import Fault, mesh_of
from seiscore.sources.mesh import rectangle_gaps

# Of a subfault: how far past its edge a neighbour is looked for, and may be missed by.
_PROBE = 0.15
_CANDIDATES = 24


def laplacian(fault: Fault) -> "scipy.sparse.csr_array":
    """∇² in 1/km², times the root of each area. Slip is 0 beyond an edge, but free at the ground.

    Neighbours are found by their places, so segments that meet are smoothed together.
    """
    count, mesh = len(fault), mesh_of(fault)
    tree, matrix = scipy.spatial.KDTree(mesh.centers), scipy.sparse.csr_array((count, count))
    for axis, side in (0, -1), (0, 1), (1, -1), (1, 1):
        size = mesh.sizes[:, axis]
        probes = mesh.centers + side * (0.5 + _PROBE) * size[:, None] * mesh.axes[:, axis]
        near = tree.query(probes, range(1, min(_CANDIDATES, count) + 1))[1]
        gaps = np.array(
            [rectangle_gaps(probes - mesh.centers[k], mesh.axes[k], mesh.sizes[k]) for k in near.T]
        )
        gaps[np.arange(count) == near.T] = np.inf
        neighbour = near[np.arange(count), gaps.argmin(axis=0)]
        has_neighbour = gaps.min(axis=0) < _PROBE * size
        distance = np.where(has_neighbour, (size + mesh.sizes[neighbour, axis]) / 2, size)
        coupling = 1 / (size * distance)
        if (axis, side) == (1, -1):  # up dip
            is_at_ground = fault.depth_km - mesh.half_heights < 1e-3
            coupling[is_at_ground & ~has_neighbour] = 0
        rows = np.flatnonzero(has_neighbour)
        matrix += scipy.sparse.csr_array((coupling[rows], (rows, neighbour[rows])), (count, count))
        matrix -= scipy.sparse.diags(coupling)
    return scipy.sparse.csr_array(scipy.sparse.diags(np.sqrt(fault.area_km2)) @ matrix)


def penalty(fault: Fault, rakes: Floats, smooth: bool) -> "scipy.sparse.csr_array":
    """From the amounts along the rakes to what is squared: slip, or its Laplacian.

    With two rakes it acts on the slip vector, so that neither end of the range is favoured.
    """
    operator = laplacian(fault) if smooth else scipy.sparse.identity(len(fault))
    turn = np.radians(rakes - rakes.mean(axis=0))
    parts = [np.cos(turn), np.sin(turn)] if len(rakes) == 2 else [np.cos(turn)]
    return scipy.sparse.csr_array(
        scipy.sparse.bmat([[operator @ scipy.sparse.diags(x) for x in row] for row in parts])
    )
