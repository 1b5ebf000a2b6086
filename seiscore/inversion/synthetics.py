"""What a bank must be to serve records, and the way from its spectra to their windows."""

from collections.abc import Sequence

import numpy as np

from seiscore import _checks
from seiscore._checks import Complexes, Floats
from seiscore._errors import InputError
from seiscore.greens.bank import Bank, timebase_of
from seiscore.greens.recipe import DEFAULT_BAND
from seiscore.records.core.filters import Filter, Times
from seiscore.records.core.prepared import Records, filter_of, record_times

_GAIN_AT_FMAX = 0.05  # what the records' filter may still pass where a bank's band ends


def as_groups(records: Records | Sequence[Records]) -> list[Records]:
    several = isinstance(records, list | tuple) and len(records) > 0
    groups = [_checks.instance("records", g, Records) for g in (records if several else [records])]
    for other in groups[1:]:
        if other.origin != groups[0].origin:
            raise InputError(
                f"the records were prepared with {groups[0].origin} and with {other.origin}; they "
                "need the same one"
            )
    return groups


def left_out_of(groups: Sequence[Records]) -> dict[str, str]:
    return {name: why for group in groups for name, why in group.left_out.items()}


def flagged_in(groups: Sequence[Records]) -> dict[str, str]:
    return {name: why for group in groups for name, why in group.flagged.items()}


def sampling_for(groups: Sequence[Records], lead: float) -> tuple[float, int]:
    """The dt and npts of a bank for all these records."""
    dt = DEFAULT_BAND * 0.5 / max(filter_of(records).highest for records in groups)
    end = max(_end(records) + filter_of(records).foresight for records in groups)
    return dt, int((end + lead) / dt) + 2


def require_serves(bank: Bank, records: Records) -> None:
    passband = filter_of(records)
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
    return max(record_times(record).end for record in records)


def through_filter(bank: Bank, spectra: Complexes, passband: Filter, wanted: Times) -> Floats:
    """From spectra at a bank's frequencies to filtered samples."""
    # Near the source, part of a band-limited arrival lies before the origin time.
    traces, start = timebase_of(bank).to_whole_period(spectra)
    return passband.apply(traces, Times(start, bank.dt, traces.shape[-1]), wanted)
