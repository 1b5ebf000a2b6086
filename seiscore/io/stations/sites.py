"""What every reader of stations finds, and the checks that make Stations of it."""

from typing import NamedTuple

from seiscore._errors import InputError
from seiscore.earth.places import Station
from seiscore.io.text import Line


class Site(NamedTuple):
    line: Line
    code: str
    latitude: float
    longitude: float
    elevation_km: float
    network: str = ""
    location: str = ""


def to_stations(sites: list[Site], *, first_counts: bool) -> list[Station]:
    """Each once. A second position is an error, unless the first counts, as in a program's list."""
    stations: dict[str, tuple[Station, Line]] = {}
    moved, raised = {}, {}
    for site in sites:
        station = _station(site)
        earlier, place = stations.setdefault(station.id, (station, site.line))
        if earlier != station and not first_counts:
            raise site.line.error(
                f"station {station.id} has another position on line {place.number}"
            )
        if earlier != station:
            moved[station.id] = site.line
        elif abs(earlier.elevation_km - station.elevation_km) > 0.01:
            raised[station.id] = site.line
    for what, lines in ("positions", moved), ("elevations", raised):
        if lines:
            names = ", ".join(lines)
            min(lines.values()).warn(f"{names:.200}: of several {what}, the first is kept")
    return [station for station, _ in stations.values()]


def _station(site: Site) -> Station:
    if not site.code:
        raise site.line.error("the station has no code")
    try:
        return Station(
            site.code,
            site.latitude,
            site.longitude,
            elevation_km=site.elevation_km,
            network=site.network,
            location=site.location,
        )
    except InputError as error:
        if abs(site.latitude) > 90 >= abs(site.longitude):
            raise site.line.error(f"{error}; are latitude and longitude swapped?") from None
        raise site.line.error(str(error)) from None
