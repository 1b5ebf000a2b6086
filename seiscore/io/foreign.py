"""ObsPy's readers, with this package's limits and errors."""

import contextlib
import glob
import io
import pickle
import re
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from seiscore._errors import InputError, MissingFileError, SeiscoreError
from seiscore._files import PathLike, as_path
from seiscore.io.text import Source, characters, decode, read_bytes


def read_with_obspy(
    read: Callable[..., Any], source: Source, limit: int, kind: str, encoding: str | None = None
) -> tuple[str, Any]:
    """The name, and what `read` makes of the content.

    ObsPy never gets the path, which it would take for a pattern or a URL.
    """
    name, content = read_bytes(source, limit)
    if not content:
        raise InputError(f"{name} is empty, and cannot be read as {kind}")
    if encoding is not None:
        content = _recoded(characters(name, content, encoding)[0])
    if _is_pickle(content):
        raise InputError(f"{name} is a pickle, which can run any code; save it in another format")
    try:
        try:
            return name, read(io.BytesIO(content))
        except Exception:
            if (tidy := _as_plain_text(name, content)) in (None, content):
                raise
            return name, read(io.BytesIO(tidy or b""))
    except SeiscoreError as error:
        raise type(error)(str(error).replace("the open file", name)) from None
    except Exception as error:  # its readers raise all kinds
        unknown = "Unknown format" in str(error)
        reason = "its format is not known" if unknown else f"{type(error).__name__}: {error}"
        raise InputError(f"{name} cannot be read as {kind}: {reason}") from error


class _Probe(pickle.Unpickler):
    """Stops where a pickle asks for its first class or function, before anything is run."""

    asked = False

    def find_class(self, module: str, name: str) -> Any:
        self.asked = all(part.isidentifier() for part in module.split("."))
        raise pickle.UnpicklingError


def _is_pickle(content: bytes) -> bool:
    """ObsPy has a format of pickles, and loads one unasked."""
    probe = _Probe(io.BytesIO(content))
    with contextlib.suppress(Exception):  # other content fails in all kinds of ways
        probe.load()
    return probe.asked


def _recoded(text: str) -> bytes:
    """XML in UTF-8, and other text with a byte for each character, which keeps its columns."""
    if text.lstrip().startswith("<"):
        return re.sub(r"\A\s*<\?xml\s[^>]*>", "", text).encode()
    return text.encode("ascii", errors="replace")


def _as_plain_text(name: str, content: bytes) -> bytes | None:
    """The text in UTF-8 with Unix line ends, which is what ObsPy's text readers expect."""
    try:
        return "\n".join([*(line.text for line in decode(name, content).lines()), ""]).encode()
    except SeiscoreError:
        return None


def find_files(
    paths: PathLike | Iterable[PathLike], below: Callable[[Path], Iterable[Path]] = lambda _: ()
) -> list[Path]:
    """Files, the visible files of folders, and the files or else the folders that match patterns.

    `below` gives the files that count in the subfolders of a folder.
    """
    listed = paths if isinstance(paths, Iterable) and not isinstance(paths, str) else [paths]
    files = []
    for path in (as_path("path", name) for name in listed):
        found = [path] if path.exists() else list(map(Path, glob.glob(str(path))))  # noqa: PTH207
        if all(match.is_dir() for match in found):
            found = [file for folder in found for file in (*_visible(folder), *below(folder))]
        if not found:
            has_folders = path.is_dir() and any(each.is_dir() for each in path.iterdir())
            advice = f"; for those in its folders, give {path / '*'}" if has_folders else ""
            raise MissingFileError(f"there is no file at {path}{advice}")
        files += sorted(found)
    if not files:
        raise InputError("no path is given")
    return files


def _visible(folder: Path) -> list[Path]:
    return [file for file in folder.iterdir() if file.is_file() and not file.name.startswith(".")]
