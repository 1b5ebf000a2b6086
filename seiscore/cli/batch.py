"""What every command does in a batch job: logging, threads, and messages that name flags."""

import functools
import logging
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import click
from threadpoolctl import threadpool_limits

from seiscore import _machine
from seiscore._errors import SeiscoreError
from seiscore._progress import LOGGER, PROGRESS, on_terminal

# An argument as our messages name it: with an equals sign, with an underscore, or as their subject.
_ARGUMENT = re.compile(
    r"(?<![\w./\\'\"-])(?:(?P<keyword>[a-z_]+)=(?:True\b)?(?![\w'\"(\[])"
    r"|(?P<compound>[a-z]+(?:_[a-z]+)+)(?![\w/\\'\"=-]|\.\w)"
    r"|^(?P<subject>[a-z]+)(?=(?:\[\d+\])? (?:is|must|names|starts|reaches|leaves)\b))"
)
_LONGER_NAMES = [
    ("format", "model_format"),
    ("columns", "model_columns"),
    ("columns", "station_columns"),
    ("index", "event_index"),
]


def add_shared_options(command: click.Command) -> None:
    """To a command, or to all the commands of a group."""
    if isinstance(command, click.Group):
        for each in command.commands.values():
            add_shared_options(each)
        return
    command.params += [
        click.Option(
            ["--threads"], type=int, help="For each process.  [default: the cores it may use]"
        ),
        click.Option(["--verbose"], is_flag=True, help="Log every step to stderr."),
        click.Option(["--quiet"], is_flag=True, help="Show no progress."),
    ]
    run: Any = command.callback

    @functools.wraps(run)
    def with_options(threads: int | None, verbose: bool, quiet: bool, **given: Any) -> None:
        if verbose and quiet:
            raise click.UsageError("give --verbose or --quiet, not both")
        try:
            with _logging(verbose, quiet), _at_most(threads):
                run(**given)
        except SeiscoreError as error:
            raise SeiscoreError(with_flags(str(error))) from error

    command.callback = with_options


def with_flags(message: str) -> str:
    """With the running command's flags in place of the arguments of the library."""
    context = click.get_current_context(silent=True)
    options = [p for p in context.command.params if isinstance(p, click.Option)] if context else []
    flags = {option.name: option.opts[0] for option in options}
    for name, flag_name in _LONGER_NAMES:
        if flag_name in flags:
            flags.setdefault(name, flags[flag_name])

    def flag(match: re.Match[str]) -> str:
        name = match["keyword"] or match["compound"] or match["subject"]
        if name in flags:
            return flags[name]
        return f"{match[0]} (in a Python script)" if match["keyword"] else match[0]

    return _ARGUMENT.sub(flag, message)


@contextmanager
def _logging(verbose: bool, quiet: bool) -> Iterator[None]:
    """By default only long work is logged, and on a terminal a bar takes the place of that."""
    if verbose:
        levels = logging.DEBUG, logging.DEBUG
    elif quiet:
        levels = logging.ERROR, logging.ERROR
    else:
        levels = logging.WARNING, logging.WARNING if on_terminal() else logging.INFO
    handler, before = logging.StreamHandler(), (LOGGER.level, PROGRESS.level)
    handler.setFormatter(logging.Formatter("%(asctime)s %(message)s", "%Y-%m-%d %H:%M:%S"))
    LOGGER.addHandler(handler)
    _set_levels(*levels)
    try:
        yield
    finally:
        LOGGER.removeHandler(handler)
        _set_levels(*before)


def _set_levels(of_all: int, of_progress: int) -> None:
    LOGGER.setLevel(of_all)
    PROGRESS.setLevel(of_progress)


@contextmanager
def _at_most(threads: int | None) -> Iterator[None]:
    """Ours, and those of BLAS, which may be loaded already or only later."""
    if threads is None:
        yield
        return
    count = _machine.thread_count(threads)
    names = "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"
    added = [name for name in names if name not in os.environ]
    os.environ.update(dict.fromkeys(added, str(count)))
    try:
        with _machine.default_threads(count), threadpool_limits(count, user_api="blas"):
            yield
    finally:
        for name in added:
            del os.environ[name]
