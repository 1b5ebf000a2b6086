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
    """The misfit over the energy of the data, when `band_share` of each band is fitted."""

    band_share: float
    misfit: float


@dataclass(frozen=True, eq=False, repr=False)
class FiniteFaultResult:
    """What :func:`finite_fault` returns. It prints as a report."""

    rupture: Rupture
    variance_reduction: float
    """Of the weighted spectra that were fitted."""
    converged: bool
    moment_error: float
    errors: dict[str, Floats]
    """Posterior standard deviations for each of `solve_for`, in m, s or degrees."""
    resolution: dict[str, Floats]
    """The diagonal of the resolution matrix, for each of `solve_for`."""
    history: tuple[Step, ...]
    stations: tuple[StationFit, ...]
    left_out: dict[str, str]
    flagged: dict[str, str]
    origin: Origin
    prior: RupturePrior

    @property
    def moment(self) -> float:
        return self.rupture.moment

    @property
    def mw(self) -> float:
        return self.rupture.mw

    @property
    def shifts(self) -> dict[str, float]:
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
