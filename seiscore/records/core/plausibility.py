"""What no earthquake and no sensor can do."""

from typing import Any

import numpy as np

from seiscore._units import Unit
from seiscore.records.core.screening import Unusable

# Sound records of small events come within 10^4.3 of `likely_peak`, where noise hides them.
IMPOSSIBLE_FACTOR = 10**4.7
_DENSITY, _VS, _STRESS_DROP = 2700.0, 3500.0, 3e6  # kg/m³, m/s and Pa
_AT_ORIGIN = 1e-4  # rad/s


def earliest_arrival(separation_km: float) -> float:
    """A time before which no wave arrives in any earth model, even for a rough origin."""
    return separation_km / float(np.interp(separation_km, [500, 10_000], [8.5, 14])) - 1.5


def likely_peak(
    magnitude: float, separation_km: float, band: tuple[float, float], order: int
) -> float:
    """Of that derivative of displacement in SI units, within a factor of about 10.

    It is the most that Brune's (1970) source gives at a frequency f of the band, in a whole space:
    M₀ (f + β/2πr) (2πf)ⁿ / (4πρβ³r (1 + (f/f₀)²)).
    """
    moment, r = 10 ** (1.5 * magnitude + 9.1), 1000 * max(separation_km, 1)
    corner = 0.49 * _VS * (_STRESS_DROP / moment) ** (1 / 3)
    f = np.linspace(*band, 20)
    spectrum = moment / (4 * np.pi * _DENSITY * _VS**3 * r) / (1 + (f / corner) ** 2)
    return float(np.max(spectrum * (f + _VS / (2 * np.pi * r)) * (2 * np.pi * f) ** order))


def factor_text(ratio: float) -> str:
    """Such as "10^6 times too large"."""
    power = np.log10(max(ratio, 1e-300))
    return f"10^{abs(power):.0f} times too {'large' if power > 0 else 'small'}"


def require_possible_shape(response: Any, unit: Unit, channel: str, flags: list[str]) -> None:
    """Of an ObsPy Response to `unit`, on a channel whose code means an inertial sensor.

    In its passband such a sensor follows velocity or acceleration, so its response to displacement
    rises as f or f². A zero at the origin too few or too many makes that f⁰, f³ or f⁴.
    """
    kind = channel[1] if len(channel) == 3 else ""
    zeros, poles = _roots(response)
    if kind not in ("H", "L", "N") or not poles.size:
        return
    at_rest = unit.order + np.sum(abs(zeros) < _AT_ORIGIN) - np.sum(abs(poles) < _AT_ORIGIN)

    def slope(frequency: float) -> float:
        s = 2j * np.pi * frequency
        return float(unit.order + np.sum(s / (s - zeros)).real - np.sum(s / (s - poles)).real)

    problem = "the zeros of its response contradict its input unit: there are too"
    if at_rest <= 2 and slope(0.5) < 0.4:
        raise Unusable(f"{problem} few at the origin, so that it would follow displacement")
    is_accelerometer_like = all(abs(slope(frequency) - 2) < 0.3 for frequency in (0.5, 2))
    if at_rest >= 4 and (slope(1) > 3.5 if kind == "N" else is_accelerometer_like and kind == "H"):
        raise Unusable(f"{problem} many at the origin for the sensor that its code names")
    if kind == "H" and at_rest == 2 and slope(1e-2) > 1.5 and slope(10) < 0.4:
        flags.append(f"{problem} few at the origin, unless it is a mechanical seismograph")
    if kind == "N" and at_rest in (1, 3) and all(abs(slope(f) - at_rest) < 0.1 for f in (0.01, 1)):
        flags.append(f"{problem} {'few' if at_rest == 1 else 'many'} for an accelerometer")


def _roots(response: Any) -> tuple[Any, Any]:
    """The zeros and the poles of the analogue stages, in rad/s."""
    zeros: list[complex] = []
    poles: list[complex] = []
    for stage in response.response_stages:
        if (kind := getattr(stage, "pz_transfer_function_type", "")).startswith("LAPLACE"):
            scale = 2 * np.pi if "HERTZ" in kind else 1
            zeros += [scale * complex(zero) for zero in stage.zeros]
            poles += [scale * complex(pole) for pole in stage.poles]
    return np.array(zeros, complex), np.array(poles, complex)
