"""What the strong-motion readers share."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from seiscore._checks import Floats
from seiscore._errors import TooLargeError
from seiscore._units import SI_UNITS, Unit, parse_unit
from seiscore.io.text import Line, Text, peek, to_number

if TYPE_CHECKING:
    from obspy import Trace

LIMIT = 256 << 20
MOST_SAMPLES = 20_000_000


def head(source: Any) -> str:
    return peek(source, 4000).upper().replace("\xa0", " ")


def sample_count(line: Line, field: str) -> int:
    count = line.value("the number of samples", field)
    if count > MOST_SAMPLES:
        raise TooLargeError(
            str(line.error(f"{count:g} samples is over the limit of {MOST_SAMPLES}"))
        )
    if count < 1 or not count.is_integer():
        raise line.error(f"the number of samples is {count:g}; it must be a whole number above 0")
    return int(count)


def unit_of(line: Line, field: str) -> Unit:
    if (unit := parse_unit(field)) is None:
        raise line.error(f"the unit {field.strip()!r:.40} is not one of ground motion")
    return unit


def samples(text: Text, rows: Iterable[tuple[int, list[str]]], count: int, claim: Line) -> Floats:
    """The numbers in the fields of some rows, each given with its index in the text."""
    values = []
    for index, fields in rows:
        for field in fields:
            number = to_number(field)
            values.append(text.line(index).value("a sample", field) if number is None else number)
    if len(values) != count:
        raise claim.error(f"the header promises {count} values, and the file has {len(values)}")
    return np.array(values)


def make_trace(
    text: Text,
    values: Floats,
    unit: Unit,
    dt: float,
    header: dict[str, Any],
    position: tuple[float | None, float | None] = (None, None),
    orientation: tuple[float, float] | None = None,
) -> "Trace":
    """A trace in SI units. The orientation is an azimuth and a dip below the horizontal."""
    from obspy import Trace

    if not 1e-6 <= dt <= 1e3:
        raise text.error(f"the sampling interval is {dt:g} s")
    if not float(np.abs(values).max()) * abs(unit.scale) < 1e30:
        raise text.error("the samples are too large to be ground motion")
    header = {**header, "delta": dt, "units": SI_UNITS[unit.order]}
    if None not in position:
        header["coordinates"] = dict(zip(("latitude", "longitude"), position, strict=True))
    if orientation:
        header["orientation"] = dict(zip(("azimuth", "dip"), orientation, strict=True))
    return Trace(values * unit.scale, header)


def component_letter(orientation: tuple[float, float]) -> str:
    """Z, N or E, else 1 for a horizontal in the quadrants that start at north and south, or 2."""
    azimuth, dip = orientation
    if dip:
        return "Z"
    return {0.0: "N", 90.0: "E"}.get(azimuth % 360, "1" if azimuth % 180 < 90 else "2")
