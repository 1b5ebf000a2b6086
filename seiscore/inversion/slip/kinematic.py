"""Step 3 for ruptures: the descent from a starting rupture, in a band that widens."""

from functools import partial
from typing import NamedTuple

import numpy as np

from seiscore._checks import Floats
from seiscore._errors import InputError
from seiscore.earth.places import Station
from seiscore.inversion.core.blas import blas_threads_for
from seiscore.inversion.core.jackknife import groups_of
from seiscore.inversion.core.leaving_out import LeavingOut
from seiscore.inversion.core.problem import Prior, Problem, gauss_newton
from seiscore.inversion.slip.near_field_term import NearFieldTerm
from seiscore.inversion.slip.options import Options
from seiscore.inversion.slip.parameters import RuptureParameters
from seiscore.inversion.slip.prior import RupturePrior, correlation, gaussian_prior
from seiscore.inversion.slip.responses import Responses
from seiscore.inversion.slip.spectral_data import SpectralData
from seiscore.sources.rupture import Rupture

_BAND_SHARES = (0.25, 0.5, 1.0)  # an octave at a time, so that no cycle is skipped
_TOLERANCE, _ON_THE_WAY = 1e-3, 1e-2
_PILOT_WEIGHT, _LEAST_WEIGHT = 4.0, 0.1  # of the prior


class Step(NamedTuple):
    """The start of an inversion in one width of the band, or a step of it."""

    band_share: float
    """The top of the band that is fitted, as a fraction of the whole band's."""
    misfit: float
    """The squared misfit over the energy of the data."""


class Solution(NamedTuple):
    term: NearFieldTerm  # in the whole band
    prior: Prior
    values: Floats
    history: tuple[Step, ...]
    converged: bool

    @property
    def variance_reduction(self) -> float:
        return 1 - self.history[-1].misfit

    @property
    def shifts(self) -> dict[Station, float]:
        return self.term.parameters.shifts(self.values)

    @property
    def variance(self) -> float:
        return self.term.variance(self.history[-1].misfit * self.term.energy)

    @property
    def cost(self) -> float:
        """−2 ln of its probability, with the data's variance unknown."""
        data = self.term.independent_samples / self.term.prior_weight
        return data * np.log(self.variance) + self.prior.penalty(self.values)

    def leaving_out(self) -> LeavingOut:
        term, values, residual = self.term, self.values, self.term.residual(self.values)
        masks = groups_of([waveform.station for waveform in term.waveforms])
        groups = [partial(term.equations, values, residual, mask) for mask in masks]
        return LeavingOut(term.equations(values, residual), groups, self.prior, values)


def descend(data: SpectralData, responses: Responses, start: Rupture, options: Options) -> Solution:
    """A pilot run reaches the whole band with one weight of the prior, whichever is asked for. So
    the weight that was chosen there gives the same solution again."""
    given, history = options.prior, list[Step]()
    shares = [1.0] if options.step_fraction else list(_BAND_SHARES)

    def term_of(parameters: RuptureParameters, share: float, weight: float) -> NearFieldTerm:
        return NearFieldTerm(data, responses, parameters, options.min_relative_error, share, weight)

    parameters = RuptureParameters(start, data.shifts, options.solve_for)
    is_level_free = "slip_m" in options.solve_for and given.slip_level > 0
    level = _level(term_of(parameters, shares[0], 1), given, is_level_free)
    if given.relative_slip:
        typical = level * start.slip_m.mean()
        parameters = RuptureParameters(start, data.shifts, options.solve_for, typical)
    prior, values = gaussian_prior(given, parameters), parameters.starting_values()
    if is_level_free and not given.relative_slip:
        values[: len(start.fault)] += np.log(level)

    def run(values: Floats, share: float, weight: float, tolerance: float) -> Solution:
        term = term_of(parameters, share, weight)
        values, misfits, converged = gauss_newton(
            Problem([term], prior),
            values,
            max_iterations=options.max_iterations,
            tolerance=tolerance,
            step_fraction=options.step_fraction,
            occam=term.occam if is_level_free else None,
        )
        history.extend(Step(share, float(misfit.sum() / term.energy)) for misfit in misfits)
        return Solution(term, prior, values, tuple(history), converged)

    has_pilot = given.relative_slip or given.weight != 1
    with blas_threads_for(len(values), options.threads):
        for share in shares if has_pilot else shares[:-1]:
            pilot = run(values, share, _PILOT_WEIGHT if has_pilot else 1, _ON_THE_WAY)
            values = pilot.values
        weight = given.weight or _chosen_weight(pilot)
        if has_pilot:
            del history[-1]  # where the last run starts
        return run(values, 1.0, weight, _TOLERANCE)


def _chosen_weight(pilot: Solution) -> float:
    """The data never count for more than their misfit allows."""
    leaving_out, term = pilot.leaving_out(), pilot.term
    if not leaving_out.groups:
        return _PILOT_WEIGHT
    least = max(term.share_of_noise(pilot.history[-1].misfit * term.energy), _LEAST_WEIGHT)
    return leaving_out.best_weight(_PILOT_WEIGHT, least)


def _level(term: NearFieldTerm, prior: RupturePrior, is_free: bool) -> float:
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
        products = upper * np.outer(scales, scales) * correlation(prior, start)
        energy += prior.relative_slip**2 * (2 * products.sum() - np.trace(products))
    return float(np.sqrt(term.energy / energy))
