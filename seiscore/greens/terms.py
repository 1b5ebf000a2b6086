"""The spectra that a bank keeps at each node. Every count and index follows from this table.

csrc/wavenumber/terms.hpp holds the same table for the core, with the integrals behind each term.
"""

from functools import cache
from typing import NamedTuple

import numpy as np


class Term(NamedTuple):
    """The displacement for an impulse, in m per N·m or per N, of one part of a source."""

    name: str
    source: str  # "tensor" or "force"
    component: str  # Z (up), R or T, or one of GRADIENTS
    azimuthal_order: int  # the multiple of the azimuth with which that part radiates
    factor: str  # the radiation factor that multiplies it, as radiation.py names it


# In the order of the bank format. A bank without forces ends after the terms of a tensor.
TERMS: tuple[Term, ...] = (
    Term("ZDD", "tensor", "Z", 0, "vertical dipole"),
    Term("ZHH", "tensor", "Z", 0, "horizontal dipoles"),
    Term("Z1", "tensor", "Z", 1, "dip-slip"),
    Term("Z2", "tensor", "Z", 2, "strike-slip"),
    Term("RDD", "tensor", "R", 0, "vertical dipole"),
    Term("RHH", "tensor", "R", 0, "horizontal dipoles"),
    Term("R1", "tensor", "R", 1, "dip-slip"),
    Term("R2", "tensor", "R", 2, "strike-slip"),
    Term("T1", "tensor", "T", 1, "transverse dip-slip"),
    Term("T2", "tensor", "T", 2, "transverse strike-slip"),
    Term("ZDown", "force", "Z", 0, "vertical force"),
    Term("ZForce", "force", "Z", 1, "radial force"),
    Term("RDown", "force", "R", 0, "vertical force"),
    Term("RForce", "force", "R", 1, "radial force"),
    Term("TForce", "force", "T", 1, "transverse force"),
)


# The gradient of the displacement in m/km, with axes R, T and down (D). The first five have the
# factor of Z, and the others that of T.
GRADIENTS = (
    "εRR + εTT + εDD",
    "εRR + εTT",
    "εRR − εTT",
    "∂Z/∂R",
    "2εRD",
    "2ωD",
    "2εRT",
    "∂Z/∂T",
    "2εTD",
)
_LIKE_Z = 5


def _gradient_terms(vertical: Term) -> list[Term]:
    """Those of the part of a source that gives this term of Z."""
    part = vertical.name[1:]
    transverse = [term for term in TERMS if term.name == f"T{part}"]
    like = [vertical] * _LIKE_Z + transverse * (len(GRADIENTS) - _LIKE_Z)
    pairs = zip(like, GRADIENTS, strict=False)
    return [term._replace(name=f"{name} {part}", component=name) for term, name in pairs]


# With gradients, these follow the terms of the displacement.
GRADIENT_TERMS = tuple(x for term in TERMS if term.component == "Z" for x in _gradient_terms(term))


def _terms_of(source: str, terms: tuple[Term, ...] = TERMS) -> slice:
    rows = [index for index, term in enumerate(terms) if term.source == source]
    return slice(rows[0], rows[-1] + 1)


TENSOR_TERMS, FORCE_TERMS = _terms_of("tensor"), _terms_of("force")
COMPONENT_OF_TERM = np.array(["ZRT".index(term.component) for term in TERMS])


@cache
def bank_terms(forces: bool, gradients: bool = False) -> tuple[Term, ...]:
    """The spectra at each node of a bank."""
    terms = TERMS + GRADIENT_TERMS if gradients else TERMS
    return tuple(term for term in terms if forces or term.source == "tensor")


def term_count(forces: bool, gradients: bool = False) -> int:
    return len(bank_terms(forces, gradients))


def gradient_terms(forces: bool, source: str) -> slice:
    """Where those of a "tensor" or a "force" lie in a bank."""
    own, first = _terms_of(source, GRADIENT_TERMS), term_count(forces)
    return slice(first + own.start, first + own.stop)


def term_indices(*names: str) -> list[int]:
    listed = [term.name for term in TERMS]
    return [listed.index(name) for name in names]
