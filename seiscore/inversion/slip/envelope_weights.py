"""Envelopes that keep the body waves, after Cotton and others (1996)."""

import numpy as np
import scipy

from seiscore import _checks
from seiscore._checks import Floats
from seiscore._errors import InputError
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
    offset, envelopes = broadband.origin.time - records.origin.time, {}
    for record in records:
        if record.id not in wide:
            raise InputError(f"broadband has no {record.id}; prepare it with the same components")
        broad = wide[record.id]
        amplitude = np.abs(scipy.signal.hilbert(broad.data, 2 * len(broad.data)))[: len(broad.data)]
        smooth = scipy.ndimage.gaussian_filter1d(amplitude, 0.5 / (records.band[1] * broad.dt))
        envelope = np.interp(record.times, broad.times + offset, smooth)
        envelopes[record.id] = envelope / (envelope.max() or 1)
    return envelopes
