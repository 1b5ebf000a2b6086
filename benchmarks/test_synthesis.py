"""Interpolated seismograms, beside Pyrocko reading the same bank as its own store."""

import numpy as np
import pytest
from pyrocko import gf

import seiscore as sc
from benchmarks.workloads import GARHWAL, SOURCE, cpu_time, median_times

POINTS, NPTS, DT = 1000, 1024, 0.5


@pytest.fixture(scope="module")
def stores(tmp_path_factory):
    folder = tmp_path_factory.mktemp("stores")
    bank = sc.build_bank(
        folder / "bank",
        GARHWAL,
        np.arange(4, 14.1, 0.4),
        np.arange(50, 150.1, 0.4),
        dt=DT,
        npts=NPTS,
    )
    sc.io.export_bank(bank, folder / "garhwal", format="pyrocko")
    engine = gf.LocalEngine(store_superdirs=[str(folder)])
    return sc.open_bank(bank.path), engine


@pytest.mark.benchmark(timer=cpu_time)
@pytest.mark.parametrize("depths", [1, 20], ids=["one source", "20 sources"])
def test_beside_pyrocko(benchmark, report, stores, depths):
    bank, engine = stores
    random = np.random.default_rng(0)
    depth = random.uniform(4, 14, depths)
    distance, azimuth = random.uniform([50, 0], [150, 2 * np.pi], (POINTS // depths, 2)).T
    sources = [gf.MTSource(depth=1e3 * z, m6=tuple(SOURCE.ned)) for z in depth]
    shared = {
        "store_id": "garhwal",
        "quantity": "displacement",
        "interpolation": "multilinear",
        "tmin": 0,
        "tmax": (NPTS - 1) * DT,
    }
    targets = [
        gf.Target(
            codes=("", str(n), "", c),
            azimuth=np.degrees(a) + turn,
            dip=dip,
            north_shift=1e3 * r * np.cos(a),
            east_shift=1e3 * r * np.sin(a),
            **shared,
        )
        for n, (r, a) in enumerate(zip(distance, azimuth, strict=True))
        for c, turn, dip in (("Z", 0, -90), ("R", 0, 0), ("T", 90, 0))
    ]

    def ours():
        return bank.synthesize(
            SOURCE, depth_km=depth[:, None], distance_km=distance, azimuth=np.degrees(azimuth)
        )

    def theirs():
        return engine.process(sources, targets, nthreads=1)

    found = benchmark.pedantic(ours, rounds=9, warmup_rounds=1)
    expected = np.reshape([trace.ydata for trace in theirs().pyrocko_traces()], found.shape)
    assert np.linalg.norm(found - expected) < 0.1 * np.linalg.norm(
        found
    )  # its interpolation is linear
    own, peer = 1e6 / POINTS * median_times([ours, theirs], 5)
    report(
        f"{POINTS} interpolated seismograms, {depths} depths: {peer / own:.1f} times as "
        f"fast as Pyrocko ({own:.0f} µs each against {peer:.0f})"
    )
