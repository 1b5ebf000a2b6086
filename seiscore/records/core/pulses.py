"""Finds the long-period pulse that a sensor adds when it tilts, slips or saturates.

Ground comes to rest after an earthquake, if perhaps in a new place. A disturbed sensor instead
reports a lasting step in acceleration (Vackář, Burjánek and Zahradník, 2015), or, where saturation
has cut a part out of the acceleration, a lasting step in velocity. Both are fitted at every onset.
"""

from typing import NamedTuple

import numpy as np
import scipy
from scipy import fft

from seiscore._checks import Complexes, Floats
from seiscore.records.core.decimation import decimate
from seiscore.records.core.filters import Filter, Times, derivative
from seiscore.records.core.merging import within
from seiscore.records.core.responses import Response

_DT = 1.0  # s between the onsets that are tried
_LONGEST, _SHORTEST = 120.0, 20.0  # the corner periods of the standard seismometer, in s
_DECAY = 300.0  # s, after which that has come to rest
_BEFORE, _AFTER = 2.0, 25.0  # s of recording that an onset needs
_ONSET_ERROR = 10.0  # s
_LEAST_VARIANCE = 0.01  # of that in the strongest waves
# A short recording is the more easily fitted by chance.
_LENGTHS, _MIN_FITS = (50, 100, 300), (0.99, 0.96, 0.88)  # s, and the fit that each needs
_AT_REST = 0.3  # of the velocity that a pulse would leave
_PENALTY = 1.5  # on the misfit of two steps against that of one
_DISPLACEMENT, _VELOCITY, _ACCELERATION = range(3)  # the order of the steps


class Pulse(NamedTuple):
    """Steps that start together, in apparent ground motion."""

    onset: float  # in s after the origin
    velocity: float  # in m/s
    acceleration: float  # in m/s²

    def share(self, data: Floats, passband: Filter, times: Times, order: int) -> float:
        """Its rms over that of filtered data, as far as taking it out of them lowers theirs.

        The fit rests on the longest periods, where smooth noise can pass for a pulse. Such noise
        lacks the sharp onset that would show in the band. Those periods also fix the onset only
        roughly, so it may move by up to a quarter of the longest period of the band.
        """
        onset_error = min(_ONSET_ERROR, 0.25 / passband.low) if passband.low else _ONSET_ERROR
        max_shift = int(onset_error / times.dt)
        longer = Times(times.start - max_shift * times.dt, times.dt, times.npts + 2 * max_shift)
        pulse = self._filtered(passband, longer, order)
        energy = np.correlate(pulse**2, np.ones(times.npts))
        explained = np.minimum(energy, 2 * np.correlate(pulse, data) - energy)
        return float(np.sqrt(explained.max(initial=0) / np.sum(data**2)))

    def _filtered(self, passband: Filter, wanted: Times, order: int) -> Floats:
        """What it adds to that derivative of displacement, in the band."""

        def from_impulse(frequency: Floats) -> Complexes:
            integrals = derivative(order - 2)(frequency), derivative(order - 3)(frequency)
            return np.asarray(
                self.velocity * integrals[0] + self.acceleration * integrals[1], complex
            )

        dt = wanted.dt / 2
        impulse, times = np.array([0, 1 / dt, 0]), Times(self.onset - dt, dt, 3)
        return passband.apply(impulse, times, wanted, from_impulse)


class _Fit(NamedTuple):
    misfit: float
    onset: float
    sizes: Floats  # of the three steps


def find_pulse(samples: Floats, times: Times, earliest: float, response: Response) -> Pulse | None:
    """The pulse that fits best, if it fits well.

    The samples must outlast the direct waves, of which none comes before the time `earliest`.
    """
    if times.end - times.start < 2 * _AFTER or times.dt > _SHORTEST / 4:
        return None
    if earliest - times.start < _BEFORE or not response.covers(1 / _LONGEST, 1 / _SHORTEST):
        return None
    resting_level = samples[within(times, (times.start, earliest))[0]].mean()
    smooth, coarse = decimate(samples - resting_level, times, max(round(_DT / times.dt), 1))
    part, coarse = within(coarse, (times.start + 2 * coarse.dt, times.end - 2 * coarse.dt))
    observed, baselines, shapes = _through_standard_sensor(smooth[part], coarse, response)
    if not np.ptp(observed) > 0:
        return None
    weights = _weights(observed, coarse.dt)
    total, products, gram = _normal_equations(observed, baselines, shapes, weights)

    first, end = int(_BEFORE / coarse.dt) + 1, coarse.npts - int(_AFTER / coarse.dt)
    products, gram = products[first:end], gram[first:end]

    def best(*steps: int) -> _Fit:
        matrices, sides = gram[:, steps][:, :, steps], products[:, steps]
        solutions: np.ndarray
        if len(steps) == 1:
            solutions = sides / matrices[:, 0]
        else:
            solutions = np.linalg.solve(matrices, sides[..., None])[..., 0]
        misfits = total - np.sum(solutions * sides, axis=1)
        index, sizes = misfits.argmin(), np.zeros(3)
        sizes[list(steps)] = solutions[index]
        onset = coarse.start + (first + index) * coarse.dt
        return _Fit(max(misfits[index], 1e-12 * total), onset, sizes)

    single = min(best(_VELOCITY), best(_ACCELERATION), key=lambda each: each.misfit)
    both = best(_VELOCITY, _ACCELERATION)
    chosen = both if _PENALTY * both.misfit < single.misfit else single
    # The variance reduction counts from the best static offset, which is true motion.
    fit = 1 - chosen.misfit / best(_DISPLACEMENT).misfit
    if not fit >= np.interp(times.end - times.start, _LENGTHS, _MIN_FITS):
        return None
    pulse = Pulse(chosen.onset, chosen.sizes[_VELOCITY], chosen.sizes[_ACCELERATION])
    if _still_shaking(samples, times.dt) or _comes_to_rest(observed, coarse, pulse):
        return None
    return pulse


