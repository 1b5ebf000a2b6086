"""Opens a bank on disk."""

import contextlib
from pathlib import Path
from typing import Any

import numpy as np

from seiscore._errors import StorageError
from seiscore._files import PathLike, as_path
from seiscore.greens.bank import Bank
from seiscore.greens.disk import chunks
from seiscore.greens.disk.manifest import Manifest, read_manifest
from seiscore.greens.synthesis import Block


def open_bank(path: PathLike, *, verify: bool = True) -> Bank:
    """Open a bank that :func:`build_bank` has finished. It may be read-only.

    The chunks are mapped, not read, so processes on one node share their memory. The bank pickles
    as its path, and unpickling refuses any other bank that it finds there.

    Parameters
    ----------
    path
        The bank's folder.
    verify
        Check each chunk against its checksum when it is first used. That reads the whole chunk, so
        the many short jobs of a very large bank may turn it off, after ``seiscore bank verify``.
    """
    folder = as_path("path", path).absolute()
    return _DiskBank(_DiskStore(folder, finished_manifest(folder), verify))


def finished_manifest(folder: Path) -> Manifest:
    manifest = read_manifest(folder)
    if not manifest.finished:
        raise StorageError(
            f"the bank at {folder} is unfinished; build it again with the same settings to resume"
        )
    return manifest


def open_checked(folder: Path, manifest: Manifest) -> Bank:
    """Open a bank whose chunks this process has just written or checked."""
    store = _DiskStore(folder, manifest, verify=True)
    store.unchecked.clear()
    return _DiskBank(store)


class _DiskStore:
    """Every chunk is mapped at once, so that an open bank outlives the removal of its files."""

    def __init__(self, path: Path, manifest: Manifest, verify: bool) -> None:
        self.path, self.manifest, self.verify = path, manifest, verify
        self.unchecked = {}
        self._groups: dict[range, list[tuple[str, Block]]] = {}
        dtype = np.dtype(manifest.plan.quadrature.dtype).newbyteorder("<")
        for chunk in manifest.chunks:
            content = chunks.map_chunk(path / chunk.name, manifest.seals[chunk.name])
            shape = chunk.shape(manifest.recipe)
            spectra = content[-int(np.prod(shape)) * dtype.itemsize :].view(dtype).reshape(shape)
            block = Block(spectra, chunk.depths.start, chunk.frequencies.start)
            self._groups.setdefault(chunk.depths, []).append((chunk.name, block))
            if verify:
                self.unchecked[chunk.name] = content

    def blocks(self, first_depth: int, end_depth: int) -> list[Block]:
        found = []
        for depths, group in self._groups.items():
            if depths.start < end_depth and first_depth < depths.stop:
                for name, block in group:
                    if (content := self.unchecked.get(name)) is not None:
                        chunks.check_chunk(self.path / name, content, self.manifest.seals[name])
                        self.unchecked.pop(name, None)
                    found.append(block)
        return found


class _DiskBank(Bank):
    _store: _DiskStore

    def __init__(self, store: _DiskStore) -> None:
        super().__init__(store.manifest.recipe, store.manifest.plan.timebase, store)

    @property
    def path(self) -> Path:
        return self._store.path

    def __reduce__(self) -> tuple[Any, ...]:
        return _reopen, (str(self.path), self._store.verify, _key(self._store.manifest))


_last_reopened: dict[tuple[Any, ...], Bank] = {}


def _key(manifest: Manifest) -> str:
    return manifest.recipe.key_for(manifest.engine_version)


def _reopen(path: str, verify: bool, key: str | None = None) -> Bank:
    """A worker gets its bank again with every task, and should check the chunks only once."""
    folder, files = Path(path), []
    with contextlib.suppress(OSError):  # opening it will say what is wrong
        files = sorted((file.name, file.stat().st_ctime_ns) for file in folder.iterdir())
    identity = (path, verify, key, tuple(files))
    if (bank := _last_reopened.get(identity)) is None:
        manifest = finished_manifest(folder)
        if key not in (None, _key(manifest)):
            raise StorageError(f"the bank at {path} is no longer the one that was pickled")
        bank = _DiskBank(_DiskStore(folder, manifest, verify))
        _last_reopened.clear()
        _last_reopened[identity] = bank
    return bank
