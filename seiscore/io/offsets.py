"""Tables of GNSS offsets, InSAR points and levelling."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from seiscore import _checks
from seiscore._errors import warn
from seiscore.io.header import Column, Vocabulary
from seiscore.io.stations import LATITUDE, LONGITUDE
from seiscore.io.table import Table, read_table
from seiscore.io.text import Line, Source, read_text

if TYPE_CHECKING:
    from seiscore.records import Gnss, Insar, Levelling

_LIMIT = 256 << 20
_METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001}
_ERRORS = ("sig", "sigma", "err", "error", "std", "sd", "unc", "uncertainty")
_NAME = Column(
    "name", ("site", "station", "sta", "stn", "code", "id", "benchmark", "bm"), is_text=True
)
_AXES = {
    "east": ("e", "de", "ue", "ew", "ve", "eastoffset"),
    "north": ("n", "dn", "un", "ns", "vn", "northoffset"),
    "up": ("u", "du", "uu", "vu", "v", "dv", "ud", "vert", "vertical", "upoffset", "dh"),
}
_UP = Column(
    "up",
    (*_AXES["up"], "dz", "diff", "change", "heightchange", "elevationchange", "uplift"),
    _METRES,
)
_ERROR = Column("error", _ERRORS, _METRES)


def _error_of(axis: str) -> Column:
    names = [axis, *_AXES[axis]]
    if axis == "up":
        names.append("h")
    aliases = [
        alias for n in names for word in (*_ERRORS, "s", "σ") for alias in (word + n, n + word)
    ]
    unambiguous = tuple(alias for alias in aliases if alias not in ("ns", "us"))
    return Column(f"{axis}_error", unambiguous, _METRES, may_lack=True)


_GNSS = Vocabulary(
    [
        *(_NAME, LATITUDE, LONGITUDE),
        *(Column(axis, aliases, _METRES, may_lack=True) for axis, aliases in _AXES.items()),
        *map(_error_of, _AXES),
    ]
)
_INSAR = Vocabulary(
    [
        *(
            LATITUDE,
            LONGITUDE,
            _ERROR,
            Column("east", units={"deg": 1}),
            Column("north", units={"deg": 1}),
        ),
        Column("displacement", ("los", "dlos", "data", "disp", "losdisplacement"), _METRES),
        *(
            Column(
                f"look_{axis}",
                tuple(x for n in (axis, axis[0]) for x in (f"{n}los", f"los{n}", f"look{n}")),
            )
            for axis in _AXES
        ),
    ]
)
_LEVELLING = Vocabulary([_NAME, LATITUDE, LONGITUDE, _UP, _ERROR])


def read_gnss(
    path: Source,
    *,
    columns: Sequence[str] | str | None = None,
    units: str | None = None,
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
    options
        Further arguments of the class, such as `weight`, or errors that the table lacks.
    """
    from seiscore.records import Gnss

    table = _table(path, _GNSS, columns, encoding)
    for axis in (axis for axis in _AXES if axis not in table):
        if f"{axis}_error" in table:
            raise _header(table).error(
                f"there is an error of {axis}, but no column of it; give columns="
            )
        if table.ignores_numbers:
            warn(
                f"{_header(table).file} has no column named {axis}, and some that are not known; "
                "see columns="
            )
    lengths = _lengths(table, list(_AXES), [f"{axis}_error" for axis in _AXES], units)
    needed = [f"{axis}_error_m" for axis in _AXES if axis in table] or ["east_m"]
    return _made(Gnss, table, lengths | options, needed)


def read_insar(
    path: Source,
    *,
    columns: Sequence[str] | str | None = None,
    units: str | None = None,
    encoding: str | None = None,
    **options: Any,
) -> "Insar":
    """As :func:`read_gnss`, with ``displacement error look_east look_north look_up``."""
    from seiscore.records import Insar

    table = _table(path, _INSAR, columns, encoding)
    looks = [f"look_{axis}" for axis in _AXES]
    if not ("latitude" in table or "longitude" in table) and "east" in table and "north" in table:
        # The resampler varres heads its degrees so.
        table.columns.update(longitude=table["east"], latitude=table["north"])
    lengths = _lengths(table, ["displacement"], ["error"], units)
    found = {name: table[name] for name in looks if name in table}
    return _made(Insar, table, lengths | found | options, ["displacement_m", "error_m", *looks])


def read_levelling(
    path: Source,
    *,
    columns: Sequence[str] | str | None = None,
    units: str | None = None,
    encoding: str | None = None,
    **options: Any,
) -> "Levelling":
    """As :func:`read_gnss`, with ``up``, which is the change of height, and ``error``."""
    from seiscore.records import Levelling

    table = _table(path, _LEVELLING, columns, encoding)
    lengths = _lengths(table, ["up"], ["error"], units)
    return _made(Levelling, table, lengths | options, ["up_m", "error_m"])


def _table(path: Source, vocabulary: Vocabulary, columns: Any, encoding: str | None) -> Table:
    def refuse(line: Line, _: list[list[str]]) -> list[str]:
        names = ", ".join(vocabulary.columns)
        raise line.error(f"the table has no header that is known; give columns= from {names}")

    return read_table(read_text(path, _LIMIT, encoding), vocabulary, columns, refuse)


def _header(table: Table) -> Line:
    return (table.titles or table.lines[:1])[-1]


def _lengths(
    table: Table, values: list[str], errors: list[str], units: str | None
) -> dict[str, Any]:
    """In m. Errors with no unit take that of the other errors, or else that of the values."""
    found, unit = {}, None if units is None else _checks.choice("units", units, _METRES)
    for names in values, errors:
        stated = {table.units[name] for name in names if name in table.units}
        if names is values and unit and stated - {unit}:
            raise _header(table).error(
                f"units is {units!r}, and the header has {', '.join(sorted(stated))}"
            )
        unit = unit if not stated else stated.pop() if len(stated) == 1 else None
        for name in (name for name in names if name in table):
            if name not in table.units and unit is None:
                raise _header(table).error(
                    f"the header gives {name} no unit; give units='m', 'cm' or 'mm'"
                )
            found[f"{name}_m"] = table[name] * (1 if name in table.units else _METRES[str(unit)])
    return found


def _made(kind: Callable[..., Any], table: Table, given: dict[str, Any], needed: list[str]) -> Any:
    from seiscore.records.offsets.points import RowError

    given = {name: table[name] for name in ("latitude", "longitude") if name in table} | given
    if missing := [name for name in ("latitude", "longitude", *needed) if name not in given]:
        name = missing[0]
        raise _header(table).error(
            f"no column is named {name.removesuffix('_m')}; name it with columns=, or give {name}="
        )
    try:
        return kind(**{"names": table.columns.get("name")} | given)
    except RowError as error:
        raise table.lines[error.row].error(error.problem) from None
