"""One function for each method. Each takes data, then the earth, and returns a frozen result."""

from seiscore.inversion._attenuation import attenuation
from seiscore.inversion._body_waves import body_waves
from seiscore.inversion._cut_and_paste import cut_and_paste
from seiscore.inversion._depth_from_phases import DepthFromPhasesResult, depth_from_phases
from seiscore.inversion._finite_fault import finite_fault
from seiscore.inversion._locate import locate
from seiscore.inversion._long_period_magnitude import (
    MagnitudeCalibration,
    MagnitudeResult,
    long_period_magnitude,
)
from seiscore.inversion._moment_tensor import moment_tensor
from seiscore.inversion._shear_velocity import shear_velocity
from seiscore.inversion._source_spectra import source_spectra
from seiscore.inversion._static_slip import static_slip
from seiscore.inversion._subevents import SubeventsResult, subevents
from seiscore.inversion.centroid.cuts import WindowWeights
from seiscore.inversion.centroid.results import CutAndPasteResult, MomentTensorResult
from seiscore.inversion.hypocenter.result import LocationResult
from seiscore.inversion.kinematic.peaks import PeakRankingResult, rank_by_peaks
from seiscore.inversion.kinematic.prior import RupturePrior
from seiscore.inversion.kinematic.result import FiniteFaultResult
from seiscore.inversion.kinematic.scans import clock_shifts, rise_time_scan
from seiscore.inversion.kinematic.weighting import envelope_weights, station_normalization
from seiscore.inversion.spectral.attenuation_result import AttenuationResult
from seiscore.inversion.spectral.source_result import SourceSpectraResult
from seiscore.inversion.static.result import StaticSlipResult
from seiscore.inversion.static.search import FaultSearchResult, fault_search
from seiscore.inversion.structure.result import ShearVelocityResult
from seiscore.inversion.teleseismic.result import BodyWavesResult
from seiscore.inversion.teleseismic.sources import Subsource

__all__ = [
    "AttenuationResult",
    "BodyWavesResult",
    "CutAndPasteResult",
    "DepthFromPhasesResult",
    "FaultSearchResult",
    "FiniteFaultResult",
    "LocationResult",
    "MagnitudeCalibration",
    "MagnitudeResult",
    "MomentTensorResult",
    "PeakRankingResult",
    "RupturePrior",
    "ShearVelocityResult",
    "SourceSpectraResult",
    "StaticSlipResult",
    "SubeventsResult",
    "Subsource",
    "WindowWeights",
    "attenuation",
    "body_waves",
    "clock_shifts",
    "cut_and_paste",
    "depth_from_phases",
    "envelope_weights",
    "fault_search",
    "finite_fault",
    "locate",
    "long_period_magnitude",
    "moment_tensor",
    "rank_by_peaks",
    "rise_time_scan",
    "shear_velocity",
    "source_spectra",
    "static_slip",
    "station_normalization",
    "subevents",
]
