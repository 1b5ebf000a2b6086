"""What multiplies the squared misfits: weights by name and by distance."""

from collections.abc import Mapping

import numpy as np

from seiscore import _checks
from seiscore._checks import Floats
from seiscore._errors import InputError
from seiscore.earth.places import Station
from seiscore.inversion.core.terms import WaveformTerm
from seiscore.records.core.prepared import station_names


def named_weights(weights: Mapping[str, float] | None, term: WaveformTerm) -> list[float]:
    """For each waveform, from a user's numbers by station or channel. The others get 1."""
    return _by_name("weights", {} if weights is None else weights, term, default=1.0, lowest=0)


def named_shifts(shifts: Mapping[str, float] | None, term: WaveformTerm) -> dict[Station, float]:
    """For each station, from a user's delays. The others get 0."""
    delays = waveform_shifts(shifts, term)
    return {waveform.station: delay for waveform, delay in zip(term, delays, strict=True)}


def waveform_shifts(shifts: Mapping[str, float] | None, term: WaveformTerm) -> list[float]:
    """The same for each waveform.

    The components of a station share one, but its teleseismic P and SH may each have their own.
    """
    shifts = {} if shifts is None else shifts
    delays = _by_name("shifts", shifts, term, default=0.0)
    allowed = {name for seed in term.channel_ids for name in station_names(seed)}
    allowed.update(*(channel_names(each.record.id) for each in term if each.group.phase))
    if channels := [name for name in shifts if name not in allowed]:
        raise InputError(f"shifts names the channel {channels[0]!r}; it applies to whole stations")
    return delays


def distance_weights(term: WaveformTerm) -> Floats:
    """The hypocentral distance over the least one, which offsets the spreading of surface waves."""
    epicentral = [waveform.record.distance_km for waveform in term]
    hypocentral = np.hypot(epicentral, term.origin.depth_km) + 1e-9
    return np.asarray(hypocentral / hypocentral.min())


def channel_names(seed: str) -> list[str]:
    """What users may call a channel, the most exact first. The last are its station's names."""
    stations, code = station_names(seed), seed.rpartition(".")[2]
    return [
        seed,
        *(f"{station}.{end}" for end in (code, seed[-1]) for station in stations),
        *stations,
    ]


def _by_name(
    argument: str,
    values: Mapping[str, float],
    term: WaveformTerm,
    default: float,
    lowest: float = -np.inf,
) -> list[float]:
    """The name of a channel takes precedence over that of its station."""
    _checks.instance(argument, values, Mapping)  # type: ignore[type-abstract]
    known = {name for seed in term.channel_ids for name in channel_names(seed)}
    if unknown := [name for name in values if name not in known]:
        stations = ", ".join(station.id for station in term.stations)
        raise InputError(f"{argument} names {unknown[0]!r}; the stations are {stations}")
    checked = {
        name: _checks.scalar(f"{argument}[{name!r}]", x, lowest) for name, x in values.items()
    }
    return [
        next((checked[name] for name in channel_names(each.record.id) if name in checked), default)
        for each in term
    ]
