"""HYPOINVERSE's uniform layers (CRH): a title, then Vp and top depth in fields of five columns."""

from seiscore.io.models.layers import Layers, from_rows
from seiscore.io.models.plain import VOCABULARY
from seiscore.io.preamble import header_layout
from seiscore.io.text import Line, Text, to_number

_WIDTH = 5


def recognise(text: Text) -> bool:
    lines = _layer_lines(text)
    if not lines or len(text.line(0).values()) > 1 or header_layout(text.line(0), VOCABULARY):
        return False
    rows = list(map(_numbers, lines))
    return all(len(row) == 2 for row in rows) and rows[0][0] > 0 >= rows[0][1]


def read(text: Text) -> Layers:
    if not (lines := _layer_lines(text)):
        raise text.error("there is no row of Vp and depth after the title")
    if len(text.line(0).values()) > 1:
        raise text.line(0).error("the first line must be the model's name")
    return from_rows(("vp", "top"), list(map(_numbers, lines)), lines)


def _layer_lines(text: Text) -> list[Line]:
    return [line for line in text.lines() if line.number > 1]


def _numbers(line: Line) -> list[float]:
    """Between blanks, or else as Fortran reads F5.2: with no point, two digits are hundredths."""
    free = line.values()
    if len(free) >= 2 and ("." in line.text or free[0] < 30):
        return free
    fields = line.text[:_WIDTH], line.text[_WIDTH : 2 * _WIDTH].strip() or "0"
    if line.text[2 * _WIDTH :].strip():
        return []
    numbers = [(to_number(field), 1 if "." in field else 100) for field in fields]
    return [number / scale for number, scale in numbers if number is not None]
