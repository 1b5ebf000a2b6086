"""The result of a static slip inversion."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from seiscore import _checks, _machine
from seiscore._checks import Floats
from seiscore._reports import attributes, plain
from seiscore._signatures import hide_private_arguments
from seiscore.greens.dislocations import okada
from seiscore.inversion.fits import variance_reduction
from seiscore.inversion.static.design import Design
from seiscore.inversion.summaries import rupture_dict
from seiscore.records.offsets.points import Offsets
from seiscore.sources.rupture import Rupture
from seiscore.sources.tensor import moment_magnitude


@dataclass(frozen=True, eq=False)
class OffsetFit:
    """One data set, with a row for each number that it measures.

    GNSS has up, north and east for each site in turn, less those that are missing. Levelling lacks
    its reference. The prediction includes the ramp.
    """

    data: Offsets
    """The data set as it was given."""
    observed_m: Floats
    """The measurements."""
    predicted_m: Floats
    """Their prediction."""
    ramp_m: Floats
    """The part of the prediction that is the ramp."""
    importance: Floats
    """The diagonal of the information density."""

    @property
    def rms_m(self) -> float:
        """Of the residuals, without weights."""
        return float(np.sqrt(np.mean((self.observed_m - self.predicted_m) ** 2)))

    @property
    def variance_reduction(self) -> float:
        """Of what is left once the ramp is taken away."""
        return variance_reduction(self.observed_m - self.ramp_m, self.predicted_m - self.ramp_m)


@dataclass(frozen=True, eq=False)
class TradeOff:
    """The solutions for rising dampings."""

    damping: Floats
    """Those that were tried, ascending."""
    normalized_rms: Floats
    """The rms of the residuals over their errors."""
    roughness: Floats
    """The norm that the damping penalises."""
    abic: Floats
    """Akaike's Bayesian criterion. The damping is chosen where it is least."""


@hide_private_arguments
@dataclass(frozen=True, eq=False, repr=False)
class StaticSlipResult:
    """What :func:`static_slip` returns. It prints as a report."""

    rupture: Rupture
    """The solution.

    Slip against the given rake, which only the minimum norm allows, has the opposite rake.
    """
    moment: float
    """In N·m. Slip against the given rake counts against it."""
    fits: tuple[OffsetFit, ...]
    """One for each data set, in the order given."""
    method: str
    """``"smooth"`` or ``"minimum-norm"``."""
    damping: float
    """As it was given or chosen."""
    trade_off: TradeOff | None
    """``None`` if the damping was given."""
    normalized_rms: float
    """The rms of the residuals over their errors."""
    moment_error: float
    """The posterior standard deviation of the moment in N·m, times `normalized_rms` if above 1."""
    errors: dict[str, Floats]
    """Under ``"slip_m"``, posterior standard deviations in m, times `normalized_rms` if above 1."""
    resolution: dict[str, Floats]
    """Under ``"slip_m"``, the diagonal of the resolution matrix for each subfault."""
    resolution_matrix: Floats
    """With a range of rakes, all subfaults at the least come first, then all at the greatest."""
    at_bounds: int
    """How many values a bound holds. If any, the resolution and errors are approximate."""
    _design: Design
    _inverse: Floats

    @property
    def mw(self) -> float:
        """The moment magnitude."""
        return moment_magnitude(abs(self.moment))

    @property
    def rms_m(self) -> float:
        """Of the residuals of all the data, without weights."""
        residuals = np.concatenate([fit.observed_m - fit.predicted_m for fit in self.fits])
        return float(np.sqrt(np.mean(residuals**2)))

    @property
    def variance_reduction(self) -> float:
        """Of all the data in m, without weights, once the ramps are taken away."""
        pairs = [(f.observed_m - f.ramp_m, f.predicted_m - f.ramp_m) for f in self.fits]
        return variance_reduction(*np.concatenate(pairs, axis=1))

    @cached_property
    def information_density(self) -> Floats:
        """The matrix that turns the weighted data into their prediction. It is made on demand."""
        matrix, ramps = self._design.matrix, self._design.ramps
        _machine.require_memory(24.0 * len(matrix) ** 2, "this matrix", "see the fits' importance")
        return _checks.frozen(matrix @ self._inverse @ matrix.T + ramps @ ramps.T)

    def displacement(
        self,
        *,
        latitude: ArrayLike | None = None,
        longitude: ArrayLike | None = None,
        north_km: ArrayLike | None = None,
        east_km: ArrayLike | None = None,
        threads: int | None = None,
    ) -> Floats:
        """The permanent displacement of the surface that the solution predicts.

        Parameters
        ----------
        latitude, longitude, north_km, east_km, threads
            As for :func:`seiscore.okada`.

        Returns
        -------
        numpy.ndarray
            Up, north and east in m, of shape ``(..., 3)``.
        """
        own = self.rupture
        return okada(
            own.fault,
            own.rigidity,
            slip_m=own.slip_m,
            rake=own.rake,
            latitude=latitude,
            longitude=longitude,
            north_km=north_km,
            east_km=east_km,
            threads=threads,
        )

    def to_dict(self) -> dict[str, Any]:
        """Everything but the matrices and the single data, in types that JSON can hold."""
        return {
            **rupture_dict(self.rupture),
            **attributes(self, "moment", "mw", "moment_error", "variance_reduction", "rms_m"),
            **attributes(self, "normalized_rms", "method", "damping", "at_bounds"),
            **attributes(self, "errors", "resolution"),
            "trade_off": self.trade_off and plain(vars(self.trade_off)),
            "fits": [
                {"data": str(fit.data), **attributes(fit, "rms_m", "variance_reduction")}
                for fit in self.fits
            ],
        }

    def __repr__(self) -> str:
        fault, peak = self.rupture.fault, int(np.argmax(self.rupture.slip_m))
        chosen = "chosen by ABIC" if self.trade_off else "as given"
        lines = [
            f"Mw {self.mw:.2f}, M0 {self.moment:.3g} N·m ± {self.moment_error / self.moment:.0%}",
            f"peak slip {self.rupture.slip_m[peak]:.3g} ± {self.errors['slip_m'][peak]:.2g} m at "
            f"{fault.latitude[peak]:.3f}, {fault.longitude[peak]:.3f}, {fault.depth_km[peak]:.3g} "
            "km",
            f"variance reduction {self.variance_reduction:.3f}, rms {self.rms_m:.3g} m, "
            f"{self.normalized_rms:.3g} times the errors",
            f"damping {self.damping:.3g}, {chosen}; "
            f"{np.trace(self.resolution_matrix):.1f} of {len(self.resolution_matrix)} values "
            "resolved",
            *(
                f"{fit.data}: variance reduction {fit.variance_reduction:.3f}, rms {fit.rms_m:.3g} "
                "m"
                for fit in self.fits
            ),
        ]
        if self.moment < 0.999 * self.rupture.moment:
            lines.append("some subfaults slip backward, and count against the moment")
        if self.at_bounds:
            lines.append(
                f"{self.at_bounds} values are held by a bound, so the resolution and errors, which "
                "ignore bounds, are approximate"
            )
        title = f"Static slip ({self.method}) on {len(fault)} subfaults"
        return "\n  ".join([title, *lines])
