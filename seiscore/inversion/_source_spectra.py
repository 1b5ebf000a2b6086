"""The moment, corner frequency and stress drop of an earthquake from its body-wave spectra."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import optimize

from seiscore import _checks
from seiscore._checks import Floats
from seiscore._errors import InputError, warn
from seiscore.earth.model import LayeredModel
from seiscore.inversion.solvers import least_squares
from seiscore.inversion.spectral.model import (
    SHARPNESS,
    Medium,
    correlated_share,
    log_shape,
    site_gains,
)
from seiscore.inversion.spectral.source_result import SIZES, SourceSpectraResult, SpectrumFit
from seiscore.records.spectra.spectrum import FEWEST_FREQUENCIES, Spectra, Spectrum, in_band

_PARAMETERS = ("moment", "corner_frequency", "falloff", "t_star")
_FALLOFFS = (1.0, 5.0)
_BEYOND = 10.0  # the corner is looked for this many times outside the band


def source_spectra(
    spectra: Spectra,
    earth: LayeredModel,
    *,
    shape: str = "brune",
    solve_for: Sequence[str] = (),
    falloff: float = 2.0,
    t_star: float = 0.0,
    t_star_range: tuple[float, float] = (0, 0.1),
    q: tuple[float, float] | None = None,
    site: Any = None,
    radiation: float | None = None,
    free_surface: float = 2.0,
    radius_model: str | float = "brune",
) -> SourceSpectraResult:
    """Fit Ω₀ (1 + (f/fc)^(γn))^(−1/γ) exp(−πf t*) to the logarithm of each station's spectrum.

    Parameters
    ----------
    spectra
        From :func:`seiscore.records.measure_spectra` or
        :meth:`seiscore.records.Spectra.from_spectra`.
    earth
        Its speeds and density at the source are used, with a spreading of 1/R.
    shape
        ``"brune"`` has γ = 1, and ``"boatwright"`` 2.
    solve_for
        ``"falloff"`` and ``"t_star"``, besides the level and the corner. Otherwise they are as
        given.
    falloff, t_star
        The exponent n, and t* in s, unless they are solved for.
    t_star_range
        The least and the greatest t* in s, if it is solved for.
    q
        Q₀ and n of a known Q = Q₀ fⁿ, for which the spectra are corrected along their travel times.
    site
        Curves by station, as from :func:`seiscore.records.hv_ratio`, by which they are divided.
    radiation
        By default 0.52 for P and 0.63 for S, the rms over the focal sphere.
    free_surface
        The factor by which the surface amplifies the wave.
    radius_model
        ``"brune"``, which is 2.34 v/(2π fc) with the wave's own speed, ``"madariaga"``,
        ``"kaneko-shearer"``, or the k of k Vs/fc.
    """
    _checks.instance("spectra", spectra, Spectra)
    names = [solve_for] if isinstance(solve_for, str) else solve_for or ()
    free = {
        *_PARAMETERS[:2],
        *(_checks.choice("each of solve_for", n, _PARAMETERS[2:]) for n in names),
    }
    limits = _checks.interval("t_star_range", t_star_range, 0)
    if limits[0] == limits[1]:
        raise InputError("t_star_range has no width; give t_star, and leave it out of solve_for")
    law = None if q is None else _checks.finite("q", q)
    if law is not None and (law.shape != (2,) or law[0] < 1 or abs(law[1]) > 3):
        raise InputError(f"q is {q!r}; it must be Q₀, at least 1, and then the exponent")
    fitter = _Fitter(
        Medium.at(spectra, earth, radiation, free_surface, radius_model),
        SHARPNESS[_checks.choice("shape", shape, SHARPNESS)],
        np.array([name in free for name in _PARAMETERS]),
        (_checks.scalar("falloff", falloff, *_FALLOFFS), _checks.scalar("t_star", t_star, 0, 5)),
        limits,
    )
    fits, left_out, flagged = [], dict(spectra.left_out), dict(spectra.flagged)
    for spectrum, gain in zip(spectra, site_gains(site, [spectra]), strict=True):
        known = np.log(gain)
        if law is not None:
            known -= np.pi * spectrum.travel_time * spectrum.frequencies ** (1 - law[1]) / law[0]
        if np.sum(in_band(spectrum) & np.isfinite(known)) < FEWEST_FREQUENCIES:
            left_out[spectrum.station.id] = "its site curve covers too little of its band"
            continue
        fits.append(fit := fitter.fit(spectrum, known))
        name = spectrum.station.id
        doubts = [flagged[name]] if name in flagged else []
        if "t_star" in free and fit.t_star > 0.999 * limits[1]:
            doubts.append("its t* is at the top of t_star_range, so its corner may be low")
        if fit.bound:
            doubts.append("its corner lies outside its band, and is not in the mean")
        if doubts:
            flagged[name] = "; ".join(doubts)
    if not fits:
        raise InputError("the site curves cover too little of the band at every station")
    means, log_errors = _means(fits)
    return SourceSpectraResult(
        **means,
        log_errors=log_errors,
        stations=tuple(fits),
        left_out=left_out,
        flagged=flagged,
        origin=spectra.origin,
        phase=spectra.phase,
    )


@dataclass(frozen=True)
class _Fitter:
    """The values are ln Ω₀, ln fc, the fall-off and t*."""

    medium: Medium
    sharpness: float
    free: Any
    given: tuple[float, float]
    t_star_range: tuple[float, float]

    def curve(self, values: Floats, frequency: Floats) -> Floats:
        shape = log_shape(frequency, np.exp(values[1]), values[2], self.sharpness)
        return np.asarray(values[0] + shape - np.pi * frequency * values[3])

    def fit(self, spectrum: Spectrum, known: Floats) -> SpectrumFit:
        used = in_band(spectrum) & np.isfinite(known)
        frequency = spectrum.frequencies[used]
        observed = np.log(spectrum.amplitude[used]) - known[used]
        ends = np.log([frequency[0] / _BEYOND, frequency[-1] * _BEYOND])
        falloffs = np.arange(1.25, 4, 0.25) if self.free[2] else self.given[:1]
        values = min(
            (self._start(ends, n, frequency, observed) for n in falloffs), key=lambda x: x[0]
        )[1]

        def residual(own: Floats) -> Floats:
            values[self.free] = own
            return self.curve(values, frequency) - observed

        bounds = np.transpose([(-np.inf, np.inf), ends, _FALLOFFS, self.t_star_range])[:, self.free]
        found = optimize.least_squares(
            residual, values[self.free], bounds=bounds, x_scale="jac", gtol=1e-12
        )
        values[self.free] = found.x
        variance = 2 * found.cost / (len(frequency) - len(found.x)) * correlated_share([found.fun])
        scale = np.linalg.norm(found.jac, axis=0)
        inverse = least_squares((found.jac / scale).T @ (found.jac / scale), scale).unit_covariance
        errors = np.sqrt(variance * np.diag(inverse)) / scale
        named = list(zip(np.array(_PARAMETERS)[self.free].tolist(), errors.tolist(), strict=True))

        level, corner = np.exp(values[:2]).tolist()
        bound = "lower" if corner > frequency[-1] else "upper" if corner < frequency[0] else None
        if bound == "upper":
            # What is known is the high-frequency asymptote, so the level is a bound too.
            level *= (corner / frequency[0]) ** values[2]
        corner = float(np.clip(corner, frequency[0], frequency[-1]))
        moment = self.medium.moment_per_level * level * 1e3 * spectrum.hypocentral_distance_km
        return SpectrumFit(
            spectrum=spectrum,
            level=float(level),
            moment=float(moment),
            corner_frequency=corner,
            falloff=float(values[2]),
            t_star=float(values[3]),
            **self.medium.size(float(moment), corner),
            bound=bound,
            log_errors=dict(named[:2]),
            errors=dict(named[2:]),
            predicted=_checks.frozen(
                np.exp(self.curve(values, spectrum.frequencies) + np.nan_to_num(known))
            ),
        )

    def _start(
        self, ends: Floats, falloff: float, frequency: Floats, observed: Floats
    ) -> tuple[float, Floats]:
        """The misfit and the values at the best corner, each with its best level and t*."""
        corners = np.linspace(ends[0], ends[1], 201)[1:-1]
        left = observed - log_shape(frequency, np.exp(corners)[:, None], falloff, self.sharpness)
        t_star = np.full(len(corners), self.given[1])
        if self.free[3]:
            t_star = np.clip(-np.polyfit(frequency, left.T, 1)[0] / np.pi, *self.t_star_range)
        left += np.pi * np.outer(t_star, frequency)
        k = left.var(axis=1).argmin()
        return float(left[k].var()), np.array([left[k].mean(), corners[k], falloff, t_star[k]])


def _means(fits: list[SpectrumFit]) -> tuple[dict[str, Any], dict[str, float]]:
    resolved = [fit for fit in fits if not fit.bound]
    levels = [fit for fit in fits if fit.bound != "upper"]
    if not resolved:
        warn(
            "the corner lies outside the band at every station"
            + ", so the moment is a lower bound" * (not levels)
        )
    means, errors = dict.fromkeys(SIZES), {}
    for name, (of_moment, of_corner) in zip(
        SIZES, [(1, 0), (0, 1), (0, 1), (1, 3), (1, 2)], strict=True
    ):
        if own := (levels or fits) if name == "moment" else resolved:
            logs = np.log([getattr(fit, name) for fit in own])
            formal = [
                np.hypot(
                    of_moment * f.log_errors["moment"], of_corner * f.log_errors["corner_frequency"]
                )
                for f in own
            ]
            means[name] = float(np.exp(logs.mean()))
            errors[name] = float(
                logs.std(ddof=1) / np.sqrt(len(own)) if len(own) > 1 else formal[0]
            )
    return means, errors
