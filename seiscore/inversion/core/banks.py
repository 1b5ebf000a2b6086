"""Step 2, predict: the bank of Green's functions that a set of waveforms needs."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from seiscore import _checks
from seiscore._checks import Floats
from seiscore._concerns import gathering_concerns
from seiscore._errors import InputError
from seiscore.earth.model import LayeredModel
from seiscore.greens.bank import Bank
from seiscore.greens.compute import compute_greens
from seiscore.greens.disk.cache import cached_bank, is_cached
from seiscore.greens.recipe import DEFAULT_BAND, require_dry
from seiscore.inversion.core.terms import Waveform
from seiscore.records.core.filters import Filter

Earth = LayeredModel | Bank
# From a model and the highest frequency in Hz to the depths and distances of a bank.
Nodes = Callable[[LayeredModel, float], tuple[Floats, Floats]]

_GAIN_AT_FMAX = 0.05  # what the records' filter may still pass where a bank's band ends
_BAND_OF_OTHERS = 2 / 3  # of the Nyquist frequency, which leaves room for the whole taper
_TOLERANCE_OF_OTHERS = 1e-2


def model_of(earth: Earth) -> LayeredModel:
    _checks.instance("the earth", earth, LayeredModel, Bank)
    return earth.model if isinstance(earth, Bank) else earth


def bank_for(
    waveforms: Sequence[Waveform],
    earth: Earth,
    nodes: Nodes,
    lead: float,
    threads: int | None = None,
) -> Bank:
    """The user's bank if it serves these waveforms, or else one of the model, from the cache.

    The synthetics may come up to `lead` s early, so the bank runs that much longer.
    """
    model = model_of(earth)
    if isinstance(earth, Bank):
        _require_serves(earth, waveforms)
        return earth
    reason = "Given a model, the stations are at its top; for others, give a bank"
    require_dry(model, "receiver_depth_km", 0, reason)
    dt = DEFAULT_BAND * 0.5 / max(waveform.passband.highest for waveform in waveforms)
    end = max(waveform.times.end + waveform.passband.foresight for waveform in waveforms)
    depths_km, distances_km = nodes(model, DEFAULT_BAND * 0.5 / dt)
    npts = int((end + lead) / dt) + 2
    return cached_bank(model, depths_km, distances_km, dt=dt, npts=npts, threads=threads)


def banks_like(
    bank: Bank,
    waveforms: Sequence[Waveform],
    models: Sequence[LayeredModel],
    depths_km: ArrayLike,
    distances_km: ArrayLike,
    threads: int | None,
) -> list[Bank]:
    """Rough banks of other earths, for the waveforms that this one serves.

    One that is asked for alone comes from the cache, if this one does. Several, at a few nodes, are
    computed together as quickly as they could be read.
    """
    fmax = min(max(_highest_of_note(each.passband) for each in waveforms), bank.fmax)
    dt = _BAND_OF_OTHERS * 0.5 / fmax
    end = max(waveform.times.end + waveform.passband.foresight for waveform in waveforms)
    settings: Any = {"dt": dt, "npts": int(min(end, bank.npts * bank.dt) / dt) + 2, "fmax": fmax}
    settings |= {"receiver_depth_km": bank.receiver_depth_km, "tolerance": _TOLERANCE_OF_OTHERS}
    nodes = depths_km, distances_km
    with gathering_concerns():
        if len(models) == 1 and is_cached(bank):
            return [cached_bank(models[0], *nodes, threads=threads, **settings)]
        return compute_greens(list(models), *nodes, threads=threads, **settings)


def _highest_of_note(passband: Filter) -> float:
    """A bank's taper is still near 1 for a fifth above its fmax, where little passes."""
    above = np.linspace(passband.high, passband.highest, 50)
    return float(above[np.argmax(np.abs(passband.gain(above)) < _GAIN_AT_FMAX)])


def _require_serves(bank: Bank, waveforms: Sequence[Waveform]) -> None:
    for passband in dict.fromkeys(waveform.passband for waveform in waveforms):
        above = np.linspace(bank.fmax, max(passband.highest, bank.fmax), 50)
        if np.abs(passband.gain(above)).max() > _GAIN_AT_FMAX:
            raise InputError(
                f"the records' filter passes frequencies up to {passband.highest:.3g} Hz, and the "
                f"bank's fmax is {bank.fmax:g} Hz; lower the band, or use a bank with a higher fmax"
            )
    end, length = max(waveform.times.end for waveform in waveforms), (bank.npts - 1) * bank.dt
    if end > length * (1 + 1e-9):
        raise InputError(
            f"the records run to {end:g} s after the origin, and the bank to {length:g} s; "
            "prepare them with a shorter window, or use a longer bank"
        )
