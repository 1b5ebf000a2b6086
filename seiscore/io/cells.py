"""Cuts a line of a table into cells, whatever parts them."""

import csv
import re
from collections.abc import Iterator

from seiscore.io.header import Layout
from seiscore.io.numerals import is_numeral
from seiscore.io.text import Line

DELIMITERS = (";", "\t", "|", " ", ",")
# A spreadsheet's #N/A and Fortran's overflowing ****** are bad values, not comments.
_HASH = r"#(?!N/A|NV\b|[A-Z/0]{3,8}[!?]|#{1,20}[,;])"
# Nor is a label in Markdown's **bold** or *italics*, with numbers after it.
_STAR = r"""\*(?!\*{0,20}[\s,;]+[\d.]|\*{0,2}[^*\s][^*]*\*{1,3}"?[\s,;|].*\d)"""
COMMENT = re.compile(rf"""[\s"]*({_HASH}|%|!|//|{_STAR})""")
_COMMAS_FIRST = (";", "\t", "|", ",", " ")
_TRAILING_COMMENT = re.compile(rf"\s({_HASH}|!|%|//)")


def split(text: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        text = " ".join(text.split())
    if '"' in text:
        cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True), [])
    else:
        cells = text.split(delimiter)
    return [cell.strip() for cell in cells]


def trimmed(cells: list[str]) -> list[str]:
    end = len(cells)
    while end and not cells[end - 1]:
        end -= 1
    return cells[:end]


def _readings(line: Line) -> Iterator[list[str]]:
    """The ways to cut a line into cells, the likeliest first."""
    comment = _TRAILING_COMMENT.search(line.text)
    for text in [line.text[: comment.start()], line.text] if comment else [line.text]:
        # A comma before a blank is no decimal one.
        for delimiter in _COMMAS_FIRST if ", " in text else DELIMITERS:
            if delimiter == " " or delimiter in text:
                yield split(text, delimiter)


def most_numeric(line: Line) -> list[str]:
    readings = ([cell for cell in cells if cell] for cells in _readings(line))
    return max(readings, key=lambda cells: sum(map(is_numeral, cells)))


def fit_cells(line: Line, layout: Layout) -> list[str]:
    """The reading that has a cell for each column, with numbers where numbers belong."""
    width = len(layout)
    numeric = [i for i, heading in enumerate(layout) if heading and not heading.column.is_text]
    needed = max((i + 1 for i, heading in enumerate(layout) if heading), default=width)
    fitting = []
    for cells in _readings(line):
        full = trimmed(cells)
        # Columns that are not needed may be left off the end, and tabs may be doubled to align.
        for row in full + [""] * (width - len(full)), [cell for cell in cells if cell]:
            if len(row) == width and (len(cells) >= needed):
                score = sum(is_numeral(row[i]) for i in numeric or range(width))
                has_empty_cell = len(cells) == width and "" in cells
                if score == (len(numeric) or width) or has_empty_cell:
                    return row
                fitting.append((score, row))
    if not fitting:
        found = len(most_numeric(line))
        raise line.error(f"the table has {width} columns, and this row has {found}")
    return max(fitting, key=lambda pair: pair[0])[1]
