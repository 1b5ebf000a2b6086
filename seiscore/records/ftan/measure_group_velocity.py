"""From earthquake records or noise correlations to a curve of group velocity."""

from collections import Counter
from datetime import datetime
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from seiscore import _checks, _machine
from seiscore._checks import Floats
from seiscore._errors import InputError, warn
from seiscore._reports import remarks
from seiscore.earth.places import Origin, as_origin
from seiscore.records.core.metadata import Metadata
from seiscore.records.core.screening import Unusable
from seiscore.records.ftan import stack
from seiscore.records.ftan.curve import FASTEST, WAVES, DispersionCurve
from seiscore.records.ftan.envelopes import Envelopes, analyse, bandwidth, duration
from seiscore.records.ftan.picks import Pick, Picker
from seiscore.records.ftan.result import FrequencyTime, stretches
from seiscore.records.ftan.signals import LAGS, Reader, Signal

_FILTERS = 6  # in one bandwidth
_MARGIN = 3  # bandwidths of filters beyond the periods, since the correction moves them
_VELOCITIES = 300, 5000  # the fewest and the most in the image


def measure_group_velocity(
    stream: Any,
    periods: ArrayLike,
    *,
    wave: str = "rayleigh",
    origin: Any = None,
    inventory: Any = None,
    distance_km: ArrayLike | None = None,
    lags: str | None = None,
    velocity_range: tuple[float, float] = (1.5, 5.0),
    alpha: float | None = None,
    min_wavelengths: float = 3.0,
    min_snr: float = 4.0,
) -> FrequencyTime:
    """Frequency-time analysis of one record, or of several stacked as logarithms.

    A record with the spectrum S(f), at the distance r, passes through Gaussian filters about many
    frequencies f₀ (Dziewonski, Bloch and Landisman, 1969). Each gives an analytic signal::

        s(t) = ∫ S(f) exp(−α (f/f₀ − 1)²) exp(2πift) df,   over f > 0

    The group velocity is r/t, where t is the time at which its envelope peaks. Where the spectrum
    slopes, that velocity does not belong to f₀ (Shapiro and Singh, 1999). It is assigned to the
    instantaneous frequency at the peak, which is the rate of the phase of s over 2π.

    A record that cannot be used is left out with a warning, and a period without one. The reasons
    are in the result. Only when nothing is left is that an error.

    Parameters
    ----------
    stream
        An ObsPy Trace or Stream without the instrument's response, what :func:`prepare` returns,
        or a list of these. Rayleigh waves are taken from Z, or else R, and Love waves from T.
    periods
        In s, at which the velocity is wanted. They are those of the wave itself, corrected for the
        slope of its spectrum, and not those of the filters.
    wave
        ``"rayleigh"`` or ``"love"``.
    origin
        An :class:`Origin`, an ObsPy Origin or Event, or only the time of the origin or of zero lag.
        By default SAC's headers give it.
    inventory
        With an origin, a list of :class:`Station` or an Inventory, if the headers lack the places.
    distance_km
        One for each record, in order, in place of those from the places or the headers.
    lags
        For correlations: ``"both"`` averages the two sides, or ``"positive"`` or ``"negative"``.
        Zero lag is SAC's reference time, or without such a header the middle of the trace.
    velocity_range
        In km/s, the slowest and fastest between which the strongest branch is followed.
    alpha
        Of the filters exp(−α (f/f₀ − 1)²), from 5 to 1000. A larger one resolves period better and
        time worse. The default is 25 up to 1000 km, and grows in proportion to 200 at 8000 km.
    min_wavelengths
        The least distance, in units of the group velocity times the period.
    min_snr
        The least ratio of an envelope's peak to the rms of the envelope of the noise.
    """
    axis = _checks.series("periods", periods)
    _checks.require("periods", axis, axis > 0, "above zero")
    axis, wave = np.unique(axis), _checks.choice("wave", wave, WAVES)
    slowest, fastest = _checks.interval("velocity_range", velocity_range)
    if not 0 < slowest < fastest <= FASTEST:
        raise InputError(
            f"velocity_range is {velocity_range!r}; its ends must differ, and be in km/s, "
            f"above zero and at most {FASTEST:g}"
        )
    alpha = None if alpha is None else _checks.scalar("alpha", alpha, 5, 1000)
    lags = None if lags is None else _checks.choice("lags", lags, LAGS)
    min_wavelengths = _checks.scalar("min_wavelengths", min_wavelengths, 0)
    min_snr = _checks.scalar("min_snr", min_snr, 0)

    reader = Reader(wave, lags, axis, (slowest, fastest), *_source(origin, inventory))
    signals, left_out = reader.signals(stream, distance_km), reader.left_out
    _require_any(signals, left_out)
    speeds, envelopes = _analyse(signals, axis, slowest, fastest, alpha)
    ridges = stack.ridges(envelopes, speeds, axis, min_snr)

    picks: dict[str, dict[float, Pick]] = {}
    reasons: dict[float, Counter[str]] = {period: Counter() for period in axis.tolist()}
    for name, record, ridge in zip(signals, envelopes, ridges, strict=True):
        found, missing = _pick(Picker(record, ridge, min_wavelengths, min_snr), axis)
        if not found:
            left_out[name] = "; ".join(stretches(axis, missing))
            continue
        picks[name] = found
        for period, reason in missing.items():
            reasons[period][reason] += 1
    _require_any(picks, left_out)
    flagged = {name: why for name, why in reader.flagged.items() if name in picks}
    if left_out:
        title = f"{len(left_out)} of the records cannot be used"
        warn("\n".join([title, *remarks("Left out", left_out)]))
    if flagged:
        warn("\n".join(remarks("Flagged", flagged)))

    # A period without a pick has no correction, and shows the nearest filter.
    nearest = np.abs(np.log(envelopes[0].center_periods / axis[:, None])).argmin(axis=1)
    used = [record for name, record in zip(signals, envelopes, strict=True) if name in picks]
    image, rows, periods_left_out = stack.overview(used, min_snr)[nearest], [], {}
    for index, period in enumerate(axis.tolist()):
        if here := [found[period] for found in picks.values() if period in found]:
            velocity, error, image[index] = stack.combine(here, speeds)
            rows.append((period, velocity, error))
        else:
            periods_left_out[period] = "; or ".join(sorted(reasons[period]))
    return FrequencyTime(
        DispersionCurve(*np.transpose(rows), wave=wave),
        _checks.frozen(axis),
        _checks.frozen(speeds),
        _checks.frozen(np.exp(image - image.max(axis=1, keepdims=True))),
        {name: _record_curve(found, wave) for name, found in picks.items()},
        {name: signals[name].distance_km for name in picks},
        periods_left_out,
        left_out,
        flagged,
    )


