"""The single force."""

from dataclasses import dataclass

import numpy as np

from seiscore import _checks
from seiscore._checks import Floats


@dataclass(frozen=True)
class Force:
    """A force on the earth at one point.

    Parameters
    ----------
    north, east, down
        Its components in N.
    """

    north: float
    east: float
    down: float

    def __post_init__(self) -> None:
        vars(self).update({name: _checks.scalar(name, x) for name, x in vars(self).items()})

    @property
    def ned(self) -> Floats:
        """The components north, east and down, in N."""
        return np.array([self.north, self.east, self.down])
