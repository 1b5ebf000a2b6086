"""The weight files of CAP.

A line has a station, a distance, and weights for Pnl Z, Pnl R, and surface-wave Z, R and T. In
Zhu's files the P time and a shift of the surface waves follow. In those of the Fairbanks fork and
PySEP it is the P time, a length, the S time, a length, and the Rayleigh and perhaps Love shift.
"""

from typing import TYPE_CHECKING

from seiscore._errors import InputError
from seiscore.io.cells import most_numeric
from seiscore.io.text import Line, Source, read_text

if TYPE_CHECKING:
    from seiscore.inversion import WindowWeights

_LIMIT = 16 << 20
_WINDOWS = ("body_z", "body_r", "rayleigh_z", "rayleigh_r", "love_t")


def read_cap_weights(path: Source, *, encoding: str | None = None) -> dict[str, "WindowWeights"]:
    """The `window_weights` of :func:`seiscore.inversion.cut_and_paste`, by station id.

    ``NET_STA`` and ``STA_NET`` become ``NET.STA``: the network is the part of one or two letters.
    ``EVENT.NET.STA.LOC.CH`` becomes ``NET.STA.LOC``, and ``NET.STA`` stays as it is. A time of 0 is
    no pick. The distances and the lengths of windows are not used.
    """
    text, found = read_text(path, _LIMIT, encoding), {}
    rows = [(line, words) for line in text.lines() if (words := _words(line))]
    network_last = _is_network_last([words[0] for _, words in rows])
    for line, words in rows:
        if (name := _station(words[0], network_last)) in found:
            raise line.error(f"{name} is listed twice")
        found[name] = _weights(line, words[1:])
    if not found:
        raise text.error("there is no station in it")
    return found


def _words(line: Line) -> list[str]:
    bare = line._replace(text=line.text.partition("#")[0])
    return [] if bare.text.lstrip().startswith("```") else most_numeric(bare)


def _is_network_last(names: list[str]) -> bool:
    """Whether more of them end in a code as short as a network's than start with one."""
    pairs = [name.split("_") for name in names if name.count("_") == 1]
    return sum(len(last) <= 2 for _, last in pairs) > sum(len(first) <= 2 for first, _ in pairs)


def _station(word: str, network_last: bool) -> str:
    parts = word.split(".")
    if len(parts) == 5:
        return ".".join(filter(None, parts[1:4]))
    if "." in word or "_" not in word:
        return word
    first, last = word.split("_", 1)
    if len(last) <= 2 and (network_last or len(first) > 2):
        return f"{last}.{first}"
    return f"{first}.{last}"


def _weights(line: Line, words: list[str]) -> "WindowWeights":
    from seiscore.inversion import WindowWeights

    if len(words) not in (6, 7, 8, 11, 12):
        raise line.error(
            f"there are {len(words) + 1} columns; a CAP weight file has 7 to 9, 12 or 13"
        )
    values = [line.value(f"column {n}", word) for n, word in enumerate(words, 2)]
    if values[2] == -1:
        raise line.error(
            "a weight of -1 marks a teleseismic station, which cut and paste cannot use"
        )
    p_time, *rest = [*values[6:], 0.0, 0.0][: max(len(values) - 6, 2)]
    s_time, shifts = (rest[1], rest[3:]) if len(rest) > 1 else (0, rest)
    try:
        return WindowWeights(
            **dict(zip(_WINDOWS, values[1:6], strict=True)),
            p_time=p_time if p_time > 0 else None,
            s_time=s_time if s_time > 0 else None,
            rayleigh_shift=shifts[0],
            love_shift=shifts[-1],
        )
    except InputError as error:
        raise line.error(str(error)) from None
