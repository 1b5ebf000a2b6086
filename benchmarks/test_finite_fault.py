import subprocess
import sys
import time
from pathlib import Path

from benchmarks.test_engine import run_pygrt
from benchmarks.test_memory import watch
from benchmarks.workloads import WORKLOADS, cpu_time

LARGE = """
origin = sc.Origin.from_local(0, 0, 12)
fault = sc.Fault.from_hypocenter(origin, strike=20, dip=50, length_km=80, width_km=25,
                                 cells=(80, 25), along_strike_km=30, down_dip_km=13)
places = np.random.default_rng(0).uniform(-70, 70, (50, 2))
stations = [sc.Station.from_local(f"S{n}", *place) for n, place in enumerate(places)]
motion = {"rake": 100, "rupture_speed": 2.7, "rise_time": 2}
away = np.hypot((fault.along_strike_km - 45) / 15, (fault.down_dip_km - 9) / 6)
slip = 0.1 + 3 * np.exp(-away**2)
truth = sc.Rupture(fault, GARHWAL, slip_m=slip, **motion)
bank = sc.compute_greens(GARHWAL, *sc.plan_rupture_grid(GARHWAL, truth, stations, fmax=0.8),
                         dt=0.5, npts=200)
stream = bank.seismograms(truth, origin, stations)
stream.trim(origin.time - 20, pad=True, fill_value=0)
records = sc.records.prepare(stream, stations, origin, band=(0.03, 0.4), dt=0.5, window=(0, 70),
                             units="m", zerophase=False)
start = time.perf_counter()
uniform = sc.Rupture(fault, GARHWAL, slip_m=1, **motion)
result = sc.inversion.finite_fault(records, bank, uniform)
print(result.moment / truth.moment, time.perf_counter() - start)
"""

JOINT = """
from tests.support import joint_twins, static_twins, teleseisms
random, origin = np.random.default_rng(0), sc.Origin.from_local(0, 0, 14)
fault = sc.Fault.from_hypocenter(origin, strike=20, dip=30, length_km=150, width_km=45,
                                 cells=(50, 20), along_strike_km=40, down_dip_km=25)
motion = {"rake": 100, "rupture_speed": 2.7, "rise_time": 4}
truth = sc.Rupture(fault, GARHWAL, slip_m=static_twins.patchy_slip(random, fault, 2), **motion)
places = random.uniform([-80, -70], [160, 110], (5030, 2))
stations = [sc.Station.from_local(f"S{n}", *place) for n, place in enumerate(places[:30])]
rays = random.uniform([32, 0], [90, 360], (40, 2))
band = {"band": (0.01, 0.2), "dt": 1, "zerophase": False}
data = [
    joint_twins.near_field(random, truth, origin, stations, band | {"window": (0, 110)}),
    *teleseisms.body_waves(random, truth, origin, {"P": rays, "SH": rays[:20]},
                           band | {"window": (-10, 80)}),
    static_twins.insar(random, truth, places[30:], ramp="plane"),
]
start = time.perf_counter()
uniform = sc.Rupture(fault, GARHWAL, slip_m=1, **motion)
result = sc.inversion.finite_fault(data, GARHWAL, uniform,
                                   solve_for=["slip_m", "rupture_time", "rake"])
print(result.moment / truth.moment, time.perf_counter() - start)
"""


def test_siv_beside_pygrt(report, data, tmp_path, monkeypatch):
    """The whole example with an empty cache, imports and figures included."""
    monkeypatch.setenv("SEISCORE_CACHE", str(tmp_path / "cache"))
    script = Path(__file__).parents[1] / "examples" / "siv_rupture.py"
    start, wall = cpu_time(), time.perf_counter()
    command = [sys.executable, script, data / "ff-siv1a", tmp_path / "out"]
    subprocess.run(command, check=True, capture_output=True)
    middle, wall = cpu_time(), time.perf_counter() - wall
    run_pygrt(WORKLOADS["stack"], WORKLOADS["stack"].depths, tmp_path)
    ours, theirs = middle - start, cpu_time() - middle
    assert (tmp_path / "out" / "result.json").exists()
    report(
        f"SIV: {ours / theirs:.2f} of PyGRT's CPU time for stack ({ours:.1f} s against "
        f"{theirs:.1f} s; {wall:.1f} s on the clock)"
    )


def test_a_large_fault(report):
    _, peak, (ratio, seconds) = watch(LARGE)
    assert 0.9 < ratio < 1.1
    report(f"2000 subfaults and 50 stations: {peak / 1e9:.2f} GB at the peak, {seconds:.0f} s")


def test_a_large_joint_inversion(report):
    _, peak, (ratio, seconds) = watch(JOINT)
    assert 0.9 < ratio < 1.1
    report(
        "1000 subfaults, 30 stations, 60 teleseismic records and 5000 InSAR points: "
        f"{peak / 1e9:.2f} GB at the peak, {seconds:.0f} s"
    )
