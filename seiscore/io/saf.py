"""The SESAME ASCII format: KEY = value lines, a line of ####, and three columns of samples.

It is an ObsPy waveform plug-in.
"""

import re
from typing import TYPE_CHECKING, Any

import numpy as np

from seiscore._checks import Floats
from seiscore._errors import warn
from seiscore._units import Unit, parse_unit
from seiscore.io.strong_motion import common
from seiscore.io.text import Line, Source, Text, read_text

if TYPE_CHECKING:
    from obspy import Stream

_Entries = dict[str, tuple[Line, str]]
_ENTRY = re.compile(r"\s*([A-Za-z][\w ]*?)\s*=(.*)")
_ROW = re.compile(r"\s*[-+−]?[.,]?\d")


def is_format(source: Any) -> bool:
    return "SESAME ASCII DATA FORMAT" in " ".join(common.head(source)[:400].split())


def read_format(source: Source, **_: Any) -> "Stream":
    from obspy import Stream

    text = read_text(source, common.LIMIT)
    entries, first = _header(text)
    if "SAMP_FREQ" not in entries:
        raise text.error("the header has no SAMP_FREQ")
    if not (rate := _number(entries, "SAMP_FREQ")) > 0:
        raise entries["SAMP_FREQ"][0].error(f"SAMP_FREQ is {rate:g}; it must be above 0")
    columns = _columns(text, first)
    if "NDAT" in entries and (count := common.sample_count(*entries["NDAT"])) != columns.shape[1]:
        warn(
            f"{text.file}: NDAT is {count}, and the file has {columns.shape[1]} rows; all are read"
        )

    values = {key.lower(): value for key, (_line, value) in entries.items()}
    header = {"station": values.get("sta_code", "").replace(".", ""), "saf": values}
    header |= _start(text, entries)
    unit, stream = parse_unit(values.get("units", "")), Stream()
    for samples, (letter, angles) in zip(columns, _components(text, entries), strict=True):
        channel = header | {"channel": letter}
        stream += common.make_trace(
            text, samples, unit or Unit(1, 1.0), 1 / rate, channel, orientation=angles
        )
        if unit is None:  # counts or volts
            del stream[-1].stats.units
    return stream


def _header(text: Text) -> tuple[_Entries, int]:
    """The entries that have a value, and the index of the first row of samples.

    Some recorders draw a banner with #, so the first line of #### need not end the header.
    """
    entries: _Entries = {}
    is_closed = False
    for index, row in enumerate(text.rows):
        if _ROW.match(row) and (is_closed or len(text.line(index).values()) == 3):
            return entries, index
        is_closed = is_closed or row.lstrip().startswith("####")
        if (match := _ENTRY.match(row)) and (value := match[2].strip(" \t;")):
            entries[match[1].upper()] = text.line(index), value
    raise text.error("it has no samples")


def _number(entries: _Entries, key: str) -> float:
    line, value = entries[key]
    return line.value(key, value.split()[0].replace(",", "."))


def _columns(text: Text, first: int) -> Floats:
    """Commas part the columns only where nothing else does, and are otherwise decimal marks."""
    indices, fields = [], []
    for index, row in enumerate(text.rows[first:], first):
        if not row.strip() or row.lstrip().startswith("#"):
            continue
        words = row.replace(";", " ").replace(", ", " ").split()
        words = words[0].split(",") if len(words) == 1 else [w.replace(",", ".") for w in words]
        if len(words) != 3:
            raise text.line(index).error(f"expected three samples, and there are {len(words)}")
        indices.append(index)
        fields.append(words)
    rows = zip(indices, fields, strict=True)
    return np.array(common.samples(text, rows, 3 * len(fields), text.line(first)).reshape(-1, 3).T)


def _start(text: Text, entries: _Entries) -> dict[str, Any]:
    from obspy import UTCDateTime

    value = entries["START_TIME"][1] if "START_TIME" in entries else ""
    try:
        year, *parts, second = re.split(r"[\s:/T-]+", value.rstrip("Z"))
        if len(year) == len(parts) == 4 and 0 <= (seconds := float(second.replace(",", "."))) <= 60:
            return {"starttime": UTCDateTime(int(year), *map(int, parts)) + seconds}
    except (ValueError, TypeError, OverflowError):
        pass
    warn(
        f"{text.file}: START_TIME is {value!r:.40}, and not like 2020 03 04 05 06 07.0, so the "
        "traces start at 1970-01-01"
    )
    return {}


def _components(text: Text, entries: _Entries) -> list[tuple[str, tuple[float, float]]]:
    """The letter, azimuth and dip of each column. Unnamed, they are vertical, north and east."""
    names = [entries[key][1] if key in entries else "" for key in ("CH0_ID", "CH1_ID", "CH2_ID")]
    from seiscore.records.core.channel_names import component_of

    letters = [component_of(name) for name in names]
    if sorted(letters) != sorted("ZNE"):
        if any(
            x in ("Z", "N", "E") and x != usual for x, usual in zip(letters, "ZNE", strict=True)
        ):
            raise text.error(f"the channels are {names}; name them V, N and E, in any order")
        if any(names):
            warn(f"{text.file}: the channels {names} are taken as vertical, north and east")
        letters = list("ZNE")
    turn = _number(entries, "NORTH_ROT") % 360 if "NORTH_ROT" in entries else 0.0
    if turn and letters.index("E") < letters.index("N"):
        warn(
            f"{text.file}: NORTH_ROT is taken as the azimuth of N, though the column of E is first"
        )
    angles = {"Z": (0.0, -90.0), "N": (turn, 0.0), "E": ((turn + 90) % 360, 0.0)}
    codes = dict(zip("ZNE", "Z12" if turn else "ZNE", strict=True))
    return [(codes[letter], angles[letter]) for letter in letters]
