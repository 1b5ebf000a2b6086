"""The model at the end of an input file of QSEIS.

A count is followed by numbered nodes of depth, Vp, Vs, density, Qp and Qs. The switch for a
spherical earth stands two lines above the count. A second model, under the receivers, may follow.
"""

from seiscore.io.models.counted import counted_block
from seiscore.io.models.layers import Layers, from_rows
from seiscore.io.models.plain import VOCABULARY
from seiscore.io.preamble import header_layout
from seiscore.io.text import Line, Text

_NAMES = ("node", "vp", "vs", "density", "qp", "qs")


def recognise(text: Text) -> bool:
    """A header of names that is no comment makes it a table."""
    lines = _data_lines(text)
    start = _count_line(lines)
    return start is not None and not any(header_layout(x, VOCABULARY) for x in lines[:start][-3:])


def read(text: Text) -> Layers:
    lines = _data_lines(text)
    if (start := _count_line(lines)) is None:
        raise text.error("there is no count of rows, followed by row 1 at depth 0")
    block = counted_block(text, lines[start:])
    rest = lines[start + 1 + len(block) :]
    if rest and len(rest[0].values()) > len(_NAMES):
        rest[0].warn(f"the count of rows is {len(block)}, so this one and any more are left out")
    elif rest and any(rest[0].values()):
        rest[0].warn("the model under the receivers is not used, only that at the source")
    layers = from_rows(_NAMES, [line.values()[1:] for line in block], block)
    if start >= 2 and (switch := lines[start - 2].values()) in ([0], [1]):
        layers.settings["spherical"] = switch == [1]
    return layers


def _data_lines(text: Text) -> list[Line]:
    lines = [line for line in text.lines() if not line.text.lstrip().startswith("#")]
    return [line._replace(text=line.text.partition("|")[0].replace(",", " ")) for line in lines]


def _count_line(lines: list[Line]) -> int | None:
    rows = [line.values() for line in lines]
    for index, row in enumerate(rows[1:]):
        if len(rows[index]) == 1 and len(row) == 1 + len(_NAMES) and row[:2] == [1, 0]:
            return index
    return None
