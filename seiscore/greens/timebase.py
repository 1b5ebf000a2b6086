"""The complex frequencies of a bank, and the way from them to time.

Spectra are kept at ω = 2πf − iσ. That damps a seismogram by exp(−σt), so that what arrives after
one period of the discrete transform is negligible when it wraps round. Undoing the damping
multiplies every other error by up to exp(σT) at the end of the window T, so the period is longer
than T.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy import fft, special

from seiscore import _checks
from seiscore._checks import Complexes, Floats
from seiscore._concerns import concern
from seiscore._units import QUANTITIES
from seiscore.sources.time_functions import TimeFunction, band_spectrum, onset_time

# The taper ends here, relative to fmax, or else at the Nyquist frequency. Its edge is an erfc of
# eight widths, so it is within 1e-8 of 1 at fmax. It does not depend on the tolerance.
TAPER_END = 1.5
_EDGE_WIDTHS = 8


def _taper_width(dt: float, fmax: float) -> float:
    return (min(TAPER_END * fmax, 0.5 / dt) - fmax) / _EDGE_WIDTHS


def precursor(dt: float, fmax: float, exponent: float) -> float:
    """How long before an arrival the taper's ringing, exp(−(π width t)²), is exp(−exponent)."""
    return np.sqrt(exponent) / (np.pi * _taper_width(dt, fmax))


@dataclass(frozen=True)
class Timebase:
    dt: float
    npts: int
    fmax: float
    nfft: int
    damping: float  # σ in 1/s
    frequencies: int

    @classmethod
    def design(
        cls, dt: float, npts: int, fmax: float, *, wrap: float, growth: float, digits: float
    ) -> Self:
        """With σ × period = wrap, and σ × window at most growth.

        The frequencies that are left out, high in the taper, make an error of exp(−digits).
        """
        # The precursor of an arrival at the origin time wraps round to the end of the period,
        # where undoing the damping raises it by exp(wrap).
        room = precursor(dt, fmax, 2 * wrap - 4) / dt
        nfft = fft.next_fast_len(int(np.ceil(max(npts + room, npts * wrap / growth))), real=True)
        width = _taper_width(dt, fmax)
        highest = fmax + width * (_EDGE_WIDTHS / 2 + np.sqrt(growth + max(digits - 0.2, 4) - 3))
        frequencies = min(int(highest * nfft * dt) + 2, nfft // 2 + 1)
        return cls(dt, npts, fmax, nfft, float(wrap / (nfft * dt)), frequencies)

    @property
    def window(self) -> float:
        return self.npts * self.dt

    @property
    def lead(self) -> float:
        """How much of the period lies before the origin time."""
        return (self.nfft - self.npts) * self.dt

    @cached_property
    def omega(self) -> Complexes:
        real = 2 * np.pi * np.arange(self.frequencies) / (self.nfft * self.dt)
        return _checks.frozen(real - 1j * self.damping)

    @cached_property
    def taper(self) -> Complexes:
        """A low-pass that is analytic in ω, so that it commutes with the damping."""
        width = _taper_width(self.dt, self.fmax)
        f, edge = self.omega / (2 * np.pi), self.fmax + width * _EDGE_WIDTHS / 2
        return (special.erfc((f - edge) / width) - special.erfc((f + edge) / width)) / 2

    @cached_property
    def _undamping(self) -> Floats:
        return np.exp(self.damping * self.dt * np.arange(self.npts)) / self.dt

    def filter(self, stf: TimeFunction | None, quantity: str) -> Complexes:
        """What turns the stored spectra, which are velocity for a step, into those asked for.

        The arguments must have passed `check_source`.
        """
        response = self.taper * (1j * self.omega) ** (QUANTITIES.index(quantity) - 1)
        return response if stf is None else response * band_spectrum(stf, self.omega)

    def check_source(self, stf: TimeFunction | None, quantity: str) -> None:
        _checks.choice("quantity", quantity, QUANTITIES)
        if stf is None:
            return
        _checks.instance("stf", stf, TimeFunction)  # type: ignore[type-abstract]
        if (onset := onset_time(stf)) < -self.lead:
            concern(
                "approximation",
                f"stf starts {-onset:.3g} s before the origin time, and this bank has room "
                f"for {self.lead:.3g} s; the end of the seismogram may be wrong. Delay the source.",
            )

    def to_time(self, spectra: Complexes) -> Floats:
        """`spectra` may be padded with zeros to ``nfft // 2 + 1``, which saves a copy."""
        return fft.irfft(spectra, self.nfft)[..., : self.npts] * self._undamping

    def to_whole_period(self, spectra: Complexes) -> tuple[Floats, float]:
        """Traces that start before the origin, with the taper's precursor, and their first time."""
        lead = self.nfft - self.npts
        times = self.dt * np.arange(-lead, self.npts)
        damped = np.roll(fft.irfft(spectra, self.nfft), lead, axis=-1)
        return damped * np.exp(self.damping * times) / self.dt, float(times[0])
