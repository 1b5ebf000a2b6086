"""Numbers that users give by the name of a station or a channel."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from seiscore import _checks
from seiscore._errors import InputError
from seiscore.earth.places import Station
from seiscore.records.core.prepared import Record, Records, station_names

NO_WEIGHT = "it has a weight of 0"


def by_name(
    name: str,
    values: Mapping[str, float],
    records: Sequence[Record],
    left_out: Iterable[str],
    default: float,
    low: float = -np.inf,
) -> list[float]:
    """A value for each record. The name of a channel takes precedence over that of its station."""
    _checks.instance(name, values, Mapping)  # type: ignore[type-abstract]
    names = [_names(record.id) for record in records]
    known = {each for own in (*names, *map(_names, left_out)) for each in own}
    for unknown in (key for key in values if key not in known):
        stations = ", ".join(dict.fromkeys(record.station.id for record in records))
        raise InputError(f"{name} names {unknown!r}; the stations are {stations}")
    checked = {key: _checks.scalar(f"{name}[{key!r}]", x, low) for key, x in values.items()}
    return [next((checked[n] for n in own if n in checked), default) for own in names]


def by_station(
    name: str, values: Mapping[str, float], groups: Sequence[Records], default: float
) -> dict[Station, float]:
    records = [record for group in groups for record in group]
    left_out = [seed for group in groups for seed in group.left_out]
    found = by_name(name, values, records, left_out, default)
    stations = {n for seed in (*left_out, *(r.id for r in records)) for n in station_names(seed)}
    for channel in (key for key in values if key not in stations):
        raise InputError(f"{name} names the channel {channel!r}; it applies to whole stations")
    return {record.station: value for record, value in zip(records, found, strict=True)}


def record_weights(
    weights: Mapping[str, float], records: Sequence[Record], left_out: Iterable[str]
) -> list[float]:
    found = by_name("weights", weights, records, left_out, 1.0, 0)
    if not any(found):
        raise InputError("every station has a weight of 0")
    return found


def _names(seed: str) -> list[str]:
    sites = station_names(seed)
    return [seed, *(f"{site}.{seed[-1]}" for site in sites), *sites]
