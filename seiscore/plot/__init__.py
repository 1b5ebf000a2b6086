"""Figures of results. Each function returns a Matplotlib figure, and never shows it."""

from seiscore.plot.centroids import centroid_grid, depth_fit, nodal_planes
from seiscore.plot.faults import resolution, slip
from seiscore.plot.maps import fault_map
from seiscore.plot.rates import moment_rate
from seiscore.plot.waveforms import waveform_fit

__all__ = [
    "centroid_grid",
    "depth_fit",
    "fault_map",
    "moment_rate",
    "nodal_planes",
    "resolution",
    "slip",
    "waveform_fit",
]
