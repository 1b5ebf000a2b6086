"""Finds where the rows of a table start, and the header among the lines above them."""

import re

from seiscore.io.cells import COMMENT, DELIMITERS, most_numeric, split, trimmed
from seiscore.io.header import Heading, Layout, Vocabulary, check, plain
from seiscore.io.numerals import is_numeral
from seiscore.io.text import Line, Text

_EMPTY = re.compile(r"""[\s;,|"=+:_-]*|sep=.|```\w*""")
_LONGEST = 1000  # lines


def split_preamble(
    text: Text, vocabulary: Vocabulary
) -> tuple[list[Line], Layout | None, list[Line]]:
    """The lines above the rows, the layout that they give if any, and the rows."""
    lines = [line for line in text.lines() if not _EMPTY.fullmatch(line.text)]
    layout: Layout | None = None
    header = None
    for index, line in enumerate(lines[:_LONGEST]):
        if not COMMENT.match(line.text) and _is_row(lines[index : index + 2], layout, vocabulary):
            if layout and header:
                check(layout, header)
            repeated = header.text if header else None
            rows = [r for r in lines[index:] if not COMMENT.match(r.text) and r.text != repeated]
            return lines[:index], layout, rows or [line]
        found = header_layout(line, vocabulary)
        if found and _known(found) >= _known(layout or []):
            layout, header = found, line
        elif layout:
            layout = _with_units(layout, line)
    raise text.error("there is no row of numbers")


def header_layout(line: Line, vocabulary: Vocabulary) -> Layout | None:
    """What a line says of the columns, if it is a header."""
    text = _bare(line)
    splits = [split(text, delimiter) for delimiter in DELIMITERS if delimiter != " "]
    splits += [re.split(r"\s{2,}|\t", text.strip()), vocabulary.between_blanks(text)]
    layout = max(([vocabulary.heading(cell) for cell in trimmed(s)] for s in splits), key=_known)
    # A comment may mention columns in passing; it must be mostly names to be the header.
    least = max(2, len(layout) / 2 if COMMENT.match(line.text) else 0)
    return layout if _known(layout) >= least else None


def _bare(line: Line) -> str:
    return line.text.lstrip(" \t#%!/*") if COMMENT.match(line.text) else line.text


def _known(layout: Layout) -> int:
    return sum(heading is not None for heading in layout)


def _is_row(lines: list[Line], layout: Layout | None, vocabulary: Vocabulary) -> bool:
    """Whether the first of two lines is a row. A title may hold numbers too."""
    cells, *following = map(most_numeric, lines)
    numerals = list(map(is_numeral, cells))
    if layout:
        return any(numerals) or all(heading.column.is_text for heading in filter(None, layout))
    if sum(numerals) < 2 or (following and header_layout(lines[1], vocabulary)):
        return False
    words = sum(len(cell.split()) for cell in cells if not is_numeral(cell))
    like_the_next = any(list(map(is_numeral, other[:3])) == numerals[:3] for other in following)
    return sum(numerals) >= words or (like_the_next and sum(numerals[:3]) >= 2)


def _with_units(layout: Layout, line: Line) -> Layout:
    """The layout with the units of a second header line, if that is what this one is."""
    wanting = {i: h.column for i, h in enumerate(layout) if h and h.column.units}
    known = {unit for column in wanting.values() for unit in column.units}
    splits = [[plain(cell) for cell in split(_bare(line), delimiter)] for delimiter in DELIMITERS]
    cells = max(splits, key=lambda cells: sum(cell in known for cell in cells))
    filled = list(filter(None, cells))
    if not filled or sum(cell in known for cell in filled) < len(filled) / 2:
        return layout
    # Each unit stands under its column, or else the units follow each other in order.
    for units in dict(enumerate(cells)), dict(zip(wanting, filled, strict=False)):
        given = {i: unit for i, unit in units.items() if unit and (i in wanting or unit in known)}
        if all(i in wanting and unit in wanting[i].units for i, unit in given.items()):
            return [
                Heading(wanting[i], given[i]) if i in given else h for i, h in enumerate(layout)
            ]
    raise line.error("these units do not match the columns above them")
