"""The best tensor and shifts at every node of a grid, from the products of the windows."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple, Self

import numpy as np

from seiscore import _machine
from seiscore._checks import Floats, Integers
from seiscore.inversion.centroid import _search
from seiscore.inversion.centroid.constraints import Constraint
from seiscore.inversion.centroid.grid import Grid, Lags
from seiscore.inversion.centroid.kernels import PAIRS, Kernel
from seiscore.inversion.solvers import blas_threads_for
from seiscore.sources.tensor import MOMENT_WEIGHTS, double_couples

_STARTS = 9  # shifts common to all windows
_SEEDS = 4  # mechanisms, far apart, from the grid of strike, dip and rake
_JOBS_AT_ONCE = 20_000  # so that Ctrl-C is heard


class Window(NamedTuple):
    """Records of one station that are shifted together, by up to `reach` s."""

    kernels: Sequence[Kernel]
    weights: Floats
    reach: float

    @property
    def energy(self) -> float:
        return float(self.weights @ [kernel.data @ kernel.data for kernel in self.kernels])


class Solutions(NamedTuple):
    """Arrays with a row for each."""

    place: Integers
    time: Integers  # the index of the centroid time
    tensors: Floats
    lags: Integers  # of each window
    explained: Floats  # the weighted energy of the data less that of the misfit

    def take(self, rows: Any) -> "Solutions":
        return Solutions(*(column[rows] for column in self))

    def best_of(self, keys: Integers) -> Integers:
        """The row that explains the most for each key, in the order of the keys."""
        order = np.lexsort((-self.explained, keys))
        return order[np.unique(keys[order], return_index=True)[1]]


@dataclass(frozen=True, eq=False)
class Search:
    windows: Sequence[Window]
    lags: Lags
    constraint: Constraint
    products: Floats  # (places, windows, lags, 27), weighted
    threads: int

    @classmethod
    def over(
        cls, windows: Sequence[Window], grid: Grid, lags: Lags, constraint: Constraint, threads: int
    ) -> Self:
        shape = (grid.places, len(windows), len(lags.values), 27)
        _machine.require_memory(8 * np.prod(shape, dtype=float), "the search", "use a smaller grid")
        products = np.zeros(shape)
        with blas_threads_for(27):
            for index, window in enumerate(windows):
                for kernel, weight in zip(window.kernels, window.weights, strict=True):
                    products[:, index] += weight * kernel.over(lags.values).products()
        return cls(windows, lags, constraint, products, threads)

    @property
    def energy(self) -> float:
        return sum(window.energy for window in self.windows)

    @property
    def reach(self) -> Integers:
        return np.array([int(window.reach / self.lags.step + 1e-6) for window in self.windows])

    def run(self, angle_step: float = 15) -> Solutions:
        """From several starts at every node."""
        shares = np.linspace(-1, 1, _STARTS if len(self.lags.centres) == 1 else _STARTS // 2 + 1)
        offsets = np.unique(np.round(np.outer(shares, self.reach)).astype(np.int64), axis=0)
        seeds = _SEEDS * self.constraint.is_double_couple
        shape = len(self.products), len(self.lags.centres), len(offsets) + seeds
        place, time, start = np.indices(shape).reshape(3, -1)
        tensors, lags = np.zeros((len(place), 6)), np.full((len(place), len(self.windows)), -1)
        common = start < len(offsets)
        lags[common] = self.lags.centres[time[common], None] + offsets[start[common]]
        if seeds:
            found = np.array([self._seeds(each, angle_step) for each in range(shape[0])])
            tensors[~common] = found[place[~common], start[~common] - len(offsets)]
        return self.settle(Solutions(place, time, tensors, lags, np.zeros(len(place))))

    def settle(self, starts: Solutions, counts: Floats | None = None, rows: Any = 0) -> Solutions:
        """Each start counts the windows as its row of `counts` says."""
        counts = np.ones((1, len(self.windows))) if counts is None else counts
        jobs = np.column_stack(
            np.broadcast_arrays(starts.place, self.lags.centres[starts.time], rows)
        )
        found = starts.take(np.arange(len(jobs)))
        shared = self.products, self.reach, np.ascontiguousarray(counts), self.constraint.basis
        for first in range(0, len(jobs), _JOBS_AT_ONCE):
            own = (column[first : first + _JOBS_AT_ONCE] for column in (jobs, *found[2:]))
            self._call(_search.settle, *shared, self.constraint.is_double_couple, *own)
        return found

    def try_mechanisms(self, place: int, tensors: Floats) -> tuple[Floats, Floats]:
        """The energy that each explains at its best size, and that size."""
        first, last = self.lags.centres[[0, -1]]
        ranges = np.column_stack([first - self.reach, last + self.reach])
        explained, scales = np.empty((2, len(tensors)))
        self._call(
            _search.try_mechanisms,
            self.products[place],
            ranges,
            np.ascontiguousarray(tensors),
            explained,
            scales,
        )
        return explained, scales

    def best(self, found: Solutions) -> Solutions:
        """Shifts can stand in for the centroid time, which is therefore that of their median."""
        best = found.take(np.argmax(found.explained))
        return best._replace(time=np.abs(self.lags.centres - np.median(best.lags)).argmin())  # type: ignore[arg-type]

    def best_common_lag(self, place: int, lags: Floats) -> tuple[float, float]:
        """Of these, for all windows alike, and the energy that it explains."""
        products: Any = 0
        with blas_threads_for(27):
            for window in self.windows:
                for kernel, weight in zip(window.kernels, window.weights, strict=True):
                    products += weight * kernel.over(lags, [place]).products()[0]
        explained = best_tensors(products, self.constraint)[1]
        return float(lags[explained.argmax()]), float(explained.max())

    def _seeds(self, place: int, angle_step: float) -> Floats:
        tensors = mechanisms(angle_step)
        explained, scales = self.try_mechanisms(place, tensors)
        seeds = []
        for _ in range(_SEEDS):
            seeds.append(tensors[k := np.argmax(explained)] * scales[k])
            is_neighbour = tensors @ (tensors[k] * MOMENT_WEIGHTS) > 0.8
            explained[is_neighbour] = -1
        return np.array(seeds)

    def _call(self, function: Callable[..., None], *arguments: Any) -> None:
        """On a thread of its own: OpenMP's team on the main thread would hang a forked child."""
        with ThreadPoolExecutor(1) as pool:
            pool.submit(function, *arguments, self.threads).result()


