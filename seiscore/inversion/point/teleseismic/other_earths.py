"""Step 4 for body waves: the solution's synthetics in other earths, inverted in the given one."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from seiscore.earth.model import LayeredModel
from seiscore.inversion.core.ensemble import Ensemble
from seiscore.inversion.point.teleseismic.fitting import DepthScan, Fit, Fitting
from seiscore.inversion.point.teleseismic.responses import Response
from seiscore.inversion.point.teleseismic.sources import SourcePlan
from seiscore.inversion.point.uncertainty import Twins
from seiscore.sources.tensor import MomentTensor


def invert_twins(
    fitting: Fitting,
    scan: DepthScan,
    ensemble: Ensemble,
    responses_in: Callable[[LayeredModel, SourcePlan], list[Response]],
) -> Twins | None:
    """With the solution's weights. Only the crust round the source differs among the earths."""
    best = scan.best
    used, depths = np.unique(best.depths, return_inverse=True)
    plan = fitting.plan._replace(depths_km=fitting.plan.depths_km[used])
    at_solution = best._replace(depths=tuple(depths.tolist()))

    def twin(earth: LayeredModel) -> tuple[MomentTensor, float]:
        other = Fitting(fitting.waveforms, responses_in(earth, plan), plan)
        pairs = zip(fitting.waveforms, other.synthetics(at_solution), strict=True)
        return _climb(replace(fitting, waveforms=[w.holding(x) for w, x in pairs]), scan)

    found = ensemble.map(twin)
    return Twins([x for x, _ in found], np.array([z for _, z in found])) if found else None


def _climb(fitting: Fitting, scan: DepthScan) -> tuple[MomentTensor, float]:
    """From the solution's depth to the nearest best, and to the vertex of a parabola there."""
    index, last, best = (
        int(np.argmax([fit.solution.explained for fit in scan.fits])),
        len(scan.fits) - 1,
        scan.best,
    )
    fits: dict[int, Fit] = {}
    while untried := [k for k in (index, index - 1, index + 1) if 0 <= k <= last and k not in fits]:
        for k in untried:
            centers = scan.fits[k].centers
            near = best._replace(depths=scan.fits[k].depths, shifts=centers, centers=centers)
            fits[k] = fitting.refit(near)
        index = max(fits, key=lambda k: fits[k].solution.explained)
    nodes = fitting.plan.depths_km[[fit.depths[scan.source] for fit in scan.fits]]
    depth = nodes[index]
    if 0 < index < last:
        scores = [fits[k].solution.explained for k in (index - 1, index, index + 1)]
        curvature, slope, _ = np.polyfit(nodes[index - 1 : index + 2] - depth, scores, deg=2)
        if curvature < 0:
            depth -= slope / (2 * curvature)
    return MomentTensor(*fits[index].solution.tensors.sum(axis=0)), float(depth)
