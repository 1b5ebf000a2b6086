"""Slip rates as samples, to and from the forms that files give them."""

from functools import cache, lru_cache

import numpy as np

from seiscore._checks import Floats
from seiscore._errors import InputError
from seiscore.sources.slip_rates import SHAPES
from seiscore.sources.time_functions import Sampled, TimeFunction, onset_time

_PER_FLANK, _MOST_SAMPLES = 16, 512
_FINE = 4096  # steps over which a rate is integrated
_SIDEWAYS = 0.02  # of the slip; motion across the final rake that is worth a warning


def step(dt: float) -> Sampled:
    """All the slip in one sample. It also serves a subfault that does not slip."""
    return Sampled([1], dt)


def duration(rate: Sampled) -> float:
    return float((np.flatnonzero(rate.values)[-1] + 1) * rate.dt)


@lru_cache(maxsize=1024)
def asymmetric_cosine(rise: float, fall: float) -> Sampled:
    """Half a cosine up in `rise` s, and half a cosine down in `fall` s."""
    total = rise + fall
    count = round(_PER_FLANK * total / max(min(rise, fall), total * _PER_FLANK / _MOST_SAMPLES))
    time = np.linspace(0, total, count + 1)[:-1]
    phase = np.interp(time, [0, rise, total], [0, np.pi, 2 * np.pi])
    return Sampled(1 - np.cos(phase), total / count)


def windows(shape: str, length: float, shift: float, count: int) -> tuple[Floats, float]:
    """The samples of time windows that start `shift` s apart, a row for each, and their dt."""
    total = SHAPES[shape].length * length + (count - 1) * shift
    dt = max(length / (2 * _PER_FLANK), total / (4 * _MOST_SAMPLES))
    edges = (np.arange(np.ceil(total / dt) + 2) - 0.5) * dt
    since = (edges - shift * np.arange(count)[:, None]) / length
    return np.diff(np.interp(since, *_unit_course(shape))) / dt, dt


def note_turning(sideways_m: Floats, slip_m: Floats, caveats: list[str]) -> None:
    """`sideways_m` is the furthest that each subfault strays from the line of its final slip."""
    if sideways_m.sum() > _SIDEWAYS * np.abs(slip_m).sum():
        caveats.append(
            "the rake turns during slip, and a Rupture has one for each subfault: motion of up to "
            f"{sideways_m.max():.3g} m across the final slip was left out"
        )


def course(rate: TimeFunction, rise_time: float) -> tuple[Floats, Floats]:
    """Times from before slip starts until it is over, and the share of it done by each."""
    if isinstance(rate, Sampled):
        edges = (np.arange(len(rate.values) + 1) - 0.5) * rate.dt
        return edges, np.append(0, np.cumsum(rate.values)) * rate.dt
    span = rise_time or 1e-3
    for _ in range(40):  # a time function does not say where it ends
        times, shares = _integral(rate, onset_time(rate), onset_time(rate) + span, scaled=False)
        if abs(shares[-1] - 1) < 1e-3:
            return times, shares / shares[-1]
        span *= 1.5
    raise InputError(f"the rise time of {rise_time:g} s does not describe {rate!r:.60}")


def shape_course(shape: str, rise_time: float) -> tuple[Floats, Floats]:
    """As :func:`course`, for a shape that the rise time stretches."""
    times, shares = _unit_course(shape)
    return rise_time * times, shares


@cache
def _unit_course(shape: str) -> tuple[Floats, Floats]:
    return _integral(SHAPES[shape].unit, 0, SHAPES[shape].length)


def resampled(times: Floats, shares: Floats, dt: float) -> tuple[float, Floats]:
    """The time of the first sample, and the mean rate about each, so that no slip is lost."""
    first, last = np.floor(times[0] / dt + 0.5 + 1e-9), np.ceil(times[-1] / dt - 0.5 - 1e-9)
    edges = (np.arange(first, max(first, last) + 2) - 0.5) * dt
    done = np.concatenate([[0], np.interp(edges[1:-1], times, shares), [1]])
    return float(first * dt), np.trim_zeros(np.diff(done), "b") / dt


def _integral(
    rate: TimeFunction, start: float, end: float, scaled: bool = True
) -> tuple[Floats, Floats]:
    times, step_s = np.linspace(start, end, _FINE + 1, retstep=True)
    shares = np.append(0, np.cumsum(rate(times[1:] - step_s / 2)) * step_s)
    return times, shares / shares[-1] if scaled else shares
