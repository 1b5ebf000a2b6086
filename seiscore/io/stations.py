"""Tables of stations."""

import re
from collections.abc import Sequence

import numpy as np

from seiscore._errors import InputError, warn
from seiscore.earth.places import ELEVATIONS_KM, Station
from seiscore.io.cells import most_numeric
from seiscore.io.header import Column, Vocabulary
from seiscore.io.models.hypo71 import STATION_CARD
from seiscore.io.numerals import is_numeral
from seiscore.io.preamble import header_layout
from seiscore.io.table import Table, read_table
from seiscore.io.text import Line, Source, read_text

_LIMIT = 16 << 20
_DEGREES = dict.fromkeys(("deg", "degree", "degrees", "dd", "decimaldegrees"), 1.0)
LATITUDE = Column(
    "latitude", ("lat", "slat", "stla"), _DEGREES | {"n": 1, "degn": 1, "s": -1, "degs": -1}
)
LONGITUDE = Column(
    "longitude",
    ("lon", "long", "lng", "slon", "stlo"),
    _DEGREES | {"e": 1, "dege": 1, "w": -1, "degw": -1},
)
_HEIGHTS = dict.fromkeys(("m", "meter", "meters", "metre", "metres", "masl", "mamsl"), 1e-3)
_ELEVATION = Column(
    "elevation",
    ("elev", "ele", "elv", "stel", "altitude", "alt", "height"),
    _HEIGHTS | {"km": 1.0, "ft": 3.048e-4, "feet": 3.048e-4},
    may_lack=True,
)
_VOCABULARY = Vocabulary(
    [
        Column("station", ("sta", "stn", "code", "stationcode", "kstnm"), is_text=True),
        Column("name", ("stationname", "id"), is_text=True),
        Column("site", is_text=True),
        Column("ns", is_text=True),
        Column("ew", is_text=True),
        Column("network", ("net", "networkcode", "knetwk"), is_text=True),
        Column("location", ("loc", "locationcode", "khole"), is_text=True),
        LATITUDE,
        LONGITUDE,
        _ELEVATION,
    ]
)


def read_stations(
    path: Source, *, columns: Sequence[str] | str | None = None, encoding: str | None = None
) -> list[Station]:
    """Read a table of station codes, latitudes and longitudes, of at most 16 MiB.

    It may also have network and location codes. Codes stay text, such as ``0012`` and ``NA``.
    A column named as an elevation is in m, unless its name says km or ft.

    Parameters
    ----------
    columns
        The names of the columns in order, such as ``"station longitude latitude -"``, where ``-``
        skips one. A table with no header needs them, unless it is one column of codes with latitude
        and then longitude.
    encoding
        For a file in a legacy code page that is not recognised.
    """
    text = read_text(path, _LIMIT, encoding)
    try:
        table = read_table(text, _VOCABULARY, columns, _guess_names)
    except InputError:
        if card := next((line for line in text.lines() if STATION_CARD.search(line.text)), None):
            raise card.error(
                "this is a station card of HYPO71 or SEISAN, in degrees and minutes; give a table "
                "in decimal degrees"
            ) from None
        raise
    if columns is None:
        _refuse_unknown_header(table)
    locations = [code.strip("-") for code in table.columns.pop("location", [])]
    if locations and max(map(len, locations)) <= 2:  # and not the names of places
        table.columns["location"] = locations
    codes = next((table[name] for name in ("station", "name", "site") if name in table), None)
    for name in "station", "latitude", "longitude":
        if name not in table and not (name == "station" and codes):
            raise text.error(f"no column is named {name}; say which is which with columns=")

    elevations = _elevations_km(table)
    stations: dict[str, tuple[Station, Line]] = {}
    for row, (line, code) in enumerate(zip(table.lines, codes or [], strict=True)):
        if not code:
            raise line.error("the station has no code")
        latitude, longitude = table["latitude"][row], table["longitude"][row]
        if "ns" in table and table["ns"][row].upper() == "S":
            latitude = -abs(latitude)
        if "ew" in table and table["ew"][row].upper() == "W":
            longitude = -abs(longitude)
        others = {name: table[name][row] for name in ("network", "location") if name in table}
        try:
            station = Station(code, latitude, longitude, elevation_km=elevations[row], **others)
        except InputError as error:
            swapped = bool(abs(latitude) > 90 >= abs(longitude))
            raise line.error(
                f"{error}" + "; are latitude and longitude swapped?" * swapped
            ) from None
        earlier, place = stations.setdefault(station.id, (station, line))
        if earlier != station:
            raise line.error(f"station {station.id} has another position on line {place.number}")
        if abs(earlier.elevation_km - station.elevation_km) > 0.01:
            warn(f"{text.file}: station {station.id} has several elevations; the first is kept")
    return [station for station, _ in stations.values()]


def _elevations_km(table: Table) -> list[float]:
    if "elevation" not in table:
        return [0.0] * len(table.lines)
    given, file = np.asarray(table["elevation"]), table.lines[0].file
    heights = given if "elevation" in table.units else given / 1000
    known = (heights >= ELEVATIONS_KM[0]) & (heights <= ELEVATIONS_KM[1])
    if not known.all():
        number = table.lines[int(np.argmin(known))].number
        warn(f"{file}, line {number}: the elevation is missing or not on earth, and is taken as 0")
    if "elevation" not in table.units and 0 < np.abs(given[known]).max(initial=0) < 9:
        warn(f"{file}: the elevations are read as m; if they are km, name them elevation_km")
    return list(np.where(known, heights, 0))


def _refuse_unknown_header(table: Table) -> None:
    """Names such as x and y may be in either order."""
    if table.titles and not any(header_layout(line, _VOCABULARY) for line in table.titles):
        above = table.titles[-1]
        names = re.split(r"[\s,;|]+", above.text.strip("# \t"))
        if len(names) == len(most_numeric(table.lines[0])) and not any(map(is_numeral, names)):
            raise above.error("these names are not known; say which is which with columns=")


def _guess_names(line: Line, cells: list[list[str]]) -> list[str]:
    texts = [
        i for i, words in enumerate(zip(*cells, strict=True)) if not all(map(is_numeral, words))
    ]
    width = len(cells[0])
    if width == 3 and texts == [2]:
        return ["latitude", "longitude", "station"]
    if width in (3, 4) and texts == [0]:
        return ["station", "latitude", "longitude", "-"][:width]
    raise line.error(
        "the table has no header; name its columns, as in columns='station latitude longitude'"
    )
