"""Chooses among channels that are each usable: by their noise, and one sensor at a station."""

from collections import defaultdict

import numpy as np

from seiscore.records.core.channels import Channel, Sensor
from seiscore.records.core.prepared import Record
from seiscore.records.waveforms.rotation import rotate


def screen_noise(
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


def one_sensor_each(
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
    for candidates in stations.values():
        _, records, used, chosen = min(candidates, key=lambda candidate: candidate[0])
        all_records += records
        all_used += used
        for *_, channels in candidates:
            for channel in (c for c in channels if c not in used):
                left_out[channel.id] = (
                    f"{records[0].id[:-1]}? is used at this station"
                    if records and channels is not chosen
                    else f"it cannot be rotated to {components} without another component"
                )
    return all_records, all_used
