"""Dispersion curves: the SURF96 lines of Computer Programs in Seismology, and plain tables."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from seiscore import _checks
from seiscore._errors import InputError, warn
from seiscore._files import PathLike, write_output
from seiscore.io.cells import COMMENT
from seiscore.io.header import Column, Vocabulary
from seiscore.io.numerals import is_numeral, to_values
from seiscore.io.preamble import check_titles
from seiscore.io.table import read_table
from seiscore.io.text import Line, Source, Text, read_text

if TYPE_CHECKING:
    from seiscore.records import DispersionCurve

_LIMIT = 16 << 20
_MARK = re.compile(r"""[\s"|,;]*SURF96[\s"|,;]+\w[\s"|,;]""", re.IGNORECASE)
_WAVES = {"R": "rayleigh", "L": "love"}
_KINDS = {"C": "phase", "U": "group"}
_ATTENUATION = "G"
_UNKNOWN_ERROR = 1.0  # km/s; what surf96 makes of an error of 0
_NUMBERS = ("mode", "period", "velocity", "error")

_SPEEDS = {"kms": 1.0, "kmsec": 1.0, "kms1": 1.0, "ms": 0.001, "msec": 0.001, "ms1": 0.001}
_TABLE = Vocabulary(
    [
        Column("period", ("t", "per", "periods"), {"s": 1.0, "sec": 1.0}),
        Column("frequency", ("f", "freq"), {"hz": 1.0}),
        Column(
            "velocity",
            ("v", "vel", "speed", "u", "c", *(k + "velocity" for k in _KINDS.values())),
            _SPEEDS,
        ),
        Column(
            "error", ("err", "sigma", "std", "sd", "unc", "uncertainty"), _SPEEDS, may_lack=True
        ),
    ]
)

_Row = tuple[Line, float, float, float]  # the period, the velocity and the error


def read_dispersion(
    path: Source,
    *,
    wave: str | None = None,
    kind: str | None = None,
    columns: Sequence[str] | str | None = None,
    encoding: str | None = None,
) -> list["DispersionCurve"]:
    """Read a SURF96 file or a table, of at most 16 MiB: a curve for each wave, kind and mode.

    Curves and their periods keep the order of the file. A curve whose errors are all 0 has none.

    Parameters
    ----------
    wave, kind
        ``"rayleigh"`` or ``"love"``, and ``"phase"`` or ``"group"``. A table needs both, and is
        taken for the fundamental mode. Of a SURF96 file they choose a part.
    columns
        The names of a table's columns in order, from ``period frequency velocity error``, such as
        ``"frequency velocity(m/s) -"``. With no header they are the period in s, the velocity in
        km/s and, if there is a third, its error.
    encoding
        For a file in a legacy code page that is not recognised.
    """
    for name, value, options in ("wave", wave, _WAVES.values()), ("kind", kind, _KINDS.values()):
        if value is not None:
            _checks.choice(name, value, options)
    text = read_text(path, _LIMIT, encoding)
    if columns is None and any(map(_MARK.match, text.rows)):
        curves = [
            _curve(rows, *key)
            for key, rows in _surf96_rows(text).items()
            if wave in (None, key[0]) and kind in (None, key[1])
        ]
        if not curves:
            raise text.error(f"it has no {' '.join(filter(None, (wave, kind, 'velocities')))}")
        return curves
    if wave is None or kind is None:
        raise text.error("no line starts with SURF96; for a plain table, give wave= and kind=")
    return [_curve(_table_rows(text, columns), wave, kind, 0)]


def write_dispersion(
    curves: "DispersionCurve | Iterable[DispersionCurve]",
    path: PathLike,
    *,
    overwrite: bool = False,
) -> None:
    """Write one curve or several as SURF96 lines. An error that is not known is written as 0."""
    listed = list(curves) if isinstance(curves, Iterable) else [curves]
    if not listed:
        raise InputError("curves is empty")
    from seiscore.records import DispersionCurve

    letters = {name: letter for letter, name in (_WAVES | _KINDS).items()}
    lines = []
    for curve in listed:
        _checks.instance("each of curves", curve, DispersionCurve)
        start = f"SURF96 {letters[curve.wave]} {letters[curve.kind]} X {curve.mode:3d}"
        errors = np.zeros(len(curve)) if curve.error is None else curve.error
        for row in zip(curve.periods, curve.velocity, errors, strict=True):
            lines.append(start + "".join(f" {value:#13.7g}" for value in row) + "\n")
    write_output(path, "".join(lines).encode(), overwrite)


