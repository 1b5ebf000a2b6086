"""Recordings with and without disturbances, made in the time domain by SciPy."""

import warnings

import numpy as np
import obspy
from obspy.core import inventory as inv
from scipy import signal

import seiscore as sc

ORIGIN = sc.Origin(0, 0, 10, "2020-01-01")
DT, LEAD, BAND = 0.05, 60, (0.025, 0.07)
TIMES = np.arange(-LEAD, 400, DT)
NAME = "XX.A..BHZ"
# The zeros and poles in rad/s, and the unit of the motion. The first are those of an STS-2.
SENSORS = {
    "120 s": ([0, 0], [-0.037 + 0.037j, -0.037 - 0.037j, -251.3], "M/S"),
    "30 s": ([0, 0], [-0.148 + 0.148j, -0.148 - 0.148j, -251.3], "M/S"),
    "360 s": ([0, 0], [-0.0123 + 0.0123j, -0.0123 - 0.0123j, -251.3], "M/S"),
    "accelerometer": ([], [-251.3], "M/S**2"),
}


def band_limited(rng, low, high):
    """Noise with an rms of 1."""
    sections = signal.butter(3, (low, high), "bandpass", fs=1 / DT, output="sos")
    noise = signal.sosfilt(sections, rng.normal(size=2 * len(TIMES)))[len(TIMES) :]
    return noise / noise.std()


def earthquake(rng, noise=0.003):
    """Velocity in m/s at 60 km: a packet of long waves, a coda of short ones, and microseism."""
    packet = np.exp(-(((TIMES - 28) / 9) ** 2)) * np.sin(0.35 * TIMES + rng.uniform(0, 7))
    since = np.maximum(TIMES - 12, 0) / 5
    coda = since**2 * np.exp(-since) * band_limited(rng, 0.3, 1.5)
    return 1e-4 * (np.gradient(packet, DT) + 3 * coda + noise * band_limited(rng, 0.1, 0.4))


def step(kind, onset):
    """The apparent velocity of a unit step in "displacement", "velocity" or "acceleration"."""
    since = TIMES - onset
    return {
        "displacement": np.exp(-(since**2) / 2) / np.sqrt(2 * np.pi),
        "velocity": np.clip(since / 0.2, 0, 1),
        "acceleration": np.maximum(since, 0),
    }[kind]


def record(velocity, sensor="120 s", *, gain=6e8, distance_km=60):
    """A Stream and the arguments that go with it. The sensor "m/s" gives physical units."""
    header = {"network": "XX", "station": "A", "channel": "BHZ", "delta": DT}
    header["starttime"] = ORIGIN.time - LEAD
    longitude = distance_km / 111.32
    if sensor == "m/s":
        stations = [sc.Station("A", 0, longitude, network="XX")]
        return obspy.Stream([obspy.Trace(velocity.copy(), header)]), stations, "m/s"
    zeros, poles, unit = SENSORS[sensor]
    motion = velocity if unit == "M/S" else np.gradient(velocity, DT)
    sections = signal.zpk2sos(*signal.bilinear_zpk(zeros, poles, -poles[-1], 1 / DT))
    counts = np.round(gain * signal.sosfilt(sections, motion) + 4321)
    stage = inv.PolesZerosResponseStage(
        1, gain, 1.0, unit, "COUNTS", "LAPLACE (RADIANS/SECOND)", 1.0, zeros, poles, -poles[-1]
    )
    overall = inv.InstrumentSensitivity(gain, 1.0, unit, "COUNTS")
    response = inv.Response(instrument_sensitivity=overall, response_stages=[stage])
    channel = inv.Channel("BHZ", "", 0, longitude, 0, 0, 0, -90, response=response)
    inventory = obspy.Inventory([inv.Network("XX", [inv.Station("A", 0, longitude, 0, [channel])])])
    return obspy.Stream([obspy.Trace(counts, header)]), inventory, None


def prepare(recording, end=400, **changes):
    """Of the recording up to `end` s after the origin."""
    stream, inventory, units = recording
    settings = {"band": BAND, "dt": 1.0, "units": units, "min_snr": 0} | changes
    return sc.records.prepare(stream.slice(None, ORIGIN.time + end), inventory, ORIGIN, **settings)


def verdict(recording, end=400, **changes):
    """ "left out" or "flagged" with the reason, or "sound". An early end does not count."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", sc.SeiscoreWarning)
        try:
            flags = prepare(recording, end, **changes).flagged.get(NAME, "").split("; ")
        except sc.InputError as error:
            return "left out: " + str(error).partition(f"{NAME}: ")[2]
    flags = [flag for flag in flags if flag and not flag.startswith("it ends early")]
    return "flagged: " + "; ".join(flags) if flags else "sound"


def with_step(velocity, kind, onset, ratio):
    """With a step whose rms in the band is `ratio` times that of the motion."""
    sections = signal.butter(3, BAND, "bandpass", fs=1 / DT, output="sos")

    def size(series):
        displacement = np.cumsum(signal.sosfilt(sections, series))
        return np.linalg.norm(signal.sosfilt(sections, displacement))

    shape = step(kind, onset)
    return velocity + ratio * size(velocity) / size(shape) * shape


def saturated(recording, drive):
    """Through a tanh, which the peak would have passed `drive` times."""
    stream, inventory, units = recording
    stream = stream.copy()
    rest = np.median(stream[0].data)
    limit = np.abs(stream[0].data - rest).max() / drive
    stream[0].data = rest + limit * np.tanh((stream[0].data - rest) / limit)
    return stream, inventory, units
