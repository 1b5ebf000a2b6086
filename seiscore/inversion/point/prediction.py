"""Step 2 for regional point sources: the Green's functions of every window, in a given earth."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from seiscore import _machine
from seiscore._checks import Floats
from seiscore._concerns import concern
from seiscore._errors import InputError
from seiscore.earth.geodesy import component_axes
from seiscore.earth.model import LayeredModel
from seiscore.earth.travel_times import travel_time
from seiscore.greens.bank import Bank, require_within
from seiscore.greens.grids import plan_grid
from seiscore.inversion.core.banks import Earth, bank_for, model_of
from seiscore.inversion.point.grid import Grid, Lags
from seiscore.inversion.point.kernels import Kernel
from seiscore.inversion.point.windows import Window, waveforms_in

_PICK_ERROR = 0.3  # of the travel time


class Prediction(NamedTuple):
    windows: Sequence[Window]
    grid: Grid
    lags: Lags
    kernels: list[list[Kernel]]  # for each waveform of each window
    delays: Floats  # of each window at each place, which are in its kernels already


def predict(windows: Sequence[Window], earth: Earth, grid: Grid, threads: int) -> Prediction:
    waveforms = waveforms_in(windows)
    if any(waveform.group.phase for waveform in waveforms):
        concern(
            "approximation",
            "the records were prepared with a teleseismic phase, and this method models regional "
            "waves in a layered earth; use body_waves",
        )
    highest = max(waveform.passband.high for waveform in waveforms)
    lags = grid.lags(highest, max(window.max_shift for window in windows))
    delays = np.array([window.delay + _alignment(window, earth, grid) for window in windows])
    distances = {window.station.id: grid.paths(window.station)[0] for window in windows}

    def nodes(model: LayeredModel, fmax: float) -> tuple[Floats, Floats]:
        """The stations' own distances, unless a grid to interpolate in has fewer."""
        depths, exact = grid.depths_km, np.unique(list(distances.values()))
        if len(grid.epicenters) == 1 or exact[0] == depths[0] == 0:
            return depths, exact
        ranges = (depths[0], depths[-1]), (exact[0], exact[-1])
        return depths, min(exact, plan_grid(model, *ranges, fmax=fmax)[1], key=len)

    lead = max(grid.half_duration - lags.values[0] - delays.min(), 0)
    bank = bank_for(waveforms, earth, nodes, lead, threads)
    if bank is earth:
        for extreme in np.min, np.max:
            require_within(bank, {name: float(extreme(x)) for name, x in distances.items()})
    kernels = [_kernels(w, bank, grid, delay) for w, delay in zip(windows, delays, strict=True)]
    return Prediction(windows, grid, lags, kernels, delays)


def kernels_in(window: Window, bank: Bank, grid: Grid) -> list[Kernel]:
    """Those of one window, in another earth."""
    delays = np.full(grid.places, window.delay, float)
    if window.p_time is not None:
        delays += window.p_time - _p_times(window, bank, grid)
    return _kernels(window, bank, grid, delays)


def arrival_times(earth: Earth, phase: str, depth_km: Any, distance_km: Any) -> Floats:
    receiver = earth.receiver_depth_km if isinstance(earth, Bank) else 0
    place = {"depth_km": depth_km, "distance_km": distance_km, "receiver_depth_km": receiver}
    return travel_time(model_of(earth), phase, **place).time


def _p_times(window: Window, earth: Earth, grid: Grid) -> Floats:
    distances = grid.paths(window.station)[0]
    return arrival_times(earth, "P", grid.depths_km, distances[:, None]).ravel()


def _alignment(window: Window, earth: Earth, grid: Grid) -> Floats:
    """The delay that puts the synthetic P on the picked one, for each place."""
    if window.p_time is None:
        return np.zeros(grid.places)
    predicted = _p_times(window, earth, grid)
    if np.abs(window.p_time - predicted).min() > 5 + _PICK_ERROR * predicted.max():
        raise InputError(
            f"P is picked at {window.station.id} {window.p_time:.1f} s after the origin, and the "
            f"model has it at about {predicted.mean():.1f} s; check the pick and the origin time"
        )
    return window.p_time - predicted


def _kernels(window: Window, bank: Bank, grid: Grid, delays: Floats) -> list[Kernel]:
    """With the mean time of the moment rate at the origin time, and then delayed."""
    _machine.require_memory(
        3000.0 * grid.places * len(bank.omega), "a station's Green's functions", "use fewer places"
    )
    distance, azimuth, back_azimuth = grid.paths(window.station)
    zrt = bank.spectra(
        depth_km=grid.depths_km,
        distance_km=distance[:, None],
        azimuth=azimuth[:, None],
        stf=grid.stf,
        quantity=window.waveforms[0].group.quantity,
    )
    delayed = np.exp(-1j * np.outer(delays - grid.half_duration, bank.omega))[:, None]
    from_zrt = np.array([component_axes("ZRT", angle) for angle in back_azimuth])
    kernels = []
    for waveform in window.waveforms:
        along_axis = (from_zrt @ waveform.axis)[:, None, None, None] @ zrt
        kernels.append(Kernel(waveform, bank, along_axis.reshape(grid.places, 6, -1) * delayed))
    return kernels
