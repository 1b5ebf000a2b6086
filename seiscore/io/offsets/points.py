"""What the readers of offsets share: units, missing values, and one error for all that lacks."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from seiscore import _checks
from seiscore.io.header import Column, Vocabulary
from seiscore.io.table import PLACEHOLDERS, Table, read_table
from seiscore.io.text import Line, Source, read_text

_LIMIT = 256 << 20
METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001}
ERRORS = ("sig", "sigma", "err", "error", "std", "sd", "unc", "uncertainty")
ERROR = Column("error", ERRORS, METRES, may_lack=True)
NAME = Column(
    "name", ("site", "station", "sta", "stn", "code", "id", "benchmark", "bm"), is_text=True
)
AXES = {
    "east": ("e", "de", "ue", "ew", "ve", "evel", "eastoffset"),
    "north": ("n", "dn", "un", "ns", "vn", "nvel", "northoffset"),
    "up": ("u", "du", "uu", "vu", "uvel", "v", "dv", "ud", "vert", "vertical", "upoffset", "dh"),
}


def read_points(
    path: Source,
    vocabulary: Vocabulary,
    columns: Sequence[str] | str | None,
    missing_values: ArrayLike | None,
    encoding: str | None,
) -> Table:
    def refuse(line: Line, _: list[list[str]]) -> list[str]:
        names = ", ".join(vocabulary.columns)
        raise line.error(f"the table has no header that is known; give columns= from {names}")

    marks = PLACEHOLDERS if missing_values is None else missing_values
    placeholders = _checks.numbers("missing_values", marks).ravel().tolist()
    text = read_text(path, _LIMIT, encoding)
    return read_table(text, vocabulary, columns, refuse, placeholders=placeholders)


@dataclass
class Points:
    """The arguments of a data set, as a table and the user give them, and what is missing."""

    table: Table
    options: dict[str, Any]  # the user's, which win over the table's
    found: dict[str, Any] = field(default_factory=dict)
    missing: list[str] = field(default_factory=list)

    def __contains__(self, name: str) -> bool:
        return name in self.options or name in self.found

    def take(self, *names: str) -> None:
        self.found |= {name: self.table[name] for name in names if name in self.table}

    def take_lengths(self, values: list[str], errors: list[str], units: str | None) -> str | None:
        """In m. Errors with no unit take that of the other errors, or else that of the values.

        Returns the last unit.
        """
        table, bare = self.table, []
        unit = None if units is None else _checks.choice("units", units, METRES)
        for names in values, errors:
            stated = {table.units[name] for name in names if name in table.units}
            if names is values and unit and stated - {unit}:
                raise (table.header or table.lines[0]).error(
                    f"units is {units!r}, and the header has {', '.join(sorted(stated))}"
                )
            if stated:
                unit = stated.pop() if len(stated) == 1 else None
            for name in (name for name in names if name in table):
                self.found[f"{name}_m"] = table[name]
                if name not in table.units and unit:
                    self.found[f"{name}_m"] = table[name] * METRES[unit]
                elif name not in table.units:
                    bare.append(name)
        if bare:
            self.missing.append(
                f"the header gives {', '.join(bare)} no unit (give units='m', 'cm' or 'mm')"
            )
        return unit

    def note_missing(self, *names: str) -> None:
        if absent := [name for name in names if name not in self]:
            self.missing.append(
                f"no column is named {', '.join(name.removesuffix('_m') for name in absent)} "
                f"(name it with columns=, or give {', '.join(f'{name}=' for name in absent)})"
            )

    def require(self, *names: str) -> None:
        """Raise one error for these, and for all else that is missing."""
        self.note_missing(*names)
        if self.missing:
            raise self.table.missing_error(self.missing)

    def filled(self, *names: str) -> np.ndarray:
        """Which rows have a value in all these columns of the table. The rest get a warning."""
        lines = self.table.lines
        is_filled = np.full(len(lines), True)
        for name in set(names) & set(self.found) - set(self.options):
            is_filled &= ~np.isnan(self.found[name])
        if not is_filled.any():
            raise lines[0].error("this point lacks a value, and so do all the others")
        if not is_filled.all():
            lines[int(np.argmin(is_filled))].warn(
                f"points that lack a value are left out: {np.sum(~is_filled)} of {len(lines)}"
            )
        return is_filled

    def make(self, kind: Callable[..., Any], kept: np.ndarray | None = None) -> Any:
        """Of the rows that are kept, in the table and in any option with a value for each."""
        from seiscore.records.offsets.points import RowError

        lines = self.table.lines
        given = {"names": self.table.columns.get("name")} | self.found | self.options
        if kept is not None and not kept.all():
            rows = np.flatnonzero(kept)
            for name, value in given.items():
                if isinstance(value, list | tuple | np.ndarray) and np.size(value) == len(lines):
                    given[name] = [value[row] for row in rows]
            lines = [lines[row] for row in rows]
        try:
            return kind(**given)
        except RowError as error:
            raise lines[error.row].error(error.problem) from None
