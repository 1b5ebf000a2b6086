"""Step 3 for source spectra: the level, corner, fall-off and t* of one station's spectrum."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from seiscore import _checks
from seiscore._checks import Floats
from seiscore.inversion.core import solvers
from seiscore.inversion.spectra.model import Medium, corner_bound, correlated_share, log_shape
from seiscore.inversion.spectra.source_result import SpectrumFit
from seiscore.records.spectra.spectrum import Spectrum, in_band

PARAMETERS = ("moment", "corner_frequency", "falloff", "t_star")
FALLOFFS = (1.0, 5.0)
_BEYOND = 10.0  # the corner is looked for this many times outside the band


class Corrected(NamedTuple):
    """A spectrum, and ln of what its path and site are known to do to it: NaN where unknown."""

    spectrum: Spectrum
    log_gain: Floats

    @property
    def used(self) -> np.ndarray:
        return np.asarray(in_band(self.spectrum) & np.isfinite(self.log_gain))

    @property
    def frequencies(self) -> Floats:
        return self.spectrum.frequencies[self.used]

    @property
    def log_amplitude(self) -> Floats:
        return np.asarray(np.log(self.spectrum.amplitude[self.used]) - self.log_gain[self.used])

    def residual(self, fit: SpectrumFit) -> Floats:
        return np.log(self.spectrum.amplitude[self.used] / fit.predicted[self.used])


@dataclass(frozen=True)
class StationFitter:
    """The values are ln Ω₀, ln fc, the fall-off and t*, in the order of PARAMETERS."""

    medium: Medium
    sharpness: float
    free: tuple[str, ...]
    falloff: float  # unless it is free
    t_star: float  # likewise
    t_star_range: tuple[float, float]

    def fit(self, data: Corrected) -> SpectrumFit:
        spectrum, frequencies = data.spectrum, data.frequencies
        values, errors = self._solve(frequencies, data.log_amplitude)
        level, corner = np.exp(values[:2]).tolist()
        bound = corner_bound(corner, frequencies)
        if bound == "upper":
            # What is known is the high-frequency asymptote, so the level is a bound too.
            level *= (corner / frequencies[0]) ** values[2]
        corner = float(np.clip(corner, frequencies[0], frequencies[-1]))
        moment = float(
            self.medium.moment_per_level * level * 1e3 * spectrum.hypocentral_distance_km
        )
        predicted = np.exp(self._curve(values, spectrum.frequencies) + np.nan_to_num(data.log_gain))
        return SpectrumFit(
            spectrum=spectrum,
            level=float(level),
            moment=moment,
            corner_frequency=corner,
            falloff=float(values[2]),
            t_star=float(values[3]),
            **self.medium.size(moment, corner),
            bound=bound,
            log_errors={name: errors[name] for name in PARAMETERS[:2]},
            errors={name: errors[name] for name in PARAMETERS[2:] if name in errors},
            predicted=_checks.frozen(predicted),
        )

    def _curve(self, values: Floats, frequencies: Floats) -> Floats:
        log_level, log_corner, falloff, t_star = values
        shape = log_shape(frequencies, np.exp(log_corner), falloff, self.sharpness)
        return np.asarray(log_level + shape - np.pi * frequencies * t_star)

    def _solve(self, frequencies: Floats, observed: Floats) -> tuple[Floats, dict[str, float]]:
        """The values, and the standard errors of those that are free."""
        corner_range = np.log([frequencies[0] / _BEYOND, frequencies[-1] * _BEYOND])
        falloffs = np.arange(1.25, 4, 0.25) if "falloff" in self.free else [self.falloff]
        starts = [self._start(corner_range, n, frequencies, observed) for n in falloffs]
        values, is_free = min(starts, key=lambda start: start[0])[1], np.isin(PARAMETERS, self.free)

        def residual(free_values: Floats) -> Floats:
            values[is_free] = free_values
            return self._curve(values, frequencies) - observed

        bounds = np.transpose([(-np.inf, np.inf), corner_range, FALLOFFS, self.t_star_range])
        found = solvers.bounded_least_squares(
            residual, values[is_free], bounds[:, is_free], mixed_units=True
        )
        values[is_free] = found.values
        variance = found.misfit / (len(observed) - len(self.free))
        variance *= correlated_share([found.residual])
        covariance = solvers.scaled_least_squares(found.jacobian, found.residual).unit_covariance
        errors = np.sqrt(variance * np.diag(covariance))
        return values, dict(zip(self.free, errors.tolist(), strict=True))

    def _start(
        self, corner_range: Floats, falloff: float, frequencies: Floats, observed: Floats
    ) -> tuple[float, Floats]:
        """The misfit and the values at the best corner, each with its best level and t*."""
        log_corners = np.linspace(corner_range[0], corner_range[1], 201)[1:-1]
        shapes = log_shape(frequencies, np.exp(log_corners)[:, None], falloff, self.sharpness)
        levels, t_star = observed - shapes, np.full(len(log_corners), self.t_star)
        if "t_star" in self.free:
            t_star = np.clip(-np.polyfit(frequencies, levels.T, 1)[0] / np.pi, *self.t_star_range)
        levels += np.pi * np.outer(t_star, frequencies)
        k = levels.var(axis=1).argmin()
        return float(levels[k].var()), np.array(
            [levels[k].mean(), log_corners[k], falloff, t_star[k]]
        )
