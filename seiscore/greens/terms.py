"""The spectra that a bank keeps at each node. Every count and index follows from this table.

csrc/wavenumber/terms.hpp holds the same table for the core, with the integrals behind each term.
"""

from typing import NamedTuple

import numpy as np


class Term(NamedTuple):
    """The displacement for an impulse, in m per N·m or per N, of one part of a source."""

    name: str
    source: str  # "tensor" or "force"
    component: str  # Z (up), R or T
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


def _terms_of(source: str) -> slice:
    rows = [index for index, term in enumerate(TERMS) if term.source == source]
    return slice(rows[0], rows[-1] + 1)


TENSOR_TERMS, FORCE_TERMS = _terms_of("tensor"), _terms_of("force")
COMPONENT_OF_TERM = np.array(["ZRT".index(term.component) for term in TERMS])


def term_count(forces: bool) -> int:
    """The number of spectra at each node of a bank."""
    return FORCE_TERMS.stop if forces else TENSOR_TERMS.stop


def term_indices(*names: str) -> list[int]:
    listed = [term.name for term in TERMS]
    return [listed.index(name) for name in names]
