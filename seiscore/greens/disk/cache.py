"""The cache: a folder of banks, each named by a hash of everything that changes its numbers."""

import contextlib
import os
import re
from pathlib import Path
from typing import NamedTuple

import platformdirs
from numpy.typing import ArrayLike

from seiscore import _checks, _machine
from seiscore._errors import InputError, StorageError, warn
from seiscore._files import storage_errors
from seiscore.earth.model import LayeredModel
from seiscore.greens.bank import Bank
from seiscore.greens.compute import banks_in_memory
from seiscore.greens.disk.builder import build
from seiscore.greens.disk.folder import own_files
from seiscore.greens.disk.lock import LOCK, builder_lock
from seiscore.greens.disk.manifest import DamagedManifestError, Manifest, read_manifest
from seiscore.greens.disk.team import Team
from seiscore.greens.recipe import Geometry, Recipe

_DEFAULT_LIMIT_GB = 20.0
_ATTEMPTS = 5
_KEY = re.compile(r"[0-9a-f]{32}")


class Entry(NamedTuple):
    folder: Path
    manifest: Manifest
    size: int
    last_used: float


def cached_bank(
    model: LayeredModel,
    depths_km: ArrayLike,
    distances_km: ArrayLike,
    *,
    dt: float,
    npts: int,
    receiver_depth_km: float = 0,
    fmax: float | None = None,
    forces: bool = False,
    gradients: bool = False,
    tolerance: float = 1e-3,
    threads: int | None = None,
) -> Bank:
    """Take a bank from the cache, and build it there if need be.

    The cache is the folder ``SEISCORE_CACHE``, or else the user's cache folder. Past
    ``SEISCORE_CACHE_LIMIT_GB``, which is 20 by default, it drops the banks least recently used.
    Where the cache cannot be written, the bank is computed in memory, with a warning.

    Parameters
    ----------
    model, depths_km, distances_km, dt, npts, receiver_depth_km, fmax, forces, tolerance, threads
        As for :func:`compute_greens`.
    gradients
        Likewise.
    """
    geometry = Geometry.checked(model, depths_km, distances_km, receiver_depth_km)
    recipe = Recipe.checked(
        geometry,
        dt=dt,
        npts=npts,
        fmax=fmax,
        forces=forces,
        tolerance=tolerance,
        gradients=gradients,
    )
    limit, threads = size_limit(), _machine.thread_count(threads)
    for _ in range(_ATTEMPTS):  # another process may drop the bank just as it is being opened
        try:
            return _from_cache(recipe, limit, threads)
        except OSError as error:
            cause = error.__cause__ or error
    reason = getattr(cause, "strerror", None) or cause
    warn(
        f"the cache at {cache_folder()} cannot be used ({reason}), so Green's functions are "
        "computed in memory and not kept; set SEISCORE_CACHE to a writable folder with room"
    )
    return banks_in_memory([recipe], threads)[0]


def _from_cache(recipe: Recipe, limit: float, threads: int) -> Bank:
    folder = cache_folder() / recipe.key
    known = _mark_used(folder)
    try:
        bank = build(folder, recipe, threads, Team(), in_cache=True)
    except DamagedManifestError:
        with storage_errors(f"replace the damaged bank at {folder}"), builder_lock(folder):
            if _is_damaged(folder):  # another process may have come first
                for path in own_files(folder):
                    path.unlink()
        bank = build(folder, recipe, threads, Team(), in_cache=True)
    if not known:
        prune(limit, keep=folder)
    return bank


def is_cached(bank: Bank) -> bool:
    return bank.path is not None and bank.path.parent == cache_folder()


def cache_folder() -> Path:
    named = os.environ.get("SEISCORE_CACHE")
    return (
        Path(named).expanduser().absolute() if named else platformdirs.user_cache_path("seiscore")
    )


def size_limit() -> float:
    """In bytes."""
    name = "SEISCORE_CACHE_LIMIT_GB"
    try:
        gigabytes = float(os.environ.get(name) or _DEFAULT_LIMIT_GB)
    except ValueError:
        raise InputError(f"{name} is {os.environ[name]!r}; it must be a number") from None
    return 1e9 * _checks.scalar(name, gigabytes, 0)


def entries() -> list[Entry]:
    """The banks that the cache wrote, the least recently used first."""
    found = []
    for folder in cache_folder().glob("*"):
        if _KEY.fullmatch(folder.name) and not folder.is_symlink():
            with contextlib.suppress(OSError):  # not a bank, or removed just now
                manifest = read_manifest(folder)
                if manifest.recipe.key_for(manifest.engine_version) == folder.name:
                    size = sum(path.stat().st_size for path in own_files(folder))
                    found.append(Entry(folder, manifest, size, folder.stat().st_mtime))
    return sorted(found, key=lambda entry: entry.last_used)


def prune(limit: float, keep: Path | None = None) -> list[Entry]:
    """Drop banks until the rest take at most `limit` bytes, and return those dropped."""
    banks, dropped = entries(), []
    excess = sum(entry.size for entry in banks) - limit
    for entry in banks:
        if excess > 0 and entry.folder != keep and _drop(entry.folder):
            excess -= entry.size
            dropped.append(entry)
    return dropped


def _drop(folder: Path) -> bool:
    try:
        with builder_lock(folder, wait=False):
            for path in own_files(folder):
                path.unlink()
            (folder / LOCK).unlink()
    except OSError:  # it is being built, or is not ours to remove
        return False
    with contextlib.suppress(OSError):  # it holds a file of someone else's
        folder.rmdir()
    return True


def _mark_used(folder: Path) -> bool:
    """Tells whether the bank was there and finished."""
    try:
        finished = read_manifest(folder).finished
    except OSError:
        return False
    with contextlib.suppress(OSError):  # a read-only cache
        os.utime(folder)
    return finished


def _is_damaged(folder: Path) -> bool:
    try:
        read_manifest(folder)
    except (StorageError, FileNotFoundError) as error:
        return isinstance(error, DamagedManifestError)
    return False
