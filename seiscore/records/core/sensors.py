"""Sorts the traces of a Stream into sensors and channels."""

from collections import defaultdict
from typing import Any

from seiscore.records.core.channel_names import parse_channel

# Network, station, location, and the first two letters of the channel.
Sensor = tuple[str, str, str, str]


def by_channel(stream: Any) -> dict[tuple[Sensor, str], list[Any]]:
    """The traces of each channel, by its sensor and its name."""
    codes: dict[str, dict[str, set[str]]] = defaultdict(lambda: defaultdict(set))
    for trace in stream:
        if sensor := parse_channel(trace.stats.channel).sensor:
            codes[trace.id.rpartition(".")[0]][sensor].add(trace.stats.channel)
    channels = defaultdict(list)
    for trace in sorted(stream, key=lambda trace: trace.id):
        stats, name = trace.stats, trace.id
        code, sensors_here = parse_channel(stats.channel).sensor, codes[name.rpartition(".")[0]]
        # SAC's rotation blanks the channel, or names it by its azimuth. Such a trace belongs to the
        # only sensor at its place. One with a name does so only if that sensor lacks a channel.
        if not code and len(sensors_here) == 1:
            ((only, siblings),) = sensors_here.items()
            if len(stats.channel) < 2 or (len(siblings) < 3 and not only.isdigit()):
                code = only
        azimuth = stats.get("orientation", {}).get("azimuth")
        azimuth = stats.get("sac", {}).get("cmpaz", azimuth)
        if not stats.channel and azimuth is not None:
            name += f"({azimuth:.0f}°)"
        channels[(stats.network, stats.station, stats.location, code), name].append(trace)
    return channels
