"""The seiscore command."""

import warnings
from typing import Any

import click

from seiscore import _machine
from seiscore._errors import SeiscoreError
from seiscore._version import __version__
from seiscore.cli import bank, demo, mt, synth


class _Group(click.Group):
    """Shows the package's errors and warnings as plain messages."""

    def invoke(self, ctx: click.Context) -> Any:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: click.echo(
                f"Warning: {message}", err=True
            )
            try:
                return super().invoke(ctx)
            except SeiscoreError as error:
                raise click.ClickException(str(error)) from error


def _show_version(ctx: click.Context, _: click.Parameter, asked: bool) -> None:
    if asked:
        try:
            machine = f"{_machine.instruction_set()}, {_machine.thread_count()} threads"
        except SeiscoreError as error:
            raise click.ClickException(str(error)) from error
        click.echo(f"seiscore {__version__} ({machine})")
        ctx.exit()


@click.group(cls=_Group, commands=[bank.command, demo.command, mt.command, synth.command])
@click.option(
    "--version",
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=_show_version,
    help="Show the version, the instruction set and the number of threads.",
)
def main() -> None:
    """Seismograms in a layered earth, and earthquake sources from recordings."""
