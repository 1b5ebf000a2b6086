"""The one reader of tables, for whatever a person or a spreadsheet has made of them."""

import csv
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from seiscore._errors import InputError, warn
from seiscore.io.header import Heading, Layout, Vocabulary, check, plain
from seiscore.io.numerals import is_numeral, to_values
from seiscore.io.text import Line, Text

_DELIMITERS = (";", "\t", "|", " ", ",")
# A spreadsheet's #N/A and Fortran's overflowing ****** are bad values, not comments.
_HASH = r"#(?!N/A|NV\b|[A-Z/0]{3,8}[!?]|#{1,20}[,;])"
_COMMENT = re.compile(rf"""[\s"]*({_HASH}|%|!|//|\*(?!\*{{2,20}}[\s,;]+[\d.]))""")
_TRAILING_COMMENT = re.compile(rf"\s({_HASH}|!|%|//)")
_EMPTY = re.compile(r"""[\s;,|"=+:_-]*|sep=.|```\w*""")
_LONGEST_PREAMBLE = 1000  # lines


@dataclass(frozen=True)
class Table:
    """Columns by name. Numbers are in the project's units where the header gave one, else as is."""

    columns: dict[str, Any]
    units: dict[str, str]  # those that the header gave
    lines: list[Line]

    def __getitem__(self, name: str) -> Any:
        return self.columns[name]

    def __contains__(self, name: str) -> bool:
        return name in self.columns


def read_table(
    text: Text,
    vocabulary: Vocabulary,
    names: Sequence[str] | str | None,
    guess_names: Callable[[Line, list[list[str]]], Sequence[str]],
    unnamed: Sequence[str] = (),
) -> Table:
    """Read with the user's `names`, else the header, else what `guess_names` makes of the cells.

    A header is a line, commented or not, that names two or more of the vocabulary's columns. Other
    lines above the first row of numbers are a title. `unnamed` are the columns that may follow
    those of the header.
    """
    lines = [line for line in text.lines() if not _EMPTY.fullmatch(line.text)]
    layout, body, header = _split_preamble(text, lines, vocabulary)
    body = [line for line in body if not _COMMENT.match(line.text) and line.text != header]
    if names is not None:
        layout = _named_layout(names, vocabulary, body[0])
    elif layout and unnamed and len(_most_numeric(body[0])) == len(layout) + len(unnamed):
        extra = _named_layout(unnamed, vocabulary, body[0])
        layout = layout + extra if all(layout) and not set(extra) & set(layout) else layout
    if layout is None:
        first = _most_numeric(body[0])
        anything: Layout = [None] * len(first)
        cells = [_cells(line, anything) for line in body]
        layout = _named_layout(guess_names(body[0], cells), vocabulary, body[0])
    else:
        cells = [_cells(line, layout) for line in body]

    found = {heading: [row[i] for row in cells] for i, heading in enumerate(layout) if heading}
    numeric = {h.column.name: words for h, words in found.items() if not h.column.is_text}
    columns: dict[str, Any] = to_values(numeric, body)
    for (column, unit), words in found.items():
        if column.is_text:
            columns[column.name] = words
            _warn_of_guessed_text(text, words)
        elif unit:
            # Dividing keeps 5800 m/s exactly 5.8 km/s.
            columns[column.name] = columns[column.name] / np.round(1 / column.units[unit], 12)
    return Table(columns, {column.name: unit for column, unit in found if unit}, body)


def _split_preamble(
    text: Text, lines: list[Line], vocabulary: Vocabulary
) -> tuple[Layout | None, list[Line], str | None]:
    layout: Layout | None = None
    header = None
    for index, line in enumerate(lines[:_LONGEST_PREAMBLE]):
        comment = _COMMENT.match(line.text)
        if not comment and _is_row(line, layout is not None):
            if layout and header:
                check(layout, header)
            return layout, lines[index:], header.text if header else None
        bare = line.text.lstrip(" \t#%!/*") if comment else line.text
        found = _header_layout(bare, vocabulary)
        # A comment may mention columns in passing; it must be mostly names to be the header.
        if _known(found) >= max(2, len(found) / 2 if comment else 0, _known(layout or [])):
            layout, header = found, line
        elif layout:
            layout = _with_units(layout, bare)
    raise text.error("there is no row of numbers")


