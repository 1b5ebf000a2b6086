"""What the name of a channel says: SEED's codes, and the directions that strong motion uses."""

import functools
import re
from typing import NamedTuple

Angles = tuple[float, float]  # the azimuth, and the dip below the horizontal

NOMINAL: dict[str, Angles] = {"Z": (0, -90), "N": (0, 0), "E": (90, 0)}
_WORDS = {
    **dict.fromkeys(("UP", "UD", "U", "V", "VER", "VRT", "VERT", "VERTICAL", "UPDOWN"), "Z"),
    **dict.fromkeys(("NS", "NORTH", "NORTHSOUTH"), "N"),
    **dict.fromkeys(("EW", "EAST", "EASTWEST"), "E"),
}
_DOWN = ("DWN", "DOWN")
_KIK_NET = re.compile(r"(UD|NS|EW)([12])")  # 1 is in the borehole, and 2 at the surface


class ChannelName(NamedTuple):
    sensor: str  # what the channels of one sensor share, such as BH
    component: str  # such as Z, N, R or 1; for a name that is an azimuth, that name
    angles: Angles | None  # which the name alone suggests


@functools.lru_cache(maxsize=1024)
def parse_channel(channel: str) -> ChannelName:
    word = re.sub(r"[\s_/-]", "", channel.upper())
    if kik_net := _KIK_NET.fullmatch(word):
        letter = _WORDS[kik_net[1]]
        return ChannelName("1" if kik_net[2] == "1" else "", letter, NOMINAL[letter])
    if word in _WORDS:
        return ChannelName("", _WORDS[word], NOMINAL[_WORDS[word]])
    if word in _DOWN:
        return ChannelName("", "Z", (0, 90))
    if re.fullmatch("[0-9]{2,3}|0", word) and int(word) <= 360:
        return ChannelName("", word, (int(word) % 360, 0))
    letter = channel[-1:].upper()
    return ChannelName(channel[:-1], letter, NOMINAL.get(letter))


def component_of(channel: str) -> str:
    return parse_channel(channel).component


def are_square(first: float, second: float) -> bool:
    """Whether two azimuths can be those of one sensor. 001 and 002 only number its channels."""
    return abs((first - second) % 180 - 90) <= 2
