"""The package's exceptions and its one warning."""

import sys
import warnings


class SeiscoreError(Exception):
    """The base of every error that seiscore raises on purpose."""


class InputError(SeiscoreError, ValueError):
    """An argument, or the content of a file, has a value that cannot be used."""


class InputTypeError(SeiscoreError, TypeError):
    """An argument is the wrong kind of object."""


class MissingFileError(SeiscoreError, FileNotFoundError):
    """A file or folder does not exist."""


class StorageError(SeiscoreError, OSError):
    """A file or bank cannot be read or written: it is damaged, unfinished or in the way."""


class TooLargeError(SeiscoreError, MemoryError):
    """A request does not fit in memory, or is past a stated limit."""


class SeiscoreWarning(UserWarning):
    """The input is doubtful, or the result is less accurate than was asked."""


def warn(message: str) -> None:
    """Give a SeiscoreWarning that points at the first caller outside the package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] == "seiscore":
        frame, level = frame.f_back, level + 1
    warnings.warn(message, SeiscoreWarning, stacklevel=level)
