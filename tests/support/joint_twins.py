"""Waveforms and offsets from another earth and a finer fault than the inversion is given."""

from dataclasses import replace

import numpy as np

import seiscore as sc
from seiscore.sources.fault import mesh_of
from tests.support import rupture_twins, static_twins
from tests.support.common import GARHWAL
from tests.support.teleseisms import body_waves, with_hiss, with_noise
from tests.support.wrong_earths import kind_of, true_earth

# Cotton and others (1996): the distances and azimuths of Table 1, with SH first, and Table 3.
TABLE_1 = [
    (65.4, 354.8), (31.6, 62.5), (56.9, 306.4), (78.0, 18.5), (60.9, 319.6), (48.4, 68.3),
    (48.5, 338.6), (38.5, 321.7), (56.1, 206.1), (66.0, 164.9), (66.0, 303.3), (52.6, 302.0),
    (47.2, 304.4), (80.6, 198.5), (62.7, 90.0), (35.9, 47.1), (40.3, 281.2), (31.3, 305.1),
    (53.6, 323.9), (80.1, 185.7), (56.2, 299.3),
]  # fmt: skip
TABLE_3 = {
    "BARK": (30.800, 78.217), "BHAT": (30.800, 78.583), "GHAN": (30.417, 78.650),
    "PURO": (30.867, 78.083), "TEHR": (30.367, 78.500), "UTTA": (30.733, 78.450),
}  # fmt: skip
MARGIN = sc.LayeredModel(
    [12, 13, 16, 0], [6.0, 6.7, 7.5, 8.1], [3.45, 3.85, 4.3, 4.5], [2.7, 2.85, 3.0, 3.35]
)


def uneven(random, truth, seconds, length_km):
    """With a front that is early or late by about so many seconds."""
    delays = seconds * static_twins.random_field(random, mesh_of(truth.fault).centers, length_km)
    times = truth.rupture_time + delays * np.tanh(truth.rupture_time / (5 * seconds))
    return replace(truth, rupture_time=np.maximum(times, 0))


def near_field(random, truth, origin, stations, settings):
    earth, dt, end = truth.rigidity, settings["dt"], settings["window"][1]
    grid = sc.plan_rupture_grid(earth, truth, stations, fmax=0.4 / dt)
    bank = sc.compute_greens(earth, *grid, dt=dt, npts=int(1.3 * end / dt), tolerance=1e-2)
    stream = bank.seismograms(truth, origin, stations, components="ZNE")
    for trace in stream.trim(origin.time - 40, pad=True, fill_value=0):
        trace.data = with_hiss(trace.data, random)
    records = sc.records.prepare(stream, stations, origin, units="m", min_snr=0, **settings)
    return with_noise(records, 0.1, random)


def uttarkashi(seed):
    """The paper's stations, bands and fault. The data by kind, the start and the truth."""
    random, origin = np.random.default_rng(seed), sc.Origin(30.75, 78.86, 12)
    plane = {"length_km": 48, "width_km": 36, "along_strike_km": 24, "down_dip_km": 21}
    fault = sc.Fault.from_hypocenter(origin, strike=317, dip=14, cells=(12, 9), **plane)
    motion = {"rake": 115, "rupture_speed": 2.7, "rise_time": 1}
    earth, fine = true_earth(GARHWAL, random, kind_of(seed)), fault.refined(2)
    truth = sc.Rupture(fine, earth, slip_m=static_twins.patchy_slip(random, fine, 0.4), **motion)
    truth = uneven(random, truth, 0.4, 10)
    stations = [sc.Station(code, *place) for code, place in TABLE_3.items()]
    near = {"band": (0.17, 0.6), "dt": 0.4, "window": (0, 45)}
    far = {"band": (0.02, 0.4), "dt": 0.5, "window": (-8, 35)}
    data = {
        "near-field": [near_field(random, truth, origin, stations, near)],
        "teleseismic": body_waves(random, truth, origin, {"P": TABLE_1, "SH": TABLE_1[:11]}, far),
    }
    return data, sc.Rupture(fault, GARHWAL, slip_m=1, **motion), truth


