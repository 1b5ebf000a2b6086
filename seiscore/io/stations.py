"""Tables of stations."""

from collections.abc import Sequence

from seiscore._errors import InputError
from seiscore.earth.places import Station
from seiscore.io.header import Column, Vocabulary
from seiscore.io.numerals import is_numeral
from seiscore.io.table import read_table
from seiscore.io.text import Line, Source, read_text

_LIMIT = 16 << 20
_DEGREES = dict.fromkeys(("deg", "degree", "degrees", "dd", "decimaldegrees"), 1.0)
_VOCABULARY = Vocabulary(
    [
        Column("station", ("sta", "stn", "code", "stationcode", "kstnm", "site"), is_text=True),
        Column("name", ("stationname", "id"), is_text=True),
        Column("network", ("net", "networkcode", "knetwk"), is_text=True),
        Column("location", ("loc", "locationcode", "khole"), is_text=True),
        Column("latitude", ("lat", "slat", "stla"), _DEGREES | {"n": 1, "degn": 1, "s": -1}),
        Column(
            "longitude",
            ("lon", "long", "lng", "slon", "stlo"),
            _DEGREES | {"e": 1, "dege": 1, "w": -1},
        ),
    ]
)


def read_stations(
    path: Source, *, columns: Sequence[str] | str | None = None, encoding: str | None = None
) -> list[Station]:
    """Read a table of station codes, latitudes and longitudes, of at most 16 MiB.

    It may also have network and location codes. Codes stay text, such as ``0012`` and ``NA``.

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
    table = read_table(text, _VOCABULARY, columns, _guess_names)
    codes = table.columns.get("station") or table.columns.get("name")
    for name in "station", "latitude", "longitude":
        if name not in table and not (name == "station" and codes):
            raise text.error(f"no column is named {name}; say which is which with columns=")

    stations: dict[str, tuple[Station, Line]] = {}
    for row, (line, code) in enumerate(zip(table.lines, codes or [], strict=True)):
        if not code:
            raise line.error("the station has no code")
        latitude, longitude = table["latitude"][row], table["longitude"][row]
        others = {name: table[name][row] for name in ("network", "location") if name in table}
        try:
            station = Station(code, latitude, longitude, **others)
        except InputError as error:
            swapped = bool(abs(latitude) > 90 >= abs(longitude))
            raise line.error(
                f"{error}" + "; are latitude and longitude swapped?" * swapped
            ) from None
        earlier, place = stations.setdefault(station.id, (station, line))
        if earlier != station:
            raise line.error(f"station {station.id} has another position on line {place.number}")
    return [station for station, _ in stations.values()]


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
