"""CMTSOLUTION files with any number of sources, as SPECFEM and the USGS write them."""

import datetime
import re
from dataclasses import dataclass, field

from seiscore.earth.places import Origin
from seiscore.io.ruptures.rows import DYNE_CM, checked
from seiscore.io.text import Line, Text
from seiscore.sources.point import PointSource
from seiscore.sources.tensor import MomentTensor
from seiscore.sources.time_functions import Triangle

ELEMENTS = ("mrr", "mtt", "mpp", "mrt", "mrp", "mtp")
_KEYS = ("time shift", "half duration", "latitude", "longitude", "depth", *ELEMENTS)
_ENTRY = re.compile(rf"\s*(event name|{'|'.join(_KEYS)})\s*:(.*)".replace(" ", r"\s+"), re.I)
# By words, not by columns: catalogue names differ in length, and may touch the year.
HYPOCENTRE = re.compile(r"\D*(\d{4})" + r"\s+(\d\d?)" * 4 + r"\s+(\d\d?(?:\.\d*)?)(?![\d.,])")
_UNDATED = datetime.datetime(1970, 1, 1)


@dataclass
class _Block:
    first: Line
    time: datetime.datetime | None = None
    entries: dict[str, Line] = field(default_factory=dict)

    def value(self, key: str) -> float:
        if (line := self.entries.get(key)) is None:
            raise self.first.error(f"the source that starts here has no '{key}:' line")
        value = line.value(key, line.text.partition(":")[2])
        return checked(line, key, value, "moment" if key in ELEMENTS else None)


def recognise(lines: list[Line]) -> bool:
    return any(re.match(r"\s*(half\s+duration|mrr)\s*:", line.text, re.I) for line in lines)


def read(text: Text) -> tuple[PointSource, ...]:
    if not recognise(text.lines()):
        raise text.error("this is not a CMTSOLUTION file: it has no 'half duration:' line")
    blocks = _blocks(text)
    # A source with a blank hypocentre line shares the time of the one before, or of the first.
    time = next((block.time for block in blocks if block.time), _UNDATED)
    return tuple(_source(block, time := block.time or time) for block in blocks)


def _blocks(text: Text) -> list[_Block]:
    blocks: list[_Block] = []
    for line in text.lines():
        if line.text.lstrip().startswith("#"):
            continue
        if not (match := _ENTRY.match(line.text)):
            blocks.append(_Block(line, hypocentre_time(line)))
            continue
        key = " ".join(match[1].lower().split())
        if not blocks or key in blocks[-1].entries:
            blocks.append(_Block(line))
        blocks[-1].entries[key] = line
    return blocks


def hypocentre_time(line: Line) -> datetime.datetime:
    if not (match := HYPOCENTRE.match(line.text)):
        raise line.error(
            f"{line.text.strip()!r:.40} is neither an entry such as 'depth: 12' nor a hypocentre "
            "line such as 'PDE 2015 9 16 22 54 32.9 …'"
        )
    year, month, day, hour, minute = map(int, match.groups()[:5])
    try:
        # Catalogues round the seconds up to 60, which a datetime does not take.
        start = datetime.datetime(year, month, day, hour, minute)
        return start + datetime.timedelta(seconds=float(match[6]))
    except (ValueError, OverflowError) as error:
        raise line.error(f"the origin time does not exist: {error}") from None


def _source(block: _Block, time: datetime.datetime) -> PointSource:
    shift, half, latitude, longitude, depth, *tensor = map(block.value, _KEYS)
    try:
        # The time shift is to the centre of the triangle, and ours starts at t = 0.
        start = time + datetime.timedelta(seconds=shift - half)
    except OverflowError:
        raise block.entries["time shift"].error("the time shift leaves the calendar") from None
    return PointSource(
        MomentTensor.from_use(*(value / DYNE_CM for value in tensor)),
        Origin(latitude, longitude, depth, start),
        Triangle(2 * half) if half else None,
    )
