"""How much of each stored spectrum a source radiates toward an azimuth."""

from typing import NamedTuple

import numpy as np

from seiscore import _checks
from seiscore._checks import Floats
from seiscore.greens.terms import FORCE_TERMS, TENSOR_TERMS, TERMS
from seiscore.sources.force import Force
from seiscore.sources.tensor import MomentTensor

_HARMONICS = ("1", "0", "cos φ", "sin φ", "cos 2φ", "sin 2φ")
_TURNS = 1j * np.radians([0, 1, 2])  # the harmonics are the parts of exp(imφ)

# The radiation factors that terms.py names, as sums of harmonics times the source's components.
_FACTORS: dict[str, dict[str, dict[str, float]]] = {
    "vertical dipole": {"1": {"dd": 1}},
    "horizontal dipoles": {"1": {"nn": 0.5, "ee": 0.5}},
    "dip-slip": {"cos φ": {"nd": 1}, "sin φ": {"ed": 1}},
    "strike-slip": {"cos 2φ": {"nn": 0.5, "ee": -0.5}, "sin 2φ": {"ne": 1}},
    "transverse dip-slip": {"sin φ": {"nd": 1}, "cos φ": {"ed": -1}},
    "transverse strike-slip": {"sin 2φ": {"nn": 0.5, "ee": -0.5}, "cos 2φ": {"ne": -1}},
    "vertical force": {"1": {"d": 1}},
    "radial force": {"cos φ": {"n": 1}, "sin φ": {"e": 1}},
    "transverse force": {"sin φ": {"n": 1}, "cos φ": {"e": -1}},
}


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
        shares = _FORCE_SHARES if self.terms == FORCE_TERMS else _TENSOR_SHARES
        harmonics = np.exp(azimuth[:, None] * _TURNS).view(float)
        return self.rows @ (harmonics @ shares).reshape(len(azimuth), self.rows.shape[-1], -1)


def _shares(terms: slice, components: tuple[str, ...]) -> Floats:
    """What multiplies each harmonic of the azimuth, by component of the source and then by term."""
    shares = np.zeros((len(_HARMONICS), len(components), len(TERMS[terms])))
    for index, term in enumerate(TERMS[terms]):
        for harmonic, by_component in _FACTORS[term.factor].items():
            for component, share in by_component.items():
                shares[_HARMONICS.index(harmonic), components.index(component), index] = share
    return shares.reshape(len(_HARMONICS), -1)


_TENSOR_SHARES = _shares(TENSOR_TERMS, ("nn", "ee", "dd", "ne", "nd", "ed"))
_FORCE_SHARES = _shares(FORCE_TERMS, ("n", "e", "d"))
UNIT_TENSORS = Sources(np.eye(6), TENSOR_TERMS)


def as_sources(source: MomentTensor | Force) -> Sources:
    _checks.instance("source", source, MomentTensor, Force)
    return Sources(source.ned[None], FORCE_TERMS if isinstance(source, Force) else TENSOR_TERMS)
