"""Stations, in tables and in the layouts of other programs."""

from collections.abc import Sequence

from seiscore.earth.places import Station
from seiscore.io.stations import cards, lists, plain
from seiscore.io.stations.sites import to_stations
from seiscore.io.text import Source, read_text

_LIMIT = 16 << 20
# Each gives nothing for a file that is not in its layout.
_READERS = (cards.read_velest, lists.read_nonlinloc, lists.read_pyrocko, cards.read_minutes)


def read_stations(
    path: Source, *, columns: Sequence[str] | str | None = None, encoding: str | None = None
) -> list[Station]:
    """Read station codes, latitudes and longitudes from a file of at most 16 MiB.

    It is a table, or a file of HYPO71, SEISAN, HYPOINVERSE, VELEST, NonLinLoc, SPECFEM, hypoDD or
    Pyrocko. It may also have network and location codes. Codes stay text, such as ``0012`` and
    ``NA``. A column named as an elevation is in m, unless its name says km or ft.

    Parameters
    ----------
    columns
        The names of a table's columns in order, such as ``"station longitude latitude -"``, where
        ``-`` skips one. With no header and no names, the codes are followed by the latitude, the
        longitude and any elevation.
    encoding
        For a file in a legacy code page that is not recognised.
    """
    text = read_text(path, _LIMIT, encoding)
    if columns is None:
        for read in _READERS:
            if sites := read(text):
                return to_stations(sites, first_counts=True)
    return to_stations(plain.read(text, columns), first_counts=False)
