"""The files of a bank's chunks: NumPy arrays, each with a size and a checksum."""

import hashlib
import io
import os
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from seiscore import _core
from seiscore._errors import StorageError
from seiscore._files import atomic_file, write_atomically
from seiscore.greens.disk.manifest import Seal

# Until the manifest holds them all, each chunk's seal lies beside it with this suffix.
RECEIPT = ".sha256"


def write_chunk(path: Path, spectra: NDArray[Any]) -> Seal:
    header = io.BytesIO()
    np.lib.format.write_array_header_1_0(header, np.lib.format.header_data_from_array_1_0(spectra))
    checksum = hashlib.sha256()
    with atomic_file(path) as file:
        for part in header.getvalue(), spectra.reshape(-1).view(np.uint8).data:
            file.write(part)
            checksum.update(part)
        seal = Seal(file.tell(), checksum.hexdigest())
        write_atomically(path.with_name(path.name + RECEIPT), f"{seal.size} {seal.sha256}".encode())
    return seal


def read_receipt(path: Path) -> Seal | None:
    try:
        size, sha256 = path.with_name(path.name + RECEIPT).read_text().split()
        return Seal(int(size), sha256)
    except (OSError, ValueError):
        return None


def map_chunk(path: Path, seal: Seal) -> NDArray[np.uint8]:
    """The bytes of the file, shared with every other reader. Only their number is checked."""
    try:
        with path.open("rb", buffering=0) as file:
            if (size := os.fstat(file.fileno()).st_size) == seal.size:
                return _core.map_file(file.fileno(), size)
    except FileNotFoundError:
        raise _damaged(path, "is missing") from None
    except OSError as error:
        raise StorageError(f"chunk {path} cannot be read: {error.strerror}") from error
    raise _damaged(path, f"has {size} bytes and should have {seal.size}")


def check_chunk(path: Path, content: NDArray[np.uint8], seal: Seal) -> None:
    # Reading the map of a file that has since been cut short would kill the process.
    if path.exists() and (size := path.stat().st_size) < seal.size:
        raise _damaged(path, f"has {size} bytes and should have {seal.size}")
    if hashlib.sha256(content.data).hexdigest() != seal.sha256:
        raise _damaged(path, "does not match its checksum")


def find_fault(path: Path, seal: Seal) -> str | None:
    """What is wrong with a chunk's file, if anything."""
    try:
        check_chunk(path, map_chunk(path, seal), seal)
    except StorageError as error:
        return str(error)
    return None


def _damaged(path: Path, fault: str) -> StorageError:
    return StorageError(f"chunk {path} {fault}; building the bank again mends it")
