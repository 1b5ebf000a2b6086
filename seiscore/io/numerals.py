"""The numbers of a table, with a decimal point or a decimal comma."""

import re

import numpy as np

from seiscore._checks import Floats
from seiscore.io.degrees import is_angle
from seiscore.io.header import plain
from seiscore.io.text import Line, to_number

_INFINITE = {"inf", "infinity", "infinite", "halfspace"}
# Thousands, parted by a hard blank, an apostrophe, or the mark that is not the decimal one.
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(?P<mark>[\xa0\u202f'’.,])\d{3}(?:(?P=mark)\d{3})*")
_FRACTION = re.compile(r"[.,]\d*")


def is_numeral(cell: str) -> bool:
    return _value(cell, ".") is not None or _value(cell, ",") is not None or is_angle(cell)


def to_values(columns: dict[str, list[str]], lines: list[Line]) -> dict[str, Floats]:
    """Empty cells become NaN. One decimal mark must serve the whole table."""
    readings, failures = [], []
    for mark in ".,":
        values = {name: [_value(cell, mark) for cell in cells] for name, cells in columns.items()}
        bad = [
            (row, name)
            for name, cells in columns.items()
            for row, cell in enumerate(cells)
            if values[name][row] is None and cell not in ("", "-")
        ]
        failures.append(bad)
        if not bad:
            readings.append({name: np.array(column, float) for name, column in values.items()})
    if not readings:
        failures.sort(key=len)
        row, name = min(failures[0])
        cell = columns[name][row]
        has_other_mark = any(_value(cell, mark) is not None for mark in ".,")
        rule = "use the decimal mark of the other rows" if has_other_mark else "be a number"
        raise lines[row].error(f"{name} is {cell!r:.40}; it must {rule}")
    # 1.730 and 1,730 could both be thousands. A file that shows no other mark means decimals.
    commas = any("," in cell for cells in columns.values() for cell in cells)
    points = any("." in cell for cells in columns.values() for cell in cells)
    if len(readings) == 2 and commas and points:
        raise lines[0].error("the table has both 1.234 and 1,234; take the marks out of thousands")
    return readings[-1] if commas else readings[0]


def _value(cell: str, mark: str) -> float | None:
    if len(cell) > 64:
        return None
    grouped = _GROUPED.match(cell)
    if grouped and grouped["mark"] != mark:
        rest = cell[grouped.end() :]
        if not rest or (rest[0] == mark and _FRACTION.fullmatch(rest)):
            cell = cell.replace(grouped["mark"], "")
    if mark == "," and "." in cell:
        return None
    number = to_number(cell.replace(mark, "."))
    if number is None and "-" not in cell[:1] and (cell in ("∞", "+∞") or plain(cell) in _INFINITE):
        return np.inf
    return number
