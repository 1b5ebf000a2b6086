"""Q at each frequency together with the sources, after Joshi and others."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import optimize

from seiscore import _checks
from seiscore._checks import Floats
from seiscore._errors import InputError, warn
from seiscore.earth.model import LayeredModel
from seiscore.inversion.solvers import blas_threads_for
from seiscore.inversion.spectral.attenuation_result import AttenuationResult, EventFit, SiteGain
from seiscore.inversion.spectral.joint import Joint, System
from seiscore.inversion.spectral.model import SHARPNESS, Medium, log_shape, site_gains
from seiscore.records.spectra.spectrum import Spectra, Spectrum, in_band

_LEAST_SPREAD = 0.05  # of the travel times, over their mean
_WORST_ERROR = 0.5  # of the typical 1/Q
_FEWEST = 4  # frequencies
_EXPONENTS = (-1.0, 3.0)
_NO_FREQUENCY = "it shares no frequency with its site curve and the others"


class _Table(NamedTuple):
    """A row for each spectrum: ln of its moment spectrum times the attenuation, or NaN."""

    spectra: list[Spectrum]
    event: Any
    frequencies: Floats
    values: Floats


def attenuation(
    events: Sequence[Spectra],
    earth: LayeredModel,
    *,
    moments: Sequence[float | None] | None = None,
    spreading: float | Callable[[float], float] = 1.0,
    high_cut: float | None = None,
    site: Any = None,
    shape: str = "brune",
    radiation: float | None = None,
    free_surface: float = 2.0,
    radius_model: str | float = "brune",
) -> AttenuationResult:
    """Find Q(f), and each event's corner frequency and moment, at one station or many.

    Parameters
    ----------
    events
        The spectra of each, all of one wave.
    earth, shape, radiation, free_surface, radius_model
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
        absorb is not taken for Q.
    """
    listed = [
        _checks.instance("each of events", x, Spectra)
        for x in ([events] if isinstance(events, Spectra) else events)
    ]
    if len({spectra.phase for spectra in listed}) != 1:
        raise InputError("events must list the spectra of one wave, P or S")
    given = (
        [None] * len(listed)
        if moments is None
        else np.atleast_1d(np.array(moments, object)).tolist()
    )
    if len(given) != len(listed):
        raise InputError(f"moments has {len(given)} values for {len(listed)} events")
    known = np.array(
        [np.nan if x is None else np.log(_checks.positive("each of moments", x)) for x in given]
    )
    stations = {spectrum.station.id for spectra in listed for spectrum in spectra}
    if len(stations) == 1 and np.isnan(known).any():
        raise InputError(
            "at one station the moments must be given: a constant added to f/Q is absorbed by them "
            "exactly"
        )
    media = [Medium.at(each, earth, radiation, free_surface, radius_model) for each in listed]
    solves_sites = isinstance(site, str) and bool(_checks.choice("site", site, ["solve"]))
    table = _tabulated(listed, media, spreading, high_cut, None if solves_sites else site)
    ids, station = np.unique([each.station.id for each in table.spectra], return_inverse=True)
    row, column = np.nonzero(np.isfinite(table.values))
    for event in set(range(len(listed))) - set(table.event[row]):
        raise InputError(
            f"event {event} shares no frequency with the others and with its site curves"
        )
    if solves_sites and np.bincount(station).max() < 2:
        raise InputError("to solve for the sites, a station must record several events")
    times = np.array([spectrum.travel_time for spectrum in table.spectra])
    system = System(
        table.values[row, column] - np.nan_to_num(known)[table.event[row]],
        table.frequencies,
        column,
        table.event[row],
        row,
        times[row],
        np.flatnonzero(np.isnan(known)),
        SHARPNESS[_checks.choice("shape", shape, SHARPNESS)],
        station[row] if solves_sites else None,
    )
    with blas_threads_for(len(table.frequencies)):
        joint = system.solve()
    table.values[row, column] -= joint.sites
    sites = {}
    for index, name in enumerate(ids.tolist() if solves_sites else ()):
        own = station[row] == index
        seen, first = np.unique(column[own], return_index=True)
        sites[name] = SiteGain(table.frequencies[seen], np.exp(joint.sites[own][first]))

    count = len(table.frequencies)
    inverse_q, errors = joint.values[:count], np.sqrt(np.diag(joint.covariance))[:count]
    law, law_errors = _power_law(table.frequencies, inverse_q, joint.covariance[:count, :count])
    # A moment that is solved for absorbs the mean time of its event, and a site that of its
    # station.
    left = times - times.mean()
    for _ in range(20):
        left -= np.isnan(known)[table.event] * _means(table.event, left)
        left -= solves_sites * _means(station, left)
    is_precise = np.median(errors) < _WORST_ERROR * np.median(np.abs(inverse_q))
    separated = left.std() > _LEAST_SPREAD * times.mean() and is_precise
    if not separated:
        warn("the distances do not separate Q from the sources; add nearer or farther records")
    if negative := int(np.sum(inverse_q < 0)):
        warn(
            f"1/Q is negative at {negative} of {count} frequencies; check the spreading, the sites "
            "and the moments"
        )
    return AttenuationResult(
        q0=law and law[0],
        exponent=law and law[1],
        errors=law_errors,
        frequencies=_checks.frozen(table.frequencies),
        inverse_q=_checks.frozen(inverse_q),
        inverse_q_error=_checks.frozen(errors),
        resolution=_checks.frozen(joint.resolution[:count]),
        sites=sites,
        separated=bool(separated),
        log_rms=float(np.sqrt(np.mean(joint.residual**2))),
        events=tuple(
            _event(k, listed[k], media[k], known[k], table, system, joint)
            for k in range(len(listed))
        ),
        left_out=_by_event([own.left_out for own in listed])
        | {
            f"{table.spectra[k].station.id} (event {table.event[k]})": _NO_FREQUENCY
            for k in sorted(set(range(len(times))) - set(row))
        },
        flagged=_by_event([own.flagged for own in listed]),
    )


def _by_event(reasons: list[dict[str, str]]) -> dict[str, str]:
    return {
        f"{name} (event {k})": why for k, own in enumerate(reasons) for name, why in own.items()
    }


def _means(group: Any, values: Floats) -> Floats:
    return np.asarray((np.bincount(group, values) / np.bincount(group))[group])


def _tabulated(
    events: list[Spectra], media: list[Medium], spreading: Any, high_cut: float | None, site: Any
) -> _Table:
    """At the frequencies that two spectra or more can use."""
    power = None if callable(spreading) else _checks.scalar("spreading", spreading, 0, 3)
    spectra = [spectrum for own in events for spectrum in own]
    event = np.repeat(np.arange(len(events)), [len(own) for own in events])
    frequencies = np.unique(np.concatenate([spectrum.frequencies for spectrum in spectra]))
    values = np.full((len(spectra), len(frequencies)), np.nan)
    for row, (each, gain) in enumerate(zip(spectra, site_gains(site, events), strict=True)):
        r = each.hypocentral_distance_km
        fall = _checks.positive(f"spreading({r:.4g})", spreading(r)) if power is None else r**-power
        moment = 1e3 * media[event[row]].moment_per_level * each.amplitude / (gain * fall)
        values[row, np.searchsorted(frequencies, each.frequencies[in_band(each)])] = np.log(
            moment[in_band(each)]
        )
    if high_cut is not None:
        values -= log_shape(frequencies, _checks.positive("high_cut", high_cut), 4, 2)
    if (shared := np.isfinite(values).sum(axis=0) > 1).sum() < _FEWEST:
        raise InputError("it takes two spectra or more, with a band in common")
    return _Table(spectra, event, frequencies[shared], values[:, shared])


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
        optimize.minimize_scalar(lambda x: fit(x)[0], bounds=(start - 0.1, start + 0.1)).x
    )
    misfit, level = fit(exponent)
    if level <= 0:
        return None, {}
    slopes = (
        level * frequencies**-exponent * np.array([-level + 0 * frequencies, -np.log(frequencies)])
    )
    inverse = np.linalg.pinv((slopes * weights).T) * weights
    errors = np.sqrt(
        np.diag(inverse @ covariance @ inverse.T) * max(misfit / (len(frequencies) - 2), 1)
    )
    return (1 / level, exponent), dict(zip(("q0", "exponent"), errors.tolist(), strict=True))


def _event(
    index: int,
    spectra: Spectra,
    medium: Medium,
    known: float,
    table: _Table,
    system: System,
    joint: Joint,
) -> EventFit:
    count, errors = len(table.frequencies), np.sqrt(np.diag(joint.covariance))
    place = index - system.event.max() - 1
    found, log_moment = {"corner_frequency": float(errors[place])}, known
    if np.isnan(known):
        own = count + int(np.searchsorted(system.unknown, index))
        log_moment, found["moment"] = joint.values[own], float(errors[own])
    moment, corner = float(np.exp(log_moment)), float(np.exp(joint.values[place]))
    source = log_moment + log_shape(table.frequencies, corner, 2, system.sharpness)

    values, times = table.values[table.event == index], np.array([s.travel_time for s in spectra])
    seen = np.isfinite(values).any(axis=0)
    corrected = values + np.pi * np.outer(times, table.frequencies * joint.values[:count])
    low, high = table.frequencies[seen][[0, -1]]
    bound = "lower" if corner > high else "upper" if corner < low else None
    corner = float(np.clip(corner, low, high))
    return EventFit(
        origin=spectra.origin,
        moment=moment,
        corner_frequency=corner,
        **medium.size(moment, corner),
        bound=bound,
        log_errors=found,
        frequencies=_checks.frozen(table.frequencies[seen]),
        source_spectrum=_checks.frozen(np.exp(np.nanmean(corrected[:, seen], axis=0))),
        predicted=_checks.frozen(np.exp(source[seen])),
        _paths={
            s.station: (s.travel_time, row - source) for s, row in zip(spectra, values, strict=True)
        },
    )
