"""Step 3 for one source: the best tensor and shifts at every node, from the waveforms' products."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from seiscore import _machine
from seiscore._checks import Floats, Integers
from seiscore._progress import tracked
from seiscore.inversion.core.blas import blas_threads_for
from seiscore.inversion.core.terms import Waveform
from seiscore.inversion.point import _search
from seiscore.inversion.point.constraints import Constraint
from seiscore.inversion.point.grid import Grid, Lags
from seiscore.inversion.point.kernels import PRODUCTS, explained_by, pack
from seiscore.inversion.point.prediction import Prediction
from seiscore.inversion.point.windows import Window, waveforms_in
from seiscore.sources.tensor import MOMENT_WEIGHTS, double_couples

_COMMON_SHIFTS = 9  # of all windows alike, from which the search starts
_SEEDS = 4  # mechanisms, far apart, from the grid of strike, dip and rake
_WORTH_SUMMING = 30  # starts at each place
_JOBS_AT_ONCE = 20_000  # so that Ctrl-C is heard


class Solutions(NamedTuple):
    """Arrays with a row for each."""

    place: Integers
    time: Integers  # the index of the centroid time
    tensors: Floats
    lags: Integers  # of each window
    score: Floats  # the weighted energy of the data, less that of the misfit and less the costs

    def take(self, rows: Any) -> "Solutions":
        return Solutions(*(column[rows] for column in self))

    def joined(self, other: "Solutions") -> "Solutions":
        columns: list[Any] = [np.concatenate(pair) for pair in zip(self, other, strict=True)]
        return Solutions(*columns)

    def distinct(self) -> "Solutions":
        """Of the starts that have ended at the same place, time and lags, only the best."""
        keys = np.column_stack([self.place, self.time, self.lags])
        rows = {keys[row].tobytes(): row for row in np.argsort(self.score)}
        return self.take(sorted(rows.values()))

    def best_of(self, keys: Integers) -> Integers:
        """The row with the best score for each key, in the order of the keys."""
        order = np.lexsort((-self.score, keys))
        return order[np.unique(keys[order], return_index=True)[1]]


class Costs(NamedTuple):
    """What is added to the weighted misfit of a solution for being unlikely in itself."""

    shifts: Floats  # times the square of each window's steps from the centroid time
    damping: Floats  # times the square of each component of the tensor
    places: Floats


@dataclass(frozen=True, eq=False)
class Search:
    prediction: Prediction
    windows: Sequence[Window]  # those of the prediction, with the weights of this search
    constraint: Constraint
    products: Floats  # (places, waveforms, lags, 27), without weights
    costs: Costs
    threads: int

    @classmethod
    def over(cls, prediction: Prediction, constraint: Constraint, threads: int) -> Self:
        """With no costs."""
        windows, lags, places = prediction.windows, prediction.lags.values, prediction.grid.places
        kernels = [kernel for of_window in prediction.kernels for kernel in of_window]
        shape = (places, len(kernels), len(lags), PRODUCTS)
        _machine.require_memory(8 * np.prod(shape, dtype=float), "the search", "use a smaller grid")
        products = np.empty(shape)
        with blas_threads_for(PRODUCTS):
            for index, kernel in enumerate(tracked("Correlating the records", kernels)):
                products[:, index] = kernel.over(lags).products()
        costs = Costs(np.zeros(len(windows)), np.zeros(6), np.zeros(places))
        return cls(prediction, windows, constraint, products, costs, threads)

    @cached_property
    def waveforms(self) -> list[Waveform]:
        return waveforms_in(self.windows)

    @cached_property
    def weights(self) -> Floats:
        return np.array([waveform.weight for waveform in self.waveforms])

    @cached_property
    def energies(self) -> Floats:
        """Of each waveform, without its weight."""
        return np.array([waveform.energy for waveform in self.waveforms])

    @cached_property
    def window_index(self) -> Integers:
        """Of each waveform."""
        return np.repeat(np.arange(len(self.windows)), [len(w.waveforms) for w in self.windows])

    @property
    def grid(self) -> Grid:
        return self.prediction.grid

    @property
    def lags(self) -> Lags:
        return self.prediction.lags

    @property
    def energy(self) -> float:
        return float(self.weights @ self.energies)

    @property
    def max_steps(self) -> Integers:
        """How many lags each window may move from the centroid time."""
        return np.array([int(window.max_shift / self.lags.step + 1e-6) for window in self.windows])

    def run(self, angle_step: float = 15) -> Solutions:
        """From several starts at every node: common shifts, and for a double couple, mechanisms."""
        times = len(self.lags.centers)
        shares = np.linspace(-1, 1, _COMMON_SHIFTS if times == 1 else _COMMON_SHIFTS // 2 + 1)
        offsets = np.unique(np.round(np.outer(shares, self.max_steps)).astype(np.int64), axis=0)
        seeds = _SEEDS if self.constraint.is_double_couple else 0
        place, time, start = np.indices((self.grid.places, times, len(offsets) + seeds)).reshape(
            3, -1
        )
        tensors, lags = np.zeros((len(place), 6)), np.full((len(place), len(self.windows)), -1)
        common = start < len(offsets)
        lags[common] = self.lags.centers[time[common], None] + offsets[start[common]]
        if seeds:
            found = np.array([self._seeds(index, angle_step) for index in range(self.grid.places)])
            tensors[~common] = found[place[~common], start[~common] - len(offsets)]
        return self.settle(Solutions(place, time, tensors, lags, np.zeros(len(place))))

    def settle(
        self,
        starts: Solutions,
        rows: Any = None,
        *,
        counts: Floats | None = None,
        weights: Floats | None = None,
    ) -> Solutions:
        """Solve for tensor and shifts in turn.

        Each start may have its own row of `counts`, which say how often each window is counted, and
        of `weights`, which take the place of the waveforms' own. By default the rows are in order.
        """
        rows = np.arange(len(starts.place)) if rows is None else rows
        if counts is None and weights is None:
            rows = 0
        counts = np.ones((1, len(self.windows))) if counts is None else counts
        # Where many starts share the weights, it pays to add up each window's products first.
        if weights is None and len(starts.place) > _WORTH_SUMMING * self.grid.places:
            products, bounds = self._by_window(slice(None)), np.arange(len(self.windows) + 1)
            weights = counts
        else:
            products, bounds = self.products, self._bounds
            weights = (self.weights if weights is None else weights) * counts[:, self.window_index]
        shift_costs = np.broadcast_to(self.costs.shifts * counts, (len(weights), len(self.windows)))
        centers = self.lags.centers[starts.time]
        jobs = np.column_stack(np.broadcast_arrays(starts.place, centers, rows))
        found = starts.take(np.arange(len(jobs)))
        for first in tracked("Searching", range(0, len(jobs), _JOBS_AT_ONCE)):
            part = slice(first, first + _JOBS_AT_ONCE)
            self._call(
                _search.settle,
                products,
                bounds,
                self.max_steps,
                np.ascontiguousarray(weights),
                np.ascontiguousarray(shift_costs),
                self.costs.damping,
                self.constraint.basis,
                self.constraint.is_double_couple,
                jobs[part],
                found.tensors[part],
                found.lags[part],
                found.score[part],
            )
        return found._replace(score=found.score - self.costs.places[found.place])

    def products_at(self, found: Solutions) -> Floats:
        """Of each waveform at the place and the lags of each solution, without weights."""
        waveform = np.arange(len(self.waveforms))
        place, lags = np.expand_dims(found.place, -1), found.lags[..., self.window_index]
        return np.asarray(self.products[place, waveform, lags])

    def misfits(self, found: Solutions) -> Floats:
        """The sum of the squared residuals of each waveform, without its weight."""
        explained = explained_by(found.tensors[..., None, :], self.products_at(found))
        return np.maximum(self.energies - explained, 0)

    def cost_of(self, found: Solutions) -> Floats:
        steps = found.lags - np.expand_dims(self.lags.centers[found.time], -1)
        shifts, damping, places = self.costs
        return np.asarray(steps**2 @ shifts + found.tensors**2 @ damping + places[found.place])

    def explained(self, found: Solutions) -> Floats:
        """The weighted energy of the data less that of the misfit."""
        return found.score + self.cost_of(found)

    def try_mechanisms(self, place: int, tensors: Floats) -> tuple[Floats, Floats]:
        """The energy that each explains at its best size, and that size."""
        first, last = self.lags.centers[[0, -1]]
        ranges = np.column_stack([first - self.max_steps, last + self.max_steps])
        explained, scales = np.empty((2, len(tensors)))
        tensors = np.ascontiguousarray(tensors)
        by_window = self._by_window(place)
        self._call(_search.try_mechanisms, by_window, ranges, tensors, explained, scales)
        return explained, scales

    def best(self, found: Solutions) -> Solutions:
        """Shifts can stand in for the centroid time, which is therefore that of their median."""
        best = found.take(np.argmax(found.score))
        return best._replace(time=np.abs(self.lags.centers - np.median(best.lags)).argmin())  # type: ignore[arg-type]

    def best_common_lag(self, place: int, lags: Floats) -> tuple[float, float]:
        """Of these, for all windows alike, and the energy that it explains."""
        products = np.zeros((len(lags), PRODUCTS))
        with blas_threads_for(PRODUCTS):
            for window, kernels in zip(self.windows, self.prediction.kernels, strict=True):
                for kernel, weight in zip(kernels, window.weights, strict=True):
                    products += weight * kernel.over(lags, [place]).products()[0]
        explained = best_tensors(products, self.constraint)[1]
        return float(lags[explained.argmax()]), float(explained.max())

    def _by_window(self, places: Any) -> Floats:
        """The weighted products of each window, where `products` has those of each waveform."""
        shares = np.where(
            self.window_index == np.arange(len(self.windows))[:, None], self.weights, 0
        )
        products = self.products[places]
        with blas_threads_for(PRODUCTS):
            sums = shares @ products.reshape(*products.shape[:-2], -1)
        return np.asarray(sums.reshape(*sums.shape[:-1], -1, PRODUCTS))

    @property
    def _bounds(self) -> Integers:
        """The index of each window's first waveform, and then the number of waveforms."""
        return np.cumsum([0, *(len(window.waveforms) for window in self.windows)])

    def _seeds(self, place: int, angle_step: float) -> Floats:
        tensors = mechanisms(angle_step)
        explained, scales = self.try_mechanisms(place, tensors)
        seeds = []
        for _ in range(_SEEDS):
            best = np.argmax(explained)
            seeds.append(tensors[best] * scales[best])
            is_neighbour = tensors @ (tensors[best] * MOMENT_WEIGHTS) > 0.8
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
    # Each row is a place of its own, with one waveform that has one lag.
    _search.settle(
        np.ascontiguousarray(products)[:, None, None],
        np.array([0, 1]),
        zero,
        np.ones((1, 1)),
        np.zeros((1, 1)),
        np.zeros(6),
        constraint.basis,
        constraint.is_double_couple,
        np.column_stack(np.broadcast_arrays(np.arange(count), zero, zero)),
        tensors,
        np.zeros((count, 1), np.int64),
        explained,
        1,
    )
    return tensors, explained


def improve_in_turn(
    normal: Floats, projection: Floats, constraints: Sequence[Constraint], tensors: Floats
) -> None:
    """Each of several tensors in place, for the part of the data that the others leave."""
    for k, constraint in enumerate(constraints):
        block = normal[k, :, k]
        remainder = projection[k] - np.tensordot(normal[k], tensors) + block @ tensors[k]
        products = pack(block, remainder)[None]
        tensors[k] = best_tensors(products, constraint, tensors[k : k + 1])[0][0]


@cache
def mechanisms(step: float) -> Floats:
    """Unit double couples. One of the two planes of each has a rake within 90 degrees of 0."""
    count = int(np.ceil(90 / step))
    angles = 90 / count * np.mgrid[: 4 * count, 1 : count + 1, -count : count + 1]
    return np.ascontiguousarray(double_couples(*angles.reshape(3, -1)))
