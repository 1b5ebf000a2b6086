"""Where a channel is, which way it points and how it responds: from an inventory or headers."""

from collections import defaultdict
from typing import Any

import numpy as np

from seiscore._checks import Floats
from seiscore._errors import InputError
from seiscore.earth.frame import Frame
from seiscore.earth.geodesy import component_axes, place_at
from seiscore.earth.places import Origin, Station, as_stations
from seiscore.records.core.filters import Gain
from seiscore.records.core.responses import Response, checked_response, with_filters_in_order
from seiscore.records.core.screening import Unusable

_NOMINAL = {"Z": (0, -90), "N": (0, 0), "E": (90, 0)}
_CORRECTIONS = ("remove_response", "remove_sensitivity", "simulate")


class Metadata:
    """An Inventory, a list of Station or None, at the time of the origin."""

    def __init__(self, inventory: Any, origin: Origin, *, correct_filters: bool = True) -> None:
        from obspy import Inventory

        self._origin, time = origin, origin.time
        self._correct_filters = correct_filters
        self._channels: dict[str, list[Any]] = defaultdict(list)
        self._sites: dict[tuple[str, str], Any] = {}
        if isinstance(inventory, Inventory):
            for network in inventory:
                for station in network:
                    if station.is_active(time=time):
                        self._sites[network.code, station.code] = station
                    for channel in (c for c in station if c.is_active(time=time)):
                        codes = network.code, station.code, channel.location_code, channel.code
                        self._channels[_seed_id(*codes)].append(channel)
        elif inventory is not None:
            self._sites = {(s.network, s.code): s for s in as_stations(inventory, time)}

    def _entries(self, stats: Any) -> list[Any]:
        """The latest first: where one epoch ends at the moment that the next starts."""
        codes = stats.network, stats.station, stats.location, stats.channel
        entries = self._channels.get(_seed_id(*codes), [])
        return sorted(entries, key=lambda c: -c.start_date.timestamp if c.start_date else np.inf)

    def station(self, stats: Any) -> Station:
        sac = stats.get("sac", {})
        sites = [self._sites.get((network, stats.station)) for network in (stats.network, "")]
        places = [place for place in (*self._entries(stats), *sites) if place is not None]
        # A pole-zero file without a position gives two zeros.
        known = [
            (p.latitude, p.longitude)
            for p in places
            if p.latitude or p.longitude or isinstance(p, Station)
        ]
        coordinates = stats.get("coordinates", {})
        headers = [
            (coordinates.get("latitude"), coordinates.get("longitude")),
            (sac.get("stla"), sac.get("stlo")),
        ]
        for latitude, longitude in [*known, *headers, self._from_path(stats)]:
            if latitude is not None and longitude is not None:
                codes = {"network": stats.network, "location": stats.location}
                try:
                    return Station(stats.station, float(latitude), float(longitude), **codes)
                except InputError as error:
                    raise Unusable(str(error)) from None
        raise Unusable("no coordinates in the inventory or the headers")

    def _from_path(self, stats: Any) -> tuple[Any, Any]:
        """From an azimuth with SAC's arc or distance, or with ObsPy's distance in m."""
        sac, origin = stats.get("sac", {}), self._origin
        azimuth = stats.get("azimuth", sac.get("az"))
        distance = stats.distance / 1000 if "distance" in stats else sac.get("dist")
        if azimuth is not None and "gcarc" in sac:
            return place_at(origin, float(sac["gcarc"]), float(azimuth))
        if azimuth is None or distance is None:
            return None, None
        north, east = distance * np.cos(np.radians(azimuth)), distance * np.sin(np.radians(azimuth))
        return Frame(origin.latitude, origin.longitude).to_geographic(north, east)

    def axis(self, stats: Any, back_azimuth: float, flags: list[str]) -> Floats:
        """The direction of positive motion, as (up, north, east)."""
        letter = stats.channel[-1:].upper()
        if letter in ("R", "T"):  # a rotation often leaves the old angles in the headers
            return component_axes("ZRT", back_azimuth)["ZRT".index(letter)]
        orientation = stats.get("orientation", {})
        angles = [(entry.azimuth, entry.dip) for entry in self._entries(stats)]
        angles += [
            (orientation.get("azimuth"), orientation.get("dip")),
            _sac_angles(stats.get("sac", {}), letter),
            _NOMINAL.get(letter, (None, None)),
        ]
        for azimuth, dip in angles:
            if dip is None or (azimuth is None and abs(dip) != 90):
                continue
            if letter == "Z" and dip == 0:
                continue  # a placeholder
            if (
                letter in ("N", "E")
                and np.cos(np.radians((azimuth or 0) - _NOMINAL[letter][0])) < 0.9
            ):
                flags.append(
                    f"its code is {letter}, and its azimuth of {azimuth or 0:.0f}° is used"
                )
            azimuth, dip = np.radians([azimuth or 0, dip]).astype(float)
            return np.array(
                [-np.sin(dip), np.cos(dip) * np.cos(azimuth), np.cos(dip) * np.sin(azimuth)]
            )
        raise Unusable("no orientation in the inventory or the headers")

    def to_motion(self, stats: Any, order: int, flags: list[str]) -> Gain:
        """The gain from counts to that derivative of displacement, in SI units."""
        return self.response(stats, flags).inverse(order)

    def response(self, stats: Any, flags: list[str]) -> Response:
        if any(name in step for step in stats.get("processing", []) for name in _CORRECTIONS):
            raise Unusable("its response has been removed already; give its units with units=")
        entries = self._entries(stats)
        concurrent = [
            e.response for e in entries if e.response and e.start_date == entries[0].start_date
        ]
        if any(_sensitivities_differ(concurrent[0], other) for other in concurrent[1:]):
            raise Unusable("it has several responses at the origin time, and they disagree")
        responses = [entry.response for entry in entries] + [stats.get("response")]
        for response in (r for r in responses if r is not None):
            if self._correct_filters:
                response = with_filters_in_order(response, flags)
            if checked := checked_response(response, stats.sampling_rate, flags):
                return checked
        raise Unusable("no response at the origin time; if it is in physical units, give units=")


def _seed_id(network: str, station: str, location: str, channel: str) -> str:
    return ".".join([network, station, location.strip("- "), channel])


def _sac_angles(sac: Any, letter: str) -> tuple[float | None, float | None]:
    """SAC's cmpinc is the angle from up, but some files hold SEED's dip there."""
    azimuth, incidence = sac.get("cmpaz"), sac.get("cmpinc")
    if incidence is None:
        return azimuth, None if letter == "Z" else 0.0
    if letter == "Z":
        return azimuth, None if abs(incidence) == 90 else incidence - 90
    if letter in ("N", "E", "1", "2") and incidence == 0:
        return (azimuth or None) if letter == "E" else azimuth, 0.0
    return azimuth, incidence - 90


def _sensitivities_differ(first: Any, second: Any) -> bool:
    a, b = first.instrument_sensitivity, second.instrument_sensitivity
    alike = a and b and (a.input_units, a.frequency) == (b.input_units, b.frequency)
    return bool(alike and not np.isclose(a.value, b.value, rtol=0.02, atol=0))
