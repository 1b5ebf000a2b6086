"""The terms of all a rupture's data sets, which add up."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from seiscore._checks import Floats
from seiscore.inversion.core.jackknife import groups_of
from seiscore.inversion.core.leaving_out import Equations, LeavingOut
from seiscore.inversion.core.problem import Prior
from seiscore.inversion.slip.data_sets import DataSets
from seiscore.inversion.slip.kernels import SetKernels
from seiscore.inversion.slip.moment_term import MomentTerm
from seiscore.inversion.slip.options import Options
from seiscore.inversion.slip.parameters import RuptureParameters
from seiscore.inversion.slip.set_term import SetTerm
from seiscore.inversion.slip.spectral_term import SpectralTerm
from seiscore.inversion.slip.static_term import StaticTerm


class JointTerms:
    """For one width of the band and one weight of the prior. `misfits` run beside `terms`."""

    def __init__(
        self,
        data: DataSets,
        kernels: SetKernels,
        parameters: RuptureParameters,
        options: Options,
        band_share: float = 1.0,
        prior_weight: float = 1.0,
    ) -> None:
        self.parameters, self.prior_weight = parameters, prior_weight
        weighings = {name: options.weighing(name, prior_weight) for name in data.names}
        self.waveforms = {
            name: SpectralTerm(
                each, kernels.responses[name], parameters, weighings[name], band_share
            )
            for name, each in data.waveforms.items()
        }
        samples = sum(term.independent_samples for term in self.waveforms.values())
        stations = [clock.station for clock in data.shifts if not clock.phase]
        self.offsets = {
            name: StaticTerm(kernels.offsets[name], parameters, weighings[name], samples, stations)
            for name in data.offsets
        }
        by_name: dict[str, SetTerm] = {**self.waveforms, **self.offsets}
        self.sets = {name: by_name[name] for name in data.names}
        self.moment = MomentTerm(options.moment, parameters) if options.moment else None
        self.terms = [*self.sets.values(), self.moment] if self.moment else [*self.sets.values()]

    def mean_of_sets(self, values: Sequence[float]) -> float:
        """Each counts by its independent data."""
        counts = [term.independent_samples * term.weighing.factor for term in self.sets.values()]
        return float(np.average(values, weights=counts))

    def by_set(self, misfits: Floats) -> list[tuple[SetTerm, float]]:
        return list(zip(self.sets.values(), misfits[: len(self.sets)].tolist(), strict=True))

    def relative_misfit(self, misfits: Floats) -> float:
        return self.mean_of_sets([misfit / term.energy for term, misfit in self.by_set(misfits)])

    def share_of_noise(self, misfits: Floats) -> float:
        return self.mean_of_sets([term.share_of_noise(x) for term, x in self.by_set(misfits)])

    def cost(self, misfits: Floats) -> float:
        """−2 ln of the data's probability, with their variances unknown."""
        costs = (t.independent_samples * np.log(t.variance(x)) for t, x in self.by_set(misfits))
        return float(sum(costs)) / self.prior_weight

    def occam(self, values: Floats, resolution: Floats, misfits: Floats) -> Floats:
        """A subfault's columns of A are in proportion to its slip, whence this gradient.

        It offsets the gain from fitting noise, so it counts only for the part of the variance that
        is noise. More would shrink the slip without end.
        """
        parts, names = self.parameters.split(resolution), self.parameters.in_proportion_to_slip
        resolved = np.sum([parts[name] for name in names] or [0 * parts["slip_m"]], axis=0)
        by_log_slip = min(self.share_of_noise(misfits) / self.prior_weight, 1) * resolved
        slopes = self.parameters.log_slip_slopes(values)
        return np.asarray(np.pad(by_log_slip, (0, len(values) - len(by_log_slip))) * slopes)

    def leaving_out(self, values: Floats, prior: Prior) -> LeavingOut:
        """A station is left out of every set at once."""
        residuals = [term.residual(values) for term in self.terms]

        def equations(selections: Sequence[Any]) -> Equations:
            parts = (
                term.equations(values, residual, among)
                for term, residual, among in zip(self.terms, residuals, selections, strict=False)
                if among is ... or among.any()
            )
            normal, projection, misfit = next(parts)
            for part in parts:
                normal += part.normal
                projection, misfit = projection + part.projection, misfit + part.misfit
            return Equations(normal, projection, misfit)

        places = [term.places() for term in self.sets.values()]
        ends = np.cumsum([len(names) for names in places])[:-1]
        masks = groups_of([name for names in places for name in names])
        groups = [partial(equations, np.split(mask, ends)) for mask in masks]
        return LeavingOut(equations([...] * len(self.terms)), groups, prior, values)
