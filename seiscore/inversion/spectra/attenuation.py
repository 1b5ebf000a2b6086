"""Q at each frequency together with the sources, after Joshi and others."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import scipy

from seiscore import _checks
from seiscore._checks import Floats, Integers
from seiscore._concerns import concern
from seiscore._errors import InputError
from seiscore.earth.model import LayeredModel
from seiscore.inversion.core.appraisal import fit_by_chance
from seiscore.inversion.core.blas import blas_threads_for
from seiscore.inversion.core.ensemble import EarthError, Ensemble, covariance_of, scatter_of
from seiscore.inversion.core.estimates import Budget, total_error
from seiscore.inversion.core.result import driver
from seiscore.inversion.spectra.attenuation_result import AttenuationResult, SiteGain, event_fit
from seiscore.inversion.spectra.joint import Joint, System
from seiscore.inversion.spectra.model import (
    SHARPNESS,
    Medium,
    check_spectra_fit,
)
from seiscore.inversion.spectra.table import Table, checked_events, tabulate
from seiscore.records.spectra.spectrum import Spectra

_LEAST_SPREAD = 0.05  # of the travel times, over their mean
_WORST_ERROR = 0.5  # of the typical 1/Q
_NEGLIGIBLE_SCATTER = 0.05  # in the natural logarithm
_EXPONENTS = (-1.0, 3.0)


@driver
def attenuation(
    events: Sequence[Spectra],
    earth: LayeredModel,
    *,
    moments: Sequence[float | None] | None = None,
    spreading: float | Callable[[float], float] = 1.0,
    high_cut: float | None = None,
    site: Any = "auto",
    shape: str = "brune",
    radiation: float | None = None,
    free_surface: float = 2.0,
    radius_model: str | float = "brune",
    earth_error: EarthError = 0.05,
    seed: int = 0,
) -> AttenuationResult:
    """Find Q(f), and each event's corner frequency and moment, at one station or many.

    As in Joshi and others, each spectrum is Ω(f) = C M0 S(f/fc) G(R) exp(−πf t/Q(f)) × site. Here C
    is the constant of :func:`source_spectra`, S the shape of the source, G the spreading, and t the
    travel time. Its logarithm is linear in 1/Q and ln M0, so only the corners need a search.

    Parameters
    ----------
    events
        The spectra of each, all of one wave.
    earth, shape, radiation, free_surface, radius_model, earth_error, seed
        As for :func:`source_spectra`.
    moments
        In N·m, with ``None`` for those to be solved for, which takes several stations.
    spreading
        The power of the hypocentral distance by which amplitudes fall beyond 1 km. Or a function
        of that distance in km that gives the amplitude, such as
        ``lambda r: 1 / min(r, (100 * r) ** 0.5)``.
    high_cut
        The fmax in Hz of Boore's (1 + (f/fmax)⁸)^(−1/2).
    site
        Curves as for :func:`source_spectra`. Or ``"solve"``, for a gain at each station and
        frequency. Their geometric mean is exp(−πκf), with κ solved for too, so that what all sites
        absorb is not taken for Q. ``None`` gives every site a gain of 1, and ``"auto"`` solves for
        the gains if that fits significantly better.
    """
    sharpness = SHARPNESS[_checks.choice("shape", shape, SHARPNESS)]
    rule = _checks.choice("site", site, ["auto", "solve"]) if isinstance(site, str) else None
    solves_sites = rule == "solve"

    # 1. Gather.
    events, log_moments = checked_events(events, moments)

    def media_in(model: LayeredModel) -> list[Medium]:
        return [Medium.at(event, model, radiation, free_surface, radius_model) for event in events]

    media, ensemble = media_in(earth), Ensemble.checked(earth_error, earth, seed)
    table = tabulate(events, media, spreading, high_cut, None if rule else site)

    # 2. Predict.
    system = _system(table, log_moments, sharpness, solves_sites)

    # 3. Solve.
    count, choices = len(table.frequencies), {}
    with blas_threads_for(count):
        joint = system.solve()
        if rule == "auto" and _can_tell_sites(table, log_moments):
            with_sites = _system(table, log_moments, sharpness, solves_sites=True)
            better = with_sites.solve()
            if gain := _gain_from_sites(table, log_moments, joint, better):
                system, joint, solves_sites = with_sites, better, True
                choices["site"] = f"solved for, which lowers the misfit by {gain:.0%}"
    inverse_q, covariance = joint.values[:count], joint.covariance[:count, :count]
    law, law_errors = _power_law(table.frequencies, inverse_q, covariance)

    # 4. Appraise.
    errors = np.sqrt(np.diag(covariance))
    is_precise = np.median(errors) < _WORST_ERROR * np.median(np.abs(inverse_q))
    separated = bool(
        is_precise and _spread_of_times(table, log_moments, solves_sites) > _LEAST_SPREAD
    )
    _check(system, joint, inverse_q, separated)

    def changes_in(other: LayeredModel) -> Floats:
        pairs = zip(media, media_in(other), strict=True)
        return np.asarray(joint.by_level @ [a.log_ratios(b)["moment"] for a, b in pairs])

    budget: Budget = {}
    if changes := ensemble.map(changes_in):
        joint = joint._replace(covariance=joint.covariance + covariance_of(changes))
        errors = np.sqrt(np.diag(joint.covariance)[:count])
        budget = _budget_of_law(law, law_errors, table.frequencies, joint, covariance, changes)
        law_errors = {name: total_error(by_cause) for name, by_cause in budget.items()}

    # 5. Report.
    table.values[system.spectrum, system.column] -= joint.sites
    return AttenuationResult(
        q0=law and law[0],
        exponent=law and law[1],
        errors=law_errors,
        frequencies=_checks.frozen(table.frequencies),
        inverse_q=_checks.frozen(inverse_q),
        inverse_q_error=_checks.frozen(errors),
        resolution=_checks.frozen(joint.resolution[:count]),
        sites=_site_gains(table, system, joint),
        separated=separated,
        log_rms=float(np.sqrt(np.mean(joint.residual**2))),
        events=tuple(
            event_fit(k, media[k], log_moments[k], table, system, joint) for k in range(len(events))
        ),
        left_out=table.left_out,
        flagged=table.flagged,
        choices=choices,
        error_budget=budget,
    )


def _system(table: Table, log_moments: Floats, sharpness: float, solves_sites: bool) -> System:
    if solves_sites and np.bincount(table.station).max() < 2:
        raise InputError("to solve for the sites, a station must record several events")
    row, column = np.nonzero(np.isfinite(table.values))
    return System(
        observed=table.values[row, column] - np.nan_to_num(log_moments)[table.event[row]],
        frequencies=table.frequencies,
        column=column,
        event=table.event[row],
        spectrum=row,
        times=table.travel_times[row],
        unknown=np.flatnonzero(np.isnan(log_moments)),
        sharpness=sharpness,
        station=table.station[row] if solves_sites else None,
    )


def _can_tell_sites(table: Table, log_moments: Floats) -> bool:
    """From the sources and from the path."""
    events_at_station = np.bincount(table.station)
    if len(events_at_station) < 2 or events_at_station.max() < 2:
        return False
    return _spread_of_times(table, log_moments, solves_sites=True) > _LEAST_SPREAD


def _gain_from_sites(table: Table, log_moments: Floats, without: Joint, with_sites: Joint) -> float:
    """The share of the misfit that they remove, or 0 if chance could do as much.

    A spectrum counts as one datum, since its errors are alike at neighbouring frequencies.
    """
    before, after = (float(np.mean(joint.residual**2)) for joint in (without, with_sites))
    spare = len(table.station) - np.isnan(log_moments).sum()
    by_chance = fit_by_chance(spare, len(np.unique(table.station)) - 1)
    if before < _NEGLIGIBLE_SCATTER**2 or after > (1 - by_chance) * before:
        return 0.0
    return 1 - after / before


def _spread_of_times(table: Table, log_moments: Floats, solves_sites: bool) -> float:
    """That part of the travel times' spread, over their mean, which tells of Q.

    A moment that is solved for absorbs the mean time of its event, and a site that of its station.
    """

    def group_means(group: Integers) -> Floats:
        return np.asarray((np.bincount(group, deviations) / np.bincount(group))[group])

    times, station = table.travel_times, table.station
    deviations, is_unknown = times - times.mean(), np.isnan(log_moments)[table.event]
    for _ in range(20):
        deviations -= np.where(is_unknown, group_means(table.event), 0)
        if solves_sites:
            deviations -= group_means(station)
    return float(deviations.std() / times.mean())


def _check(system: System, joint: Joint, inverse_q: Floats, separated: bool) -> None:
    if not separated:
        concern(
            "unresolved",
            "the distances do not separate Q from the sources; add nearer or farther records",
        )
    if negative := int(np.sum(inverse_q < 0)):
        concern(
            "unphysical",
            f"1/Q is negative at {negative} of {len(inverse_q)} frequencies; check the spreading, "
            "the sites and the moments",
        )
    ends = np.flatnonzero(np.diff(system.spectrum)) + 1
    check_spectra_fit(np.split(system.observed, ends), np.split(joint.residual, ends))


def _site_gains(table: Table, system: System, joint: Joint) -> dict[str, SiteGain]:
    if system.station is None:
        return {}
    gains = {}
    for index, name in enumerate(table.station_ids):
        rows = system.station == index
        columns, first = np.unique(system.column[rows], return_index=True)
        gains[name] = SiteGain(table.frequencies[columns], np.exp(joint.sites[rows][first]))
    return gains


def _budget_of_law(
    law: Any,
    errors: dict[str, float],
    frequencies: Floats,
    joint: Joint,
    covariance: Floats,
    changes: list[Floats],
) -> Budget:
    """The earth moves Q only through moments that are given. `covariance` is that without it."""
    count = len(frequencies)
    laws = [_power_law(frequencies, (joint.values + x)[:count], covariance)[0] for x in changes]
    if not (law and any(laws)):
        return {name: {"stations": error} for name, error in errors.items()}
    earth = scatter_of([np.subtract(other, law) for other in laws if other]).round(6).tolist()
    return {n: {"stations": x, "earth": y} for (n, x), y in zip(errors.items(), earth, strict=True)}


def _power_law(
    frequencies: Floats, inverse_q: Floats, covariance: Floats
) -> tuple[Any, dict[str, float]]:
    """Fitted to 1/Q itself, so that negative values count like any other."""
    weights = 1 / np.maximum(np.sqrt(np.diag(covariance)), 1e-6 * np.abs(inverse_q).max())

    def fit(exponent: float) -> tuple[float, float]:
        shape = weights * frequencies**-exponent
        level = shape @ (weights * inverse_q) / (shape @ shape)
        return float(np.sum((weights * inverse_q - level * shape) ** 2)), float(level)

    start = min(np.linspace(*_EXPONENTS, 41), key=lambda exponent: fit(exponent)[0])
    exponent = float(
        scipy.optimize.minimize_scalar(lambda x: fit(x)[0], bounds=(start - 0.1, start + 0.1)).x
    )
    misfit, level = fit(exponent)
    if level <= 0:
        return None, {}
    fitted = level * frequencies**-exponent
    slopes = np.array([-level * fitted, -np.log(frequencies) * fitted])  # with Q₀ and with n
    inverse = np.linalg.pinv((slopes * weights).T) * weights
    errors = np.sqrt(
        np.diag(inverse @ covariance @ inverse.T) * max(misfit / (len(frequencies) - 2), 1)
    )
    return (1 / level, exponent), dict(zip(("q0", "exponent"), errors.tolist(), strict=True))
