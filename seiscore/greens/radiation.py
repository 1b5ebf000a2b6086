"""How much of each stored spectrum a source radiates toward an azimuth."""

from typing import NamedTuple

import numpy as np

from seiscore import _checks
from seiscore._checks import Floats
from seiscore.greens.terms import FORCE_TERMS, TENSOR_TERMS, TERMS
from seiscore.sources.force import Force
from seiscore.sources.tensor import MomentTensor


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
            factors = _force_factors(self.rows, cos, sin)
        else:
            factors = _tensor_factors(self.rows, cos, sin)
        terms = TERMS[self.terms]
        pattern = np.empty((len(azimuth), self.size, len(terms)))
        for index, term in enumerate(terms):
            pattern[..., index] = factors[term.factor]
        return pattern


def _tensor_factors(rows: Floats, cos: Floats, sin: Floats) -> dict[str, Floats]:
    """Toward azimuths of this cosine and sine."""
    mnn, mee, mdd, mne, mnd, med = np.moveaxis(rows, -1, 0)
    cos2, sin2, half_difference = cos * cos - sin * sin, 2 * sin * cos, (mnn - mee) / 2
    return {
        "vertical dipole": mdd,
        "horizontal dipoles": (mnn + mee) / 2,
        "dip-slip": mnd * cos + med * sin,
        "strike-slip": half_difference * cos2 + mne * sin2,
        "transverse dip-slip": mnd * sin - med * cos,
        "transverse strike-slip": half_difference * sin2 - mne * cos2,
    }


def _force_factors(rows: Floats, cos: Floats, sin: Floats) -> dict[str, Floats]:
    north, east, down = np.moveaxis(rows, -1, 0)
    return {
        "vertical force": down,
        "radial force": north * cos + east * sin,
        "transverse force": north * sin - east * cos,
    }


UNIT_TENSORS = Sources(np.eye(6), TENSOR_TERMS)


def as_sources(source: MomentTensor | Force) -> Sources:
    _checks.instance("source", source, MomentTensor, Force)
    return Sources(source.ned[None], FORCE_TERMS if isinstance(source, Force) else TENSOR_TERMS)
