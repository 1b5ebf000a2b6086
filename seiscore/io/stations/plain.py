"""Stations as tables, which includes those of SPECFEM and hypoDD."""

from collections.abc import Sequence

import numpy as np

from seiscore._errors import warn
from seiscore.earth.places import ELEVATIONS_KM
from seiscore.io.degrees import LATITUDE, LONGITUDE, hemisphere
from seiscore.io.header import Column, Vocabulary
from seiscore.io.numerals import is_numeral
from seiscore.io.preamble import check_titles
from seiscore.io.stations.sites import Site
from seiscore.io.table import Table, read_table
from seiscore.io.text import Line, Text, to_number

_HEIGHTS = dict.fromkeys(("m", "meter", "meters", "metre", "metres", "masl", "mamsl"), 1e-3)
_ELEVATION = Column(
    "elevation",
    tuple(
        name + datum
        for name in (
            *("elevation", "elev", "ele", "elv", "stel", "selev", "altitude", "alt", "height"),
            *("elevacion", "altitud", "altura", "hohe", "quota"),
        )
        for datum in ("", "asl", "amsl", "msl", "abovesealevel", "abovemeansealevel")
    ),
    _HEIGHTS | {"km": 1.0, "ft": 3.048e-4, "feet": 3.048e-4},
    may_lack=True,
)
_VOCABULARY = Vocabulary(
    [
        Column(
            "station",
            ("sta", "stn", "code", "stationcode", "stationid", "kstnm", "estacion"),
            is_text=True,
        ),
        Column("name", ("stationname", "id"), is_text=True),
        Column("site", is_text=True),
        Column("ns", is_text=True),
        Column("ew", is_text=True),
        Column("network", ("net", "networkcode", "knetwk"), is_text=True),
        Column("location", ("loc", "locationcode", "khole"), is_text=True),
        LATITUDE,
        LONGITUDE,
        _ELEVATION,
        Column("burial", ("burialdepth", "stdp"), _HEIGHTS | {"km": 1.0}, may_lack=True),
    ],
    needless=(
        *("channel", "channels", "cha", "chan", "component", "components", "sensor", "instrument"),
        *("start", "end", "starttime", "endtime", "startdate", "enddate", "country"),
        *("distance", "dist", "azimuth", "az", "backazimuth", "baz"),
    ),
)
_CODES = ("station", "name", "site")
_SETTLE = "say which is which with columns="


def read(text: Text, columns: Sequence[str] | str | None) -> list[Site]:
    table = read_table(text, _VOCABULARY, columns, _guess_names)
    if columns is None and not table.header:
        check_titles(table.titles, list(table.columns), _VOCABULARY)
    codes = next((table[name] for name in _CODES if name in table), None)
    missing = [name for name in ("latitude", "longitude") if name not in table]
    if codes is None or missing:
        names = ", ".join(missing if codes else ["station", *missing])
        raise table.missing_error([f"no column is named {names}", _SETTLE])
    is_buried = "burial" in table and np.nan_to_num(table["burial"]).any()
    table.warn_of_unused(["burial"] if is_buried else [])

    blank = [""] * len(codes)
    locations = [code.strip("-") for code in table.columns.get("location", blank)]
    if max(map(len, locations)) > 2:  # the names of places
        locations = blank
    latitudes, longitudes = _signed(table, "latitude", "ns"), _signed(table, "longitude", "ew")
    networks = table.columns.get("network", blank)
    values = (codes, latitudes, longitudes, _elevations_km(table), networks, locations)
    return [Site(*row) for row in zip(table.lines, *values, strict=True)]


def _signed(table: Table, name: str, letters: str) -> list[float]:
    """With the sign that a column of hemispheres gives."""
    angles = list(table[name])
    for row, word in enumerate(table.columns.get(letters, [])):
        letter = word[:1].lower()
        if letter not in letters:
            raise table.lines[row].error(
                f"the hemisphere is {word!r:.20}; it must be {' or '.join(letters.upper())}"
            )
        if letter == letters[1]:
            angles[row] = -abs(angles[row])
    return angles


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


def _guess_names(line: Line, cells: list[list[str]]) -> list[str]:
    columns = list(zip(*cells, strict=True))
    kinds = "".join("n" if all(map(is_numeral, words)) else "t" for words in columns)
    if kinds in ("nnt", "nnnt"):
        return [*_position_before_code(line, columns), *["elevation"][: len(kinds) - 3], "station"]
    if kinds in ("tnn", "tnnn"):
        return ["station", *_position(columns[1]), "elevation"][: len(kinds)]
    if kinds in ("tntnt", "tntntn") and set(columns[2]) <= {"N", "S"}:
        return ["station", "latitude", "ns", "longitude", "ew", "elevation"][: len(kinds)]
    if kinds in ("ttnn", "ttnnn", "ttnnnn", "ntnnnn"):
        first, second = (max(map(len, words)) for words in columns[:2])
        rest = [*_position(columns[2]), "elevation", "burial"][: len(kinds) - 2]
        if first <= 2 < second and kinds[0] == "t":
            return ["network", "station", *rest]
        if second <= 2 < first or kinds == "ttnnnn":  # as in SPECFEM
            return ["station", "network", *rest]
    raise line.error(
        "the table has no header; name its columns, as in columns='station latitude longitude'"
    )


def _position(first: Sequence[str]) -> list[str]:
    if hemisphere(first[0]) in ("E", "W"):
        return ["longitude", "latitude"]
    return ["latitude", "longitude"]


def _position_before_code(line: Line, columns: list[tuple[str, ...]]) -> list[str]:
    """GMT has the longitude first, and other programs the latitude."""
    first, second = (
        max(abs(to_number(word.replace(",", ".")) or 0) for word in words) for words in columns[:2]
    )
    if first > 90:
        return ["longitude", "latitude"]
    if second <= 90 and not hemisphere(columns[0][0]):
        line.warn(
            "the table has no header, and is read with the latitude first; settle the order with "
            "columns=, as in 'longitude latitude station'"
        )
    return _position(columns[0])
