import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pygrt
import pytest
from threadpoolctl import threadpool_limits

import seiscore as sc
from benchmarks.workloads import GARHWAL, WORKLOADS, cpu_time, median_times
from seiscore import _core

pytestmark = pytest.mark.benchmark(timer=cpu_time)

# PyGRT repeats its work for each depth, so a few are timed, and the time is scaled.
PYGRT_DEPTHS = 3


def run_pygrt(workload, depths, folder):
    model, farthest = workload.model, workload.distances.max()
    columns = [
        np.append(model.thickness_km[:-1], 0),
        model.vp,
        model.vs,
        model.density,
        model.qp,
        model.qs,
    ]
    np.savetxt(folder / "model", np.transpose(columns))
    pygrt.PyModel1D(grn=folder / "greens", modelpath=folder / "model").greenfn(
        depsrc=depths.tolist(),
        deprcv=0,
        dists=workload.distances,
        nt=workload.npts,
        dt=workload.dt,
        Length=1.1 * (farthest + model.vp.max() * workload.npts * workload.dt) / farthest,
        gf_source=["EX", "DC"],
        calc_upar=workload.quantity == "strain",
        nthreads=1,
        print_log=False,
    )


@pytest.mark.parametrize("name", WORKLOADS)
def test_beside_pygrt(benchmark, report, tmp_path, name):
    workload = WORKLOADS[name]
    groups = np.array_split(workload.depths, min(PYGRT_DEPTHS, len(workload.depths)))
    depths = np.array([group[len(group) // 2] for group in groups])
    (theirs,) = median_times([lambda: run_pygrt(workload, depths, tmp_path)], 1)
    theirs *= len(workload.depths) / len(depths)
    seismograms = benchmark.pedantic(workload.run, rounds=9, warmup_rounds=1)
    assert seismograms.shape == (len(workload.depths), len(workload.distances), 3, workload.npts)
    assert len(list((tmp_path / "greens").glob("*/EXZ.sac"))) == len(depths) * len(
        workload.distances
    )

    ours = benchmark.stats["median"]
    scaled = f", scaled from {len(depths)} depths" if len(depths) < len(workload.depths) else ""
    report(
        f"{name}: {theirs / ours:.0f} times as fast as PyGRT ({ours:.3f} s against "
        f"{theirs:.1f} s{scaled})"
    )


@pytest.mark.parametrize("name", ["single", "stack"])
def test_gradients_beside_pygrt(report, tmp_path, name):
    plain, strain = WORKLOADS[name], WORKLOADS[name]._replace(quantity="strain")
    (theirs,) = median_times([lambda: run_pygrt(strain, strain.depths, tmp_path)], 1)
    without, ours = median_times([plain.run, strain.run], 9)
    assert strain.run().shape[2] == 6
    assert list((tmp_path / "greens").glob("*/zEXZ.sac"))
    report(
        f"{name} with strain: {ours / without:.2f} times the time without, and {theirs / ours:.0f} "
        f"times as fast as PyGRT ({ours:.3f} s against {theirs:.1f} s)"
    )


@pytest.mark.parametrize("name", ["single", "stack", "fault"])
def test_a_surface_source(report, name):
    surface, buried = (WORKLOADS[name]._replace(depths=np.array([z])) for z in (0.0, 10.0))
    times = median_times([surface.run, buried.run], 5)
    assert np.all(np.isfinite(surface.run()))
    report(f"{name}: a source at the surface costs {times[0] / times[1]:.1f} times one at 10 km")


@pytest.mark.parametrize("name", WORKLOADS)
def test_two_threads(report, name):
    workload = WORKLOADS[name]

    def two_jobs():  # the most that the machine gives, when cores slow each other
        with ThreadPoolExecutor(2) as pool:
            list(pool.map(workload.bank, [1, 1]))

    jobs = [lambda: workload.bank(1), lambda: workload.bank(2), two_jobs]
    one, two, pair = median_times(jobs, 15, time.perf_counter)
    place = {"depth_km": workload.depths[0], "distance_km": workload.distances, "azimuth": 0}
    np.testing.assert_array_equal(
        workload.bank(1).spectra(**place), workload.bank(2).spectra(**place)
    )
    report(
        f"{name}: two threads are {one / two:.2f} times as fast as one; two separate jobs "
        f"reach {2 * one / pair:.2f}"
    )


# Real operations for one wavenumber, counted from the formulas in csrc/layered. Inward, a slab has
# 101 for its waves, 156 for its propagator and 234 for its matrices. Outward it has three matrix
# products of 62. A depth has two of those, and 100 for its traction and integrands. The half-space,
# the receiver and the propagators between depths are left out, so the rate is a little low.
FLOPS = {"inward": 491, "outward": 186, "sources": 224, "products": 4}


@pytest.mark.parametrize("name", WORKLOADS)
def test_arithmetic_rate(report, monkeypatch, name):
    """A large matrix product in single precision stands for the peak of the core."""
    calls, original = [], _core.sum_wavenumbers

    def counted(out, **arguments):
        start = cpu_time()
        work = original(out, **arguments)
        calls.append((sum(FLOPS[kind] * count for kind, count in work.items()), cpu_time() - start))

    monkeypatch.setattr(_core, "sum_wavenumbers", counted)
    matrix, shares = np.ones((1500, 1500), np.float32), []
    for _ in range(7):
        with threadpool_limits(1):
            peak = 2 * len(matrix) ** 3 / median_times([lambda: matrix @ matrix], 1)[0]
        WORKLOADS[name].bank()
        flops, seconds = calls[-1]
        shares.append((flops / seconds, peak))
    rate, peak = np.median(shares, axis=0)
    assert rate > 0
    report(
        f"{name}: the kernel runs at {rate / 1e9:.0f} GFLOP/s, {rate / peak:.0%} of a "
        f"matrix product's {peak / 1e9:.0f}"
    )


def test_many_models(report):
    models = GARHWAL.perturbed(50, error=0.03)

    def banks(earth):
        return sc.compute_greens(earth, 10, np.linspace(40, 270, 8), dt=2, npts=100, threads=1)

    apart, together = median_times([lambda: [banks(x) for x in models], lambda: banks(models)], 5)
    assert [bank.model for bank in banks(models)] == models
    report(
        f"50 small banks: one call is {apart / together:.1f} times as fast as one for each, "
        f"at {20 * together:.1f} ms for a model"
    )
