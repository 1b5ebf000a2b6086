"""A moment tensor with a place and a time of its own."""

from dataclasses import dataclass

from seiscore import _checks
from seiscore.earth.places import Origin, as_origin
from seiscore.sources.tensor import MomentTensor
from seiscore.sources.time_functions import TimeFunction


@dataclass(frozen=True)
class PointSource:
    """One of several sources that act together.

    Parameters
    ----------
    tensor
        Its moment tensor.
    origin
        Its place, and the time that is t = 0 for `stf`. An ObsPy Origin or Event will do.
    stf
        Its moment rate. ``None`` is a step.
    """

    tensor: MomentTensor
    origin: Origin
    stf: TimeFunction | None = None

    def __post_init__(self) -> None:
        _checks.instance("tensor", self.tensor, MomentTensor)
        if self.stf is not None:
            _checks.instance("stf", self.stf, TimeFunction)  # type: ignore[type-abstract]
        vars(self).update(origin=as_origin(self.origin))
