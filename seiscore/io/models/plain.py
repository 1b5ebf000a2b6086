"""Models as tables, which includes the crustal.dat and .vz layouts."""

import itertools
from collections.abc import Sequence

import numpy as np

from seiscore._errors import warn
from seiscore.earth.model import LayeredModel
from seiscore.io.header import Column, Vocabulary
from seiscore.io.models import fk
from seiscore.io.models.layers import Layers, format_rows, setting_comments, thickness_column
from seiscore.io.preamble import check_titles
from seiscore.io.table import Table, read_table
from seiscore.io.text import Line, Text

_LENGTH = {"km": 1.0, "m": 1e-3}
_SPEED = {
    f"{length}{time}": scale for length, scale in _LENGTH.items() for time in ("s", "s1", "sec")
}
_DENSITY = dict.fromkeys(("gcm3", "gcc", "gmcc", "gcm", "tm3", "kgl", "kgdm3"), 1.0)
_DENSITY |= {"kgm3": 1e-3, "kgm": 1e-3}
_POSITIONS = ("thickness", "top", "bottom", "depth")
VOCABULARY = Vocabulary(
    [
        Column("thickness", ("h", "thick", "thk", "dz", "layerthickness"), _LENGTH),
        Column(
            "top",
            ("topdepth", "depthtop", "layertop", "ztop", "depthoflayertop", "depthtotop"),
            _LENGTH,
        ),
        Column(
            "bottom", ("bottomdepth", "depthbottom", "base", "zbottom", "depthtobottom"), _LENGTH
        ),
        Column("depth", ("z",), _LENGTH),
        Column("vp", ("alpha", "α", "pvelocity", "pwavevelocity", "velp", "pvel"), _SPEED),
        Column("vs", ("beta", "β", "svelocity", "swavevelocity", "vels", "svel"), _SPEED),
        Column("vp/vs", ("vpvsratio",)),
        Column("density", ("rho", "ro", "ρ", "dens", "den"), _DENSITY),
        Column("qp", ("qalpha", "qa", "qα", "pwaveq")),
        Column("qs", ("qbeta", "qb", "qβ", "qmu", "swaveq")),
        Column("1/qp", ("qp1", "qpinv")),
        Column("1/qs", ("qs1", "qsinv")),
    ]
)
_ORDER = ("thickness", "vp", "vs", "density", "qp", "qs")
_SETTLE = "say which column is which with columns=, as in 'top(m) vp(m/s) vs(m/s) density'"


def read(
    text: Text, columns: Sequence[str] | str | None, known_table: bool, has_ratio: bool
) -> Layers:
    """`has_ratio` says that the user gave Vp/Vs, so that the table needs no Vs."""
    headless = False

    def guess(line: Line, cells: list[list[str]]) -> Sequence[str]:
        nonlocal headless
        headless = True
        if len(cells[0]) not in (3, 4, 5, 6):
            raise line.error(f"this is no known layout of a model; {_SETTLE}")
        return _ORDER[: len(cells[0])]

    table = read_table(text, VOCABULARY, columns, guess, unnamed=("qp", "qs"))
    _check_count(table)
    if not headless:
        return _from_header(text, table, has_ratio)
    if not known_table and fk.recognise(text, table):
        check_titles(table.titles, list(fk.ORDER[: len(table.columns)]), VOCABULARY)
        return fk.from_table(table)
    check_titles(table.titles, list(table.columns), VOCABULARY)
    if len(table.columns) == 5:
        raise text.error(f"it has one column of Q; {_SETTLE}")
    first = table["thickness"]
    rising = len(first) > 1 and bool(np.all(np.diff(first) > 0)) and np.isfinite(first[-1])
    if rising and first[0] <= 0:
        warn(f"the first column of {text.file} rises from {first[0]:g}, and is read as top depth")
        table.columns["top"] = table.columns.pop("thickness")
    elif rising and len(first) > 3:
        warn(f"the first column of {text.file} is read as thickness, but it rises like depth")
    return _from_header(text, table, has_ratio)


