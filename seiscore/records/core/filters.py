"""The filter that recordings and synthetics both pass through."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
import scipy
from scipy import fft

from seiscore import _checks, _machine
from seiscore._checks import Complexes, Floats
from seiscore._errors import InputError
from seiscore._tapers import cosine_ramp

Gain = Callable[[Floats], Complexes]  # of frequency in Hz

_NEGLIGIBLE = 1e-3  # past this gain the filter is rolled off to exactly zero
HIGHEST_CORNER = 0.85  # of the Nyquist frequency


class Times(NamedTuple):
    """Evenly spaced times, in s after the origin."""

    start: float
    dt: float
    npts: int

    @property
    def end(self) -> float:
        return self.start + (self.npts - 1) * self.dt

    @property
    def values(self) -> Floats:
        return self.start + self.dt * np.arange(self.npts)


@dataclass(frozen=True)
class Filter:
    """An analogue Butterworth filter on spectra, which is the same at any sampling rate."""

    low: float  # 0 for a low-pass
    high: float
    corners: int
    zerophase: bool
    nyquist: float

    @classmethod
    def checked(cls, band: tuple[float, float], dt: float, corners: int, zerophase: bool) -> Self:
        low, high = _checks.interval("band", band, 0)
        if low == high:
            raise InputError(f"band is {low:g} to {high:g} Hz; it must have some width")
        if high * 2 * dt > HIGHEST_CORNER * (1 + 1e-9):
            raise InputError(
                f"band reaches {high:g} Hz; with dt = {dt:g} s it must end at or below "
                f"{HIGHEST_CORNER * 0.5 / dt:g} Hz"
            )
        corners = _checks.count("corners", corners, 1, 12)
        return cls(low, high, corners, bool(zerophase), 0.5 / dt)

    @property
    def highest(self) -> float:
        """The frequency above which nothing passes."""
        return max(min(self._stop_frequencies[1], 0.8 * self.nyquist), 1.15 * self.high)

    @property
    def ringing(self) -> float:
        """How long in s the response to an impulse lasts."""
        return 1.5 * self.corners / min(self.low or self.high, self.high - self.low)

    @property
    def foresight(self) -> float:
        """How far ahead in s the filter draws on its input. Even a causal one has a roll-off."""
        return self.ringing / 2 if self.zerophase else 10 / self.highest

    @property
    def _passes(self) -> int:
        return 2 if self.zerophase else 1

    @property
    def _stop_frequencies(self) -> tuple[float, float]:
        """The two frequencies at which the gain has fallen to what is negligible."""
        half = (self.high - self.low) / 2 * _NEGLIGIBLE ** (-1 / (self.corners * self._passes))
        upper = half + np.sqrt(half**2 + self.low * self.high)
        return self.low * self.high / upper, upper

    @property
    def delay(self) -> float:
        """How long in s the causal filter of this gain holds up the middle of the band."""
        return self._passes / (np.pi * np.sin(np.pi / (2 * self.corners)) * (self.high - self.low))

    def causal_phase(self, frequency: Floats) -> Complexes:
        """What makes the filter causal, and leaves the size of its gain as it is."""
        if not self.zerophase:
            return np.ones(frequency.shape, complex)
        return np.exp(2j * np.angle(self._one_pass(frequency)))

    def _one_pass(self, frequency: Floats) -> Complexes:
        s, width = 1j * frequency, self.high - self.low
        gain = np.ones(frequency.shape, complex)
        for pole in scipy.signal.buttap(self.corners)[1]:
            if self.low:
                gain *= s * width / (s * s + self.low * self.high - pole * s * width)
            else:
                gain *= width / (s - pole * width)
        return gain

    def gain(self, frequency: Floats) -> Complexes:
        gain = self._one_pass(frequency)
        if self.zerophase:
            gain *= gain.conj()
        gain *= cosine_ramp(frequency, self.highest, max(self.high, 0.75 * self.highest))
        if self.low:
            gain *= cosine_ramp(frequency, self._stop_frequencies[0] / 2, self._stop_frequencies[0])
        return gain

    def apply(
        self,
        samples: Floats,
        times: Times,
        wanted: Times,
        correction: Gain | None = None,
    ) -> Floats:
        """Filter along the last axis, and evaluate the result at the wanted times.

        The samples are taken to keep their first value before they start, and their last one after
        they end. `correction` is a further gain, needed only where the filter passes anything.
        """
        beyond = max(times.start - wanted.start, wanted.end - times.end, 0)
        hold = np.ceil((self.ringing + beyond) / times.dt)
        size = 100 * (times.npts + 3 * hold + wanted.npts) * samples[..., 0].size
        _machine.require_memory(size, "filtering", "raise the band's low corner, or dt")
        length = fft.next_fast_len(times.npts + 3 * int(hold), real=True)
        padded = np.empty((*samples.shape[:-1], length))
        padded[..., : times.npts], padded[..., times.npts :] = samples, samples[..., -1:]
        if (jump := samples[..., :1] - samples[..., -1:]).any():
            later = np.arange(times.npts, length, dtype=float)
            padded[..., times.npts :] += jump * cosine_ramp(later, times.npts + hold, length - hold)
        spectrum = fft.rfft(padded)

        step = 1 / (length * times.dt)
        frequency = step * np.arange(min(int(self.highest / step) + 1, (length + 1) // 2))
        gain = self.gain(frequency)
        if correction:
            passed = gain != 0
            gain[passed] *= correction(frequency[passed])
        gain *= np.exp(2j * np.pi * frequency * (wanted.start - times.start)) * (2 / length)
        gain[0] /= 2
        # The chirp z-transform sums the Fourier series at any evenly spaced times.
        phase_step = np.exp(2j * np.pi * step * wanted.dt)
        series = spectrum[..., : len(gain)] * gain
        return scipy.signal.czt(series, wanted.npts, phase_step).real


class Remainder(Filter):
    """What is left of the filter for data that have been through its Butterworth part."""

    def _one_pass(self, frequency: Floats) -> Complexes:
        return np.ones(frequency.shape, complex)


def derivative(order: int) -> Gain:
    """The gain of a time derivative, or with a negative order, of an integral."""
    return lambda frequency: (2j * np.pi * frequency) ** order
