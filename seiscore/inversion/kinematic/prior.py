"""How far a rupture is expected to lie from the one that the inversion starts with."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial.distance import cdist

from seiscore import _checks
from seiscore._checks import Floats
from seiscore.inversion.kinematic.problem import RuptureProblem
from seiscore.inversion.solvers import Prior
from seiscore.sources.fault import mesh_of
from seiscore.sources.rupture import Rupture

_DEVIATIONS = {"slip_m": "log_slip", "rise_time": "log_rise_time"}  # the others keep their names
_PINNED = 0.01  # of the error of a rupture time, at the hypocentre
_NUGGET = 1e-6  # keeps subfaults that coincide from making the covariance singular


@dataclass(frozen=True, kw_only=True)
class RupturePrior:
    """Standard deviations about the starting rupture. L is the square root of the fault's area.

    Parameters
    ----------
    log_slip, log_rise_time
        In the natural logarithm.
    slip_level
        In the logarithm of a factor on all the slip. The default lets the data set the moment
        whatever the start; 0 holds the typical slip near that of the start.
    rupture_time
        In s. By default, the time in which the front covers 0.15 L.
    rake
        In degrees.
    shift
        Of a station's synthetics, in s.
    correlation_km
        Subfaults a distance r apart correlate as exp(−r/correlation_km). By default it is 0.3 L,
        and with 0 they are independent, as in Cotton and others.
    """

    log_slip: float = 1.0
    slip_level: float = 3.0
    rupture_time: float | None = None
    log_rise_time: float = 0.5
    rake: float = 20.0
    shift: float = 1.0
    correlation_km: float | None = None

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if name in ("slip_level", "correlation_km"):
                vars(self)[name] = value if value is None else _checks.scalar(name, value, 0)
            elif value is not None or name != "rupture_time":
                vars(self)[name] = _checks.positive(name, value)

    def _filled(self, start: Rupture) -> "RupturePrior":
        size = float(np.sqrt(start.fault.area_km2.sum()))
        length = 0.3 * size if self.correlation_km is None else self.correlation_km
        time = self.rupture_time or 0.15 * size / (start.rupture_speed or 3.0)
        return replace(self, correlation_km=length, rupture_time=time)

    def _gaussian(self, problem: RuptureProblem, start: Rupture) -> Prior:
        own, fault = self._filled(start), start.fault
        inverse = np.eye(len(fault))
        if own.correlation_km:
            correlation = np.exp(
                -cdist(mesh_of(fault).centers, mesh_of(fault).centers) / own.correlation_km
            )
            inverse = np.linalg.inv(correlation + _NUGGET * inverse)

        def block(name: str) -> Floats:
            if name == "shift":
                return np.eye(len(problem.stations)) / own.shift**2
            deviation = getattr(own, _DEVIATIONS.get(name, name))
            precision = inverse / deviation**2
            if name == "slip_m":  # Sherman and Morrison's formula adds the common factor
                pull, level = precision.sum(axis=0), own.slip_level**2
                precision -= np.outer(pull, pull) * level / (1 + level * pull.sum())
            if name == "rupture_time" and "shift" in problem.solved:
                # Otherwise a later rupture and earlier synthetics would be one and the same.
                first = np.argmin(start.rupture_time)
                precision[first, first] += (_PINNED * deviation) ** -2
            return np.asarray(precision)

        return Prior(problem.start, [block(name) for name in problem.solved])
