"""Step 3 for ruptures: the descent from a starting rupture, in a band that widens."""

from typing import NamedTuple

import numpy as np

from seiscore._checks import Floats
from seiscore._errors import InputError
from seiscore.inversion.core.blas import blas_threads_for
from seiscore.inversion.core.leaving_out import LeavingOut
from seiscore.inversion.core.problem import Prior, Problem, gauss_newton
from seiscore.inversion.slip.data_sets import DataSets
from seiscore.inversion.slip.joint_terms import JointTerms
from seiscore.inversion.slip.kernels import SetKernels
from seiscore.inversion.slip.options import Options
from seiscore.inversion.slip.parameters import Clock, RuptureParameters
from seiscore.inversion.slip.prior import RupturePrior, correlation, gaussian_prior, slipping_share
from seiscore.inversion.slip.spectral_term import SpectralTerm
from seiscore.sources.rupture import Rupture

_BAND_SHARES = (0.25, 0.5, 1.0)  # an octave at a time, so that no cycle is skipped
_TOLERANCE, _ON_THE_WAY = 1e-3, 1e-2
_PILOT_WEIGHT, _LEAST_WEIGHT = 4.0, 0.1  # of the prior


class Step(NamedTuple):
    """The start of an inversion in one width of the band, or a step of it."""

    band_share: float
    """The top of the band that is fitted, as a fraction of the whole band's."""
    misfit: float
    """The squared misfit over the energy of the data. Of several sets, it is their mean."""


class Solution(NamedTuple):
    joint: JointTerms  # in the whole band
    prior: Prior
    values: Floats
    misfits: Floats  # of each term
    history: tuple[Step, ...]
    converged: bool
    has_weight_from_stations: bool = False

    @property
    def parameters(self) -> RuptureParameters:
        return self.joint.parameters

    @property
    def variance_reduction(self) -> float:
        return 1 - self.history[-1].misfit

    @property
    def shifts(self) -> dict[Clock, float]:
        return self.parameters.shifts(self.values)

    @property
    def cost(self) -> float:
        """−2 ln of its probability."""
        return self.joint.cost(self.misfits) + self.prior.penalty(self.values)

    def leaving_out(self) -> LeavingOut:
        return self.joint.leaving_out(self.values, self.prior)


def descend(data: DataSets, kernels: SetKernels, start: Rupture, options: Options) -> Solution:
    """A pilot run reaches the whole band with one weight of the prior, whichever is asked for. So
    the weight that was chosen there gives the same solution again."""
    given, history = options.prior, list[Step]()
    shares = [1.0] if options.step_fraction else list(_BAND_SHARES)
    is_level_free = "slip_m" in options.solve_for and given.slip_level > 0
    parameters, values = _first_values(data, kernels, start, options, shares[0], is_level_free)
    prior = gaussian_prior(given, parameters)

    def run(values: Floats, share: float, weight: float, tolerance: float) -> Solution:
        joint = JointTerms(data, kernels, parameters, options, share, weight)
        values, misfits, converged = gauss_newton(
            Problem(joint.terms, prior),
            values,
            max_iterations=options.max_iterations,
            tolerance=tolerance,
            step_fraction=options.step_fraction,
            occam=joint.occam if is_level_free else None,
        )
        history.extend(Step(share, joint.relative_misfit(each)) for each in misfits)
        return Solution(joint, prior, values, misfits[-1], tuple(history), converged)

    with blas_threads_for(len(values), options.threads):
        if not given.relative_slip and given.weight == 1:  # the log-normal prior needs no pilot
            for share in shares[:-1]:
                values = run(values, share, 1, _ON_THE_WAY).values
            return run(values, 1.0, 1, _TOLERANCE)
        for share in shares:
            pilot = run(values, share, _PILOT_WEIGHT, _ON_THE_WAY)
            values = pilot.values
        chosen = None if given.weight else _chosen_weight(pilot)
        del history[-1]  # where the last run starts
        solution = run(values, 1.0, given.weight or chosen or _PILOT_WEIGHT, _TOLERANCE)
        return solution._replace(has_weight_from_stations=bool(chosen))


def _first_values(
    data: DataSets,
    kernels: SetKernels,
    start: Rupture,
    options: Options,
    band_share: float,
    is_level_free: bool,
) -> tuple[RuptureParameters, Floats]:
    """The start, with the level of slip that the waveforms ask for."""
    parameters = RuptureParameters(start, data.shifts, options.solve_for)
    terms = JointTerms(data, kernels, parameters, options, band_share).waveforms.values()
    levels = [_level(term, options.prior, is_level_free) for term in terms]
    level = np.exp(np.average(np.log(levels), weights=[t.independent_samples for t in terms]))
    if options.prior.relative_slip:
        share = slipping_share(start, level * start.moment) if is_level_free else 1.0
        typical = level * start.slip_m.mean() / share
        parameters = RuptureParameters(start, data.shifts, options.solve_for, typical, share)
    values = parameters.starting_values()
    if is_level_free and not options.prior.relative_slip:
        values[: len(start.fault)] += np.log(level)
    return parameters, values


def _chosen_weight(pilot: Solution) -> float | None:
    """The data never count for more than their misfit allows. Too few stations choose none."""
    leaving_out = pilot.leaving_out()
    if not leaving_out.groups:
        return None
    least = max(pilot.joint.share_of_noise(pilot.misfits), _LEAST_WEIGHT)
    return leaving_out.best_weight(_PILOT_WEIGHT, least)


def _level(term: SpectralTerm, prior: RupturePrior, is_free: bool) -> float:
    """The factor on the start's slip that gives the energy of the data.

    At short periods even slip hardly radiates, so `relative_slip` counts its variation too.
    """
    start, values = term.parameters.start, term.parameters.starting_values()
    predicted = term.predicted(values)
    if not predicted.any():
        raise InputError("the start gives no motion in the records' windows")
    if not is_free:
        return 1.0
    energy = predicted @ predicted
    if prior.relative_slip:
        count, scales = len(start.fault), start.slip_m.mean() / start.slip_m
        upper = np.triu(term.normal_equations(values, predicted)[0][:count, :count])
        products = upper * np.outer(scales, scales) * correlation(RupturePrior(), term.parameters)
        energy += prior.relative_slip**2 * (2 * products.sum() - np.trace(products))
    return float(np.sqrt(term.energy / energy))