def best_tensors(
    products: Floats, constraint: Constraint, starts: Floats | None = None
) -> tuple[Floats, Floats]:
    """For each row of products on its own, the tensor and the energy that it explains."""
    count, zero = len(products), np.zeros(1, np.int64)
    tensors, explained = np.zeros((count, 6)) if starts is None else starts.copy(), np.empty(count)
    jobs = np.column_stack(np.broadcast_arrays(np.arange(count), zero, zero))
    shared = np.ascontiguousarray(products)[:, None, None], zero, np.ones((1, 1)), constraint.basis
    lags = np.zeros((count, 1), np.int64)
    _search.settle(*shared, constraint.is_double_couple, jobs, tensors, lags, explained, 1)
    return tensors, explained


def improve_in_turn(
    normal: Floats, projection: Floats, constraints: Sequence[Constraint], tensors: Floats
) -> None:
    """Each of several tensors in place, for what the others leave."""
    for k, constraint in enumerate(constraints):
        own = normal[k, :, k]
        left = projection[k] - np.tensordot(normal[k], tensors) + own @ tensors[k]
        products = np.append(own[PAIRS], left)[None]
        tensors[k] = best_tensors(products, constraint, tensors[k : k + 1])[0][0]


@cache
def mechanisms(step: float) -> Floats:
    """Unit double couples. One of the two planes of each has a rake within 90 degrees of 0."""
    count = int(np.ceil(90 / step))
    angles = 90 / count * np.mgrid[: 4 * count, 1 : count + 1, -count : count + 1]
    return np.ascontiguousarray(double_couples(*angles.reshape(3, -1)))
