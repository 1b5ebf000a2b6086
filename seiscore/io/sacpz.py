"""SAC pole-zero files: the response from displacement in m to counts, with s in rad/s.

Codes, epoch, position, azimuth and unit come from the comments that rdseed, the FDSN services and
the NEIC write, the last with no colons.
Without them the codes come from a name such as SAC_PZs_IU_ANMO_BHZ_00 or SACPZ.IU.ANMO.00.BHZ.
"""

import re
import unicodedata
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from seiscore._errors import warn
from seiscore._units import parse_unit
from seiscore.io.poles_and_zeros import LIMIT, PolesAndZeros, root_count
from seiscore.io.text import peek, read_text, to_number

if TYPE_CHECKING:
    from obspy import Inventory

_ALIASES = {
    "COMPONENT": "CHANNEL",
    "EFFECTIVE": "START",
    "START TIME": "START",
    "ENDDATE": "END",
    "END TIME": "END",
    "LAT-SEED": "LATITUDE",
    "LONG-SEED": "LONGITUDE",
    "ELEV-SEED": "ELEVATION",
    "INPUT UNITS": "INPUT UNIT",
    "OUTPUT UNITS": "OUTPUT UNIT",
}
_CODES = ("NETWORK", "STATION", "LOCATION", "CHANNEL")
_NAMES = {*_CODES, *_ALIASES, *_ALIASES.values(), "DEPTH", "DIP", "AZIMUTH", "SENSITIVITY"}
_NOTE = re.compile(
    f"(?P<name>{'|'.join(sorted(_NAMES, key=len, reverse=True)).replace(' ', '[ _]+')})"
    r"(?:\s*\((?P<remark>[^)]*)\))?(?P<mark>\s*[:=]|\s+|$)(?P<value>.*)",
    re.I,
)
_LENGTHS = {"NANOMET": "NM", "MICROMET": "UM", "MILLIMET": "MM", "CENTIMET": "CM", "MET": "M"}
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
    mentions_nm: bool = False


def recognise(path: Path) -> bool:
    keyword = r"(?:^|[\r\n])[ \t]{0,20}(?:ZEROS|POLES)[ \t]+\d"
    return bool(re.search(keyword, peek(path, 100_000), re.I))


def read(path: Path) -> "Inventory":
    from obspy.core.inventory import Inventory

    text = read_text(path, LIMIT)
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
            words = unicodedata.normalize("NFKC", line.text).lstrip("*# \t").rstrip()
            entry.notes |= _note(words)
            entry.mentions_nm |= bool(
                re.search(r"(?i)nanomet|(?:counts?\s*/|per|in)\s*\bnm\b", words)
            )
        elif keyword == "CONSTANT":
            entry.constant = line.value("the constant", "".join(rest[:1]))
        elif keyword in ("ZEROS", "POLES"):
            count = root_count(line, keyword.lower(), "".join(rest[:1]))
            section, entry.counts[keyword], entry.roots[keyword] = keyword, count, []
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


def _note(comment: str) -> dict[str, str]:
    """The name and the value in a comment, or nothing if it is prose."""
    if not (match := _NOTE.match(comment)):
        return {}
    name, value = re.sub("[ _]+", " ", match["name"].upper()), match["value"].strip()
    name, remark = _ALIASES.get(name, name), (match["remark"] or "").strip().upper()
    if not match["mark"].strip():
        in_columns = match["name"].isupper() or match["mark"] != " " or "UNIT" in name
        if not in_columns or (name in _CODES and len(value.split()) > 1):
            return {}
    if (name, remark) == ("DIP", "SEED"):
        name = "DIP (SEED)"
    if name == "SENSITIVITY" and remark:
        value += f" ({remark})"
    return {name: value}


def _unit_name(text: str) -> str:
    """From such as "NM", "meters/second" or "M/S - Velocity in Meters Per Second"."""
    name = re.split(r"\s+-\s|\s*[(,;]", text.upper().strip("( "))[0].strip(") ")
    name = name.replace(" PER ", "/").replace("SECOND", "S")
    name = re.sub(f"({'|'.join(_LENGTHS)})(?:ER|RE)S?", lambda word: _LENGTHS[word[1]], name)
    return re.sub(r"^COUNTS?\s*/\s*\(?", "", name)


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
        return to_number("".join(notes.get(name, "").split()[:1]))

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
        response=_response(entry, notes, path),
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


def _response(entry: _Entry, notes: dict[str, str], path: Path) -> Any:
    zeros, poles = (  # roots that are not listed lie at the origin
        [*entry.roots.get(kind, []), *[0j] * entry.counts.get(kind, 0)][: entry.counts.get(kind, 0)]
        for kind in ("ZEROS", "POLES")
    )
    label = f"{path}, {notes['STATION']}.{notes['CHANNEL']}"
    unit = _unit_name(notes.get("INPUT UNIT", "M"))
    if entry.mentions_nm and "INPUT UNIT" not in notes:
        warn(f"{label}: a comment speaks of nm, but m is taken; say which, as in * INPUT UNIT: NM")
    roots = PolesAndZeros(zeros, poles, entry.constant or 0, unit)
    stated, *per = notes.get("SENSITIVITY", "-").split(maxsplit=1)
    sensitivity, sensor_unit = to_number(stated), parse_unit(_unit_name("".join(per)))
    if sensitivity and sensor_unit:
        roots = roots.checked(sensitivity, sensor_unit, label)
    if _unit_name(notes.get("OUTPUT UNIT", "")) in ("V", "VOLT", "VOLTS"):
        warn(f"{label}: the output unit is volts, so the samples must be volts and not counts")
    return roots.to_obspy()
