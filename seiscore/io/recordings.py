"""Waveforms and station metadata, from files, folders or patterns."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from seiscore._errors import InputError, warn
from seiscore._files import PathLike
from seiscore.io import sacpz
from seiscore.io.foreign import find_files, read_with_obspy
from seiscore.io.stations import read_stations
from seiscore.io.text import peek

if TYPE_CHECKING:
    from obspy import Inventory, Stream

_WAVEFORM_LIMIT = 4 << 30
_INVENTORY_LIMIT = 1 << 30


def read_waveforms(paths: PathLike | Iterable[PathLike]) -> "Stream":
    """Read files, folders or patterns, in any format that ObsPy reads, into one Stream.

    A file that cannot be read is left out with a warning, unless none can. So is a pickle, since
    loading one can run any code. The limit is 4 GiB for each.
    """
    from obspy import Stream, read

    streams = _each(paths, lambda f: read_with_obspy(read, f, _WAVEFORM_LIMIT, "waveforms")[1])
    return Stream([trace for stream in streams for trace in stream])


def read_inventory(paths: PathLike | Iterable[PathLike]) -> "Inventory":
    """Read StationXML, dataless SEED and SAC pole-zero files into one Inventory.

    It takes files, folders or patterns. A file that cannot be read is left out with a warning,
    unless none can. The limit is 1 GiB for each, and 16 MiB for poles and zeros.
    """
    import obspy

    def read(file: Path) -> "Inventory":
        if sacpz.recognise(file):
            return sacpz.read(file)
        return read_with_obspy(obspy.read_inventory, file, _INVENTORY_LIMIT, "station metadata")[1]

    return obspy.Inventory([n for found in _each(paths, read) for n in found], source="seiscore")


def read_places(path: Path) -> Any:
    """The stations of a table, or else an Inventory."""
    if path.is_file() and not peek(path, 100).lstrip().startswith(("<", "000001V", "#Network")):
        return read_stations(path)
    return read_inventory(path)


def _each(paths: PathLike | Iterable[PathLike], read: Callable[[Path], Any]) -> list[Any]:
    results, errors = [], []
    for file in find_files(paths):
        try:
            results.append(read(file))
        except InputError as error:
            errors.append(error)
    if not results:
        raise errors[0]
    if errors:
        warn(f"{len(errors)} of the files are left out; the first: {errors[0]}")
    return results
