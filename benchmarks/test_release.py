"""This checkout beside the first release, which `make bench` builds. The two take turns."""

import contextlib
import itertools
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from threadpoolctl import threadpool_limits

from benchmarks.jobs import JOBS
from benchmarks.workloads import median_times

ROOT = Path(__file__).parents[1]
RELEASE = ROOT / "build" / "release"
ROUNDS = 7


def environment(tree):
    assert (tree / "seiscore").is_dir(), "run make build/release/built"
    paths = os.pathsep.join([str(tree), str(ROOT)])
    return os.environ | {"PYTHONPATH": paths, "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


def run_once(worker):
    print(file=worker.stdin, flush=True)
    return [float(word) for word in worker.stdout.readline().split()]


@pytest.mark.parametrize("name", JOBS)
def test_beside_the_first_release(report, data, name):
    command = [sys.executable, ROOT / "benchmarks" / "jobs.py", name, data]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with contextlib.ExitStack() as stack:
        workers = [
            stack.enter_context(subprocess.Popen(command, env=environment(tree), **pipes))
            for tree in (RELEASE, ROOT)
        ]
        rounds = np.array([[run_once(worker) for worker in workers] for _ in range(1 + ROUNDS)])
    seconds, memory, values = np.median(rounds[1:], axis=0).T
    assert values[1] == pytest.approx(values[0], rel=0.03, abs=0)
    report(
        f"{name}: {np.median(rounds[1:, 0, 0] / rounds[1:, 1, 0]):.2f} times as fast as the first "
        f"release ({seconds[1]:.3f} s against {seconds[0]:.3f} s), in {memory[1] / 1e6:.0f} MB "
        f"against {memory[0] / 1e6:.0f}"
    )


def test_the_import_beside_the_first_release(report, tmp_path):
    def importing(tree):
        command = [sys.executable, "-c", "import seiscore.inversion"]
        return lambda: subprocess.run(command, env=environment(tree), cwd=tmp_path, check=True)

    theirs, ours = median_times([importing(RELEASE), importing(ROOT)], ROUNDS)
    report(f"import seiscore.inversion: {ours:.2f} s against {theirs:.2f} s in the first release")


def test_the_command_on_byron_beside_the_first_release(report, data, tmp_path):
    """With every default, an empty cache, the imports and the figures."""
    folder, runs = data / "mt-byron-2019", itertools.count()
    files = {"--inventory": "stations", "--event": "quakes.xml", "--model": "gil7.d"}
    arguments = [x for flag, name in files.items() for x in (flag, folder / name)]

    def inverting(tree):
        def run():
            out = tmp_path / str(next(runs))
            script = "from seiscore.cli import main; main()"
            command = [sys.executable, "-c", script, "mt", folder / "waveforms", *arguments]
            env = environment(tree) | {"SEISCORE_CACHE": str(out / "cache")}
            subprocess.run(
                [*command, "--out", out], env=env, cwd=tmp_path, check=True, capture_output=True
            )

        return run

    theirs, ours = median_times([inverting(RELEASE), inverting(ROOT)], 3)
    report(f"seiscore mt on Byron: {ours:.1f} s against {theirs:.1f} s in the first release")


@pytest.mark.parametrize("name", ["static_slip", "finite_fault"])
def test_what_other_earths_cost(report, data, name):
    with threadpool_limits(1):
        exact, usual = median_times([JOBS[name](data, x) for x in (0, 0.05)], 2)
    report(f"{name}: the other earths cost {usual / exact - 1:.1f} times the inversion")
