"""Options and steps that several commands share."""

import json
import math
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click
import numpy as np

from seiscore._concerns import concern_lines
from seiscore._errors import StorageError
from seiscore._files import atomic_file, storage_errors, write_atomically
from seiscore.cli.batch import with_flags
from seiscore.earth.model import LayeredModel
from seiscore.io import models
from seiscore.io.models import FORMATS
from seiscore.io.results import write_result

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_VALUES = 1_000_000


class _Number(click.ParamType):
    """A finite number: Click's own type also takes nan and inf."""

    name = "number"

    def __init__(self, low: float = -math.inf, high: float = math.inf) -> None:
        self._low, self._high = low, high

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        number = click.FLOAT.convert(value, param, ctx)
        if not math.isfinite(number):
            self.fail(f"{value!r} is not a finite number", param, ctx)
        if not self._low <= number <= self._high:
            side = f"below {self._low:g}" if number < self._low else f"above {self._high:g}"
            self.fail(f"{value} is {side}", param, ctx)
        return number


class _Values(click.ParamType):
    """Numbers and ranges between commas: 2,5,10:30:5 is 2, 5, 10, 15 … 30."""

    name = "list"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        if not isinstance(value, str):
            return value
        values: list[float] = []
        for item in value.split(","):
            try:
                numbers = [float(word) for word in item.split(":")]
                if not all(map(math.isfinite, numbers)):
                    raise ValueError
                if len(numbers) > 1:
                    first, last, step = numbers
                    if not (step > 0 and 0 <= (last - first) / step < _MOST_VALUES):
                        raise ValueError
                    count = int((last - first) / step + 1e-9) + 1
                    numbers = np.round(first + step * np.arange(count), 10).tolist()
            except ValueError:
                self.fail(f"{item!r} is neither a number nor FIRST:LAST:STEP", param, ctx)
            values += numbers
        return values


NUMBER, NON_NEGATIVE, MAGNITUDE = _Number(), _Number(0), _Number(-3, 10)
VALUES = _Values()
PATH = click.Path(path_type=Path)
FOLDER = click.Path(path_type=Path, file_okay=False)
REPORT_FILES = ("report.txt", "result.json", "result.zip")
CONCERNED = 3  # the exit status under --strict; 1 is an error, and 2 a wrong command line

MODEL_FLAGS = "model", "model_format", "model_columns", "vp_vs"
_OF_MODEL = (
    click.option(
        "--model-format",
        type=click.Choice(FORMATS),
        metavar="FORMAT",
        help=f"Where the model's file is ambiguous: {', '.join(FORMATS)}.",
    ),
    click.option("--model-columns", help="Those of its table, as 'top(m) vp(m/s) vs(m/s)'."),
    click.option("--vp-vs", type=NUMBER, help="For a model that lacks Vs."),
)
event_index = click.option("--event-index", type=int, help="From 0, if --event holds several.")
overwrite = click.option("--overwrite", is_flag=True, help="Replace files that exist.")
strict = click.option(
    "--strict", is_flag=True, help=f"Exit with the status {CONCERNED} if there is any concern."
)


def model_layout(command: Any) -> Any:
    """The flags that settle how a model's file is read."""
    for option in reversed(_OF_MODEL):
        command = option(command)
    return command


def read_model(given: dict[str, Any]) -> LayeredModel:
    """From the MODEL_FLAGS."""
    layout = {"format": given["model_format"], "columns": given["model_columns"]}
    return models.read_model(given["model"], vp_vs=given["vp_vs"], **layout)


def require_free(paths: Iterable[Path], overwrite: bool) -> None:
    for path in paths:
        if path.exists() and not overwrite:
            raise StorageError(f"{path} exists; choose another --out, or give --overwrite")


def save_result(
    result: Any, figures: dict[str, "Figure"], folder: Path, title: str | None = None
) -> None:
    """Show the report, and write it with the JSON, the whole result and the figures by name."""
    _show(result, title)
    report, summary, whole = (folder / name for name in REPORT_FILES)
    with storage_errors(f"write to {folder}"):
        folder.mkdir(parents=True, exist_ok=True)
        write_atomically(report, f"{_titled(result, title)}\n".encode())
        write_atomically(summary, json.dumps(result.to_dict(), indent=1).encode())
        write_result(result, whole, overwrite=True)
        for name, figure in figures.items():
            with atomic_file(folder / name) as file:
                figure.savefig(file, format="png")
    click.echo(f"\nWrote {', '.join([*REPORT_FILES, *figures])} to {folder}")


def _show(result: Any, title: str | None = None) -> None:
    """The report without its concerns, which `finish` shows."""
    click.echo(_titled(replace(result, concerns={}), title))


def finish(results: Iterable[Any], strict: bool) -> None:
    """Show the concerns, last of all, where they cannot be missed."""
    lines = [line for result in results for line in concern_lines(result.concerns)]
    if lines:
        click.echo("\n".join(["", *map(with_flags, lines)]))
        if strict:
            raise click.exceptions.Exit(CONCERNED)


def _titled(result: Any, title: str | None) -> str:
    return f"{title}\n\n{result}" if title else str(result)
