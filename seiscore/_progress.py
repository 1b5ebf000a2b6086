"""How long work reports: through the logger "seiscore", and with a bar on a terminal."""

import logging
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sized
from contextlib import contextmanager
from typing import Any, TypeVar

LOGGER = logging.getLogger("seiscore")
PROGRESS = LOGGER.getChild("progress")  # hears only of work that takes some seconds

_BAR_AFTER, _FIRST_LINE, _LONGEST_SILENCE = 1, 3, 600  # s
_WORTH_A_LINE, _WORTH_A_WARNING = 10, 3600  # s that are still to come
_BAR = "{desc} {percentage:3.0f}% |{bar}| {elapsed}<{remaining}"

T = TypeVar("T")


def announce(task: str, seconds: float) -> None:
    """Before work whose length can be estimated. A warning shows even if logging is not set up."""
    if seconds > _WORTH_A_LINE:
        level = logging.WARNING if seconds > _WORTH_A_WARNING else logging.INFO
        PROGRESS.log(level, "%s will take roughly %s", task, time_text(seconds))


@contextmanager
def progress(task: str, *, announced: bool = False) -> Iterator[Callable[[float], None]]:
    """Yields a function to call with the fraction that is done."""
    meter = _Meter(task, announced)
    try:
        yield meter.show
    finally:
        meter.close()


def tracked(task: str, items: Iterable[T], count: int | None = None) -> Iterator[T]:
    """The items of a loop whose turns take about equally long."""
    if isinstance(items, Sized):
        count = len(items)
    with progress(task) as show:
        for done, item in enumerate(items, 1):
            yield item
            show(done / (count or done))


def time_text(seconds: float) -> str:
    for unit, length in ("days", 86400), ("hours", 3600), ("minutes", 60):
        if seconds >= 1.5 * length:
            return f"{seconds / length:.0f} {unit}"
    return f"{seconds:.0f} s"


class _Meter:
    """Lines come ever more seldom, so that a job of days leaves a short log."""

    def __init__(self, task: str, has_warned: bool) -> None:
        self._task, self._has_warned = task, has_warned
        self._start, self._next_line = time.monotonic(), float(_FIRST_LINE)
        self._bar: Any = None

    def show(self, fraction: float) -> None:
        elapsed = time.monotonic() - self._start
        if elapsed > self._next_line:
            self._next_line = elapsed + min(elapsed, _LONGEST_SILENCE)
            self._log(fraction, elapsed)
        if self._bar is None and elapsed > _BAR_AFTER and _shows_bars():
            from tqdm import tqdm

            self._bar = tqdm(
                desc=self._task, total=1, initial=fraction, leave=False, bar_format=_BAR
            )
        if self._bar is not None:
            self._bar.update(min(fraction, 1) - self._bar.n)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()

    def _log(self, fraction: float, elapsed: float) -> None:
        line, level = f"{self._task}: {fraction:.0%} after {time_text(elapsed)}", logging.INFO
        if 0 < fraction < 1:
            remaining = elapsed * (1 / fraction - 1)
            line += f", and at this rate {time_text(remaining)} more"
            if remaining > _WORTH_A_WARNING and not self._has_warned:
                level, self._has_warned = logging.WARNING, True
        PROGRESS.log(level, "%s", line)


def on_terminal() -> bool:
    return bool(sys.stderr and sys.stderr.isatty())


def _shows_bars() -> bool:
    return on_terminal() and LOGGER.isEnabledFor(logging.WARNING)
