"""The lock that the builder of a bank holds, which ends when its holder dies."""

import errno
import fcntl
import os
import tempfile
import threading
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import filelock

from seiscore._progress import PROGRESS

LOCK = ".seiscore-lock"
TRANSIENT = (".filelock-", ".nfs")  # what locking and NFS leave in a folder for a moment

_NO_FLOCK = errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP
_HEARTBEAT, _PRESUMED_DEAD, _PATIENCE = 0.5, 6.0, 3.0  # s


class BusyError(OSError):
    """Another process holds the lock."""


@contextmanager
def builder_lock(folder: Path, *, wait: bool = True) -> Iterator[None]:
    folder.mkdir(parents=True, exist_ok=True)
    if not _has_flock(folder):
        with _lease(folder / LOCK, wait):
            yield
        return
    lock = filelock.FileLock(folder / LOCK)
    try:
        lock.acquire(timeout=_PATIENCE if wait else 0)
    except filelock.Timeout:
        if not wait:
            raise BusyError from None
        PROGRESS.info("Waiting for another process, which is building the bank at %s", folder)
        lock.acquire()
    try:
        yield
    finally:
        lock.release()


def _has_flock(folder: Path) -> bool:
    """Lustre lacks it unless it is mounted with that option, and NFS without its lock daemon."""
    with tempfile.TemporaryFile(dir=folder, prefix=TRANSIENT[0]) as probe:
        try:
            fcntl.flock(probe.fileno(), fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            if error.errno in _NO_FLOCK:
                return False
            raise
    return True


@contextmanager
def _lease(path: Path, wait: bool) -> Iterator[None]:
    """A file that its holder keeps rewriting. One that stands still is that of a dead process.

    Each waiter times that on its own clock, so the clocks of the nodes need not agree.
    """
    descriptor, token, finished = _take(path, wait), uuid.uuid4().hex.encode(), threading.Event()

    def beat() -> None:
        with suppress(OSError):
            os.pwrite(descriptor, token + b"%20d" % time.monotonic_ns(), 0)
            os.fsync(descriptor)

    def keep_beating() -> None:
        while not finished.wait(_HEARTBEAT):
            beat()

    beat()
    heart = threading.Thread(target=keep_beating, daemon=True)
    heart.start()
    try:
        yield
    finally:
        finished.set()
        heart.join()
        os.close(descriptor)
        with suppress(OSError):
            if path.read_bytes().startswith(token):
                path.unlink()


def _take(path: Path, wait: bool) -> int:
    seen, since = None, time.monotonic()
    while True:
        with suppress(FileExistsError):
            return os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o666)
        if not wait:
            raise BusyError
        with suppress(FileNotFoundError):
            if (content := path.read_bytes()) != seen:
                seen, since = content, time.monotonic()
            elif time.monotonic() - since > _PRESUMED_DEAD:
                seen = None
                path.unlink()
                continue
        time.sleep(_HEARTBEAT / 5)
