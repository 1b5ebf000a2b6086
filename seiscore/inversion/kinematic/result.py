"""The result of a finite-fault inversion."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from seiscore._checks import Floats
from seiscore._reports import attributes, caveats, plain
from seiscore.earth.places import Origin
from seiscore.inversion.fits import StationFit, station_table
from seiscore.inversion.kinematic.prior import RupturePrior
from seiscore.inversion.summaries import rupture_dict
from seiscore.sources.rupture import Rupture


class Step(NamedTuple):
    """The start of an inversion in one width of the band, or a step of it."""

    band_share: float
    """The top of the band that is fitted, as a fraction of the whole band's."""
    misfit: float
    """The squared misfit over the energy of the data."""


@dataclass(frozen=True, eq=False, repr=False)
class FiniteFaultResult:
    """What :func:`finite_fault` returns. It prints as a report."""

    rupture: Rupture
    """The solution."""
    variance_reduction: float
    """Of the weighted spectra that were fitted, as a fraction."""
    converged: bool
    """Whether the steps died down within ``max_iterations``."""
    moment_error: float
    """The posterior standard deviation of the moment in N·m, or 0 if the slip was fixed."""
    errors: dict[str, Floats]
    """Posterior standard deviations for each of `solve_for`, in m, s or degrees."""
    resolution: dict[str, Floats]
    """The diagonal of the resolution matrix, for each of `solve_for`."""
    history: tuple[Step, ...]
    """The misfit at the start of each width of the band, and after each step."""
    stations: tuple[StationFit, ...]
    """How each is fitted."""
    left_out: dict[str, str]
    """The reason for each channel that is not used, by SEED id."""
    flagged: dict[str, str]
    """What is doubtful about each channel that is used all the same."""
    origin: Origin
    """The origin with which the data were prepared."""
    prior: RupturePrior
    """The one that was used, with its defaults filled in."""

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
        """By station, the delay of its synthetics in s."""
        return {station.id: station.shift for station in self.stations}

    def to_dict(self) -> dict[str, Any]:
        """Everything but the waveforms, in types that JSON can hold."""
        return {
            **rupture_dict(self.rupture),
            **attributes(self, "moment_error", "variance_reduction", "converged"),
            **attributes(self, "errors", "resolution", "history"),
            "prior": plain(vars(self.prior)),
            **attributes(self, "origin", "stations", "left_out", "flagged"),
        }

    def __repr__(self) -> str:
        centroid, state = self.rupture.centroid, "converged" if self.converged else "NOT CONVERGED"
        steps = len(self.history) - len({step.band_share for step in self.history})
        lines = [
            f"Finite fault of {len(self.rupture.fault)} subfaults, {state} after {steps} steps",
            f"  Mw {self.mw:.2f}, M0 {self.moment:.3g} N·m ± "
            f"{self.moment_error / self.moment:.0%}, peak slip {self.rupture.slip_m.max():.3g} m",
            f"  centroid {centroid.along_strike_km:.1f} km along strike, "
            f"{centroid.depth_km:.1f} km deep",
            f"  variance reduction {self.variance_reduction:.3f}",
            "  parameters resolved: "
            + ", ".join(f"{n} {x.sum():.1f} of {len(x)}" for n, x in self.resolution.items()),
            "",
            *station_table(self.stations),
        ]
        return "\n".join(lines + caveats(self.left_out, self.flagged))
