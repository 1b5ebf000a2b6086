"""The table of what layers add to static displacement in a half-space like the top one."""

from typing import Any

import numpy as np

from seiscore._checks import Floats
from seiscore.earth.model import LayeredModel, as_computed, layer_at, layer_rigidities
from seiscore.greens.quadrature import strips
from seiscore.greens.recipe import Geometry
from seiscore.greens.statics import static_terms
from seiscore.greens.terms import term_indices
from seiscore.sources.fault import Fault, mesh_of

_STEP = 0.025  # in asinh(length/scale), for straight lines that are good to 1e-3 of the difference
_SHALLOWEST = 0.02  # of the scale; above that the difference is continued in a line


def layering(model: LayeredModel, fault: Fault, farthest_km: float) -> dict[str, Any]:
    """The arguments of the core's `layering_kernels`, for a model with no water."""
    layers = as_computed(model)
    tops = np.append(layers.top_km, np.inf)
    pieces = strips(fault, layers, np.arange(len(fault)))
    axes = mesh_of(fault).axes[pieces.subfault]
    centers = pieces.centers(fault)
    half_heights = pieces.lengths[:, 1] * axes[:, 1, 2] / 2
    scale = max(float(tops[tops > 0][0]), float((centers[:, 2] - half_heights).min()))

    rows = np.zeros((len(layers), 4))
    depths: list[float] = []
    for layer in np.unique(pieces.layer):
        in_layer = pieces.layer == layer
        # Each layer gets two rows at least, and all of them inside it.
        margin = 1e-3 * min(tops[layer + 1] - tops[layer], scale)
        shallowest = _SHALLOWEST * scale if tops[layer] == 0 else tops[layer]
        first = max((centers[in_layer, 2] - half_heights[in_layer]).min() - margin, shallowest)
        last = min(
            max((centers[in_layer, 2] + half_heights[in_layer]).max(), first) + margin,
            tops[layer + 1] - margin / 1000,
        )
        start, end = np.arcsinh(np.array([first + margin / 1000, last]) / scale)
        count = int(np.ceil((end - start) / _STEP)) + 1
        rows[layer] = len(depths), count, start, (end - start) / (count - 1)
        depths += list(scale * np.sinh(np.linspace(start, end, count)))
    distances = scale * np.sinh(_STEP * np.arange(np.arcsinh(farthest_km / scale) / _STEP + 2))

    top = layer_at(layers, 0)
    uniform = LayeredModel(
        [0], *(column[[top]] for column in (layers.vp, layers.vs, layers.density))
    )
    difference = _per_potency(layers, depths, distances) - _per_potency(uniform, depths, distances)
    squares = np.add.outer(np.square(depths), distances**2) + scale**2
    columns = pieces.subfault, rows[pieces.layer], centers, axes.reshape(-1, 9), pieces.lengths
    return {
        "pieces": np.column_stack(columns),
        "values": difference * squares[..., None],
        "column_step": _STEP,
        "scale": scale,
    }


def _per_potency(model: LayeredModel, depths: list[float], distances: Floats) -> Floats:
    """For 1 m of slip on 1 km²."""
    terms = static_terms(Geometry.checked(model, depths, distances, 0), forces=False)
    layer = layer_at(model, depths)[:, None, None]
    rigidity = 1e6 * layer_rigidities(model)[layer]
    lame = rigidity * ((model.vp / model.vs)[layer] ** 2 - 2)
    explosion = terms[..., term_indices("ZDD", "RDD")] + terms[..., term_indices("ZHH", "RHH")]
    return np.concatenate([rigidity * terms, lame * explosion], axis=-1)
