"""Stations at teleseismic distances."""

from dataclasses import replace

import numpy as np

import seiscore as sc
from seiscore.earth.geodesy import place_at


def station_at(origin, distance_deg, azimuth, code=None):
    return sc.Station(code or f"T{azimuth:.0f}", *place_at(origin, distance_deg, azimuth))


def body_waves(random, truth, origin, places, settings, noise=0.1):
    """Records of P and SH at these distances and azimuths, from the truth's own earth.

    Their times are off by 1 and 3 s, their sizes by 15 %, and t* by 20 %.
    """
    records, dt = [], settings["dt"]
    start, end = settings["window"]
    lead = 1.2 / settings["band"][0]
    for phase, t_star, time_error in ("P", 1, 1), ("SH", 4, 3):
        stations = [station_at(origin, *place, f"T{n}") for n, place in enumerate(places[phase])]
        stream = sc.teleseismic_seismograms(
            truth.rigidity,
            phase,
            truth,
            origin,
            stations,
            dt=dt,
            npts=int((1.3 * (end - start) + lead) / dt),
            start=start - lead,
            shifts=random.normal(0, time_error, len(stations)),
            t_star=t_star * random.lognormal(0, 0.2),
        )
        for trace in stream:
            trace.data = with_hiss(trace.data, random) * random.lognormal(0, 0.15)
        options = {"units": "m", "zerophase": False, "min_snr": 0} | settings
        clean = sc.records.prepare(stream, None, origin, phase=phase, **options)
        records.append(with_noise(clean, noise, random))
    return records


def with_hiss(samples, random):
    """Without any, the screening takes a quiet stretch for a gap that was filled."""
    return samples + random.normal(0, 1e-4 * np.abs(samples).max(), len(samples))


def with_noise(records, level, random):
    """In the band, at this part of the median record's rms."""
    rms, changed = np.median([record.data.std() for record in records]), []
    for record in records:
        white = random.normal(size=len(record.data) + 100)
        noise = records.process(replace(record, start=100 * record.dt), white, record.dt)
        changed.append(replace(record, data=record.data + level * rms * noise / noise.std()))
    return replace(records, _records=tuple(changed))
