"""A record's ridge at the periods that are asked for, or why it has nothing there."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from seiscore._checks import Floats
from seiscore.records.core.screening import Unusable
from seiscore.records.ftan.envelopes import USABLE, Envelopes, duration

NO_RIDGE = "the ridge ends, leaves the velocities or gives way to another branch"
HOLE = "a hole in the spectrum, or arrivals that interfere"

_END = 2  # widths from the end of the record
# What no number of records removes: the source's own delay and the smoothing by the filter.
_LEAST_DELAY, _LEAST_SHARE = 0.05, 0.003  # of the period, and of the travel time


class Pick(NamedTuple):
    """Widths and errors are fractions of the velocity."""

    velocity: float
    width: float
    noise_error: float
    least_error: float
    envelope: Floats  # its logarithm, by velocity


@dataclass(frozen=True, eq=False)
class Picker:
    envelopes: Envelopes
    ridge: np.ndarray
    min_wavelengths: float
    min_snr: float

    def at(self, period: float) -> Pick:
        """Between the two filters whose instantaneous periods enclose it. Raises Unusable."""
        envelopes, ridge = self.envelopes, self.ridge
        if period * USABLE < 2 * envelopes.signal.times.dt * (1 - 1e-6):
            raise Unusable("too short a period for the sampling rate")
        found = ridge["period"]
        pairs = np.flatnonzero((found[:-1] - period) * (found[1:] - period) <= 0)
        if not len(pairs):
            raise Unusable(self._why_none(period))
        corrections = np.abs(np.log(envelopes.center_periods[ridge["filter"][pairs]] / period))
        pair = ridge[pairs[corrections.argmin()] :][:2]
        log_step = np.log(pair["period"][1] / pair["period"][0])
        fraction = np.log(period / pair["period"][0]) / log_step if log_step else 0.5
        weights = np.array([1 - fraction, fraction])
        velocity, width, error = (float(weights @ pair[x]) for x in ("velocity", "width", "error"))
        self._require_signal(period, velocity, pair)
        if log_step <= 0 or np.ptp(pair["filter"]) > 1:
            raise Unusable(HOLE)
        delay = _LEAST_DELAY * period * velocity / envelopes.signal.distance_km
        least = float(np.hypot(delay, _LEAST_SHARE))
        return Pick(velocity, width, error, least, weights @ envelopes.image[pair["filter"]])

    def _require_signal(self, period: float, velocity: float, peaks: np.ndarray) -> None:
        envelopes = self.envelopes
        times, arrival = envelopes.signal.times, envelopes.signal.distance_km / velocity
        if arrival < self.min_wavelengths * period:
            raise Unusable(f"the distance is under {self.min_wavelengths:g} wavelengths")
        if peaks["snr"].min() < self.min_snr:
            raise Unusable(f"signal over noise is below {self.min_snr:g}")
        margin = _END * float(duration(period, envelopes.alpha))
        if arrival + margin > times.end or max(arrival - margin, times.dt) < times.start:
            raise Unusable("the wave lies too near an end of the record")
        if self.min_snr and not envelopes.has_noise[peaks["filter"]].all():
            raise Unusable("the record is too short to show the noise; min_snr=0 does without")

    def _why_none(self, period: float) -> str:
        envelopes = self.envelopes
        index = np.abs(np.log(envelopes.center_periods / period)).argmin()
        if len(peaks := envelopes.peaks[envelopes.peaks["filter"] == index]):
            strongest = peaks[[peaks["height"].argmax()]]
            self._require_signal(period, strongest["velocity"][0], strongest)
        # A filter beyond the band that the record holds sees only the edge of that band.
        seen = envelopes.peaks["period"][envelopes.peaks["height"] > np.log(0.5)]
        is_held = not len(seen) or seen.min() < period < seen.max()
        return NO_RIDGE if is_held else "the record has no energy at this period"
