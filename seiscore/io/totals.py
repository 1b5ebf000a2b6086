"""The rows of totals and averages that spreadsheets put among their data."""

import re

import numpy as np

from seiscore.io.cells import most_numeric
from seiscore.io.numerals import is_numeral
from seiscore.io.text import Line, to_number

_WORDS = (
    r"(?:grand |sub-?)?total[es]?|sum(?:me|ma|a)?|somm[ae]|gesamt|toplam|итого|всего|合计|合計|总计"
    r"|average|avg|mean|median|mittel(?:wert)?|moyenne|promedio|среднее|平均"
    r"|min(?:imum)?|max(?:imum)?|std(?:\.? ?dev)?|stdev|standard deviation|count"
)
_MENTION = re.compile(rf"\b(?:{_WORDS})\b", re.IGNORECASE)
_LABEL = re.compile(rf"\W*(?:{_WORDS})(?: thickness| depth| values?)?\W*", re.IGNORECASE)
_LONGEST_CODE = 5


def find_totals(rows: list[Line]) -> list[Line]:
    """Those so labelled, and a last row with no label that is the sum of the others.

    A label that could be the code of a station, such as SUM, counts only if its numbers agree.
    """
    labels = {row: label for row in rows if _MENTION.search(row.text) and (label := _label(row))}
    data = [row for row in rows if row not in labels]
    if not data:
        return []
    if not labels:
        cells = most_numeric(rows[-1])
        is_bare = len(cells) > 2 and all(map(is_numeral, cells))
        return rows[-1:] if is_bare and _sums_up(rows[-1], rows[:-1], or_mean=False) else []
    return [
        row
        for row, label in labels.items()
        if not _is_code(label) or _sums_up(row, data, or_mean=True)
    ]


def _label(row: Line) -> str | None:
    words = [cell for cell in most_numeric(row) if not is_numeral(cell) and cell != "-"]
    return next((label for label in (" ".join(words), *words[:1]) if _is_label(label, row)), None)


def _is_label(label: str, row: Line) -> bool:
    """A first word alone must fill its cell: "average crust" names a layer."""
    return bool(_LABEL.fullmatch(label)) and not re.search(rf"{re.escape(label)} [^\W\d]", row.text)


def _is_code(label: str) -> bool:
    return label.isupper() and len(label) <= _LONGEST_CODE and label != "TOTAL"


def _numbers(row: Line) -> list[float]:
    numbers = (to_number(cell.replace(",", ".")) for cell in most_numeric(row))
    return [number for number in numbers if number is not None]


def _sums_up(row: Line, data: list[Line], *, or_mean: bool) -> bool:
    """Whether its numbers are the sums, or the means, of the last columns of the data."""
    numbers = _numbers(row)
    if not numbers or not 2 <= len(data) <= 1000:
        return False
    columns = [_numbers(other)[-len(numbers) :] for other in data]
    if any(len(other) < len(numbers) for other in columns):
        return False
    with np.errstate(all="ignore"):
        sums = np.sum(columns, axis=0)
        is_mean = or_mean and np.allclose(numbers, sums / len(data), rtol=1e-4, atol=0.005)
        return bool(is_mean or np.allclose(numbers, sums, rtol=1e-4))
