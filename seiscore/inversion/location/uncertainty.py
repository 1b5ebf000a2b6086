"""Step 4 for a location: the covariance of a hypocentre, and its concerns.

Times are nearly linear in the epicentre, but not in depth: their slope jumps at interfaces, and
vanishes for level rays. So the misfit is followed up and down, with the epicentre and the time
fitted at each depth. Where the problem is linear, the result is the usual (AᵀWA)⁻¹.
"""

from typing import NamedTuple

import numpy as np

from seiscore._checks import Floats
from seiscore._concerns import concern
from seiscore._errors import InputError
from seiscore.earth.model import as_computed
from seiscore.inversion.core import solvers
from seiscore.inversion.core.ensemble import Ensemble, covariance_of
from seiscore.inversion.core.estimates import Budget
from seiscore.inversion.location.search import ROUGH, Search, Trial

COORDINATES = ("north_km", "east_km", "depth_km", "time")
_NEGLIGIBLE = 14  # a rise in χ² at which the likelihood is under a thousandth
_WELL, _PLAUSIBLE = 2, 5  # rises in χ²
_LONGEST_FIRST_STEP_KM = 0.5
_GROWTH = 1.15
_POOR_FIT = 10  # times the picks' errors
_UNRESOLVED_KM = 50


class Appraisal(NamedTuple):
    covariance: Floats  # of north, east, depth and time
    at_its_depth: Floats  # the part of that which remains if the depth is held
    variance: float  # of the residuals over their errors, and at least 1
    lowest: Trial  # the least misfit that was met


def appraise(search: Search, trials: list[Trial]) -> Appraisal:
    best = trials[0]
    fit = search.misfit.fit(best.point)
    variance = _variance(search, fit)
    design = np.column_stack([fit[:, :3], np.ones(len(fit))])
    normal = design.T * (fit[:, 4] / search.errors**2 / variance) @ design
    others = np.ix_([0, 1, 3], [0, 1, 3])
    coupling = normal[[0, 1, 3], 2]
    at_depth = solvers.least_squares(normal[others], coupling)
    if at_depth.rank < 3:
        raise InputError(
            "these picks do not fix the epicentre: the stations lie in line with it, or too close "
            "together; add picks from another direction"
        )
    held = np.zeros((4, 4))
    held[others] = at_depth.unit_covariance
    if search.is_fixed:
        return Appraisal(held, held, variance, best)

    linear_error = max(normal[2, 2] - coupling @ at_depth.values, 1e-12) ** -0.5
    step = min(0.5 * linear_error, _LONGEST_FIRST_STEP_KM)
    minima = [t.point[2] for t in trials if t.misfit < best.misfit + _NEGLIGIBLE * variance]
    above = _walk(search, best, -step, min(minima), variance)
    profile = [*above[::-1], best, *_walk(search, best, step, max(minima), variance)]
    misfits, points = np.array([t.misfit for t in profile]), np.array([t.point for t in profile])
    points[:, 2] = search.true(points[:, 2])
    widths = np.convolve(np.diff(points[:, 2]), [1, 1])
    likelihood = widths * np.exp((misfits.min() - misfits) / (2 * variance))
    moves = points - points[len(above)]
    spread = moves.T * (likelihood / likelihood.sum()) @ moves
    # A narrow second minimum carries little of the likelihood, yet the source may lie in it. So a
    # depth that fits well must be no more deviations away than its misfit implies.
    rises = np.maximum((misfits - best.misfit) / variance, _WELL)
    needed = np.max(moves[:, 2] ** 2 / rises, where=rises < _PLAUSIBLE, initial=0)
    covariance = held + spread * max(1, needed / (spread[2, 2] or 1))
    return Appraisal(covariance, held, variance, min(profile))


def with_earth_error(
    appraisal: Appraisal, search: Search, best: Trial, ensemble: Ensemble
) -> tuple[Floats, Budget]:
    """The scatter that the other earths leave in the picks is not counted a second time."""
    twins = ensemble.map(lambda earth: search.twin(best, as_computed(earth)))
    if not twins:
        return appraisal.covariance, {}
    moves, misfits = zip(*twins, strict=True)
    freedom = max(np.count_nonzero(search.misfit.taper) - search.unknowns, 1)
    explained = min(np.mean(misfits) / freedom, appraisal.variance - 1) / appraisal.variance
    covariance = appraisal.covariance - explained * appraisal.at_its_depth
    from_earth = covariance_of(moves)
    rows = zip(COORDINATES, np.diag(covariance), np.diag(from_earth), strict=True)
    budget = {name: {"stations": float(x**0.5), "earth": float(y**0.5)} for name, x, y in rows if x}
    return covariance + from_earth, budget


def check(search: Search, trials: list[Trial], appraisal: Appraisal) -> None:
    for other in trials[1:]:
        move = np.array(other.point[:2])
        is_as_good = other.misfit < trials[0].misfit + 4 * appraisal.variance
        if is_as_good and move @ np.linalg.solve(appraisal.covariance[:2, :2], move) > 25:
            latitude, longitude = search.frame.to_geographic(*move)
            concern(
                "unresolved",
                f"another epicentre fits about as well, at {latitude:.3f}, {longitude:.3f}; the "
                "errors do not cover it",
            )
            break
    if (ratio := appraisal.variance**0.5) > _POOR_FIT:
        concern(
            "poor-fit",
            f"the residuals are {ratio:.0f} times the picks' errors; check the picks, the stations "
            "and the model",
        )
    if appraisal.covariance[2, 2] > _UNRESOLVED_KM**2:
        concern(
            "unresolved", "the picks do not resolve the depth; add S picks, or give fixed_depth_km"
        )


def _variance(search: Search, fit: Floats) -> float:
    """Large residuals are clipped, not weighted down, or the scatter would come out small."""
    taper = np.where(fit[:, 4] > 0, search.misfit.taper, 0)
    count = np.count_nonzero(taper)
    if count <= search.unknowns:
        return 1.0
    sizes = np.minimum(np.abs(fit[:, 3]) / search.errors, max(search.misfit.cutoff / 2, 2.5))
    mean = taper @ sizes**2 / taper.sum()
    freedom = count - search.unknowns
    # A scatter that few residuals tell of is itself uncertain, which widens the tails.
    return 1 + max(0.0, float(mean * count / freedom - 1) * (1 + 3 / freedom))


def _walk(search: Search, best: Trial, step: float, past: float, variance: float) -> list[Trial]:
    """Until a limit of depth, or a negligible likelihood beyond the depth `past`."""
    (top, bottom), trial, trials = search.limits, best, []
    while (depth := min(max(trial.point[2] + step, top), bottom)) != trial.point[2]:
        north, east, _, time = trial.point
        trial = Trial(*search.misfit.descend((north, east, depth, time), True, ROUGH * variance))
        trials.append(trial)
        if trial.misfit > best.misfit + _NEGLIGIBLE * variance and (depth - past) * step >= 0:
            break
        step *= _GROWTH
    return trials
