"""Nothing is lost, whatever happens to a build or to its files."""

import json
import signal

import numpy as np
import pytest

import seiscore as sc
from seiscore.greens.disk import layout
from tests.support import banks
from tests.support.common import DATA, FORCE, TENSOR, error

# Dies just before the nth time that it opens, renames or removes a file of the bank.
KILLED = """
import os, signal
left = int(sys.argv[2])
def hook(event, arguments):
    global left
    if event in ("open", "os.rename", "os.remove") and str(arguments[0]).startswith(sys.argv[1]):
        left -= 1
        if left == 0:
            os.kill(os.getpid(), signal.SIGKILL)
sys.addaudithook(hook)
banks.build(sys.argv[1])
print(int(sys.argv[2]) - left)
"""

FULL_DISK = """
import resource, signal
signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))
banks.build(sys.argv[1])
"""


@pytest.mark.core
def test_disk_and_memory_agree(tmp_path):
    on_disk = banks.build(tmp_path / "new" / "bank")
    expected = banks.trace(sc.compute_greens(*banks.GRID, **banks.SETTINGS))
    assert error(banks.trace(on_disk), expected) < 1e-12
    assert error(banks.trace(sc.open_bank(on_disk.path)), expected) < 1e-12


@pytest.mark.core
def test_interpolation_across_chunks_of_depths(tmp_path, monkeypatch):
    monkeypatch.setattr(layout, "_CHUNK_BYTES", 70_000)
    grid, settings = (
        (banks.GRID[0], np.arange(5, 9, 0.5), np.arange(20, 24, 0.5)),
        {"dt": 0.5, "npts": 64},
    )
    on_disk, in_memory = (
        sc.build_bank(tmp_path, *grid, **settings),
        sc.compute_greens(*grid, **settings),
    )
    assert len({path.name[:6] for path in tmp_path.glob("*.npy")}) == 3
    place = {
        "depth_km": np.linspace(5, 8.5, 30),
        "distance_km": 21.3,
        "azimuth": 5,
        "stf": sc.Triangle(2),
    }
    assert error(on_disk.greens(**place), in_memory.greens(**place)) < 1e-3


def test_a_build_killed_at_any_moment_resumes_to_the_same_bytes(tmp_path, whole, engine_calls):
    steps = int(banks.finish(banks.start(KILLED, tmp_path / "counted", 10**6)))
    resumed = []
    for moment in [2, 3, *np.random.default_rng(0).choice(np.arange(4, steps), 8, replace=False)]:
        folder = tmp_path / f"killed-{moment}"
        process = banks.start(KILLED, folder, moment)
        banks.finish(process)
        assert process.returncode == -signal.SIGKILL
        try:
            assert sc.open_bank(folder) and whole.items() <= banks.contents(folder).items()
        except (sc.StorageError, sc.MissingFileError) as refusal:
            assert "unfinished" in str(refusal) or "no bank" in str(refusal)
        kept = {path: path.stat().st_ino for path in folder.glob("*.npy")}
        engine_calls.clear()
        assert banks.contents(banks.build(folder).path) == whole
        if kept:
            assert kept == {path: path.stat().st_ino for path in kept}
            resumed.append(len(engine_calls))
            assert len(engine_calls) == len(whole) - 1 - len(kept)
    assert any(resumed)


def test_a_full_disk(tmp_path, whole):
    output = banks.finish(banks.start(FULL_DISK, tmp_path))
    assert "StorageError: cannot build the bank" in output
    assert "resumes" in output
    assert not list(tmp_path.glob("*.partial"))
    assert banks.contents(banks.build(tmp_path).path) == whole


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda path: path.write_bytes(path.read_bytes()[:-8]), "bytes and should have"),
        (lambda path: path.write_bytes(path.read_bytes()[:-1] + b"\x01"), "checksum"),
        (lambda path: path.write_bytes(b""), "has 0 bytes"),
        (lambda path: path.unlink(), "is missing"),
    ],
)
def test_a_damaged_chunk_is_named_and_only_it_is_mended(
    tmp_path, whole, engine_calls, damage, message
):
    banks.build(tmp_path)
    damage(tmp_path / "z00000-f00064.npy")
    with pytest.raises(sc.StorageError, match=f"z00000-f00064.npy.*{message}"):
        banks.trace(sc.open_bank(tmp_path))
    engine_calls.clear()
    bank = banks.build(tmp_path)
    assert banks.contents(tmp_path) == whole
    assert [omega.tolist() for omega in engine_calls] == [bank.omega[64:96].tolist()]


