"""The day files of a SeisComP Data Structure: YEAR/NET/STA/CHAN.D/NET.STA.LOC.CHAN.D.YEAR.DAY."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

_DAY_FILE = re.compile(r"(?:[^.]*\.){4}D\.(\d{4})\.(\d{3})")
_OVERHANG = 3600  # s by which the last record of a day may run into the next


def day_files(folder: Path) -> Iterator[Path]:
    """Below the root of an archive, or below a year, a network or a station."""
    for depth in range(4):
        yield from filter(is_day_file, folder.glob("*/" * depth + "*.D/*.D.*"))


def is_day_file(path: Path) -> bool:
    return bool(_DAY_FILE.fullmatch(path.name))


def may_hold(path: Path, starttime: Any, endtime: Any) -> bool:
    """False only for a day file of another time. Either end may be None."""
    if not (match := _DAY_FILE.fullmatch(path.name)):
        return True
    day = int(match[1]), int(match[2])
    if starttime is not None and day < _day(starttime - _OVERHANG):
        return False
    return endtime is None or day <= _day(endtime)


def _day(time: Any) -> tuple[int, int]:
    return time.year, time.julday
