"""The entries of an inventory that are in force at a time."""

from collections import defaultdict
from typing import Any

import numpy as np

from seiscore.earth.places import Station, as_stations

_Codes = tuple[str, str, str, str]


class Epochs:
    """Of an Inventory, a list of Station or None."""

    def __init__(self, inventory: Any) -> None:
        from obspy import Inventory

        self._channels: dict[_Codes, list[Any]] = defaultdict(list)
        self._sites: dict[tuple[str, str], list[Any]] = defaultdict(list)
        if isinstance(inventory, Inventory):
            for network in inventory:
                for station in network:
                    self._sites[network.code, station.code].append(station)
                    for channel in station:
                        location = channel.location_code.strip("- ")
                        codes = network.code, station.code, location, channel.code
                        self._channels[codes].append(channel)
        elif inventory is not None:
            self._sites.update({(s.network, s.code): [s] for s in as_stations(inventory, None)})

    def all_of(self, stats: Any, channel: str) -> list[Any]:
        """The latest first: where one epoch ends at the moment that the next starts.

        An entry with no network and no location serves any.
        """
        codes = stats.network, stats.station, stats.location.strip("- "), channel
        entries = self._channels.get(codes) or self._channels.get(("", codes[1], "", channel), [])
        return sorted(entries, key=lambda c: -c.start_date.timestamp if c.start_date else np.inf)

    def channels(self, stats: Any, channel: str, time: Any) -> list[Any]:
        return [entry for entry in self.all_of(stats, channel) if entry.is_active(time=time)]

    def sites(self, stats: Any, time: Any) -> list[Any]:
        """With no time, those of every epoch."""
        return [
            site
            for network in (stats.network, "")
            for site in reversed(self._sites.get((network, stats.station), []))
            if isinstance(site, Station) or site.is_active(time=time)
        ]

    def is_bare(self, station: str, channel: str) -> bool:
        """Whether there is an entry with only these codes, as ISOLA's files give."""
        return ("", station, "", channel) in self._channels

    def unchanged(self, stats: Any, channel: str, time: Any) -> tuple[float, float]:
        """Between when the response and the orientation are those of `time`, in s after it."""
        first, last = -np.inf, np.inf
        for present in self.channels(stats, channel, time)[:1]:
            for other in self.all_of(stats, channel):
                if other.is_active(time=time) or _are_alike(present, other):
                    continue
                if other.start_date and other.start_date > time:
                    last = min(last, other.start_date - time)
                else:
                    first = max(first, other.end_date - time)
        return first, last


def sensitivities_differ(first: Any, second: Any) -> bool:
    """Of two ObsPy responses, where they can be compared."""
    a, b = first.instrument_sensitivity, second.instrument_sensitivity
    alike = a and b and (a.input_units, a.frequency) == (b.input_units, b.frequency)
    return bool(alike and not np.isclose(a.value, b.value, rtol=0.02, atol=0))


def _are_alike(first: Any, second: Any) -> bool:
    if (first.azimuth, first.dip) != (second.azimuth, second.dip):
        return False
    if not (first.response and second.response):
        return True
    poles = [
        [getattr(stage, "poles", None) for stage in entry.response.response_stages[:1]]
        for entry in (first, second)
    ]
    return poles[0] == poles[1] and not sensitivities_differ(first.response, second.response)
