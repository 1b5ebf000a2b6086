"""Paths, and files that appear whole or not at all."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from seiscore import _checks
from seiscore._errors import (
    InputError,
    InputTypeError,
    MissingFileError,
    SeiscoreError,
    StorageError,
)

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


def output_format(path: PathLike, format: str | None, suffixes: Mapping[str, str]) -> str:
    """The rule of every writer: the format that is given, or else the one that the suffix names."""
    formats = dict.fromkeys(suffixes.values())
    if format is not None:
        return _checks.choice("format", format, formats)
    if (suffix := as_path("path", path).suffix.lower()) not in suffixes:
        raise InputError(
            f"{path} ends in none of {', '.join(suffixes)}; give format= as one of "
            + ", ".join(map(repr, formats))
        )
    return suffixes[suffix]


def write_output(path: PathLike, content: bytes, overwrite: bool) -> None:
    with output_file(path, overwrite) as file:
        file.write(content)


@contextmanager
def output_file(path: PathLike, overwrite: bool) -> Iterator[BinaryIO]:
    """A user's file, which is replaced only on request, and only by a whole one."""
    file = as_path("path", path)
    if file.exists() and not overwrite:
        raise StorageError(f"{file} exists; pass overwrite=True to replace it")
    with storage_errors(f"write {file}"), atomic_file(file) as stream:
        yield stream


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
