"""Where a channel is, which way it points and how it responds: from an inventory or headers."""

from collections import defaultdict
from typing import Any

import numpy as np

from seiscore._checks import Floats
from seiscore._errors import InputError
from seiscore._units import Unit, parse_unit
from seiscore.earth.frame import Frame
from seiscore.earth.geodesy import path_between, place_at
from seiscore.earth.places import Origin, Station
from seiscore.records.core import history
from seiscore.records.core.channel_names import parse_channel
from seiscore.records.core.epochs import Epochs, sensitivities_differ
from seiscore.records.core.filters import Gain
from seiscore.records.core.orientation import axis_of
from seiscore.records.core.plausibility import earliest_arrival, require_possible_shape
from seiscore.records.core.responses import Response, checked_response, with_filters_in_order
from seiscore.records.core.screening import Unusable

_SAME_PLACE_KM = 20


class Metadata:
    """An Inventory, a list of Station or None, at the time of the samples that hold the waves.

    `stream` shows when each channel runs, and which others lie beside it. `azimuths` are the
    user's, by SEED id. Without `screen`, the entries of the origin time are taken at their word.
    """

    def __init__(
        self,
        inventory: Any,
        origin: Origin,
        stream: Any = (),
        *,
        azimuths: dict[str, float] | None = None,
        correct_filters: bool = True,
        screen: bool = True,
    ) -> None:
        self.screen = screen
        self._origin, self._epochs = origin, Epochs(inventory)
        self._azimuths, self._correct_filters = azimuths or {}, correct_filters
        self._spans: dict[str, list[tuple[Any, Any]]] = defaultdict(list)
        self._channels: dict[tuple[str, str, str], set[str]] = defaultdict(set)
        self._times: dict[str, Any] = {}
        for trace in stream:
            self._spans[trace.id].append((trace.stats.starttime, trace.stats.endtime))
            self._channels[_place(trace.stats)].add(trace.stats.channel)

    def _time(self, stats: Any) -> Any:
        """That of the sample nearest to the first wave."""
        if not self.screen:
            return self._origin.time
        seed = _seed_id(stats)
        if seed not in self._spans:
            return self._nearest_time(stats, [(stats.starttime, stats.endtime)])
        if seed not in self._times:
            self._times[seed] = self._nearest_time(stats, self._spans[seed])
        return self._times[seed]

    def _nearest_time(self, stats: Any, spans: list[tuple[Any, Any]]) -> Any:
        time = self._origin.time
        entries = self._epochs.all_of(stats, stats.channel)
        if places := _positions([*entries, *self._epochs.sites(stats, None)]):
            path = path_between(self._origin, Station("", *places[0]))
            time += max(
                earliest_arrival(float(np.hypot(path.distance_km, self._origin.depth_km))), 0
            )
        nearest = [min(max(time, start), end) for start, end in spans]
        return min(nearest, key=lambda each: abs(each - time))

    def _code(self, stats: Any) -> str:
        """In the inventory. ISOLA calls any sensor BH, which serves if a station has only one."""
        sensors = {parse_channel(code).sensor for code in self._channels[_place(stats)]}
        isola = f"BH{parse_channel(stats.channel).component}"
        if len(sensors) > 1 or self._epochs.all_of(stats, stats.channel):
            return str(stats.channel)
        return isola if self._epochs.is_bare(stats.station, isola) else str(stats.channel)

    def _entries(self, stats: Any) -> list[Any]:
        return self._epochs.channels(stats, self._code(stats), self._time(stats))

    def unchanged(self, stats: Any, zero: Any) -> tuple[float, float]:
        """The times between which the response and the orientation hold, in s after `zero`."""
        if not self.screen:
            return -np.inf, np.inf
        time = self._time(stats)
        first, last = self._epochs.unchanged(stats, self._code(stats), time)
        return first + (time - zero), last + (time - zero)

    def station(self, stats: Any, flags: list[str] | None = None) -> Station:
        known = _positions([*self._entries(stats), *self._epochs.sites(stats, self._time(stats))])
        coordinates, sac, knet = (stats.get(name, {}) for name in ("coordinates", "sac", "knet"))
        headers = [
            (coordinates.get("latitude"), coordinates.get("longitude")),
            *((header.get("stla"), header.get("stlo")) for header in (sac, knet)),
        ]
        places = [p for p in (*known, *headers, self._from_path(stats)) if None not in p]
        if not places:
            raise Unusable("no coordinates in the inventory or the headers")
        try:
            codes = {"network": stats.network, "location": stats.location}
            station = Station(stats.station, *map(float, places[0]), **codes)
        except InputError as error:
            raise Unusable(str(error)) from None
        if flags is not None and known and self.screen:
            _compare_places(station, [p for p in headers if None not in p and any(p)], flags)
        return station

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
        return axis_of(
            stats,
            self._entries(stats),
            self._channels[_place(stats)],
            back_azimuth,
            flags,
            given=self._azimuths.get(_seed_id(stats)),
            is_rotated=self.screen and self._is_rotated(stats),
        )

    def _is_rotated(self, stats: Any) -> bool:
        """Whether the traces are Z, N and E where the inventory has 1 and 2.

        ObsPy's rotation turns Z up and keeps its code, and leaves only a note of trimming. Other
        programs make R and T of 1 and 2 and leave Z alone, and some users only rename 1 and 2.
        """
        (sensor, component, _), time = parse_channel(stats.channel), self._time(stats)
        listed = {x for x in "NE12" if self._epochs.channels(stats, sensor + x, time)}
        recorded = {x for x in "NERT12" if sensor + x in self._channels[_place(stats)]}
        if listed != {"1", "2"} or not recorded or recorded & listed:
            return False
        return history.has_run(stats, "trim") or (component == "Z" and recorded <= {"N", "E"})

    def physical(self, traces: list[Any], unit: Unit, flags: list[str]) -> Response:
        """For traces that the user says are in `unit`."""
        stats = traces[0].stats
        if not self.screen:
            history.require_header_unit(stats, unit)
            return Response(unit)
        overall = [response.instrument_sensitivity for response in self._responses(stats)]
        sensor = parse_unit(str(overall[0].input_units)) if overall and overall[0] else None
        order = sensor.order if sensor else None
        return Response(history.unit_of_samples(traces, unit, flags, order))

    def to_motion(self, stats: Any, order: int, flags: list[str]) -> Gain:
        """The gain from counts to that derivative of displacement, in SI units."""
        return self.response(stats, flags).inverse(order)

    def response(self, stats: Any, flags: list[str]) -> Response:
        if history.is_corrected(stats):
            raise Unusable("its response has been removed already; give its units with units=")
        entries = self._entries(stats)
        concurrent = [
            e.response for e in entries if e.response and e.start_date == entries[0].start_date
        ]
        if any(sensitivities_differ(concurrent[0], other) for other in concurrent[1:]):
            raise Unusable("it has several responses at the time of its samples, and they disagree")
        for response in self._responses(stats):
            if self._correct_filters:
                response = with_filters_in_order(response, flags)
            if checked := checked_response(response, stats.sampling_rate, flags):
                if self.screen:
                    history.require_counts(stats)
                    require_possible_shape(response, checked.unit, stats.channel, flags)
                if (code := self._code(stats)) != stats.channel:
                    flags.append(f"it takes the response of {code}, as ISOLA names any sensor")
                return checked
        raise Unusable(
            "no response at the time of its samples; if it is in physical units, give units="
        )

    def _responses(self, stats: Any) -> list[Any]:
        responses = [entry.response for entry in self._entries(stats)] + [stats.get("response")]
        return [response for response in responses if response is not None]


def _place(stats: Any) -> tuple[str, str, str]:
    return stats.network, stats.station, stats.location


def _seed_id(stats: Any) -> str:
    return ".".join([*_place(stats), stats.channel])


def _positions(places: list[Any]) -> list[tuple[float, float]]:
    """A pole-zero file without a position gives two zeros."""
    known = [p for p in places if p.latitude or p.longitude or isinstance(p, Station)]
    return [(float(p.latitude), float(p.longitude)) for p in known]


def _compare_places(station: Station, headers: list[tuple[Any, Any]], flags: list[str]) -> None:
    for latitude, longitude in headers[:1]:
        if abs(latitude) <= 90 and abs(longitude) <= 360:
            apart = path_between(Origin(float(latitude), float(longitude), 0), station).distance_km
            if apart > _SAME_PLACE_KM:
                flags.append(
                    f"its header puts it {apart:.0f} km from the inventory's place, which is used"
                )
