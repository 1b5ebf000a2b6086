"""Step 3 for the crust: descents from many starting models."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import linalg

from seiscore._checks import Floats
from seiscore._errors import InputError
from seiscore._progress import tracked
from seiscore.inversion.core.problem import Descent, Prior, Problem, gauss_newton
from seiscore.inversion.structure.curve_term import CurveTerm
from seiscore.inversion.structure.parameters import Parameters
from seiscore.records.ftan.curve import DispersionCurve, curve_part

_SCATTER = 0.5  # of a random start, in standard deviations of the prior
_WIDEST = 0.7  # and its largest change in a logarithm, however weak the damping


class Run(NamedTuple):
    term: CurveTerm
    prior: Prior
    descent: Descent

    @property
    def values(self) -> Floats:
        return self.descent.values

    @property
    def misfit(self) -> float:
        return float(self.descent.misfits[-1].sum())

    @property
    def has_the_modes(self) -> bool:
        return not np.isnan(np.concatenate(self.term.predict(self.values))).any()


class Found(NamedTuple):
    curves: list[DispersionCurve]  # as far as they were used
    best: Run
    runs: list[Run]  # from each start, the best fit first


@dataclass(frozen=True)
class Starts:
    spaces: Sequence[Parameters]
    damping: float
    smoothing: float
    random_starts: int
    seed: int
    max_iterations: int
    threads: int

    def search(self, curves: list[DispersionCurve]) -> Found:
        """Periods at which the solution lacks the mode would bias it, so it does without them."""
        found = self._search(curves)
        if found.best.has_the_modes:
            return found
        exists = [~np.isnan(velocity) for velocity in found.best.term.predict(found.best.values)]
        kept = [curve_part(curve, at) for curve, at in zip(curves, exists, strict=True) if at.any()]
        if not kept:
            raise InputError("no model was found that has these modes at any of the periods")
        return self.search(kept)

    def _search(self, curves: list[DispersionCurve]) -> Found:
        skin_km = min((curve.periods * curve.velocity).min() for curve in curves) / 3
        priors = [space.prior(self.damping, self.smoothing, skin_km) for space in self.spaces]

        def descend(model: int, mean: Floats, start: Floats | None = None) -> Run:
            term, prior = CurveTerm(curves, self.spaces[model]), priors[model]._replace(mean=mean)
            start = _approach(term, prior) if start is None else start
            problem = Problem([term], prior)
            descent = gauss_newton(
                problem, start, max_iterations=self.max_iterations, tolerance=1e-4
            )
            return Run(term, prior, descent)

        # Each is damped towards its own start, so that their spread shows what the data leave open.
        given, random = len(priors), np.random.default_rng(self.seed)
        models = [index % given for index in range(given + self.random_starts)]
        means = [prior.mean for prior in priors] + [
            _draw(priors[k], random) for k in models[given:]
        ]
        pool = ThreadPoolExecutor(self.threads)
        try:
            runs = list(
                tracked("Trying starting models", pool.map(descend, models, means), len(means))
            )
        finally:
            pool.shutdown(cancel_futures=True)

        # The best of them may have found a deeper minimum for the model that it was drawn around.
        model, leader = min(zip(models, runs, strict=True), key=lambda pair: pair[1].misfit)
        finals = [*runs[:given], descend(model, means[model], leader.values)]
        best = min(finals, key=lambda run: run.misfit + run.prior.penalty(run.values))
        return Found(curves, best, sorted(runs, key=lambda run: run.misfit))


def _draw(prior: Prior, random: np.random.Generator) -> Floats:
    parts = [
        _SCATTER * linalg.solve_triangular(linalg.cholesky(block), random.normal(size=len(block)))
        for block in prior.blocks
    ]
    return np.concatenate([part * min(1, _WIDEST / np.abs(part).max()) for part in parts])


def _approach(term: CurveTerm, prior: Prior) -> Floats:
    """First steps, damped in proportion to the first misfit, so that they are smooth and broad.

    Taken freely, they often end in a stiff lid over a slow channel, which is a false minimum.
    """
    residual = term.residual(prior.mean)
    stiff = prior._replace(blocks=[(1 + residual @ residual / 10) * b for b in prior.blocks])
    return gauss_newton(Problem([term], stiff), prior.mean, max_iterations=4, tolerance=0.01).values
