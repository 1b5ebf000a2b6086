"""One set of records, one fault and one set of responses, on which inversions are run."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np

from seiscore import _checks, _machine
from seiscore._checks import Floats
from seiscore._errors import InputError, warn
from seiscore.earth.model import LayeredModel
from seiscore.earth.places import Station
from seiscore.greens.bank import Bank
from seiscore.greens.sites import Sites
from seiscore.inversion import solvers
from seiscore.inversion.fits import StationFit, station_fit
from seiscore.inversion.kinematic.observations import Envelopes, Observation, by_site, observe
from seiscore.inversion.kinematic.prior import RupturePrior
from seiscore.inversion.kinematic.problem import PARAMETERS, RuptureProblem
from seiscore.inversion.kinematic.responses import Responses, rupture_bank
from seiscore.inversion.kinematic.result import FiniteFaultResult, Step
from seiscore.inversion.synthetics import as_groups, flagged_in
from seiscore.inversion.weights import by_station
from seiscore.records.core.prepared import Records, record_times
from seiscore.sources.fault import mesh_of, require_on_fault
from seiscore.sources.rupture import Rupture, require_slip, require_times

_BAND_SHARES = (0.25, 0.5, 1.0)  # an octave at a time, so that no cycle is skipped
_TOLERANCE, _ON_THE_WAY = 1e-3, 1e-2
_FASTEST_S = 4.5  # km/s
_LEAST_SLIP = 0.01  # of the peak of the start, since 0 has no logarithm


class Solution(NamedTuple):
    problem: RuptureProblem
    prior: solvers.Prior
    values: Floats
    history: tuple[Step, ...]
    converged: bool

    @property
    def shifts(self) -> dict[Station, float]:
        found = self.problem.state(self.values)["shift"].tolist()
        return dict(zip(self.problem.stations, found, strict=True))

    @property
    def cost(self) -> float:
        """−2 ln of its probability, with the data's variance unknown."""
        variance = self.problem.variance(self.history[-1].misfit * self.problem.energy)
        return float(self.problem.independent * np.log(variance) + self.prior.penalty(self.values))


