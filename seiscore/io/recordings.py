"""Waveforms and station metadata, from files, folders or patterns."""

from collections.abc import Callable, Iterable
from numbers import Real
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

from seiscore._errors import InputError, TooLargeError, warn
from seiscore._files import PathLike
from seiscore._machine import format_size
from seiscore.io import isola_pz, sacpz, saf, sds
from seiscore.io.foreign import find_files, read_with_obspy
from seiscore.io.stations import read_stations
from seiscore.io.text import peek

if TYPE_CHECKING:
    from obspy import Inventory, Stream

_WAVEFORM_LIMIT = 4 << 30
_INVENTORY_LIMIT = 1 << 30


def read_waveforms(
    paths: PathLike | Iterable[PathLike], *, starttime: Any = None, endtime: Any = None
) -> "Stream":
    """Read files, folders, patterns or SDS archives into one Stream.

    The formats are those that ObsPy reads, and SESAME's. A file that cannot be read is left out
    with a warning, unless none can. So is a pickle, since loading one can run any code. The limit
    is 4 GiB for each file, and for all that is read of an archive.

    Parameters
    ----------
    starttime, endtime
        In UTC. Only the samples between them are kept, and of an archive only those days are read.
    """
    from obspy import Stream

    start, end = _time("starttime", starttime), _time("endtime", endtime)
    if start is not None and end is not None and end <= start:
        raise InputError(f"endtime is {end}; it must be after starttime, which is {start}")
    files = [file for file in find_files(paths, sds.day_files) if sds.may_hold(file, start, end)]
    size = sum(file.stat().st_size for file in files if sds.is_day_file(file) and file.exists())
    if size > _WAVEFORM_LIMIT:
        raise TooLargeError(
            f"the archive has {format_size(size)} for these times, which is over the limit of "
            f"{format_size(_WAVEFORM_LIMIT)}; give starttime and endtime, or fewer stations"
        )
    streams = _each(files, lambda file: _between(_read_stream(file), start, end)) if files else []
    stream = Stream([trace for traces in streams for trace in traces])
    if not stream and (start is not None or end is not None):
        raise InputError(f"no file has samples from {start or 'its start'} to {end or 'its end'}")
    return stream


def _read_stream(file: Path) -> Any:
    if saf.is_format(file):
        return saf.read_format(file)
    stream = read_with_obspy(_read_known_format, file, _WAVEFORM_LIMIT, "waveforms")[1]
    for stats in (trace.stats for trace in stream if "knet" in trace.stats):
        if (length := stats.npts * stats.delta) < stats.knet.duration - 1:
            warn(f"{file} promises {stats.knet.duration:g} s, and has {length:g} s")
    return stream


def _read_known_format(file: IO[bytes]) -> Any:
    from obspy import read

    stream = read(file)
    if any(t.stats.get("_format") == "KNET" and "knet" not in t.stats for t in stream):
        raise ValueError("its K-NET header has no line Memo.")  # ObsPy gives an empty trace
    return stream


def _between(stream: Any, start: Any, end: Any) -> list[Any]:
    """Cut with no note in `processing`, so that the traces still count as raw."""
    if start is None and end is None:
        return list(stream)
    for trace in stream:
        trace.trim(start, end, nearest_sample=False)
        trace.data = trace.data.copy()  # or the whole day stays in memory
        trace.stats.pop("processing", None)
    return [trace for trace in stream if len(trace)]


def _time(name: str, value: Any) -> Any:
    from obspy import UTCDateTime

    try:
        if value is None or not isinstance(value, Real):  # a number would count from 1970
            return None if value is None else UTCDateTime(value)
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"{name} is {value!r:.40}; write it as 2019-07-16T20:11:01")


def read_inventory(paths: PathLike | Iterable[PathLike]) -> "Inventory":
    """Read StationXML, dataless SEED, and the pole-zero files of SAC and ISOLA into one Inventory.

    It takes files, folders or patterns. A file that cannot be read is left out with a warning,
    unless none can. The limit is 1 GiB for each, and 16 MiB for poles and zeros.
    """
    import obspy

    def read(file: Path) -> "Inventory":
        if isola_pz.recognise(file):
            return isola_pz.read(file)
        if sacpz.recognise(file):
            return sacpz.read(file)
        return read_with_obspy(obspy.read_inventory, file, _INVENTORY_LIMIT, "station metadata")[1]

    networks = [network for found in _each(find_files(paths), read) for network in found]
    return obspy.Inventory(networks, source="seiscore")


def read_places(path: Path) -> Any:
    """The stations of a table, or else an Inventory."""
    if path.is_file() and not peek(path, 100).lstrip().startswith(("<", "000001V", "#Network")):
        return read_stations(path)
    return read_inventory(path)


def _each(files: list[Path], read: Callable[[Path], Any]) -> list[Any]:
    results, errors = [], []
    for file in files:
        try:
            results.append(read(file))
        except InputError as error:
            errors.append(error)
    if not results:
        raise errors[0]
    if errors:
        warn(f"{len(errors)} of the files are left out; the first: {errors[0]}")
    return results