def test_another_instruction_set_mends_within_the_tolerance(tmp_path, monkeypatch):
    expected = banks.trace(banks.build(tmp_path))
    (tmp_path / "z00000-f00032.npy").unlink()
    monkeypatch.setenv("SEISCORE_ISA", "baseline")
    banks.build(tmp_path)
    assert error(banks.trace(sc.open_bank(tmp_path)), expected) < 1e-3


@pytest.mark.parametrize("name", ["notes.txt", "manifest.json", "z00000-f00000.npy"])
def test_a_folder_with_anything_else_is_left_untouched(tmp_path, name):
    (tmp_path / name).write_text("{}")
    with pytest.raises(sc.StorageError, match=name):
        banks.build(tmp_path)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [(name, "{}")]


def test_another_bank_is_left_untouched(tmp_path, whole):
    banks.build(tmp_path)
    with pytest.raises(sc.StorageError, match="a different npts"):
        banks.build(tmp_path, npts=100)
    assert banks.contents(tmp_path) == whole


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda entries: entries.update(format_version=3), "newer format version 3.*upgrade"),
        (lambda entries: entries["settings"].update(dt=0.1), "was altered"),
    ],
)
def test_an_edited_manifest(tmp_path, edit, message):
    path = banks.build(tmp_path).path / "manifest.json"
    edit(entries := json.loads(path.read_text()))
    path.write_text(json.dumps(entries))
    with pytest.raises(sc.StorageError, match=message):
        sc.open_bank(tmp_path)


def test_no_bank(tmp_path):
    with pytest.raises(FileNotFoundError, match="there is no bank"):
        sc.open_bank(tmp_path)


def test_chunks_are_plain_numpy_files(tmp_path):
    banks.build(tmp_path)
    assert np.load(tmp_path / "z00000-f00000.npy", mmap_mode="r", allow_pickle=False).shape == (
        3,
        4,
        10,
        32,
    )


@pytest.mark.parametrize("source", [TENSOR, FORCE], ids=["tensor", "force"])
def test_a_bank_of_format_version_2_opens(source):
    """Never rebuild this one either."""
    stored = sc.open_bank(DATA / "bank-format-2")
    settings = {"dt": 0.5, "npts": 16, "forces": True, "gradients": True, "receiver_depth_km": 1}
    fresh = sc.compute_greens(stored.model, 5, 6, **settings)
    for quantity in "stress", "rotation", "velocity":
        place = {"depth_km": 5, "distance_km": 6, "azimuth": 40, "quantity": quantity}
        assert error(stored.synthesize(source, **place), fresh.synthesize(source, **place)) < 2e-3


@pytest.mark.parametrize("source", [TENSOR, FORCE], ids=["tensor", "force"])
def test_a_bank_of_format_version_1_opens(source):
    """Never rebuild this bank: every later release must open it as it is."""
    stored = sc.open_bank(DATA / "bank-format-1")
    assert (stored.depths_km.tolist(), stored.distances_km.tolist()) == ([2, 5], [6])
    settings = {
        name: getattr(stored, name)
        for name in ("dt", "npts", "fmax", "forces", "receiver_depth_km")
    }
    fresh = sc.compute_greens(stored.model, [2, 5], 6, **settings)
    place = {"depth_km": [2, 5], "distance_km": 6, "azimuth": 40}
    assert error(stored.synthesize(source, **place), fresh.synthesize(source, **place)) < 2e-3
