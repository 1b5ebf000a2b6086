"""This checkout beside the first release, which `make bench` builds. The two take turns."""

import contextlib
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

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
