"""One bank among many processes."""

import multiprocessing
import pickle
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest

import seiscore as sc
from seiscore.greens.disk import builder
from tests.support import banks

# Prints how many chunks it computed. All start together, when a file appears.
RACER = """
import os, time
from seiscore.greens.disk import chunks
written, write = [], chunks.write_chunk
chunks.write_chunk = lambda *arguments: written.append(1) or write(*arguments)
print("ready", flush=True)
while not os.path.exists(sys.argv[1]):
    time.sleep(0.005)
banks.trace(sc.cached_bank(*banks.GRID, **banks.SETTINGS))
print(len(written))
"""

RANKS = """
from mpi4py import MPI
from seiscore.greens.disk import chunks
comm, write = MPI.COMM_WORLD, chunks.write_chunk
def write_or_fail(*arguments):
    if comm.rank == int(sys.argv[2]):
        raise OSError(28, "No space left on device")
    print(f"<{comm.rank}>", flush=True)
    return write(*arguments)
chunks.write_chunk = write_or_fail
banks.trace(banks.build(sys.argv[1], comm=comm, npts=400 + comm.rank * int(sys.argv[3])))
"""


def test_eight_processes_compute_a_missing_bank_once(tmp_path, cache, whole):
    racers = [banks.start(RACER, tmp_path / "go") for _ in range(8)]
    assert [racer.stdout.readline() for racer in racers] == ["ready\n"] * 8
    (tmp_path / "go").touch()
    assert sorted(int(banks.finish(racer)) for racer in racers) == [0] * 7 + [len(whole) - 1]
    (folder,) = cache.iterdir()
    assert banks.contents(folder) == whole


def test_a_whole_bank_is_used_without_writing(tmp_path, monkeypatch):
    expected = banks.trace(banks.build(tmp_path))
    (tmp_path / ".seiscore-lock").unlink(missing_ok=True)
    files = [tmp_path, *tmp_path.iterdir()]
    for path in files:
        path.chmod(0o555)
    before = [path.stat().st_mtime_ns for path in files]
    monkeypatch.delattr(builder, "builder_lock")  # the superuser could still create it
    for bank in sc.open_bank(tmp_path), banks.build(tmp_path):
        np.testing.assert_array_equal(banks.trace(bank), expected)
    assert [path.stat().st_mtime_ns for path in files] == before
    tmp_path.chmod(0o755)


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_chunks_are_shared_maps_that_hold_no_descriptor(tmp_path, whole):
    banks.build(tmp_path / "built")
    shutil.copytree(tmp_path / "built", tmp_path / "copy")
    descriptors = len(list(Path("/proc/self/fd").iterdir()))
    bank = sc.open_bank(tmp_path / "copy")
    maps = [
        line.split()[1]
        for line in Path("/proc/self/maps").read_text().splitlines()
        if str(bank.path) in line
    ]
    assert maps == ["r--s"] * (len(whole) - 1)
    assert len(list(Path("/proc/self/fd").iterdir())) <= descriptors


def test_an_open_bank_outlives_its_files(tmp_path):
    expected = banks.trace(banks.build(tmp_path / "bank"))
    bank = sc.open_bank(tmp_path / "bank")
    shutil.rmtree(bank.path)
    np.testing.assert_array_equal(banks.trace(bank), expected)


def test_a_bank_pickles_as_its_path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    pickled = pickle.dumps(banks.build("bank"))
    monkeypatch.chdir("/")
    assert len(pickled) < 400
    assert pickle.loads(pickled).path == tmp_path / "bank"
    shutil.rmtree(tmp_path / "bank")
    banks.build(tmp_path / "bank", npts=50)
    with pytest.raises(sc.StorageError, match="no longer the one that was pickled"):
        pickle.loads(pickled)
    shutil.rmtree(tmp_path / "bank")
    alike = banks.build(tmp_path / "bank")
    assert pickle.loads(pickled).npts == alike.npts


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("method", ["spawn", "fork"])
def test_workers_after_the_parent_has_run_openmp(tmp_path, method):
    bank = banks.build(tmp_path, threads=2)
    expected = banks.compute_and_trace(bank)
    with multiprocessing.get_context(method).Pool(2) as pool:
        for found in pool.map_async(banks.compute_and_trace, [bank] * 3).get(120):
            np.testing.assert_equal(found, expected)


@pytest.mark.parametrize("ranks", [1, 2, 3])
def test_any_number_of_ranks_gives_the_same_bytes(tmp_path, whole, ranks):
    output = banks.finish(banks.start(RANKS, tmp_path, -1, 0, launcher=banks.mpiexec(ranks)))
    assert banks.contents(tmp_path) == whole
    shares = [output.count(f"<{rank}>") for rank in range(ranks)]
    assert sum(shares) == len(whole) - 1
    assert min(shares) >= 2


@pytest.mark.parametrize(
    ("failing", "differing", "message"),
    [(1, 0, "rank 1: OSError: [Errno 28] No space"), (-1, 1, "different banks")],
)
def test_one_bad_rank_ends_the_job_with_its_message(tmp_path, whole, failing, differing, message):
    job = banks.start(RANKS, tmp_path, failing, differing, launcher=banks.mpiexec(3))
    assert message in banks.finish(job)
    assert job.returncode != 0
    assert banks.contents(banks.build(tmp_path).path) == whole


def test_the_command_under_mpiexec(tmp_path, whole):
    arguments = [
        "--model",
        "garhwal",
        "--depths-km",
        "3,5,12",
        "--distances-km",
        "10:40:10",
        "--dt",
        "0.2",
        "--npts",
        "400",
        "--mpi",
    ]
    script = "from seiscore.cli import main; main()"
    output = banks.finish(
        banks.start(script, "bank", "build", tmp_path, *arguments, launcher=banks.mpiexec(2))
    )
    assert output.count("Bank at") == 1
    assert banks.contents(tmp_path) == whole
