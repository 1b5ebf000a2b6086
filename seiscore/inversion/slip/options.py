"""The keywords of finite_fault, which its scans take too."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from seiscore import _checks, _machine
from seiscore._errors import InputError
from seiscore.inversion.core.ensemble import EarthError
from seiscore.inversion.slip.parameters import PARAMETERS
from seiscore.inversion.slip.prior import DEFAULT_PRIOR, RupturePrior

Envelopes = Mapping[str, ArrayLike] | Sequence[Mapping[str, ArrayLike] | None]


@dataclass(frozen=True, kw_only=True)
class Options:
    """Those that name stations or records are checked when the data are gathered."""

    solve_for: Sequence[str]
    prior: Any  # a RupturePrior, once it is checked
    normalize: bool | float
    weights: Mapping[str, float] | None
    envelopes: Envelopes | None
    shifts: Mapping[str, float] | None
    min_relative_error: float
    step_fraction: float | None
    max_iterations: int
    earth_error: EarthError
    seed: int
    threads: int | None

    def __post_init__(self) -> None:
        names = self.solve_for
        if isinstance(names, str) or not np.iterable(names):
            names = [names]
        vars(self).update(
            solve_for=[_checks.choice("each of solve_for", name, PARAMETERS) for name in names],
            prior=_checks.instance(
                "prior", DEFAULT_PRIOR if self.prior is None else self.prior, RupturePrior
            ),
            min_relative_error=_checks.positive("min_relative_error", self.min_relative_error),
            max_iterations=_checks.count("max_iterations", self.max_iterations),
        )
        _machine.thread_count(self.threads)
        if not self.solve_for:
            raise InputError("solve_for is empty")
        if self.step_fraction is not None:
            fraction = _checks.scalar("step_fraction", self.step_fraction, 1e-3, 1)
            vars(self).update(step_fraction=fraction)
