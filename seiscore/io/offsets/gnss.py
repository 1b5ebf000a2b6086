"""Tables of GNSS offsets."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from seiscore.io.degrees import LATITUDE, LONGITUDE
from seiscore.io.header import Column, Vocabulary
from seiscore.io.offsets.points import AXES, ERRORS, METRES, NAME, Points, read_points
from seiscore.io.text import Source

if TYPE_CHECKING:
    from seiscore.records import Gnss


def _error_of(axis: str) -> Column:
    names = [axis, *AXES[axis]]
    if axis == "up":
        names.append("h")
    aliases = [
        alias for n in names for word in (*ERRORS, "s", "σ") for alias in (word + n, n + word)
    ]
    unambiguous = tuple(alias for alias in aliases if alias not in ("ns", "us"))
    return Column(f"{axis}_error", unambiguous, METRES, may_lack=True)


_VOCABULARY = Vocabulary(
    [
        *(NAME, LATITUDE, LONGITUDE),
        *(Column(axis, aliases, METRES, may_lack=True) for axis, aliases in AXES.items()),
        *map(_error_of, AXES),
    ]
)


def read_gnss(
    path: Source,
    *,
    columns: Sequence[str] | str | None = None,
    units: str | None = None,
    missing_values: ArrayLike | None = None,
    encoding: str | None = None,
    **options: Any,
) -> "Gnss":
    """Read a table of offsets, of at most 256 MiB. A missing component is empty, ``-`` or NaN.

    Parameters
    ----------
    columns
        Their names in order, where the header lacks them, from ``name latitude longitude east north
        up east_error north_error up_error``. A ``-`` skips one.
    units
        ``"m"``, ``"cm"`` or ``"mm"``, where the header names none.
    missing_values
        The numbers that stand for no value, in place of the usual ones such as -999 and -9999.
        With ``()`` every number is data.
    options
        Further arguments of the class, such as `weight`, or errors that the table lacks.
    """
    from seiscore.records import Gnss

    table = read_points(path, _VOCABULARY, columns, missing_values, encoding)
    points = Points(table, options)
    points.take("latitude", "longitude")
    points.take_lengths(list(AXES), [f"{axis}_error" for axis in AXES], units)
    for axis in AXES:
        if f"{axis}_error" in table and axis not in table:
            points.missing.append(
                f"there is an error of {axis}, but no column of it (give columns=)"
            )
    axes = [axis for axis in AXES if axis in table]
    points.require("latitude", "longitude", *([f"{axis}_error_m" for axis in axes] or ["east_m"]))
    table.warn_of_unused()
    for axis in axes:
        _drop_without_error(points, axis)
    sites: Gnss = points.make(Gnss)
    return sites


def _drop_without_error(points: Points, axis: str) -> None:
    if f"{axis}_error_m" in points.options:
        return
    values = points.found[f"{axis}_m"]
    if (rows := np.flatnonzero(np.isnan(points.found[f"{axis}_error_m"]) & ~np.isnan(values))).size:
        points.table.lines[rows[0]].warn(
            f"{axis} is left out where it has no error, at {rows.size} of the sites; or give "
            f"{axis}_error_m="
        )
        values[rows] = np.nan
