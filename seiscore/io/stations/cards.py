"""Stations in the fixed columns of HYPO71, SEISAN, HYPOINVERSE and VELEST. Elevations are in m.

| Columns of        | code | latitude | longitude | elevation |
| HYPO71 and SEISAN | 2-6  | 7-14     | 15-23     | 24-27     |
| HYPOINVERSE 1     | 1-4  | 6-14     | 15-24     | 25-28     |
| HYPOINVERSE 2     | 1-5  | 16-26    | 27-38     | 39-42     |

An angle is degrees, minutes and a letter, and a blank letter is north or west. A minus in SEISAN's
column 1 or HYPOINVERSE's column 86 makes the elevation negative. HYPOINVERSE 2 has the network in
7-8 and the location in 81-82. VELEST has decimal degrees, under a line with their Fortran format.
"""

import itertools
import re
from collections.abc import Sequence

from seiscore.io.cells import COMMENT
from seiscore.io.degrees import from_sexagesimal
from seiscore.io.stations.sites import Site
from seiscore.io.text import Line, Text, to_number

_Card = tuple[Line, re.Match[str]]


def _card(codes: str, gap: str, minutes: str, blank: str) -> re.Pattern[str]:
    return re.compile(
        rf"(?P<codes>{codes})(?P<lat>[ \d]\d){gap}(?P<lat_minutes>{minutes})(?P<ns>[NS{blank}])"
        rf"(?P<lon>[ \d]{{1,2}}\d){gap}(?P<lon_minutes>{minutes})(?P<ew>[EW{blank}])(?P<rest>.*)",
        re.ASCII,
    )


_HUNDREDTHS = r"[ \d]{2}\.\d[ \d]"
_HYPOINVERSE_2 = _card(".{15}", " ", r"[ \d]{2}\.\d[ \d]{3}", " ")
_HYPOINVERSE_1 = _card(".{5}", " ", _HUNDREDTHS, " ")
# Without their letters, only cards that keep to their columns can be told from a table.
_HYPO71 = (
    _card(".{1,10}", "", _HUNDREDTHS + r"|[ \d]{4}\d", ""),
    _card(".{6}", "", _HUNDREDTHS, " "),
)
_LATE_ELEVATION = re.compile(r" {1,3}-?\d{1,4}(?![\d.])")  # which may overrun its columns
_VELEST_FORMAT = re.compile(r"\s*\(\s*a([1-9]\d?)\s*,\s*(\d*x\s*,\s*)?f\d", re.IGNORECASE)
_VELEST = re.compile(r" *(\d*\.\d+) ?([NS]) *(\d*\.\d+) ?([EW])(.*)", re.IGNORECASE | re.ASCII)


def read_minutes(text: Text) -> list[Site]:
    for layouts in [_HYPOINVERSE_2], _HYPO71, [_HYPOINVERSE_1]:
        if cards := _find_cards(text, layouts):
            break
    else:
        return []
    if blank := [line for line, card in cards if card["ew"] == " "]:
        blank[0].warn("a longitude with no letter is taken as west, as the program does")
    scale, sites, delayed = _minute_scale(text, cards), [], []
    for line, card in cards:
        codes, (elevation, rest) = card["codes"], _elevation(line, card["rest"])
        network = location = ""
        if card.re is _HYPOINVERSE_2:
            code, network, location = codes[:5], codes[6:8].strip(), line.text[80:82].strip(" -")
            is_below, delays = line.text[85:86] == "-", [rest[7:12], rest[13:18]]
        elif card.re is _HYPOINVERSE_1:
            code, is_below, delays = codes[:4], False, [rest[6:11], rest[12:17]]
        else:
            code, is_below, delays = codes.lstrip(" -*"), codes[0] == "-", rest.split()[:1]
        if any(map(to_number, delays)):
            delayed.append(line)
        latitude = _degrees(line, card["lat"], card["lat_minutes"], scale, card["ns"] == "S")
        longitude = _degrees(line, card["lon"], card["lon_minutes"], scale, card["ew"] != "E")
        elevation = -abs(elevation) if is_below else elevation
        sites.append(Site(line, code.strip(), latitude, longitude, elevation, network, location))
    _warn_of_delays(delayed)
    return sites