def write(model: LayeredModel) -> str:
    names = ["thickness_km", "vp_km/s", "vs_km/s", "density_g/cm3", "qp", "qs"]
    rows = format_rows([thickness_column(model), *(getattr(model, name) for name in _ORDER[1:])])
    return "\n".join([*setting_comments(model), "# " + " ".join(names), *rows, ""])


def _check_count(table: Table) -> None:
    """A crustal.dat states its number of layers, and its programs read just so many rows."""
    for label, line in itertools.pairwise(table.titles):
        if "number of layers" in label.text.lower() and len(count := line.values()) == 1:
            if count[0] > len(table.lines):
                raise line.error(
                    f"the count of layers is {count[0]:g}, and {len(table.lines)} rows follow"
                )
            if count[0] < len(table.lines):
                warn(
                    f"{line.file}, line {line.number}: the count of layers is {count[0]:g}, and "
                    f"all {len(table.lines)} rows are read"
                )


def _from_header(text: Text, table: Table, has_ratio: bool) -> Layers:
    columns = dict(table.columns)
    if (ratio := columns.pop("vp/vs", None)) is not None:
        with np.errstate(all="ignore"):  # a bad ratio is reported with its line later
            if "vp" in columns:
                columns.setdefault("vs", columns["vp"] / ratio)
            elif "vs" in columns:
                columns["vp"] = columns["vs"] * ratio
    for name in "qp", "qs":
        if (inverse := columns.pop(f"1/{name}", None)) is not None:
            with np.errstate(all="ignore"):
                columns.setdefault(name, 1 / inverse)
    position = next((name for name in _POSITIONS if name in columns), None)
    missing = [name for name in ("vp", "vs") if name not in columns]
    if has_ratio and missing == ["vs"]:
        missing = []
    if position is None or missing:
        names = ", ".join(missing if position else ["thickness or depth", *missing])
        ratio_too = ["or give vp_vs="] if missing == ["vs"] else []
        raise table.missing_error([f"no column is named {names}", _SETTLE, *ratio_too])
    lengths = {name: columns.pop(name) for name in _POSITIONS if name in columns}[position]
    _check_length_unit(text, table, position, lengths)
    if position == "depth":
        if lengths[0] > 0:
            raise text.error(
                f"depth starts at {lengths[0]:g}, so it may be top or bottom; {_SETTLE}"
            )
        position = "node" if np.any(lengths[1:] == lengths[:-1]) else "top"
    if "density" in columns and "density" not in table.units and np.all(columns["density"] > 900):
        columns["density"] = columns["density"] / 1000  # no rock is so dense in g/cm³
    if "density" in columns and "qp" not in columns and "qs" not in columns:
        columns["qp"] = columns["qs"] = np.full(len(lengths), np.inf)  # no Q means elastic
        table.warn_of_unused(remark=". None is named qp or qs, so the model is elastic")
    else:
        table.warn_of_unused()
    return Layers({position: lengths, **columns}, table.lines)


def _check_length_unit(text: Text, table: Table, name: str, lengths: np.ndarray) -> None:
    """A bare length is in km, unless the table gives reason to doubt it."""
    if name in table.units:
        return
    inner = lengths if name in ("top", "depth") else lengths[:-1]
    inner = inner[np.abs(inner) < 1e100]  # the rest is reported with its line later
    extent = inner.sum() if name == "thickness" else inner.max(initial=0)
    if extent > 6371 or (extent > 0 and _SPEED.get(table.units.get("vs", "kms")) != 1):
        raise text.error(f"the unit of {name} may be m or km; {_SETTLE}")
    fastest = table.columns.get("vs", lengths)[: len(inner)].max(initial=0)
    if (
        len(inner)
        and fastest > 0
        and extent > np.interp(fastest, [1, 2, 3.4, 3.5], [10, 20, 100, 6371])
    ):
        warn(f"{text.file} has {extent:g} km of slow layers; if that is metres, {_SETTLE}")
