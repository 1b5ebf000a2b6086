"""The table of what layers add to static displacement in a half-space like the top one."""

from typing import Any

import numpy as np

from seiscore._checks import Floats
from seiscore.earth.model import LayeredModel, as_computed, layer_at, layer_rigidities
from seiscore.greens.quadrature import strips
from seiscore.greens.recipe import Geometry
from seiscore.greens.resolution import contrasts, near_field
from seiscore.greens.statics import static_terms
from seiscore.greens.terms import term_indices
from seiscore.sources.fault import Fault, mesh_of

_PHASE_STEP = 0.15  # radians of the near field, for straight lines that are good to 2e-3
_ROUGH_STEP = 0.4  # the same for 1.5e-2
_SHALLOWEST = 0.005  # of the scale; above that the table is continued in a line
_SOFT = 4  # the contrast in rigidity beyond which a layer's whole motion is tabulated too


def layering(model: LayeredModel, fault: Fault, farthest_km: float, rough: bool) -> dict[str, Any]:
    """The arguments of the core's `layering_kernels`, for a model with no water."""
    layers = as_computed(model)
    tops = np.append(layers.top_km, np.inf)
    pieces = strips(fault, layers, np.arange(len(fault)))
    axes = mesh_of(fault).axes[pieces.subfault]
    centers = pieces.centers(fault)
    half_heights = pieces.lengths[:, 1] * axes[:, 1, 2] / 2
    scale = max(float(tops[tops > 0][0]), float((centers[:, 2] - half_heights).min()))

    steps = (_ROUGH_STEP if rough else _PHASE_STEP) / near_field(layers)  # in asinh(length/scale)
    column_step = steps[pieces.layer].min()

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
        count = int(np.ceil((end - start) / steps[layer])) + 1
        rows[layer] = len(depths), count, start, (end - start) / (count - 1)
        depths += list(scale * np.sinh(np.linspace(start, end, count)))
    count = int(np.arcsinh(farthest_km / scale) / column_step) + 3
    distances = scale * np.sinh(column_step * np.arange(count))

    top = layer_at(layers, 0)
    uniform = LayeredModel(
        [0], *(column[[top]] for column in (layers.vp, layers.vs, layers.density))
    )
    whole = _per_potency(layers, depths, distances)
    difference = whole - _per_potency(uniform, depths, distances)
    squares = (np.add.outer(np.square(depths), distances**2) + scale**2)[..., None]
    first_whole = np.where(contrasts(layers) > _SOFT, len(depths) + rows[:, 0], 0)
    by_layer = np.column_stack([near_field(layers), first_whole])[pieces.layer]
    tables = [difference, whole] if by_layer[:, 1].any() else [difference]
    columns = pieces.subfault, rows[pieces.layer], centers, axes.reshape(-1, 9), pieces.lengths
    return {
        "pieces": np.column_stack([*columns, by_layer]),
        "values": np.concatenate([table * squares for table in tables]),
        "column_step": column_step,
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
