"""One function for each method. Each takes data, then the earth, and returns a frozen result."""

from seiscore.inversion.location.depth_from_phases import DepthFromPhasesResult, depth_from_phases
from seiscore.inversion.location.locate import locate
from seiscore.inversion.location.result import LocationResult
from seiscore.inversion.point.body_waves import body_waves
from seiscore.inversion.point.cut_and_paste import cut_and_paste
from seiscore.inversion.point.cuts import WindowWeights
from seiscore.inversion.point.long_period_magnitude import (
    MagnitudeCalibration,
    MagnitudeResult,
    long_period_magnitude,
)
from seiscore.inversion.point.moment_tensor import moment_tensor
from seiscore.inversion.point.results import CutAndPasteResult, MomentTensorResult
from seiscore.inversion.point.subevents import subevents
from seiscore.inversion.point.subevents_result import SubeventsResult
from seiscore.inversion.point.teleseismic.result import BodyWavesResult
from seiscore.inversion.point.teleseismic.sources import Subsource
from seiscore.inversion.slip.clock_shifts import clock_shifts
from seiscore.inversion.slip.envelope_weights import envelope_weights
from seiscore.inversion.slip.fault_search import FaultSearchResult, fault_search
from seiscore.inversion.slip.finite_fault import finite_fault
from seiscore.inversion.slip.kinematic_result import FiniteFaultResult
from seiscore.inversion.slip.prior import RupturePrior
from seiscore.inversion.slip.rank_by_peaks import PeakRankingResult, rank_by_peaks
from seiscore.inversion.slip.rise_time_scan import rise_time_scan
from seiscore.inversion.slip.static_result import StaticSlipResult
from seiscore.inversion.slip.static_slip import static_slip
from seiscore.inversion.slip.station_normalization import station_normalization
from seiscore.inversion.spectra.attenuation import attenuation
from seiscore.inversion.spectra.attenuation_result import AttenuationResult
from seiscore.inversion.spectra.source_result import SourceSpectraResult
from seiscore.inversion.spectra.source_spectra import source_spectra
from seiscore.inversion.structure.result import ShearVelocityResult
from seiscore.inversion.structure.shear_velocity import shear_velocity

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
