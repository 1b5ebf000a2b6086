"""Chooses among channels that are each usable: by size and noise, and one sensor at a station."""

from collections import defaultdict

import numpy as np

from seiscore._checks import Floats
from seiscore.records.core.channels import Channel
from seiscore.records.core.plausibility import IMPOSSIBLE_FACTOR, factor_text
from seiscore.records.core.prepared import Record
from seiscore.records.core.sensors import Sensor
from seiscore.records.waveforms.rotation import rotate

_FEWEST_TO_COMPARE = 3
_REGIONAL_KM = 2000.0
_OUTLYING = 10  # times the median distance


def screen_sizes(
    sensors: dict[Sensor, list[Channel]], depth_km: float, left_out: dict[str, str]
) -> None:
    """Against the other sensors. A weak channel may lie on a node, but a whole sensor cannot."""

    def size(channel: Channel) -> float:
        return channel.signal * max(float(np.hypot(channel.path.distance_km, depth_km)), 1)

    strongest = {sensor: max(map(size, found)) for sensor, found in sensors.items() if found}
    if len(strongest) < _FEWEST_TO_COMPARE:
        return
    typical = sorted(strongest.values())[len(strongest) // 2]
    for sensor, largest in strongest.items():
        for channel in list(sensors[sensor]):
            is_weak = largest * IMPOSSIBLE_FACTOR < typical
            if is_weak or size(channel) > typical * IMPOSSIBLE_FACTOR > 0:
                factor = factor_text((largest if is_weak else size(channel)) / typical)
                left_out[channel.id] = f"{factor} beside the others; check its response or units"
                sensors[sensor].remove(channel)


def outlying_km(distances_km: Floats) -> float:
    """The distance beyond which a station cannot belong with the others."""
    return max(_REGIONAL_KM, _OUTLYING * float(np.sort(distances_km)[(len(distances_km) - 1) // 2]))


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
