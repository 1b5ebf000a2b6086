"""Caches that are pruned or cannot be written, full disks, and file systems without flock."""

import errno
import fcntl
import shutil
import threading
import time

import numpy as np
import pytest

import seiscore as sc
from seiscore.greens.disk import builder, cache, lock
from tests.support.common import GARHWAL

SMALL = {"model": GARHWAL, "depths_km": 5, "distances_km": 30, "dt": 2, "npts": 16}


def greens(bank):
    return bank.greens(depth_km=5, distance_km=30, azimuth=0)


def test_a_bank_that_is_dropped_as_it_opens_is_built_again(monkeypatch):
    expected, open_checked, dropped = greens(sc.cached_bank(**SMALL)), builder.open_checked, []

    def too_late(*arguments):
        if not dropped:
            dropped.extend(cache.prune(0))
        return open_checked(*arguments)

    monkeypatch.setattr(builder, "open_checked", too_late)
    bank = sc.cached_bank(**SMALL)
    assert dropped
    assert bank.path.exists()
    np.testing.assert_array_equal(greens(bank), expected)


def test_without_a_cache_the_bank_is_in_memory(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("SEISCORE_CACHE", str(tmp_path / "file" / "folder"))
    with pytest.warns(sc.SeiscoreWarning, match="cache .* cannot be used .Not a directory"):
        bank = sc.cached_bank(**SMALL)
    assert bank.path is None
    np.testing.assert_array_equal(greens(bank), greens(sc.compute_greens(**SMALL)))


def test_what_the_disk_cannot_hold_is_refused_first(tmp_path, monkeypatch, engine_calls):
    bank, usage = sc.compute_greens(**SMALL), shutil.disk_usage(tmp_path)._replace(free=500)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage)
    engine_calls.clear()
    with pytest.raises(sc.StorageError, match=r"this bank would take .* 0\.5 kB of free space"):
        sc.build_bank(tmp_path / "bank", **SMALL)
    with pytest.raises(sc.StorageError, match="this export would take"):
        sc.io.export_bank(bank, tmp_path / "export", format="cps")
    assert not engine_calls


@pytest.fixture
def no_flock(monkeypatch):
    def refuse(*_):
        raise OSError(errno.ENOSYS, "Function not implemented")

    monkeypatch.setattr(fcntl, "flock", refuse)
    monkeypatch.setattr(lock, "_HEARTBEAT", 0.02)
    monkeypatch.setattr(lock, "_PRESUMED_DEAD", 0.5)


def test_without_flock_the_lock_of_a_dead_builder_is_taken_over(tmp_path, no_flock):
    (tmp_path / lock.LOCK).write_text("a process on another node")
    assert sc.build_bank(tmp_path, **SMALL).npts == 16
    assert not (tmp_path / lock.LOCK).exists()


def test_without_flock_a_living_builder_keeps_its_lock(tmp_path, no_flock):
    order = []

    def second():
        with lock.builder_lock(tmp_path):
            order.append("second")

    waiter = threading.Thread(target=second)
    with lock.builder_lock(tmp_path):
        waiter.start()
        with pytest.raises(lock.BusyError), lock.builder_lock(tmp_path, wait=False):
            order.append("impatient")
        time.sleep(1.2)
        order.append("first")
    waiter.join()
    assert order == ["first", "second"]