def _comes_to_rest(observed: Floats, times: Times, pulse: Pulse) -> bool:
    """Whether the apparent velocity ends far below that of the pulse.

    A step that cancels the fitted baseline is no pulse. The two imitate a slow static offset.
    """
    corner = 2 * np.pi / _LONGEST
    integral = times.dt * (np.cumsum(observed) - observed / 2)
    velocity = np.gradient(observed, times.dt) + np.sqrt(2) * corner * observed
    velocity += corner**2 * integral
    since = times.values - pulse.onset
    late = since > since[-1] / 2
    expected = pulse.velocity + pulse.acceleration * since[late]
    return bool(np.linalg.norm(velocity[late]) < _AT_REST * np.linalg.norm(expected))


def _still_shaking(samples: Floats, dt: float) -> bool:
    """At the end. Beside a long rupture, the ground may then truly be on its way somewhere."""
    width = max(int(_AFTER / 2 / dt), 4)
    steps = np.diff(samples)
    spread = steps[len(steps) % width :].reshape(-1, width).std(axis=1)
    return bool(spread[-1] > max(0.3 * spread.max(), 3 * spread.min()))


def _through_standard_sensor(
    samples: Floats, times: Times, response: Response
) -> tuple[Floats, Floats, Floats]:
    """The integrated output of one broadband seismometer, whatever made the recording.

    It is given for the samples, for an offset and a drift in them, and for unit steps in
    displacement, velocity and acceleration at the first sample.
    """
    count, dt = times.npts, times.dt
    length = fft.next_fast_len(count + int(_DECAY / dt), real=True)
    frequency = fft.rfftfreq(length, dt)
    frequency[0] = frequency[1] / 20  # in place of the limit
    s = 2j * np.pi * frequency
    long, short = s * _LONGEST / (2 * np.pi), s * _SHORTEST / (2 * np.pi)
    sensor = long**2 / (long**2 + np.sqrt(2) * long + 1) / (short**2 + np.sqrt(2) * short + 1)

    recorded = [samples, np.ones(count), np.arange(count)]
    spectra = fft.rfft(recorded, length) * response.inverse(1)(frequency)
    steps = np.array([np.ones_like(s), 1 / s, 1 / s**2]) / dt
    outputs = fft.irfft(np.vstack([spectra, steps]) * sensor, length)[:, :count]
    integrated = dt * (np.cumsum(outputs, axis=1) - outputs / 2)
    return integrated[0], np.vstack([np.ones(count), integrated[1:3]]), integrated[3:]


def _weights(observed: Floats, dt: float) -> Floats:
    """The inverse of the local variance of the waves, so that the quiet after them counts most."""
    waves = observed
    for _ in range(2):
        waves = waves - scipy.ndimage.gaussian_filter1d(waves, _SHORTEST / 4 / dt, mode="nearest")
    variance = scipy.ndimage.gaussian_filter1d(waves**2, _SHORTEST / 2 / dt)
    return 1 / (variance / variance.max() + _LEAST_VARIANCE)


def _normal_equations(
    observed: Floats, baselines: Floats, shapes: Floats, weights: Floats
) -> tuple[float, Floats, Floats]:
    """Of weighted least squares for the shapes at every onset, with the baselines projected out.

    They are dᵀd, Gᵀd as (onset, shape) and GᵀG as (onset, shape, shape). Each is a correlation.
    """
    count, root = len(observed), np.sqrt(weights)
    basis = np.linalg.qr((baselines * root).T)[0].T
    residual = observed * root - (basis @ (observed * root)) @ basis
    length = fft.next_fast_len(2 * count, real=True)

    def correlate(series: Floats, delayed: Floats) -> Floats:
        spectrum = fft.rfft(series, length) * fft.rfft(delayed, length).conj()
        return np.moveaxis(fft.irfft(spectrum, length)[..., :count], -1, 0)

    along_basis = correlate(basis * root, shapes[:, None])
    gram = correlate(weights, shapes * shapes[:, None])
    gram = gram * (1 + 1e-10 * np.eye(len(shapes))) - along_basis @ along_basis.transpose(0, 2, 1)
    return float(residual @ residual), correlate(residual * root, shapes), gram
