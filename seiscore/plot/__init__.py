"""Figures of results. Each function returns a Matplotlib figure, and never shows it."""

from seiscore.plot.centroids import centroid_grid, depth_fit, nodal_planes
from seiscore.plot.envelopes import frequency_time
from seiscore.plot.epicenters import epicenter_map
from seiscore.plot.faults import resolution, slip
from seiscore.plot.lune import source_type
from seiscore.plot.maps import displacement_map, fault_map
from seiscore.plot.offsets import offset_fit
from seiscore.plot.peaks import peak_amplitudes
from seiscore.plot.phases import depth_phases
from seiscore.plot.rates import moment_rate
from seiscore.plot.searches import fault_search, trade_off
from seiscore.plot.sections import cross_section
from seiscore.plot.sites import hv_curve
from seiscore.plot.spectra import attenuation, ratio_check, spectrum_fit
from seiscore.plot.structure import dispersion_fit, sensitivity, velocity_profile
from seiscore.plot.waveforms import waveform_fit

__all__ = [
    "attenuation",
    "centroid_grid",
    "cross_section",
    "depth_fit",
    "depth_phases",
    "dispersion_fit",
    "displacement_map",
    "epicenter_map",
    "fault_map",
    "fault_search",
    "frequency_time",
    "hv_curve",
    "moment_rate",
    "nodal_planes",
    "offset_fit",
    "peak_amplitudes",
    "ratio_check",
    "resolution",
    "sensitivity",
    "slip",
    "source_type",
    "spectrum_fit",
    "trade_off",
    "velocity_profile",
    "waveform_fit",
]
