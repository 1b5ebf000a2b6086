"""A small rupture with a ring of stations, and a bank that serves it."""

import functools

import numpy as np

import seiscore as sc
from tests.support.common import CRUST

ORIGIN = sc.Origin(-41, 174, 8, "2021-05-05T05:05:05")
FAULT = sc.Fault.from_hypocenter(
    ORIGIN,
    strike=30,
    dip=60,
    length_km=12,
    width_km=6,
    cells=(4, 2),
    along_strike_km=2,
    down_dip_km=4,
)
START = sc.Rupture(FAULT, CRUST, slip_m=1, rake=40, rupture_speed=2.8, rise_time=1.5)
TRUTH = sc.Rupture(
    FAULT,
    CRUST,
    slip_m=[[0.3, 0.6, 1.2, 0.5], [0.5, 0.9, 0.8, 0.3]],
    rake=40,
    rupture_time=1.2 * START.rupture_time,
    rupture_speed=2.8,
    rise_time=1.5,
)
STATIONS = [
    sc.Station(
        f"S${n}", -41 + 0.02 * (n + 5) * np.cos(0.9 * n), 174 + 0.03 * (n + 5) * np.sin(0.9 * n)
    )
    for n in range(7)
]


@functools.cache
def bank():
    grid = sc.plan_rupture_grid(CRUST, START, STATIONS, fmax=0.8)
    return sc.compute_greens(CRUST, *grid, dt=0.5, npts=110)


def stream(source=TRUTH, stations=STATIONS, noise=0.0, seed=0):
    """Of velocity, from 20 s before the origin."""
    found = bank().seismograms(source, ORIGIN, stations, quantity="velocity", components="ZNE")
    random = np.random.default_rng(seed)
    for trace in found.trim(ORIGIN.time - 20, pad=True, fill_value=0):
        trace.data = trace.data + random.normal(0, noise * np.abs(trace.data).max(), len(trace))
    return found


def prepare(recorded=None, **changes):
    settings = {"band": (0.08, 0.4), "dt": 0.5, "window": (0, 25), "units": "m/s"}
    return sc.records.prepare(recorded or stream(), None, ORIGIN, **settings | changes)


@functools.cache
def result():
    return sc.inversion.finite_fault(prepare(), bank(), START, min_relative_error=0.01)
