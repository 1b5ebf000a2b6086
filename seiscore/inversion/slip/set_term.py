"""What the terms of a rupture's data sets share: a variance that follows each set's own misfit."""

from typing import Any, NamedTuple

from seiscore._checks import Floats
from seiscore.inversion.core.leaving_out import Equations


class Weighing(NamedTuple):
    min_relative_error: float
    prior_weight: float = 1.0
    factor: float = 1.0  # the user's, on the weight
    relative_error: float | None = None  # if it is fixed


class SetTerm:
    """Weighted `data`, and their prediction from the values of the rupture's parameters.

    `among` selects some of what `places` lists, which is how stations are left out.
    """

    def __init__(
        self, data: Floats, independent_samples: float, weighing: Weighing, noise: float = 0.0
    ) -> None:
        """`noise` is the misfit that the data's stated errors would leave."""
        self.data, self.energy = data, float(data @ data)
        self.independent_samples, self.weighing, self.noise = independent_samples, weighing, noise

    def places(self) -> list[str]:
        raise NotImplementedError

    def predicted(self, values: Floats) -> Floats:
        raise NotImplementedError

    def normal_equations(
        self, values: Floats, residual: Floats, among: Any = ...
    ) -> tuple[Floats, Floats]:
        raise NotImplementedError

    def projection(self, values: Floats, residual: Floats, among: Any = ...) -> Floats:
        """Aᵀ × residual."""
        raise NotImplementedError

    def misfits(self, residual: Floats) -> Floats:
        """For each of `places`."""
        return residual**2

    def residual(self, values: Floats) -> Floats:
        return self.data - self.predicted(values)

    def equations(self, values: Floats, residual: Floats, among: Any = ...) -> Equations:
        """Over the data's variance."""
        variance = self.variance(float(residual @ residual))
        normal, projection = self.normal_equations(values, residual, among)
        normal /= variance
        misfit = float(self.misfits(residual)[among].sum())
        return Equations(normal, projection / variance, misfit / variance)

    def relative_error(self, misfit: float) -> float:
        """What is not fitted is taken as noise, so the data count for more as the fit improves."""
        squared = max(misfit, self.noise) / self.energy + self.weighing.min_relative_error**2
        return float(self.weighing.relative_error or squared**0.5)

    def variance(self, misfit: float) -> float:
        weight = self.weighing.factor * self.independent_samples / self.weighing.prior_weight
        return self.relative_error(misfit) ** 2 * self.energy / weight

    def share_of_noise(self, misfit: float) -> float:
        """In the variance, whose rest is the least error that is allowed."""
        return min(misfit / self.energy / self.relative_error(misfit) ** 2, 1)
