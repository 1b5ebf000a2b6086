"""A rupture and the stations' shifts as one vector of free parameters."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from seiscore import _machine
from seiscore._checks import Floats
from seiscore._errors import InputError
from seiscore.earth.model import LayeredModel
from seiscore.earth.places import Station
from seiscore.sources.rupture import Rupture

PARAMETERS = ("slip_m", "rupture_time", "rise_time", "rake", "shift")
LOGARITHMIC = ("slip_m", "rise_time")
_LEAST_SLIP = 0.01  # of the peak of the start, since 0 has no logarithm
_SOFTNESS = 0.3  # s, in typical slips
_NO_SLIP = -30.0  # x/s


class Clock(NamedTuple):
    """What has a shift of its own: a station's near-field records, or its teleseismic P or SH."""

    station: Station
    phase: str | None


def starting_rupture(start: Rupture, model: LayeredModel, solve_for: Sequence[str]) -> Rupture:
    """The user's, with the model's rigidity and with some slip everywhere if that is solved for."""
    if "rise_time" in solve_for and not (
        isinstance(start.slip_rate, str) and start.rise_time.all()
    ):
        raise InputError("to solve for rise_time, start with a named slip_rate and times above 0")
    count = len(start.fault) * len(set(solve_for) - {"shift"})
    _machine.require_memory(24.0 * count**2, f"solving for {count} values", "use fewer subfaults")
    floor = _LEAST_SLIP * start.slip_m.max() if "slip_m" in solve_for else 0
    return replace(start, rigidity=model, slip_m=np.maximum(start.slip_m, floor))


class RuptureParameters:
    """The vector holds those of `solve_for`, in the order of PARAMETERS. The rest stay fixed,
    but for the shifts of teleseismic records, which are always free.

    It has the logarithm of the rise time, and that of the slip. Given a `typical_slip` in m, it has
    instead the x of slip = typical_slip × s ln(1 + exp(x/s)), which is linear unless it is near 0.
    That slip is expected on a `slipping_share` of the fault.
    """

    def __init__(
        self,
        start: Rupture,
        shifts: Mapping[Clock, float],
        solve_for: Sequence[str],
        typical_slip: float | None = None,
        slipping_share: float = 1.0,
    ) -> None:
        self._typical_slip, self.slipping_share = typical_slip, slipping_share
        self.start, self._shifts = start, dict(shifts)
        self.free_clocks = [clock for clock in shifts if clock.phase or "shift" in solve_for]
        self.solved = [name for name in PARAMETERS[:-1] if name in solve_for]
        if self.free_clocks:
            self.solved.append("shift")
        self._at_start = {name: getattr(start, name) for name in PARAMETERS if name != "shift"}
        self._at_start["shift"] = np.array([shifts[clock] for clock in self.free_clocks])

    @property
    def in_proportion_to_slip(self) -> list[str]:
        """The parameters whose derivatives grow in proportion to their subfault's slip."""
        others = ("shift", "slip_m") if self._typical_slip else ("shift",)
        return [name for name in self.solved if name not in others]

    def starting_values(self) -> Floats:
        parts = {name: self._at_start[name] for name in self.solved}
        parts |= {name: np.log(parts[name]) for name in LOGARITHMIC if name in parts}
        if self._typical_slip and "slip_m" in parts:
            soft = self.slipping_share * self.start.slip_m / self.start.slip_m.mean() / _SOFTNESS
            parts["slip_m"] = _SOFTNESS * (soft + np.log(-np.expm1(-soft)))
        return np.concatenate(list(parts.values()))

    def split(self, values: Floats) -> dict[str, Floats]:
        """A vector in its parts, by name."""
        ends = np.cumsum([len(self._at_start[name]) for name in self.solved])
        return dict(zip(self.solved, np.split(values, ends[:-1]), strict=True))

    def state(self, values: Floats) -> dict[str, Floats]:
        """Every parameter, fixed or not, in its own units."""
        parts = self.split(values)
        state = {n: np.exp(x) if n in LOGARITHMIC else x for n, x in parts.items()}
        if self._typical_slip and "slip_m" in parts:
            state["slip_m"] = (
                self._typical_slip * _SOFTNESS * _softplus(parts["slip_m"] / _SOFTNESS)
            )
        return self._at_start | state

    def slopes(self, values: Floats) -> Floats:
        """The derivative of each parameter, in its own units, by its value in the vector."""
        state = self.state(values)
        sizes = [state[n] if n in LOGARITHMIC else np.ones(len(state[n])) for n in self.solved]
        return np.concatenate(sizes) * self.log_slip_slopes(values)

    def slopes_over(self, values: Floats, rises: Floats) -> Floats:
        """As `slopes`, but for a softplus slip that is near 0, the mean as its value rises so far.

        Such slip hardly changes at first, yet may well be far greater.
        """
        slopes = self.slopes(values)
        if self._typical_slip and "slip_m" in self.solved:
            count = len(self.start.fault)
            gains = self.state(values + rises)["slip_m"] - self.state(values)["slip_m"]
            slopes[:count] = np.maximum(slopes[:count], gains / rises[:count])
        return slopes

    def log_slip_slopes(self, values: Floats) -> Floats:
        """The derivative of ln slip by its value in the vector, and 1 for the other parameters."""
        slopes = np.ones(len(values))
        if self._typical_slip and "slip_m" in self.solved:
            soft = np.maximum(self.split(values)["slip_m"] / _SOFTNESS, _NO_SLIP)
            slopes[: len(soft)] = special.expit(soft) / (_SOFTNESS * _softplus(soft))
        return slopes

    def rupture(self, values: Floats) -> Rupture:
        on_fault: Any = {name: x for name, x in self.state(values).items() if name != "shift"}
        return replace(self.start, **on_fault)

    def shifts(self, values: Floats) -> dict[Clock, float]:
        free = self.split(values)["shift"].tolist() if self.free_clocks else []
        return self._shifts | dict(zip(self.free_clocks, free, strict=True))

    def slip_along_rakes(self, values: Floats) -> Floats:
        """A row for each of `rakes_of` the start."""
        state = self.state(values)
        turn = np.radians(state["rake"] - self.start.rake)
        shares = [np.cos(turn), np.sin(turn)] if "rake" in self.solved else [np.cos(turn)]
        return np.asarray(state["slip_m"] * shares)

    def log_moment_slopes(self, values: Floats) -> Floats:
        """The derivative of ln moment by each value."""
        shares = np.zeros(len(values))
        if "slip_m" in self.solved:
            moments = self.rupture(values).moments
            shares[: len(moments)] = moments / moments.sum()
        return shares * self.log_slip_slopes(values)


def rakes_of(start: Rupture, solve_for: Sequence[str]) -> Floats:
    """The start's own on each subfault. If the rake is free, a second row is 90 degrees more."""
    return np.array([start.rake, start.rake + 90] if "rake" in solve_for else [start.rake])


def _softplus(x: Floats) -> Floats:
    return np.asarray(np.logaddexp(0, np.maximum(x, _NO_SLIP)))
