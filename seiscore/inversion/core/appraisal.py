"""Step 4, appraise: does the solution fit, and did the search enclose it?"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from seiscore._checks import Floats
from seiscore._concerns import concern
from seiscore.inversion.core.terms import Waveform

_CHANCE = 0.01  # that noise is fitted better than `fit_by_chance` says


def fit_by_chance(independent_data: float, parameters: float) -> float:
    """The variance reduction that least squares hardly ever exceeds on pure noise.

    With p parameters and n independent data it has the distribution Beta(p/2, (n − p)/2).
    """
    spare = max(independent_data - parameters, 1)
    return float(special.betaincinv(max(parameters, 1) / 2, spare / 2, 1 - _CHANCE))


def independent_samples(waveforms: Sequence[Waveform], weighted_energies: ArrayLike) -> float:
    """Of all the waveforms together. Where a few hold most of the energy, only those count."""
    energies = np.asarray(weighted_energies)
    counts = [waveform.independent_samples for waveform in waveforms]
    return float(energies.sum() ** 2 / np.sum(energies**2 / counts))


def check_fit(variance_reduction: float, least: float, by_chance: float, advice: str) -> None:
    """The fit is poor below the `least` that the method should reach, or that noise could."""
    if variance_reduction < least:
        concern("poor-fit", f"the variance reduction is only {variance_reduction:.2f}; {advice}")
    elif variance_reduction < by_chance:
        concern(
            "poor-fit",
            f"the variance reduction is only {variance_reduction:.2f}, and with so few data noise "
            f"could reach {by_chance:.2f}; {advice}",
        )


def is_on_edge(axis: Floats, best: float, limits: Sequence[float] = ()) -> bool:
    """Whether a search stopped at an end of its axis, short of the `limits` that nothing passes.

    Two values are a choice, and not a search.
    """
    return len(axis) > 2 and best in (axis[0], axis[-1]) and best not in limits


def check_edge(
    name: str, axis: Floats, best: float, unit: str = "", limits: Sequence[float] = ()
) -> None:
    if is_on_edge(axis, best, limits):
        value = f"{best:g} {unit}".strip()
        concern("grid-edge", f"the best value, {value}, is at the end of {name}; widen the range")