def crustal(seed, points=600):
    """An Mw of 6.6 with six accelerometers, 22 teleseismic records, GNSS and one scene."""
    random, origin = np.random.default_rng(seed), rupture_twins.ORIGIN
    dip, rake = [(40, 90), (85, 180), (55, -90)][seed % 3]
    fault = sc.Fault.from_hypocenter(
        origin, strike=0, dip=dip, cells=(12, 6), **rupture_twins.PLANE
    )
    motion, fine = rupture_twins.MOTION | {"rake": rake}, fault.refined(2)
    earth, slip = (
        true_earth(GARHWAL, random, kind_of(seed)),
        static_twins.patchy_slip(random, fine, 0.8),
    )
    truth = uneven(random, sc.Rupture(fine, earth, slip_m=slip, **motion), 0.4, 10)
    sites = random.uniform([-35, -40], [45, 40], (18 + points, 2))
    stations = [sc.Station.from_local(f"S{n}", *place) for n, place in enumerate(sites[:6])]
    rays = np.random.default_rng(seed).uniform([32, 0], [90, 360], (14, 2))
    near = {"band": (0.03, 0.25), "dt": 0.8, "window": (0, 45), "zerophase": False}
    far = {"band": (0.02, 0.3), "dt": 0.8, "window": (-8, 35)}
    data = {
        "near-field": [near_field(random, truth, origin, stations, near)],
        "teleseismic": body_waves(random, truth, origin, {"P": rays, "SH": rays[:8]}, far),
        "gnss": [static_twins.gnss(random, truth, sites[6:18])],
        "insar": [static_twins.insar(random, truth, sites[18:], ramp="plane")],
    }
    return data, sc.Rupture(fault, GARHWAL, slip_m=1, **motion), truth


def megathrust(seed):
    """An Mw of about 8.2 under a sea that the model lacks, seen by twelve distant stations."""
    random = np.random.default_rng(seed)
    origin, rock = sc.Origin(-30, -72, 25), true_earth(MARGIN, random, kind_of(seed))
    sea = random.uniform(1, 5), 1.5, 0, 1.03
    columns = rock.thickness_km, rock.vp, rock.vs, rock.density
    earth = sc.LayeredModel(*map(np.append, sea, columns))
    length, dip = random.uniform(180, 280), random.normal(19, 2)
    plane = {"length_km": length, "width_km": 100, "cells": (24, 10), "down_dip_km": 55}
    along = length * random.uniform(0.2, 0.8)
    fault = sc.Fault.from_hypocenter(origin, strike=5, dip=dip, along_strike_km=along, **plane)
    motion = {"rupture_speed": random.uniform(1.8, 3), "rise_time": random.uniform(8, 20)}
    slip = static_twins.patchy_slip(random, fault, 2.2)
    truth = sc.Rupture(fault, earth, slip_m=slip, rake=random.normal(100, 5), **motion)
    truth, rays = uneven(random, truth, 3, 40), random.uniform([35, 0], [88, 360], (12, 2))
    far = {"band": (0.004, 0.1), "corners": 4, "dt": 2, "window": (-10, 150)}
    return body_waves(random, truth, origin, {"P": rays, "SH": rays}, far, noise=0.2), truth


def sized_for(truth, mw_error):
    tensor = sc.MomentTensor.from_sdr(5, 19, 100, truth.moment * 10 ** (1.5 * mw_error))
    return sc.Rupture.from_tensor(tensor, truth.hypocenter, MARGIN, plane=(5, 19, 100), fmax=0.1)


def together(data):
    return [each for sets in data.values() for each in sets]


def correlations(twin, seed):
    """Of the true slip with that from each kind of data, and from them all."""
    data, start, truth = twin(seed)
    true, found = static_twins.coarse_slip(start.fault, truth), {}
    for kind, sets in (data | {"joint": together(data)}).items():
        if isinstance(sets[0], sc.records.Records):
            result = sc.inversion.finite_fault(sets, GARHWAL, start, earth_error=0)
        else:
            rake = start.rake[0]
            result = sc.inversion.static_slip(sets, GARHWAL, start.fault, rake=rake, earth_error=0)
        found[kind] = np.corrcoef(result.rupture.slip_m, true)[0, 1]
    return found, result, truth


def padded(start, factor=4):
    """On a fault that runs so many times as far, past all the stations."""
    (segment,), plane = start.fault.segments, rupture_twins.PLANE
    size = plane | {"length_km": factor * plane["length_km"], "cells": (6 * factor, 4)}
    fault = sc.Fault.from_hypocenter(start.hypocenter, strike=0, dip=segment.dip, **size)
    return sc.Rupture(fault, GARHWAL, slip_m=1, rake=start.rake[0], **rupture_twins.MOTION)


def finite_fault(seed):
    data, start, truth = crustal(seed)
    result = sc.inversion.finite_fault(together(data), GARHWAL, start, seed=seed)
    return static_twins.rows(result, truth)
