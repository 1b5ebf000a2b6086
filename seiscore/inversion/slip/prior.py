"""How far a rupture is expected to lie from the one that the inversion starts with."""

from dataclasses import dataclass, replace

import numpy as np
import scipy

from seiscore import _checks
from seiscore._checks import Floats
from seiscore.inversion.core.problem import Prior
from seiscore.inversion.slip.parameters import RuptureParameters
from seiscore.sources.fault import mesh_of
from seiscore.sources.rupture import Rupture
from seiscore.sources.tensor import moment_magnitude

_DEVIATIONS = {"slip_m": "log_slip", "rise_time": "log_rise_time"}  # the others keep their names
SHIFT_FACTORS = {None: 1, "P": 2, "SH": 5}  # since the mantle is not the same everywhere
_OPTIONAL = ("rupture_time", "correlation_km", "relative_slip", "weight")
_NO_SLIP = -1.0  # the x of `relative_slip` that leaves a hundredth of the typical slip
_PINNED = 0.01  # of the error of a rupture time, at the hypocentre
_NUGGET, _SMOOTH_NUGGET = 1e-6, 1e-4  # keep subfaults that coincide from making it singular


@dataclass(frozen=True, kw_only=True)
class RupturePrior:
    """Standard deviations about the starting rupture. L is the square root of the fault's area.

    With `relative_slip`, that area is at most 2 × 10^(Mw − 4) km², twice that of a usual rupture,
    so that it does not matter how far the fault runs on beyond the slip.

    Parameters
    ----------
    log_slip, log_rise_time
        In the natural logarithm.
    relative_slip
        If it is given, it takes the place of `log_slip`, which lets a high subfault double cheaply
        and so makes spikes. It is in the slip itself, as a part of the mean slip that the data's
        energy implies on that area.
        A softplus function keeps the slip above 0. Unless `slip_level` is 0, the
        prior is centred on no slip, so that what no data see goes to zero.
    slip_level
        In the same measure, of a change of all the slip. The default lets the data set the moment
        whatever the start; 0 holds the typical slip near that of the start.
    speed_level
        Of a change of all the rupture times, as a part of them. It lets the data correct the speed.
    rupture_time
        In s. By default, the time in which the front covers 0.15 L.
    rake
        In degrees.
    shift
        Of a station's synthetics, in s. Teleseismic P has twice this, and SH five times.
    correlation_km
        Subfaults a distance r apart correlate as exp(−r/correlation_km). By default it is 0.3 L,
        and with 0 they are independent, as in Cotton and others. With `relative_slip` the slip is
        smoother, and correlates as x K₁(x) with x = √2 r/correlation_km.
    weight
        What multiplies the data's variance, since their misfit is mostly the earth's error and
        not independent noise. With ``None`` it is chosen by leaving out stations.
    """

    log_slip: float = 1.0
    slip_level: float = 3.0
    rupture_time: float | None = None
    log_rise_time: float = 0.5
    rake: float = 20.0
    shift: float = 1.0
    correlation_km: float | None = None
    relative_slip: float | None = None
    weight: float | None = 1.0
    speed_level: float = 0.0

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if name.endswith("_level") or (name == "correlation_km" and value is not None):
                vars(self)[name] = _checks.scalar(name, value, 0)
            elif value is not None or name not in _OPTIONAL:
                vars(self)[name] = _checks.positive(name, value)


DEFAULT_PRIOR = RupturePrior(relative_slip=1.2, weight=None, speed_level=0.25)


def slipping_share(start: Rupture, moment: float) -> float:
    """The part of the fault that so large an earthquake may fill (Wells and Coppersmith, 1994)."""
    return min(2 * 10 ** (moment_magnitude(moment) - 4) / float(start.fault.area_km2.sum()), 1.0)


def filled_prior(prior: RupturePrior, parameters: RuptureParameters) -> RupturePrior:
    """With the defaults that follow from the size of the rupture."""
    start = parameters.start
    size_km = float(np.sqrt(parameters.slipping_share * start.fault.area_km2.sum()))
    length = 0.3 * size_km if prior.correlation_km is None else prior.correlation_km
    time = prior.rupture_time or 0.15 * size_km / (start.rupture_speed or 3.0)
    return replace(prior, correlation_km=length, rupture_time=time)


def correlation(
    prior: RupturePrior, parameters: RuptureParameters, is_smooth: bool = False
) -> Floats:
    """Of each subfault with each. The smooth one is von Kármán's, with a Hurst exponent of 1."""
    centers = mesh_of(parameters.start.fault).centers
    length = filled_prior(prior, parameters).correlation_km
    if not length:
        return np.eye(len(centers))
    apart = scipy.spatial.distance.cdist(centers, centers) / length
    if is_smooth:
        x = np.maximum(np.sqrt(2) * apart, 1e-9)
        return np.asarray(x * scipy.special.k1(x) + _SMOOTH_NUGGET * np.eye(len(centers)))
    return np.asarray(np.exp(-apart) + _NUGGET * np.eye(len(centers)))


def gaussian_prior(given: RupturePrior, parameters: RuptureParameters) -> Prior:
    start = parameters.start
    prior, count = filled_prior(given, parameters), len(start.fault)
    on_fault = np.linalg.inv(correlation(prior, parameters))

    # The changes that all subfaults may share, each of one standard deviation.
    common = {
        "slip_m": np.full(count, 0 if prior.relative_slip else prior.slip_level),
        "rupture_time": prior.speed_level * start.rupture_time,
    }

    def block(name: str) -> Floats:
        if name == "shift":
            factors = [SHIFT_FACTORS[clock.phase] for clock in parameters.free_clocks]
            return np.diag(np.multiply(prior.shift, factors) ** -2.0)
        deviation = getattr(prior, _DEVIATIONS.get(name, name))
        precision = on_fault / deviation**2
        if name == "slip_m" and prior.relative_slip:
            smooth = correlation(prior, parameters, is_smooth=True)
            precision = np.linalg.inv(smooth) / prior.relative_slip**2
        if name in common:  # Sherman and Morrison's formula
            sums = precision @ common[name]
            precision -= np.outer(sums, sums) / (1 + sums @ common[name])
        if name == "rupture_time" and "shift" in parameters.solved:
            # Otherwise a later rupture and earlier synthetics would be one and the same.
            first = np.argmin(start.rupture_time)
            precision[first, first] += (_PINNED * deviation) ** -2
        return np.asarray(precision)

    mean = parameters.starting_values()
    if "slip_m" in parameters.solved and prior.relative_slip and prior.slip_level:
        mean[:count] = _NO_SLIP
    return Prior(mean, [block(name) for name in parameters.solved])
