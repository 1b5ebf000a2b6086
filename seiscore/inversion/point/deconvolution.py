"""Step 3 for subevents: the nodes of a grid at which several sources together fit best."""

import copy
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from seiscore._checks import Floats
from seiscore._progress import tracked
from seiscore.inversion.core.fits import misfits_of, variance_reduction
from seiscore.inversion.core.robust import ROUNDS, Reweighting
from seiscore.inversion.core.solvers import least_squares, non_negative_amounts
from seiscore.inversion.core.terms import Waveform
from seiscore.inversion.point.constraints import Constraint
from seiscore.inversion.point.kernels import PRODUCTS, pack, unpack
from seiscore.inversion.point.prediction import Prediction
from seiscore.inversion.point.search import best_tensors, improve_in_turn
from seiscore.inversion.point.windows import waveforms_in

Node = tuple[int, int]  # a place, and the index of a centroid time

_MOST_SWEEPS = 30
_SPLITS = 4


class Sources(NamedTuple):
    """Several tensors that were solved for together."""

    nodes: Sequence[Node]
    tensors: Floats
    variance_reduction: float
    synthetics: list[Floats]  # of their sum, for each waveform
    rank: int
    coherence: float  # the energy of their sum over the sum of their energies

    @property
    def all_act(self) -> bool:
        return bool(self.tensors.any(axis=1).all())


