"""The one reader of tables, for whatever a person or a spreadsheet has made of them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from seiscore._errors import InputError, warn
from seiscore.io.cells import fit_cells, most_numeric
from seiscore.io.header import Layout, Vocabulary, check, plain
from seiscore.io.numerals import is_numeral, to_values
from seiscore.io.preamble import split_preamble
from seiscore.io.text import Line, Text

_LACKING = ("nan", "na", "null", "none", "")


@dataclass(frozen=True)
class Table:
    """Columns by name. Numbers are in the project's units where the header gave one, else as is."""

    columns: dict[str, Any]
    units: dict[str, str]  # those that the header gave
    lines: list[Line]
    titles: list[Line]  # what stands above the rows, comments included
    ignores_numbers: bool  # whether a column of numbers has a name that is not known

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
    titles, layout, body = split_preamble(text, vocabulary)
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

    found = {heading: [row[i] for row in cells] for i, heading in enumerate(layout) if heading}
    numeric = {
        column.name: ["" if column.may_lack and plain(w) in _LACKING else w for w in words]
        for (column, _), words in found.items()
        if not column.is_text
    }
    columns: dict[str, Any] = to_values(numeric, body)
    for (column, unit), words in found.items():
        if column.is_text:
            columns[column.name] = words
            _warn_of_guessed_text(text, words)
        elif unit:
            # Dividing keeps 5800 m/s exactly 5.8 km/s.
            columns[column.name] = columns[column.name] / np.round(1 / column.units[unit], 12)
    units = {column.name: unit for column, unit in found if unit}
    ignored = [cell for cell, heading in zip(cells[0], layout, strict=True) if not heading]
    return Table(columns, units, body, titles, names is None and any(map(is_numeral, ignored)))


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


def _warn_of_guessed_text(text: Text, words: list[str]) -> None:
    if text.guessed_encoding and (word := next((w for w in words if not w.isascii()), None)):
        warn(
            f"{text.file} is not in UTF-8, and was read as {text.guessed_encoding}; "
            f"if {word!r} is wrong, give the encoding"
        )
