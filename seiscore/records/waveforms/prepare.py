"""From an ObsPy Stream to records that an inversion takes."""

from collections import defaultdict
from dataclasses import replace
from typing import Any

import numpy as np

from seiscore import _checks
from seiscore._errors import InputError
from seiscore._reports import refusal, warn_of_channels
from seiscore._units import QUANTITIES
from seiscore.earth.geodesy import COMPONENTS
from seiscore.earth.mantle import WAVES
from seiscore.earth.places import as_origin
from seiscore.records.core.channels import (
    Channel,
    Sensor,
    Settings,
    as_unit,
    by_channel,
    ground_motion,
)
from seiscore.records.core.filters import Filter, Remainder
from seiscore.records.core.metadata import Metadata
from seiscore.records.core.picks import Picks
from seiscore.records.core.prepared import Record, Records
from seiscore.records.core.screening import Unusable
from seiscore.records.waveforms.rotation import rotate

_UNNEEDED = {"P": tuple("NE12RT"), "SH": ("Z",)}


def prepare(
    stream: Any,
    inventory: Any,
    origin: Any,
    *,
    band: tuple[float, float],
    dt: float,
    window: tuple[float, float] | None = None,
    quantity: str = "displacement",
    components: str = "ZRT",
    units: str | None = None,
    corners: int = 3,
    zerophase: bool = True,
    prefiltered: bool = False,
    min_snr: float = 2.0,
    phase: str | None = None,
    picks: Any = None,
) -> Records:
    """Screen recordings, remove their responses, filter, resample and rotate them.

    A channel that cannot be used is left out with a warning, and its reason is in the result. Only
    when none is left is that an error.

    Parameters
    ----------
    stream
        An ObsPy Stream, which is left as it is.
    inventory
        An ObsPy Inventory. For data in physical units it may be a list of
        :class:`~seiscore.Station`, or ``None`` if the headers have the coordinates.
    origin
        An :class:`~seiscore.Origin`, or an ObsPy Origin or Event.
    band
        The corners of a Butterworth filter in Hz. A first corner of 0 makes it a low-pass.
    dt
        The sampling interval of the result in s. Samples fall on multiples of it after the origin.
    window
        The first and last time in s after the origin. By default each station's runs from 0 until
        waves of 2 km/s have passed, and for two of the longest periods or 20 s more.
    quantity
        ``"displacement"``, ``"velocity"`` or ``"acceleration"``, in SI units.
    components
        ``"ZRT"`` or ``"ZNE"``.
    units
        For data that are not counts, their units, such as ``"m"``, ``"cm/s"`` or ``"g"``.
    corners, zerophase
        The order of the filter, and whether it runs both forward and backward.
    prefiltered
        Whether the data have been through that filter already. Then only synthetics go through it.
    min_snr
        A channel with less signal over noise in the band is flagged. It is left out if its noise
        is also stronger than the typical signal of the good channels.
    phase
        ``"P"`` or ``"SH"`` at 30 to 96 degrees. Only Z or T is then kept, and the window counts
        from that wave's arrival. By default it runs from −10 to 80 s.
    picks
        With `phase`, the time of that arrival by station or as ObsPy's picks, where the clock or
        the model is wrong.
    """
    from obspy import Stream

    _checks.instance("stream", stream, Stream)
    _checks.choice("components", components, COMPONENTS)
    min_snr = _checks.scalar("min_snr", min_snr, 0)
    settings = _settings(origin, band, dt, window, quantity, units, corners, zerophase)
    passband, metadata = settings.filter, Metadata(inventory, settings.origin)
    if phase is not None:
        settings = _for_phase(settings, stream, components, phase, picks)
        stream = Stream([t for t in stream if t.stats.channel[-1:] not in _UNNEEDED[phase]])
    elif picks is not None:
        raise InputError("picks needs a phase; for regional records, give them to the inversion")
    if prefiltered:
        settings = replace(settings, filter=Remainder(**vars(passband)))

    left_out: dict[str, str] = {}
    sensors: dict[Sensor, list[Channel]] = defaultdict(list)
    for (sensor, name), traces in by_channel(stream).items():
        try:
            sensors[sensor].append(ground_motion(name, traces, metadata, settings))
        except Unusable as reason:
            left_out[name] = str(reason)
    _screen_noise(sensors, min_snr, left_out)
    records, used = _one_sensor_each(sensors, components, settings.dt, left_out)
    records = [record for record in records if not phase or record.component == WAVES[phase]]

    if not records:
        raise refusal("no channel can be used" + "\nThe stream is empty" * (not left_out), left_out)
    warn_of_channels(left_out)
    flagged = {channel.id: "; ".join(channel.flags) for channel in used if channel.flags}
    records.sort(key=lambda record: (record.distance_km, record.station.id))
    return Records(
        settings.origin,
        settings.dt,
        quantity,
        components,
        left_out,
        flagged,
        tuple(records),
        passband,
        phase,
    )


def _settings(
    origin: Any,
    band: tuple[float, float],
    dt: float,
    window: tuple[float, float] | None,
    quantity: str,
    units: str | None,
    corners: int,
    zerophase: bool,
) -> Settings:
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


def _for_phase(
    settings: Settings, stream: Any, components: str, phase: str, picks: Any
) -> Settings:
    _checks.choice("phase", phase, WAVES)
    _checks.choice("with a phase, components", components, ["ZRT"])
    times = Picks(picks, phase[0], settings.origin, [trace.id for trace in stream])
    return replace(settings, window=settings.window or (-10, 80), phase=phase, picks=times)


def _screen_noise(
    sensors: dict[Sensor, list[Channel]], min_snr: float, left_out: dict[str, str]
) -> None:
    """A weak channel may lie on a node, which is worth knowing; a loud one would swamp the rest."""

    def ratio(channel: Channel) -> float:
        return channel.signal / channel.noise if channel.noise else np.inf

    good = [c.signal for channels in sensors.values() for c in channels if ratio(c) >= min_snr]
    typical = np.median(good) if good else np.inf
    for channels in sensors.values():
        for channel in [c for c in channels if ratio(c) < min_snr]:
            reason = f"noisy: signal over noise in the band is {ratio(channel):.2g}"
            channel.flags.append(reason)
            if channel.noise and channel.noise > typical:
                left_out[channel.id] = reason
                channels.remove(channel)


def _one_sensor_each(
    sensors: dict[Sensor, list[Channel]], components: str, dt: float, left_out: dict[str, str]
) -> tuple[list[Record], list[Channel]]:
    """At each station the sensor with the most components, then the fewest flags, then the best."""
    stations = defaultdict(list)
    for (network, station, location, code), channels in sensors.items():
        if channels:
            records, used = rotate(channels, code, components, dt)
            flags = sum(bool(channel.flags) for channel in used)
            is_seismometer, is_broad = code[1:] == "H", code[:1] not in ("E", "S", "D", "G")
            rank = (-len(records), flags, not is_seismometer, not is_broad, location, code)
            stations[network, station].append((rank, records, used, channels))

    all_records, all_used = [], []
    for rivals in stations.values():
        _, records, used, own = min(rivals, key=lambda rival: rival[0])
        all_records += records
        all_used += used
        for *_, channels in rivals:
            for channel in (c for c in channels if c not in used):
                left_out[channel.id] = (
                    f"{records[0].id[:-1]}? is used at this station"
                    if records and channels is not own
                    else f"it cannot be rotated to {components} without another component"
                )
    return all_records, all_used