def _surf96_rows(text: Text) -> dict[tuple[str, str, int], list[_Row]]:
    """A line has SURF96, the wave, the kind, a flag and four numbers. More may follow."""
    lines, cells = [], []
    for line in text.lines():
        if _MARK.match(line.text):
            lines.append(line)
            cells.append(_cells(line))
        elif not COMMENT.match(line.text) and sum(map(is_numeral, line.text.split())) >= 4:
            raise line.error("a row of numbers must start with SURF96, the wave and the kind")
    words = {name: [row[i] for row in cells] for i, name in enumerate(_NUMBERS, 4)}
    values = zip(*to_values(words, lines).values(), strict=True)

    rows, skipped = defaultdict(list), 0
    for line, row, (mode, period, velocity, error) in zip(lines, cells, values, strict=True):
        wave, kind = row[1].upper(), row[2].upper()
        if kind == _ATTENUATION:
            skipped += 1
            continue
        if wave not in _WAVES:
            raise line.error(f"the wave is {row[1]!r}; it must be R or L")
        if kind not in _KINDS:
            raise line.error(f"the kind is {row[2]!r:.40}; it must be C for phase or U for group")
        if not (mode >= 0 and mode.is_integer()):
            raise line.error(f"mode is {mode:g}; it must be a whole number, 0 for the fundamental")
        rows[_WAVES[wave], _KINDS[kind], int(mode)].append((line, period, velocity, error))
    if skipped:
        warn(f"{text.file}: {skipped} of the lines hold attenuation coefficients, and are left out")
    return rows


def _cells(line: Line) -> list[str]:
    """The first eight. What parts the first two parts them all, so a comma may be a decimal one."""
    text = line.text.replace('"', " ").strip(" \t|,;")
    mark = text[len("SURF96") :].lstrip()[0]
    cells = [cell.strip() for cell in text.split(mark if mark in ",;|" else None)]
    if len(cells) < 8 or not all(cells[:8]):
        raise line.error(
            "after SURF96 must come the wave, kind, flag, mode, period, velocity, error"
        )
    return cells[:8]


def _table_rows(text: Text, columns: Sequence[str] | str | None) -> list[_Row]:
    def guess(line: Line, cells: list[list[str]]) -> list[str]:
        if len(cells[0]) not in (2, 3):
            raise line.error("the table has no header that is known; give columns=")
        return ["period", "velocity", "error"][: len(cells[0])]

    table = read_table(text, _TABLE, columns, guess)
    if "velocity" not in table or not ("period" in table or "frequency" in table):
        raise table.missing_error(
            ["a table needs a velocity, and a period or a frequency; give columns="]
        )
    if columns is None and not table.header:
        check_titles(table.titles, list(table.columns), _TABLE)
    table.warn_of_unused()
    if "period" in table:
        periods = table["period"]
    else:
        for line, frequency in zip(table.lines, table["frequency"], strict=True):
            if not 1e-9 < frequency < np.inf:
                raise line.error(f"frequency is {frequency:g}; it must be above zero")
        periods = 1 / table["frequency"]
    errors = table.columns.get("error", np.zeros(len(periods)))
    errors = np.where(np.isnan(errors), 0, errors)
    if "error" not in table.units:
        errors = errors * _SPEEDS[table.units.get("velocity", "kms")]
    return list(zip(table.lines, periods, table["velocity"], errors, strict=True))


def _curve(rows: list[_Row], wave: str, kind: str, mode: int) -> "DispersionCurve":
    from seiscore.records.ftan.curve import FASTEST, DispersionCurve

    for line, period, velocity, error in rows:
        if np.isnan(period) or np.isnan(velocity):
            raise line.error("the period or the velocity is missing")
        if not 0 < period < np.inf:
            raise line.error(f"period is {period:g}; it must be finite and above zero")
        if not 0 < velocity <= FASTEST:
            raise line.error(
                f"velocity is {velocity:g}; it must be in km/s, above zero and at most {FASTEST:g}"
            )
        if not 0 <= error < np.inf:
            raise line.error(f"error is {error:g}; it must be at least 0")
    periods, velocities, errors = np.array([row[1:] for row in rows]).T
    if errors.any() and not errors.all():
        line = rows[int(errors.argmin())][0]
        line.warn(f"an error of 0, or none, is taken as {_UNKNOWN_ERROR:g} km/s, as surf96 does")
    known = np.where(errors > 0, errors, _UNKNOWN_ERROR) if errors.any() else None
    return DispersionCurve(periods, velocities, known, wave=wave, kind=kind, mode=mode)
