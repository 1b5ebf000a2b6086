"""How much of each stored spectrum a source radiates toward an azimuth."""

from typing import NamedTuple

import numpy as np

from seiscore import _checks
from seiscore._checks import Floats
from seiscore.greens.engine import FORCE_TERMS, TENSOR_TERMS
from seiscore.sources.force import Force
from seiscore.sources.tensor import MomentTensor

# The terms that add up to Z, R and T, for a tensor and then for a force.
COMPONENT_OF_TERM = np.array([0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 0, 0, 1, 1, 2])


class Sources(NamedTuple):
    """Tensors or forces, each a row of north-east-down components.

    The rows serve every point, or else have a first axis that gives each point its own.
    """

    rows: Floats
    terms: slice

    @property
    def size(self) -> int:
        return int(self.rows.shape[-2])

    def at(self, points: slice) -> "Sources":
        return self if self.rows.ndim == 2 else Sources(self.rows[points], self.terms)

    def pattern(self, azimuth: Floats) -> Floats:
        """The share of each term, of shape (azimuths, sources, terms)."""
        angle = np.radians(azimuth)[:, None]
        cos, sin = np.cos(angle), np.sin(angle)
        if self.terms == FORCE_TERMS:
            north, east, down = np.moveaxis(self.rows, -1, 0)
            radial = north * cos + east * sin
            shares = [down, radial, down, radial, north * sin - east * cos]
        else:
            mnn, mee, mdd, mne, mnd, med = np.moveaxis(self.rows, -1, 0)
            cos2, sin2, half = cos * cos - sin * sin, 2 * sin * cos, (mnn - mee) / 2
            even = [mdd, (mnn + mee) / 2, mnd * cos + med * sin, half * cos2 + mne * sin2]
            shares = [*even, *even, mnd * sin - med * cos, half * sin2 - mne * cos2]
        pattern = np.empty((len(azimuth), self.size, len(shares)))
        for term, share in enumerate(shares):
            pattern[..., term] = share
        return pattern


UNIT_TENSORS = Sources(np.eye(6), TENSOR_TERMS)


def as_sources(source: MomentTensor | Force) -> Sources:
    _checks.instance("source", source, MomentTensor, Force)
    return Sources(source.ned[None], FORCE_TERMS if isinstance(source, Force) else TENSOR_TERMS)
