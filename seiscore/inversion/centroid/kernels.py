"""A record's Green's functions at every place of a grid, and their products at every lag."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from seiscore import _checks, _machine
from seiscore._checks import Complexes, Floats
from seiscore._errors import InputError
from seiscore.earth.geodesy import component_axes
from seiscore.earth.model import LayeredModel
from seiscore.earth.places import Station
from seiscore.earth.travel_times import travel_time
from seiscore.greens.bank import Bank, require_within
from seiscore.greens.disk.cache import cached_bank
from seiscore.greens.grids import plan_grid
from seiscore.greens.recipe import DEFAULT_BAND
from seiscore.inversion.centroid.grid import Grid
from seiscore.inversion.synthetics import require_serves, sampling_for, through_filter
from seiscore.records.core.filters import Times
from seiscore.records.core.prepared import Record, Records, filter_of, record_axis, record_times
from seiscore.sources.time_functions import TimeFunction

PAIRS = np.triu_indices(6)
_SAMPLES_PER_PERIOD = 16  # of the shortest; six of them give what lies between to 1e-5
_STENCIL = np.arange(-2, 4)
_LAGRANGE = np.linalg.inv(np.vander(_STENCIL.astype(float), increasing=True))
_PICK_ERROR = 0.3  # of the travel time


def model_of(earth: LayeredModel | Bank) -> LayeredModel:
    _checks.instance("the earth", earth, LayeredModel, Bank)
    return earth.model if isinstance(earth, Bank) else earth


def arrivals(earth: LayeredModel | Bank, phase: str, depth_km: Any, distance_km: Any) -> Floats:
    receiver = earth.receiver_depth_km if isinstance(earth, Bank) else 0
    place = {"depth_km": depth_km, "distance_km": distance_km, "receiver_depth_km": receiver}
    return travel_time(model_of(earth), phase, **place).time


def alignments(
    earth: LayeredModel | Bank, grid: Grid, p_times: Mapping[Station, float]
) -> dict[Station, Floats]:
    """The delay that puts the synthetic P on the picked one, for each place."""
    delays = {}
    for station, picked in p_times.items():
        predicted = arrivals(earth, "P", grid.depths_km, grid.paths(station)[0][:, None]).ravel()
        delays[station] = picked - predicted
        if np.abs(delays[station]).min() > 5 + _PICK_ERROR * predicted.max():
            raise InputError(
                f"P is picked at {station.id} {picked:.1f} s after the origin, and the model has "
                f"it at about {predicted.mean():.1f} s; check the pick and the origin time"
            )
    return delays


def bank_for(
    groups: Sequence[Records],
    stations: Sequence[Station],
    earth: LayeredModel | Bank,
    grid: Grid,
    lead: float,
    threads: int,
) -> Bank:
    """One that serves these records when the synthetics come up to `lead` s early."""
    distances = {station.id: grid.paths(station)[0] for station in stations}
    if isinstance(earth, Bank):
        for records in groups:
            require_serves(earth, records)
        for extreme in np.min, np.max:
            require_within(earth, {name: float(extreme(x)) for name, x in distances.items()})
        return earth
    dt, npts = sampling_for(groups, max(lead + grid.lead, 0))
    nodes, depths = np.unique(list(distances.values())), grid.depths_km
    if len(grid.epicentres) > 1 and (nodes[0] or depths[0]):
        ranges = (depths[0], depths[-1]), (nodes[0], nodes[-1])
        nodes = min(nodes, plan_grid(earth, *ranges, fmax=DEFAULT_BAND * 0.5 / dt)[1], key=len)
    return cached_bank(model_of(earth), depths, nodes, dt=dt, npts=npts, threads=threads)


class Kernel:
    """The six Green's functions of one record. `taper` multiplies them and the data."""

    def __init__(
        self, records: Records, record: Record, bank: Bank, spectra: Complexes, taper: Any = 1.0
    ) -> None:
        self.record, self.taper, self.data = record, taper, record.data * taper
        self._filter, self._bank, self._spectra = filter_of(records), bank, spectra

    def at(self, place: int, lag: float) -> Floats:
        """Of shape (6, samples), delayed by `lag` s."""
        times = record_times(self.record)._replace(start=self.record.start - lag)
        return through_filter(self._bank, self._spectra[place], self._filter, times) * self.taper

    def over(self, lags: Floats, places: Any = ...) -> "LaggedKernel":
        step = 1 / max(_SAMPLES_PER_PERIOD * self._filter.high, 4 * self._filter.highest)
        start = self.record.start - lags[-1] - 3 * step
        fine = Times(start, step, int((record_times(self.record).end - lags[0] - start) / step) + 5)
        traces = through_filter(self._bank, self._spectra[places], self._filter, fine)
        return LaggedKernel(self, traces, (self.record.times - lags[:, None] - start) / step)