def _source(origin: Any, inventory: Any) -> tuple[Origin | None, Any, Metadata | None]:
    """The origin, its time and the places of the stations, as far as they are given."""
    from obspy import UTCDateTime

    if origin is None or isinstance(origin, UTCDateTime | datetime | str):
        if inventory is not None:
            raise InputError("inventory needs an origin with a place")
        return None, None if origin is None else Origin(0, 0, 0, origin).time, None
    origin = as_origin(origin)
    return origin, origin.time, Metadata(inventory, origin)


def _require_any(usable: dict[str, Any], left_out: dict[str, str]) -> None:
    if not usable:
        raise InputError("\n".join(["no record can be used", *remarks("Left out", left_out)]))


def _analyse(
    signals: dict[str, Signal], periods: Floats, slowest: float, fastest: float, alpha: float | None
) -> tuple[Floats, list[Envelopes]]:
    """The velocities of the image, and every record through one comb of filters."""
    records = list(signals.values())
    alphas = [alpha or float(np.clip(r.distance_km / 40, 25, 200)) for r in records]
    # No record holds a period below two samples, or above its own length.
    period_limits = (
        2 * min(r.times.dt for r in records),
        max(r.times.npts * r.times.dt for r in records),
    )
    shortest, longest = np.clip(periods[[0, -1]], *period_limits)
    # The comb is anchored at 1 s, so that the answer at one period does not hang on the others.
    step, margin = bandwidth(max(alphas)) / _FILTERS, _MARGIN * bandwidth(min(alphas))
    first, last = (np.log(shortest) - margin) // step, (np.log(longest) + margin) // step + 1
    center_periods = np.exp(step * np.arange(first, last + 1))

    narrowest_envelope = min(
        float(duration(shortest, a)) * slowest / r.distance_km
        for r, a in zip(records, alphas, strict=True)
    )
    count = int(np.clip(4 * np.log(fastest / slowest) / narrowest_envelope, *_VELOCITIES))
    size = 8 * count * (len(center_periods) + len(periods)) * (len(records) + 2)
    _machine.require_memory(size, "the envelopes", "stack fewer records, or narrow the periods")
    speeds = np.geomspace(slowest, fastest, count)
    return speeds, [
        analyse(r, center_periods, speeds, a) for r, a in zip(records, alphas, strict=True)
    ]


def _pick(picker: Picker, periods: Floats) -> tuple[dict[float, Pick], dict[float, str]]:
    found, missing = {}, {}
    for period in periods.tolist():
        try:
            found[period] = picker.at(period)
        except Unusable as reason:
            missing[period] = str(reason)
    return found, missing


def _record_curve(picks: dict[float, Pick], wave: str) -> DispersionCurve:
    velocity = [pick.velocity for pick in picks.values()]
    error = [p.velocity * np.hypot(p.noise_error, p.least_error) for p in picks.values()]
    return DispersionCurve(list(picks), velocity, error, wave=wave)
