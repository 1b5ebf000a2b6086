"""A prior on the moment of a rupture, as one datum: its logarithm."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from seiscore import _checks
from seiscore._checks import Floats
from seiscore._errors import InputError
from seiscore.earth.model import LayeredModel
from seiscore.inversion.core.estimates import DEVIATIONS
from seiscore.inversion.core.result import Result
from seiscore.inversion.slip.parameters import RuptureParameters
from seiscore.inversion.slip.set_term import SetTerm, Weighing

_LEAST_MOMENT = 1e3  # N·m; less is surely a magnitude


class KnownMoment(NamedTuple):
    moment: float
    log_error: float


def known_moment(given: Any) -> KnownMoment:
    """From a pair of a value and its standard error, or from a result."""
    if isinstance(given, Result):
        if "moment" not in given.estimates:
            raise InputError(f"moment is a {type(given).__name__}, which has no moment")
        low, high = given.interval("moment")
        if not 0 < low < high < np.inf:
            raise InputError(
                "moment is a result whose moment has no error; give (result.moment, error) in N·m"
            )
        return KnownMoment(given.estimates["moment"], float(np.log(high / low)) / (2 * DEVIATIONS))
    pair = _checks.finite("moment", given)
    if pair.shape != (2,) or pair[0] < _LEAST_MOMENT or not pair[1] > 1e-6 * pair[0]:
        raise InputError(
            f"moment is {given!r}; give a value and its standard error, both in N·m, such as "
            "(7e20, 5e19), or the result of a point source"
        )
    return KnownMoment(float(pair[0]), float(pair[1] / pair[0]))


class MomentTerm(SetTerm):
    def __init__(self, known: KnownMoment, parameters: RuptureParameters) -> None:
        super().__init__(np.log([known.moment]), 1, Weighing(0))
        self.known, self.parameters = known, parameters
        self._of_slip = replace(parameters.start, slip_m=1).moments

    def variance(self, misfit: float) -> float:
        return self.known.log_error**2

    def predicted(self, values: Floats) -> Floats:
        return np.log([self._of_slip @ self.parameters.state(values)["slip_m"]])

    def predicted_in(self, earth: LayeredModel, values: Floats) -> Floats:
        return np.log([replace(self.parameters.rupture(values), rigidity=earth).moment])

    def normal_equations(
        self, values: Floats, residual: Floats, among: Any = ...
    ) -> tuple[Floats, Floats]:
        slopes = self.parameters.log_moment_slopes(values)
        return np.outer(slopes, slopes), self.projection(values, residual)

    def projection(self, values: Floats, residual: Floats, among: Any = ...) -> Floats:
        return np.asarray(residual * self.parameters.log_moment_slopes(values))
