"""A moment tensor with a place and a time of its own."""

from dataclasses import dataclass

from seiscore import _checks
from seiscore.earth.places import Origin, as_origin
from seiscore.sources.tensor import MomentTensor
from seiscore.sources.time_functions import TimeFunction


@dataclass(frozen=True)
class PointSource:
    """One of several sources that act together. The t = 0 of `stf` is the time of `origin`."""

    tensor: MomentTensor
    origin: Origin
    stf: TimeFunction | None = None

    def __post_init__(self) -> None:
        _checks.instance("tensor", self.tensor, MomentTensor)
        if self.stf is not None:
            _checks.instance("stf", self.stf, TimeFunction)  # type: ignore[type-abstract]
        vars(self).update(origin=as_origin(self.origin))
