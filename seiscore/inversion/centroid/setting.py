"""Whole records as one window for each station, as moment_tensor and subevents fit them."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from seiscore import _checks
from seiscore._checks import Floats
from seiscore.earth.model import LayeredModel
from seiscore.earth.places import Station
from seiscore.greens.bank import Bank
from seiscore.inversion.centroid.grid import Grid, Lags
from seiscore.inversion.centroid.kernels import (
    Kernel,
    alignments,
    bank_for,
    model_of,
    station_spectra,
)
from seiscore.inversion.centroid.search import Window
from seiscore.inversion.weights import NO_WEIGHT, by_station, record_weights
from seiscore.records.core.picks import p_times
from seiscore.records.core.prepared import Record, Records, record_times
from seiscore.sources.time_functions import TimeFunction

# A surface wave's time is uncertain by 5 % at 3 km/s, and by half a second for the epicentre.
_SHIFT_PER_KM, _LEAST_SHIFT = 0.05 / 3, 0.5


class Setting(NamedTuple):
    windows: list[Window]
    lags: Lags
    delays: Floats  # by window and place, apart from the lag
    left_out: dict[str, str]


def whole_records(
    records: Records,
    earth: LayeredModel | Bank,
    grid: Grid,
    *,
    weights: str | Mapping[str, float],
    max_shift: float | None,
    shifts: Mapping[str, float] | None,
    picks: Any,
    stf: TimeFunction | None,
    threads: int,
) -> Setting:
    model_of(earth)
    weight = dict(zip(records, _weights(records, weights), strict=True))
    sites: dict[Station, list[Record]] = {}
    for record in (record for record in records if weight[record]):
        sites.setdefault(record.station, []).append(record)
    firsts = [own[0] for own in sites.values()]

    longest = max(record_times(record).end - min(record.start, 0) for record in records)
    if max_shift is None:
        reach = [_LEAST_SHIFT + _SHIFT_PER_KM * record.distance_km for record in firsts]
        reach = np.minimum(reach, 0.5 / records.band[1]).tolist()
    else:
        reach = [_checks.scalar("max_shift", max_shift, 0, longest)] * len(sites)
    lags = grid.lags(records.band[1], max(reach), longest)

    aligned = alignments(earth, grid, p_times(picks, [records], list(sites)))
    named = by_station("shifts", {} if shifts is None else shifts, [records], 0.0)
    given = [named[station] for station in sites]
    _checks.finite("shifts", given, -longest, longest)
    delays = np.array(
        [x + aligned.get(s, np.zeros(grid.places)) for s, x in zip(sites, given, strict=True)]
    )
    bank = bank_for([records], list(sites), earth, grid, -lags.values[0] - delays.min(), threads)
    windows = []
    for own, delay, limit in zip(sites.values(), delays, reach, strict=True):
        spectra = station_spectra(records, own, bank, grid, stf, delay)
        kernels = [Kernel(records, r, bank, each) for r, each in zip(own, spectra, strict=True)]
        windows.append(Window(kernels, np.array([weight[record] for record in own]), limit))
    unused = {record.id: NO_WEIGHT for record in records if not weight[record]}
    return Setting(windows, lags, delays, records.left_out | unused)


def _weights(records: Records, weights: str | Mapping[str, float]) -> list[float]:
    if not isinstance(weights, str):
        return record_weights(weights, list(records), records.left_out)
    power = _checks.choice("weights", weights, ("distance", "equal")) == "distance"
    reach = np.hypot([record.distance_km for record in records], records.origin.depth_km) + 1e-9
    return list((reach / reach.min()) ** power)
