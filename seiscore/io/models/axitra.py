"""axitra's axi.data: a namelist, then thickness or top depth, Vp, Vs, density, Qp and Qs."""

import re

from seiscore._errors import warn
from seiscore.io.models.layers import Layers, from_rows
from seiscore.io.text import Text


def recognise(text: Text) -> bool:
    return any(line.text.strip().lower().startswith("&input") for line in text.lines()[:5])


def read(text: Text) -> Layers:
    lines = [
        line._replace(text=bare)
        for line in text.lines()
        if (bare := line.text.partition("!")[0].replace(",", " ")).strip()
    ]
    ends = [line.number for line in lines if line.text.strip().lower().endswith(("/", "&end"))]
    namelist = " ".join(line.text for line in lines if ends and line.number <= ends[0]).lower()
    lines = [line for line in lines if ends and line.number > ends[0]]
    if not lines:
        raise text.error("there is no layer after a namelist that ends with /")
    if match := re.search(r"\bnc\s*=\s*(\d{1,9})", namelist):  # newer versions count the rows
        if not 1 <= (count := int(match[1])) <= len(lines):
            raise text.error(f"the namelist has nc={count}, and {len(lines)} rows follow")
        if count < len(lines):
            warn(f"{text.file} has nc={count}, so all from line {lines[count].number} is left out")
        lines = lines[:count]
    if re.search(r"\bfreesurface\s*=\s*\.?f", namelist):
        warn(f"{text.file} asks for no free surface, and a model always has one at depth 0")
    rows = [line.values() for line in lines]
    position = "top" if rows[0][:1] == [0] else "thickness"
    layers = from_rows((position, "vp", "vs", "density", "qp", "qs"), rows, lines)
    # axitra takes any consistent units, so lengths have the unit of the speeds.
    for telling, names in ("vp", (position, "vp", "vs")), ("density", ("density",)):
        if layers.columns[telling].min() > 30:
            for name in names:
                layers.columns[name] = layers.columns[name] / 1000
    return layers
