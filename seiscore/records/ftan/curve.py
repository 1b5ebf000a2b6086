"""A measured dispersion curve."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from seiscore import _checks
from seiscore._checks import Floats
from seiscore._errors import InputError

WAVES = ("rayleigh", "love")
KINDS = ("phase", "group")

FASTEST = 20.0  # km/s; anything above it is in another unit


@dataclass(frozen=True, eq=False, repr=False, init=False)
class DispersionCurve:
    """Measured velocities of one mode of one wave.

    Parameters
    ----------
    periods
        In s, in any order. They may repeat.
    velocity
        In km/s, one for each period.
    error
        One standard deviation in km/s, above zero: one for each period, one for all, or None.
    wave
        ``"rayleigh"`` or ``"love"``.
    kind
        ``"phase"`` or ``"group"``.
    mode
        0 is the fundamental.
    """

    periods: Floats
    velocity: Floats
    error: Floats | None
    wave: str
    kind: str
    mode: int

    def __init__(
        self,
        periods: ArrayLike,
        velocity: ArrayLike,
        error: ArrayLike | None = None,
        *,
        wave: str = "rayleigh",
        kind: str = "group",
        mode: int = 0,
    ) -> None:
        axis, speeds = _checks.series("periods", periods), _checks.series("velocity", velocity)
        if len(speeds) != len(axis):
            raise InputError(f"there are {len(speeds)} velocities for {len(axis)} periods")
        _checks.require("periods", axis, axis > 0, "above zero")
        valid = (speeds > 0) & (speeds <= FASTEST)
        _checks.require("velocity", speeds, valid, f"in km/s, above zero and at most {FASTEST:g}")
        vars(self).update(
            periods=_checks.frozen(axis),
            velocity=_checks.frozen(speeds),
            error=None if error is None else _errors(error, len(axis)),
            wave=_checks.choice("wave", wave, WAVES),
            kind=_checks.choice("kind", kind, KINDS),
            mode=_checks.count("mode", mode, 0),
        )

    def between(self, shortest: float, longest: float) -> "DispersionCurve":
        """The part from one period to another, in s, both included. `longest` may be infinite."""
        low = _checks.scalar("shortest", shortest, 0)
        is_open = isinstance(longest, float) and longest == np.inf
        high = np.inf if is_open else _checks.scalar("longest", longest, low)
        kept = (self.periods >= low) & (self.periods <= high)
        if not kept.any():
            raise InputError(f"no period lies between {low:g} and {high:g} s in {self!r}")
        return curve_part(self, kept)

    def to_dict(self) -> dict[str, Any]:
        """The arguments that make it, in types that JSON can hold."""
        return {
            "wave": self.wave,
            "kind": self.kind,
            "mode": self.mode,
            "periods": self.periods.tolist(),
            "velocity": self.velocity.tolist(),
            "error": None if self.error is None else self.error.tolist(),
        }

    def __len__(self) -> int:
        return len(self.periods)

    def __setstate__(self, state: dict[str, Any]) -> None:
        for name, value in state.items():  # a pickled array comes back writable
            vars(self)[name] = _checks.frozen(value) if isinstance(value, np.ndarray) else value

    def __repr__(self) -> str:
        return (
            f"DispersionCurve({curve_name(self)}, "
            f"{len(self)} from {self.periods.min():.4g} to {self.periods.max():.4g} s)"
        )


def curve_name(curve: DispersionCurve) -> str:
    return f"{curve.wave.capitalize()} {curve.kind} velocity, mode {curve.mode}"


def curve_part(curve: DispersionCurve, kept: np.ndarray) -> DispersionCurve:
    """At the periods that a mask selects."""
    return DispersionCurve(
        curve.periods[kept],
        curve.velocity[kept],
        None if curve.error is None else curve.error[kept],
        wave=curve.wave,
        kind=curve.kind,
        mode=curve.mode,
    )


def _errors(error: ArrayLike, count: int) -> Floats:
    values = _checks.finite("error", error)
    if values.shape not in ((), (count,)):
        raise InputError(f"error has shape {values.shape}; it must be one number, or {count}")
    _checks.require("error", values, values > 0, "above zero; give None where none is known")
    return _checks.frozen(np.broadcast_to(values, count))
