"""Mechanisms, moment rates and shifts for given depths, each solved for in turn."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from seiscore._checks import Floats
from seiscore.inversion.centroid.constraints import Constraint
from seiscore.inversion.centroid.search import improve_in_turn
from seiscore.inversion.solvers import non_negative
from seiscore.inversion.teleseismic.traces import Trace

_MOST_ROUNDS, _MOST_ALIGNMENTS = 200, 12
_TOLERANCE = 1e-5  # of the data's energy
_RIDGE = 1e-8
_SHIFTS_PER_PERIOD = 16


class Solution(NamedTuple):
    tensors: Floats  # for each source, of its whole moment
    rates: Floats  # each triangle's share of its source's moment
    explained: float


class Fit(NamedTuple):
    depths: tuple[int, ...]
    solution: Solution
    shifts: Floats
    centres: Floats  # within reach of which the shifts stay
    greens: list[Floats]  # for each trace: (triangles × 6, samples)


@dataclass(frozen=True, eq=False)
class Fitting:
    traces: Sequence[Trace]
    weights: Floats
    reach: Floats  # of each trace's shift
    owner: np.ndarray  # the source of each triangle
    onsets: Floats  # of each triangle
    constraints: Sequence[Constraint]

    @property
    def energies(self) -> Floats:
        return self.weights * [trace.record.data @ trace.record.data for trace in self.traces]

    def fit(self, depths: tuple[int, ...], near: Fit | None = None) -> Fit:
        """From a few shapes of moment rate, and from a fit at other depths if there is one.

        The first waves may come when those of the hypocentre would, as they do if they were picked.
        Or the origin time may hold, so that a deeper source is early. Both are tried.
        """
        splines = [{depth: trace.spline(depth) for depth in depths} for trace in self.traces]
        early = np.array([t.hypocentre_rise - t.rise[depths[self._first]] for t in self.traces])
        found = []
        for centres in [0 * early, early][: 1 + bool(np.any(np.abs(early) > self.reach / 2))]:
            greens = self._greens(splines, depths, centres)
            products = self.products(greens)
            starts = [self.alternate(*products, start) for start in self._starts()]
            found.append(
                Fit(depths, max(starts, key=lambda s: s.explained), centres, centres, greens)
            )
        if near:
            centres = early if near.centres.any() else 0 * early
            shifts = near.shifts - near.centres + centres
            greens = self._greens(splines, depths, shifts)
            found.append(
                Fit(
                    depths,
                    self.alternate(*self.products(greens), near.solution),
                    shifts,
                    centres,
                    greens,
                )
            )
        return max(
            (self._realigned(splines, fit) for fit in found), key=lambda f: f.solution.explained
        )

    @property
    def _first(self) -> int:
        """The source that starts first."""
        return int(self.owner[self.onsets.argmin()])

    def products(
        self, greens: Sequence[Floats], counts: Floats | float = 1.0
    ) -> tuple[Floats, Floats]:
        roots = np.sqrt(self.weights * counts)
        matrix = np.hstack([root * own for root, own in zip(roots, greens, strict=True) if root])
        data = np.hstack(
            [root * t.record.data for root, t in zip(roots, self.traces, strict=True) if root]
        )
        count = len(self.owner)
        return (matrix @ matrix.T).reshape(count, 6, count, 6), (matrix @ data).reshape(count, 6)

    def alternate(self, normal: Floats, projection: Floats, start: Solution) -> Solution:
        tensors, rates, explained = start.tensors.copy(), start.rates, -np.inf
        enough, sources = _TOLERANCE * self.energies.sum(), np.arange(len(tensors))
        for _ in range(_MOST_ROUNDS):
            improve_in_turn(*self.by_source(normal, projection, rates), self.constraints, tensors)
            if not tensors.any():
                return Solution(tensors, rates, 0.0)
            each = tensors[self.owner]
            gram = np.einsum("ki,kil->kl", each, np.einsum("kilj,lj->kil", normal, each))
            overlap = np.einsum("ki,ki->k", each, projection)
            amounts = non_negative(
                gram + _RIDGE * np.diag(gram).max() * np.eye(len(gram)), overlap, rates
            )
            totals = np.bincount(self.owner, amounts, len(sources))
            tensors *= totals[:, None]
            acts = totals[self.owner] > 0  # a source that has died keeps its shape, and may revive
            rates = np.divide(amounts, totals[self.owner], out=rates.copy(), where=acts)
            before, explained = explained, float(amounts @ (2 * overlap - gram @ amounts))
            if explained - before < enough:
                break
        return Solution(tensors, rates, explained)

    def by_source(self, normal: Floats, projection: Floats, rates: Floats) -> tuple[Floats, Floats]:
        """The products for the tensors, with these moment rates."""
        shapes = np.kron(
            (self.owner == np.arange(len(self.constraints))[:, None]) * rates, np.eye(6)
        )
        summed = shapes @ normal.reshape(shapes.shape[1], -1) @ shapes.T
        count = len(self.constraints)
        return summed.reshape(count, 6, count, 6), (shapes @ projection.ravel()).reshape(count, 6)

    def amounts(self, solution: Solution) -> Floats:
        """What multiplies the rows of a trace's Green's functions."""
        return np.asarray((solution.rates[:, None] * solution.tensors[self.owner]).ravel())

    def _starts(self) -> list[Solution]:
        counts = np.bincount(self.owner)
        through = np.concatenate([(np.arange(count) + 0.5) / count for count in counts])
        shapes = [
            np.exp(-(((through - mid) / wide) ** 2))
            for mid, wide in [(0.5, 0.5), (0, 0.2), (0.35, 0.2), (0.7, 0.2)]
        ]
        zero = np.zeros((len(counts), 6))
        return [Solution(zero, x / np.bincount(self.owner, x)[self.owner], 0.0) for x in shapes]

    def _greens(
        self, splines: Sequence[dict], depths: tuple[int, ...], shifts: Floats
    ) -> list[Floats]:
        return [
            self._rows(t, own, depths, t.times - x)
            for t, own, x in zip(self.traces, splines, shifts, strict=True)
        ]

    def _rows(self, trace: Trace, splines: dict, depths: tuple[int, ...], times: Floats) -> Floats:
        """With no shift, the earliest source's direct wave comes at the hypocentre's time."""
        rows = []
        for k, depth in enumerate(depths):
            delay = trace.lateral[k] + trace.rise[depths[self._first]] - trace.rise[depth]
            since = times - delay - self.onsets[self.owner == k, None]
            rows.append(splines[depth](since).swapaxes(1, 2).reshape(-1, len(times)))
        return np.concatenate(rows)

    def _realigned(self, splines: Sequence[dict], fit: Fit) -> Fit:
        for _ in range(_MOST_ALIGNMENTS):
            amounts = self.amounts(fit.solution)
            given = zip(self.traces, splines, fit.centres, self.reach, strict=True)
            shifts = np.array([self._best_shift(*each, fit.depths, amounts) for each in given])
            if np.array_equal(shifts, fit.shifts):
                break
            greens = self._greens(splines, fit.depths, shifts)
            solution = self.alternate(*self.products(greens), fit.solution)
            fit = fit._replace(solution=solution, shifts=shifts, greens=greens)
        return fit

    def _best_shift(
        self,
        trace: Trace,
        splines: dict,
        centre: float,
        reach: float,
        depths: tuple[int, ...],
        amounts: Floats,
    ) -> float:
        dt = trace.record.dt
        fineness = int(np.ceil(_SHIFTS_PER_PERIOD * trace.group.band[1] * dt))
        if not (steps := int(reach * fineness / dt + 1e-9)):
            return centre
        span = (len(trace.times) - 1) * fineness + 1
        times = trace.times[0] - centre + dt / fineness * np.arange(-steps, span + steps)
        synthetic = amounts @ self._rows(trace, splines, depths, times)
        windows = np.lib.stride_tricks.sliding_window_view(synthetic, span)[::-1, ::fineness]
        misfits = np.sum((windows - trace.record.data) ** 2, axis=1)
        return float(centre + (misfits.argmin() - steps) * dt / fineness)
