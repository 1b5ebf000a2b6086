"""The one reader of tables, for whatever a person or a spreadsheet has made of them."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from seiscore import _checks
from seiscore._errors import InputError, warn
from seiscore.io.cells import fit_cells, most_numeric
from seiscore.io.degrees import signed_degrees
from seiscore.io.header import Heading, Layout, Vocabulary, check, plain
from seiscore.io.numerals import is_numeral, to_values
from seiscore.io.preamble import header_names, split_preamble
from seiscore.io.text import Line, Text, to_number
from seiscore.io.totals import find_totals

_LACKING = ("nan", "na", "null", "none", "")
# What programs write where they have no value.
PLACEHOLDERS = (
    *(-999, -999.9, -999.99, -12345, -32768),
    *(sign * size for sign in (-1, 1) for size in (9999, 9999.9, 9999.99, 99999, 999999)),
)
_LABEL_OR_COMMENT = re.compile(r"""\s*("|[*!%/]|#\d)""")


@dataclass(frozen=True)
class Table:
    """Columns by name. Numbers are in the project's units where the header gave one, else as is."""

    columns: dict[str, Any]
    units: dict[str, str]  # those that the header gave
    lines: list[Line]
    titles: list[Line]  # what stands above the rows, comments included
    header: Line | None
    unknown: list[str]  # the header's names for the columns that hold something and are not read

    def __getitem__(self, name: str) -> Any:
        return self.columns[name]

    def __contains__(self, name: str) -> bool:
        return name in self.columns

    def warn_of_unused(self, known: Sequence[str] = (), remark: str = "") -> None:
        """Name the columns that are not known, and these others that the reader has no use for."""
        if unused := [*self.unknown, *known]:
            warn(
                f"{self.lines[0].file} has columns that are not used: {', '.join(unused):.200}"
                f"{remark}; name them with columns=, where - skips one"
            )

    def missing_error(self, missing: Sequence[str]) -> InputError:
        """One error for all that a reader needs and did not find."""
        unknown = [f"these names are not known: {', '.join(self.unknown):.200}"]
        return (self.header or self.lines[0]).error(
            "; ".join([*missing, *(unknown if self.unknown else [])])
        )


def read_table(
    text: Text,
    vocabulary: Vocabulary,
    names: Sequence[str] | str | None,
    guess_names: Callable[[Line, list[list[str]]], Sequence[str]],
    unnamed: Sequence[str] = (),
    placeholders: Sequence[float] = PLACEHOLDERS,
) -> Table:
    """Read with the user's `names`, else the header, else what `guess_names` makes of the cells.

    A header is a line, commented or not, that names two or more of the vocabulary's columns. Other
    lines above the first row of numbers are a title. `unnamed` are the columns that may follow
    those of the header. `placeholders` become NaN in the columns that may lack a value.
    """
    titles, header, layout, body, comments = split_preamble(text, vocabulary)
    labels = header_names(header, vocabulary) if header and names is None else []
    if totals := find_totals(body):
        _warn_of_lines(totals, "is a total or an average, and is left out")
        body = [line for line in body if line not in totals]
    if names is not None:
        layout = _named_layout(names, vocabulary, body[0])
    elif layout and unnamed and len(most_numeric(body[0])) == len(layout) + len(unnamed):
        extra = _named_layout(unnamed, vocabulary, body[0])
        layout = layout + extra if all(layout) and not set(extra) & set(layout) else layout
    if layout is None:
        first = most_numeric(body[0])
        anything: Layout = [None] * len(first)
        cells = [fit_cells(line, anything) for line in body]
        layout = _named_layout(guess_names(body[0], cells), vocabulary, body[0])
        if len(layout) != len(first):
            raise body[0].error(f"the table has {len(first)} columns, and {len(layout)} are known")
    else:
        cells = [fit_cells(line, layout) for line in body]

    if hidden := [line for line in comments if _fits_with_its_mark(line, layout)]:
        _warn_of_lines(hidden, "is taken for a comment; if it is a row, take its first mark away")

    found = {heading: [row[i] for row in cells] for i, heading in enumerate(layout) if heading}
    numbers = _numbers(found, body, placeholders)
    columns = {column.name: numbers.get(column.name, words) for (column, _), words in found.items()}
    for (column, _), words in found.items():
        if column.is_text:
            _warn_of_guessed_text(text, words)
    unknown = [
        label
        for i, (label, heading) in enumerate(zip(labels, layout, strict=False))
        if not (heading or vocabulary.is_needless(label))
        and any(plain(row[i]) not in _LACKING and to_number(row[i]) != 0 for row in cells)
    ]
    units = {column.name: unit for column, unit in found if unit}
    return Table(columns, units, body, titles, header, unknown)