class LaggedKernel:
    """Finely sampled traces, and where each sample of the record falls among them at each lag."""

    def __init__(self, kernel: Kernel, traces: Floats, positions: Floats) -> None:
        self._kernel, self._traces, self._positions = kernel, traces, positions

    @cached_property
    def _stencils(self) -> tuple[Any, Floats]:
        whole = np.floor(self._positions).astype(int)
        powers = np.vander((self._positions - whole).ravel(), len(_STENCIL), increasing=True)
        rows = self._traces.shape[-1] * np.arange(len(whole))[:, None]
        cells = (rows + whole)[..., None] + _STENCIL
        return cells.ravel(), (powers @ _LAGRANGE).reshape(*whole.shape, -1)

    def _sums(self, traces: Floats, factors: Floats) -> Floats:
        """Σ factor × trace over the record's samples, of shape (places, lags, traces)."""
        (cells, weights), shape = self._stencils, (len(self._positions), traces.shape[-1])
        spread = np.bincount(cells, (weights * factors[:, None]).ravel(), shape[0] * shape[1])
        sums = traces.reshape(-1, shape[1]) @ spread.reshape(shape).T
        return np.asarray(sums.reshape(*traces.shape[:2], -1).swapaxes(1, 2))

    def at(self, place: int, lag: int) -> Floats:
        cells, weights = self._stencils
        own = cells.reshape(weights.shape)[lag] - lag * self._traces.shape[-1]
        return np.asarray(
            np.sum(self._traces[place][:, own] * weights[lag], -1) * self._kernel.taper
        )

    def correlate(self, samples: Floats) -> Floats:
        """Gᵀ × samples."""
        return self._sums(self._traces, samples * self._kernel.taper)

    def products(self) -> Floats:
        """Of shape (places, lags, 27): the upper triangle of GᵀG, and Gᵀd."""
        pairs = self._traces[:, PAIRS[0]] * self._traces[:, PAIRS[1]]
        squared = np.broadcast_to(self._kernel.taper**2, self._kernel.data.shape)
        return np.concatenate([self._sums(pairs, squared), self.correlate(self._kernel.data)], -1)


def station_spectra(
    records: Records,
    own: Sequence[Record],
    bank: Bank,
    grid: Grid,
    stf: TimeFunction | None,
    delays: Floats | float,
) -> Iterator[Complexes]:
    """For each of one station's records, of shape (places, 6, frequencies)."""
    _machine.require_memory(
        3000.0 * grid.places * len(bank.omega), "a station's Green's functions", "use fewer places"
    )
    distance, azimuth, back_azimuth = grid.paths(own[0].station)
    zrt = bank.spectra(
        depth_km=grid.depths_km,
        distance_km=distance[:, None],
        azimuth=azimuth[:, None],
        stf=stf,
        quantity=records.quantity,
    )
    delayed = np.exp(-1j * np.multiply.outer(delays - grid.lead, bank.omega)).reshape(
        -1, 1, len(bank.omega)
    )
    from_zrt = np.array([component_axes("ZRT", each) for each in back_azimuth])
    for record in own:
        along = (from_zrt @ record_axis(records, record))[:, None, None, None] @ zrt
        yield along.reshape(grid.places, 6, -1) * delayed


def unpack(products: Floats) -> tuple[Floats, Floats]:
    """GᵀG and Gᵀd."""
    normal = np.empty((*products.shape[:-1], 6, 6))
    normal[..., PAIRS[0], PAIRS[1]] = normal[..., PAIRS[1], PAIRS[0]] = products[..., :-6]
    return normal, products[..., -6:]
