"""Green's functions for a set of records: the bank, and its traces in the records' own windows."""

import numpy as np

from seiscore import _checks
from seiscore._checks import Floats
from seiscore._errors import InputError
from seiscore.earth.geodesy import component_axes
from seiscore.earth.model import LayeredModel
from seiscore.greens.bank import Bank
from seiscore.greens.disk.cache import cached_bank
from seiscore.greens.recipe import DEFAULT_BAND
from seiscore.records.filters import Times
from seiscore.records.prepared import Record, Records
from seiscore.sources.time_functions import TimeFunction

_GAIN_AT_FMAX = 0.05  # what the records' filter may still pass where a bank's band ends


def bank_for(records: Records, earth: LayeredModel | Bank, depths_km: Floats, lead: float) -> Bank:
    """A bank that serves these records when the synthetics come up to `lead` s early."""
    _checks.instance("the earth", earth, LayeredModel, Bank)
    passband = records._filter
    end = max(record._times.end for record in records) + lead
    if isinstance(earth, LayeredModel):
        dt = DEFAULT_BAND * 0.5 / passband.highest
        # A zero-phase filter also draws on what comes after the window.
        npts = int((end + passband.ringing / 2) / dt) + 2
        distances = [record.distance_km for record in records]
        return cached_bank(earth, depths_km, distances, dt=dt, npts=npts)

    above = np.linspace(earth.fmax, max(passband.highest, earth.fmax), 50)
    if np.abs(passband.gain(above)).max() > _GAIN_AT_FMAX:
        raise InputError(
            f"the records' filter passes frequencies up to {passband.highest:.3g} Hz, and the "
            f"bank's fmax is {earth.fmax:g} Hz; lower the band, or use a bank with a higher fmax"
        )
    if end - lead > (length := (earth.npts - 1) * earth.dt) * (1 + 1e-9):
        raise InputError(
            f"the records run to {end - lead:g} s after the origin, and the bank to {length:g} s; "
            "prepare them with a shorter window, or use a longer bank"
        )
    earth._require_within({record.station.id: record.distance_km for record in records})
    return earth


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
    # Near the source, part of a band-limited arrival lies before the origin time.
    zrt, start = bank._timebase.to_whole_period(spectra)
    times = Times(start, bank.dt, zrt.shape[-1])
    turn = (
        component_axes(records.components, site.back_azimuth)
        @ component_axes("ZRT", site.back_azimuth).T
    )
    kernels = []
    for record in own:
        traces = turn[records.components.index(record.component)] @ zrt
        span = (len(record.data) - 1) * fineness + 1
        fine = records._filter.apply(
            traces, times, Times(record.start - steps * step, step, span + 2 * steps)
        )
        windows = np.lib.stride_tricks.sliding_window_view(fine, span, axis=-1)
        kernels.append(windows[:, :, ::-1, ::fineness].swapaxes(1, 2))
    return kernels
