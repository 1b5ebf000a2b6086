"""A response as poles and zeros, whichever file it is from, checked against its sensitivity."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from seiscore._checks import Floats
from seiscore._errors import warn
from seiscore._units import SI_UNITS, Unit, parse_unit
from seiscore.io.text import Line

LIMIT = 16 << 20
_MOST_ROOTS = 1000
_OMEGA = 2 * np.pi * np.geomspace(1e-3, 1e3, 61)
_FLAT_STEPS, _RIPPLE = 5, 0.1  # a passband is level within a tenth, over a factor of 3 in frequency
_AGREEMENT = np.log(1.5)  # between a passband and the stated sensitivity


def root_count(line: Line, kind: str, field: str) -> int:
    count = line.value(f"the number of {kind}", field)
    if not (count.is_integer() and 0 <= count <= _MOST_ROOTS):
        raise line.error(f"the count must be a whole number within the limit of {_MOST_ROOTS}")
    return int(count)


@dataclass(frozen=True)
class PolesAndZeros:
    """Counts for each `unit` are constant × Π(s − zero) / Π(s − pole), with s in rad/s."""

    zeros: list[complex]
    poles: list[complex]
    constant: float
    unit: str

    def checked(self, sensitivity: float, sensor_unit: Unit, label: str) -> "PolesAndZeros":
        """With the unit for which the passband has the sensitivity, in counts per `sensor_unit`.

        Zeros at the origin are easily added or forgotten, and the unit is then wrong.
        """
        if (stated := parse_unit(self.unit)) is None:
            return self
        others = [length + name[1:] for length in ("m", "nm") for name in SI_UNITS]
        for name in self.unit, *others:
            offset = self._offset(parse_unit(name) or stated, sensitivity, sensor_unit)
            if offset is not None and abs(offset) < _AGREEMENT:
                if name != self.unit:
                    warn(
                        f"{label}: its input unit is given as {self.unit}, but its zeros, "
                        f"constant and sensitivity agree only for {name.upper()}, which is used"
                    )
                return replace(self, unit=name.upper())
        if (offset := self._offset(stated, sensitivity, sensor_unit)) is not None:
            warn(
                f"{label}: the poles and zeros give 10^{offset / np.log(10):.1f} times the stated "
                "sensitivity, and are used as they are; check the constant, and that they are in "
                "rad/s"
            )
        return self

    def to_obspy(self) -> Any:
        """Raises ValueError for a response that cannot be used."""
        from obspy.core.inventory import InstrumentSensitivity, PolesZerosResponseStage, Response

        gain = float(self._shape(np.array([2 * np.pi]))[0])
        sensitivity = gain * self.constant
        if not (1e-300 < gain < 1e300 and 0 < abs(sensitivity) < np.inf):
            raise ValueError("the response at 1 Hz is zero or infinite")
        units, kind = (self.unit, "COUNTS"), "LAPLACE (RADIANS/SECOND)"
        stage = PolesZerosResponseStage(
            1, sensitivity, 1.0, *units, kind, 1.0, self.zeros, self.poles, 1 / gain
        )
        overall = InstrumentSensitivity(sensitivity, 1.0, *units)
        return Response(instrument_sensitivity=overall, response_stages=[stage])

    def _shape(self, omega: Floats) -> Floats:
        s = 1j * omega[:, None]
        with np.errstate(all="ignore"):
            return np.abs(np.prod(s - self.zeros, axis=1) / np.prod(s - self.poles, axis=1))

    def _offset(self, unit: Unit, sensitivity: float, sensor_unit: Unit) -> float | None:
        """The logarithm of the nearest passband over the sensitivity, if the input is in `unit`."""
        with np.errstate(all="ignore"):
            gain = self._shape(_OMEGA) * _OMEGA ** (unit.order - sensor_unit.order)
            level = np.log(gain * abs(self.constant / sensitivity) * sensor_unit.scale / unit.scale)
            stretches = np.lib.stride_tricks.sliding_window_view(level, _FLAT_STEPS + 1)
            passbands = stretches[np.ptp(stretches, axis=1) < _RIPPLE].mean(axis=1)
        return float(min(passbands, key=abs)) if passbands.size else None
