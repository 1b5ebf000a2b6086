"""Step 3 for one source, with robust weights and with what is known of it beforehand.

Each cost is −2 ln of a prior probability, times the variance of the data. So the costs settle only
what the data leave open, and they vanish for data that are fitted exactly.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from seiscore._checks import Floats
from seiscore.inversion.core.robust import ROUNDS, Reweighting
from seiscore.inversion.point.kernels import unpack
from seiscore.inversion.point.search import Costs, Search, Solutions
from seiscore.inversion.point.windows import with_waveforms

_USUAL_SHIFT_COST = 0.5  # the greatest shift that is usual is only a little less likely than none
# A catalogue's depth is good to about a factor of two. Student's t allows for a mere placeholder.
_DEPTH_ERROR, _DEPTH_FREEDOM = np.log(2), 3
# Of the normal matrix's greatest eigenvalue, for each component of a full tensor. What radiates 1 %
# of the strongest amplitude is below the accuracy of any earth model. Mnd and Med are in doubt from
# 10 %, since their waves are a quarter of a cycle from the others, and so mimic an error in time.
_DAMPING = np.array([1.5e-4, 1.5e-4, 1.5e-4, 3e-4, 1e-2, 1e-2])
_BEST_REAL_MISFIT = 0.05  # of the energy; the damping falls for data that are fitted better


class RobustSolutions(NamedTuple):
    search: Search  # with the weights and the costs of the best solution
    found: Solutions
    fit: float  # as Reweighting.fit has it


def search_robustly(
    search: Search, reweighting: Reweighting, angle_step: float = 15
) -> RobustSolutions:
    """Every place is reweighted on its own, and the one with the least loss gives the weights."""
    trial = _reweighted(search, reweighting, reweighting.energies)
    found = trial.run(angle_step)
    leaders = found.take(found.best_of(found.place))
    misfits, best = search.misfits(leaders), int(leaders.score.argmax())
    for _ in range(ROUNDS):
        trial = _reweighted(search, reweighting, misfits[best], leaders.take(best))
        leaders = trial.settle(leaders, weights=reweighting.weights(misfits))
        costs = trial.cost_of(leaders) / reweighting.variance(misfits)
        misfits = search.misfits(leaders)
        best = int(np.argmin(reweighting.loss(misfits) + costs))
    final = _reweighted(search, reweighting, misfits[best], leaders.take(best))
    found = final.settle(leaders.joined(found.distinct()))
    return RobustSolutions(final, found, reweighting.fit(misfits[best]))


def full_tensor_damping(search: Search, place: int, misfits: Floats) -> Floats:
    """Three parts of a shallow source hardly radiate, and would grow to fit any error."""
    normal = unpack(search.weights @ search.products[place, :, search.lags.centers[0]])[0]
    strength = min(float(search.weights @ misfits) / search.energy / _BEST_REAL_MISFIT, 1)
    return np.asarray(strength * _DAMPING * np.linalg.eigvalsh(normal)[-1])


def _reweighted(
    search: Search, reweighting: Reweighting, misfits: Floats, solution: Solutions | None = None
) -> Search:
    """With the weights and the costs that follow from the misfits of a solution.

    Until there is one, nothing is known of the variance, and only the damping acts.
    """
    search = replace(search, windows=with_waveforms(search.windows, reweighting.waveforms(misfits)))
    variance = 0.0 if solution is None else reweighting.variance(misfits)
    usual = np.array([window.usual_shift for window in search.windows])
    shifts = _USUAL_SHIFT_COST / np.maximum(usual / search.lags.step, 1) ** 2
    # A kind of wave that counts for less toward the tensor still has all the say in its own shifts.
    shifts[search.window_index] *= reweighting.shares
    places, damping = _depth_costs(search), np.zeros(6)
    if search.constraint.name == "full":
        place = places.argmin() if solution is None else solution.place
        damping = full_tensor_damping(search, int(place), misfits)
    return replace(search, costs=Costs(variance * shifts, damping, variance * places))


def _depth_costs(search: Search) -> Floats:
    """For each place. A kilometre is added to each depth, which keeps the surface within reach."""
    grid = search.grid
    ratios = (np.resize(grid.depths_km, grid.places) + 1) / (max(grid.origin.depth_km, 0) + 1)
    deviations = np.log(ratios) / _DEPTH_ERROR
    return np.asarray((_DEPTH_FREEDOM + 1) * np.log1p(deviations**2 / _DEPTH_FREEDOM))
