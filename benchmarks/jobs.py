"""The jobs on which this checkout is set beside the first release. Both must be able to run them.

    python benchmarks/jobs.py NAME DATA_DIR

sets a job up, and runs it for each line of input. It answers with the CPU time, the peak of memory
in bytes, and a number from the job's result, by which the two can be seen to agree.
"""

import functools
import re
import sys
import warnings
from pathlib import Path

import numpy as np

import seiscore as sc
from benchmarks.workloads import GARHWAL, SOURCE, WORKLOADS, Workload, cpu_time


def with_error(earth_error):
    """The first release takes every earth as exact, and has no such argument."""
    return (
        {"earth_error": earth_error, "threads": 1} if hasattr(sc.LayeredModel, "perturbed") else {}
    )


def workload(name, data):
    return lambda: np.abs(WORKLOADS[name].run()[0, 0]).max()


def store(data):
    job = Workload(GARHWAL, np.arange(2.0, 31, 4), np.arange(1.0, 601), 512, 0.5)
    place = {"depth_km": 10, "distance_km": 300, "azimuth": 30}
    return lambda: np.abs(job.bank().synthesize(SOURCE, **place)).max()


def small_banks(data):
    factors = 1 + 0.03 * np.random.default_rng(0).standard_normal((50, len(GARHWAL)))
    rest = GARHWAL.density, GARHWAL.qp, GARHWAL.qs
    distances = np.linspace(40, 270, 8)

    def greens(factor):
        speeds = factor * GARHWAL.vp, factor * GARHWAL.vs
        model = sc.LayeredModel(GARHWAL.thickness_km, *speeds, *rest)
        bank = sc.compute_greens(model, 10, distances, dt=2, npts=100, threads=1)
        return bank.greens(depth_km=10, distance_km=distances, azimuth=30)

    return lambda: np.abs([greens(factor) for factor in factors]).max()


def single_calls(data):
    depths, distances = np.arange(6, 13, 0.5), np.arange(50, 101, 0.5)
    bank = sc.compute_greens(GARHWAL, depths, distances, dt=0.5, npts=256)
    places = np.random.default_rng(0).uniform([7, 55, 0], [12, 95, 360], (500, 3)).tolist()
    stf = sc.Triangle(2)
    return lambda: np.abs(
        [
            bank.synthesize(SOURCE, depth_km=z, distance_km=r, azimuth=a, stf=stf)
            for z, r, a in places
        ]
    ).max()


def static_slip(data, earth_error=0):
    corner = sc.Origin.from_local(0, 0, 2)
    shape = {"strike": 0, "dip": 20, "length_km": 150, "width_km": 80, "cells": (30, 20)}
    fault = sc.Fault.from_corner(corner, **shape)
    away = np.hypot((fault.along_strike_km - 70) / 30, (fault.down_dip_km - 35) / 15)
    random = np.random.default_rng(0)
    north, east = random.uniform([-50, -50], [200, 130], (1500, 2)).T
    slip = 4 * np.exp(-(away**2))
    motion = sc.okada(fault, GARHWAL, slip_m=slip, rake=100, north_km=north, east_km=east)
    up, northward, eastward = (motion + random.normal(0, 0.005, motion.shape)).T
    latitude, longitude = sc.local_to_geographic(north, east)
    errors = {f"{axis}_error_m": 0.005 for axis in ("up", "north", "east")}
    offsets = {"up_m": up, "north_m": northward, "east_m": eastward}
    sites = sc.records.Gnss(latitude=latitude, longitude=longitude, **offsets, **errors)
    return lambda: (
        sc.inversion.static_slip(
            sites, GARHWAL, fault, rake=(80, 120), **with_error(earth_error)
        ).moment
    )


def finite_fault(data, earth_error=0):
    origin = sc.Origin.from_local(0, 0, 12)
    shape = {"strike": 20, "dip": 50, "length_km": 50, "width_km": 24, "cells": (25, 12)}
    fault = sc.Fault.from_hypocenter(origin, **shape, along_strike_km=20, down_dip_km=13)
    places = np.random.default_rng(0).uniform(-50, 50, (16, 2))
    stations = [sc.Station.from_local(f"S{n}", *place) for n, place in enumerate(places)]
    motion = {"rake": 100, "rupture_speed": 2.7, "rise_time": 2}
    away = np.hypot((fault.along_strike_km - 30) / 10, (fault.down_dip_km - 9) / 6)
    truth = sc.Rupture(fault, GARHWAL, slip_m=0.1 + 3 * np.exp(-(away**2)), **motion)
    grid = sc.plan_rupture_grid(GARHWAL, truth, stations, fmax=0.8)
    bank = sc.compute_greens(GARHWAL, *grid, dt=0.5, npts=160)
    stream = bank.seismograms(truth, origin, stations)
    stream.trim(origin.time - 20, pad=True, fill_value=0)
    band = {"band": (0.03, 0.4), "dt": 0.5, "window": (0, 60), "zerophase": False}
    records = sc.records.prepare(stream, stations, origin, units="m", **band)
    start = sc.Rupture(fault, GARHWAL, slip_m=1, **motion)
    return lambda: sc.inversion.finite_fault(records, bank, start, **with_error(earth_error)).moment


def raw_counts(data):
    folder = data / "mt-byron-2019"
    stream = sc.io.read_waveforms(folder / "waveforms")
    inventory = sc.io.read_inventory(folder / "stations")
    origin = sc.io.read_event(folder / "quakes.xml").origin

    def run():
        records = sc.records.prepare(stream, inventory, origin, band=(0.02, 0.05), dt=1.0)
        return max(np.abs(record.data).max() for record in records if record.station.code == "CMB")

    return run


JOBS = {name: functools.partial(workload, name) for name in WORKLOADS}
JOBS |= {
    job.__name__: job
    for job in (store, small_banks, single_calls, static_slip, finite_fault, raw_counts)
}

if __name__ == "__main__":
    warnings.simplefilter("ignore", sc.SeiscoreWarning)
    run = JOBS[sys.argv[1]](Path(sys.argv[2]))
    for _ in sys.stdin:
        start = cpu_time()
        value = run()
        seconds = cpu_time() - start
        # getrusage would count the peak of the parent process too.
        peak_kb = re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1]
        print(seconds, 1024 * int(peak_kb), value, flush=True)