def _numbers(
    found: dict[Heading, list[str]], lines: list[Line], placeholders: Sequence[float]
) -> dict[str, Any]:
    numerals, angles = {}, {}
    for (column, _), words in found.items():
        if column.hemispheres:
            degrees = [signed_degrees(word, column.hemispheres) for word in words]
            angles[column.name] = np.array(degrees, float)
            words = [w if x is None else _mark_of(w) for w, x in zip(words, degrees, strict=True)]
        if column.may_lack:
            words = ["" if plain(word) in _LACKING else word for word in words]
        if not column.is_text:
            numerals[column.name] = words
    columns, marked = to_values(numerals, lines), []
    for column, unit in (heading for heading in found if not heading.column.is_text):
        values = columns[column.name]
        if column.may_lack and (rows := np.flatnonzero(np.isin(values, placeholders))).size:
            marked.append(f"{values[rows[0]]:g} in {column.name} (line {lines[rows[0]].number})")
            values[rows] = np.nan
        if unit:
            # Dividing keeps 5800 m/s exactly 5.8 km/s.
            values = values / np.round(1 / column.units[unit], 12)
        if column.hemispheres:
            values = np.where(np.isnan(angles[column.name]), values, angles[column.name])
        columns[column.name] = values
    if marked:
        warn(f"{lines[0].file}: these are taken to mean no value: {', '.join(marked)}")
    return columns


def _mark_of(angle: str) -> str:
    """A number in its place, which still tells the table's decimal mark."""
    return next((f"0{mark}0" for mark in ".," if mark in angle), "0")


def _fits_with_its_mark(comment: Line, layout: Layout) -> bool:
    """Whether it would be a row, with a label such as ``*new`` or ``#2`` in its first cell."""
    if not _LABEL_OR_COMMENT.match(comment.text) or (layout[0] and not layout[0].column.is_text):
        return False
    try:
        cells = fit_cells(comment, layout)
    except InputError:
        return False
    numeric = [c for c, h in zip(cells, layout, strict=True) if h and not h.column.is_text]
    return bool(numeric) and all(map(is_numeral, numeric))


def _warn_of_lines(lines: list[Line], verdict: str) -> None:
    first = lines[0]
    others = f" (so too lines {', '.join(str(line.number) for line in lines[1:]):.80})"
    first.warn(f"{first.text.strip()!r:.60} {verdict}{others if lines[1:] else ''}")


def _named_layout(names: Sequence[str] | str, vocabulary: Vocabulary, line: Line) -> Layout:
    if isinstance(names, str):
        names = names.split(",") if "," in names else vocabulary.between_blanks(names)
    names = _checks.listed("columns", names)
    layout = [vocabulary.heading(str(name)) for name in names]
    for name, heading in zip(names, layout, strict=True):
        if heading is None and str(name).strip() != "-":
            known = ", ".join(vocabulary.columns)
            raise InputError(f"columns has {name!r}; it may have {known}, and '-' to skip one")
    check(layout, line)
    return layout


def _warn_of_guessed_text(text: Text, words: list[str]) -> None:
    if text.guessed_encoding and (word := next((w for w in words if not w.isascii()), None)):
        warn(
            f"{text.file} is not in UTF-8, and was read as {text.guessed_encoding}; "
            f"if {word!r} is wrong, give the encoding"
        )
