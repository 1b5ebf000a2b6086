"""The windows of cut and paste: body and Rayleigh waves on Z and R, and Love waves on T."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.signal.windows import tukey

from seiscore import _checks
from seiscore._checks import Floats
from seiscore.records.core.prepared import Record

WAVES = {"body": "ZR", "rayleigh": "ZR", "love": "T"}
_BEFORE_P, _BEFORE_S = 0.2, 0.3  # of a window's length
_SLOWEST = 2.5  # km/s
_TAPERED = 0.2


@dataclass(frozen=True, kw_only=True)
class WindowWeights:
    """A station's line of a CAP weight file.

    Parameters
    ----------
    body_z, body_r, rayleigh_z, rayleigh_r, love_t
        What multiplies the squared misfit of each window and component. 0 leaves it out.
    p_time, s_time
        Picked arrivals in s after the origin. All the synthetics are aligned on P. S only places
        the windows.
    rayleigh_shift, love_shift
        Further delays of the synthetics in s, about which those windows may move.
    """

    body_z: float = 1.0
    body_r: float = 1.0
    rayleigh_z: float = 1.0
    rayleigh_r: float = 1.0
    love_t: float = 1.0
    p_time: float | None = None
    s_time: float | None = None
    rayleigh_shift: float = 0.0
    love_shift: float = 0.0

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if value is not None or not name.endswith("time"):
                low = -np.inf if name.endswith("shift") else 0
                vars(self)[name] = _checks.scalar(name, value, low)

    def _of(self, wave: str, component: str) -> float:
        return float(getattr(self, f"{wave}_{component.lower()}", 0))


class Cut(NamedTuple):
    record: Record
    taper: Floats


def body_span(p_time: float, s_time: float, length: float) -> tuple[float, float]:
    """It ends at S, unless that leaves too little of P."""
    start = p_time - _BEFORE_P * length
    return start, float(np.clip(s_time, p_time + _BEFORE_P * length, start + length))


def surface_span(
    s_time: float, distance_km: float, length: float | None, band: tuple[float, float]
) -> tuple[float, float]:
    if length:
        return s_time - _BEFORE_S * length, s_time + (1 - _BEFORE_S) * length
    period = 1 / (band[0] or band[1] / 5)
    return s_time - period / 2, max(distance_km / _SLOWEST, s_time) + period


def cut(record: Record, span: tuple[float, float]) -> Cut | None:
    """None where the record holds less than half of the span."""
    kept = np.flatnonzero((record.times >= span[0]) & (record.times <= span[1]))
    if len(kept) < max((span[1] - max(span[0], 0)) / record.dt / 2, 4):
        return None
    piece = replace(record, start=float(record.times[kept[0]]), data=record.data[kept])
    return Cut(piece, tukey(len(kept), _TAPERED))
