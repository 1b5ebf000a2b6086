"""A value with its interval at any level, whatever kind of error it has."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special

from seiscore.sources.tensor import magnitude_error, moment_magnitude

LEVEL = 0.9  # of the intervals in reports and in JSON
DEVIATIONS = float(special.ndtri((1 + LEVEL) / 2))  # in half of such an interval

Budget = dict[str, dict[str, float]]  # for some estimates, the standard error from each cause


class Estimate(NamedTuple):
    value: float
    interval: Callable[[float], tuple[float, float]]  # of the level, such as 0.9

    def mapped(self, rising: Callable[[float], float]) -> "Estimate":
        """That of a rising function of the value."""

        def interval(level: float) -> tuple[float, float]:
            low, high = self.interval(level)
            return rising(low), rising(high)

        return Estimate(rising(self.value), interval)

    def widened(self, error: float) -> "Estimate":
        """With a further standard error, which adds in quadrature on each side."""

        def interval(level: float) -> tuple[float, float]:
            (low, high), further = self.interval(level), error * special.ndtri((1 + level) / 2)
            below, above = np.hypot([self.value - low, high - self.value], further).tolist()
            return self.value - below, self.value + above

        return Estimate(self.value, interval) if error else self


def standard_error(estimate: Estimate) -> float:
    """That of a normal error whose usual interval is as wide."""
    low, high = estimate.interval(LEVEL)
    return (high - low) / (2 * DEVIATIONS)


def total_error(by_cause: dict[str, float]) -> float:
    return float(np.linalg.norm(list(by_cause.values())))


def unbounded(value: float, lowest: float = -np.inf) -> Estimate:
    """A value whose error is not known."""
    return Estimate(value, lambda level: (lowest, np.inf))


def normal(
    value: float, error: float, lowest: float = -np.inf, freedom: float = np.inf
) -> Estimate:
    """With a standard error. One that comes from a few data has their degrees of `freedom`."""

    def interval(level: float) -> tuple[float, float]:
        upper = (1 + level) / 2
        deviations = special.ndtri(upper) if np.isinf(freedom) else special.stdtrit(freedom, upper)
        return max(value - deviations * error, lowest), value + deviations * error

    return Estimate(value, interval)


def log_normal(value: float, log_error: float) -> Estimate:
    """With the standard error of its natural logarithm."""
    return normal(np.log(value), log_error).mapped(_exp)._replace(value=value)


def moment_budget(shares: dict[str, float]) -> Budget:
    """From the errors of a moment, as parts of it."""
    return {"mw": {cause: magnitude_error(share) for cause, share in shares.items()}}


def size_of_slip(moment: float, error: float, budget: Budget) -> dict[str, Estimate]:
    """The earth and unresolved slip change the moment by factors, and noise alone by amounts."""
    if budget:
        return size_from_moment(log_normal(moment, error / moment))
    return size_from_moment(normal(moment, error, lowest=0))


def size_from_moment(moment: Estimate) -> dict[str, Estimate]:
    """The two estimates that every source has."""
    mw = moment.mapped(lambda x: moment_magnitude(x) if x > 0 else -np.inf)
    return {"mw": mw, "moment": moment}


def size_from_mw(mw: Estimate, moment: float) -> dict[str, Estimate]:
    """The same, where it is the magnitude that has the error."""
    scaled = mw.mapped(lambda x: moment * _exp(1.5 * np.log(10) * (x - mw.value)))
    return {"mw": mw, "moment": scaled}


def _exp(x: float) -> float:
    with np.errstate(over="ignore"):
        return float(np.exp(x))
