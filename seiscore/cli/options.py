"""Options and steps that several commands share."""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click
import numpy as np

from seiscore._errors import StorageError
from seiscore._files import atomic_file, storage_errors, write_atomically

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_VALUES = 1_000_000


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


VALUES = _Values()
PATH = click.Path(path_type=Path)
REPORT_FILES = ("report.txt", "result.json")
RESULT_FILES = (*REPORT_FILES, "fit.png")

model_format = click.option("--model-format", help="The model's format, if it is ambiguous.")
overwrite = click.option("--overwrite", is_flag=True, help="Replace files that exist.")


def require_free(paths: Iterable[Path], overwrite: bool) -> None:
    for path in paths:
        if path.exists() and not overwrite:
            raise StorageError(f"{path} exists; choose another --out, or give --overwrite")


def save_result(
    result: Any, figures: dict[str, "Figure"], folder: Path, title: str | None = None
) -> None:
    """Show the report, and write it with the JSON and the figures, which are by file name."""
    text = f"{title}\n\n{result}" if title else str(result)
    click.echo(text)
    with storage_errors(f"write to {folder}"):
        folder.mkdir(parents=True, exist_ok=True)
        write_atomically(folder / REPORT_FILES[0], f"{text}\n".encode())
        write_atomically(folder / REPORT_FILES[1], json.dumps(result.to_dict(), indent=1).encode())
        for name, figure in figures.items():
            with atomic_file(folder / name) as file:
                figure.savefig(file, format="png")
    click.echo(f"\nWrote {', '.join([*REPORT_FILES, *figures])} to {folder}")
