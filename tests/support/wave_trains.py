"""Wave trains whose group velocity is known in closed form."""

import numpy as np
from obspy import Trace, UTCDateTime

ZERO = UTCDateTime(2020, 1, 1)


def group_velocity(periods, slow=2.8, fast=3.8):
    """From `slow` at short periods to `fast` at long ones, half way in slowness at 25 s."""
    return 1 / (1 / slow + (1 / fast - 1 / slow) / (1 + (25 / np.asarray(periods)) ** 2))


def train(distance_km, amplitude=np.ones_like, slow=2.8, fast=3.8, dt=1.0, npts=2048):
    """The phase is the integral of the group time over frequency. `amplitude` takes periods."""
    f = np.fft.rfftfreq(npts, dt)[1:]
    cycles = distance_km * (f / slow + (1 / fast - 1 / slow) * np.arctan(25 * f) / 25)
    band = 1 / (1 + (0.006 / f) ** 8) / (1 + (f / 0.3) ** 16)
    return np.fft.irfft(np.r_[0, amplitude(1 / f) * band * np.exp(-2j * np.pi * cycles)], npts) / dt


def trace(samples, distance_km, station="A", channel="LHZ", dt=1.0, start=0.0):
    header = {"station": station, "channel": channel, "delta": dt, "starttime": ZERO + start}
    return Trace(samples, header | {"distance": 1000 * distance_km})
