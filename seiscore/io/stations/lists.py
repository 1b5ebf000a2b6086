"""Stations as NonLinLoc's GTSRCE statements, and in Pyrocko's basic station files."""

import re

from seiscore.io.degrees import from_sexagesimal
from seiscore.io.stations.sites import Site
from seiscore.io.text import Line, Text, to_number

_WORDS_OF_ANGLE = {"LATLON": 1, "LATLONDM": 3, "LATLONDS": 4}
_PYROCKO_CODES = re.compile(r"([\w-]*)\.([\w-]+)\.([\w-]*)")
_USUAL_CHANNELS = {"N": [0, 0, 1], "E": [90, 0, 1], "Z": [0, -90, 1]}  # azimuth, dip and gain


def read_nonlinloc(text: Text) -> list[Site]:
    """A label, the kind of position, the position, a depth, and a height above that, in km."""
    sites = []
    for line in text.statements("GTSRCE", "LOCSRCE"):
        code, kind, *words = [*line.text.partition("#")[0].split(), "", ""]
        if kind not in _WORDS_OF_ANGLE:
            raise line.error(
                f"the position is given as {kind!r:.20}; it must be LATLON, LATLONDM or LATLONDS"
            )
        count = _WORDS_OF_ANGLE[kind]
        if len(words) - 2 < 2 * count + 2:
            raise line.error(f"{kind} must be followed by the position, a depth and an elevation")
        latitude = _degrees(line, "the latitude", words[:count], "NS")
        longitude = _degrees(line, "the longitude", words[count : 2 * count], "EW")
        depth = line.value("the depth", words[2 * count])
        height = line.value("the elevation", words[2 * count + 1])
        sites.append(Site(line, code, latitude, longitude, height - depth))
    if sites and (included := text.statements("INCLUDE")):
        included[0].warn("any stations in the file that is included here are not read")
    return sites


def _degrees(line: Line, name: str, words: list[str], hemispheres: str) -> float:
    if len(words) == 1:
        return line.value(name, words[0])
    *parts, letter = words
    angle = from_sexagesimal(*(line.value(name, part) for part in parts))
    if angle is None or letter.upper() not in list(hemispheres):
        raise line.error(
            f"{name} is {' '.join(words)!r:.40}; it must have degrees, minutes under 60, "
            f"and {' or '.join(hemispheres)}"
        )
    return -angle if letter.upper() == hemispheres[1] else angle


def read_pyrocko(text: Text) -> list[Site]:
    """NET.STA.LOC, the position, and the elevation and depth in m. Its channels may follow."""
    lines = [line for line in text.lines() if not line.text.lstrip().startswith(("#", "```"))]
    first = lines[0].text.split() if lines else []
    if len(first) < 5 or not _PYROCKO_CODES.fullmatch(first[0]) or to_number(first[4]) is None:
        return []
    sites, buried, turned = [], [], []
    for line in lines:
        name, *words = line.text.split()
        if (codes := _PYROCKO_CODES.fullmatch(name)) and len(words) >= 4:
            names = ("the latitude", "the longitude", "the elevation", "the depth")
            latitude, longitude, elevation, depth = map(line.value, names, words)
            network, code, location = codes.groups()
            sites.append(Site(line, code, latitude, longitude, elevation / 1000, network, location))
            if depth:
                buried.append(line)
        elif "." in name or len(words) != 3:
            raise line.error(
                "expected NET.STA.LOC, latitude, longitude, elevation and depth, or else a "
                "channel, its azimuth, dip and gain"
            )
        elif list(map(to_number, words)) not in ([None, None, 1], _USUAL_CHANNELS.get(name[-1])):
            turned.append(line)
    if buried:
        buried[0].warn("the depths of sensors below the ground are not used")
    if turned:
        turned[0].warn("the directions and gains of channels are not used")
    return sites
