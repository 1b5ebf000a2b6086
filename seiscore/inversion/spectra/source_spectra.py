"""The moment, corner frequency and stress drop of an earthquake from its body-wave spectra."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from seiscore import _checks
from seiscore._concerns import concern
from seiscore._errors import InputError
from seiscore.earth.model import LayeredModel
from seiscore.inversion.core.ensemble import EarthError, Ensemble, scatter_of
from seiscore.inversion.core.estimates import Budget
from seiscore.inversion.core.result import driver
from seiscore.inversion.spectra.model import SHARPNESS, Medium, check_spectra_fit, site_gains
from seiscore.inversion.spectra.source_result import SourceSpectraResult, SpectrumFit
from seiscore.inversion.spectra.station_fit import FALLOFFS, PARAMETERS, Corrected, StationFitter
from seiscore.records.spectra.spectrum import FEWEST_FREQUENCIES, Spectra
from seiscore.sources.tensor import magnitude_error

_T_STAR_OF_SITES, _GREATEST_T_STAR = 0.1, 5  # s; the first is what soft ground alone can reach
_DIRECT_WAVES_KM = 200  # beyond which Pn and Sn come first in most crusts
_LEAST_Q = 100
# The powers of the moment and of the corner frequency with which each size goes.
_POWERS = {
    "moment": (1, 0),
    "corner_frequency": (0, 1),
    "radius_m": (0, -1),
    "stress_drop": (1, 3),
    "slip_m": (1, 2),
}


@driver
def source_spectra(
    spectra: Spectra,
    earth: LayeredModel,
    *,
    shape: str = "brune",
    solve_for: Sequence[str] = (),
    falloff: float = 2.0,
    t_star: float | None = None,
    t_star_range: tuple[float, float] | None = None,
    q: tuple[float, float] | None = None,
    site: Any = None,
    radiation: float | None = None,
    free_surface: float = 2.0,
    radius_model: str | float = "brune",
    earth_error: EarthError = 0.05,
    seed: int = 0,
) -> SourceSpectraResult:
    """Fit Ω₀ (1 + (f/fc)^(γn))^(−1/γ) exp(−πf t*) to the logarithm of each station's spectrum.

    Then M0 = 4πρv³R Ω₀/(radiation × free surface), and the stress drop is 7 M0/(16 radius³), after
    Brune (1970). Here R is the hypocentral distance, and ρ and v are those at the source. The
    stations are averaged in the logarithm, as in Baruah and others (2018).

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
    falloff
        The exponent n, unless it is solved for.
    t_star
        In s, unless it is solved for. With neither this nor `q` given, it is. 0 is no attenuation.
    t_star_range
        The least and the greatest t* in s, if it is solved for. By default it may reach 0.1 s, or
        what a Q of 100 gives on the longest path if that is more.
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
    earth_error, seed
        As for :func:`moment_tensor`.
    """
    names = [solve_for] if isinstance(solve_for, str) else solve_for
    names = [] if names is None else _checks.listed("solve_for", names)
    extra = [_checks.choice("each of solve_for", name, PARAMETERS[2:]) for name in names]

    # 1. Gather.
    data, left_out = _corrected(_checks.instance("spectra", spectra, Spectra), q, site)
    choices = {}
    if t_star is None and q is None and "t_star" not in extra:
        extra.append("t_star")
        choices["t_star"] = "solved for at each station, since neither it nor q is given"
    t_star_range = _checked_range(t_star_range, spectra)

    # 2. Predict.
    def medium_in(model: LayeredModel) -> Medium:
        return Medium.at(spectra, model, radiation, free_surface, radius_model)

    medium, ensemble = medium_in(earth), Ensemble.checked(earth_error, earth, seed)
    fitter = StationFitter(
        medium=medium,
        sharpness=SHARPNESS[_checks.choice("shape", shape, SHARPNESS)],
        free=(*PARAMETERS[:2], *(name for name in PARAMETERS[2:] if name in extra)),
        falloff=_checks.scalar("falloff", falloff, *FALLOFFS),
        t_star=0 if t_star is None else _checks.scalar("t_star", t_star, 0, _GREATEST_T_STAR),
        t_star_range=t_star_range,
    )

    # 3. Solve.
    fits = [fitter.fit(station) for station in data]

    # 4. Appraise.
    means, log_errors = _means(fits)
    ratios = ensemble.map(lambda other: medium.log_ratios(medium_in(other)))
    log_errors, budget = _with_earth_error(log_errors, ratios)
    residuals = [station.residual(fit) for station, fit in zip(data, fits, strict=True)]
    check_spectra_fit([station.log_amplitude for station in data], residuals)
    distance_km = np.median([fit.spectrum.hypocentral_distance_km for fit in fits])
    if distance_km > max(_DIRECT_WAVES_KM, 2 * spectra.origin.depth_km):
        concern(
            "approximation",
            f"the stations are about {distance_km:.0f} km away, where head waves and guided waves "
            "do not spread as 1/R; the moment may be off by a factor of three or more",
        )

    # 5. Report.
    return SourceSpectraResult(
        **means,
        log_errors=log_errors,
        stations=tuple(fits),
        origin=spectra.origin,
        phase=spectra.phase,
        left_out=left_out,
        flagged=_flagged(spectra, fits, t_star_range),
        choices=choices,
        error_budget=budget,
    )


def _checked_range(t_star_range: Any, spectra: Spectra) -> tuple[float, float]:
    if t_star_range is None:
        longest = max(spectrum.travel_time for spectrum in spectra)
        return 0, float(np.clip(longest / _LEAST_Q, _T_STAR_OF_SITES, _GREATEST_T_STAR))
    low, high = _checks.interval("t_star_range", t_star_range, 0)
    if low == high:
        raise InputError("t_star_range has no width; give t_star, and leave it out of solve_for")
    return low, high


def _corrected(spectra: Spectra, q: Any, site: Any) -> tuple[list[Corrected], dict[str, str]]:
    """The spectra that can be fitted, and the reason for each channel or station that cannot."""
    law = None if q is None else _checks.finite("q", q)
    if law is not None and (law.shape != (2,) or law[0] < 1 or abs(law[1]) > 3):
        raise InputError(f"q is {q!r}; it must be Q₀, at least 1, and then the exponent")
    data, left_out = [], dict(spectra.left_out)
    for spectrum, gain in zip(spectra, site_gains(site, [spectra]), strict=True):
        log_gain = np.log(gain)
        if law is not None:
            q0, exponent = law
            log_gain -= np.pi * spectrum.travel_time * spectrum.frequencies ** (1 - exponent) / q0
        station = Corrected(spectrum, log_gain)
        if len(station.frequencies) < FEWEST_FREQUENCIES:
            left_out[spectrum.station.id] = "its site curve covers too little of its band"
        else:
            data.append(station)
    if not data:
        raise InputError("the site curves cover too little of the band at every station")
    return data, left_out


def _flagged(
    spectra: Spectra, fits: list[SpectrumFit], t_star_range: tuple[float, float]
) -> dict[str, str]:
    flagged = dict(spectra.flagged)
    for fit in fits:
        name = fit.spectrum.station.id
        flags = [flagged[name]] if name in flagged else []
        if "t_star" in fit.errors and fit.t_star > 0.999 * t_star_range[1]:
            flags.append("its t* is at the top of t_star_range, so its corner may be low")
        if fit.bound:
            flags.append("its corner lies outside its band, and is not in the mean")
        if flags:
            flagged[name] = "; ".join(flags)
    return flagged


def _with_earth_error(
    log_errors: dict[str, float], log_ratios: list[dict[str, float]]
) -> tuple[dict[str, float], Budget]:
    if not log_ratios:
        return log_errors, {}
    earth = {name: float(scatter_of([x.get(name, 0) for x in log_ratios])) for name in log_errors}
    mw = {
        "stations": magnitude_error(log_errors["moment"]),
        "earth": magnitude_error(earth["moment"]),
    }
    return {name: float(np.hypot(x, earth[name])) for name, x in log_errors.items()}, {"mw": mw}


def _means(fits: list[SpectrumFit]) -> tuple[dict[str, Any], dict[str, float]]:
    """The geometric mean of each size, and the standard error of its logarithm."""
    with_corner = [fit for fit in fits if not fit.bound]
    with_level = [fit for fit in fits if fit.bound != "upper"]
    if not with_corner:
        sentence = "the corner lies outside the band at every station"
        if not with_level:
            sentence += ", so the moment is a lower bound"
        concern("unresolved", sentence)
    means, errors = dict.fromkeys(_POWERS), {}
    for name, powers in _POWERS.items():
        stations = (with_level or fits) if name == "moment" else with_corner
        if not stations:
            continue
        logs = np.log([getattr(fit, name) for fit in stations])
        means[name] = float(np.exp(logs.mean()))
        if len(stations) > 1:
            errors[name] = float(logs.std(ddof=1) / np.sqrt(len(stations)))
        else:
            formal = [stations[0].log_errors[each] for each in ("moment", "corner_frequency")]
            errors[name] = float(np.hypot(*np.multiply(powers, formal)))
    return means, errors
