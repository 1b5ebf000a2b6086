"""Finds where the rows of a table start, and the header among the lines above them."""

import re
from typing import NamedTuple

from seiscore.io.cells import COMMENT, DELIMITERS, most_numeric, split, trimmed
from seiscore.io.header import Heading, Layout, Vocabulary, check, plain
from seiscore.io.numerals import is_numeral
from seiscore.io.text import Line, Text

_EMPTY = re.compile(r"""[\s;,|"=+:_-]*|sep=.|```\w*""")
_LONGEST = 1000  # lines


class Parts(NamedTuple):
    titles: list[Line]  # all that stands above the rows
    header: Line | None
    layout: Layout | None  # what the header gives
    rows: list[Line]
    comments: list[Line]  # those below the header


def split_preamble(text: Text, vocabulary: Vocabulary) -> Parts:
    lines = [line for line in text.lines() if not _EMPTY.fullmatch(line.text)]
    layout: Layout | None = None
    header = None
    for index, line in enumerate(lines[:_LONGEST]):
        if not COMMENT.match(line.text) and _is_row(lines[index : index + 2], layout, vocabulary):
            if layout and header:
                check(layout, header)
            repeated, start = (header.text, header.number) if header else (None, 0)
            rows = [r for r in lines[index:] if not COMMENT.match(r.text) and r.text != repeated]
            comments = [c for c in lines if c.number > start and COMMENT.match(c.text)]
            return Parts(lines[:index], header, layout, rows or [line], comments)
        found = header_layout(line, vocabulary)
        if found and _known(found) >= _known(layout or []):
            layout, header = found, line
        elif layout:
            layout = _with_units(layout, line)
    raise text.error("there is no row of numbers")


def header_names(line: Line, vocabulary: Vocabulary) -> list[str]:
    """The cells of a line, cut so that most are known. A title and a colon may come first."""
    text = _bare(line)
    splits = [*_splits(text.rpartition(":")[2], vocabulary)] if ":" in text else []
    splits += _splits(text, vocabulary)
    return max(splits, key=lambda cells: _known(list(map(vocabulary.heading, cells))))


def _splits(text: str, vocabulary: Vocabulary) -> list[list[str]]:
    """By each delimiter, by wide gaps, and lastly by single blanks."""
    splits = [split(text, delimiter) for delimiter in DELIMITERS if delimiter != " "]
    splits += [re.split(r"\s{2,}|\t", text.strip()), vocabulary.between_blanks(text)]
    return list(map(trimmed, splits))


def check_titles(
    titles: list[Line], read_as: list[str], vocabulary: Vocabulary, *, refuse: bool = True
) -> None:
    """Where no header is known, a line above the rows may be one with other names."""
    width = len(read_as)
    for line in reversed(titles[-3:]):
        text = _bare(line)
        *parted, words = _splits(text, vocabulary)
        has_name = any(vocabulary.heading(word) for word in words) or vocabulary.has_unit(text)
        is_parted = any(len(cells) == width and all(cells) for cells in parted)
        if any(is_numeral(cell) for cell in most_numeric(line._replace(text=text))):
            continue
        if refuse and (is_parted or (has_name and len(words) == width)):
            raise line.error("these names are not known; say which is which with columns=")
        if is_parted or len(words) == width or (has_name and len(words) > width):
            line.warn(
                "if this is a header, its names are not known. The columns are read as "
                f"{', '.join(read_as)}; say which is which with columns="
            )
            return


def header_layout(line: Line, vocabulary: Vocabulary) -> Layout | None:
    """What a line says of the columns, if it is a header."""
    layout = list(map(vocabulary.heading, header_names(line, vocabulary)))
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
