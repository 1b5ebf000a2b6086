"""SAC pole-zero files: the response from displacement in m to counts, with s in rad/s.

Codes, epoch, position and azimuth come from the comments that rdseed and the FDSN services write.
Without them the codes come from a name such as SAC_PZs_IU_ANMO_BHZ_00 or SACPZ.IU.ANMO.00.BHZ.
"""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from seiscore.io.text import peek, read_text, to_number

if TYPE_CHECKING:
    from obspy import Inventory

_LIMIT = 16 << 20
_MOST_ROOTS = 1000
_EPOCH = re.compile(r"(?<!\d)\d{4}\.\d{3}(?:\.\d\d){0,3}(?!\d)")  # year, day, and perhaps the time
_FILE_NAMES = (
    re.compile(
        r"SAC_?PZs?_(?P<NETWORK>[^_]*)_(?P<STATION>[^_]+)_(?P<CHANNEL>[^_]{3})(?:_(?P<LOCATION>[^_.]{0,2})(?![^_.]))?",
        re.I,
    ),
    re.compile(
        r"(?:SAC_?PZs?\.)?(?P<NETWORK>\w{0,2})\.(?P<STATION>\w+)\.(?P<LOCATION>[\w-]{0,2})\.(?P<CHANNEL>\w{3})(?!\w)",
        re.I,
    ),
)


@dataclass
class _Entry:
    notes: dict[str, str] = field(default_factory=dict)
    roots: dict[str, list[complex]] = field(default_factory=dict)
    counts: dict[str, int] = field(default_factory=dict)
    constant: float | None = None


def recognise(path: Path) -> bool:
    keyword = r"(?:^|[\r\n])[ \t]{0,20}(?:ZEROS|POLES)[ \t]+\d"
    return bool(re.search(keyword, peek(path, 8000), re.I))


def read(path: Path) -> "Inventory":
    from obspy.core.inventory import Inventory

    text = read_text(path, _LIMIT)
    entries, section = [_Entry()], None
    for line in text.lines():
        keyword, *rest = line.text.upper().split()
        comment = keyword.startswith(("*", "#"))
        entry = entries[-1]
        whole = entry.constant is not None and len(entry.counts) == 2
        if (
            (comment and whole)
            or keyword in entry.counts
            or (keyword == "CONSTANT" and entry.constant)
        ):
            entries.append(entry := _Entry())
        if comment:
            name, _, value = line.text.lstrip("*# \t").partition(":")
            entry.notes[name.partition("(K")[0].strip().upper()] = value.strip()
        elif keyword == "CONSTANT":
            entry.constant = line.value("the constant", "".join(rest[:1]))
        elif keyword in ("ZEROS", "POLES"):
            count = line.value(f"the number of {keyword.lower()}", "".join(rest[:1]))
            if not (count.is_integer() and 0 <= count <= _MOST_ROOTS):
                raise line.error(
                    f"the count must be a whole number within the limit of {_MOST_ROOTS}"
                )
            section, entry.counts[keyword], entry.roots[keyword] = keyword, int(count), []
        elif section in entry.roots and len(parts := line.values()) == 2:
            entry.roots[section].append(complex(*parts))
            if len(entry.roots[section]) > entry.counts[section]:
                raise line.error(
                    f"there are more than the {entry.counts[section]} {section.lower()}"
                )
        else:
            raise line.error("expected ZEROS, POLES, CONSTANT, or the two parts of a number")
    entries = [entry for entry in entries if entry.counts]
    if not entries or not all(entry.constant for entry in entries):
        raise text.error("each response needs ZEROS or POLES, and a CONSTANT that is not 0")
    try:
        return Inventory([_network(entry, path) for entry in entries], source="seiscore")
    except (ValueError, TypeError, OverflowError) as error:  # ObsPy checks ranges and times
        raise text.error(str(error).removeprefix(f"{path}: ")) from None


