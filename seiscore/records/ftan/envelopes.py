"""A record through a comb of Gaussian filters: the envelopes, their peaks and the noise."""

from dataclasses import dataclass

import numpy as np
from scipy import fft, ndimage, signal

from seiscore._checks import Complexes, Floats, Integers
from seiscore.records.ftan.signals import Signal

FLOOR = np.log(1e-3)  # of an envelope, against the highest of its period
USABLE = 0.8  # of the Nyquist frequency

_SKIRT = 7  # standard deviations, beyond which a filter is shut
_SAMPLES = 6  # in one width
_CLEAR = 2.5  # widths from the strongest arrival, where the noise starts
_LEAST_NOISE = 2  # widths

PEAK = np.dtype(
    [
        ("filter", int),
        ("velocity", float),
        ("height", float),  # the logarithm of the envelope over the highest of this filter
        ("width", float),  # of the envelope, as one standard deviation over the travel time
        ("period", float),  # instantaneous
        ("snr", float),  # infinite where the noise is not known
        ("error", float),  # from the noise, over the travel time
    ]
)


def bandwidth(alpha: float) -> float:
    """The standard deviation of exp(−α (f/f₀ − 1)²), over f₀."""
    return float(1 / np.sqrt(2 * alpha))


def duration(period: Floats | float, alpha: float) -> Floats:
    """The width in s, as one standard deviation, of the envelope of a filtered impulse."""
    return np.asarray(period / (2 * np.pi * bandwidth(alpha)))


@dataclass(frozen=True, eq=False)
class Envelopes:
    signal: Signal
    alpha: float
    centres: Floats  # the filters' periods, ascending
    image: Floats  # the logarithm, by filter and velocity, from FLOOR to about 0
    peaks: np.ndarray  # of PEAK, by filter
    has_noise: np.ndarray  # whether each filter leaves enough of the record to measure it


def analyse(record: Signal, centres: Floats, velocities: Floats, alpha: float) -> Envelopes:
    times, arrivals = record.times, record.distance_km / velocities
    ramp = min(0.05 * times.npts * times.dt, centres[-1])
    taper = signal.windows.tukey(times.npts, 2 * ramp / (times.npts * times.dt))
    padding = int(_SKIRT * duration(centres[-1], alpha) / times.dt)
    size = fft.next_fast_len(times.npts + padding, real=True)
    spectrum, span = fft.rfft(signal.detrend(record.samples) * taper, size), size * times.dt
    spare = (1 - np.linspace(0, 1, len(spectrum))) / (1 - USABLE)
    spectrum *= np.sin(np.pi / 2 * np.minimum(spare, 1)) ** 2  # a sharp end would ring

    image = np.full((len(centres), len(velocities)), FLOOR)
    peaks, has_noise = [np.zeros(0, PEAK)], np.zeros(len(centres), bool)
    for index in np.flatnonzero(centres >= 2 * times.dt):
        width = float(duration(centres[index], alpha))
        analytic, carrier = _filtered(spectrum, span / centres[index], alpha)
        step = span / len(analytic)
        clock = times.start + step * np.arange(
            min(int(times.npts * times.dt / step), len(analytic))
        )
        level = np.log(np.abs(analytic[: len(clock)]) + 1e-300)
        inside = (clock > arrivals[-1] - step) & (clock < arrivals[0] + step)
        if inside.sum() < 3:
            continue
        strongest = np.flatnonzero(inside)[level[inside].argmax()]
        level -= level[strongest]
        covered = (arrivals >= clock[0]) & (arrivals <= clock[-1])
        places = (arrivals[covered] - times.start) / step
        row = ndimage.map_coordinates(np.maximum(level, 2 * FLOOR), [places], mode="mirror")
        image[index, covered] = np.maximum(row, FLOOR)

        quiet = np.abs(clock - clock[strongest]) > _CLEAR * width
        quiet &= (clock > times.start + ramp) & (clock < times.end - ramp)
        has_noise[index] = quiet.sum() * step >= _LEAST_NOISE * width
        # The median ignores other arrivals. That of a Rayleigh distribution is √ln 2 of its rms.
        noise = np.exp(np.median(level[quiet])) / np.sqrt(np.log(2)) if has_noise[index] else 0.0

        at = 1 + np.flatnonzero((level[1:-1] > level[:-2]) & (level[1:-1] >= level[2:]))
        at = at[inside[at] & (level[at] > FLOOR)]
        shift, detuning, bend = _packets(analytic, at, step)
        time, omega = clock[at] + shift, 2 * np.pi * carrier / span + detuning
        real = (time > arrivals[-1]) & (time < arrivals[0]) & (omega > 0) & (bend.real > 0)
        at, time, omega, bend, detuning = (x[real] for x in (at, time, omega, bend, detuning))

        found = np.zeros(len(at), PEAK)
        found["filter"], found["period"], found["height"] = index, 2 * np.pi / omega, level[at]
        found["velocity"] = record.distance_km / time
        found["width"] = 1 / (np.sqrt(bend.real) * time)
        found["snr"] = np.exp(level[at]) / noise if noise > 1e-300 else np.inf
        # Noise tilts the parabola by its own rms slope over the height, and so moves the peak.
        tilt = np.sqrt(1 / (2 * width) ** 2 + detuning**2 / 2) / found["snr"]
        found["error"] = tilt / (np.abs(bend) * time)
        peaks.append(found)
    return Envelopes(record, alpha, centres, image, np.concatenate(peaks), has_noise)


def _filtered(spectrum: Complexes, centre: float, alpha: float) -> tuple[Complexes, int]:
    """The analytic signal of a filter, and the bin by which it is shifted down to 0 Hz.

    `centre` is in bins. Without its carrier the signal needs only a few samples in each width.
    """
    sigma, carrier = centre * bandwidth(alpha), round(centre)
    low, high = max(int(centre - _SKIRT * sigma), 1), int(centre + _SKIRT * sigma) + 1
    bins = np.arange(low, min(high, len(spectrum)))
    shifted = np.zeros(fft.next_fast_len(int(2 * np.pi * _SAMPLES * sigma) + 4), complex)
    shifted[bins - carrier] = spectrum[bins] * np.exp(-alpha * (bins / centre - 1) ** 2)
    return fft.ifft(shifted), carrier


def _packets(analytic: Complexes, at: Integers, step: float) -> tuple[Floats, Floats, Complexes]:
    """For peaks near these samples: the time to each, its angular frequency, and its curvature.

    The complex logarithm of a Gaussian wave packet is a parabola. Its real part gives the time of
    the peak, and the slope of its imaginary part there gives the frequency.
    """
    before, after = (np.log(analytic[i + 1] / analytic[i]) for i in (at - 1, at))
    slope, bend = (before + after) / (2 * step), (before - after) / step**2
    shift = slope.real / np.maximum(bend.real, 1e-30)
    return shift, (slope - bend * shift).imag, bend
