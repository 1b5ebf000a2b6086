"""ISOLA's pole-zero files: the response from velocity in m/s to counts, with s in rad/s.

Under a caption each come A0, the m/s of one count, the zeros and the poles. Only the name of the
file, such as ABCDBHZ.pz, gives the station and the channel.
"""

import re
from pathlib import Path
from typing import TYPE_CHECKING

from seiscore._units import Unit
from seiscore.io.poles_and_zeros import LIMIT, PolesAndZeros, root_count
from seiscore.io.text import Line, Text, peek, read_text

if TYPE_CHECKING:
    from obspy import Inventory

_CAPTIONS = {"A0": "A0", "COUNT": "count-->m/sec", "ZERO": "zeroes", "POLE": "poles"}
_FILE_NAME = re.compile(r"(?P<station>[A-Z0-9]+)[._-]?(?P<channel>[A-Z]{2}[ZNE123])\.PZ(\.TXT)?")


def recognise(path: Path) -> bool:
    return bool(re.search(r"(?m)^\s{0,20}A0\s+\S+\s+count", peek(path, 1000), re.I))


def read(path: Path) -> "Inventory":
    from obspy.core.inventory import Channel, Inventory, Network, Station

    text = read_text(path, LIMIT)
    blocks = _blocks(text)
    if not (name := _FILE_NAME.fullmatch(path.name.upper())):
        raise text.error("only its name can give the station and channel; name it like ABCDBHZ.pz")
    a0, count = (_factor(_CAPTIONS[key], blocks[key]) for key in ("A0", "COUNT"))
    zeros, poles = _roots("zeros", blocks["ZERO"]), _roots("poles", blocks["POLE"])
    roots = PolesAndZeros(zeros, poles, a0 / count, "M/S").checked(1 / count, Unit(1, 1), text.file)
    try:
        response = roots.to_obspy()
    except ValueError as error:
        raise text.error(str(error)) from None
    # Latitude and longitude both 0 mark an unknown position.
    channel = Channel(name["channel"], "", 0, 0, 0, 0, response=response)
    station = Station(name["station"], 0, 0, 0, channels=[channel])
    return Inventory([Network("", stations=[station])], source="seiscore")


def _blocks(text: Text) -> dict[str, list[Line]]:
    """The lines under each caption."""
    blocks: dict[str, list[Line]] = {}
    lines: list[Line] = []
    for line in text.lines():
        start = line.text.strip().upper()
        if key := next((key for key in _CAPTIONS if start.startswith(key)), None):
            if key in blocks:
                raise line.error(f"{_CAPTIONS[key]} comes twice; a file holds one response")
            lines = blocks[key] = []
        elif not start.startswith(("INFO", "#", "%", "*")):
            lines.append(line)
    if missing := [caption for key, caption in _CAPTIONS.items() if not blocks.get(key)]:
        raise text.error(f"it has nothing under {', '.join(missing)}")
    return blocks


def _factor(name: str, lines: list[Line]) -> float:
    if len(lines) > 1:
        raise lines[1].error(f"expected only one number under {name}")
    if not (value := lines[0].value(name, lines[0].text)):
        raise lines[0].error(f"{name} must not be 0")
    return value


def _roots(kind: str, lines: list[Line]) -> list[complex]:
    first, *rows = lines
    if (count := root_count(first, kind, first.text)) != len(rows):
        raise first.error(f"it promises {count} {kind}, and {len(rows)} lines follow")
    for row in rows:
        if len(row.values()) != 2:
            raise row.error("expected the real and the imaginary part of a number")
    return [complex(*row.values()) for row in rows]
