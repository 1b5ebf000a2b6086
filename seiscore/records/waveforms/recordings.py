"""The recordings of one earthquake, from which records are made in one band after another."""

import contextlib
import functools
from collections import defaultdict
from dataclasses import replace
from typing import Any

import numpy as np

from seiscore import _checks
from seiscore._checks import Floats
from seiscore._errors import InputError
from seiscore._reports import refusal
from seiscore._units import QUANTITIES
from seiscore.earth.geodesy import path_between
from seiscore.earth.mantle import WAVES
from seiscore.earth.places import as_origin
from seiscore.records.core.channels import Channel, RawChannel, Settings, as_unit
from seiscore.records.core.filters import Filter, Remainder
from seiscore.records.core.metadata import Metadata
from seiscore.records.core.prepared import Records
from seiscore.records.core.screening import Unusable
from seiscore.records.core.sensors import Sensor, by_channel
from seiscore.records.waveforms.selection import (
    one_sensor_each,
    outlying_km,
    screen_noise,
    screen_sizes,
)

MIN_SNR = 2.0


class Recordings:
    """A Stream with its metadata. Each response is evaluated once, however many bands are tried.

    The arguments are those of :func:`~seiscore.records.prepare`, with `azimuths` by SEED id. The
    Stream is not copied, and must not change while this is in use. Ask for the band with the
    longest periods first, since the others then find their samples merged.
    """

    def __init__(
        self,
        stream: Any,
        inventory: Any,
        origin: Any,
        *,
        units: str | None = None,
        azimuths: dict[str, float] | None = None,
        screen_distortion: bool = True,
        screen_metadata: bool = True,
    ) -> None:
        from obspy import Stream

        self._stream = _checks.instance("stream", stream, Stream)
        self._origin, self._units = as_origin(origin), units
        self._screen_distortion = screen_distortion
        self._metadata = Metadata(
            inventory,
            self._origin,
            stream,
            azimuths=azimuths,
            correct_filters=screen_distortion,
            screen=screen_metadata,
        )
        self._traces = by_channel(stream)
        self._channels: dict[str, RawChannel] = {}
        self._unusable: dict[str, str] = {}  # the reasons that hold in every band

    @functools.cached_property
    def distances_km(self) -> Floats:
        """Of the stations that have a likely place, the nearest first. One zero if none has."""
        return _checks.frozen(self._all_distances_km[self._all_distances_km <= self._farthest_km])

    @functools.cached_property
    def _all_distances_km(self) -> Floats:
        stations = set()
        for traces in self._traces.values():
            with contextlib.suppress(Unusable):
                stations.add(self._metadata.station(traces[0].stats))
        distances = [path_between(self._origin, station).distance_km for station in stations]
        return np.sort(distances or [0.0])

    @functools.cached_property
    def _farthest_km(self) -> float:
        return outlying_km(self._all_distances_km) if self._metadata.screen else np.inf

    @functools.cached_property
    def length(self) -> float:
        """The median time in s that a channel spans. It is never less than a millisecond."""
        spans = [
            max(t.stats.endtime for t in traces) - min(t.stats.starttime for t in traces)
            for traces in self._traces.values()
        ]
        return max(float(np.median(spans or [0.0])), 1e-3)

    def prepare(
        self,
        band: tuple[float, float],
        dt: float,
        window: tuple[float, float] | None = None,
        min_snr: float = MIN_SNR,
        zerophase: bool = True,
    ) -> Records:
        """What :func:`~seiscore.records.prepare` gives at its other defaults, with no warning.

        The samples differ from those by far less than 1 % of their peak, because they are
        decimated before they are filtered.
        """
        settings = checked_settings(
            self._origin, band, dt, window, self._units, zerophase=zerophase
        )
        return self.records(replace(settings, approximate=True), min_snr=min_snr)

    def records(
        self,
        settings: Settings,
        components: str = "ZRT",
        min_snr: float = MIN_SNR,
        *,
        prefiltered: bool = False,
    ) -> Records:
        """With any settings, of which only the filter, the times and the quantity may change."""
        passband, phase = settings.filter, settings.phase
        if prefiltered:
            settings = replace(settings, filter=Remainder(**vars(passband)))
        else:
            settings = replace(settings, screen_distortion=self._screen_distortion)

        left_out: dict[str, str] = {}
        sensors: dict[Sensor, list[Channel]] = defaultdict(list)
        for (sensor, name), traces in self._traces.items():
            try:
                sensors[sensor].append(
                    self._channel(name, traces, settings).ground_motion(settings)
                )
            except Unusable as reason:
                left_out[name] = str(reason)
        if self._metadata.screen:
            screen_sizes(sensors, settings.origin.depth_km, left_out)
        screen_noise(sensors, min_snr, left_out)
        records, used = one_sensor_each(sensors, components, settings.dt, left_out)
        records = [record for record in records if not phase or record.component == WAVES[phase]]

        if not self._traces:
            raise InputError("no channel can be used\nThe stream is empty")
        if not records:
            raise refusal("no channel can be used", left_out)
        flagged = {channel.id: "; ".join(channel.flags) for channel in used if channel.flags}
        records.sort(key=lambda record: (record.distance_km, record.station.id))
        return Records(
            settings.origin,
            settings.dt,
            QUANTITIES[settings.order],
            components,
            left_out,
            flagged,
            tuple(records),
            passband,
            phase,
        )

    def _channel(self, name: str, traces: list[Any], settings: Settings) -> RawChannel:
        if name not in self._channels and name not in self._unusable:
            try:
                if not settings.phase:
                    self._require_among_others(traces[0].stats)
                self._channels[name] = RawChannel(name, traces, self._metadata, settings)
            except Unusable as reason:
                self._unusable[name] = str(reason)
        if name in self._unusable:
            raise Unusable(self._unusable[name])
        return self._channels[name]

    def _require_among_others(self, stats: Any) -> None:
        if self._all_distances_km[-1] > self._farthest_km:
            distance = path_between(self._origin, self._metadata.station(stats)).distance_km
            if distance > self._farthest_km:
                raise Unusable(
                    f"it is {distance:.0f} km away, and the others within "
                    f"{self.distances_km[-1]:.0f}; check the signs and the order of its coordinates"
                )


def checked_settings(
    origin: Any,
    band: tuple[float, float],
    dt: float,
    window: tuple[float, float] | None,
    units: str | None,
    quantity: str = "displacement",
    corners: int = 3,
    zerophase: bool = True,
) -> Settings:
    """From the arguments of :func:`~seiscore.records.prepare`."""
    dt = _checks.positive("dt", dt)
    passband = Filter.checked(band, dt, corners, zerophase)
    order = QUANTITIES.index(_checks.choice("quantity", quantity, QUANTITIES))
    unit = as_unit(units)
    if not passband.low and (unit is None or unit.order > order):
        raise InputError(
            "band starts at 0 Hz; counts, and data that are integrated, need a low corner"
        )
    if window is not None:
        window = _checks.interval("window", window)
        if window[1] - window[0] < 2 * dt:
            raise InputError(f"window is {window}; it must be at least 2 dt long")
    return Settings(as_origin(origin), passband, dt, order, unit, window)