class Deconvolution:
    def __init__(self, prediction: Prediction, constraint: Constraint) -> None:
        self._times, self._constraint = prediction.lags.centroid_times, constraint
        self._lagged = [k.over(self._times) for kernels in prediction.kernels for k in kernels]
        self._unweighted: dict[Node, Floats] = {}
        self._weigh(waveforms_in(prediction.windows))

    def run_robustly(self, count: int, min_gain: float) -> list[Sources]:
        """As `run`. The weights settle on the sources of a first search, and serve a second."""
        reweighting = Reweighting(self.waveforms)
        self._weigh(reweighting.waveforms(reweighting.energies))
        sources = self.run(count, min_gain)[-1]
        for _ in range(ROUNDS):
            self._weigh(reweighting.waveforms(misfits_of(self.waveforms, sources.synthetics)))
            sources = self._solve(sources.nodes)
        return self.run(count, min_gain)

    def run(self, count: int, min_gain: float) -> list[Sources]:
        """The solution with one source, with two, and so on for as long as another one helps."""
        pairs = zip(self.waveforms, self._lagged, strict=True)
        self._products: Any = sum(waveform.weight * kernel.products() for waveform, kernel in pairs)
        solutions = [self._grown([])]
        while len(solutions) < count:
            trial = self._grown(solutions[-1].nodes)
            gain = trial.variance_reduction - solutions[-1].variance_reduction
            if gain < max(min_gain, 1e-9) or not trial.all_act:
                break
            solutions.append(trial)
        return solutions

    def of_samples(self, samples: Sequence[Floats], nodes: Sequence[Node]) -> Sources:
        """After a run: the sources that other samples of each waveform give, from these nodes."""
        other = copy.copy(self)
        other._data, other._products = self._scale * np.concatenate(samples), self._products.copy()
        other._products[..., -6:] = self._correlated((self._scale * other._data)[None])[0]
        return other._solve(other._settled(list(nodes)))

    def without(self, is_left_out: np.ndarray, nodes: Sequence[Node]) -> Sources:
        """Likewise, those that some of the waveforms give."""
        other, rows = copy.copy(self), list(zip(self.waveforms, is_left_out, strict=True))
        other._weigh([replace(waveform, weight=0) if out else waveform for waveform, out in rows])
        for index in np.flatnonzero(is_left_out).tolist():
            share = self.waveforms[index].weight * self._lagged[index].products()
            other._products = other._products - share
        return other._solve(other._settled(list(nodes)))

    def _weigh(self, waveforms: Sequence[Waveform]) -> None:
        self.waveforms = waveforms
        weights, lengths = [w.weight for w in waveforms], [len(w.data) for w in waveforms]
        self._ends, self._scale = np.cumsum(lengths)[:-1], np.sqrt(weights).repeat(lengths)
        self._data = self._scale * np.concatenate([waveform.data for waveform in waveforms])
        self._crossings: dict[Node, Floats] = {}

    def _grown(self, nodes: Sequence[Node]) -> Sources:
        """With one more source: at the best place that is left, or by splitting one in time."""
        starts = [[*nodes, self._best_beside(nodes)]]
        stride = max(len(self._times) // (4 * _SPLITS), 1)
        for index, (place, time) in enumerate(nodes):
            for gap in range(stride, stride * _SPLITS + 1, stride):
                early, late = max(time - gap, 0), min(time + gap, len(self._times) - 1)
                starts.append([*nodes[:index], *nodes[index + 1 :], (place, early), (place, late)])
        trials = (self._solve(self._settled(start)) for start in tracked("Adding a source", starts))
        return max(trials, key=lambda trial: trial.variance_reduction)

    def _solve(self, nodes: Sequence[Node]) -> Sources:
        greens = np.array([self._at(node) for node in nodes])
        basis = self._constraint.basis
        rows = (basis @ greens).reshape(-1, len(self._data))
        values, _, rank = least_squares(rows @ rows.T, rows @ self._data)
        if len(basis) == 1:  # a fixed mechanism keeps its sign
            values = non_negative_amounts(rows @ rows.T, rows @ self._data)
        tensors = values.reshape(len(nodes), -1) @ basis
        if self._constraint.is_double_couple:
            normal = np.einsum("kis,ljs->kilj", greens, greens)
            for _ in range(10 * _MOST_SWEEPS):
                before = tensors.copy()
                improve_in_turn(
                    normal, greens @ self._data, [self._constraint] * len(nodes), tensors
                )
                if np.abs(tensors - before).max() <= 1e-4 * np.abs(tensors).max():
                    break
        by_source = np.einsum("ki,kis->ks", tensors, greens)
        synthetic = by_source.sum(axis=0)
        unweighted = np.einsum("ki,kis->s", tensors, [self._unweighted[node] for node in nodes])
        return Sources(
            nodes=nodes,
            tensors=tensors,
            variance_reduction=variance_reduction(self._data, synthetic),
            synthetics=np.split(unweighted, self._ends),
            rank=rank,
            coherence=float(synthetic @ synthetic / (np.sum(by_source**2) or 1)),
        )

    def _settled(self, nodes: list[Node]) -> list[Node]:
        for _ in range(_MOST_SWEEPS):
            before = list(nodes)
            for index in range(len(nodes)):
                nodes[index] = self._best_beside(nodes[:index] + nodes[index + 1 :])
            if nodes == before:
                break
        return nodes

    def _best_beside(self, others: Sequence[Node]) -> Node:
        """The node that explains most of what the others cannot, whatever their tensors."""
        normal, projection = unpack(self._products)
        if others:
            rows = np.concatenate([self._constraint.basis @ self._at(node) for node in others])
            values, inverse, _ = least_squares(rows @ rows.T, rows @ self._data)
            crossing = np.concatenate([self._crossing(node) for node in others], axis=-1)
            projection = projection - crossing @ values
            # The products are interpolated, so a node that repeats another is not quite explained.
            normal = normal * (1 + 1e-4) - crossing @ inverse @ crossing.swapaxes(-1, -2)
        linear = self._constraint._replace(name="linear")
        explained = best_tensors(pack(normal, projection).reshape(-1, PRODUCTS), linear)[1]
        return divmod(int(np.argmax(explained)), len(self._times))

    def _at(self, node: Node) -> Floats:
        """Weighted, of shape (6, all samples)."""
        if node not in self._unweighted:
            self._unweighted[node] = np.hstack([lagged.at(*node) for lagged in self._lagged])
        return self._scale * self._unweighted[node]

    def _crossing(self, node: Node) -> Floats:
        """Of every node's Green's functions with this one's: (places, times, 6, basis)."""
        if node not in self._crossings:
            weighted = self._constraint.basis @ self._at(node) * self._scale
            self._crossings[node] = np.moveaxis(self._correlated(weighted), 0, -1)
        return self._crossings[node]

    def _correlated(self, rows: Floats) -> Floats:
        """Of every node's Green's functions with each row of all the samples."""
        pairs = zip(self._lagged, np.split(rows, self._ends, axis=1), strict=True)
        return np.asarray(sum(kernel.correlate(part) for kernel, part in pairs))
