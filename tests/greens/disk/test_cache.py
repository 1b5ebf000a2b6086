import os

import numpy as np
import pytest

import seiscore as sc
from seiscore.greens import recipe
from seiscore.greens.disk import cache as caching
from seiscore.greens.disk.lock import builder_lock
from tests.support.common import CRUST, GARHWAL

REQUEST = {"model": CRUST, "depths_km": [5, 8], "distances_km": 10, "dt": 0.5, "npts": 32}


def cached(**changes):
    return sc.cached_bank(**REQUEST | changes)


def aged(count):
    folders = [cached(distances_km=10 + n).path for n in range(count)]
    for age, folder in enumerate(folders):
        os.utime(folder, (1e9 + age, 1e9 + age))
    return folders


def test_the_same_numbers_are_computed_once(engine_calls, monkeypatch):
    first = cached()
    engine_calls.clear()
    monkeypatch.setenv("SEISCORE_ISA", "baseline")
    assert (
        cached(depths_km=np.array([8.0, 5, 5]), npts=32.0, fmax=0.8, threads=1).path == first.path
    )
    assert not engine_calls


def test_everything_that_changes_the_numbers_changes_the_key(monkeypatch):
    changes = [
        {},
        {"model": GARHWAL},
        {"model": CRUST.flattened()},
        {"depths_km": 5},
        {"distances_km": 11},
        {"dt": 0.4},
        {"npts": 33},
        {"fmax": 0.5},
        {"forces": True},
        {"tolerance": 1e-2},
        {"receiver_depth_km": 1},
    ]
    folders = {cached(**change).path for change in changes}
    monkeypatch.setattr(recipe, "ENGINE_VERSION", recipe.ENGINE_VERSION + 1)
    assert len(folders | {cached().path}) == len(changes) + 1


def test_the_least_recently_used_bank_goes_first(monkeypatch):
    oldest, middle, newest = aged(3)
    cached()  # uses the oldest again
    size = max(entry.size for entry in caching.entries())
    monkeypatch.setenv("SEISCORE_CACHE_LIMIT_GB", str(3.5 * size / 1e9))
    added = cached(distances_km=9).path
    assert set(added.parent.iterdir()) == {oldest, newest, added}
    assert not middle.exists()


def test_the_bank_asked_for_stays_whatever_the_limit(monkeypatch):
    monkeypatch.setenv("SEISCORE_CACHE_LIMIT_GB", "0")
    assert sc.open_bank(cached().path).npts == 32


def test_pruning_spares_builders_and_the_files_of_others(cache):
    building, annotated = aged(2)
    own = sc.build_bank(cache / ("0" * 32), **REQUEST).path
    strangers = [annotated / "notes.txt", cache / "thesis.tex"]
    for path in strangers:
        path.write_text("mine")
    with builder_lock(building):
        assert [entry.folder for entry in caching.prune(0)] == [annotated]
    assert sc.open_bank(building).npts == sc.open_bank(own).npts == 32
    assert [path.read_text() for path in strangers] == ["mine", "mine"]
    assert list(annotated.iterdir()) == strangers[:1]
    assert cached(distances_km=11).path == annotated  # and the place can be used again


@pytest.mark.parametrize("name", ["manifest.json", "z00000-f00000.npy"])
def test_a_damaged_bank_mends_itself(name):
    path = cached().path / name
    content = path.read_bytes()
    path.write_bytes(content[:-30])
    cached()
    assert path.read_bytes() == content


def test_a_bad_limit(monkeypatch):
    monkeypatch.setenv("SEISCORE_CACHE_LIMIT_GB", "lots")
    with pytest.raises(sc.InputError, match="SEISCORE_CACHE_LIMIT_GB is 'lots'"):
        cached()
