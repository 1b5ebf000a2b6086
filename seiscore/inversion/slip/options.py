"""The keywords of finite_fault, which its scans take too."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from seiscore import _checks, _machine
from seiscore._errors import InputError
from seiscore.earth.mantle import by_phase
from seiscore.earth.model import LayeredModel
from seiscore.inversion.core.ensemble import EarthError
from seiscore.inversion.slip.moment_term import KnownMoment, known_moment
from seiscore.inversion.slip.parameters import PARAMETERS
from seiscore.inversion.slip.prior import DEFAULT_PRIOR, RupturePrior
from seiscore.inversion.slip.set_term import Weighing

Envelopes = Mapping[str, ArrayLike] | Sequence[Mapping[str, ArrayLike] | None]


@dataclass(frozen=True, kw_only=True)
class Options:
    """Those that name stations or records are checked when the data are gathered."""

    solve_for: Sequence[str]
    prior: Any  # a RupturePrior, once it is checked
    normalize: bool | float
    weights: Mapping[str, float] | None
    set_weights: Any  # by the name of a set, once it is checked
    relative_error: Any  # None, a number, or numbers by the name of a set
    moment: Any  # a KnownMoment or None, once it is checked
    envelopes: Envelopes | None
    shifts: Mapping[str, float] | None
    min_relative_error: float
    step_fraction: float | None
    max_iterations: int
    t_star: Any  # by phase, once it is checked
    receiver_model: LayeredModel | None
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
        if not isinstance(self.t_star, Mapping):
            vars(self).update(t_star=by_phase("t_star", self.t_star))
        self._check_sets()

    def _check_sets(self) -> None:
        fields = vars(self)
        fields["set_weights"] = _by_set("set_weights", self.set_weights)
        if isinstance(self.relative_error, Mapping):
            fields["relative_error"] = _by_set("relative_error", self.relative_error)
        elif self.relative_error is not None:
            fields["relative_error"] = _checks.positive("relative_error", self.relative_error)
        if self.moment is not None and not isinstance(self.moment, KnownMoment):
            fields["moment"] = known_moment(self.moment)
        if self.moment and "slip_m" not in self.solve_for:
            raise InputError("moment is given, but solve_for leaves the slip fixed")

    def weighing(self, name: str, prior_weight: float) -> Weighing:
        """For the set of that name."""
        fixed = self.relative_error
        if isinstance(fixed, Mapping):
            fixed = fixed.get(name)
        return Weighing(self.min_relative_error, prior_weight, self.set_weights.get(name, 1), fixed)


def _by_set(argument: str, given: Any) -> dict[str, float]:
    if given is None:
        return {}
    _checks.instance(argument, given, Mapping)  # type: ignore[type-abstract]
    return {name: _checks.positive(f"{argument}[{name!r}]", x) for name, x in given.items()}
