"""Two layouts of teleseismic programs: a count, then rows of Vp, Vs, density and thickness.

The USGS finite-fault code has the count on a line of its own, and adds Qp and Qs. Kikuchi and
Kanamori's has a title, and then two t* and the count before the first row; the stack that comes
first, and is read here, is the one at the source.
"""

from seiscore.io.models.layers import Layers, from_rows
from seiscore.io.text import Line, Text

_NAMES = ("vp", "vs", "density", "thickness")


def counted_block(text: Text, lines: list[Line], place: int = 0, skip: int = 1) -> list[Line]:
    """The rows that the first line counts, with the count at that place among its numbers."""
    if not lines:
        raise text.error("the count of layers is missing")
    count = [*lines[0].values()[place:], 0.0][0]
    if not count.is_integer() or not 1 <= count <= len(lines) - skip:
        raise lines[0].error(
            f"the count of layers is {count:g}, and {len(lines) - skip} rows follow"
        )
    return lines[skip : skip + int(count)]


def _warn_of_rest(text: Text, block: list[Line]) -> None:
    if rest := [line for line in text.lines() if line.number > block[-1].number and line.values()]:
        rest[0].warn(f"the count of layers is {len(block)}, so the rows from here on are not used")


def is_usgs(text: Text) -> bool:
    rows = [line.values() for line in text.lines()[:2]]
    if [len(row) for row in rows] != [1, 6] or len(text.lines()[0].text.split()) > 1:
        return False
    # A table under a count would have Vs, not density, in its third column, and Vp in its second.
    layers = [line.values() for line in text.lines()[1:]]
    return all(len(row) == 6 and row[0] > 1.15 * row[1] for row in layers)


def read_usgs(text: Text) -> Layers:
    block = counted_block(text, text.lines())
    _warn_of_rest(text, block)
    return from_rows((*_NAMES, "qp", "qs"), [line.values() for line in block], block)


def is_kikuchi(text: Text) -> bool:
    return [len(line.values()) for line in text.lines()[1:3]] in ([7, 4], [7, 5])


def read_kikuchi(text: Text) -> Layers:
    block = counted_block(text, text.lines()[1:], place=2, skip=0)
    _warn_of_rest(text, block)
    return from_rows(_NAMES, [block[0].values()[3:], *(line.values() for line in block[1:])], block)
