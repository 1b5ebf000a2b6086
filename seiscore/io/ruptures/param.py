"""The .param files of the USGS, in cm and dyne·cm, with a row for each subfault."""

import re
from dataclasses import dataclass, field

import numpy as np

from seiscore.earth.frame import Frame
from seiscore.earth.places import Origin
from seiscore.io.ruptures import rates
from seiscore.io.ruptures.listing import Listing
from seiscore.io.ruptures.planes import Patch
from seiscore.io.ruptures.rows import DYNE_CM, Rows, checked, joined, whole
from seiscore.io.text import Line, Text

_COLUMNS = (
    *("latitude", "longitude", "depth", "slip", "rake", "strike", "dip"),
    *("t_rup", "t_ris", "t_fal", "moment"),
)
_PLACE = ("longitude", "latitude", "depth")
_TOTAL = re.compile(r"#\s*total number of fault_segments\s*=\s*(\d{1,9})\b", re.I)
_SEGMENT = re.compile(r"#\s*fault_segment\s*=", re.I)
_HYPOCENTRE = re.compile(
    r"EQ in cell[\s(]*(\d{1,9})\s*,\s*(\d{1,9})\W*Lon:\s*(\S+)\s+Lat:\s*(\S+)", re.I
)
_STEP_S = 0.01  # stands in for a rise and a fall of 0


@dataclass
class _Block:
    head: Line
    boundary: Line | None = None
    outline: list[Line] = field(default_factory=list)
    rows: list[Line] = field(default_factory=list)

    def value(self, key: str) -> float:
        if not (match := re.search(rf"\b{key}[^=]*=\s*([^\sk]+)", self.head.text, re.I)):
            raise self.head.error(f"the segment's header has no {key}=")
        return self.head.value(key, match[1])

    def count(self, key: str) -> int:
        return whole(self.head, key, self.value(key))


def recognise(lines: list[Line]) -> bool:
    return any(_SEGMENT.search(line.text) for line in lines)


def read(text: Text, caveats: list[str]) -> Listing:
    blocks = _blocks(text, caveats)
    patches = [_patch(block, caveats) for block in blocks]
    tables = [patch.table for patch in patches]
    rise, fall = joined(tables, "t_ris"), joined(tables, "t_fal")
    return Listing(
        patches=patches,
        slip_m=joined(tables, "slip") / 100,
        rake=joined(tables, "rake"),
        rupture_time=joined(tables, "t_rup"),
        rise_time=np.where(rise + fall > 1e-6, rise + fall, _STEP_S),
        slip_rate=[
            rates.asymmetric_cosine(up, down) if up + down > 1e-6 else rates.step(_STEP_S)
            for up, down in zip(rise, fall, strict=True)
        ],
        hypocenter=_hypocenter(blocks, patches),
        moments=joined(tables, "moment") / DYNE_CM,
    )


def _blocks(text: Text, caveats: list[str]) -> list[_Block]:
    blocks: list[_Block] = []
    total = None
    for line in text.lines():
        content = line.text.strip()
        if match := _TOTAL.match(content):
            total = int(match[1])
        elif _SEGMENT.match(content):
            blocks.append(_Block(line))
        elif content.startswith("#"):
            if blocks and _HYPOCENTRE.search(content):
                blocks[-1].boundary = line
        elif not blocks:
            raise line.error("a '#Fault_segment =' line must come before the rows")
        elif blocks[-1].rows or len(content.split()) != 3:
            blocks[-1].rows.append(line)
        else:
            blocks[-1].outline.append(line)
    if not blocks:
        raise text.error("there is no '#Fault_segment =' line, as a USGS .param file has")
    if total not in (None, len(blocks)):
        caveats.append(f"the header promises {total} segments, and the file has {len(blocks)}")
    return blocks


def _patch(block: _Block, caveats: list[str]) -> Patch:
    if not block.rows:
        raise block.head.error("the segment has no rows")
    table = Rows.read(block.rows, _COLUMNS)
    if (count := block.count("nx") * block.count("ny")) != len(table):
        caveats.append(f"line {block.head.number} promises {count} rows, and {len(table)} follow")
    length, width = (
        np.full(len(table), checked(block.head, key, block.value(key), kind))
        for key, kind in (("Dx", "length"), ("Dy", "width"))
    )
    if count == len(table) and len(block.outline) >= 4:
        table = _centred(table, Rows.read(block.outline, _PLACE), np.hypot(length[0], width[0]))
    return Patch(table, table["strike"], table["dip"], length, width)


def _centred(table: Rows, outline: Rows, diagonal_km: float) -> Rows:
    """The rows, moved to the centres of their subfaults.

    The USGS sums each subfault over a grid of points, and lists one that need not be the central
    one. The outline runs through the outermost points, so it lies evenly about the centres.
    """
    rows, corners = (np.column_stack([t[name] for name in _PLACE]) for t in (table, outline))
    ends, corners = rows[[0, -1]], corners[[0, 2]]
    for end, corner in zip(ends, corners, strict=True):
        north, east = Frame(end[1], end[0]).to_local(corner[1], corner[0])
        if np.hypot(np.hypot(north, east), corner[2] - end[2]) > diagonal_km:
            return table
    outward = corners - ends
    outward[:, 0] = (outward[:, 0] + 180) % 360 - 180
    centres = rows + outward.mean(axis=0)
    return Rows(table.lines, table.columns | dict(zip(_PLACE, centres.T, strict=True)))


def _hypocenter(blocks: list[_Block], patches: list[Patch]) -> Origin | None:
    """Every segment repeats the epicentre and a cell, but not which segment that cell is of."""
    found = []
    for block, patch in zip(blocks, patches, strict=True):
        if not (line := block.boundary) or not (match := _HYPOCENTRE.search(line.text)):
            continue
        longitude = checked(line, "longitude", line.value("Lon", match[3]))
        latitude = checked(line, "latitude", line.value("Lat", match[4]))
        k = (int(match[2]) - 1) * block.count("nx") + int(match[1]) - 1
        if not 0 <= k < len(table := patch.table):
            continue
        cell = Frame(table["latitude"][k], table["longitude"][k])
        north, east = cell.to_local(latitude, longitude)
        strike, dip = np.radians([patch.strike[k], patch.dip[k]])
        # The depth of the plane under the epicentre, as far as that lies within the cell.
        half = patch.width_km[k] * np.sin(dip) / 2
        below = (east * np.cos(strike) - north * np.sin(strike)) * np.tan(dip)
        depth = table["depth"][k] + (np.clip(below, -half, half) if np.cos(dip) > 0.05 else 0)
        found.append((float(np.hypot(north, east)), latitude, longitude, max(depth, 0)))
    return Origin(*min(found)[1:]) if found else None
