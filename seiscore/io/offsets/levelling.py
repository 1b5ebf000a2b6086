"""Tables of the changes of height along a levelling line."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from seiscore import _checks
from seiscore.io.degrees import LATITUDE, LONGITUDE
from seiscore.io.header import Column, Vocabulary
from seiscore.io.offsets.points import AXES, ERROR, METRES, NAME, Points, read_points
from seiscore.io.text import Source

if TYPE_CHECKING:
    from seiscore.records import Levelling

_CHANGES = (*AXES["up"], "dz", "diff", "change", "heightchange", "elevationchange", "uplift")
_VOCABULARY = Vocabulary(
    [NAME, LATITUDE, LONGITUDE, Column("up", _CHANGES, METRES, may_lack=True), ERROR]
)


def read_levelling(
    path: Source,
    *,
    columns: Sequence[str] | str | None = None,
    units: str | None = None,
    missing_values: ArrayLike | None = None,
    encoding: str | None = None,
    **options: Any,
) -> "Levelling":
    """As :func:`read_gnss`, with ``up``, which is the change of height, and ``error``.

    A benchmark with no change is left out, with a warning. `reference` counts the table's rows.
    """
    from seiscore.records import Levelling

    table = read_points(path, _VOCABULARY, columns, missing_values, encoding)
    points = Points(table, options)
    points.take("latitude", "longitude")
    points.take_lengths(["up"], ["error"], units)
    points.require("latitude", "longitude", "up_m", "error_m")
    table.warn_of_unused()
    kept, reference = points.filled("up_m"), options.get("reference", 0)
    if not kept.all() and not isinstance(reference, str):
        row = _checks.count("reference", reference, 0, len(kept) - 1)
        if not kept[row]:
            raise table.lines[row].error("the reference has no value; give another as reference=")
        points.options["reference"] = int(kept[:row].sum())
    line: Levelling = points.make(Levelling, kept)
    return line
