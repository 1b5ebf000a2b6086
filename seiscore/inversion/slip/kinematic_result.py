"""Step 5 for ruptures: the result of a finite-fault inversion."""

from dataclasses import dataclass, field, replace
from typing import Any

from seiscore._checks import Floats
from seiscore._reports import attributes, plain
from seiscore.earth.places import Origin
from seiscore.inversion.core.estimates import Estimate, size_from_moment, size_of_slip, unbounded
from seiscore.inversion.core.fits import StationFit, station_table
from seiscore.inversion.core.result import Result
from seiscore.inversion.slip.data_sets import DataSets
from seiscore.inversion.slip.entries import rupture_entries
from seiscore.inversion.slip.kinematic import Solution, Step
from seiscore.inversion.slip.kinematic_appraisal import Appraisal
from seiscore.inversion.slip.offset_term import noise_choices
from seiscore.inversion.slip.prior import RupturePrior, filled_prior
from seiscore.inversion.slip.set_fits import SetFit, set_fits, set_table
from seiscore.sources.rupture import Rupture


@dataclass(frozen=True, eq=False, repr=False)
class FiniteFaultResult(Result):
    """What :func:`finite_fault` returns. It prints as a report."""

    rupture: Rupture
    """The solution."""
    variance_reduction: float
    """Of the weighted data that were fitted, as a fraction.

    Of several sets it is their mean, in which each counts by its number of independent data.
    """
    converged: bool
    """Whether the steps died down within ``max_iterations``."""
    moment_error: float
    """The standard error of the moment in N·m, or 0 if the slip was fixed.

    It is from the stations, the earth and unresolved slip. With ``earth_error=0`` it is that of the
    linear posterior.
    """
    errors: dict[str, Floats]
    """The same for each of `solve_for`, in m, s or degrees.

    ``"shift"`` has those of :attr:`shifts` that were solved for.
    """
    resolution: dict[str, Floats]
    """The diagonal of the resolution matrix, for each of `solve_for`."""
    history: tuple[Step, ...]
    """The misfit at the start of each width of the band, and after each step."""
    stations: tuple[StationFit, ...]
    """How each is fitted, in all the sets of waveforms."""
    origin: Origin
    """The origin with which the data were prepared."""
    prior: RupturePrior
    """The one that was used, with its defaults and its weight filled in."""
    fits: dict[str, SetFit] = field(default_factory=dict)
    """The fit and the weight of each data set by its name, in the order given."""

    @property
    def moment(self) -> float:
        """The seismic moment in N·m."""
        return self.rupture.moment

    @property
    def mw(self) -> float:
        """The moment magnitude."""
        return self.rupture.mw

    @property
    def shifts(self) -> dict[str, float]:
        """The delay of the synthetics in s, by station, or for teleseismic records by channel."""
        return {
            station.records[0].record.id if fit.phase else station.id: station.shift
            for fit in self.fits.values()
            for station in fit.stations
        }

    def _estimates(self) -> dict[str, Estimate]:
        if "slip_m" not in self.errors:  # the data were not asked about it
            return size_from_moment(unbounded(self.moment, lowest=0))
        return size_of_slip(self.moment, self.moment_error, self.error_budget)

    def _entries(self) -> dict[str, Any]:
        return {
            **rupture_entries(self.rupture),
            **attributes(self, "moment_error", "variance_reduction", "converged"),
            **attributes(self, "errors", "resolution", "history"),
            "prior": plain(vars(self.prior)),
            **attributes(self, "origin", "stations", "fits"),
        }

    def _report(self) -> list[str]:
        centroid, state = self.rupture.centroid, "converged" if self.converged else "NOT CONVERGED"
        steps = len(self.history) - len({step.band_share for step in self.history})
        peak = int(self.rupture.slip_m.argmax())
        peak_slip = f"{self.rupture.slip_m[peak]:.3g}"
        if "slip_m" in self.errors:
            peak_slip += f" ± {self.errors['slip_m'][peak]:.2g}"
        return [
            f"Finite fault of {len(self.rupture.fault)} subfaults, {state} after {steps} steps",
            f"  Mw {self.mw:.2f}, M0 {self.moment:.3g} N·m ± "
            f"{self.moment_error / self.moment:.0%}, peak slip {peak_slip} m",
            f"  centroid {centroid.along_strike_km:.1f} km along strike, "
            f"{centroid.depth_km:.1f} km deep",
            f"  variance reduction {self.variance_reduction:.3f}",
            "  parameters resolved: "
            + ", ".join(f"{n} {x.sum():.1f} of {len(x)}" for n, x in self.resolution.items()),
            *self._tables(),
        ]

    def _tables(self) -> list[str]:
        if len(self.fits) < 2:
            return ["", *station_table(self.stations)]
        lines = ["", *set_table(self.fits)]
        for name, fit in self.fits.items():
            if fit.stations:
                lines += ["", f"  {name}", *station_table(fit.stations)]
        return lines


def report(
    data: DataSets, solution: Solution, appraisal: Appraisal, prior: RupturePrior
) -> FiniteFaultResult:
    joint, parameters, term = solution.joint, solution.parameters, data.whole
    fits, weight = set_fits(data, solution, appraisal.offset_fits), joint.prior_weight
    choices = noise_choices([each.offsets for each in joint.offsets.values()])
    if solution.has_weight_from_stations:
        choices["prior"] = (
            f"a weight of {weight:g}, with which stations best predict those left out"
        )
    elif not prior.weight:
        choices["prior"] = (
            f"a weight of {weight:g}, as is usual with too few stations to leave one out"
        )
    return FiniteFaultResult(
        rupture=parameters.rupture(solution.values),
        variance_reduction=solution.variance_reduction,
        converged=solution.converged,
        moment_error=appraisal.moment_error,
        errors=appraisal.errors,
        resolution=appraisal.resolution,
        history=solution.history,
        stations=tuple(station for fit in fits.values() for station in fit.stations),
        fits=fits,
        origin=term.origin,
        prior=replace(filled_prior(prior, parameters), weight=weight),
        error_budget=appraisal.budget,
        choices=choices,
        left_out=term.left_out,
        flagged=data.flagged,
    )
