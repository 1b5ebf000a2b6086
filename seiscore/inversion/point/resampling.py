"""The bootstrap of a regional search: each sample finds its own depth, tensor and shifts."""

from dataclasses import replace

import numpy as np

from seiscore._checks import Floats, Integers
from seiscore.inversion.core.bootstrap import Bootstrap, Draws
from seiscore.inversion.core.robust import Reweighting
from seiscore.inversion.point.grid import depth_edges
from seiscore.inversion.point.search import Search, Solutions
from seiscore.inversion.point.uncertainty import Twins, Uncertainty, from_samples
from seiscore.sources.tensor import MomentTensor

_REWEIGHTINGS = 3
_STARTS = 24  # of each kind: places, centroid times, and shifts at the best place


def resample(
    search: Search,
    found: Solutions,
    solution: MomentTensor,
    depth_km: float,
    bootstrap: Bootstrap,
    reweighting: Reweighting | None,
    twins: Twins | None,
) -> Uncertainty | None:
    """Each sample settles anew from the best of the solutions that all the data gave.

    The origin's depth has no say in them. It would be the same in each, and pass for precision.
    """
    misfits = search.misfits(search.best(found))
    found = found._replace(score=found.score + search.costs.places[found.place])
    search = replace(search, costs=search.costs._replace(places=np.zeros(search.grid.places)))
    windows = search.windows
    draws = bootstrap.draw([w.station for w in windows], [w.energy for w in windows])
    if draws is None:
        return None
    starts = _starts(found)
    sample = np.repeat(np.arange(bootstrap.samples), len(starts))
    repeated = found.take(np.tile(starts, bootstrap.samples))
    settled = search.settle(repeated, sample, counts=draws.counts)
    best = settled.take(settled.best_of(sample))
    weights = None
    if reweighting:  # weights that stayed those of the solution would hold each sample near it
        for _ in range(_REWEIGHTINGS):
            weights = reweighting.weights(search.misfits(best), scaled_by=misfits)
            best = search.settle(best, counts=draws.counts, weights=weights)
    depths, components = parabola_between_depths(search, best, draws, weights)
    fits = best.tensors.any(axis=1)
    tensors = [MomentTensor(*row) for row in components[fits]]
    nodes = search.grid.depths_km
    searched = depth_km if len(nodes) > 2 else None
    return from_samples(tensors, depths[fits], draws, solution, searched, depth_edges(nodes), twins)


def _starts(found: Solutions) -> Integers:
    at_best_place = np.flatnonzero(found.place == found.place[np.argmax(found.score)])
    other_shifts = at_best_place[np.unique(found.lags[at_best_place], axis=0, return_index=True)[1]]
    kinds = found.best_of(found.place), found.best_of(found.time), other_shifts
    leaders = [rows[np.argsort(-found.score[rows])[:_STARTS]] for rows in kinds]
    return np.unique(np.concatenate(leaders))


def parabola_between_depths(
    search: Search, best: Solutions, draws: Draws | None = None, weights: Floats | None = None
) -> tuple[Floats, Floats]:
    """Each sample's depth and tensor at the vertex of a parabola through three nodes.

    Otherwise a fine scatter about the wrong node would pass for precision. To the samples of a
    bootstrap, the parabola's own error is added as a scatter of a sixth of the step.
    """
    nodes = search.grid.depths_km
    index = best.place % len(nodes)
    if len(nodes) < 3:
        return nodes[index], best.tensors
    around = np.clip(index, 1, len(nodes) - 2) + np.arange(-1, 2)[:, None]
    starts = (best._replace(place=best.place - index + neighbour) for neighbour in around)
    counts = draws.counts if draws else None
    three = [search.settle(start, counts=counts, weights=weights) for start in starts]
    z = nodes[around].T - nodes[index, None]
    to_powers = np.linalg.inv(z[..., None] ** np.arange(3))
    _, slope, curvature = np.einsum("sij,js->is", to_powers, [node.score for node in three])
    vertex = np.divide(-slope, 2 * curvature, out=np.zeros(len(z)), where=curvature < 0)
    if draws:
        vertex += draws.random.normal(0, np.ptp(z, axis=1) / 12)
    offset = np.clip(vertex, z[:, 0], z[:, 2])
    shares = np.einsum("si,sij->js", offset[:, None] ** np.arange(3), to_powers)
    return nodes[index] + offset, np.einsum("js,jsk->sk", shares, [x.tensors for x in three])
