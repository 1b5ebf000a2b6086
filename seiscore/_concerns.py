"""What is doubtful about a solution, under codes by which a script can sort a catalogue."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Literal, cast

from seiscore._errors import warn

# docs/results.md says what each means.
Code = Literal[
    "poor-fit",
    "grid-edge",
    "gap",
    "not-converged",
    "unresolved",
    "timing",
    "isotropic",
    "unphysical",
    "data",
    "conflict",
    "approximation",
]

_GATHERED: ContextVar[dict[str, str] | None] = ContextVar("concerns", default=None)


def concern(code: Code, sentence: str, topic: str | None = None) -> None:
    """Add to the concerns of the inversion that is running. Outside of one, give a warning.

    Of the sentences that have the words of one `topic`, only the first is kept.
    """
    gathered = _GATHERED.get()
    if gathered is None:
        warn(sentence)
    elif code not in gathered:
        gathered[code] = sentence
    elif (topic or sentence) not in gathered[code]:
        gathered[code] += f"; and {sentence}"


@contextmanager
def gathering_concerns(earlier: dict[str, str] | None = None) -> Iterator[dict[str, str]]:
    """Hold back the concerns that are raised within, as a sentence for each code."""
    gathered = dict(earlier or {})
    token = _GATHERED.set(gathered)
    try:
        yield gathered
    finally:
        _GATHERED.reset(token)


def warn_of(*concerns: dict[str, str]) -> None:
    """Give each sentence once. An inversion that runs within another hands them on instead."""
    if _GATHERED.get() is not None:
        for by_code in concerns:
            for code, sentence in by_code.items():
                concern(cast(Code, code), sentence)
        return
    for sentence in dict.fromkeys(text for by_code in concerns for text in by_code.values()):
        warn(sentence)


def concern_lines(concerns: dict[str, str]) -> list[str]:
    """The last lines of a report."""
    codes: dict[str, list[str]] = {}
    for code, sentence in concerns.items():
        codes.setdefault(sentence, []).append(code)
    return [f"Concern ({', '.join(names)}): {sentence}" for sentence, names in codes.items()]
