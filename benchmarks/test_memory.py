"""Each job runs in its own process, whose private memory is watched from outside. Linux only."""

import re
import subprocess
import sys
import time
from pathlib import Path

import pytest

PRELUDE = """
import sys, time, numpy as np, seiscore as sc
from benchmarks.workloads import GARHWAL, SOURCE, WORKLOADS
print(flush=True); input()
"""

LARGE_BANK = """
grid = sc.plan_grid(GARHWAL, (2, 40), (5, 250), fmax=0.9)
bank = sc.build_bank(sys.argv[1], GARHWAL, *grid, dt=0.25, npts=512, fmax=0.9)
openings = []
for _ in range(9):
    start = time.perf_counter()
    bank = sc.open_bank(sys.argv[1])
    openings.append(time.perf_counter() - start)
z, r = np.random.default_rng(0).uniform([2, 5], [40, 250], (2000, 2)).T
assert np.isfinite(bank.synthesize(SOURCE, depth_km=z, distance_km=r, azimuth=0)).all()
print(sum(path.stat().st_size for path in bank.path.iterdir()), np.median(openings))
"""

FIBRE = """
grid = sc.plan_grid(GARHWAL, (4, 4), (3, 22), fmax=10)
bank = sc.compute_greens(GARHWAL, *grid, dt=0.04, npts=1000, gradients=True)
along = 0.004 * np.arange(5000)
points = np.transpose(sc.local_to_geographic(4 + np.sin(along), along))
start = time.perf_counter()
strain = bank.fibre(SOURCE, sc.Origin.from_local(0, 0, 4), points, gauge_length_m=10)
print(strain.nbytes, time.perf_counter() - start)
"""


def watch(script, *arguments):
    """The private bytes before the job and at its peak, and the numbers that it prints."""
    command = [sys.executable, "-c", PRELUDE + script, *map(str, arguments)]
    with subprocess.Popen(
        command,
        cwd=Path(__file__).parents[1],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    ) as job:

        def private():
            found = re.search(r"RssAnon:\s*(\d+)", Path(f"/proc/{job.pid}/status").read_text())
            return 1024 * int(found[1]) if found else 0

        job.stdout.readline()
        before = peak = private()
        print(file=job.stdin, flush=True)
        while job.poll() is None:
            peak = max(peak, private())
            time.sleep(0.003)
        assert job.returncode == 0
        return before, peak, [float(word) for word in job.stdout.read().split()]


@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("fault", ""),
        ("fault", "distances=np.linspace(0.5, 100, 2000)"),
        ("fault", "npts=5120"),
        ("stack", "distances=np.linspace(20, 200, 10000)"),
        ("single", "npts=20480"),
    ],
)
def test_working_memory(report, name, change):
    script = f"print(WORKLOADS[{name!r}]._replace({change}).bank(threads=2)._store.spectra.nbytes)"
    before, peak, (result,) = watch(script)
    report(
        f"{name} {change}: {(peak - before) / 1e6:.0f} MB at the peak, for a result of "
        f"{result / 1e6:.0f} MB"
    )


def test_a_large_bank_on_disk(report, tmp_path):
    _, peak, (size, opening) = watch(LARGE_BANK, tmp_path)
    for path in tmp_path.iterdir():
        path.unlink()
    report(
        f"a bank of {size / 1e9:.1f} GB builds and is sampled in {peak / 1e6:.0f} MB of "
        f"private memory, and opens in {1e3 * opening:.0f} ms"
    )


def test_a_long_fibre(report):
    _, peak, (size, seconds) = watch(FIBRE)
    assert size == 8 * 5000 * 1000
    report(f"5000 channels of 1000 samples: {peak / 1e6:.0f} MB at the peak, {seconds:.1f} s")
