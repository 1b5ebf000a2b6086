"""Step 5 for static slip: the result."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg

from seiscore import _checks, _machine
from seiscore._checks import Floats
from seiscore._reports import attributes, plain
from seiscore._signatures import hide_private_arguments
from seiscore.earth.model import LayeredModel
from seiscore.greens.dislocations import okada
from seiscore.inversion.core.estimates import Estimate, size_of_slip
from seiscore.inversion.core.result import Result, indented
from seiscore.inversion.slip.correlated_noise import Noise
from seiscore.inversion.slip.damped import DampedSystem, Trial
from seiscore.inversion.slip.entries import rupture_entries
from seiscore.inversion.slip.offset_term import noise_choices, offset_terms
from seiscore.inversion.slip.static_appraisal import Appraisal, OffsetFit, joint_variance_reduction
from seiscore.sources.rupture import Rupture
from seiscore.sources.tensor import moment_magnitude

_OF_FIT = ("rms_m", "variance_reduction", "correlated_error_m", "correlation_km")


@dataclass(frozen=True, eq=False)
class TradeOff:
    """The solutions for rising dampings. For over 600 smooth values, only those near the best."""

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
class StaticSlipResult(Result):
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
    """The standard error of the moment in N·m, from the noise, the earth and unresolved slip.

    With ``earth_error=0`` it is that of the linear posterior, times `normalized_rms` if above 1.
    """
    errors: dict[str, Floats]
    """Under ``"slip_m"``, the same for the slip of each subfault, in m."""
    resolution: dict[str, Floats]
    """Under ``"slip_m"``, the diagonal of the resolution matrix for each subfault."""
    resolution_matrix: Floats
    """With a range of rakes, all subfaults at the least come first, then all at the greatest."""
    at_bounds: int
    """How many values a bound holds. If any, the resolution is approximate."""
    _earth: LayeredModel | None
    _rakes: Floats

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
        return joint_variance_reduction(self.fits)

    @cached_property
    def information_density(self) -> Floats:
        """The matrix that turns the weighted data into their prediction. It is made on demand."""
        count = sum(len(fit.observed_m) for fit in self.fits)
        _machine.require_memory(24.0 * count**2, "this matrix", "see the fits' importance")
        fault, data = self.rupture.fault, [fit.data for fit in self.fits]
        noises = [Noise(fit.correlated_error_m, fit.correlation_km) for fit in self.fits]
        terms = offset_terms(data, self._earth, fault, self._rakes, None, noises)
        root = DampedSystem(terms, fault, self._rakes, self.method).covariance_root(self.damping)
        whitened = np.vstack([term.matrix for term in terms]) @ root
        of_ramps = linalg.block_diag(*(term.ramps @ term.ramps.T for term in terms))
        return _checks.frozen(whitened @ whitened.T + of_ramps)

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
        rupture = self.rupture
        return okada(
            rupture.fault,
            rupture.rigidity,
            slip_m=rupture.slip_m,
            rake=rupture.rake,
            latitude=latitude,
            longitude=longitude,
            north_km=north_km,
            east_km=east_km,
            threads=threads,
        )

    def _estimates(self) -> dict[str, Estimate]:
        return size_of_slip(abs(self.moment), self.moment_error, self.error_budget)

    def _entries(self) -> dict[str, Any]:
        return {
            **rupture_entries(self.rupture),
            **attributes(self, "moment", "mw", "moment_error", "variance_reduction", "rms_m"),
            **attributes(self, "normalized_rms", "method", "damping", "at_bounds"),
            **attributes(self, "errors", "resolution"),
            "trade_off": self.trade_off and plain(vars(self.trade_off)),
            "fits": [{"data": str(fit.data), **attributes(fit, *_OF_FIT)} for fit in self.fits],
        }

    def _report(self) -> list[str]:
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
                f"{self.at_bounds} values are held by a bound, so the resolution, which ignores "
                "bounds, is approximate"
            )
        title = f"Static slip ({self.method}) on {len(fault)} subfaults"
        return [title, *indented(lines)]


def report(
    system: DampedSystem,
    appraisal: Appraisal,
    damping: float,
    trials: Sequence[Trial],
    earth: LayeredModel | None,
) -> StaticSlipResult:
    trade_off = None
    if trials:
        rows = np.array([(t.damping, t.normalized_rms, t.roughness, t.abic) for t in trials])
        trade_off = TradeOff(*map(_checks.frozen, rows.T))
    resolution = np.diag(appraisal.resolution_matrix).reshape(system.rakes.shape).mean(axis=0)
    return StaticSlipResult(
        rupture=appraisal.rupture,
        moment=appraisal.moment,
        fits=appraisal.fits,
        method=system.method,
        damping=damping,
        trade_off=trade_off,
        normalized_rms=appraisal.normalized_rms,
        moment_error=appraisal.moment_error,
        errors={"slip_m": appraisal.slip_errors},
        resolution={"slip_m": _checks.frozen(resolution)},
        resolution_matrix=appraisal.resolution_matrix,
        at_bounds=appraisal.at_bounds,
        error_budget=appraisal.budget,
        choices=noise_choices(system.terms),
        _earth=earth,
        _rakes=_checks.frozen(system.rakes),
    )
