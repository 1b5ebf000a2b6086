"""The ratio of horizontal to vertical spectra at one site."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from seiscore import _checks
from seiscore._checks import Floats
from seiscore._errors import InputError, InputTypeError, warn
from seiscore.records.core.screening import Unusable
from seiscore.records.site.curve import HvCurve, tally
from seiscore.records.site.ratios import HORIZONTALS, Ratios
from seiscore.records.site.windows import Sensor, Window, largest_sta_lta

_NOISE_WINDOW = 60.0
_UNEQUAL = 5  # a factor between the horizontals, which a site does not give over a whole band
_IMPLAUSIBLE = 10  # the same between horizontal and vertical


def hv_ratio(
    stream: Any,
    inventory: Any = None,
    *,
    window_length: float | None = None,
    starts: Any = None,
    overlap: float = 0.0,
    frequencies: ArrayLike | None = None,
    horizontals: str = "quadratic",
    smoothing_bandwidth: float = 40.0,
    taper: float = 0.1,
    max_sta_lta: float | None = 4.0,
    sta: float = 1.0,
    lta: float = 30.0,
    peak_band: tuple[float, float] | None = None,
) -> HvCurve:
    """The H/V curve of one station, from noise or from earthquakes.

    For each window, with the amplitude spectra A and B of the horizontals and Z of the vertical::

        H/V(f) = smooth(√((A² + B²)/2)) / smooth(Z)

    where `horizontals` may choose another mean. The smoothing about f is a mean over frequencies f′
    with the weights (sin x/x)⁴, x = b log₁₀(f′/f), of Konno and Ohmachi (1998). The curve is the
    geometric mean of the windows. The method is that of Nakamura (1989), and the peak is judged by
    the criteria of the SESAME guidelines (2004).

    Parameters
    ----------
    stream
        An ObsPy Stream of one sensor, with channels ZNE, Z12 or ZRT. Without `starts` it is noise.
        Or a list of them, one for each earthquake, each of which gives one window.
    inventory
        The responses, which matter only where the three channels differ.
    window_length
        In s. The default is 60 for noise, and all of each stream in a list.
    starts
        The times at which the windows of earthquakes start; with a list, one for each stream.
    overlap
        The fraction by which windows of noise overlap.
    frequencies
        In Hz, ascending. The default is 512, evenly in the logarithm, up to 0.8 of Nyquist.
    horizontals
        How their amplitude spectra are combined before smoothing: the ``"quadratic"``,
        ``"geometric"`` or ``"arithmetic"`` mean, the ``"vector"`` sum, or the ``"maximum"``.
    smoothing_bandwidth
        The b of Konno and Ohmachi's window. A smaller one smooths more.
    taper
        The fraction of a window under its cosine taper, both ends together.
    max_sta_lta, sta, lta
        A window of noise is left out where the mean amplitude over `sta` s exceeds that over `lta`
        s by this factor. None keeps them all. Windows of earthquakes are not tested.
    peak_band
        The frequencies in Hz between which the peak is sought.
    """
    from obspy import Inventory

    if inventory is not None:
        _checks.instance("inventory", inventory, Inventory)
    if window_length is not None:
        window_length = _checks.positive("window_length", window_length)
    overlap = _checks.scalar("overlap", overlap, 0, 0.95)
    horizontals = _checks.choice("horizontals", horizontals, HORIZONTALS)
    smoothing = _checks.scalar("smoothing_bandwidth", smoothing_bandwidth, 1, 1e4)
    taper = _checks.scalar("taper", taper, 0, 1)
    band = (0.0, np.inf) if peak_band is None else _checks.interval("peak_band", peak_band, 0)
    sta, lta = _checks.positive("sta", sta), _checks.positive("lta", lta)
    if max_sta_lta is not None:
        max_sta_lta = _checks.scalar("max_sta_lta", max_sta_lta, 1)
        if lta <= max_sta_lta * sta:
            raise InputError(
                f"lta is {lta:g} s; it must exceed max_sta_lta × sta = {max_sta_lta * sta:g} s, "
                "or no window could be rejected"
            )

    is_noise = starts is None and not isinstance(stream, list | tuple)
    if overlap and not is_noise:
        raise InputError(f"overlap is {overlap:g}; it must be 0 for the windows of earthquakes")
    plan = _plan(stream, starts, window_length, overlap)
    windows, left_out = [], {}
    for sensor, start, length in plan:
        try:
            window = sensor.cut(start, length)
            if is_noise and max_sta_lta and largest_sta_lta(window, sta, lta) > max_sta_lta:
                raise Unusable(f"a transient, with STA/LTA above {max_sta_lta:g}")
            windows.append(window)
        except Unusable as reason:
            left_out[str(sensor.zero + start)] = str(reason)
    summary = "; ".join(tally(left_out))
    if not windows:
        raise InputError(f"no window can be used: {summary}")
    # Noise always loses some windows; each earthquake was chosen.
    if len(left_out) > (len(windows) if is_noise else 0):
        warn(f"{len(left_out)} of {len(plan)} windows cannot be used: {summary}")

    axis, flags = _frequencies(frequencies, windows), list[str]()
    if band[0] > axis[-1] or band[1] < axis[0]:
        raise InputError(f"peak_band is {band}; the curve spans {axis[0]:g} to {axis[-1]:g} Hz")
    ratios, balance = Ratios(axis, horizontals, smoothing, taper, inventory).of(windows, flags)
    if not np.all(np.isfinite(ratios) & (ratios > 0)):
        raise InputError("a channel has no signal at some frequencies; is it a pure trend?")
    for problem in _unequal_gains(ratios, balance, axis):
        flags.append(problem)
        warn(
            f"{problem}; is a channel broken, or does its gain differ? An inventory corrects gains"
        )
    return HvCurve(
        plan[0][0].id,
        _checks.frozen(axis),
        _checks.frozen(ratios),
        tuple(window.start for window in windows),
        left_out,
        tuple(dict.fromkeys(flags)),
        np.array([window.length for window in windows]),
        band,
    )


def _plan(
    stream: Any, starts: Any, length: float | None, overlap: float
) -> list[tuple[Sensor, float, float]]:
    """The sensor, the start on its clock and the length of each window."""
    from obspy import Stream

    is_list = isinstance(stream, list | tuple)
    streams = stream if is_list else [stream]
    sensors = [Sensor(_checks.instance("stream", part, Stream)) for part in streams]
    if len(stations := {sensor.id.rsplit(".", 2)[0] for sensor in sensors}) != 1:
        raise InputError(f"stream lists the stations {sorted(stations)}; it must list just one")
    if starts is not None:
        times = _times(starts)
        if length is None:
            raise InputError("starts needs a window_length")
        if is_list and len(times) != len(sensors):
            raise InputError(f"there are {len(times)} starts for {len(sensors)} streams")
        pairs = zip(sensors if is_list else sensors * len(times), times, strict=True)
        return [(sensor, time - sensor.zero, length) for sensor, time in pairs]
    if is_list:
        spans = [(sensor, sensor.coverage()) for sensor in sensors]
        return [(sensor, s[0][0], length or s[-1][1] - s[0][0]) for sensor, s in spans]
    length = length or _NOISE_WINDOW
    return [(sensors[0], start, length) for start in sensors[0].tile(length, overlap)]


def _times(starts: Any) -> list[Any]:
    from obspy import UTCDateTime

    listed = list(starts) if np.iterable(starts) and not isinstance(starts, str) else [starts]
    try:
        # ObsPy would take a number for seconds since 1970.
        if not listed or any(t is None or isinstance(t, int | float | np.number) for t in listed):
            raise TypeError
        return [UTCDateTime(str(t) if isinstance(t, np.datetime64) else t) for t in listed]
    except (TypeError, ValueError):
        raise InputTypeError(f"starts must be UTC dates and times, not {starts!r:.60}") from None


def _frequencies(given: ArrayLike | None, windows: list[Window]) -> Floats:
    length, nyquist = min(w.length for w in windows), 0.5 / max(w.dt for w in windows)
    if given is None:
        # Ten cycles in a window of noise, and as few as two in the short one of an earthquake.
        lowest = float(np.clip(min(0.2, nyquist / 20), 2 / length, 10 / length))
        if lowest >= 0.8 * nyquist:
            raise InputError(f"a window of {length:g} s is too short for the sampling rates")
        return np.geomspace(lowest, 0.8 * nyquist, 512)
    axis = _checks.series("frequencies", given)
    resolved = (axis * length > 1 - 1e-6) & (axis < nyquist * (1 + 1e-6))
    rule = f"between {1 / length:.4g} (one cycle in a window) and {nyquist:g} Hz (Nyquist)"
    _checks.require("frequencies", axis, resolved, rule)
    _checks.require("frequencies", axis, np.diff(axis, prepend=0) > 0, "above the one before")
    return axis


def _unequal_gains(ratios: Floats, balance: Floats, axis: Floats) -> list[str]:
    problems = []
    if (factor := np.exp(abs(np.median(np.log(balance))))) > _UNEQUAL:
        problems.append(f"one horizontal is {factor:.3g} times as strong as the other")
    level = np.exp(np.log(ratios).mean())
    if axis[-1] > 4 * axis[0] and not 1 / _IMPLAUSIBLE < level < _IMPLAUSIBLE:
        problems.append(f"H/V averages {level:.3g} over the whole band")
    return problems
