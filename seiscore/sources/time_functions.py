"""Source time functions: the rate at which a moment or a force rises, with unit area."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from seiscore import _checks
from seiscore._checks import Complexes, Floats
from seiscore._errors import InputError, warn

_LEAST_AREA = 0.25  # of that under the absolute values; samples with less look like a wavelet


class TimeFunction(ABC):
    """The type of every `stf`. Call one with times in s to get its rate in 1/s.

    It is for annotations and ``isinstance``, and not for subclassing, since its hooks are private.
    :class:`Sampled` gives any other shape.
    """

    def __post_init__(self) -> None:
        vars(self).update({name: _checks.positive(name, x) for name, x in vars(self).items()})

    def __call__(self, time: ArrayLike) -> Floats:
        return self._rate(_checks.finite("time", time))

    def spectrum(self, omega: ArrayLike) -> Complexes:
        """The transform ∫ rate(t) exp(−iωt) dt, which is its area at ω = 0.

        Parameters
        ----------
        omega
            Angular frequencies in rad/s that are real, or below the real axis.
        """
        parts = np.real(omega), np.imag(omega)
        real, imaginary = (_checks.finite("omega", part) for part in parts)
        return self._laplace(1j * real - imaginary)

    def _band_spectrum(self, omega: Complexes) -> Complexes:
        return self.spectrum(omega)

    @property
    def _onset(self) -> float:
        return 0.0

    @abstractmethod
    def _rate(self, t: Floats) -> Floats: ...

    @abstractmethod
    def _laplace(self, s: Complexes) -> Complexes: ...


def mean_time(stf: TimeFunction) -> float:
    """The centroid of the rate in s, from the slope of the phase at ω = 0."""
    require_unit_area("stf", stf)
    return round(float(-np.angle(stf.spectrum(1e-7)) / 1e-7), 6)


def require_unit_area(name: str, stf: TimeFunction) -> None:
    """Where a moment, a slip or a centroid time is reported, the rate must not scale it."""
    if isinstance(stf, Sampled) and abs((area := stf.values.sum() * stf.dt) - 1) > 1e-6:
        raise InputError(
            f"{name} has an area of {area:.3g}, and here it must be 1; a wavelet serves only as "
            "the stf of seismograms"
        )


def onset_time(stf: TimeFunction) -> float:
    """The time in s before which the rate is negligible."""
    return stf._onset


def band_spectrum(stf: TimeFunction, omega: Complexes) -> Complexes:
    """The spectrum at all the frequencies of a bank, which decide how samples are joined."""
    return stf._band_spectrum(omega)


def box_transform(x: Complexes) -> Complexes:
    """(1 − exp(−x))/x, the transform of a boxcar, where x = s × its length."""
    return np.where(x == 0, 1, -np.expm1(-x) / np.where(x == 0, 1, x))


@dataclass(frozen=True)
class Gaussian(TimeFunction):
    """A Gaussian rate.

    Parameters
    ----------
    sigma
        Its standard deviation in s.
    center
        The time of its peak in s.
    """

    sigma: float
    center: float

    def __post_init__(self) -> None:
        vars(self).update(
            sigma=_checks.positive("sigma", self.sigma),
            center=_checks.scalar("center", self.center),
        )

    @property
    def _onset(self) -> float:
        return self.center - 6 * self.sigma

    def _rate(self, t: Floats) -> Floats:
        x = (t - self.center) / self.sigma
        return np.exp(-x * x / 2) / (self.sigma * np.sqrt(2 * np.pi))

    def _laplace(self, s: Complexes) -> Complexes:
        return np.exp((s * self.sigma) ** 2 / 2 - s * self.center)


@dataclass(frozen=True)
class Boxcar(TimeFunction):
    """A constant rate from t = 0.

    Parameters
    ----------
    duration
        Its length in s.
    """

    duration: float

    def _rate(self, t: Floats) -> Floats:
        return ((t >= 0) & (t < self.duration)) / self.duration

    def _laplace(self, s: Complexes) -> Complexes:
        return box_transform(s * self.duration)


@dataclass(frozen=True)
class Triangle(TimeFunction):
    """An isosceles triangle from t = 0.

    Parameters
    ----------
    duration
        Its whole length in s.
    """

    duration: float

    def _rate(self, t: Floats) -> Floats:
        return np.interp(t / self.duration, [0, 0.5, 1], [0, 2 / self.duration, 0])

    def _laplace(self, s: Complexes) -> Complexes:
        return box_transform(s * self.duration / 2) ** 2


@dataclass(frozen=True)
class Trapezoid(TimeFunction):
    """A trapezoid from t = 0.

    Parameters
    ----------
    rise
        The time in s in which it rises, and in which it falls. At most half of `duration`.
    duration
        Its whole length in s.
    """

    rise: float
    duration: float

    def __post_init__(self) -> None:
        super().__post_init__()
        _require_half("rise", self.rise, self.duration, self.rise <= self.duration / 2, "at most")

    def _rate(self, t: Floats) -> Floats:
        ramp = np.clip(np.minimum(t, self.duration - t) / self.rise, 0, 1)
        return ramp / (self.duration - self.rise)

    def _laplace(self, s: Complexes) -> Complexes:
        return box_transform(s * self.rise) * box_transform(s * (self.duration - self.rise))


@dataclass(frozen=True)
class SmoothRamp(TimeFunction):
    """A ramp with no kink: its rate is the raised cosine (1 − cos(2πt/duration))/duration.

    Parameters
    ----------
    duration
        Its whole length in s, from t = 0.
    """

    duration: float

    def _rate(self, t: Floats) -> Floats:
        return (1 - np.cos(2 * np.pi * np.clip(t / self.duration, 0, 1))) / self.duration

    def _laplace(self, s: Complexes) -> Complexes:
        x = s * self.duration
        return (
            box_transform(x) - (box_transform(x + 2j * np.pi) + box_transform(x - 2j * np.pi)) / 2
        )


@dataclass(frozen=True)
class Brune(TimeFunction):
    """Brune's pulse t exp(−t/τ)/τ² from t = 0.

    Parameters
    ----------
    corner_frequency
        In Hz. It is 1/(2πτ).
    """

    corner_frequency: float

    def _rate(self, t: Floats) -> Floats:
        corner = 2 * np.pi * self.corner_frequency
        x = corner * np.maximum(t, 0)
        return corner * x * np.exp(-x)

    def _laplace(self, s: Complexes) -> Complexes:
        return (1 + s / (2 * np.pi * self.corner_frequency)) ** -2


@dataclass(frozen=True)
class Yoffe(TimeFunction):
    """The regularised Yoffe function of Tinti and others (2005), from t = 0.

    It is 2/(πτ) √((τ − t)/t), with τ = duration − 2 smoothing, convolved with a triangle.

    Parameters
    ----------
    duration
        Its whole length in s.
    smoothing
        Half the length of that triangle in s. Less than half of `duration`.
    """

    duration: float
    smoothing: float

    def __post_init__(self) -> None:
        super().__post_init__()
        valid = self.smoothing < self.duration / 2
        _require_half("smoothing", self.smoothing, self.duration, valid, "less than")

    def _rate(self, t: Floats) -> Floats:
        # Convolving with a triangle is taking the second difference of the second integral.
        tau = self.duration - 2 * self.smoothing

        def second_integral(time: Floats) -> Floats:
            x = np.clip(time / tau, 0, 1)
            inside = (x - 0.25) * np.arcsin(np.sqrt(x)) + (x + 0.5) * np.sqrt(x * (1 - x)) / 2
            return 2 / np.pi * tau * inside + np.maximum(time - tau, 0)

        early, middle, late = (second_integral(t - n * self.smoothing) for n in range(3))
        return np.where(t < self.duration, (early - 2 * middle + late) / self.smoothing**2, 0.0)

    def _laplace(self, s: Complexes) -> Complexes:
        from scipy.special import ive

        x = s * (self.duration - 2 * self.smoothing) / 2
        singular = (ive(0, x) + ive(1, x)) * np.exp(-1j * x.imag)  # e⁻ˣ (I₀ + I₁)
        return singular * box_transform(s * self.smoothing) ** 2


@dataclass(frozen=True, eq=False, init=False)
class Sampled(TimeFunction):
    """A rate given by its samples from t = 0.

    Using it is a discrete convolution with the samples. Where they are too far apart for the band
    of a bank, straight lines join them instead.

    Parameters
    ----------
    values
        In any unit if they are normalised, and otherwise in 1/s.
    dt
        The time between them in s.
    normalize
        ``True`` scales them to unit area. ``False`` applies them as they stand, which a wavelet
        with no area needs. The default scales them too, but warns if they largely cancel.
    """

    values: Floats
    dt: float

    def __init__(self, values: ArrayLike, dt: float, *, normalize: bool | None = None) -> None:
        rate, step = _checks.series("values", values), _checks.positive("dt", dt)
        if normalize is None or _checks.flag("normalize", normalize):
            total, absolute = rate.sum(), np.abs(rate).sum()
            if total <= 1e-9 * absolute:
                raise InputError(
                    f"values add up to {total:g}; a rate must have a positive area. To apply a "
                    "wavelet as it stands, give normalize=False"
                )
            if normalize is None and total < _LEAST_AREA * absolute:
                warn(
                    f"values largely cancel, to an area of {total * step:.3g}, and are multiplied "
                    f"by {1 / (total * step):.3g} to make it 1; give normalize=False to apply a "
                    "wavelet as it stands, or normalize=True if this is meant"
                )
            rate = rate / (total * step)
        vars(self).update(values=_checks.frozen(rate), dt=step)

    @property
    def _onset(self) -> float:
        return -self.dt if self.values[0] else 0.0

    def _rate(self, t: Floats) -> Floats:
        return np.interp(t / self.dt, np.arange(-1, len(self.values) + 1), np.pad(self.values, 1))

    def _laplace(self, s: Complexes) -> Complexes:
        series = np.polynomial.polynomial.polyval(np.exp(-s * self.dt), self.values)
        return self.dt * np.asarray(series, complex)

    def _band_spectrum(self, omega: Complexes) -> Complexes:
        if omega.real.max() * self.dt <= np.pi * (1 + 1e-9):
            return self.spectrum(omega)
        x = 1j * omega * self.dt
        return self.spectrum(omega) * box_transform(x) * box_transform(-x)


def _require_half(name: str, value: float, duration: float, valid: bool, relation: str) -> None:
    if not valid:
        raise InputError(
            f"{name} is {value:g} s; it must be {relation} half the duration of {duration:g} s"
        )
