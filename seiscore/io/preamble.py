"""Finds where the rows of a table start, and the header among the lines above them."""

import re
from typing import NamedTuple

from seiscore.io.cells import COMMENT, DELIMITERS, most_numeric, split, trimmed
from seiscore.io.header import Heading, Layout, Vocabulary, check, plain
from seiscore.io.numerals import is_numeral
from seiscore.io.text import Line, Text

_EMPTY = re.compile(r"""[\s;,|"=+:_-]*|sep=.|```\w*""")
_LONGEST, _LONGEST_CELL = 1000, 10  # lines
_TITLE_WORD = re.compile(
    r"\b(models?|crust(al)?|earth|stations|network|array|list|curves?|dispersion)\b", re.IGNORECASE
)
_WHOLE_DEGREES = re.compile(r"\b\d+[NS]\b")
_IN_BRACKETS = re.compile(r"([\s,;|]*[(\[][^()\[\]]*[)\]]){2,}[\s,;|]*")
_OPEN_QUOTE = re.compile(r"""(^|[,;\t]) ?"([^"]|"")*$""")
_CLOSED_QUOTE = re.compile(r"""([^"]|"")*"([,;\t]|$)""")


class Parts(NamedTuple):
    titles: list[Line]  # all that stands above the rows
    header: Line | None
    layout: Layout | None  # what the header gives
    rows: list[Line]
    comments: list[Line]  # those below the header


def split_preamble(text: Text, vocabulary: Vocabulary) -> Parts:
    lines = [line for line in _joined(text.lines()) if not _EMPTY.fullmatch(line.text)]
    layout: Layout | None = None
    header: Line | None = None
    skipped: list[Line] = []
    for index, line in enumerate(lines[:_LONGEST]):
        if not COMMENT.match(line.text) and _is_row(lines[index : index + 2], layout, vocabulary):
            if layout and header:
                check(layout, header)
            if skipped:
                skipped[0].warn("this line under the header is no row and has no known units")
            repeated, start = (header.text, header.number) if header else (None, 0)
            rows = [r for r in lines[index:] if not COMMENT.match(r.text) and r.text != repeated]
            comments = [c for c in lines if c.number > start and COMMENT.match(c.text)]
            return Parts(lines[:index], header, layout, rows or [line], comments)
        found = header_layout(line, vocabulary)
        if found and _known(found) >= _known(layout or []):
            layout, header, skipped = found, line, []
        elif layout and (with_units := _with_units(layout, line)):
            layout = with_units
        elif layout and (not COMMENT.match(line.text) or _IN_BRACKETS.fullmatch(_bare(line))):
            skipped.append(line)
    raise text.error("there is no row of numbers")


def _joined(lines: list[Line]) -> list[Line]:
    """A spreadsheet's cell in quotes may run over several lines."""
    joined, start = [], 0
    while start < len(lines):
        line, end = lines[start], start + 1
        if '"' in line.text and _OPEN_QUOTE.search(line.text) and line.text.count('"') % 2:
            later = range(end, min(end + _LONGEST_CELL, len(lines)))
            last = next((n for n in later if lines[n].text.count('"') % 2), start)
            if _CLOSED_QUOTE.match(lines[last].text) and not COMMENT.match(line.text):
                end = last + 1
                line = line._replace(text=" ".join(part.text for part in lines[start:end]))
        joined.append(line)
        start = end
    return joined


def header_names(line: Line, vocabulary: Vocabulary) -> list[str]:
    """The cells of a line, cut so that most are known. A title and a colon may come first."""
    text = _bare(line)
    texts = [text.rpartition(":")[2], text] if ":" in text else [text]
    splits = [cells for part in texts for cells in _splits(part, vocabulary)]

    def columns(cells: list[str]) -> int:
        return len({heading.column for heading in map(vocabulary.heading, cells) if heading})

    # Where marks part the names, the blanks lie within them.
    marked = [trimmed(split(part, mark)) for part in texts for mark in ";|,"]
    best = max(marked, key=columns)
    return best if columns(best) >= 3 else max(splits, key=columns)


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
        text, is_comment = _bare(line), COMMENT.match(line.text)
        *parted, words = _splits(text, vocabulary)
        cells = most_numeric(line._replace(text=text))
        numerals = list(filter(is_numeral, cells))
        if not is_comment and len(cells) <= width and re.search(r"[.,]\d", " ".join(numerals)):
            line.warn("this is taken for a title; if it is a row, it lacks a number")
            return
        is_parted = any(len(names) == width and all(names) for names in parted)
        if len(numerals) > 1 or (numerals and not is_parted):
            continue
        has_name = any(map(vocabulary.heading, words)) or vocabulary.has_unit(text)
        if refuse and (is_parted or (has_name and len(words) == width)):
            raise line.error("these names are not known; say which is which with columns=")
        # Names may have several words each, so only its words tell a title from a header.
        is_title = not has_name and (is_comment or _TITLE_WORD.search(text))
        is_wide = len(words) > width or any(len(trimmed(names)) > 2 for names in parted)
        if is_parted or len(words) == width or (is_wide and not is_title):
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
        has_number = any(numerals) or bool(_WHOLE_DEGREES.search(lines[0].text))
        return has_number or all(heading.column.is_text for heading in filter(None, layout))
    if sum(numerals) < 2 or (following and header_layout(lines[1], vocabulary)):
        return False
    words = sum(len(cell.split()) for cell in cells if not is_numeral(cell))
    like_the_next = any(list(map(is_numeral, other[:3])) == numerals[:3] for other in following)
    return sum(numerals) >= words or (like_the_next and sum(numerals[:3]) >= 2)


def _with_units(layout: Layout, line: Line) -> Layout | None:
    """The layout with the units of a second header line, if that is what this one is."""
    wanting = {i: h.column for i, h in enumerate(layout) if h and h.column.units}
    known = {unit for column in wanting.values() for unit in column.units}
    splits = [[plain(cell) for cell in split(_bare(line), delimiter)] for delimiter in DELIMITERS]
    cells = max(splits, key=lambda cells: (sum(cell in known for cell in cells), len(cells)))
    filled = list(filter(None, cells))
    if not filled or sum(cell in known for cell in filled) < len(filled) / 2:
        return None
    # Each unit stands under its column, or else the units follow each other in order.
    for units in dict(enumerate(cells)), dict(zip(wanting, filled, strict=False)):
        given = {i: unit for i, unit in units.items() if unit and (i in wanting or unit in known)}
        if all(i in wanting and unit in wanting[i].units for i, unit in given.items()):
            return [
                Heading(wanting[i], given[i]) if i in given else h for i, h in enumerate(layout)
            ]
    raise line.error("these units do not match the columns above them")
