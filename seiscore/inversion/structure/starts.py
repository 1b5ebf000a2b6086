"""Descents from many starting models."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import linalg

from seiscore._checks import Floats
from seiscore.inversion import solvers
from seiscore.inversion.structure.parameters import Parameters
from seiscore.inversion.structure.problem import CurveProblem
from seiscore.records.ftan.curve import DispersionCurve

_SCATTER = 0.5  # of a random start, in standard deviations of the prior
_WIDEST = 0.7  # and its largest change in a logarithm, however weak the damping


class Run(NamedTuple):
    problem: CurveProblem
    prior: solvers.Prior
    descent: solvers.Descent

    @property
    def misfit(self) -> float:
        return self.descent.misfits[-1]

    @property
    def has_the_modes(self) -> bool:
        return not np.isnan(np.concatenate(self.problem.predict(self.descent.values))).any()


@dataclass(frozen=True)
class Starts:
    spaces: Sequence[Parameters]
    damping: float
    smoothing: float
    random_starts: int
    seed: int
    max_iterations: int
    threads: int

    def search(self, curves: Sequence[DispersionCurve]) -> tuple[Run, list[Run]]:
        """The solution, and the descent from each start, the best fit first."""
        skin_km = min((curve.periods * curve.velocity).min() for curve in curves) / 3
        priors = [space.prior(self.damping, self.smoothing, skin_km) for space in self.spaces]

        def descend(own: int, mean: Floats, start: Floats | None = None) -> Run:
            problem, prior = CurveProblem(curves, self.spaces[own]), priors[own]._replace(mean=mean)
            start = _approach(problem, prior) if start is None else start
            descent = solvers.gauss_newton(
                problem, start, prior, max_iterations=self.max_iterations, tolerance=1e-4
            )
            return Run(problem, prior, descent)

        # Each is damped towards its own start, so that their spread shows what the data leave open.
        given, random = len(priors), np.random.default_rng(self.seed)
        owners = [index % given for index in range(given + self.random_starts)]
        means = [p.mean for p in priors] + [_draw(priors[own], random) for own in owners[given:]]
        pool = ThreadPoolExecutor(self.threads)
        try:
            runs = list(pool.map(descend, owners, means))
        finally:
            pool.shutdown(cancel_futures=True)

        # The best of them may have found a deeper minimum for the model that it was drawn around.
        own, leader = min(zip(owners, runs, strict=True), key=lambda pair: pair[1].misfit)
        finals = [*runs[:given], descend(own, means[own], leader.descent.values)]
        best = min(finals, key=lambda run: run.misfit + run.prior.penalty(run.descent.values))
        return best, sorted(runs, key=lambda run: run.misfit)


def _draw(prior: solvers.Prior, random: np.random.Generator) -> Floats:
    parts = [
        _SCATTER * linalg.solve_triangular(linalg.cholesky(block), random.normal(size=len(block)))
        for block in prior.blocks
    ]
    return np.concatenate([part * min(1, _WIDEST / np.abs(part).max()) for part in parts])


def _approach(problem: CurveProblem, prior: solvers.Prior) -> Floats:
    """First steps, damped in proportion to the first misfit, so that they are smooth and broad.

    Taken freely, they often end in a stiff lid over a slow channel, which is a false minimum.
    """
    residual = problem.residual(prior.mean)
    stiff = prior._replace(blocks=[(1 + residual @ residual / 10) * b for b in prior.blocks])
    return solvers.gauss_newton(problem, prior.mean, stiff, max_iterations=4, tolerance=0.01).values
