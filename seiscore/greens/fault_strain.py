"""The static strain of a rupture at one depth, from a table of that of point sources."""

import numpy as np

from seiscore import _core
from seiscore._checks import Floats
from seiscore._errors import InputError
from seiscore.earth.model import LayeredModel, as_computed, layer_at, layer_rigidities
from seiscore.greens.quadrature import solid_strips
from seiscore.greens.recipe import Geometry
from seiscore.greens.resolution import STENCIL, near_field
from seiscore.greens.statics import require_static, static_terms
from seiscore.greens.terms import gradient_terms
from seiscore.sources.fault import Fault, mesh_of
from seiscore.sources.mesh import rectangle_gaps
from seiscore.sources.rupture import Rupture, unit_tensors
from seiscore.sources.segment import segment_axes, segment_point

_NEAREST = 0.002  # of the smallest side of a subfault
_SCALE = 0.2  # of that distance; the table is even in asinh(length/scale)
_PHASE_STEP = 0.3  # radians of the near field
_INSIDE = 1e-5  # keeps the first and the last row within their layer


def fault_strain(
    model: LayeredModel, rupture: Rupture, position: Floats, depth_km: float, threads: int
) -> Floats:
    """In the fault's frame, for rows of north and east."""
    fault, layers, mesh = rupture.fault, as_computed(model), mesh_of(rupture.fault)
    require_static(model, fault.depth_km.min(), depth_km)
    if not rupture.slip_m.any():
        return np.zeros((len(position), 6))
    nearest = _NEAREST * float(mesh.sizes.min())
    position, scale = _off_the_fault(fault, position, depth_km, nearest), _SCALE * nearest

    # Cut at the interfaces and at the receivers' depth, each piece has a smooth table.
    tops = np.union1d(layers.top_km, depth_km)
    pieces = solid_strips(fault, layers, np.flatnonzero(rupture.slip_m), tops)
    centers, axes = pieces.centers(fault), mesh.axes[pieces.subfault]
    half_heights = pieces.lengths[:, 1] * axes[:, 1, 2] / 2
    wavenumbers = near_field(layers)
    slabs, rows = np.searchsorted(tops, centers[:, 2], "right") - 1, np.zeros((len(centers), 4))
    depths: list[float] = []
    for slab in np.unique(slabs):
        inside, side = slabs == slab, 1 if tops[slab] >= depth_km else -1
        reach = centers[inside, 2] + np.outer([-1, 1], half_heights[inside]) + [[-scale], [scale]]
        ends = np.clip([reach.min(), reach.max()], tops[slab], np.append(tops, np.inf)[slab + 1])
        start, end = np.sort(np.arcsinh(np.abs(ends - depth_km) / scale))
        wavenumber = wavenumbers[layer_at(layers, ends.mean())]
        count = max(int((end - start) * wavenumber / _PHASE_STEP) + 1, STENCIL + 2)
        nodes = start + (end - start) * np.linspace(_INSIDE, 1 - _INSIDE, count)
        rows[inside] = len(depths), count, nodes[0], nodes[1] - nodes[0]
        depths += list(depth_km + side * scale * np.sinh(nodes))

    middle = centers[:, :2].mean(axis=0)
    farthest = sum(np.hypot(*(x - middle).T).max() for x in (position, centers[:, :2]))
    column_step = _PHASE_STEP / wavenumbers[pieces.layer].max()
    count = int(np.arcsinh((farthest + pieces.lengths.max()) / scale) / column_step) + STENCIL
    distances = scale * np.sinh(column_step * (np.arange(count) + 0.5))
    geometry = Geometry.checked(model, depths, distances, depth_km)
    terms = static_terms(geometry, forces=False, gradients=True)[
        ..., gradient_terms(False, "tensor")
    ]
    cubes = np.hypot.outer(np.subtract(depths, depth_km), distances) ** 3
    values = terms[np.searchsorted(geometry.depths_km, depths)] * cubes[..., None]

    per_km2 = 1e6 * layer_rigidities(layers)[pieces.layer] * rupture.slip_m[pieces.subfault]
    moments = per_km2[:, None] * unit_tensors(rupture, rupture.rake)[pieces.subfault]
    columns = rows, centers, axes[:, 0], axes[:, 1], pieces.lengths, wavenumbers[pieces.layer]
    per_km = _core.fault_strain(
        np.ascontiguousarray(position),
        pieces=np.column_stack([*columns, moments]),
        values=values,
        column_step=column_step,
        scale=scale,
        receiver_depth=depth_km,
        threads=threads,
    )
    return 1e-3 * per_km


def _off_the_fault(fault: Fault, position: Floats, depth_km: float, nearest: float) -> Floats:
    """Stress is continuous across a subfault, so a point on one may as well lie beside it."""
    points = np.column_stack([position, np.full(len(position), depth_km)])

    def too_near(index: int, limit: float) -> tuple[np.ndarray, Floats]:
        segment = fault.segments[index]
        size = np.array([segment.length_km, segment.width_km])
        offsets, axes = points - segment_point(segment, *size / 2), segment_axes(segment)
        gaps = rectangle_gaps(offsets, np.broadcast_to(axes, (len(points), 3, 3)), size)
        return gaps < limit, offsets @ axes[2]

    for index, segment in enumerate(fault.segments):
        is_near, heights = too_near(index, nearest)
        sideways = segment_axes(segment)[2] * [1, 1, 0]
        if segment.dip >= 1:
            missing = np.copysign(nearest, heights[is_near]) - heights[is_near]
            points[is_near] += np.outer(missing, sideways) / (sideways @ sideways)
    for index in range(len(fault.segments)):
        if (is_near := too_near(index, nearest / 3)[0]).any():
            north, east = position[is_near.argmax()]
            raise InputError(
                f"the receiver {north:.3f} km north and {east:.3f} km east in the fault's frame "
                f"lies on a level fault, or where two meet; move it by {1000 * nearest:.2g} m"
            )
    return points[:, :2]
