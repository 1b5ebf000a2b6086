"""Stations and channels that a user leaves out by name, before or after they are rotated."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from seiscore import _checks
from seiscore._errors import InputError
from seiscore._reports import refusal
from seiscore.inversion.core.weights import channel_names
from seiscore.records.core.prepared import Records, with_records
from seiscore.records.core.sensors import by_channel

_EXCLUDED = "it is excluded"


class Exclusions:
    def __init__(self, names: str | Iterable[str], stream: Any) -> None:
        from obspy import Stream

        _checks.instance("stream", stream, Stream)
        _checks.instance("exclude", names, Iterable)  # type: ignore[type-abstract]
        listed = [names] if isinstance(names, str) else names
        self._names = {_checks.instance("each of exclude", name, str) for name in listed}
        seeds = {trace.id for trace in stream}
        rotated = {".".join(sensor) + x for sensor, _ in by_channel(stream) for x in "ZRT"}
        known = {name for seed in seeds | rotated for name in channel_names(seed)}
        if unknown := sorted(self._names - known):
            stations = ", ".join(sorted({trace.stats.station for trace in stream}))
            raise InputError(
                f"exclude names {', '.join(unknown)}, with no waveform; the stations are {stations}"
            )
        self._unread = {seed: _EXCLUDED for seed in seeds if self._covers(seed)}
        self.stream = Stream([trace for trace in stream if trace.id not in self._unread])
        if self._unread and not self.stream:
            raise InputError("exclude leaves no channel")

    def applied_to(self, records: Records) -> Records:
        """For records that were prepared from `stream`."""
        rotated = {record.id: _EXCLUDED for record in records if self._covers(record.id)}
        left_out = records.left_out | self._unread | rotated
        if not (kept := [record for record in records if record.id not in rotated]):
            raise refusal("no channel can be used", left_out)
        return replace(with_records(records, kept), left_out=left_out)

    def _covers(self, seed: str) -> bool:
        return not self._names.isdisjoint(channel_names(seed))