def _is_row(line: Line, after_header: bool) -> bool:
    cells = _most_numeric(line)
    numerals = sum(map(is_numeral, cells))
    # A title may hold a number or two, but it is mostly words.
    words = sum(len(cell.split()) for cell in cells if not is_numeral(cell))
    return numerals >= max(len(cells) / 5, 1) if after_header else numerals >= max(words, 2)


def _known(layout: Layout) -> int:
    return sum(heading is not None for heading in layout)


def _header_layout(text: str, vocabulary: Vocabulary) -> Layout:
    splits = [_split(text, delimiter) for delimiter in _DELIMITERS if delimiter != " "]
    splits += [re.split(r"\s{2,}|\t", text.strip()), vocabulary.between_blanks(text)]
    return max(([vocabulary.heading(cell) for cell in _trimmed(s)] for s in splits), key=_known)


def _with_units(layout: Layout, text: str) -> Layout:
    """The layout with the units of a second header line, if that is what the text is."""
    wanting = [i for i, heading in enumerate(layout) if heading and heading.column.units]
    for delimiter in _DELIMITERS:
        units = [unit for unit in map(plain, _split(text, delimiter)) if unit]
        headings = [heading for i in wanting if (heading := layout[i])]
        if (
            wanting
            and len(units) == len(wanting)
            and any(
                unit in heading.column.units for unit, heading in zip(units, headings, strict=True)
            )
        ):
            layout = list(layout)
            for i, heading, unit in zip(wanting, headings, units, strict=True):
                layout[i] = Heading(heading.column, unit)
            break
    return layout


def _named_layout(names: Sequence[str] | str, vocabulary: Vocabulary, line: Line) -> Layout:
    if isinstance(names, str):
        names = names.split(",") if "," in names else vocabulary.between_blanks(names)
    layout = [vocabulary.heading(str(name)) for name in names]
    for name, heading in zip(names, layout, strict=True):
        if heading is None and str(name).strip() != "-":
            known = ", ".join(vocabulary.columns)
            raise InputError(f"columns has {name!r}; it may have {known}, and '-' to skip one")
    check(layout, line)
    return layout


def _split(text: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        text = " ".join(text.split())
    if '"' in text:
        cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True), [])
    else:
        cells = text.split(delimiter)
    return [cell.strip() for cell in cells]


def _trimmed(cells: list[str]) -> list[str]:
    end = len(cells)
    while end and not cells[end - 1]:
        end -= 1
    return cells[:end]


def _readings(line: Line) -> Iterator[list[str]]:
    """The ways to cut a line into cells, the likeliest first."""
    comment = _TRAILING_COMMENT.search(line.text)
    for text in [line.text[: comment.start()], line.text] if comment else [line.text]:
        for delimiter in _DELIMITERS:
            if delimiter == " " or delimiter in text:
                yield _split(text, delimiter)


def _most_numeric(line: Line) -> list[str]:
    readings = ([cell for cell in cells if cell] for cells in _readings(line))
    return max(readings, key=lambda cells: sum(map(is_numeral, cells)))


def _cells(line: Line, layout: Layout) -> list[str]:
    """The reading that has a cell for each column, with numbers where numbers belong."""
    width = len(layout)
    numeric = [i for i, heading in enumerate(layout) if heading and not heading.column.is_text]
    needed = max((i + 1 for i, heading in enumerate(layout) if heading), default=width)
    fitting = []
    for cells in _readings(line):
        full = _trimmed(cells)
        # Columns that are not needed may be left off the end, and tabs may be doubled to align.
        for row in full + [""] * (width - len(full)), [cell for cell in cells if cell]:
            if len(row) == width and (len(cells) >= needed):
                score = sum(is_numeral(row[i]) for i in numeric or range(width))
                has_empty_cell = len(cells) == width and "" in cells
                if score == (len(numeric) or width) or has_empty_cell:
                    return row
                fitting.append((score, row))
    if not fitting:
        found = len(_most_numeric(line))
        raise line.error(f"the table has {width} columns, and this row has {found}")
    return max(fitting, key=lambda pair: pair[0])[1]


def _warn_of_guessed_text(text: Text, words: list[str]) -> None:
    if text.guessed_encoding and (word := next((w for w in words if not w.isascii()), None)):
        warn(
            f"{text.file} is not in UTF-8, and was read as {text.guessed_encoding}; "
            f"if {word!r} is wrong, give the encoding"
        )
