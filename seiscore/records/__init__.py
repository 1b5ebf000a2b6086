"""From raw recordings to ground motion that can be inverted."""

from seiscore.records.core.prepared import Record, Records
from seiscore.records.ftan.curve import DispersionCurve
from seiscore.records.ftan.measure_group_velocity import measure_group_velocity
from seiscore.records.ftan.result import FrequencyTime
from seiscore.records.offsets.gnss import Gnss
from seiscore.records.offsets.insar import Insar
from seiscore.records.offsets.levelling import Levelling
from seiscore.records.site.curve import HvCurve
from seiscore.records.site.hv_ratio import hv_ratio
from seiscore.records.spectra.measure_spectra import measure_spectra
from seiscore.records.spectra.spectrum import Spectra, Spectrum
from seiscore.records.waveforms.prepare import prepare
from seiscore.records.waveforms.process_accelerogram import process_accelerogram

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