@dataclass(frozen=True)
class Inversion:
    observations: Sequence[Observation]
    left_out: dict[str, str]
    responses: Responses
    start: Rupture
    shifts: Mapping[Station, float]
    solve_for: Sequence[str]
    prior: RupturePrior
    min_relative_error: float
    step_fraction: float | None
    max_iterations: int

    @classmethod
    def set_up(
        cls,
        records: Records | Sequence[Records],
        earth: LayeredModel | Bank,
        start: Rupture,
        lead: float = 0,
        /,
        *,
        solve_for: Sequence[str] = ("slip_m", "rupture_time"),
        prior: RupturePrior | None = None,
        normalize: bool = True,
        weights: Mapping[str, float] | None = None,
        envelopes: Envelopes | None = None,
        shifts: Mapping[str, float] | None = None,
        min_relative_error: float = 0.1,
        step_fraction: float | None = None,
        max_iterations: int = 100,
    ) -> Self:
        groups = as_groups(records)
        require_times(_checks.instance("start", start, Rupture))
        require_slip(start, "logarithm of slip to start from")
        for group in groups:
            require_on_fault(start.fault, "the records' hypocentre", group.origin)
        names = _parameters(solve_for, start)
        prior = _checks.instance("prior", prior or RupturePrior(), RupturePrior)
        settings: Any = (
            _checks.positive("min_relative_error", min_relative_error),
            step_fraction
            if step_fraction is None
            else _checks.scalar("step_fraction", step_fraction, 1e-3, 1),
            _checks.count("max_iterations", max_iterations),
        )
        observations, left_out = observe(
            groups, normalize=normalize, weights=weights, envelopes=envelopes
        )
        named = by_station("shifts", {} if shifts is None else shifts, groups, 0.0)
        delays = {each.record.station: named[each.record.station] for each in observations}
        lead += max(-min(delays.values()), 0) + 3 * prior.shift * ("shift" in names)
        bank = rupture_bank(observations, earth, [start], lead)
        _warn_if_unseen(observations, start)
        floor = _LEAST_SLIP * start.slip_m.max() * ("slip_m" in names)
        start = replace(start, rigidity=bank.model, slip_m=np.maximum(start.slip_m, floor))
        responses = Responses(observations, bank, start, "rake" in names)
        return cls(observations, left_out, responses, start, delays, names, prior, *settings)

    def problem(self, band_share: float = 1.0) -> RuptureProblem:
        given = self.observations, self.responses, self.start, self.shifts, self.solve_for
        return RuptureProblem(*given, min_relative_error=self.min_relative_error, cut=band_share)

    def descend(self) -> Solution:
        shares = _BAND_SHARES[-1:] if self.step_fraction else _BAND_SHARES
        problem = self.problem(shares[0])
        prior = self.prior._gaussian(problem, self.start)
        values, history = self._levelled(problem), []
        for share in shares:
            problem = self.problem(share)
            with solvers.blas_threads_for(len(values)):
                values, misfits, converged = solvers.gauss_newton(
                    problem,
                    values,
                    prior,
                    max_iterations=self.max_iterations,
                    tolerance=_TOLERANCE if share == 1 else _ON_THE_WAY,
                    damping=self.step_fraction,
                    occam=problem.occam if self._is_level_free else None,
                )
            history += [Step(share, misfit / problem.energy) for misfit in misfits]
        return Solution(problem, prior, values, tuple(history), converged)

    def run(self) -> FiniteFaultResult:
        problem, prior, values, history, converged = solution = self.descend()
        with solvers.blas_threads_for(len(values)):
            covariance, resolution = solvers.posterior(problem, values, prior)
        state, rupture = problem.state(values), problem.rupture(values)
        errors = problem.split(np.sqrt(np.diag(covariance)))
        for name in errors.keys() & {"slip_m", "rise_time"}:
            errors[name] = errors[name] * state[name]
        moments, count = rupture.moments * ("slip_m" in errors), len(rupture.fault)
        groups = list(dict.fromkeys(each.group for each in self.observations))
        return FiniteFaultResult(
            rupture=rupture,
            variance_reduction=1 - history[-1].misfit,
            converged=converged,
            moment_error=float(np.sqrt(moments @ covariance[:count, :count] @ moments))
            if "slip_m" in errors
            else 0.0,
            errors={name: _checks.frozen(x) for name, x in errors.items()},
            resolution={name: _checks.frozen(x) for name, x in problem.split(resolution).items()},
            history=history,
            stations=self._fits(solution),
            left_out=self.left_out,
            flagged=flagged_in(groups),
            origin=groups[0].origin,
            prior=self.prior._filled(self.start),
        )

    @property
    def _is_level_free(self) -> bool:
        return "slip_m" in self.solve_for and self.prior.slip_level > 0

    def _levelled(self, problem: RuptureProblem) -> Floats:
        """The start, with its slip scaled to give as much energy as the data have."""
        values = problem.start
        predicted = problem.data - problem.residual(values)
        if not predicted.any():
            raise InputError("the start gives no motion in the records' windows")
        if self._is_level_free:
            level = np.log(problem.energy / (predicted @ predicted)) / 2
            values[: len(self.start.fault)] += level
        return values

    def _fits(self, solution: Solution) -> tuple[StationFit, ...]:
        pairs = zip(self.observations, solution.problem.spectra(solution.values), strict=True)
        synthetics = {each: self.responses.samples(each, spectrum) for each, spectrum in pairs}
        shifts = solution.shifts
        fits = []
        for (group, station), own in by_site(self.observations).items():
            records = [
                replace(o.record, data=_checks.frozen(o.record.data * o.window)) for o in own
            ]
            weighted = [synthetics[each] * each.window for each in own]
            weight = np.array([each.weight for each in own])
            fits.append(station_fit(records, weighted, group.quantity, weight, shifts[station]))
        return tuple(fits)


def _warn_if_unseen(observations: Sequence[Observation], start: Rupture) -> None:
    seen = np.zeros(len(start.fault), bool)
    for each in observations:
        site = Sites.place([each.record.station], mesh_of(start.fault).frame, 0).position[0]
        travel = np.linalg.norm(mesh_of(start.fault).centers - site, axis=1) / _FASTEST_S
        seen |= start.rupture_time + start.rise_time / 2 + travel < record_times(each.record).end
    if (share := np.average(~seen, weights=start.fault.area_km2)) > 0.1:
        warn(
            f"every window ends before the S waves of {share:.0%} of the fault arrive, so its slip "
            "is not seen; prepare the records with a longer window"
        )


def _parameters(solve_for: Sequence[str], start: Rupture) -> list[str]:
    listed = [solve_for] if isinstance(solve_for, str) or not np.iterable(solve_for) else solve_for
    names = [_checks.choice("each of solve_for", name, PARAMETERS) for name in listed]
    if not names:
        raise InputError("solve_for is empty")
    if "rise_time" in names and not (isinstance(start.slip_rate, str) and start.rise_time.all()):
        raise InputError("to solve for rise_time, start with a named slip_rate and times above 0")
    count = len(start.fault) * len(set(names) - {"shift"})
    _machine.require_memory(24.0 * count**2, f"solving for {count} values", "use fewer subfaults")
    return names
