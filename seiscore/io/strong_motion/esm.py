"""The ASCII files of the Engineering Strong Motion database: KEY: value lines, then the samples."""

import re
from typing import TYPE_CHECKING, Any

from seiscore.io.strong_motion import common
from seiscore.io.text import Line, Source, read_text, to_number

if TYPE_CHECKING:
    from obspy import Stream

_DAY_FIRST = re.compile(r"^(\d\d)/(\d\d)/(\d{4})")


def is_format(source: Any) -> bool:
    head = common.head(source)
    return head.lstrip().startswith("EVENT_NAME:") and "SAMPLING_INTERVAL_S:" in head


def read_format(source: Source, **_: Any) -> "Stream":
    from obspy import Stream, UTCDateTime

    text = read_text(source, common.LIMIT)
    entries: dict[str, tuple[Line, str]] = {}
    first = 0
    while ":" in (line := text.line(first)).text or not line.text.strip():
        key, _colon, value = line.text.partition(":")
        entries[key.strip().upper()] = line, value.strip()
        first += 1

    def entry(key: str) -> tuple[Line, str]:
        if key not in entries:
            raise text.error(f"the header has no {key}")
        return entries[key]

    def optional(key: str) -> str:
        return entries[key][1] if key in entries else ""

    if "SPECTRUM" in optional("DATA_TYPE").upper():
        raise entry("DATA_TYPE")[0].error("this is a response spectrum, not a recording")
    count, unit = common.sample_count(*entry("NDATA")), common.unit_of(*entry("UNITS"))
    line, interval = entry("SAMPLING_INTERVAL_S")
    dt = line.value("the sampling interval", interval)
    rows = ((i, row.split()) for i, row in enumerate(text.rows[first:], first))
    values = common.samples(text, rows, count, entry("NDATA")[0])

    codes = {
        "network": "NETWORK",
        "station": "STATION_CODE",
        "location": "LOCATION",
        "channel": "STREAM",
    }
    header: dict[str, Any] = {name: optional(key) for name, key in codes.items()}
    line, start = entry("DATE_TIME_FIRST_SAMPLE_YYYYMMDD_HHMMSS")
    if start:  # old analogue records have none
        iso = re.sub("[_ ]+", "T", _DAY_FIRST.sub(r"\3-\2-\1", start)).replace("/", "-")
        try:
            header["starttime"] = UTCDateTime(iso, iso8601=True)
        except (ValueError, TypeError, OverflowError):
            raise line.error(f"the time {start!r:.40} is not like 20190728_160905.700") from None
    latitude, longitude = (
        to_number(optional(f"STATION_{n}_DEGREE")) for n in ("LATITUDE", "LONGITUDE")
    )
    return Stream([common.make_trace(text, values, unit, dt, header, (latitude, longitude))])
