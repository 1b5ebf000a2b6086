"""Error bars from inversions of stations drawn with replacement."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy import special

from seiscore import _checks
from seiscore._checks import Floats, Integers
from seiscore.inversion.centroid.grid import Grid
from seiscore.inversion.centroid.search import Search, Solutions
from seiscore.sources.tensor import MomentTensor

LEVEL = 0.9
FEWEST_STATIONS = 3
_RIVALS = 24  # of each kind: places, centroid times, and starts at the best place


@dataclass(frozen=True, eq=False)
class Uncertainty:
    """90 % intervals from a bootstrap over stations, and its samples."""

    mw: tuple[float, float]
    depth_km: tuple[float, float]
    """It reaches half way to the next depths of the grid."""
    kagan_angle: float
    """The true mechanism is within this many degrees of the solution."""
    tensors: tuple[MomentTensor, ...] = field(repr=False)
    depths_km: Floats = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        intervals = {"mw": list(self.mw), "depth_km": list(self.depth_km)}
        return {**intervals, "kagan_angle": self.kagan_angle, "samples": len(self.tensors)}

    def __str__(self) -> str:
        return (
            f"90 % intervals: Mw {self.mw[0]:.2f} to {self.mw[1]:.2f}, "
            f"depth {self.depth_km[0]:.3g} to {self.depth_km[1]:.3g} km, "
            f"mechanism within {self.kagan_angle:.0f}°"
        )


def resample(
    search: Search, grid: Grid, found: Solutions, solution: MomentTensor, samples: int, seed: int
) -> Uncertainty | None:
    """Each sample settles anew, shifts included, from the best solutions that all the data gave."""
    names = [window.kernels[0].record.station.id for window in search.windows]
    stations, owner = np.unique(names, return_inverse=True)
    if not samples or (count := len(stations)) < FEWEST_STATIONS:
        return None
    draws = np.random.default_rng(seed).multinomial(count, np.full(count, 1 / count), samples)
    rivals = _rivals(found)
    sample = np.repeat(np.arange(samples), len(rivals))
    settled = search.settle(
        found.take(np.tile(rivals, samples)), draws[:, owner].astype(float), sample
    )
    best = settled.take(settled.best_of(sample))
    best = best.take(best.explained > 0)
    tensors = tuple(MomentTensor(*row) for row in best.tensors)
    depth = best.place % len(grid.depths_km)

    def widened(probability: float) -> float:
        """Percentiles of few stations are too narrow, as z is beside t (Hesterberg, 2015)."""
        t = special.stdtrit(count - 1, probability)
        return float(special.ndtr(t * np.sqrt(count / (count - 1))))

    upper = widened((1 + LEVEL) / 2)
    low, high = np.quantile([tensor.mw for tensor in tensors], [1 - upper, upper]).tolist()
    first, last = np.quantile(depth, [1 - upper, upper], method="nearest")
    padded = np.pad(grid.depths_km, 1, mode="edge")
    edges = ((padded[1:] + padded[:-1]) / 2).tolist()
    angles = [solution.kagan_angle(tensor) if solution._has_axes else 0 for tensor in tensors]
    return Uncertainty(
        (min(low, solution.mw), max(high, solution.mw)),
        (edges[first], edges[last + 1]),
        float(np.quantile(angles, 2 * upper - 1)),
        tensors,
        _checks.frozen(grid.depths_km[depth]),
    )


def _rivals(found: Solutions) -> Integers:
    here = np.flatnonzero(found.place == found.place[np.argmax(found.explained)])
    distinct = here[np.unique(found.lags[here], axis=0, return_index=True)[1]]
    kinds = found.best_of(found.place), found.best_of(found.time), distinct
    return np.unique(np.concatenate([k[np.argsort(-found.explained[k])[:_RIVALS]] for k in kinds]))
