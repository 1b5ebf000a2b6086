"""Latitudes and longitudes in tables: their names, and degrees with signs and letters."""

import re

from seiscore.io.header import Column

_UNITS = dict.fromkeys(("deg", "degree", "degrees", "dd", "decimaldegrees", "wgs84"), 1.0)
LATITUDE = Column(
    "latitude",
    ("lat", "slat", "stla", "latitud", "latitudine", "breite"),
    _UNITS | {"n": 1, "degn": 1, "s": -1, "degs": -1},
    hemispheres="NS",
)
LONGITUDE = Column(
    "longitude",
    (
        *("lon", "long", "lng", "slon", "stlo"),
        *("longitud", "longitudine", "lange"),
    ),
    _UNITS | {"e": 1, "dege": 1, "w": -1, "degw": -1},
    hemispheres="EW",
)

_PART = r"\d{1,3}(?:[.,]\d{1,20})?"
_ANGLE = re.compile(
    rf"(?P<before>[NSEW+−-]?) ?(?P<degrees>{_PART}) ?"
    rf"""(?:[°º] ?(?:(?P<minutes>{_PART}) ?['′’] ?(?:(?P<seconds>{_PART}) ?(?:["″”]|''))?)?)?"""
    r" ?(?P<after>[NSEW]?)",
    re.IGNORECASE | re.ASCII,
)


def is_angle(cell: str) -> bool:
    """Such as 38.1N or 38°06'. With no mark, 38N could be the code of a station."""
    return bool(_ANGLE.fullmatch(cell)) and any(mark in cell for mark in ".,°º")


def hemisphere(cell: str) -> str:
    """The letter of an angle, if it has one."""
    match = _ANGLE.fullmatch(cell)
    return (match["before"] + match["after"]).upper().strip("+−-") if match else ""


def from_sexagesimal(degrees: float, minutes: float = 0, seconds: float = 0) -> float | None:
    """Decimal degrees, or None if the parts are out of their ranges."""
    if degrees < 0 or not (0 <= minutes <= 60 and 0 <= seconds <= 60):
        return None
    return degrees + minutes / 60 + seconds / 3600


def signed_degrees(cell: str, hemispheres: str) -> float | None:
    """Of a cell with a degree sign, or with one of these two letters, the second negative."""
    match, letter = _ANGLE.fullmatch(cell), hemisphere(cell)
    if not match or letter not in ("", *hemispheres) or not (letter or "°" in cell or "º" in cell):
        return None
    parts = (match[name] or "0" for name in ("degrees", "minutes", "seconds"))
    size = from_sexagesimal(*(float(part.replace(",", ".")) for part in parts))
    is_negative = letter == hemispheres[1] or match["before"] in ("-", "−")
    return -size if size and is_negative else size
