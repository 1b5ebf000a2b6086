"""The result of fitting source spectra."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from seiscore._checks import Floats
from seiscore._reports import attributes, caveats
from seiscore.earth.places import Origin
from seiscore.records.spectra import Spectrum
from seiscore.sources.tensor import magnitude_error, moment_magnitude

SIZES = ("moment", "corner_frequency", "radius_m", "stress_drop", "slip_m")
BOUND_SIGNS = {None: "", "lower": ">", "upper": "<"}


@dataclass(frozen=True, eq=False)
class SpectrumFit:
    """The source as one station sees it. The stress drop is in Pa."""

    spectrum: Spectrum
    level: float
    """Ω₀ in m·s."""
    moment: float
    corner_frequency: float
    falloff: float
    t_star: float
    radius_m: float
    stress_drop: float
    slip_m: float
    bound: str | None
    """``"lower"`` or ``"upper"`` if the corner lies outside the band, and is given as its end."""
    errors: dict[str, float]
    """Standard errors: of the natural logarithm for moment and corner_frequency, else absolute."""
    predicted: Floats = field(repr=False)
    """At the spectrum's frequencies, with the path and the site."""

    @property
    def mw(self) -> float:
        return moment_magnitude(self.moment)


@dataclass(frozen=True, eq=False, repr=False)
class SourceSpectraResult:
    """What :func:`source_spectra` returns. It prints as a report.

    Its values are means of the logarithm over stations. One that no station resolves is ``None``.
    """

    moment: float
    corner_frequency: float | None
    radius_m: float | None
    stress_drop: float | None
    slip_m: float | None
    errors: dict[str, float]
    """Standard errors of the natural logarithms of those means."""
    stations: tuple[SpectrumFit, ...]
    left_out: dict[str, str]
    flagged: dict[str, str]
    origin: Origin
    phase: str

    @property
    def mw(self) -> float:
        return moment_magnitude(self.moment)

    @property
    def mw_error(self) -> float:
        return magnitude_error(self.errors["moment"])

    def to_dict(self) -> dict[str, Any]:
        """Everything but the spectra, in types that JSON can hold."""
        own = "mw", *SIZES, "level", "falloff", "t_star", "bound", "errors"
        return {
            **attributes(self, "phase", "mw", "mw_error", *SIZES, "errors"),
            "stations": {fit.spectrum.station.id: attributes(fit, *own) for fit in self.stations},
            **attributes(self, "origin", "left_out", "flagged"),
        }

    def __repr__(self) -> str:
        lines = [
            f"Source spectra of {self.phase}",
            f"  Mw {self.mw:.2f} ± {self.mw_error:.2f}, M0 {self.moment:.3g} N·m",
        ]
        if self.corner_frequency and self.stress_drop:
            factors = {name: f"×/÷ {np.exp(error):.2f}" for name, error in self.errors.items()}
            lines.append(
                f"  corner {self.corner_frequency:.3g} Hz {factors['corner_frequency']}, radius "
                f"{self.radius_m:.3g} m, "
                f"stress drop {self.stress_drop / 1e6:.3g} MPa {factors['stress_drop']}, slip "
                f"{self.slip_m:.2g} m"
            )
        width = max(len("station"), *(len(fit.spectrum.station.id) for fit in self.stations))
        lines += ["", f"  {'station':<{width}}  distance_km    Mw  corner_Hz  falloff  t*_s"]
        for fit in self.stations:
            corner = BOUND_SIGNS[fit.bound] + f"{fit.corner_frequency:.3g}"
            lines.append(
                f"  {fit.spectrum.station.id:<{width}}  {fit.spectrum.distance_km:11.1f}  "
                f"{fit.mw:4.2f}  "
                f"{corner:>9}  {fit.falloff:7.2f}  {fit.t_star:.3f}"
            )
        return "\n".join(lines + caveats(self.left_out, self.flagged))
