"""Step 4, appraise: what an error of the earth does to a solution.

All stations share that error, so no resampling of them can show it. A driver makes the synthetics
of its solution in each of several other earths, and inverts them with the given one. The rms of the
changes is the standard error from the earth, which adds in quadrature to that from the stations.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from seiscore import _checks
from seiscore._checks import Floats
from seiscore._concerns import concern, gathering_concerns
from seiscore._errors import InputError, TooLargeError
from seiscore._progress import tracked
from seiscore.earth.model import LayeredModel
from seiscore.earth.perturbation import GREATEST_ERROR
from seiscore.inversion.core.estimates import DEVIATIONS, LEVEL

EarthError = float | Sequence[LayeredModel]
Outcome = TypeVar("Outcome")

_EARTHS = 10


@dataclass(frozen=True)
class Ensemble:
    """The earths that may be the true one. It is false if there are none."""

    given: LayeredModel
    models: tuple[LayeredModel, ...]
    error: float | None  # with which they were drawn, unless they are the user's own
    seed: int

    @classmethod
    def checked(cls, earth_error: EarthError, given: LayeredModel, seed: int) -> Self:
        seed = _checks.count("seed", seed, 0)
        if isinstance(earth_error, list | tuple | LayeredModel):
            models = _checks.one_or_several("earth_error", earth_error, LayeredModel)
            return cls(given, tuple(_shaped_like(given, model) for model in models), None, seed)
        error = _checks.scalar("earth_error", earth_error, 0, GREATEST_ERROR)
        return cls(given, _drawn(given, error, seed) if error else (), error, seed)

    def __bool__(self) -> bool:
        return bool(self.models)

    def halved(self) -> "Ensemble":
        """The same draws, half as far from the given earth."""
        return self.checked((self.error or 0) / 2, self.given, self.seed)

    def map(self, trial: Callable[[LayeredModel], Outcome]) -> list[Outcome]:
        """For each earth. One that was drawn is passed over if the method cannot work in it."""
        outcomes, failure = [], None
        for number, model in enumerate(tracked("Trying other earths", self.models)):
            try:
                with gathering_concerns():
                    outcomes.append(trial(model))
            except TooLargeError:
                raise
            except InputError as error:
                if self.error is None:
                    raise InputError(f"in the model earth_error[{number}], {error}") from error
                failure = error
        if failure and not outcomes:
            concern("approximation", f"the intervals leave out the earth's error, since {failure}")
        return outcomes


def covariance_of(changes: ArrayLike) -> Floats:
    """From a row of changes for each trial. It is raised as Student's t asks for so few."""
    rows = np.asarray(changes, float)
    return np.asarray(rows.T @ rows / len(rows) * _few(len(rows)) ** 2)


def scatter_of(changes: ArrayLike) -> Floats:
    """The standard errors that go with that covariance."""
    rows = np.asarray(changes, float)
    return np.asarray(np.sqrt(np.mean(rows**2, axis=0)) * _few(len(rows)))


def _few(count: int) -> float:
    return float(special.stdtrit(count, (1 + LEVEL) / 2) / DEVIATIONS)


@lru_cache(maxsize=8)  # a catalogue is inverted with one model
def _drawn(given: LayeredModel, error: float, seed: int) -> tuple[LayeredModel, ...]:
    return tuple(given.perturbed(_EARTHS, error=error, seed=seed))


def _shaped_like(given: LayeredModel, model: LayeredModel) -> LayeredModel:
    """Otherwise the earth's curvature would count as an error."""
    if given.spherical or given.is_flattened:
        return model if model.spherical else model.flattened(fixed=given.is_fixed)
    return model
