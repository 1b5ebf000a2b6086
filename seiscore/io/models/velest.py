"""VELEST's model: a title, then for P and for S a count and rows of speed and top depth."""

import numpy as np

from seiscore.io.models.counted import counted_block
from seiscore.io.models.layers import Layers, from_rows
from seiscore.io.text import Line, Text


def recognise(text: Text) -> bool:
    lines = _without_title(text)
    count = lines[0].values() if len(lines) > 1 else []
    return len(count) == 1 and len(lines[1].values()) == 3 and lines[1].values()[1] <= 0


def read(text: Text) -> Layers:
    lines = _without_title(text)
    p = _speeds(text, lines)
    rest = lines[1 + len(p.lines) :]
    if not rest:
        return Layers({"top": p.columns["top"], "vp": p.columns["speed"]}, p.lines)
    s = _speeds(text, rest)
    # The two models may have different interfaces.
    tops = np.union1d(p.columns["top"], s.columns["top"])
    p_row, s_row = (
        np.maximum(np.searchsorted(wave.columns["top"], tops, side="right") - 1, 0)
        for wave in (p, s)
    )
    columns = {"top": tops, "vp": p.columns["speed"][p_row], "vs": s.columns["speed"][s_row]}
    return Layers(columns, [p.lines[row] for row in p_row])


def _without_title(text: Text) -> list[Line]:
    return [line for line in text.lines() if line.number > 1]


def _speeds(text: Text, lines: list[Line]) -> Layers:
    block = counted_block(text, lines)
    layers = from_rows(("speed", "top"), [line.values() for line in block], block)
    tops = layers.columns["top"]
    if (unordered := np.flatnonzero(tops[1:] <= tops[:-1])).size:
        row = unordered[0]
        raise block[row + 1].error("the depth must be greater than that of the row above")
    return layers
