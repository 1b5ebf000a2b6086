"""The offsets of a solution in another earth, from a coarse copy of its fault."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import scipy

from seiscore._checks import Floats
from seiscore.earth.model import LayeredModel
from seiscore.greens.dislocations import Kernels
from seiscore.inversion.slip.offset_term import OffsetTerm, displacements
from seiscore.sources.fault import Fault, mesh_of

_COARSE_CELLS = 48  # which are enough to show what another earth changes


def rough_offsets(
    terms: Sequence[OffsetTerm],
    earth: LayeredModel,
    fault: Fault,
    rakes: Floats,
    amounts: Floats,
    threads: int | None,
) -> list[Floats]:
    """Weighted as each term's data are. The `amounts` are the slip along each of the `rakes`."""
    factor = max(np.sqrt(len(fault) / _COARSE_CELLS), 1)
    segments = tuple(
        replace(each, cells=tuple(int(np.ceil(n / factor)) for n in each.cells))  # type: ignore[arg-type]
        for each in fault.segments
    )
    coarse = replace(fault, segments=segments)
    nearest = scipy.spatial.KDTree(mesh_of(coarse).centers).query(mesh_of(fault).centers)[1]
    potency = amounts.reshape(rakes.shape) * fault.area_km2
    parts = (np.sum(potency * part(np.radians(rakes)), axis=0) for part in (np.cos, np.sin))
    slip = np.ravel([np.bincount(nearest, x, len(coarse)) / coarse.area_km2 for x in parts])

    kernels = Kernels(coarse, earth, threads, rough=True)
    both_rakes = np.repeat([[0.0], [90.0]], len(coarse), axis=1)
    return [
        term.weighted(displacements(term.data, kernels, coarse, both_rakes) @ slip)
        for term in terms
    ]
