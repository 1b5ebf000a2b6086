"""Step 3 for body waves: depths, mechanisms, moment rates and shifts, each solved for in turn."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
import scipy

from seiscore._checks import Floats
from seiscore._progress import tracked
from seiscore.inversion.core.fits import misfits_of
from seiscore.inversion.core.robust import ROUNDS, Reweighting
from seiscore.inversion.core.solvers import non_negative_amounts
from seiscore.inversion.core.terms import Waveform
from seiscore.inversion.point.constraints import Constraint, as_constraint
from seiscore.inversion.point.search import improve_in_turn
from seiscore.inversion.point.teleseismic.responses import Response
from seiscore.inversion.point.teleseismic.sources import SourcePlan
from seiscore.sources.tensor import MOMENT_WEIGHTS

_MOST_ROUNDS, _MOST_ALIGNMENTS = 200, 12
_PASSES = 2  # of the search for the depths of several sources
_TOLERANCE = 1e-5  # of the data's energy
_SHIFTS_PER_PERIOD = 16
# Bell-shaped moment rates to start from: the peak and the width, as parts of the source's duration.
_FIRST_RATES = [(0.5, 0.5), (0, 0.2), (0.35, 0.2), (0.7, 0.2)]

Splines = list[dict[int, "scipy.interpolate.BSpline"]]  # by waveform, and the depth's index


class Solution(NamedTuple):
    tensors: Floats  # for each source, of its whole moment
    rates: Floats  # each triangle's share of its source's moment
    explained: float  # the weighted energy of the data less that of the misfit

    @property
    def moments(self) -> Floats:
        return np.asarray(np.sqrt(self.tensors**2 @ MOMENT_WEIGHTS))


class Fit(NamedTuple):
    depths: tuple[int, ...]  # the index of each source's
    solution: Solution
    shifts: Floats
    centers: Floats  # about which the shifts may move
    greens: list[Floats]  # for each waveform: (triangles × 6, samples)


class DepthScan(NamedTuple):
    """The fit at each depth of the largest source, with the others at their best."""

    source: int
    fits: list[Fit]

    @property
    def best(self) -> Fit:
        return _best(self.fits)


@dataclass(frozen=True, eq=False)
class Fitting:
    waveforms: Sequence[Waveform]
    responses: Sequence[Response]
    plan: SourcePlan

    @cached_property
    def constraints(self) -> list[Constraint]:
        return [as_constraint(source.constraint) for source in self.plan.sources]

    @cached_property
    def energies(self) -> Floats:
        """Of each waveform, with its weight."""
        return np.array([waveform.weight * waveform.energy for waveform in self.waveforms])

    @property
    def max_shifts(self) -> Floats:
        return np.array([response.max_shift for response in self.responses])

    def search(self, hypocenter_km: float) -> DepthScan:
        """The depths of each source in turn, from the smallest to the largest."""
        depths_km = self.plan.depths_km
        nodes = [np.searchsorted(depths_km, each.depths_km).tolist() for each in self.plan.sources]
        nearest = int(np.abs(depths_km - hypocenter_km).argmin())
        best = self.fit(tuple(min(row, key=lambda node: abs(node - nearest)) for row in nodes))
        order = np.argsort(best.solution.moments).tolist()
        passes = _PASSES if sum(len(row) > 1 for row in nodes) > 1 else 1
        for source in order * passes:
            before, after = best.depths[:source], best.depths[source + 1 :]
            trials = tracked("Trying depths", [(*before, node, *after) for node in nodes[source]])
            fits = [best if depths == best.depths else self.fit(depths, best) for depths in trials]
            best = _best(fits)
        return DepthScan(order[-1], fits)

    def reweighted(self, reweighting: Reweighting, hypocenter_km: float) -> Self:
        """With the weights that settle on the best fit of a first search."""
        fitting = replace(self, waveforms=reweighting.waveforms(reweighting.energies))
        fit = fitting.search(hypocenter_km).best
        splines = self._splines(fit.depths)
        for _ in range(ROUNDS):
            amounts = self.amounts(fit.solution)
            misfits = misfits_of(self.waveforms, (amounts @ greens for greens in fit.greens))
            fitting = replace(self, waveforms=reweighting.waveforms(misfits))
            solution = fitting.alternate(*fitting.products(fit.greens), fit.solution)
            fit = fitting._realigned(splines, fit._replace(solution=solution))
        return fitting

    def fit(self, depths: tuple[int, ...], near: Fit | None = None) -> Fit:
        """From a few shapes of moment rate, and from a fit at other depths if there is one.

        The first waves may come when those of the hypocentre would, as they do if they were picked.
        Or the origin time may hold, so that a deeper source is early. Both are tried.
        """
        splines = self._splines(depths)
        first_depth = depths[self._first_source]
        early = np.array(
            [r.hypocenter_time - r.vertical_times[first_depth] for r in self.responses]
        )
        on_time = np.zeros(len(early))
        timings = [on_time, early] if np.any(np.abs(early) > self.max_shifts / 2) else [on_time]
        fits = []
        for centers in timings:
            greens = self._greens(splines, depths, centers)
            products = self.products(greens)
            solutions = [self.alternate(*products, start) for start in self._starts()]
            solution = max(solutions, key=lambda each: each.explained)
            fits.append(Fit(depths, solution, centers, centers, greens))
        if near:
            centers = early if near.centers.any() else on_time
            shifts = near.shifts - near.centers + centers
            greens = self._greens(splines, depths, shifts)
            solution = self.alternate(*self.products(greens), near.solution)
            fits.append(Fit(depths, solution, shifts, centers, greens))
        return _best([self._realigned(splines, fit) for fit in fits])

    def refit(self, start: Fit) -> Fit:
        """From its solution and its shifts alone, at its depths."""
        splines = self._splines(start.depths)
        greens = self._greens(splines, start.depths, start.shifts)
        solution = self.alternate(*self.products(greens), start.solution)
        return self._realigned(splines, start._replace(solution=solution, greens=greens))

    def synthetics(self, fit: Fit) -> list[Floats]:
        """Of its solution in this earth, with no shifts."""
        greens = self._greens(self._splines(fit.depths), fit.depths, fit.centers)
        return [self.amounts(fit.solution) @ rows for rows in greens]

    def products(
        self, greens: Sequence[Floats], counts: Floats | float = 1.0
    ) -> tuple[Floats, Floats]:
        """GᵀG and Gᵀd for six components of each triangle, with the waveforms counted as given."""
        scales = np.sqrt(np.multiply([waveform.weight for waveform in self.waveforms], counts))
        used = np.flatnonzero(scales).tolist()
        matrix = np.hstack([scales[k] * greens[k] for k in used])
        data = np.hstack([scales[k] * self.waveforms[k].data for k in used])
        count = len(self.plan.onsets)
        return (matrix @ matrix.T).reshape(count, 6, count, 6), (matrix @ data).reshape(count, 6)

    def alternate(self, normal: Floats, projection: Floats, start: Solution) -> Solution:
        """Solve for the tensors with the moment rates held, and the reverse, until they settle."""
        tensors, rates, explained = start.tensors.copy(), start.rates, -np.inf
        source, enough = self.plan.source_of_triangle, _TOLERANCE * self.energies.sum()
        for _ in range(_MOST_ROUNDS):
            improve_in_turn(*self.by_source(normal, projection, rates), self.constraints, tensors)
            if not tensors.any():
                return Solution(tensors, rates, 0.0)
            of_triangle = tensors[source]
            gram = np.einsum(
                "ki,kil->kl", of_triangle, np.einsum("kilj,lj->kil", normal, of_triangle)
            )
            overlap = np.einsum("ki,ki->k", of_triangle, projection)
            amounts = non_negative_amounts(gram, overlap, rates)
            totals = np.bincount(source, amounts, len(tensors))
            tensors *= totals[:, None]
            acts = totals[source] > 0  # a source that has died keeps its shape, and may revive
            rates = np.divide(amounts, totals[source], out=rates.copy(), where=acts)
            before, explained = explained, float(amounts @ (2 * overlap - gram @ amounts))
            if explained - before < enough:
                break
        return Solution(tensors, rates, explained)

    def by_source(self, normal: Floats, projection: Floats, rates: Floats) -> tuple[Floats, Floats]:
        """The products for the tensors, with these moment rates."""
        count = len(self.constraints)
        belongs = self.plan.source_of_triangle == np.arange(count)[:, None]
        shapes = np.kron(np.where(belongs, rates, 0), np.eye(6))
        summed = shapes @ normal.reshape(shapes.shape[1], -1) @ shapes.T
        return summed.reshape(count, 6, count, 6), (shapes @ projection.ravel()).reshape(count, 6)

    def amounts(self, solution: Solution) -> Floats:
        """What multiplies the rows of a waveform's Green's functions."""
        tensors = solution.tensors[self.plan.source_of_triangle]
        return np.asarray((solution.rates[:, None] * tensors).ravel())

    @property
    def _first_source(self) -> int:
        return int(self.plan.source_of_triangle[self.plan.onsets.argmin()])

    def _starts(self) -> list[Solution]:
        source = self.plan.source_of_triangle
        elapsed = np.concatenate([(np.arange(n) + 0.5) / n for n in np.bincount(source)])
        bells = [np.exp(-(((elapsed - peak) / width) ** 2)) for peak, width in _FIRST_RATES]
        zero = np.zeros((len(self.constraints), 6))
        return [Solution(zero, bell / np.bincount(source, bell)[source], 0.0) for bell in bells]

    def _splines(self, depths: tuple[int, ...]) -> Splines:
        return [{depth: each.spline(depth) for depth in depths} for each in self.responses]

    def _greens(self, splines: Splines, depths: tuple[int, ...], shifts: Floats) -> list[Floats]:
        return [
            self._rows(index, splines, depths, response.times - shifts[index])
            for index, response in enumerate(self.responses)
        ]

    def _rows(self, index: int, splines: Splines, depths: tuple[int, ...], times: Floats) -> Floats:
        """With no shift, the earliest source's direct wave comes at the hypocentre's time."""
        response, rows = self.responses[index], []
        vertical = response.vertical_times
        for source, depth in enumerate(depths):
            delay = response.lateral_delays[source] + vertical[depths[self._first_source]]
            onsets = self.plan.onsets[self.plan.source_of_triangle == source]
            since = times - (delay - vertical[depth]) - onsets[:, None]
            rows.append(splines[index][depth](since).swapaxes(1, 2).reshape(-1, len(times)))
        return np.concatenate(rows)

    def _realigned(self, splines: Splines, fit: Fit) -> Fit:
        for _ in range(_MOST_ALIGNMENTS):
            amounts, indices = self.amounts(fit.solution), range(len(self.waveforms))
            shifts = np.array([self._best_shift(k, splines, fit, amounts) for k in indices])
            if np.array_equal(shifts, fit.shifts):
                break
            greens = self._greens(splines, fit.depths, shifts)
            solution = self.alternate(*self.products(greens), fit.solution)
            fit = fit._replace(solution=solution, shifts=shifts, greens=greens)
        return fit

    def _best_shift(self, index: int, splines: Splines, fit: Fit, amounts: Floats) -> float:
        waveform, response, center = (
            self.waveforms[index],
            self.responses[index],
            fit.centers[index],
        )
        dt = waveform.record.dt
        per_sample = int(np.ceil(_SHIFTS_PER_PERIOD * waveform.passband.high * dt))
        if not (steps := int(response.max_shift * per_sample / dt + 1e-9)):
            return float(center)
        span = (len(response.times) - 1) * per_sample + 1
        times = response.times[0] - center + dt / per_sample * np.arange(-steps, span + steps)
        synthetic = amounts @ self._rows(index, splines, fit.depths, times)
        shifted = np.lib.stride_tricks.sliding_window_view(synthetic, span)[::-1, ::per_sample]
        misfits = np.sum((shifted - waveform.data) ** 2, axis=1)
        return float(center + (misfits.argmin() - steps) * dt / per_sample)


def _best(fits: Sequence[Fit]) -> Fit:
    return max(fits, key=lambda fit: fit.solution.explained)
