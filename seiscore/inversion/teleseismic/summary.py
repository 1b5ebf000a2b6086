"""From the best fit to what is reported: the sources, their mean, and the bootstrap."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from seiscore._checks import Floats
from seiscore.earth.geodesy import offset_from
from seiscore.earth.places import Origin
from seiscore.inversion.centroid import bootstrap
from seiscore.inversion.teleseismic.fitting import Fit, Fitting
from seiscore.sources.tensor import MOMENT_WEIGHTS, MomentTensor

_RIVALS = 3  # depths between which a sample may choose


def moved(origin: Origin, north_km: float, east_km: float, depth_km: float, time: float) -> Origin:
    latitude, longitude = map(float, offset_from(origin, north_km, east_km))
    return replace(
        origin, latitude=latitude, longitude=longitude, depth_km=depth_km, time=origin.time + time
    )


def moments(tensors: Floats) -> Floats:
    return np.asarray(np.sqrt(tensors**2 @ MOMENT_WEIGHTS))


def condition_number(fitting: Fitting, fit: Fit) -> float:
    """Of the worst source, with its moment rate and the other sources held."""
    normal, _ = fitting.by_source(*fitting.products(fit.greens), fit.solution.rates)
    numbers = []
    for k, (constraint, tensor) in enumerate(
        zip(fitting.constraints, fit.solution.tensors, strict=True)
    ):
        basis = constraint.basis_at(tensor)
        values = np.linalg.eigvalsh(basis @ normal[k, :, k] @ basis.T)
        numbers.append(np.sqrt(values[-1] / max(values[0], 1e-16 * values[-1])))
    return float(max(numbers))


def resample(
    fitting: Fitting, scan: Sequence[Fit], depths_km: Floats, source: int, samples: int, seed: int
) -> bootstrap.Uncertainty | None:
    """The shifts stay as they are. A sample's depth is anywhere nearer its node than the next."""
    stations, owner = np.unique([t.record.station.id for t in fitting.traces], return_inverse=True)
    if not samples or len(stations) < bootstrap.FEWEST_STATIONS:
        return None
    nodes = np.pad(depths_km[[fit.depths[source] for fit in scan]], 1, mode="edge")
    edges, random = (nodes[1:] + nodes[:-1]) / 2, np.random.default_rng(seed)
    order = np.argsort([-fit.solution.explained for fit in scan])[:_RIVALS]
    tensors, depths = [], []
    for counts in bootstrap.draw(len(stations), samples, random)[:, owner]:
        found = {
            k: fitting.alternate(*fitting.products(scan[k].greens, counts), scan[k].solution)
            for k in order
        }
        best = max(found, key=lambda k: found[k].explained)
        if found[best].explained > 0:
            tensors.append(MomentTensor(*found[best].tensors.sum(axis=0)))
            depths.append(random.uniform(edges[best], edges[best + 1]))
    first = scan[order[0]]
    depth = (
        float(depths_km[first.depths[source]]) if len(scan) > 2 and len(first.depths) == 1 else None
    )
    solution = MomentTensor(*first.solution.tensors.sum(axis=0))
    return bootstrap.intervals(
        tuple(tensors), np.array(depths), solution, depth, np.bincount(owner, fitting.energies)
    )
