"""Twins from an earth that is not the inversion's, in which some channels can be spoilt."""

from typing import NamedTuple

import numpy as np

import seiscore as sc
from seiscore.earth.frame import Frame
from tests.support.common import GARHWAL

STF, DEPTHS = sc.Triangle(2), range(4, 25, 2)
FAULTS = "clipped", "pulsed", "reversed", "ten times the gain", "swapped"


class Twin(NamedTuple):
    source: sc.MomentTensor
    origin: sc.Origin  # the catalogue's, whose depth is wrong
    stream: object  # velocity as Z, N and E


def wrong_earth(model, random):
    """Each layer's speeds are off by 5 %, and its thickness by 10 %."""
    speeds, thickness = random.normal(1, [[0.05], [0.1]], (2, len(model)))
    columns = model.thickness_km * thickness, model.vp * speeds, model.vs * speeds, model.density
    return sc.LayeredModel(*columns, model.qp, model.qs)


def twin(seed, stations=10):
    """At 50 to 250 km and any azimuths, with noise of a tenth of the median channel's rms."""
    random = np.random.default_rng(seed)
    strike, cosine, rake, depth_km = random.uniform([0, 0, -180, 7], [360, 1, 180, 18])
    source = sc.MomentTensor.from_sdr(strike, np.degrees(np.arccos(cosine)), rake, 1e16)
    distances, azimuths = random.uniform([50, 0], [250, 2 * np.pi], (stations, 2)).T
    places = Frame(45, 10).to_geographic(distances * np.cos(azimuths), distances * np.sin(azimuths))
    network = [sc.Station(f"S{n}", *p, network="XX") for n, p in enumerate(np.transpose(places))]
    earth, origin = wrong_earth(GARHWAL, random), sc.Origin(45, 10, depth_km, "2022-02-02")
    grid = sc.plan_grid(earth, (depth_km, depth_km), (49, 251), fmax=0.4)
    bank = sc.compute_greens(earth, *grid, dt=1, npts=300)
    stream = bank.seismograms(
        source, origin, network, stf=STF, quantity="velocity", components="ZNE"
    )
    level = 0.1 * np.median([trace.data.std() for trace in stream])
    for trace in stream.trim(origin.time - 100, pad=True, fill_value=0):
        trace.data = trace.data + random.normal(0, level, len(trace))
    return Twin(source, sc.Origin(45, 10, depth_km + random.normal(0, 2), origin.time), stream)


def spoil(stream, random, share=0.2):
    """A copy with that share of its channels spoilt, by each of the faults in turn."""
    stream = stream.copy()
    sound, count = [stream[k] for k in random.permutation(len(stream))], round(share * len(stream))
    for fault in np.resize(random.permutation(FAULTS), count):
        if len(stream) - len(sound) >= count:
            break
        by_id = {trace.id: trace for trace in sound}
        pairs = [
            (t, by_id[e]) for t in sound if t.id[-1] == "N" and (e := t.id[:-1] + "E") in by_id
        ]
        if fault == "swapped" and pairs:
            north, east = traces = pairs[0]
            north.data, east.data = east.data, north.data
        else:
            traces = sound[:1]
            traces[0].data = _spoilt(traces[0], fault, random)
        sound = [trace for trace in sound if not any(trace is other for other in traces)]
    return stream


def _spoilt(trace, fault, random):
    samples, peak = trace.data, np.abs(trace.data).max()
    if fault == "clipped":
        return 0.3 * peak * np.tanh(samples / (0.3 * peak))
    if fault == "pulsed":  # as of a 60 s sensor, from the strongest wave on
        since = np.maximum(trace.times() - trace.times()[np.abs(samples).argmax()], 0) / 15
        return samples + random.choice([-3, 3]) * peak * np.exp(-since) * np.sin(since)
    return 10 * samples if fault == "ten times the gain" else -samples


def prepare(twin, stream=None, band=(0.02, 0.05)):
    stream = twin.stream if stream is None else stream
    return sc.records.prepare(stream, None, twin.origin, band=band, dt=1, units="m/s")
