"""Steps 3 and 4 for a problem with a prior: what it gives when some stations are left out.

Each such solution is one Gauss-Newton step from that of all the stations.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy import linalg

from seiscore._checks import Floats
from seiscore._progress import tracked
from seiscore.inversion.core.problem import Prior
from seiscore.inversion.core.solvers import parabola_offset

_FACTORS = 4.0 ** np.arange(5)  # on the least weight
_GREATEST_RISE = 4.0  # of the weight, beyond which one step does not tell the solution
_ROUNDING = 2e-5  # of a difference of normal matrices that were summed in single precision


class Equations(NamedTuple):
    """Of some data, about a solution."""

    normal: Floats  # the upper triangle of AᵀCd⁻¹A
    projection: Floats  # AᵀCd⁻¹ × residual
    misfit: float  # the residual's square over Cd


class LeavingOut(NamedTuple):
    whole: Equations
    groups: Sequence[Callable[[], Equations]]  # which are too large to be held together
    prior: Prior
    values: Floats

    def best_weight(self, weight: float, least_weight: float) -> float:
        """The weight of the prior with which the others best predict each group.

        `weight` is the one by which Cd has been multiplied already.
        """
        tried = least_weight * _FACTORS
        tried = tried[tried <= _GREATEST_RISE * weight]
        misfits = np.zeros(len(tried))
        for group, steps in self._steps(tried / weight):
            curvatures = [step @ linalg.blas.dsymv(1.0, group.normal, step) for step in steps]
            left = group.misfit - 2 * steps @ group.projection + curvatures
            misfits += np.log(np.maximum(left, 1e-6 * group.misfit + 1e-300))
        best, offset = int(misfits.argmin()), 0.0
        if 0 < best < len(misfits) - 1:
            offset = parabola_offset(*misfits[best - 1 : best + 2])
        return float(f"{tried[best] * 4**offset:.2g}")

    def changes(self) -> Floats:
        """A row for each group."""
        downhill = self.whole.projection + self.prior.toward_mean(self.values)
        unfinished = linalg.cho_solve(self.prior.cholesky(self.whole.normal), downhill)
        return np.array([steps[0] for _, steps in self._steps(np.ones(1))]) - unfinished

    def _steps(self, factors: Floats) -> Iterator[tuple[Equations, Floats]]:
        """For each group, a row for each factor on the prior."""
        pull = self.prior.toward_mean(self.values)
        for equations_of in tracked("Leaving out stations", self.groups):
            group = equations_of()
            normal = self.whole.normal - group.normal
            normal[np.diag_indices_from(normal)] += _ROUNDING * np.diag(self.whole.normal)
            projection = self.whole.projection - group.projection
            steps = [
                linalg.cho_solve(
                    self.prior.cholesky(normal, factor - 1),
                    projection + factor * pull,
                    check_finite=False,
                )
                for factor in factors
            ]
            yield group, np.array(steps)
