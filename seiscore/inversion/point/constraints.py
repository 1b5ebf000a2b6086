"""The kinds of tensor that a solution may be."""

from typing import NamedTuple

import numpy as np

from seiscore import _checks
from seiscore._checks import Floats
from seiscore._errors import InputError
from seiscore.sources.tensor import COLUMNS, ROWS, MomentTensor

_SHEAR = np.eye(6)[3:] / np.sqrt(2)
_TRACELESS = np.array([[1, -1, 0, 0, 0, 0] / np.sqrt(2), [1, 1, -2, 0, 0, 0] / np.sqrt(6)])
DEVIATORIC = np.vstack([_TRACELESS, _SHEAR])
_BASES = {
    "full": np.vstack([np.eye(6)[:3], _SHEAR]),
    "deviatoric": DEVIATORIC,
    "double-couple": DEVIATORIC,
}


class Constraint(NamedTuple):
    name: str
    basis: Floats  # rows are tensors of unit norm that span the solutions

    @property
    def is_double_couple(self) -> bool:
        return self.name == "double-couple"

    def basis_at(self, tensor: Floats) -> Floats:
        """The ways in which this solution can change: a double couple can grow, and turn."""
        if not self.is_double_couple:
            return self.basis
        p, n, t = np.linalg.eigh(MomentTensor(*tensor).matrix)[1].T
        pairs = np.array([np.outer(t + p, t - p), np.outer(t, n), np.outer(t, p), np.outer(n, p)])
        symmetric = (pairs + pairs.swapaxes(1, 2))[:, ROWS, COLUMNS]
        return np.asarray(symmetric * [[0.5], [1], [1], [1]] / np.sqrt(2))


def as_constraint(constraint: str | MomentTensor) -> Constraint:
    _checks.instance("constraint", constraint, str, MomentTensor)
    if not isinstance(constraint, MomentTensor):
        return Constraint(constraint, _BASES[_checks.choice("constraint", constraint, _BASES)])
    if not constraint.moment:
        raise InputError("constraint is a tensor of zeros, which has no mechanism")
    return Constraint("fixed", constraint.ned[None] / (np.sqrt(2) * constraint.moment))
