"""Accelerogram processing, after Boore and Bommer (2005)."""

from typing import Any

import numpy as np

from seiscore import _checks
from seiscore._errors import InputError, warn
from seiscore._units import QUANTITIES, SI_UNITS, contradicts, parse_unit
from seiscore.records.core.baseline import settle_ends
from seiscore.records.core.filters import Filter, Times, derivative
from seiscore.records.core.history import unit_of_samples
from seiscore.records.core.screening import Unusable

_QUIET_ENERGY = 1e-3  # the share of the energy that counts as coming before the shaking


def process_accelerogram(
    stream: Any,
    *,
    band: tuple[float, float],
    units: str,
    quantity: str = "acceleration",
    corners: int = 4,
    zerophase: bool = True,
) -> Any:
    """Correct the baseline, pad with zeros, band-pass and integrate without drift.

    The steps follow Boore and Bommer (2005). With A the spectrum of the padded acceleration, less
    a straight baseline between the levels at its ends, the result has the spectrum::

        U(f) = H(f) A(f) / (2πif)ᵐ
        |H(f)|² = 1 / (1 + ((f² − f₁f₂) / (f (f₂ − f₁)))²ⁿ)

    where m is 0 for acceleration, 1 for velocity and 2 for displacement, and H is the Butterworth
    filter of order n with the corners f₁ and f₂. With `zerophase`, the squared gain takes the place
    of H. Far outside the band the gain is rolled off to zero.

    The pads stay in the result. A filter spreads motion into them, and without that part the
    acceleration would no longer integrate to the velocity and the displacement.

    Parameters
    ----------
    stream
        An ObsPy Trace or Stream of acceleration, which is left as it is.
    band
        The corners of the Butterworth filter in Hz.
    units
        Those of the samples times their ``calib``, such as ``"m/s**2"``, ``"cm/s**2"`` or ``"g"``.
    quantity
        ``"acceleration"``, ``"velocity"`` or ``"displacement"``.
    corners, zerophase
        The order of the filter, and whether it runs both forward and backward.

    Returns
    -------
    obspy.Trace or obspy.Stream
        In SI units.
    """
    from obspy import Stream, Trace

    if isinstance(_checks.instance("stream", stream, Trace, Stream), Stream):
        settings: dict[str, Any] = {
            "quantity": quantity,
            "corners": corners,
            "zerophase": zerophase,
        }
        return Stream([process_accelerogram(t, band=band, units=units, **settings) for t in stream])

    order = QUANTITIES.index(_checks.choice("quantity", quantity, QUANTITIES))
    unit = parse_unit(_checks.instance("units", units, str))
    if unit is None or unit.order != 2:
        raise InputError(f"units is {units!r}; it must be those of acceleration, such as 'cm/s**2'")
    if contradicts(stream.stats, unit):
        raise InputError(f"units is {units!r}, and {stream.id} is in {stream.stats.units}")
    dt = stream.stats.delta
    passband = Filter.checked(band, dt, corners, zerophase)
    if not passband.low:
        raise InputError("band starts at 0 Hz; an accelerogram drifts without a low corner")
    samples = _checks.series(f"the data of {stream.id}", stream.data)
    flags: list[str] = []
    try:
        samples = samples * unit_of_samples([stream], unit, flags).scale
    except Unusable as reason:
        raise InputError(f"{stream.id}: {reason}") from None
    for flag in flags:
        warn(f"{stream.id}: {flag}")

    energy = np.cumsum((samples - np.median(samples)) ** 2)
    quiet = int(np.searchsorted(energy, _QUIET_ENERGY * energy[-1]) * 0.8)
    after = int(np.ceil(passband.ringing / dt))
    before = after if zerophase else 0
    times = Times(0.0, dt, len(samples))
    padded = Times(-before * dt, dt, before + len(samples) + after)
    settled = settle_ends(samples, quiet, keep_offset=False)

    result = Trace(header=stream.stats.copy())
    result.data = passband.apply(settled, times, padded, derivative(order - 2))
    result.stats.starttime += padded.start
    result.stats.units, result.stats.calib = SI_UNITS[order], 1.0
    return result
