"""The scale of each station, after Cotton and others (1996)."""

from seiscore import _checks
from seiscore.inversion.core.terms import WaveformTerm
from seiscore.inversion.slip.spectral_data import spectral_peak
from seiscore.records.core.prepared import Records


def station_normalization(records: Records) -> dict[str, float]:
    """Each station's largest spectral amplitude, by a power of which :func:`finite_fault` divides.

    Parameters
    ----------
    records
        From :func:`seiscore.records.prepare`.

    Returns
    -------
    dict
        By station, in the records' unit times s.
    """
    term = WaveformTerm.gather(_checks.instance("records", records, Records))
    return {components[0].station.id: spectral_peak(components) for components in term.by_station()}
