"""The numbers of a rupture file, each checked against the line that it came from."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from seiscore._checks import Floats
from seiscore._errors import InputError
from seiscore.earth.places import Origin
from seiscore.io.text import Line

DYNE_CM = 1e7  # in a N·m
_LONGEST_S = 1e6
ORIGIN_TIME = "Origin time"  # a comment of our writers; neither FSP nor SRF has a field for it
UNDATED = "1970-01-01"

# What each quantity may be. Slip, times and the rake leave room for the marks of unknown values.
_RANGES = {
    "latitude": (-90, 90),
    "longitude": (-360, 360),
    "depth": (-10, 1000),
    "strike": (-360, 720),
    "dip": (0, 180),
    "rake": (-1000, 1000),
    "length": (1e-6, 5000),
    "width": (1e-6, 1000),
    "area": (1e-2, 1e16),
    "moment": (-1e35, 1e35),
    "dt": (0, _LONGEST_S),
    "half duration": (0, _LONGEST_S),
    "t_ris": (0, _LONGEST_S),
    "t_fal": (0, _LONGEST_S),
}
_ANY = (-1e7, 1e7)


def checked(line: Line, name: str, value: float, kind: str | None = None) -> float:
    low, high = _RANGES.get(kind or name, _ANY)
    if not low <= value <= high:
        raise line.error(f"{name} is {value:g}; it must be between {low:g} and {high:g}")
    return value


def whole(line: Line, name: str, value: float, low: int = 1) -> int:
    if not (low <= value < 1e9 and value.is_integer()):
        raise line.error(f"{name} is {value:g}; it must be a whole number of at least {low}")
    return int(value)


def numbers(line: Line, name: str = "a value") -> list[float]:
    """All the words of a line. Files hold millions, so Python's own parser has the first try."""
    words = line.text.split()
    try:
        values = list(map(float, words))
        if math.isfinite(sum(values)) and "_" not in line.text:
            return values
    except ValueError:
        pass
    return [line.value(name, word) for word in words]


def row(line: Line, names: Sequence[str]) -> list[float]:
    values = numbers(line)
    if len(values) != len(names):
        raise line.error(
            f"the line has {len(values)} numbers; it must have {len(names)}: {', '.join(names)}"
        )
    return values


def origin_time(lines: Sequence[Line], otherwise: str = UNDATED) -> str:
    for line in lines:
        if match := re.match(rf"\s*[#%]\s*{ORIGIN_TIME}\s*:\s*(\d{{4}}-\S+T\S+)", line.text):
            try:
                return str(Origin(0, 0, 0, match[1]).time)
            except InputError as error:
                raise line.error(str(error)) from None
    return otherwise


@dataclass(frozen=True)
class Rows:
    """Named columns of numbers as a program wrote them, with the line of each row."""

    lines: Sequence[Line]
    columns: dict[str, Floats]

    @classmethod
    def read(cls, lines: Sequence[Line], names: Sequence[str]) -> Self:
        values = np.array([row(line, names) for line in lines])
        columns = dict(zip(names, values.T, strict=True))
        for name, column in columns.items():
            for extreme in column.argmin(), column.argmax():
                checked(lines[extreme], name, column[extreme])
        return cls(lines, columns)

    def __getitem__(self, name: str) -> Floats:
        return self.columns[name]

    def __len__(self) -> int:
        return len(self.lines)

    def part(self, start: int, stop: int) -> "Rows":
        columns = {name: column[start:stop] for name, column in self.columns.items()}
        return Rows(self.lines[start:stop], columns)


def joined(tables: Sequence[Rows], name: str) -> Floats:
    """A column through all the tables, with NaN where one lacks it."""
    return np.concatenate([t.columns.get(name, np.full(len(t), np.nan)) for t in tables])
