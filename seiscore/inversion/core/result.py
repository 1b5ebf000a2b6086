"""Step 5, report: what every result has, and what makes a function a driver."""

import functools
import inspect
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, ParamSpec, TypeVar

import numpy as np

from seiscore import _checks
from seiscore._concerns import concern_lines, gathering_concerns, warn_of
from seiscore._errors import InputError, TooLargeError
from seiscore._progress import LOGGER
from seiscore._reports import attributes, caveats
from seiscore.inversion.core.call import Call, record_call
from seiscore.inversion.core.estimates import LEVEL, Estimate

_CAUSES = {"stations": "the stations", "earth": "the earth", "unresolved": "unresolved slip"}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    """What every inversion returns. It prints as a report, whose last lines are its concerns."""

    left_out: dict[str, str] = field(default_factory=dict)
    """The reason for each channel, station, pick or curve that is not used, by its name."""
    flagged: dict[str, str] = field(default_factory=dict)
    """What is doubtful about each of those that is used all the same."""
    concerns: dict[str, str] = field(default_factory=dict)
    """What is doubtful about the solution, as a sentence under a code such as ``"poor-fit"``.

    It is empty if there is nothing. Each sentence was also given as a warning.
    """
    choices: dict[str, str] = field(default_factory=dict)
    """What was chosen for the user and why, as a sentence under the name of each setting."""
    error_budget: dict[str, dict[str, float]] = field(default_factory=dict)
    """For the main estimates, the standard error from ``"stations"`` and from the ``"earth"``.

    Slip also has ``"unresolved"``. They add in quadrature. It is empty with ``earth_error=0``.
    """
    call: Call = field(default_factory=Call)
    """The function, the arguments and the version of seiscore that gave it."""

    @property
    def estimates(self) -> dict[str, float]:
        """The main values by name. Each has an :meth:`interval`."""
        return {name: float(estimate.value) for name, estimate in self._estimates().items()}

    def interval(self, name: str, level: float = 0.9) -> tuple[float, float]:
        """The least and the greatest value that the data allow. An unknown end is infinite.

        Parameters
        ----------
        name
            One of :attr:`estimates`.
        level
            The probability that the interval is meant to have, as a fraction.
        """
        estimates = self._estimates()
        estimate = estimates[_checks.choice("name", name, estimates)]
        low, high = estimate.interval(checked_level("level", level))
        return float(low), float(high)

    def to_dict(self) -> dict[str, Any]:
        """All but the bulky data, in types that JSON can hold.

        ``"intervals"`` has those of 90 %, with ``None`` for an end that is not known.
        """
        intervals = {
            name: [float(end) if np.isfinite(end) else None for end in estimate.interval(LEVEL)]
            for name, estimate in self._estimates().items()
        }
        return {
            **self._entries(),
            "estimates": self.estimates,
            "intervals": intervals,
            **attributes(self, "left_out", "flagged", "choices", "error_budget", "concerns"),
        }

    def __repr__(self) -> str:
        chosen = [f"Chosen {name}: {sentence}" for name, sentence in self.choices.items()]
        ending = caveats(self.left_out, self.flagged) + concern_lines(self.concerns)
        return "\n".join(self._report() + self._budget_lines() + chosen + ending)

    def _budget_lines(self) -> list[str]:
        return [
            f"Standard error of {name}: "
            + ", ".join(f"{error:.2g} from {_CAUSES[cause]}" for cause, error in by_cause.items())
            for name, by_cause in self.error_budget.items()
        ]

    def _estimates(self) -> dict[str, Estimate]:
        raise NotImplementedError

    def _entries(self) -> dict[str, Any]:
        """What this kind of result adds to `to_dict`."""
        raise NotImplementedError

    def _report(self) -> list[str]:
        """The lines with which the report of this kind of result begins."""
        raise NotImplementedError


Arguments = ParamSpec("Arguments")
AnyResult = TypeVar("AnyResult", bound=Result)


def driver(invert: Callable[Arguments, AnyResult]) -> Callable[Arguments, AnyResult]:
    """Give a function's result its call and the concerns that were raised, and warn of those."""
    signature = inspect.signature(invert)

    @functools.wraps(invert)
    def run(*args: Arguments.args, **kwargs: Arguments.kwargs) -> AnyResult:
        LOGGER.info("%s starts", invert.__name__)
        start = time.monotonic()
        with gathering_concerns() as concerns:
            try:
                result = invert(*args, **kwargs)
            except MemoryError as error:
                if isinstance(error, TooLargeError):
                    raise
                raise TooLargeError(f"{invert.__name__} has run out of memory: {error}") from error
        LOGGER.info("%s has finished after %.1f s", invert.__name__, time.monotonic() - start)
        arguments = signature.bind(*args, **kwargs)
        arguments.apply_defaults()
        warn_of(concerns)
        call = record_call(invert.__name__, arguments.arguments)
        return replace(result, concerns=concerns, call=call)

    return run


def estimates_of(result: Result) -> dict[str, Estimate]:
    """For a result that holds another."""
    return result._estimates()


def report_of(result: Result) -> list[str]:
    """Likewise: the lines before its caveats and concerns."""
    return result._report()


def checked_level(name: str, level: float) -> float:
    if not 0 < _checks.scalar(name, level) < 1:
        raise InputError(f"{name} is {level:g}; it must be a fraction, such as 0.9")
    return float(level)


def indented(lines: list[str]) -> list[str]:
    return [f"  {line}" for line in lines]
