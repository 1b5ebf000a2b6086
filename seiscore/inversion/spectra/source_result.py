"""The result of fitting source spectra."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from seiscore._checks import Floats
from seiscore._reports import attributes
from seiscore.earth.places import Origin
from seiscore.inversion.core.estimates import Estimate, log_normal, size_from_moment
from seiscore.inversion.core.result import Result
from seiscore.records.spectra.spectrum import Spectrum
from seiscore.sources.tensor import magnitude_error, moment_magnitude

SIZES = ("moment", "corner_frequency", "radius_m", "stress_drop", "slip_m")
BOUND_SIGNS = {None: "", "lower": ">", "upper": "<"}


@dataclass(frozen=True, eq=False)
class SpectrumFit:
    """The source as one station sees it."""

    spectrum: Spectrum
    """The spectrum that was fitted."""
    level: float
    """Ω₀ in m·s."""
    moment: float
    """The seismic moment in N·m."""
    corner_frequency: float
    """In Hz."""
    falloff: float
    """The exponent of the fall above the corner."""
    t_star: float
    """In s, besides what a given Q accounts for."""
    radius_m: float
    """Of a circular source with that corner."""
    stress_drop: float
    """In Pa."""
    slip_m: float
    """The mean slip on that circle."""
    bound: str | None
    """``"lower"`` or ``"upper"`` if the corner lies outside the band, and is given as its end."""
    log_errors: dict[str, float]
    """Standard errors of the natural logarithms of ``"moment"`` and ``"corner_frequency"``."""
    errors: dict[str, float]
    """Standard errors of ``"falloff"``, and of ``"t_star"`` in s, where they were solved for."""
    predicted: Floats = field(repr=False)
    """In m·s at the spectrum's frequencies, with the path and the site."""

    @property
    def mw(self) -> float:
        """The moment magnitude."""
        return moment_magnitude(self.moment)


@dataclass(frozen=True, eq=False, repr=False)
class SourceSpectraResult(Result):
    """What :func:`source_spectra` returns. It prints as a report.

    Its values are means of the logarithm over stations. One that no station resolves is ``None``.
    """

    moment: float
    """The seismic moment in N·m."""
    corner_frequency: float | None
    """In Hz."""
    radius_m: float | None
    """Of a circular source with that corner."""
    stress_drop: float | None
    """In Pa."""
    slip_m: float | None
    """The mean slip on that circle."""
    log_errors: dict[str, float]
    """Standard errors of the natural logarithms of those means, with the earth's error."""
    stations: tuple[SpectrumFit, ...]
    """The fit at each, the nearest first."""
    origin: Origin
    """The origin with which the data were prepared."""
    phase: str
    """``"P"`` or ``"S"``."""

    @property
    def mw(self) -> float:
        """The moment magnitude."""
        return moment_magnitude(self.moment)

    @property
    def mw_error(self) -> float:
        """The standard error of Mw."""
        return magnitude_error(self.log_errors["moment"])

    def _estimates(self) -> dict[str, Estimate]:
        sizes = {name: log_normal(getattr(self, name), x) for name, x in self.log_errors.items()}
        return size_from_moment(sizes["moment"]) | sizes

    def _entries(self) -> dict[str, Any]:
        of_station = "mw", *SIZES, "level", "falloff", "t_star", "bound", "log_errors", "errors"
        return {
            **attributes(self, "phase", "mw", "mw_error", *SIZES, "log_errors"),
            "stations": [
                {"id": fit.spectrum.station.id, **attributes(fit, *of_station)}
                for fit in self.stations
            ],
            **attributes(self, "origin"),
        }

    def _report(self) -> list[str]:
        lines = [
            f"Source spectra of {self.phase}",
            f"  Mw {self.mw:.2f} ± {self.mw_error:.2f}, M0 {self.moment:.3g} N·m",
        ]
        if self.corner_frequency and self.stress_drop:
            factors = {name: f"×/÷ {np.exp(error):.2f}" for name, error in self.log_errors.items()}
            lines.append(
                f"  corner {self.corner_frequency:.3g} Hz {factors['corner_frequency']}, radius "
                f"{self.radius_m:.3g} m, "
                f"stress drop {self.stress_drop / 1e6:.3g} MPa {factors['stress_drop']}, slip "
                f"{self.slip_m:.2g} m"
            )
        width = max(len("station"), *(len(fit.spectrum.station.id) for fit in self.stations))
        lines += ["", f"  {'station':<{width}}  hypocentral_km    Mw  corner_Hz  falloff  t*_s"]
        for fit in self.stations:
            corner = BOUND_SIGNS[fit.bound] + f"{fit.corner_frequency:.3g}"
            lines.append(
                f"  {fit.spectrum.station.id:<{width}}  "
                f"{fit.spectrum.hypocentral_distance_km:14.1f}  {fit.mw:4.2f}  "
                f"{corner:>9}  {fit.falloff:7.2f}  {fit.t_star:.3f}"
            )
        return lines
