"""Green's functions for a set of records: the bank, and its traces in the records' own windows."""

from collections.abc import Sequence

import numpy as np

from seiscore import _checks
from seiscore._checks import Complexes, Floats
from seiscore._errors import InputError
from seiscore.earth.geodesy import component_axes
from seiscore.earth.model import LayeredModel
from seiscore.greens.bank import Bank
from seiscore.greens.disk.cache import cached_bank
from seiscore.greens.recipe import DEFAULT_BAND
from seiscore.records.filters import Filter, Times
from seiscore.records.prepared import Record, Records
from seiscore.sources.time_functions import TimeFunction

_GAIN_AT_FMAX = 0.05  # what the records' filter may still pass where a bank's band ends


def bank_for(records: Records, earth: LayeredModel | Bank, depths_km: Floats, lead: float) -> Bank:
    """A bank that serves these records when the synthetics come up to `lead` s early."""
    _checks.instance("the earth", earth, LayeredModel, Bank)
    if isinstance(earth, LayeredModel):
        dt, npts = sampling_for([records], lead)
        distances = [record.distance_km for record in records]
        return cached_bank(earth, depths_km, distances, dt=dt, npts=npts)
    require_serves(earth, records)
    earth._require_within({record.station.id: record.distance_km for record in records})
    return earth


def sampling_for(groups: Sequence[Records], lead: float) -> tuple[float, int]:
    """The dt and npts of a bank for all these records."""
    dt = DEFAULT_BAND * 0.5 / max(records._filter.highest for records in groups)
    end = max(_end(records) + records._filter.foresight for records in groups)
    return dt, int((end + lead) / dt) + 2


def require_serves(bank: Bank, records: Records) -> None:
    passband = records._filter
    above = np.linspace(bank.fmax, max(passband.highest, bank.fmax), 50)
    if np.abs(passband.gain(above)).max() > _GAIN_AT_FMAX:
        raise InputError(
            f"the records' filter passes frequencies up to {passband.highest:.3g} Hz, and the "
            f"bank's fmax is {bank.fmax:g} Hz; lower the band, or use a bank with a higher fmax"
        )
    if _end(records) > (length := (bank.npts - 1) * bank.dt) * (1 + 1e-9):
        raise InputError(
            f"the records run to {_end(records):g} s after the origin, and the bank to {length:g} "
            "s; prepare them with a shorter window, or use a longer bank"
        )


def _end(records: Records) -> float:
    return max(record._times.end for record in records)


def through_filter(bank: Bank, spectra: Complexes, passband: Filter, wanted: Times) -> Floats:
    """From spectra at a bank's frequencies to filtered samples."""
    # Near the source, part of a band-limited arrival lies before the origin time.
    traces, start = bank._timebase.to_whole_period(spectra)
    return passband.apply(traces, Times(start, bank.dt, traces.shape[-1]), wanted)


def shifted_kernels(
    records: Records,
    own: list[Record],
    bank: Bank,
    depths_km: Floats,
    stf: TimeFunction | None,
    steps: int,
    fineness: int,
) -> list[Floats]:
    """For each of one station's records, a view of shape (depths, shifts, 6, samples).

    The shifts are delays of the synthetics from −steps to +steps times dt/fineness.
    """
    site, step = own[0], records.dt / fineness
    spectra = bank.spectra(
        depth_km=depths_km,
        distance_km=site.distance_km,
        azimuth=site.azimuth,
        stf=stf,
        quantity=records.quantity,
    )
    turn = (
        component_axes(records.components, site.back_azimuth)
        @ component_axes("ZRT", site.back_azimuth).T
    )
    kernels = []
    for record in own:
        along = turn[records.components.index(record.component)] @ spectra
        span = (len(record.data) - 1) * fineness + 1
        wanted = Times(record.start - steps * step, step, span + 2 * steps)
        fine = through_filter(bank, along, records._filter, wanted)
        windows = np.lib.stride_tricks.sliding_window_view(fine, span, axis=-1)
        kernels.append(windows[:, :, ::-1, ::fineness].swapaxes(1, 2))
    return kernels
