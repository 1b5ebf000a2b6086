"""Figures of results. Each function returns a Matplotlib figure, and never shows it."""

from seiscore.plot.faults import resolution, slip
from seiscore.plot.maps import fault_map
from seiscore.plot.rates import moment_rate
from seiscore.plot.waveforms import waveform_fit

__all__ = ["fault_map", "moment_rate", "resolution", "slip", "waveform_fit"]
