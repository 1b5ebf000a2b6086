"""The result of an inversion as one zip file of JSON and .npy, as docs/result-format.md says."""

import io
import json
import math
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from seiscore import _checks, _machine
from seiscore._errors import InputTypeError, StorageError
from seiscore._files import PathLike, existing_file, output_file, storage_errors
from seiscore._version import __version__

if TYPE_CHECKING:
    from seiscore.inversion.core.result import Result

FORMAT = "seiscore result"
FORMAT_VERSION = 1

_MANIFEST, _SUMMARY, _OBJECTS = "manifest.json", "summary.json", "objects.json"
# What the zip, JSON and array readers raise on damage, and what a wrong structure then leads to.
_SIGNS_OF_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    ArithmeticError,
    AttributeError,
    EOFError,
    LookupError,
    OSError,
    RuntimeError,
    SyntaxError,
    TypeError,
    ValueError,
)


def write_result(result: "Result", path: PathLike, *, overwrite: bool = False) -> None:
    """Save the result of any inversion, with all that its report and its figures need.

    The file appears whole or not at all. It holds no pickle, and later releases will open it.

    Parameters
    ----------
    result
        Of a function of :mod:`seiscore.inversion`.
    path
        The file, which is a zip archive whatever its name.
    overwrite
        Whether a file that exists may be replaced.
    """
    from seiscore.inversion.core.result import Result
    from seiscore.io.results.objects import flatten

    if not isinstance(result, Result):
        raise InputTypeError(f"result must be that of an inversion, not {type(result).__name__}")
    objects, arrays = flatten(result)
    manifest = {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "written_by": __version__,
        "kind": objects[-1]["type"],
        "call": vars(result.call),
    }
    texts = {_MANIFEST: manifest, _SUMMARY: result.to_dict(), _OBJECTS: objects}
    with (
        output_file(path, overwrite) as file,
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive,
    ):
        for name, content in texts.items():
            archive.writestr(name, json.dumps(content, indent=None if name == _OBJECTS else 1))
        for index, array in enumerate(arrays):
            npy = io.BytesIO()
            np.save(npy, np.ascontiguousarray(array).reshape(array.shape), allow_pickle=False)
            archive.writestr(_array_name(index), npy.getbuffer())


def read_result(path: PathLike) -> "Result":
    """Open a file of :func:`write_result`. The result prints and plots as the original does.

    Nothing in the file is run. One that is damaged, or of a newer format, is refused.

    Parameters
    ----------
    path
        The file.
    """
    from seiscore.inversion.core.result import Result
    from seiscore.io.results.objects import rebuild

    file = existing_file(path)
    with storage_errors(f"read {file}"):
        stream = file.open("rb")
    with stream, _refusing_damage(file), zipfile.ZipFile(stream) as archive:
        size = sum(member.file_size for member in archive.infolist())
        _machine.require_memory(float(size), f"reading {file}", "open it on a larger machine")
        _require_known_format(archive, file)
        archive.read(_SUMMARY)  # for its checksum
        objects = json.loads(archive.read(_OBJECTS))
        result = rebuild(objects, lambda index: _array(archive, index))
        _checks.instance("its last object", result, Result)
        # A field that is missing or of the wrong kind shows now, and not in some later figure.
        str(result)
        result.to_dict()
    return result


def _require_known_format(archive: zipfile.ZipFile, file: Path) -> None:
    manifest = json.loads(archive.read(_MANIFEST)) if _MANIFEST in archive.namelist() else {}
    if manifest.get("format") != FORMAT:
        raise ValueError("it has no manifest of one")
    if (version := _checks.count("format_version", manifest["format_version"])) > FORMAT_VERSION:
        raise StorageError(
            f"{file} has the result format {version}, from seiscore {manifest.get('written_by')}. "
            f"That is newer than the format {FORMAT_VERSION} of this one; upgrade seiscore"
        )


def _array_name(index: int) -> str:
    return f"arrays/{index}.npy"


def _array(archive: zipfile.ZipFile, index: int) -> np.ndarray:
    """Its header is trusted for neither size nor kind. Like the original, it is read-only."""
    content = archive.read(_array_name(index))
    header = io.BytesIO(content)
    if np.lib.format.read_magic(header) != (1, 0):
        raise ValueError(f"{_array_name(index)} is not of version 1.0")
    shape, is_fortran, dtype = np.lib.format.read_array_header_1_0(header)
    if dtype.kind not in "biufc" or is_fortran:
        raise ValueError(f"{_array_name(index)} holds something other than numbers in rows")
    if header.tell() + math.prod(shape) * dtype.itemsize != len(content):
        raise ValueError(f"{_array_name(index)} is not as long as its header says")
    return np.frombuffer(content[header.tell() :], dtype).reshape(shape)


@contextmanager
def _refusing_damage(file: Path) -> Iterator[None]:
    try:
        yield
    except StorageError:
        raise
    except _SIGNS_OF_DAMAGE as error:
        raise StorageError(f"{file} is damaged, or is not a seiscore result: {error}") from error
