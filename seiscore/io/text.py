"""Text files as people save them: the one place where they are decoded and cut into lines."""

import codecs
import math
import re
from dataclasses import dataclass
from typing import IO, Any, NamedTuple

from seiscore import _checks
from seiscore._errors import InputError, TooLargeError, warn
from seiscore._files import PathLike, existing_file, storage_errors
from seiscore._machine import format_size

Source = PathLike | IO[Any]

_LONGEST_LINE = 10_000
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_TO_ASCII = str.maketrans("−－＋．０１２３４５６７８９", "--+.0123456789")
_NUMBER = re.compile(r"([+-]?(?:\d+(?:\.\d*)?|\.\d+))(?:[eEdD]([+-]?\d+))?", re.ASCII)


class Line(NamedTuple):
    file: str
    number: int
    text: str

    def error(self, message: str) -> InputError:
        return InputError(f"{self.file}, line {self.number}: {message}")

    def warn(self, message: str) -> None:
        warn(f"{self.file}, line {self.number}: {message}")

    def value(self, name: str, field: str) -> float:
        """A finite number from a part of this line."""
        if (number := to_number(field)) is None:
            raise self.error(f"{name} is {field.strip()!r:.40}; it must be a number")
        return number

    def values(self) -> list[float]:
        """The numbers that the line starts with, between blanks."""
        numbers = []
        for word in self.text.split():
            if (number := to_number(word)) is None:
                break
            numbers.append(number)
        return numbers


@dataclass(frozen=True)
class Text:
    file: str
    rows: list[str]
    guessed_encoding: str | None  # where the file is in a legacy code page

    def line(self, index: int) -> Line:
        if index >= len(self.rows):
            raise self.error(f"the file ends too soon, after line {len(self.rows)}")
        return Line(self.file, index + 1, self.rows[index])

    def all_lines(self, most: int | None = None) -> list[Line]:
        return [Line(self.file, n, row) for n, row in enumerate(self.rows[:most], 1)]

    def lines(self) -> list[Line]:
        """Those that are not blank."""
        return [self.line(index) for index, row in enumerate(self.rows) if row.strip()]

    def statements(self, *keywords: str) -> list[Line]:
        """The lines that start with one of these words, without it."""
        parted = ((line, [*line.text.split(maxsplit=1), ""]) for line in self.lines())
        return [line._replace(text=words[1]) for line, words in parted if words[0] in keywords]

    def error(self, message: str) -> InputError:
        return InputError(f"{self.file}: {message}")


def to_number(word: str) -> float | None:
    """A finite number, with an E or a Fortran D exponent, or None."""
    if not (match := _NUMBER.fullmatch(word.strip().translate(_TO_ASCII))):
        return None
    number = float(f"{match[1]}e{match[2] or 0}")
    return number if math.isfinite(number) else None


def read_bytes(source: Source, limit: int) -> tuple[str, bytes]:
    """The name and the content of a path or an open file, of at most `limit` bytes."""
    if hasattr(source, "read"):
        name, content = str(getattr(source, "name", "the open file")), source.read(limit + 1)
        size = len(content)
    else:
        path = existing_file(source)
        with storage_errors(f"read {path}"):
            name, size = str(path), path.stat().st_size
            content = path.read_bytes() if size <= limit else b""
    if size > limit:
        raise TooLargeError(f"{name} is over the limit of {format_size(limit)} for such a file")
    return name, content.encode() if isinstance(content, str) else content


def peek(source: Source, size: int) -> str:
    """The text in the first bytes, for telling a format, or nothing if they cannot be read.

    An open file is left as it was.
    """
    try:
        if hasattr(source, "read"):
            file: Any = source
            place, start = file.tell(), file.read(size)
            file.seek(place)
        else:
            with existing_file(source).open("rb") as file:
                start = file.read(size)
    except (OSError, TypeError, ValueError):
        return ""
    if not isinstance(start, str):
        start = start.decode(_marked_encoding(start) or "utf-8", errors="ignore")
    return str(start).replace("\ufeff", "")


def read_text(source: Source, limit: int, encoding: str | None = None) -> Text:
    name, content = read_bytes(source, limit)
    return decode(name, content, encoding)


def characters(name: str, content: bytes, encoding: str | None) -> tuple[str, str | None]:
    """The text, and the code page if it had to be guessed."""
    guess = None
    if encoding is not None:
        _checks.instance("encoding", encoding, str)
    encoding = encoding or _marked_encoding(content)
    try:
        text = content.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"encoding is {encoding!r}; give a name such as 'cp1252'") from None
    except UnicodeError as error:
        if encoding:
            raise InputError(f"{name} is not in the encoding {encoding}: {error}") from None
        guess = _code_page(content)
        text = content.decode(guess, errors="replace")
    return text.replace("\ufeff", "").rstrip("\x1a\0"), guess


def decode(name: str, content: bytes, encoding: str | None = None) -> Text:
    text, guess = characters(name, content, encoding)
    if "\0" in text:
        raise InputError(f"{name} is not a text file")
    rows = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").split("\n")
    if max(map(len, rows)) > _LONGEST_LINE:
        number = next(n for n, row in enumerate(rows, 1) if len(row) > _LONGEST_LINE)
        raise TooLargeError(f"{name}, line {number}: over the limit of {_LONGEST_LINE} characters")
    return Text(name, rows, guess)


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    head = content[:400]  # digits and blanks in UTF-16 leave every other byte zero
    for encoding, zeros, others in (
        ("utf-16-le", head[1::2], head[::2]),
        ("utf-16-be", head[::2], head[1::2]),
    ):
        if zeros.count(0) > len(zeros) / 2 > others.count(0):
            return encoding
    return None


def _code_page(content: bytes) -> str:
    """Western, unless whole words lie outside ASCII: a few accents tell a detector too little."""
    if run := re.search(rb"[\x80-\xff]{4}", content):
        from charset_normalizer import from_bytes

        start = content.rfind(b"\n", 0, run.start()) + 1
        sample = content[start : start + 20_000].rpartition(b"\n")[0] or content[start:][:20_000]
        pages = ["cp1251", "cp1253", "cp1256", "koi8_r", "gb18030", "cp932", "cp949", "big5"]
        if best := from_bytes(sample, cp_isolation=pages).best():
            return best.encoding
    return "cp1252"
