"""Error bars from inversions of stations drawn with replacement."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy import special

from seiscore import _checks
from seiscore._checks import Floats, Integers
from seiscore._reports import attributes
from seiscore.inversion.centroid.grid import Grid
from seiscore.inversion.centroid.search import Search, Solutions
from seiscore.sources.tensor import MomentTensor, has_axes

LEVEL = 0.9
FEWEST_STATIONS = 3
_RIVALS = 24  # of each kind: places, centroid times, and starts at the best place


@dataclass(frozen=True, eq=False)
class Uncertainty:
    """90 % intervals from a bootstrap over stations, and its samples."""

    mw: tuple[float, float]
    """The least and the greatest moment magnitude."""
    depth_km: tuple[float, float] | None
    """The least and the greatest depth, which cannot reach beyond the grid.

    It is ``None`` for fewer than three depths.
    """
    kagan_angle: float
    """The true mechanism is within this many degrees of the solution."""
    tensors: tuple[MomentTensor, ...] = field(repr=False)
    """The solution of each sample."""
    depths_km: Floats = field(repr=False)
    """The depth of each sample."""

    def to_dict(self) -> dict[str, Any]:
        """The intervals and the number of samples, in types that JSON can hold."""
        return attributes(self, "mw", "depth_km", "kagan_angle") | {"samples": len(self.tensors)}

    def __str__(self) -> str:
        depth = "depth {:.3g} to {:.3g} km, ".format(*self.depth_km) if self.depth_km else ""
        return (
            f"90 % intervals: Mw {self.mw[0]:.2f} to {self.mw[1]:.2f}, {depth}"
            f"mechanism within {self.kagan_angle:.0f}°"
        )


def resample(
    search: Search,
    grid: Grid,
    found: Solutions,
    solution: MomentTensor,
    depth_km: float,
    samples: int,
    seed: int,
) -> Uncertainty | None:
    """Each sample settles anew, shifts included, from the best solutions that all the data gave."""
    names = [window.kernels[0].record.station.id for window in search.windows]
    stations, owner = np.unique(names, return_inverse=True)
    if not samples or (count := len(stations)) < FEWEST_STATIONS:
        return None
    random = np.random.default_rng(seed)
    counts = draw(count, samples, random)[:, owner]
    rivals = _rivals(found)
    sample = np.repeat(np.arange(samples), len(rivals))
    settled = search.settle(found.take(np.tile(rivals, samples)), counts, sample)
    best = settled.take(settled.best_of(sample))
    depths, rows = _between_depths(search, grid, best, counts, random)
    tensors = tuple(MomentTensor(*m) for m in rows[best.explained > 0])
    depths = depths[best.explained > 0]

    energies = np.bincount(owner, [window.energy for window in search.windows])
    return intervals(
        tensors, depths, solution, depth_km if len(grid.depths_km) > 2 else None, energies
    )


def draw(stations: int, samples: int, random: np.random.Generator) -> Floats:
    """How often each sample has each station."""
    return random.multinomial(stations, np.full(stations, 1 / stations), samples).astype(float)


def intervals(
    tensors: tuple[MomentTensor, ...],
    depths: Floats,
    solution: MomentTensor,
    depth_km: float | None,
    energies: Any,
) -> Uncertainty:
    """`energies` are those of the stations. Unequal ones count as fewer."""
    upper = _widened(max(energies.sum() ** 2 / (energies @ energies), FEWEST_STATIONS))
    low, high = np.quantile([tensor.mw for tensor in tensors], [1 - upper, upper]).tolist()
    top, bottom = np.quantile(depths, [1 - upper, upper]).tolist()
    angles = [solution.kagan_angle(tensor) if has_axes(solution) else 0 for tensor in tensors]
    return Uncertainty(
        (min(low, solution.mw), max(high, solution.mw)),
        None if depth_km is None else (min(top, depth_km), max(bottom, depth_km)),
        float(np.quantile(angles, 2 * _widened(len(energies)) - 1)),
        tensors,
        _checks.frozen(depths),
    )


def _widened(stations: float) -> float:
    """The upper percentile. Of few stations it is too low, as z is beside t (Hesterberg, 2015)."""
    t = special.stdtrit(stations - 1, (1 + LEVEL) / 2)
    return float(special.ndtr(t * np.sqrt(stations / (stations - 1))))


def _between_depths(
    search: Search, grid: Grid, best: Solutions, counts: Floats, random: np.random.Generator
) -> tuple[Floats, Floats]:
    """Each sample's depth and tensor at the vertex of a parabola through three nodes.

    Otherwise a fine scatter about the wrong node would pass for precision. The parabola's own error
    is added as a scatter of a sixth of the step.
    """
    nodes, index = grid.depths_km, best.place % len(grid.depths_km)
    if len(nodes) < 3:
        return nodes[index], best.tensors
    around = np.clip(index, 1, len(nodes) - 2) + np.arange(-1, 2)[:, None]
    starts = (best._replace(place=best.place - index + each) for each in around)
    three = [search.settle(each, counts, np.arange(len(counts))) for each in starts]
    z = nodes[around].T - nodes[index, None]
    to_powers = np.linalg.inv(z[..., None] ** np.arange(3))
    _, slope, curvature = np.einsum("sij,js->is", to_powers, [each.explained for each in three])
    vertex = np.divide(-slope, 2 * curvature, out=np.zeros(len(z)), where=curvature < 0)
    offset = np.clip(vertex + random.normal(0, np.ptp(z, axis=1) / 12), z[:, 0], z[:, 2])
    weights = np.einsum("si,sij->js", offset[:, None] ** np.arange(3), to_powers)
    return nodes[index] + offset, np.einsum("js,jsk->sk", weights, [x.tensors for x in three])


def _rivals(found: Solutions) -> Integers:
    here = np.flatnonzero(found.place == found.place[np.argmax(found.explained)])
    distinct = here[np.unique(found.lags[here], axis=0, return_index=True)[1]]
    kinds = found.best_of(found.place), found.best_of(found.time), distinct
    return np.unique(np.concatenate([k[np.argsort(-found.explained[k])[:_RIVALS]] for k in kinds]))
