"""The weights of Cotton and others: envelopes that keep the body waves, and a station's scale."""

import numpy as np
from scipy import ndimage, signal

from seiscore import _checks
from seiscore._checks import Floats
from seiscore._errors import InputError
from seiscore.inversion.kinematic.observations import by_site, observe, spectral_peak
from seiscore.records.core.prepared import Records


def envelope_weights(records: Records, broadband: Records) -> dict[str, Floats]:
    """For each record, the envelope of the same channel in a wider band, with a peak of 1.

    Body waves hold the high frequencies, so as `envelopes` of :func:`finite_fault` these mute the
    late surface waves. They are smoothed over the shortest period of `records`.

    Parameters
    ----------
    records
        Those that are to be inverted.
    broadband
        The same recordings, prepared in a wider band.

    Returns
    -------
    dict
        By the id of a record, a factor for each of its samples.
    """
    _checks.instance("records", records, Records)
    wide = {record.id: record for record in _checks.instance("broadband", broadband, Records)}
    offset, found = broadband.origin.time - records.origin.time, {}
    for record in records:
        if (own := wide.get(record.id)) is None:
            raise InputError(f"broadband has no {record.id}; prepare it with the same components")
        size = np.abs(signal.hilbert(own.data, 2 * len(own.data)))[: len(own.data)]
        smooth = ndimage.gaussian_filter1d(size, 0.5 / (records.band[1] * own.dt))
        envelope = np.interp(record.times, own.times + offset, smooth)
        found[record.id] = envelope / (envelope.max() or 1)
    return found


def station_normalization(records: Records) -> dict[str, float]:
    """Each station's largest spectral amplitude, by which :func:`finite_fault` divides.

    Parameters
    ----------
    records
        From :func:`seiscore.records.prepare`.

    Returns
    -------
    dict
        By station, in the records' unit times s.
    """
    observations, _ = observe([_checks.instance("records", records, Records)])
    return {site.id: spectral_peak(own) for (_, site), own in by_site(observations).items()}
