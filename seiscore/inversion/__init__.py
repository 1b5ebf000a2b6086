"""One function for each method. Each takes data, then the earth, and returns a frozen result."""

from seiscore.inversion._cut_and_paste import cut_and_paste
from seiscore.inversion._finite_fault import finite_fault
from seiscore.inversion._moment_tensor import moment_tensor
from seiscore.inversion._static_slip import static_slip
from seiscore.inversion._subevents import SubeventsResult, subevents
from seiscore.inversion.centroid.cuts import WindowWeights
from seiscore.inversion.centroid.results import CutAndPasteResult, MomentTensorResult
from seiscore.inversion.kinematic.peaks import PeakRanking, rank_by_peaks
from seiscore.inversion.kinematic.prior import RupturePrior
from seiscore.inversion.kinematic.result import FiniteFaultResult
from seiscore.inversion.kinematic.scans import clock_shifts, rise_time_scan
from seiscore.inversion.kinematic.weighting import envelope_weights, station_normalization
from seiscore.inversion.static.result import StaticSlipResult
from seiscore.inversion.static.search import FaultSearchResult, fault_search

__all__ = [
    "CutAndPasteResult",
    "FaultSearchResult",
    "FiniteFaultResult",
    "MomentTensorResult",
    "PeakRanking",
    "RupturePrior",
    "StaticSlipResult",
    "SubeventsResult",
    "WindowWeights",
    "clock_shifts",
    "cut_and_paste",
    "envelope_weights",
    "fault_search",
    "finite_fault",
    "moment_tensor",
    "rank_by_peaks",
    "rise_time_scan",
    "static_slip",
    "station_normalization",
    "subevents",
]
