"""Waveforms and station metadata, from files, folders or patterns."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any
from urllib.parse import quote

from seiscore._errors import InputError, warn
from seiscore._files import PathLike, atomic_file, storage_errors
from seiscore.io import sacpz
from seiscore.io.foreign import find_files, parse_with_obspy, read_with_obspy
from seiscore.io.stations import read_stations
from seiscore.io.text import read_bytes

if TYPE_CHECKING:
    from obspy import Inventory, Stream

_WAVEFORM_LIMIT = 4 << 30
_INVENTORY_LIMIT = 1 << 30
_CODE_WIDTHS = {
    "sac": {"network": 8, "station": 8, "location": 8},
    "mseed": {"network": 2, "station": 5, "location": 2},
}


def read_waveforms(paths: PathLike | Iterable[PathLike]) -> "Stream":
    """Read files, folders or patterns, in any format that ObsPy reads, into one Stream.

    A file that cannot be read is left out with a warning, unless none can. The limit is 4 GiB for
    each.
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
        name, content = read_bytes(file, _INVENTORY_LIMIT)
        if sacpz.recognise(content):
            return sacpz.read(file)
        return parse_with_obspy(obspy.read_inventory, name, content, "station metadata")

    return obspy.Inventory([n for found in _each(paths, read) for n in found], source="seiscore")


def read_places(path: Path) -> Any:
    """The stations of a table, or else an Inventory."""
    if path.is_file():
        with storage_errors(f"read {path}"), path.open("rb") as file:
            head = file.read(1000)
        if b"<" not in head[:8] and not head.startswith((b"000001V", b"#Network")):
            return read_stations(path)
    return read_inventory(path)


def waveform_files(stream: "Stream", folder: Path, format: str) -> list[Path]:
    """A file for each trace, named by its id. Raises if the format would cut a code short."""
    for trace in stream:
        for name, width in _CODE_WIDTHS[format].items():
            code = trace.stats[name]
            if len(code) > width or not code.isascii():
                raise InputError(
                    f"the {name} code {code!r} does not fit {format}, which holds {width} ASCII "
                    "letters"
                )
    return [folder / f"{quote(trace.id.lstrip('.'), safe='')}.{format}" for trace in stream]


def write_waveforms(stream: "Stream", files: list[Path], format: str) -> None:
    for trace, path in zip(stream, files, strict=True):
        with storage_errors(f"write {path}"):
            path.parent.mkdir(parents=True, exist_ok=True)
            with atomic_file(path) as file:
                trace.write(file, format=format.upper())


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
