"""What every result shares: the remarks under its report, and its form for JSON."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from seiscore._errors import InputError, warn
from seiscore.earth.places import Origin


def remarks(title: str, reasons: dict[str, str]) -> list[str]:
    """Lines of a report, with the channels that share a reason together."""
    channels: dict[str, list[str]] = {}
    for name, reason in sorted(reasons.items()):
        channels.setdefault(reason, []).append(name)
    return [f"{title}: {', '.join(names)}: {reason}" for reason, names in channels.items()]


def caveats(left_out: dict[str, str], flagged: dict[str, str]) -> list[str]:
    """The lines that end a report."""
    return remarks("Left out", left_out) + remarks("Flagged", flagged)


def refusal(problem: str, left_out: dict[str, str]) -> InputError:
    """The error for too few data, with what became of the others."""
    return InputError("\n".join([problem, *remarks("Left out", left_out)]))


def warn_of_channels(left_out: dict[str, str]) -> None:
    if left_out:
        problem = f"{len(left_out)} of the channels cannot be used"
        warn("\n".join([problem, *remarks("Left out", left_out)]))


def attributes(owner: Any, *names: str) -> dict[str, Any]:
    """Those of an object, in types that JSON can hold."""
    return {name: plain(getattr(owner, name)) for name in names}


def plain(value: Any) -> Any:
    """A copy in types that JSON can hold. A named tuple keeps its names."""
    if hasattr(value, "to_dict"):
        return value.to_dict()
    if isinstance(value, Origin):
        return {**vars(value), "time": str(value.time)}
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if hasattr(value, "_asdict"):
        value = value._asdict()
    if isinstance(value, Mapping):
        return {key: plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [plain(each) for each in value]
    return value
