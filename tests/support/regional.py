"""Ten stations round a point source, and quick records of any source there."""

import functools
from dataclasses import replace

import numpy as np

import seiscore as sc
from seiscore.earth.frame import Frame
from tests.support.common import GARHWAL

ORIGIN = sc.Origin(45, 10, 12, "2022-02-02T02:02:02")
SOURCE = sc.MomentTensor.from_sdr(130, 50, 60, 1e16)
DEPTHS = [6, 9, 12, 15, 18]
STF = sc.Triangle(2)


def at(north_km=0, east_km=0, depth_km=12, time=0):
    latitude, longitude = Frame(45, 10).to_geographic(north_km, east_km)
    return sc.Origin(latitude, longitude, depth_km, ORIGIN.time + time)


_PLACES = [at((60 + 7 * n) * np.cos(2.4 * n), (60 + 7 * n) * np.sin(2.4 * n)) for n in range(10)]
STATIONS = [
    sc.Station(f"S{n}", p.latitude, p.longitude, network="XX") for n, p in enumerate(_PLACES)
]


@functools.cache
def bank():
    depths, distances = sc.plan_grid(GARHWAL, (6, 18), (45, 140), fmax=0.4)
    return sc.compute_greens(GARHWAL, np.union1d(depths, DEPTHS), distances, dt=1, npts=140)


def stream(*sources, delays=None):
    """Of pairs of a tensor and its origin. `delays` are by the pattern of a trace's id."""
    points = [sc.PointSource(*pair, STF) for pair in sources or [(SOURCE, ORIGIN)]]
    found = bank().seismograms(points, ORIGIN, STATIONS, quantity="velocity")
    found.trim(ORIGIN.time - 60, pad=True, fill_value=0)
    for pattern, delay in (delays or {}).items():
        for trace in found.select(id=pattern):
            trace.stats.starttime += delay
    return found


def prepare(recorded=None, band=(0.03, 0.1), **changes):
    settings = {"band": band, "dt": 1, "window": (0, 100), "units": "m/s", "min_snr": 0}
    return sc.records.prepare(recorded or stream(), None, ORIGIN, **settings | changes)


def noisy(records, level, random):
    """With noise in the band, at this part of each station's rms."""
    changed = []
    for station in records.stations:
        own = [record for record in records if record.station == station]
        rms = np.std(np.concatenate([record.data for record in own]))
        for record in own:
            noise = records.process(record, random.normal(size=200), 1)
            changed.append(replace(record, data=record.data + level * rms * noise / noise.std()))
    return replace(records, _records=tuple(changed))


def lagged_greens(search, place):
    """For each window: its data, and its Green's functions at each lag allowed, both weighted."""
    found, (center,) = [], search.lags.centers
    rows = zip(search.windows, search.prediction.kernels, search.max_steps, strict=True)
    for window, kernels, steps in rows:
        pairs = list(zip(np.sqrt(window.weights), kernels, strict=True))
        lags = search.lags.values[center - steps : center + steps + 1]
        greens = np.array([np.hstack([w * k.at(place, lag) for w, k in pairs]) for lag in lags])
        found.append((np.hstack([w * k.waveform.data for w, k in pairs]), greens))
    return found


def misfits_by_synthesis(windows, tensors):
    """Cut and paste as it is told: make the waveforms, slide them, scale them, and subtract."""
    data, misfits = np.hstack([own for own, _ in windows]), []
    for tensor in tensors:
        pasted = []
        for own, greens in windows:
            synthetics = tensor @ greens
            pasted.append(synthetics[np.argmax(synthetics @ own)])
        synthetic = np.hstack(pasted)
        scale = max(synthetic @ data, 0) / (synthetic @ synthetic)
        misfits.append(np.sum((data - scale * synthetic) ** 2))
    return misfits
