"""Step 3 for Q: a system in which 1/Q and the moments are linear, and the corners are not.

For each spectrum and frequency, what is left of ln Ω is ln M0 + ln shape(f/fc) − πf t/Q(f).
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import linalg

from seiscore._checks import Floats, Integers
from seiscore.inversion.core import solvers
from seiscore.inversion.spectra.model import correlated_share, log_shape

_CORNERS_PER_DECADE, _BEYOND = 12, 10.0
_SWEEPS, _STARTS = 8, 7
_SINGULAR = 1e-4  # of the largest singular value, with columns of unit length


class Joint(NamedTuple):
    """The values are 1/Q at each frequency, the unknown ln M0, any sites' terms, and each ln fc."""

    values: Floats
    covariance: Floats
    resolution: Floats
    residual: Floats
    sites: Floats  # ln of the site's gain in each row
    by_level: Floats  # the change of each value with ln of the level of each event's spectra


@dataclass(frozen=True, eq=False)
class System:
    """A row for each spectrum and frequency."""

    observed: Floats  # less the moments that are known
    frequencies: Floats
    column: Integers  # of the row's frequency
    event: Integers
    spectrum: Integers
    times: Floats
    unknown: Integers  # the events whose moment is solved for
    sharpness: float
    station: Integers | None  # of each row, if their gains are solved for

    @cached_property
    def _linear(self) -> Floats:
        absorbing = (
            np.eye(len(self.frequencies))[self.column]
            * -np.pi
            * (self._frequency * self.times)[:, None]
        )
        return np.hstack([absorbing, self.event[:, None] == self.unknown, self._sites])

    @cached_property
    def _sites(self) -> Floats:
        """A decay exp(−πκf) that all share, and at each frequency terms that add up to zero."""
        if self.station is None:
            return np.zeros((len(self.column), 0))
        columns = [-np.pi * self._frequency[:, None]]
        for here in self.column == np.arange(len(self.frequencies))[:, None]:
            is_at = here[:, None] & (self.station[:, None] == np.unique(self.station[here]))
            columns.append(is_at[:, 1:].astype(float) - is_at[:, :1])
        return np.hstack(columns)

    @cached_property
    def _frequency(self) -> Floats:
        return self.frequencies[self.column]

    @cached_property
    def _span(self) -> Floats:
        return np.asarray(linalg.orth(self._linear / np.linalg.norm(self._linear, axis=0)))

    @property
    def corner_range(self) -> tuple[float, float]:
        return np.log(self.frequencies[0] / _BEYOND), np.log(self.frequencies[-1] * _BEYOND)

    def solve(self) -> Joint:
        """A search over each corner in turn, from several starts, and then Gauss-Newton steps."""
        low, high = self.corner_range
        nodes = np.linspace(low, high, int(_CORNERS_PER_DECADE * (high - low) / np.log(10)))[1:-1]
        searched = {
            tuple(self._searched(nodes, x)) for x in np.linspace(low, high, _STARTS + 2)[1:-1]
        }
        polished = [
            solvers.bounded_least_squares(
                lambda x: self._projected(self._less_shapes(x)),
                np.array(start),
                (low, high),
                lambda x: -self._projected(self._slopes(x)),
            )
            for start in sorted(searched)
        ]
        corners = min(polished, key=lambda each: each.misfit).values
        linear = solvers.scaled_least_squares(self._linear, self._less_shapes(corners)).values
        residual = self._less_shapes(corners) - self._linear @ linear

        jacobian = np.hstack([self._linear, self._slopes(corners)])
        scale = np.linalg.norm(jacobian, axis=0)
        basis, singular, rows = np.linalg.svd(jacobian / scale, full_matrices=False)
        # What is singular gets a large error, not none.
        spread = rows / np.maximum(singular, 1e-8 * singular[0])[:, None] / scale
        covariance = spread.T @ self._noise(residual, basis) @ spread
        resolution = np.sum(rows[singular > _SINGULAR * singular[0]] ** 2, axis=0)
        sites = self._sites @ linear[len(self.frequencies) + len(self.unknown) :]
        by_level = spread.T @ (basis.T @ np.eye(len(corners))[self.event])
        return Joint(np.append(linear, corners), covariance, resolution, residual, sites, by_level)

    def _noise(self, residual: Floats, basis: Floats) -> Floats:
        """The data's covariance along these columns, as the residuals show it.

        Each spectrum has an error of level, from its radiation and site, besides its roughness.
        """
        member = (self.spectrum[:, None] == np.unique(self.spectrum)).astype(float)
        counts, shared = member.sum(axis=0), basis.T @ member
        levels = residual @ member / counts
        rough = np.split(residual - member @ levels, np.flatnonzero(np.diff(self.spectrum)) + 1)
        freedom = max(len(residual) - basis.shape[1] - len(counts), 1)
        roughness = sum(each @ each for each in rough) / freedom * correlated_share(rough)
        # The fit takes up part of each level, and this is what it leaves of a unit of variance.
        unfitted = (np.diag(counts) - shared.T @ shared) / counts[:, None]
        variance = levels @ levels / max(np.sum(unfitted**2), 1e-3)
        return np.asarray(roughness * np.eye(basis.shape[1]) + variance * shared @ shared.T)

    def _less_shapes(self, log_corners: Floats) -> Floats:
        """The data less the sources' shapes, which leaves what is linear."""
        return self.observed - log_shape(
            self._frequency, np.exp(log_corners)[self.event], 2, self.sharpness
        )

    def _slopes(self, log_corners: Floats) -> Floats:
        """Of each row with each ln fc."""
        above = 2 * self.sharpness * (np.log(self._frequency) - log_corners[self.event])
        return np.asarray(
            np.eye(len(log_corners))[self.event] * (2 / (1 + np.exp(-above)))[:, None]
        )

    def _projected(self, values: Floats) -> Floats:
        """What the linear parameters cannot fit."""
        return values - self._span @ (self._span.T @ values)

    def _searched(self, nodes: Floats, start: float) -> Floats:
        """Each ln fc in turn goes to its best node, until none moves."""
        corners = np.full(self.event.max() + 1, start)
        for _ in range(_SWEEPS):
            before = corners.copy()
            for event in range(len(corners)):
                rows = self.event == event
                shapes = log_shape(
                    self._frequency[rows, None],
                    np.exp(np.append(nodes, corners[event])),
                    2,
                    self.sharpness,
                )
                change = shapes[:, -1:] - shapes[:, :-1]
                residual = self._projected(self._less_shapes(corners))
                growth = np.sum(change**2, axis=0) - np.sum(
                    (self._span[rows].T @ change) ** 2, axis=0
                )
                corners[event] = nodes[np.argmin(2 * residual[rows] @ change + growth)]
            if np.array_equal(corners, before):
                break
        return corners
