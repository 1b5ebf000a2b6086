"""Near-field records from another earth and a finer fault than the inversion's, with noise."""

from dataclasses import replace

import numpy as np

import seiscore as sc
from seiscore.sources.fault import mesh_of
from tests.support.common import GARHWAL
from tests.support.regional import noisy
from tests.support.static_twins import coarse_slip, patchy_slip, random_field, rows
from tests.support.wrong_earths import kind_of, true_earth

ORIGIN = sc.Origin.from_local(0, 0, 11)
PLANE = {"length_km": 30, "width_km": 15, "along_strike_km": 10, "down_dip_km": 9}
MOTION = {"rupture_speed": 2.6, "rise_time": 1.5}


def twin(seed, sharp=False):
    """An Mw of 6.6 at 16 stations within 50 km. The front is early or late by about 0.4 s."""
    random = np.random.default_rng(seed)
    dip, rake = [(40, 90), (85, 180), (55, -90)][seed % 3]
    fault, fine = (
        sc.Fault.from_hypocenter(ORIGIN, strike=0, dip=dip, cells=(12 * n, 6 * n), **PLANE)
        for n in (1, 2)
    )
    earth, slip = true_earth(GARHWAL, random, kind_of(seed)), patchy_slip(random, fine, 0.8)
    if sharp:
        along, down = random.uniform([8, 5], [22, 10])
        away = np.hypot(fine.along_strike_km - along, fine.down_dip_km - down)
        slip = 0.05 + 3 * np.exp(-((away / 4) ** 2))
    truth = sc.Rupture(fine, earth, slip_m=slip, rake=rake, **MOTION)
    delays = 0.4 * random_field(random, mesh_of(fine).centers, 10)
    times = truth.rupture_time + delays * np.tanh(truth.rupture_time / 2)
    truth = replace(truth, rupture_time=np.maximum(times, 0))
    places = random.uniform([-35, -40], [45, 40], (16, 2))
    stations = [sc.Station.from_local(f"S{n}", *place) for n, place in enumerate(places)]
    grid = sc.plan_rupture_grid(earth, truth, stations, fmax=0.5)
    bank = sc.compute_greens(earth, *grid, dt=0.8, npts=75, tolerance=1e-2)
    stream = bank.seismograms(truth, ORIGIN, stations, components="ZNE")
    stream.trim(ORIGIN.time - 40, pad=True, fill_value=0)
    band = {"band": (0.03, 0.25), "dt": 0.8, "window": (0, 45), "zerophase": False}
    records = sc.records.prepare(stream, stations, ORIGIN, units="m", min_snr=0, **band)
    start = sc.Rupture(fault, GARHWAL, slip_m=1, rake=rake, **MOTION)
    return noisy(records, 0.1, random), start, truth


def finite_fault(seed, sharp=False, **settings):
    """The rows of the moment and of the slip, and the correlation and the ratio of the peaks."""
    records, start, truth = twin(seed, sharp)
    result = sc.inversion.finite_fault(records, GARHWAL, start, seed=seed, **settings)
    found, true = result.rupture.slip_m, coarse_slip(start.fault, truth)
    shape = np.corrcoef(found, true)[0, 1], found.max() / true.max(), result.prior.weight
    return *rows(result, truth), shape
