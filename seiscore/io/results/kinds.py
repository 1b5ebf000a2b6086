"""The kinds of object that a result file may hold. Reading one makes nothing else.

The names, and those of the classes' fields less any underscore, are the format. A class may move or
be renamed, but its name here stays, and a field that is added needs a default.
"""

from seiscore import inversion, records
from seiscore.earth.frame import Frame
from seiscore.earth.places import LocalOrigin, Origin, Station
from seiscore.inversion.core.call import Call
from seiscore.inversion.core.fits import RecordFit, StationFit
from seiscore.inversion.location.phase_matching import PhaseReading
from seiscore.inversion.location.result import PickFit
from seiscore.inversion.point.long_period_magnitude import StationMagnitude
from seiscore.inversion.point.results import DepthFit, GridFit
from seiscore.inversion.point.uncertainty import Uncertainty
from seiscore.inversion.slip.kinematic import Step
from seiscore.inversion.slip.set_fits import SetFit
from seiscore.inversion.slip.static_appraisal import OffsetFit
from seiscore.inversion.slip.static_result import TradeOff
from seiscore.inversion.spectra.attenuation_result import EventFit, SiteGain
from seiscore.inversion.spectra.source_result import SpectrumFit
from seiscore.inversion.structure.result import CurveFit
from seiscore.sources import time_functions
from seiscore.sources.fault import Fault
from seiscore.sources.point import PointSource
from seiscore.sources.rupture import Rupture
from seiscore.sources.segment import Segment
from seiscore.sources.tensor import MomentTensor

KINDS: dict[str, type] = {
    # Results.
    "AttenuationResult": inversion.AttenuationResult,
    "BodyWavesResult": inversion.BodyWavesResult,
    "CutAndPasteResult": inversion.CutAndPasteResult,
    "DepthFromPhasesResult": inversion.DepthFromPhasesResult,
    "FaultSearchResult": inversion.FaultSearchResult,
    "FiniteFaultResult": inversion.FiniteFaultResult,
    "LocationResult": inversion.LocationResult,
    "MagnitudeResult": inversion.MagnitudeResult,
    "MomentTensorResult": inversion.MomentTensorResult,
    "PeakRankingResult": inversion.PeakRankingResult,
    "ShearVelocityResult": inversion.ShearVelocityResult,
    "SourceSpectraResult": inversion.SourceSpectraResult,
    "StaticSlipResult": inversion.StaticSlipResult,
    "SubeventsResult": inversion.SubeventsResult,
    # Their parts.
    "Call": Call,
    "CurveFit": CurveFit,
    "DepthFit": DepthFit,
    "EventFit": EventFit,
    "GridFit": GridFit,
    "OffsetFit": OffsetFit,
    "PhaseReading": PhaseReading,
    "PickFit": PickFit,
    "RecordFit": RecordFit,
    "RupturePrior": inversion.RupturePrior,
    "SetFit": SetFit,
    "SiteGain": SiteGain,
    "SpectrumFit": SpectrumFit,
    "StationFit": StationFit,
    "StationMagnitude": StationMagnitude,
    "Step": Step,
    "TradeOff": TradeOff,
    "Uncertainty": Uncertainty,
    # Data.
    "DispersionCurve": records.DispersionCurve,
    "Gnss": records.Gnss,
    "Insar": records.Insar,
    "Levelling": records.Levelling,
    "Record": records.Record,
    "Spectrum": records.Spectrum,
    # Places and sources.
    "Fault": Fault,
    "Frame": Frame,
    "LocalOrigin": LocalOrigin,
    "MomentTensor": MomentTensor,
    "Origin": Origin,
    "PointSource": PointSource,
    "Rupture": Rupture,
    "Segment": Segment,
    "Station": Station,
    # Time functions.
    "Boxcar": time_functions.Boxcar,
    "Brune": time_functions.Brune,
    "Gaussian": time_functions.Gaussian,
    "Sampled": time_functions.Sampled,
    "SmoothRamp": time_functions.SmoothRamp,
    "Trapezoid": time_functions.Trapezoid,
    "Triangle": time_functions.Triangle,
    "Yoffe": time_functions.Yoffe,
}
