"""TauP's .nd and .tvel layouts: depth, Vp, Vs, density, Qp and Qs at nodes, linear between them."""

import itertools
import re

import numpy as np

from seiscore.earth.flattening import RADIUS_KM
from seiscore.earth.model import LayeredModel
from seiscore.earth.travel_times import MANTLE_VP
from seiscore.io.models.layers import Layers, format_rows, from_rows, setting_comments
from seiscore.io.models.plain import VOCABULARY
from seiscore.io.preamble import check_titles, header_layout
from seiscore.io.text import Line, Text

_NAMES = ("node", "vp", "vs", "density", "qp", "qs")
_BOUNDARIES = {"mantle", "moho", "outer-core", "cmb", "inner-core", "iocb", "icocb"}
_BOUNDARY = re.compile(r"\s*[^\W\d][\w-]*\s*")  # Pyrocko allows any name


def recognise(text: Text) -> bool:
    """Depths that rise from 0 and repeat at each discontinuity, under no header of names."""
    lines = _node_lines(text)
    depths = np.array([(line.values() or [np.nan])[0] for line in lines])
    above = _titles(text, lines)
    if len(lines) < 2 or depths[0] != 0 or any(header_layout(line, VOCABULARY) for line in above):
        return False
    with np.errstate(all="ignore"):
        steps = np.diff(depths)
    named = any(row.strip().lower() in _BOUNDARIES for row in text.rows) or bool(_in_config(text))
    repeats = (
        np.all(steps >= 0) and depths[-1] > 0 and (np.any(steps == 0) or depths[-1] == RADIUS_KM)
    )
    return named or bool(repeats)


def read(text: Text) -> Layers:
    lines = _node_lines(text)
    if not lines:
        raise text.error("there is no row of depth, Vp and Vs")
    rows = [line.values() for line in lines]
    layers = from_rows(_NAMES[: max(3, *map(len, rows))], rows, lines)
    if longer := [line for line in lines if len(line.values()) > len(_NAMES)]:
        longer[0].warn("the numbers after depth, Vp, Vs, density, Qp and Qs are not used")
    read_as = ["depth", *list(layers.columns)[1:]]
    if not any(header_layout(line, VOCABULARY) for line in _titles(text, lines)):
        check_titles(_titles(text, lines), read_as, VOCABULARY, refuse=False)
    for name in {"qp", "qs"} & set(layers.columns):  # 0 is no attenuation
        layers.columns[name] = np.where(layers.columns[name] == 0, np.inf, layers.columns[name])
    return layers


def _titles(text: Text, nodes: list[Line]) -> list[Line]:
    if _in_config(text) or not nodes:
        return []
    return [line for line in text.lines()[:100] if line.number < nodes[0].number]


def _in_config(text: Text) -> list[Line]:
    """The indented model in the config of a store of Pyrocko's."""
    lines = itertools.dropwhile(lambda line: "earthmodel_1d:" not in line.text, text.lines())
    return list(itertools.takewhile(lambda line: line.text[0] == " ", list(lines)[1:]))


def _node_lines(text: Text) -> list[Line]:
    """Without comments, the names of boundaries, and the two title lines of a .tvel file."""
    lines = _in_config(text) or text.lines()
    lines = [line._replace(text=line.text.partition("#")[0]) for line in lines]
    lines = [line for line in lines if line.text.strip() and not _BOUNDARY.fullmatch(line.text)]
    titles = [n for n, line in enumerate(lines[:2], 1) if len(line.values()) < 3]
    return lines[max(titles, default=0) :]


def write(model: LayeredModel) -> str:
    edges = np.append(model.top_km, max(RADIUS_KM, model.top_km[-1]))
    quality = [np.where(np.isfinite(q), q, 0) for q in (model.qp, model.qs)]
    values = [model.vp, model.vs, model.density, *quality]
    tops, bases = format_rows([edges[:-1], *values]), format_rows([edges[1:], *values])
    # Pyrocko's reader fails on a layer of no thickness.
    present = np.flatnonzero(np.append(model.thickness_km[:-1] > 0, True)).tolist()
    moho = next((row for row in present[1:] if model.vp[row] >= MANTLE_VP), None)
    rows = setting_comments(model)
    for row in present:
        if row == moho:
            rows.append("mantle")
        rows += [tops[row], bases[row]]
    return "\n".join([*rows, ""])
