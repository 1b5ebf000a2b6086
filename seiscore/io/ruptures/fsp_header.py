"""The comments of an FSP file: its settings, its date and its velocity model."""

import datetime
import re
from dataclasses import dataclass

import numpy as np

from seiscore._errors import InputError
from seiscore.earth.model import LayeredModel
from seiscore.io.ruptures.rows import UNDATED, checked, origin_time
from seiscore.io.text import Line, to_number

UNKNOWN, VARIABLE, NO_Q = 999, -99, 9999

_DATE = re.compile(r"\b(?:(\d{4})[/-](\d\d?)[/-](\d\d?)|(\d\d?)/(\d\d?)/(\d{4}))(?!\d)")
_CLOCK = re.compile(r"T([01]\d|2[0-3]):[0-5]\d:[0-5]\d(\.\d+)?")
_UNIT = re.compile(r"(km|km/s|deg|s|Nm)?[,;]?$")
# The nearest of our shapes, by the start of a word of the name.
_SHAPES = {
    "triangle": "tri",
    "smooth-ramp": "smooth|cos|tanh|hann|asym",
    "boxcar": "box|rect|ramp",
    "brune": "brune|exp",
}


@dataclass(frozen=True)
class Header:
    """Comment lines, without their mark."""

    lines: list[Line]

    def labelled(self, label: str) -> "Header":
        pattern = re.compile(rf"\s*{label}\s*:", re.I)
        return Header([line for line in self.lines if pattern.match(line.text)])

    def find(self, pattern: str) -> re.Match[str] | None:
        matches = (re.search(pattern, line.text, re.I) for line in self.lines)
        return next(filter(None, matches), None)

    def value(self, key: str, kind: str | None = None) -> float | None:
        """The number after ``key =``, unless it is marked as unknown. `kind` names its range."""
        for line in self.lines:
            if match := re.search(rf"(?<!\w){re.escape(key)}\s*=\s*(\S*)", line.text, re.I):
                if match[1].lower() == "nan":
                    return None
                value = line.value(key, _UNIT.sub("", match[1]))
                a_real_angle = value == VARIABLE and kind in ("longitude", "strike", "rake")
                if abs(value) == UNKNOWN or (value == VARIABLE and not a_real_angle):
                    return None
                if value == 0 and kind in ("length", "width"):
                    return None
                return checked(line, key, value, kind)
        return None

    def positive(self, key: str, kind: str | None = None) -> float | None:
        """Zero means that a setting does not apply."""
        value = self.value(key, kind)
        return value if value is not None and value > 1e-9 else None


def time(header: Header, caveats: list[str]) -> str:
    """SRCMOD writes the month first, and the USGS the year, perhaps with the time of day."""
    date = UNDATED
    if match := header.labelled("Eve?nt").find(_DATE.pattern):
        year, month, day = match.group(1, 2, 3) if match[1] else match.group(6, 4, 5)
        if not match[1] and int(month) > 12:
            month, day = day, month
        try:
            date = datetime.date(int(year), int(month), int(day)).isoformat()
            date += clock[0] if (clock := _CLOCK.match(match.string, match.end())) else ""
        except ValueError:
            caveats.append(f"the event's date, {match[0]}, does not exist and was left out")
    return origin_time([line._replace(text="%" + line.text) for line in header.lines], date)


def shape(header: Header) -> tuple[str, str | None]:
    """The slip rate, and the file's name for it if we have nothing like it."""
    match = header.labelled("SVF").find(r":([^(]*)")
    name = match[1].strip() if match else ""
    for ours, pattern in _SHAPES.items():
        if re.search(rf"\b({pattern})", name, re.I):
            return ours, None
    unnamed = re.match(r"$|unknown|not|none|n/?a\b|-?\d", name, re.I)
    return "triangle", None if unnamed else name


def window_timing(header: Header, count: int, caveats: list[str]) -> tuple[float, float] | None:
    """The length of a time window, and the time from the start of one to that of the next.

    SRCMOD defines SHF as the overlap of the windows, but labels it a shift, and some programs write
    one. avTr tells the two apart where it is the span of all the windows.
    """
    settings = header.labelled("Invs")
    length, stated = settings.positive("LEN"), settings.value("SHF")
    if length is None:
        return None
    if count == 1:
        return length, 0
    if stated is None:
        return None
    spacings = [x for x in (length - stated, stated) if x > 0]
    span = header.positive("avTr") or np.inf
    for spacing in spacings:
        if abs(length + (count - 1) * spacing - span) < 0.06:  # avTr is rounded to 0.1 s
            return length, spacing
    if not np.isclose(spacings[0], spacings[-1]):
        caveats.append(
            f"SHF was taken as the overlap of the time windows, so they start {spacings[0]:g} s "
            f"apart, not {stated:g} s"
        )
    return length, spacings[0]


def medium(header: Header, caveats: list[str]) -> LayeredModel | float | None:
    """The velocity model, or the one shear modulus that was assumed in its place."""
    for k, line in enumerate(header.lines):
        names = line.text.upper().replace("_", "-").split()
        if names[:1] == ["DEPTH"] and {"P-VEL", "S-VEL", "DENS"} <= set(names):
            try:
                return _model(names, _numeric(header.lines[k + 1 :]), caveats)
            except InputError as error:
                caveats.append(f"the velocity model at line {line.number} was not used ({error})")
        elif "shear modulus" in line.text.lower() and header.find(r"10\s*(\*\*|\^)\s*10\b"):
            values = {x for row in _numeric(header.lines[k + 1 :]) for x in row.values()}
            if len(values) == 1 and 0 < (modulus := values.pop()) < 100:
                return 1e10 * modulus
    return None


def _numeric(lines: list[Line]) -> list[Line]:
    """Those that start with a number, up to the next text. Units and blanks are passed over."""
    rows = []
    for line in lines:
        if line.values():
            rows.append(line)
        elif line.text.strip()[:1] not in ("", "["):
            break
    return rows


def _model(names: list[str], lines: list[Line], caveats: list[str]) -> LayeredModel | None:
    rows = [[to_number(word) for word in line.text.split()] for line in lines]
    for line, row in zip(lines, rows, strict=True):
        if len(row) != len(names) or any(x is None or abs(x) > 1e7 for x in row):
            raise InputError(f"line {line.number} must have a number for each column")
    if not rows:
        return None
    columns = dict(zip(names, np.array(rows, float).T, strict=True))
    elastic = [columns[name] for name in ("P-VEL", "S-VEL", "DENS")]
    if np.isin(elastic, (UNKNOWN, VARIABLE)).any() or not elastic[2].any():
        return None
    if np.max(elastic) > 30:
        raise InputError("it must be in km/s and g/cm³")
    depths = columns["DEPTH"]
    if are_bottoms := len(depths) > 1 and depths[0] > 0:
        caveats.append(
            "the velocity model does not start at 0, so its depths were taken as bottoms"
        )
    tops = np.append(0, depths[:-1] if are_bottoms else np.maximum(depths[1:], 0))
    quality = [columns.get(name, np.zeros(len(rows))) for name in ("QP", "QS")]
    qp, qs = (np.where((q < 1) | np.isin(q, (UNKNOWN, NO_Q)), np.inf, q) for q in quality)
    vp, vs, density = elastic
    return LayeredModel(np.append(np.diff(tops), 0), vp, vs, density, qp, qs)
