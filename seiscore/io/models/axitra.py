"""axitra's axi.data: a namelist, then thickness or top depth, Vp, Vs, density, Qp and Qs."""

from seiscore.io.models.layers import Layers, from_rows
from seiscore.io.text import Text


def recognise(text: Text) -> bool:
    return any(line.text.strip().lower().startswith("&input") for line in text.lines()[:5])


def read(text: Text) -> Layers:
    lines = [line._replace(text=line.text.replace(",", " ")) for line in text.lines()]
    ends = [line.number for line in lines if line.text.strip().lower().endswith(("/", "&end"))]
    lines = [line for line in lines if ends and line.number > ends[0]]
    if not lines:
        raise text.error("there is no layer after a namelist that ends with /")
    rows = [line.values() for line in lines]
    position = "top" if rows[0][:1] == [0] else "thickness"
    layers = from_rows((position, "vp", "vs", "density", "qp", "qs"), rows, lines)
    # axitra takes any consistent units, so lengths have the unit of the speeds.
    for telling, names in ("vp", (position, "vp", "vs")), ("density", ("density",)):
        if layers.columns[telling].min() > 30:
            for name in names:
                layers.columns[name] = layers.columns[name] / 1000
    return layers
