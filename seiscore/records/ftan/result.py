"""Measured group velocities, with the image that they were picked from."""

from dataclasses import dataclass
from itertools import groupby
from typing import Any

import numpy as np

from seiscore._checks import Floats
from seiscore._reports import remarks
from seiscore.records.ftan.curve import DispersionCurve

_MOST_ROWS = 12


@dataclass(frozen=True, eq=False, repr=False)
class FrequencyTime:
    """What :func:`measure_group_velocity` returns. Records are named by their SEED ids."""

    curve: DispersionCurve
    """At those of `periods` that could be measured."""
    periods: Floats
    """All that were asked for, in s, ascending."""
    velocities: Floats
    """In km/s, ascending."""
    image: Floats
    """The envelope, or the geometric mean of several. Each period has a row, which peaks at 1."""
    record_curves: dict[str, DispersionCurve]
    """The picks of each record that is used."""
    distances_km: dict[str, float]
    """Of those records."""
    periods_left_out: dict[float, str]
    """The reason for each period that `curve` lacks."""
    left_out: dict[str, str]
    """The reason for each record that is not used."""
    flagged: dict[str, str]
    """What is doubtful about each record that is used all the same."""

    def to_dict(self) -> dict[str, Any]:
        """Everything but the image, in types that JSON can hold."""
        return {
            "curve": self.curve.to_dict(),
            "record_curves": {name: c.to_dict() for name, c in self.record_curves.items()},
            "distances_km": dict(self.distances_km),
            "periods_left_out": [
                {"period": period, "reason": why} for period, why in self.periods_left_out.items()
            ],
            "left_out": dict(self.left_out),
            "flagged": dict(self.flagged),
        }

    def __repr__(self) -> str:
        curve = self.curve
        assert curve.error is not None
        lines = [f"{measurement_title(self)}, at {len(curve)} of {len(self.periods)} periods"]
        lines.append("Period (s)  Velocity (km/s)  Records")
        for i in np.linspace(0, len(curve) - 1, min(len(curve), _MOST_ROWS)).round().astype(int):
            count = sum(curve.periods[i] in picks.periods for picks in self.record_curves.values())
            speed = f"{curve.velocity[i]:#.4g} ± {curve.error[i]:#.2g}"
            lines.append(f"{curve.periods[i]:10.4g}  {speed:15}  {count:7}")
        lines += [f"Left out: {line}" for line in stretches(self.periods, self.periods_left_out)]
        lines += remarks("Left out", self.left_out) + remarks("Flagged", self.flagged)
        return "\n".join(lines)


def measurement_title(result: FrequencyTime) -> str:
    names, distances = list(result.distances_km), result.distances_km.values()
    source = names[0] if len(names) == 1 else f"{len(names)} records"
    span = _span(min(distances), max(distances), ".4g")
    return f"{result.curve.wave.capitalize()} group velocity from {source} at {span} km"


def stretches(periods: Floats, reasons: dict[float, str]) -> list[str]:
    """Lines of a report, with neighbouring periods that share a reason together."""
    runs = [(why, list(run)) for why, run in groupby(periods.tolist(), reasons.get) if why]
    return [f"{_span(run[0], run[-1], '.3g')} s: {why}" for why, run in runs]


def _span(low: float, high: float, form: str) -> str:
    return " to ".join(dict.fromkeys([format(low, form), format(high, form)]))
