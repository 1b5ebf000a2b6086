"""Step 3 for ruptures: the descent from a starting rupture, in a band that widens."""

from typing import NamedTuple

import numpy as np

from seiscore._checks import Floats
from seiscore._errors import InputError
from seiscore.earth.places import Station
from seiscore.inversion.core.blas import blas_threads_for
from seiscore.inversion.core.problem import Prior, Problem, gauss_newton
from seiscore.inversion.slip.near_field_term import NearFieldTerm
from seiscore.inversion.slip.options import Options
from seiscore.inversion.slip.parameters import RuptureParameters
from seiscore.inversion.slip.prior import gaussian_prior
from seiscore.inversion.slip.responses import Responses
from seiscore.inversion.slip.spectral_data import SpectralData
from seiscore.sources.rupture import Rupture

_BAND_SHARES = (0.25, 0.5, 1.0)  # an octave at a time, so that no cycle is skipped
_TOLERANCE, _TOLERANCE_ON_THE_WAY = 1e-3, 1e-2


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
    def cost(self) -> float:
        """−2 ln of its probability, with the data's variance unknown."""
        variance = self.term.variance(self.history[-1].misfit * self.term.energy)
        return self.term.independent_samples * np.log(variance) + self.prior.penalty(self.values)


def descend(data: SpectralData, responses: Responses, start: Rupture, options: Options) -> Solution:
    parameters = RuptureParameters(start, data.shifts, options.solve_for)
    prior = gaussian_prior(options.prior, parameters)
    is_level_free = "slip_m" in options.solve_for and options.prior.slip_level > 0
    history: list[Step] = []
    for share in [1.0] if options.step_fraction else _BAND_SHARES:
        term = NearFieldTerm(data, responses, parameters, options.min_relative_error, share)
        if not history:
            values = _first_values(term, is_level_free)
        with blas_threads_for(len(values), options.threads):
            values, misfits, converged = gauss_newton(
                Problem([term], prior),
                values,
                max_iterations=options.max_iterations,
                tolerance=_TOLERANCE if share == 1 else _TOLERANCE_ON_THE_WAY,
                step_fraction=options.step_fraction,
                occam=term.occam if is_level_free else None,
            )
        history += [Step(share, float(misfit.sum() / term.energy)) for misfit in misfits]
    return Solution(term, prior, values, tuple(history), converged)


def _first_values(term: NearFieldTerm, is_level_free: bool) -> Floats:
    """Those of the start, with a free level of slip scaled to the energy of the data."""
    values = term.parameters.starting_values()
    predicted = term.predicted(values)
    if not predicted.any():
        raise InputError("the start gives no motion in the records' windows")
    if is_level_free:
        values[: len(term.parameters.start.fault)] += (
            np.log(term.energy / (predicted @ predicted)) / 2
        )
    return values
