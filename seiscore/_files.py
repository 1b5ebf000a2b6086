"""Paths, and files that appear whole or not at all."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from seiscore._errors import InputTypeError, MissingFileError, SeiscoreError, StorageError

PathLike = str | os.PathLike[str]

PARTIAL = ".partial"


def as_path(name: str, path: PathLike) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise InputTypeError(f"{name} must be a path, not {type(path).__name__}")
    return Path(path).expanduser()


def existing_file(path: PathLike) -> Path:
    file = as_path("path", path)
    with storage_errors(f"read {file}"):
        if not file.exists():
            raise MissingFileError(f"{file} does not exist")
        if not file.is_file():
            raise StorageError(f"{file} is not a file")
    return file


def write_output(path: PathLike, content: bytes, overwrite: bool) -> None:
    file = as_path("path", path)
    if file.exists() and not overwrite:
        raise StorageError(f"{file} exists; pass overwrite=True to replace it")
    with storage_errors(f"write {file}"):
        write_atomically(file, content)


@contextmanager
def storage_errors(doing: str, advice: str = "") -> Iterator[None]:
    """Turn an error of the file system into a StorageError that says what was being done."""
    try:
        yield
    except SeiscoreError:
        raise
    except OSError as error:
        raise StorageError(f"cannot {doing}: {error.strerror or error}{advice}") from error


@contextmanager
def atomic_file(path: Path) -> Iterator[BinaryIO]:
    """Write beside `path`, and take its place only once everything is on the disk."""
    partial = path.with_name(path.name + PARTIAL)
    try:
        with partial.open("wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def write_atomically(path: Path, content: bytes) -> None:
    with atomic_file(path) as file:
        file.write(content)
