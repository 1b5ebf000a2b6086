"""PEER's .AT2, .VT2 and .DT2 files: four header lines with no start time, then the samples."""

import re
from typing import TYPE_CHECKING, Any

from seiscore.io.strong_motion import common
from seiscore.io.text import Source, read_text, to_number

if TYPE_CHECKING:
    from obspy import Stream

_DIRECTIONS = {"N": 0.0, "E": 90.0, "S": 180.0, "W": 270.0, "NS": 0.0, "EW": 90.0}
_VERTICALS = dict.fromkeys(("UP", "V", "Z", "UD", "VER", "VRT", "VERT"), -90.0)
_VERTICALS |= {"DWN": 90.0, "DOWN": 90.0}
_BEARING = re.compile(r"([NS])(\d\d?)([EW])")  # N76W is 76° west of north
_SEED_CHANNEL = re.compile(r"[BEHS][GHLN][ZNE12]")
# Axes of the instrument, a structure or the fault, whose azimuths the file does not give.
_FIRST = ("L", "LN", "LNG", "LON", "LONG", "FN", "H1", "X")
_SECOND = ("T", "TR", "TRN", "TRA", "TRAN", "FP", "H2", "Y")
# Fixed-width samples may touch at a minus sign, which an exponent also has.
_TOUCHING = re.compile(r"(?<=[\d.])-")


def is_format(source: Any) -> bool:
    head = common.head(source)[:600].replace("-", " ")
    return "STRONG MOTION" in head and "UNITS OF" in head and "NPTS" in head


def read_format(source: Source, **_: Any) -> "Stream":
    from obspy import Stream

    text = read_text(source, common.LIMIT)
    title, units, sampling = text.line(1), text.line(2), text.line(3)
    unit_name = [*" ".join(units.text.upper().split()).partition("UNITS OF")[2].split(), ""][
        0
    ].rstrip(".,")
    # "NPTS= 7999, DT= .005 SEC", or in older files "7999 .005 NPTS, DT"
    numbers = [
        w for w in re.split(r"[\s,=]+|SEC", sampling.text.upper()) if to_number(w) is not None
    ]
    if len(numbers) < 2:
        raise sampling.error("expected NPTS and DT")
    count, dt = common.sample_count(sampling, numbers[0]), sampling.value("DT", numbers[1])
    unit = common.unit_of(units, unit_name)
    rows = ((i, _TOUCHING.sub(" -", row).split()) for i, row in enumerate(text.rows[4:], 4))
    values = common.samples(text, rows, count, sampling)

    *names, component = (part.strip() for part in title.text.split(","))
    component = [*component.upper().split(), ""][0]
    orientation = _orientation(component)
    letter = common.component_letter(orientation) if orientation else _letter(component)
    station = ", ".join(names[2:] or names[-1:])
    header = {"station": station.replace(".", ""), "channel": f"HN{letter}"}
    return Stream([common.make_trace(text, values, unit, dt, header, orientation=orientation)])


def _orientation(component: str) -> tuple[float, float] | None:
    if component in _VERTICALS:
        return 0.0, _VERTICALS[component]
    azimuth = _DIRECTIONS.get(component, to_number(component))
    if bearing := _BEARING.fullmatch(component):
        start, angle, side = bearing.groups()
        azimuth = _DIRECTIONS[start] + int(angle) * (1 if start + side in ("NE", "SW") else -1)
    return None if azimuth is None else (azimuth % 360, 0.0)


def _letter(component: str) -> str:
    """With no orientation. The last letter of FN or T would pass for north or transverse."""
    if _SEED_CHANNEL.fullmatch(component):
        return component[-1]
    return "1" if component in _FIRST else "2" if component in _SECOND else "3"
