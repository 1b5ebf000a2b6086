"""How much of each stored spectrum a source radiates toward an azimuth."""

from functools import cache
from typing import NamedTuple

import numpy as np

from seiscore import _checks
from seiscore._checks import Floats
from seiscore.greens.terms import FORCE_TERMS, GRADIENT_TERMS, GRADIENTS, TENSOR_TERMS, TERMS, Term
from seiscore.sources.force import Force
from seiscore.sources.tensor import MomentTensor

_COMPONENTS = {"tensor": ("nn", "ee", "dd", "ne", "nd", "ed"), "force": ("n", "e", "d")}
_ROUNDING = 1e-6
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

    @property
    def kind(self) -> str:
        return "force" if self.terms == FORCE_TERMS else "tensor"

    @property
    def are_explosions(self) -> np.ndarray:
        """For each point, or for all: whether every source is isotropic, to within rounding."""
        if self.kind == "force":
            return np.array(False)
        rest = self.rows - self.rows[..., :3].mean(axis=-1, keepdims=True) * [1, 1, 1, 0, 0, 0]
        return np.all(np.abs(rest) <= _ROUNDING * np.abs(self.rows[..., :1]), axis=(-2, -1))

    def pattern(self, azimuth: Floats, terms: tuple[Term, ...] = TERMS) -> Floats:
        """The share of each term of its kind, of shape (azimuths, sources, terms)."""
        shares = _MOTION_SHARES[self.kind] if terms is TERMS else _shares(terms, self.kind)
        harmonics = np.exp(azimuth[:, None] * _TURNS).view(float)
        return self.rows @ (harmonics @ shares).reshape(len(azimuth), self.rows.shape[-1], -1)

    def gradient_pattern(self, azimuth: Floats, rows: Floats) -> Floats:
        """Of shape (azimuths, sources, rows, terms), for `rows` of shares of the gradients."""
        gradients = [GRADIENTS.index(x.component) for x in GRADIENT_TERMS if x.source == self.kind]
        return self.pattern(azimuth, GRADIENT_TERMS)[:, :, None] * rows[:, None, :, gradients]


@cache
def _shares(table: tuple[Term, ...], kind: str) -> Floats:
    """What multiplies each harmonic of the azimuth, by component of the source and then by term."""
    terms, components = [term for term in table if term.source == kind], _COMPONENTS[kind]
    shares = np.zeros((len(_HARMONICS), len(components), len(terms)))
    for index, term in enumerate(terms):
        for harmonic, by_component in _FACTORS[term.factor].items():
            for component, share in by_component.items():
                shares[_HARMONICS.index(harmonic), components.index(component), index] = share
    return shares.reshape(len(_HARMONICS), -1)


_MOTION_SHARES = {kind: _shares(TERMS, kind) for kind in _COMPONENTS}
UNIT_TENSORS = Sources(np.eye(6), TENSOR_TERMS)


def as_sources(source: MomentTensor | Force) -> Sources:
    _checks.instance("source", source, MomentTensor, Force)
    return Sources(source.ned[None], FORCE_TERMS if isinstance(source, Force) else TENSOR_TERMS)
