"""A record through a comb of Gaussian filters: the envelopes, their peaks and the noise."""

from dataclasses import dataclass

import numpy as np
import scipy
from scipy import fft

from seiscore._checks import Complexes, Floats, Integers
from seiscore.records.ftan.signals import Signal

FLOOR = np.log(1e-3)  # of an envelope, against the highest of its period
USABLE = 0.8  # of the Nyquist frequency

_FILTER_EXTENT = 7  # standard deviations, beyond which a filter is shut
_SAMPLES = 6  # in one width
_NOISE_DISTANCE = 2.5  # widths from the strongest arrival, where the noise starts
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
    center_periods: Floats  # the filters' periods, ascending
    image: Floats  # the logarithm, by filter and velocity, from FLOOR to about 0
    peaks: np.ndarray  # of PEAK, by filter
    has_noise: np.ndarray  # whether each filter leaves enough of the record to measure it


def analyse(record: Signal, center_periods: Floats, velocities: Floats, alpha: float) -> Envelopes:
    times, arrivals = record.times, record.distance_km / velocities
    ramp = min(0.05 * times.npts * times.dt, center_periods[-1])
    taper = scipy.signal.windows.tukey(times.npts, 2 * ramp / (times.npts * times.dt))
    padding = int(_FILTER_EXTENT * duration(center_periods[-1], alpha) / times.dt)
    size = fft.next_fast_len(times.npts + padding, real=True)
    spectrum, span = fft.rfft(scipy.signal.detrend(record.samples) * taper, size), size * times.dt
    below_nyquist = (1 - np.linspace(0, 1, len(spectrum))) / (1 - USABLE)
    spectrum *= np.sin(np.pi / 2 * np.minimum(below_nyquist, 1)) ** 2  # a sharp end would ring

    image = np.full((len(center_periods), len(velocities)), FLOOR)
    peaks, has_noise = [np.zeros(0, PEAK)], np.zeros(len(center_periods), bool)
    for index in np.flatnonzero(center_periods >= 2 * times.dt):
        width = float(duration(center_periods[index], alpha))
        analytic, carrier = _filtered(spectrum, span / center_periods[index], alpha)
        step = span / len(analytic)
        count = min(int(times.npts * times.dt / step), len(analytic))
        sample_times = times.start + step * np.arange(count)
        log_envelope = np.log(np.abs(analytic[: len(sample_times)]) + 1e-300)
        inside = (sample_times > arrivals[-1] - step) & (sample_times < arrivals[0] + step)
        if inside.sum() < 3:
            continue
        strongest = np.flatnonzero(inside)[log_envelope[inside].argmax()]
        log_envelope -= log_envelope[strongest]
        covered = (arrivals >= sample_times[0]) & (arrivals <= sample_times[-1])
        places = (arrivals[covered] - times.start) / step
        row = scipy.ndimage.map_coordinates(
            np.maximum(log_envelope, 2 * FLOOR), [places], mode="mirror"
        )
        image[index, covered] = np.maximum(row, FLOOR)

        quiet = np.abs(sample_times - sample_times[strongest]) > _NOISE_DISTANCE * width
        quiet &= (sample_times > times.start + ramp) & (sample_times < times.end - ramp)
        has_noise[index] = quiet.sum() * step >= _LEAST_NOISE * width
        # The median ignores other arrivals. That of a Rayleigh distribution is √ln 2 of its rms.
        noise = 0.0
        if has_noise[index]:
            noise = np.exp(np.median(log_envelope[quiet])) / np.sqrt(np.log(2))

        inner = log_envelope[1:-1]
        at = 1 + np.flatnonzero((inner > log_envelope[:-2]) & (inner >= log_envelope[2:]))
        at = at[inside[at] & (log_envelope[at] > FLOOR)]
        shift, detuning, curvature = _wave_packets(analytic, at, step)
        time, omega = sample_times[at] + shift, 2 * np.pi * carrier / span + detuning
        in_range = (time > arrivals[-1]) & (time < arrivals[0])
        is_arrival = in_range & (omega > 0) & (curvature.real > 0)
        at, time, omega, curvature, detuning = (
            x[is_arrival] for x in (at, time, omega, curvature, detuning)
        )

        found = np.zeros(len(at), PEAK)
        found["filter"] = index
        found["period"] = 2 * np.pi / omega
        found["height"] = log_envelope[at]
        found["velocity"] = record.distance_km / time
        found["width"] = 1 / (np.sqrt(curvature.real) * time)
        found["snr"] = np.exp(log_envelope[at]) / noise if noise > 1e-300 else np.inf
        # Noise tilts the parabola by its own rms slope over the height, and so moves the peak.
        tilt = np.sqrt(1 / (2 * width) ** 2 + detuning**2 / 2) / found["snr"]
        found["error"] = tilt / (np.abs(curvature) * time)
        peaks.append(found)
    return Envelopes(record, alpha, center_periods, image, np.concatenate(peaks), has_noise)


def _filtered(spectrum: Complexes, center: float, alpha: float) -> tuple[Complexes, int]:
    """The analytic signal of a filter, and the bin by which it is shifted down to 0 Hz.

    `center` is in bins. Without its carrier the signal needs only a few samples in each width.
    """
    sigma, carrier = center * bandwidth(alpha), round(center)
    low = max(int(center - _FILTER_EXTENT * sigma), 1)
    high = int(center + _FILTER_EXTENT * sigma) + 1
    bins = np.arange(low, min(high, len(spectrum)))
    shifted = np.zeros(fft.next_fast_len(int(2 * np.pi * _SAMPLES * sigma) + 4), complex)
    shifted[bins - carrier] = spectrum[bins] * np.exp(-alpha * (bins / center - 1) ** 2)
    return fft.ifft(shifted), carrier


def _wave_packets(
    analytic: Complexes, at: Integers, step: float
) -> tuple[Floats, Floats, Complexes]:
    """For peaks near these samples: the time to each, its angular frequency, and its curvature.

    The complex logarithm of a Gaussian wave packet is a parabola. Its real part gives the time of
    the peak, and the slope of its imaginary part there gives the frequency.
    """
    before, after = (np.log(analytic[i + 1] / analytic[i]) for i in (at - 1, at))
    slope, curvature = (before + after) / (2 * step), (before - after) / step**2
    shift = slope.real / np.maximum(curvature.real, 1e-30)
    return shift, (slope - curvature * shift).imag, curvature