def _network(entry: _Entry, path: Path) -> Any:
    from obspy.core.inventory import Channel, Network, Station

    notes = {name: value for name, value in entry.notes.items() if value}
    if not {"STATION", "CHANNEL"} <= set(notes):
        if not (match := next(filter(None, (name.match(path.name) for name in _FILE_NAMES)), None)):
            raise ValueError(
                "neither its comments nor its name give the channel; name it like "
                "SAC_PZs_NET_STA_CHA_LOC"
            )
        epoch = dict(zip(("START", "END"), _EPOCH.findall(path.name), strict=False))
        notes = match.groupdict("") | epoch | notes

    def number(name: str) -> float | None:
        return to_number(notes.get(name, "").partition(" ")[0])

    latitude, longitude = number("LATITUDE"), number("LONGITUDE")
    # ObsPy insists on a position. Latitude and longitude both 0 is how it marks an unknown one.
    position = (latitude, longitude) if latitude is not None and longitude is not None else (0, 0)
    start, end = (_time(notes.get(name, "")) for name in ("START", "END"))
    elevation, azimuth = number("ELEVATION") or 0, number("AZIMUTH")
    channel = Channel(
        notes["CHANNEL"],
        notes.get("LOCATION", "").strip("-_"),
        *position,
        elevation,
        number("DEPTH") or 0,
        azimuth=None if azimuth is None else azimuth % 360,
        dip=_dip(number("DIP (SEED)"), number("DIP"), notes["CHANNEL"]),
        start_date=start,
        end_date=end,
        response=_response(entry, notes.get("INPUT UNIT", "M")),
    )
    station = Station(notes["STATION"], *position, elevation, channels=[channel])
    return Network(notes.get("NETWORK", ""), stations=[station])


def _time(text: str) -> Any:
    """None for an open end, which is written in words."""
    from obspy import UTCDateTime

    if not text[:1].isdigit():
        return None
    if not _EPOCH.fullmatch(text):
        return UTCDateTime(text)
    year, day, hour, minute, second = [*map(int, text.split(".")), 0, 0, 0][:5]
    return UTCDateTime(year=year, julday=day) + 3600 * hour + 60 * minute + second


def _dip(seed: float | None, unmarked: float | None, channel: str) -> float | None:
    """A bare DIP is SAC's angle from up in most files, and SEED's from the horizontal in others."""
    if seed is not None or unmarked is None:
        return seed
    if not channel.upper().endswith("Z"):
        return 0.0 if unmarked in (0, 90) else None
    return {0: -90.0, 180: 90.0, -90: -90.0, 90: 90.0}.get(round(unmarked))


def _response(entry: _Entry, unit: str) -> Any:
    from obspy.core.inventory import InstrumentSensitivity, PolesZerosResponseStage, Response

    zeros, poles = (  # roots that are not listed lie at the origin
        [*entry.roots.get(kind, []), *[0j] * entry.counts.get(kind, 0)][: entry.counts.get(kind, 0)]
        for kind in ("ZEROS", "POLES")
    )
    with np.errstate(all="ignore"):
        s = 2j * np.pi
        gain = abs(np.prod(s - np.array(zeros)) / np.prod(s - np.array(poles)))
        sensitivity = float(gain * (entry.constant or 0))
    if not (1e-300 < gain < 1e300 and 0 < abs(sensitivity) < np.inf):
        raise ValueError("the response at 1 Hz is zero or infinite")
    unit = {"METERS": "M", "METER": "M"}.get(unit.upper(), unit.upper())
    stage = PolesZerosResponseStage(
        1, sensitivity, 1.0, unit, "COUNTS", "LAPLACE (RADIANS/SECOND)", 1.0, zeros, poles, 1 / gain
    )
    return Response(
        instrument_sensitivity=InstrumentSensitivity(sensitivity, 1.0, unit, "COUNTS"),
        response_stages=[stage],
    )
