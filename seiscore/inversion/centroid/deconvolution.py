"""The nodes of a grid at which several sources together fit best."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import optimize

from seiscore._checks import Floats
from seiscore.inversion.centroid.constraints import Constraint
from seiscore.inversion.centroid.kernels import PAIRS, unpack
from seiscore.inversion.centroid.search import Window, best_tensors, improve_in_turn
from seiscore.inversion.solvers import least_squares

Node = tuple[int, int]  # a place, and the index of a centroid time

_MOST_SWEEPS = 30
_SPLITS = 4


class Joint(NamedTuple):
    tensors: Floats
    fit: float
    synthetics: list[Floats]
    rank: int
    together: float  # the energy of their sum over the sum of their energies

    @property
    def all_act(self) -> bool:
        return bool(self.tensors.any(axis=1).all())


class Deconvolution:
    def __init__(self, windows: Sequence[Window], times: Floats, constraint: Constraint) -> None:
        self._kernels = [kernel for window in windows for kernel in window.kernels]
        self._lagged = [kernel.over(times) for kernel in self._kernels]
        self._weights = np.concatenate([window.weights for window in windows])
        self._times, self._constraint = times, constraint
        lengths = [len(kernel.data) for kernel in self._kernels]
        self._ends, self._root = np.cumsum(lengths)[:-1], np.sqrt(self._weights).repeat(lengths)
        self._data = self._root * np.concatenate([kernel.data for kernel in self._kernels])
        self._products: Any = sum(
            w * k.products() for w, k in zip(self._weights, self._lagged, strict=True)
        )
        self._greens: dict[Node, Floats] = {}
        self._crossings: dict[Node, Floats] = {}

    def grown(self, nodes: Sequence[Node]) -> list[Node]:
        """With one more source: at the best place that is left, or by splitting one in time."""
        starts = [[*nodes, self._best_beside(nodes)]]
        stride = max(len(self._times) // (4 * _SPLITS), 1)
        for index, (place, time) in enumerate(nodes):
            for gap in range(stride, stride * _SPLITS + 1, stride):
                early, late = max(time - gap, 0), min(time + gap, len(self._times) - 1)
                starts.append([*nodes[:index], *nodes[index + 1 :], (place, early), (place, late)])
        return max(map(self._settled, starts), key=lambda trial: self.solve(trial).fit)

    def solve(self, nodes: Sequence[Node]) -> Joint:
        greens = np.array([self._at(node) for node in nodes])
        basis = self._constraint.basis
        rows = (basis @ greens).reshape(-1, len(self._data))
        values, _, rank = least_squares(rows @ rows.T, rows @ self._data)
        if len(basis) == 1:
            scale = np.abs(rows).max() / np.abs(self._data).max()
            values = optimize.nnls(rows.T / scale, self._data)[0] / scale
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
        each = np.einsum("ki,kis->ks", tensors, greens)
        synthetic = each.sum(axis=0)
        together = float(synthetic @ synthetic / (np.sum(each**2) or 1))
        fit = 1 - np.sum((self._data - synthetic) ** 2) / (self._data @ self._data)
        return Joint(
            tensors, float(fit), np.split(synthetic / self._root, self._ends), rank, together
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
        packed = np.concatenate([normal[..., PAIRS[0], PAIRS[1]], projection], axis=-1)
        linear = self._constraint._replace(name="linear")
        explained = best_tensors(packed.reshape(-1, 27), linear)[1]
        return divmod(int(np.argmax(explained)), len(self._times))

    def _at(self, node: Node) -> Floats:
        """Weighted, of shape (6, all samples)."""
        if node not in self._greens:
            traces = [lagged.at(*node) for lagged in self._lagged]
            self._greens[node] = self._root * np.concatenate(traces, axis=1)
        return self._greens[node]

    def _crossing(self, node: Node) -> Floats:
        """Of every node's Green's functions with this one's: (places, times, 6, basis)."""
        if node not in self._crossings:
            rows = np.split(
                self._constraint.basis @ self._at(node) * self._root, self._ends, axis=1
            )
            sums = [
                sum(k.correlate(own[i]) for k, own in zip(self._lagged, rows, strict=True))
                for i in range(len(self._constraint.basis))
            ]
            self._crossings[node] = np.stack(sums, axis=-1)
        return self._crossings[node]
