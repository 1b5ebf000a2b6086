"""The header of a table: which column holds what, and in which unit."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from seiscore.io.text import Line

_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_WORD = re.compile(r"""\s*("[^"]*"|[(\[{][^()\[\]{}]*[)\]}]|[^\s(\[{]+|\S)""")
_OWNER = re.compile("(station|site|sta)(?=...)")
_LONGEST_NAME = 6  # words
# Columns that only count or describe the rows, so that nothing is lost without them.
_LABELS = re.compile(
    r"|n|no|nr|num|number|index|row|id|unnamed0|(layer|point|node)(no|number|id|index|name)?"
    r"|(site|station|long)?name|label|description|(note|comment|remark)s?|lithology|rock|material"
)


@dataclass(frozen=True, eq=False)
class Column:
    """A column that a reader looks for. Names and units are written as `plain` leaves them."""

    name: str
    aliases: tuple[str, ...] = ()
    units: Mapping[str, float] = field(default_factory=dict)  # the factor to the project's unit
    is_text: bool = False
    may_lack: bool = False  # whether a word such as NaN stands for an empty cell
    hemispheres: str = ""  # the letters that may stand for + and −


class Heading(NamedTuple):
    column: Column
    unit: str | None = None


Layout = list[Heading | None]  # None for a column that is not needed


def plain(text: str) -> str:
    """Letters and digits alone, in lower case: ``g/cm³`` and ``g/cm**3`` both give ``gcm3``."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text).casefold()))


class Vocabulary:
    """The columns of one kind of table, and the names of those that say nothing to its reader."""

    def __init__(self, columns: Iterable[Column], needless: Iterable[str] = ()) -> None:
        self._needless = set(needless)
        self.columns = {column.name: column for column in columns}
        self._names: dict[str, Heading] = {}
        for column in self.columns.values():
            for name in (plain(column.name), *column.aliases):
                for unit in column.units:
                    self._names[name + unit] = self._names[f"{name}in{unit}"] = Heading(
                        column, unit
                    )
                self._names[name] = Heading(column)
        self._short = {name for name in self._names if len(name) <= 2}

    def heading(self, cell: str) -> Heading | None:
        """The unit may be one that the column does not know; `check` refuses that."""
        if whole := self._named(plain(cell)):
            return whole
        name = self._named(plain(_BRACKETS.sub("", cell)))
        if name is None:
            return None
        unit = plain("".join(_BRACKETS.findall(cell)))
        return Heading(name.column, unit) if name.column.units and unit else name

    def _named(self, name: str) -> Heading | None:
        """The name of a number may start with its owner's, as in "station latitude"."""
        if name in self._names:
            return self._names[name]
        owner = _OWNER.match(name)
        heading = self._names.get(name[owner.end() :]) if owner else None
        return None if heading is None or heading.column.is_text else heading

    def is_needless(self, cell: str) -> bool:
        name = plain(_BRACKETS.sub("", cell) or cell)
        return name in self._needless or bool(_LABELS.fullmatch(name))

    def has_unit(self, text: str) -> bool:
        """Whether the unit of any column stands in brackets."""
        units = {unit for column in self.columns.values() for unit in column.units}
        return any(plain(unit) in units or unit == "°" for unit in _BRACKETS.findall(text))

    def between_blanks(self, text: str) -> list[str]:
        """Cells where blanks part both the columns and the words of one name or its unit."""
        words, start = _WORD.findall(text.rstrip()), 0
        cells: list[str] = []
        while start < len(words):
            ends = range(min(start + _LONGEST_NAME, len(words)), start, -1)
            end = next((e for e in ends if self._is_name(words[start:e])), start + 1)
            if words[start][0] in "([{" and cells:
                cells[-1] += words[start]
                end = start + 1
            else:
                cells.append(" ".join(words[start:end]))
            start = end
        return cells

    def _is_name(self, words: Sequence[str]) -> bool:
        # "Vp Vs" is two columns, though it has the letters of "Vp/Vs".
        several = len(words) == 2 and {plain(w) for w in words} == {"vp", "vs"}
        # Nor are "U N" one, though they spell UN; and a lone dash is a column to skip.
        apart = len(words) > 1 and ("-" in words or all(plain(w) in self._short for w in words))
        return plain("".join(words)) in self._names and not (several or apart)


def check(layout: Layout, line: Line) -> None:
    seen = set()
    for column, unit in filter(None, layout):
        if column.name in seen:
            raise line.error(f"two columns are both {column.name}")
        seen.add(column.name)
        if unit is not None and unit not in column.units:
            raise line.error(f"the unit of {column.name} is not one that is known: {unit!r:.40}")
