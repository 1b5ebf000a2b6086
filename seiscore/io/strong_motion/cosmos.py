"""COSMOS 1.20, volumes 0 to 2.

Each channel has lines of text, an integer and a real header, comments, and the samples. A line
before each block of numbers gives their count and their Fortran format.
"""

import re
from typing import TYPE_CHECKING, Any

from seiscore._checks import Floats
from seiscore._units import STANDARD_GRAVITY, Unit
from seiscore.io.strong_motion import common
from seiscore.io.text import Line, Source, Text, read_text, to_number

if TYPE_CHECKING:
    from obspy import Stream, Trace

_FORMAT = re.compile(r"FORMAT ?= ?\( ?(\d{0,3}) ?[IFEG](\d{1,3})")
_UNKNOWN = -999

# Places in the headers, counted from 1 as in the specification.
_QUANTITY, _SENSOR = 2, 52
_REFERENCE_AZIMUTH, _YEAR, _MONTH, _AZIMUTH, _RELATIVE_AZIMUTH = 21, 40, 42, 54, 55
_LATITUDE, _LONGITUDE, _MICROVOLTS, _SECOND, _VOLTS_PER_G, _GAIN, _MILLISECONDS = (
    1,
    2,
    22,
    30,
    42,
    47,
    62,
)
_UP, _DOWN = 400, 401
_ACCELERATION, _LAST_ACCELEROMETER = 1, 1000  # codes of a quantity and of a sensor


def is_format(source: Any) -> bool:
    return bool(re.search(r"\(FORMAT V0?1\.\d+ WITH +\d+ TEXT LINES", common.head(source)[:200]))


def read_format(source: Source, **_: Any) -> "Stream":
    from obspy import Stream

    reader = _Reader(read_text(source, common.LIMIT))
    traces = [reader.channel()]
    while reader.skip_blank_lines():
        traces.append(reader.channel())
    return Stream(traces)


class _Reader:
    def __init__(self, text: Text) -> None:
        self._text, self._index = text, 0

    def skip_blank_lines(self) -> bool:
        rows = self._text.rows
        while self._index < len(rows) and not rows[self._index].strip():
            self._index += 1
        return self._index < len(rows)

    def channel(self) -> "Trace":
        self.skip_blank_lines()
        first = self._next()
        if not (count := re.search(r"WITH +(\d{1,3}) TEXT LINES", first.text.upper())):
            raise first.error("expected the first line of a COSMOS channel")
        if "SPECTRA" in first.text.upper():
            raise first.error("this is a response spectrum, not a recording")
        lines = [first, *(self._next() for _ in range(max(int(count[1]), 13) - 1))]
        unknown = [to_number(word) for word in lines[12].text.rpartition(":")[2].split(",")]
        integers, reals = (_Header(self._numbers(self._next()), unknown) for _ in range(2))
        line = self._next()
        comments = [self._next().text for _ in range(int(min([*line.values(), 0][0], 1e6)))]
        line = self._next()
        values = self._numbers(line)
        if self.skip_blank_lines() and "END-OF-DATA" in self._text.rows[self._index].upper():
            self._index += 1

        orientation = _orientation(integers, lines[8])
        header = _codes(lines[4], comments, orientation) | _start(integers, reals, lines[7])
        dt = (reals[_MILLISECONDS] or 0) / 1000
        position = reals[_LATITUDE], reals[_LONGITUDE]
        return common.make_trace(
            self._text, values, _unit(line, integers, reals), dt, header, position, orientation
        )

    def _next(self) -> Line:
        self._index += 1
        return self._text.line(self._index - 1)

    def _numbers(self, line: Line) -> Floats:
        """The block that this line announces. Its fields may touch, so they are cut by width."""
        count = common.sample_count(line, "".join(line.text.split()[:1]))
        layout = _FORMAT.search(" ".join(line.text.upper().split()))
        across, width = (int(layout[1] or 1), int(layout[2])) if layout else (0, 0)
        if not (across and width):
            raise line.error("expected a Fortran format, as in Format=(10I8)")
        start, self._index = self._index, self._index - (-count // across)
        rows = enumerate(map(str.rstrip, self._text.rows[start : self._index]), start)
        fields = ((i, [row[n : n + width] for n in range(0, len(row), width)]) for i, row in rows)
        return common.samples(self._text, fields, count, line)


class _Header:
    def __init__(self, values: Floats, unknown: list[float | None]) -> None:
        self._values, self._unknown = values, {_UNKNOWN, *unknown}

    def __getitem__(self, place: int) -> float | None:
        value = float(self._values[place - 1]) if place <= len(self._values) else None
        return None if value in self._unknown else value


def _unit(line: Line, integers: _Header, reals: _Header) -> Unit:
    name = re.split(r"[(,]", line.text.lower().partition("units=")[2])[0].strip()
    if name != "counts":
        return common.unit_of(line, name)
    quantity, sensor = integers[_QUANTITY], integers[_SENSOR] or 0
    if quantity not in (None, _ACCELERATION) or sensor > _LAST_ACCELEROMETER:
        raise line.error("the samples are counts, and only those of an accelerometer can be scaled")
    microvolts, volts_per_g = reals[_MICROVOLTS], reals[_VOLTS_PER_G]
    if not (microvolts and volts_per_g):
        raise line.error("the samples are counts, and the header lacks the factors that scale them")
    return Unit(2, 1e-6 * microvolts / volts_per_g / (reals[_GAIN] or 1) * STANDARD_GRAVITY)


def _orientation(integers: _Header, line: Line) -> tuple[float, float] | None:
    code, relative = integers[_AZIMUTH], integers[_RELATIVE_AZIMUTH]
    word = "".join(line.text.partition(":")[2].upper().split()[:1])
    for vertical, name, dip in (_UP, "UP", -90.0), (_DOWN, "DOWN", 90.0):
        if vertical in (code, relative) or word == name:
            return 0.0, dip
    if code and 0 < code <= 360:  # north is 360
        return code % 360, 0.0
    if relative and 0 < relative <= 360 and (reference := integers[_REFERENCE_AZIMUTH]) is not None:
        return (relative + reference) % 360, 0.0
    return None


def _codes(
    line: Line, comments: list[str], orientation: tuple[float, float] | None
) -> dict[str, Any]:
    for comment in comments:
        codes = "".join(comment.partition("<SCNL>")[2].split()[:1]).split(".")
        if len(codes) == 4:
            codes[3] = codes[3].strip("-")
            return dict(zip(("station", "channel", "network", "location"), codes, strict=True))
    letter = common.component_letter(orientation) if orientation else "3"
    network, station = (
        line.text[25:27].strip(),
        line.text[28:34].strip() or line.text[13:19].strip(),
    )
    return {"network": network, "station": station, "channel": f"HN{letter}"}


def _start(integers: _Header, reals: _Header, line: Line) -> dict[str, Any]:
    from obspy import UTCDateTime

    parts = [integers[place] for place in (_YEAR, *range(_MONTH, _MONTH + 4))]
    if None in parts:
        return {}
    try:
        time = UTCDateTime(*(int(part or 0) for part in parts)) + (reals[_SECOND] or 0)
        return {"starttime": UTCDateTime(time.datetime)}
    except (ValueError, TypeError, OverflowError):
        raise line.error("the headers give no valid start time") from None
