"""What is assumed of each source."""

from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np

from seiscore import _checks
from seiscore._checks import Floats
from seiscore.earth.mantle import DEEPEST_KM
from seiscore.inversion.centroid.constraints import as_constraint

MOST_TRIANGLES = 200


@dataclass(frozen=True, eq=False)
class Subsource:
    """One of the sources of :func:`body_waves`.

    Parameters
    ----------
    duration
        The longest time in s for which it may act.
    start
        In s after the origin.
    north_km, east_km
        From the epicentre.
    depths_km, constraint
        By default, those given to :func:`body_waves`.
    """

    duration: float
    _: KW_ONLY
    start: float = 0.0
    north_km: float = 0.0
    east_km: float = 0.0
    depths_km: Any = None
    constraint: Any = None

    def __post_init__(self) -> None:
        own = vars(self)
        own.update(
            duration=_checks.positive("duration", self.duration),
            start=_checks.scalar("start", self.start),
        )
        own.update(
            {name: _checks.scalar(name, own[name], -1500, 1500) for name in ("north_km", "east_km")}
        )
        if self.depths_km is not None:
            own["depths_km"] = checked_depths(self.depths_km)
        if self.constraint is not None:
            as_constraint(self.constraint)

    def _triangles(self, half_duration: float) -> int:
        count = max(round(self.duration / half_duration) - 1, 1)
        return _checks.count("the number of triangles", count, 1, MOST_TRIANGLES)


def checked_depths(depths_km: Any) -> Floats:
    depths = np.unique(_checks.series("depths_km", depths_km))
    return _checks.frozen(_checks.finite("depths_km", depths, 0, DEEPEST_KM))
