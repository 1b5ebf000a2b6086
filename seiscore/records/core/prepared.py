"""Filtered ground motion on one clock, ready for an inversion."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from seiscore import _checks
from seiscore._checks import Floats
from seiscore._reports import caveats
from seiscore._signatures import hide_private_arguments
from seiscore._units import QUANTITIES, SI_UNITS
from seiscore.earth.geodesy import Path, component_axes
from seiscore.earth.places import Origin, Station, names_from_codes, trace_header
from seiscore.earth.sac_header import sac_header
from seiscore.records.core.filters import Filter, Times

if TYPE_CHECKING:
    from obspy import Stream


@dataclass(frozen=True, eq=False)
class Record:
    """One component of ground motion at one station."""

    station: Station
    """Where it was recorded."""
    channel: str
    """The SEED code of the channel, whose last letter is the component."""
    distance_km: float
    """From the epicentre."""
    azimuth: float
    """From the epicentre, in degrees clockwise from north."""
    back_azimuth: float
    """From the station to the epicentre, in degrees clockwise from north."""
    start: float
    """The time of the first sample, in s after the origin."""
    dt: float
    """The sampling interval in s."""
    data: Floats = field(repr=False)
    """The samples, in m, m/s or m/s²."""

    @property
    def component(self) -> str:
        """One of Z, R, T, N and E."""
        return self.channel[-1]

    @property
    def id(self) -> str:
        """The SEED id."""
        return f"{self.station.network}.{self.station.code}.{self.station.location}.{self.channel}"

    @property
    def times(self) -> Floats:
        """Of the samples, in s after the origin."""
        return record_times(self).values


@hide_private_arguments
@dataclass(frozen=True, eq=False, repr=False)
class Records:
    """What :func:`prepare` returns: a sequence of :class:`Record`, the nearest station first."""

    origin: Origin
    """The origin from which times and distances count."""
    dt: float
    """The sampling interval in s."""
    quantity: str
    """``"displacement"``, ``"velocity"`` or ``"acceleration"``."""
    components: str
    """``"ZRT"`` or ``"ZNE"``."""
    left_out: dict[str, str]
    """The reason for each channel that is not used, by SEED id."""
    flagged: dict[str, str]
    """What is doubtful about each channel that is used all the same."""
    _records: tuple[Record, ...]
    _filter: Filter
    phase: str | None = None
    """``"P"`` or ``"SH"`` for teleseismic windows, and else ``None``."""

    @property
    def band(self) -> tuple[float, float]:
        """The corners of the filter in Hz."""
        return self._filter.low, self._filter.high

    @property
    def stations(self) -> list[Station]:
        """Those that have a record, the nearest first."""
        return list(dict.fromkeys(record.station for record in self))

    def process(self, record: Record, synthetics: ArrayLike, dt: float) -> Floats:
        """Pass synthetics through the filter and the window that a record went through.

        Parameters
        ----------
        record
            One of these records.
        synthetics
            Along the last axis from the origin time, as a bank gives them.
        dt
            Their sampling interval in s.

        Returns
        -------
        numpy.ndarray
            In the unit of `synthetics`, with the record's times along the last axis.
        """
        window = record_times(_checks.instance("record", record, Record))
        samples = np.atleast_1d(_checks.finite("synthetics", synthetics))
        dt = _checks.positive("dt", dt)
        at_rest = np.pad(samples, [(0, 0)] * (samples.ndim - 1) + [(1, 0)])
        return self._filter.apply(at_rest, Times(-dt, dt, at_rest.shape[-1]), window)

    def to_stream(self) -> "Stream":
        """A copy as an ObsPy Stream, with the event and the geometry in SAC headers."""
        from obspy import Stream, Trace

        stream = Stream()
        for record in self:
            path = Path(record.distance_km, record.azimuth, record.back_azimuth)
            header = {
                **trace_header(record.station, record.distance_km, record.back_azimuth),
                "channel": record.channel,
                "starttime": self.origin.time + record.start,
                "delta": record.dt,
                "units": SI_UNITS[QUANTITIES.index(self.quantity)],
                "sac": sac_header(self.origin, record.station, path, record.component),
            }
            stream.append(Trace(record.data.copy(), header))
        return stream

    def __len__(self) -> int:
        return len(self._records)

    def __getitem__(self, index: int) -> Record:
        return self._records[index]

    def __iter__(self) -> Iterator[Record]:
        return iter(self._records)

    def __repr__(self) -> str:
        title = (
            f"{len(self)} records of {self.quantity} at {len(self.stations)} stations, "
            f"{self.band[0]:g} to {self.band[1]:g} Hz, every {self.dt:g} s"
        )
        return "\n".join([title, *caveats(self.left_out, self.flagged)])


def filter_of(records: Records) -> Filter:
    return records._filter


def with_records(records: Records, replacements: Iterable[Record]) -> Records:
    """Other records with the same origin, filter and remarks."""
    return replace(records, _records=tuple(replacements))


def record_times(record: Record) -> Times:
    return Times(record.start, record.dt, len(record.data))


def record_axis(records: Records, record: Record) -> Floats:
    """The direction of a record, as up, north and east."""
    axes = component_axes(records.components, record.back_azimuth)
    return np.asarray(axes[records.components.index(record.component)])


def station_names(seed: str) -> list[str]:
    """What the station of a channel goes by, the most exact first."""
    network, *code, location, _ = seed.split(".")
    return names_from_codes(network, ".".join(code), location)
