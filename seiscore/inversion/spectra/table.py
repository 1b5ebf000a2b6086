"""Step 1 for Q: the spectra of several events as one table, on the frequencies that they share."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from seiscore import _checks
from seiscore._checks import Floats, Integers
from seiscore._errors import InputError
from seiscore.inversion.spectra.model import Medium, log_shape, site_gains
from seiscore.records.spectra.spectrum import Spectra, Spectrum, in_band

_FEWEST_FREQUENCIES = 4
_NO_FREQUENCY = "it shares no frequency with its site curve and the others"


class Table(NamedTuple):
    """A row for each spectrum: ln of its moment spectrum times the attenuation, or NaN."""

    events: Sequence[Spectra]
    spectra: list[Spectrum]
    event: Integers  # of each row
    frequencies: Floats
    values: Floats

    @property
    def travel_times(self) -> Floats:
        return np.array([spectrum.travel_time for spectrum in self.spectra])

    @property
    def station_ids(self) -> list[str]:
        return sorted({spectrum.station.id for spectrum in self.spectra})

    @property
    def station(self) -> Integers:
        """Of each row, as an index in `station_ids`."""
        return np.searchsorted(self.station_ids, [each.station.id for each in self.spectra])

    @property
    def left_out(self) -> dict[str, str]:
        empty = np.flatnonzero(~np.isfinite(self.values).any(axis=1))
        names = [f"{self.spectra[row].station.id} (event {self.event[row]})" for row in empty]
        screened = _by_event([event.left_out for event in self.events])
        return screened | dict.fromkeys(names, _NO_FREQUENCY)

    @property
    def flagged(self) -> dict[str, str]:
        return _by_event([event.flagged for event in self.events])


def checked_events(events: Any, moments: Any) -> tuple[list[Spectra], Floats]:
    """The events, and ln of their moments with NaN for those that are to be solved for."""
    listed = [events] if isinstance(events, Spectra) else _checks.listed("events", events)
    listed = [_checks.instance("each of events", event, Spectra) for event in listed]
    if len({event.phase for event in listed}) != 1:
        raise InputError("events must list the spectra of one wave, P or S")
    given = [None] * len(listed)
    if moments is not None:
        given = np.atleast_1d(np.array(moments, object)).tolist()
    if len(given) != len(listed):
        raise InputError(f"moments has {len(given)} values for {len(listed)} events")
    known = [np.nan if x is None else _checks.positive("each of moments", x) for x in given]
    stations = {spectrum.station.id for event in listed for spectrum in event}
    if len(stations) == 1 and np.isnan(known).any():
        raise InputError(
            "at one station the moments must be given: a constant added to f/Q is absorbed by them "
            "exactly"
        )
    return listed, np.log(known)


def tabulate(
    events: list[Spectra], media: list[Medium], spreading: Any, high_cut: float | None, site: Any
) -> Table:
    """At the frequencies that two spectra or more can use."""
    power = None if callable(spreading) else _checks.scalar("spreading", spreading, 0, 3)
    spectra = [spectrum for event in events for spectrum in event]
    event = np.repeat(np.arange(len(events)), [len(each) for each in events])
    frequencies = np.unique(np.concatenate([spectrum.frequencies for spectrum in spectra]))
    values = np.full((len(spectra), len(frequencies)), np.nan)
    for row, (spectrum, gain) in enumerate(zip(spectra, site_gains(site, events), strict=True)):
        r, used = spectrum.hypocentral_distance_km, in_band(spectrum)
        fall = _checks.positive(f"spreading({r:.4g})", spreading(r)) if power is None else r**-power
        moment = 1e3 * media[event[row]].moment_per_level * spectrum.amplitude / (gain * fall)
        values[row, np.searchsorted(frequencies, spectrum.frequencies[used])] = np.log(moment[used])
    if high_cut is not None:
        values -= log_shape(frequencies, _checks.positive("high_cut", high_cut), 4, 2)

    is_shared = np.isfinite(values).sum(axis=0) > 1
    if is_shared.sum() < _FEWEST_FREQUENCIES:
        raise InputError("it takes two spectra or more, with a band in common")
    values = values[:, is_shared]
    if idle := set(range(len(events))) - set(event[np.isfinite(values).any(axis=1)]):
        raise InputError(
            f"event {min(idle)} shares no frequency with the others and with its site curves"
        )
    return Table(events, spectra, event, frequencies[is_shared], values)


def _by_event(reasons: list[dict[str, str]]) -> dict[str, str]:
    return {
        f"{name} (event {index})": reason
        for index, by_name in enumerate(reasons)
        for name, reason in by_name.items()
    }
