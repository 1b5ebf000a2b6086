"""The model in a HYPO71 deck or a SEISAN STATION0.HYP.

Blocks are parted by blank lines: stations, then rows of Vp and top depth, then a control line whose
fourth number is Vp/Vs. SEISAN may give Vs in columns 15 to 21, which counts if the first layer has
one. What follows column 21, such as the letter that flags an interface, is not read.
"""

import itertools
import re

import numpy as np

from seiscore.io.models.layers import Layers
from seiscore.io.text import Line, Text, to_number

_STATION_CARD = re.compile(r"\d[ \d]\d[. \d]\d[ \d]?[NS][ \d]{2}\d[ \d]\d[. \d]\d[ \d]?[EW]")
_SPEEDS_AND_DEPTH = re.compile(r".{0,20}[\d.]*")  # to the end of a number in column 21
_LATER_NUMBER = re.compile(r"[^!]{21,}?(?<![\d.])0*\.?0*[1-9]")


def recognise(text: Text) -> bool:
    return any(
        row.upper().startswith("RESET TEST") or _STATION_CARD.search(row) for row in text.rows
    )


def read(text: Text) -> Layers:
    groups = itertools.groupby(text.all_lines(), key=lambda line: bool(line.text.strip()))
    blocks = [list(block) for filled, block in groups if filled]
    for block, following in itertools.pairwise(blocks):
        if len(_fields(block[0], 7, 2)) == 2:
            return _layers(block, following[0])
    raise text.error("there is no block of Vp and depth, followed by a control line")


def _fields(line: Line, width: int, count: int) -> list[float]:
    """The first numbers of a line, parted by blanks or else in fields of a fixed width."""
    cut = [to_number(line.text[n * width : (n + 1) * width]) for n in range(count)]
    fixed = [number for number in cut if number is not None]
    free = line.values()[:count]
    return fixed if len(free) < count == len(fixed) else free


def _layers(block: list[Line], control: Line) -> Layers:
    numbers = _fields(control, 5, 4)
    if len(numbers) < 4 or not 1.15 < numbers[3] < 10:
        raise control.error("the fourth number of the control line must be Vp/Vs")
    rows = []
    for line in block:
        start = _SPEEDS_AND_DEPTH.findall(line.text)[0]
        bare = line._replace(text=start.rstrip().rstrip("NBnb"))
        if len(row := _fields(bare, 7, 2)) < 2:
            raise line.error("expected Vp and the depth of the layer's top")
        rows.append([*row, *(_fields(bare, 7, 3)[2:] or [0])])
    if longer := [line for line in block if _LATER_NUMBER.match(line.text)]:
        longer[0].warn("the numbers after Vp, depth and Vs, such as density and Q, are not used")
    vp, top, vs = np.transpose(rows)
    vs = np.where((vs > 0) & (vs[0] > 0), vs, vp / numbers[3])
    return Layers({"vp": vp, "top": top, "vs": vs}, block)
