"""A small bank of several chunks, for tests and for the processes that they start."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import seiscore as sc
from tests.support.common import GARHWAL, ROOT, TENSOR

GRID = (GARHWAL, [3, 5, 12], [10, 20, 30, 40])
SETTINGS = {"dt": 0.2, "npts": 400, "threads": 1}


def build(path, **changes):
    return sc.build_bank(path, *GRID, **SETTINGS | changes)


def trace(bank):
    return bank.synthesize(TENSOR, depth_km=5, distance_km=20, azimuth=10)


def compute_and_trace(bank):
    return trace(sc.compute_greens(*GRID, dt=0.5, npts=32, threads=2)), trace(bank)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.name[0] != "."}


def start(script, *arguments, launcher=()):
    """A process that runs the script, with this module as `banks`."""
    command = [
        *launcher,
        sys.executable,
        "-c",
        f"import sys, seiscore as sc\nfrom tests.support import banks\n{script}",
    ]
    return subprocess.Popen(
        [*command, *map(str, arguments)],
        cwd=ROOT,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )


def finish(process):
    try:
        return process.communicate(timeout=120)[0]
    finally:
        process.kill()


def mpiexec(ranks):
    launcher = shutil.which(
        "mpiexec", path=f"{Path(sys.executable).parent}{os.pathsep}{os.defpath}"
    )
    return [launcher, "-n", str(ranks)]
