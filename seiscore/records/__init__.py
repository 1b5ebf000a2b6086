"""From raw recordings to ground motion that can be inverted."""

from seiscore.records._hv_ratio import hv_ratio
from seiscore.records._measure_group_velocity import measure_group_velocity
from seiscore.records._measure_spectra import measure_spectra
from seiscore.records._prepare import prepare
from seiscore.records.accelerograms import process_accelerogram
from seiscore.records.curves import DispersionCurve
from seiscore.records.ftan.result import FrequencyTime
from seiscore.records.offsets import Gnss, Insar, Levelling
from seiscore.records.prepared import Record, Records
from seiscore.records.site.curve import HvCurve
from seiscore.records.spectra import Spectra, Spectrum

__all__ = [
    "DispersionCurve",
    "FrequencyTime",
    "Gnss",
    "HvCurve",
    "Insar",
    "Levelling",
    "Record",
    "Records",
    "Spectra",
    "Spectrum",
    "hv_ratio",
    "measure_group_velocity",
    "measure_spectra",
    "prepare",
    "process_accelerogram",
]