def read_velest(text: Text) -> list[Site]:
    lines = [line for line in text.lines() if not line.text.startswith(("#", "```"))]
    if not lines or not (layout := _VELEST_FORMAT.match(lines[0].text)):
        return []
    width, sites, delayed = int(layout[1]), [], []
    for line in lines[1:]:
        if not (card := _VELEST.fullmatch(line.text[width:])):
            raise line.error(
                f"a code of {width} letters must be followed by degrees such as 46.1234N 7.1234E"
            )
        latitude = float(card[1]) * (-1 if card[2] in "Ss" else 1)
        longitude = float(card[3]) * (-1 if card[4] in "Ww" else 1)
        elevation, *others = card[5].split() or ["0"]
        if any(map(to_number, others[2:4])):
            delayed.append(line)
        elevation_km = line.value("the elevation", elevation) / 1000
        sites.append(Site(line, line.text[:width].strip(), latitude, longitude, elevation_km))
    if not sites:
        raise text.error("there is no station after VELEST's line of format")
    _warn_of_delays(delayed)
    return sites


def _find_cards(text: Text, layouts: Sequence[re.Pattern[str]]) -> list[_Card]:
    """Blank lines part a deck into blocks. In one with cards, a line of words names a group."""
    cards, others = [], []
    for _, block in itertools.groupby(text.all_lines(), key=lambda line: bool(line.text.strip())):
        found = [(line, _match(line, layouts)) for line in block if not _is_remark(line)]
        if any(card for _, card in found):
            cards += [(line, card) for line, card in found if card]
            others += [line for line, card in found if not card]
    if damaged := [line for line in others if len(re.findall(r"\d", line.text)) > 5]:
        if len(damaged) > len(cards):
            return []
        numbers = ", ".join(str(line.number) for line in damaged)
        damaged[0].warn(f"lines that are out of a card's columns are left out: {numbers:.80}")
    return cards


def _is_remark(line: Line) -> bool:
    """A star in column 2 is HYPO71's mark for a station with no weight."""
    is_comment = COMMENT.match(line.text) and not line.text.startswith(" *")
    return bool(is_comment) or line.text.upper().startswith(("RESET", "HEAD "))


def _match(line: Line, layouts: Sequence[re.Pattern[str]]) -> re.Match[str] | None:
    row = line.text.replace("\xa0", " ") + " "
    return next(filter(None, (layout.fullmatch(row) for layout in layouts)), None)


def _minute_scale(text: Text, cards: list[_Card]) -> int:
    """Minutes with no point are in hundredths for HYPO71, and in thousandths for SEISAN."""
    fields = [(line, card[name]) for line, card in cards for name in ("lat_minutes", "lon_minutes")]
    bare = [(line, to_number(field) or 0) for line, field in fields if "." not in field]
    if not bare or any(number > 6000 for _, number in bare):
        return 1000
    if text.rows[0].startswith("HEAD"):
        return 100
    bare[0][0].warn(
        "minutes with no point are read as SEISAN's thousandths; for HYPO71's hundredths, put "
        "the points in, or a first line of HEAD"
    )
    return 1000


def _degrees(line: Line, degrees: str, minutes: str, scale: int, is_negative: bool) -> float:
    fraction = line.value("the number of minutes", minutes) / (1 if "." in minutes else scale)
    angle = from_sexagesimal(line.value("the number of degrees", degrees), fraction)
    if angle is None:
        raise line.error(f"the minutes are {fraction:g}; they must be under 60")
    return -angle if is_negative else angle


def _elevation(line: Line, rest: str) -> tuple[float, str]:
    """In km, and what follows it."""
    late = _LATE_ELEVATION.match(rest)
    end = max(late.end(), 4) if late else 4
    return line.value("the elevation", rest[:end].strip() or "0") / 1000, rest[end:]


def _warn_of_delays(lines: list[Line]) -> None:
    if lines:
        lines[0].warn(f"the time corrections of {len(lines)} of the stations are not used")
