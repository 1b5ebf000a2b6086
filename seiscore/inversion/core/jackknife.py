"""Step 4, appraise: stations left out in turn, where a bootstrap would take too long."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from seiscore._checks import Floats
from seiscore.inversion.core.bootstrap import FEWEST_STATIONS
from seiscore.inversion.core.ensemble import scatter_of

_MOST_GROUPS = 8


def groups_of(places: Sequence[str]) -> list[np.ndarray]:
    """From the station of each datum, a mask for each group of them. Too few stations give none."""
    names, index = np.unique(places, return_inverse=True)
    count = min(len(names), _MOST_GROUPS)
    return [index % count == group for group in range(count)] if count >= FEWEST_STATIONS else []


def jackknife_error(changes: ArrayLike) -> Floats:
    """The standard error, from a row of the solution's changes without each group."""
    rows = np.asarray(changes)
    return np.asarray(np.sqrt(len(rows) - 1) * scatter_of(rows))
