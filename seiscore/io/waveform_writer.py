"""Writing waveforms, with a file for each trace."""

from pathlib import Path
from typing import TYPE_CHECKING
from urllib.parse import quote

from seiscore._errors import InputError
from seiscore._files import atomic_file, storage_errors

if TYPE_CHECKING:
    from obspy import Stream

# With the letters that each holds of a code.
FORMATS = {
    "sac": {"network": 8, "station": 8, "location": 8},
    "mseed": {"network": 2, "station": 5, "location": 2},
}


def waveform_files(stream: "Stream", folder: Path, format: str) -> list[Path]:
    """A file for each trace, named by its id. Raises if the format would cut a code short."""
    for trace in stream:
        for name, width in FORMATS[format].items():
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
