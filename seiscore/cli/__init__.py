"""The seiscore command."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import click

from seiscore import _machine
from seiscore._errors import SeiscoreError
from seiscore._version import __version__
from seiscore.cli import bank, demo, mt, synth
from seiscore.cli.batch import add_shared_options, with_flags


class _Failure(click.ClickException):
    """A message on one line."""

    def __init__(self, message: str, exit_code: int = 1) -> None:
        rows = (row.strip() for row in message.splitlines())
        super().__init__(re.sub(r"([:,;.]);", r"\1", "; ".join(filter(None, rows))))
        self.exit_code = exit_code  # type: ignore[misc, unused-ignore]


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    click.echo(f"Warning: {with_flags(str(message))}", err=True)


@contextmanager
def _plain_messages() -> Iterator[None]:
    with warnings.catch_warnings():
        warnings.showwarning = _show_warning
        try:
            yield
        except (click.exceptions.NoArgsIsHelpError, BrokenPipeError):
            raise  # Click shows the help for the one, and ends quietly on the other
        except click.UsageError as error:
            hint = f" (see {error.ctx.command_path} --help)" if error.ctx else ""
            raise _Failure(error.format_message() + hint, error.exit_code) from error
        except (SeiscoreError, OSError) as error:
            raise _Failure(str(error)) from error


class _Group(click.Group):
    """Shows errors and warnings as plain messages, from parsing as well as from a command."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        with _plain_messages():
            return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        with _plain_messages():
            return super().invoke(ctx)


def _show_version(ctx: click.Context, _: click.Parameter, asked: bool) -> None:
    if asked:
        count = _machine.thread_count()
        threads = "1 thread" if count == 1 else f"{count} threads"
        click.echo(f"seiscore {__version__} ({_machine.instruction_set()}, {threads})")
        ctx.exit()


@click.group(
    "seiscore", cls=_Group, commands=[bank.command, demo.command, mt.command, synth.command]
)
@click.option(
    "--version",
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=_show_version,
    help="Show the version, the instruction set and the number of threads.",
)
def main() -> None:
    """Seismograms in a layered earth, and earthquake sources from recordings.

    \b
    Example:
      seiscore demo
    """


add_shared_options(main)
