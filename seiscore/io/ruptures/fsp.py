"""Reading the FSP files of SRCMOD and the USGS."""

import re
from dataclasses import dataclass, field, replace

import numpy as np

from seiscore._checks import Floats
from seiscore.earth.places import Origin
from seiscore.io.ruptures import fsp_header, rates
from seiscore.io.ruptures.fsp_header import UNKNOWN, VARIABLE, Header
from seiscore.io.ruptures.listing import Listing
from seiscore.io.ruptures.planes import Patch
from seiscore.io.ruptures.rows import Rows, joined
from seiscore.io.text import Line, Text
from seiscore.sources.time_functions import Sampled

_NAMES = {
    "lat": "latitude",
    "lon": "longitude",
    "z": "depth",
    "sf_moment": "moment",
    "strk": "strike",
}
# X and Y repeat the position, and less reliably: their labels are swapped in older files, and
# those of the USGS are kilometres out.
_KNOWN = re.compile(r"[xy]|slip|rake|trup|rise|dip|(rake)?tw\d+|" + "|".join(_NAMES.values()))
_MARK = re.compile(r"\s*%.*(FINITE-SOURCE RUPTURE MODEL|EventTAG|\bLoc\s*:\s*LAT)", re.I)
_SEGMENT = re.compile(r"\s*SEGMENT\s*#\s*\d+\s*:", re.I)
_COLUMNS = re.compile(r"\s*(LAT\s+LON|LON\s+LAT)\s", re.I)


@dataclass
class _Block:
    header: Header = field(default_factory=lambda: Header([]))
    names: list[str] = field(default_factory=list)
    rows: list[Line] = field(default_factory=list)


def recognise(lines: list[Line]) -> bool:
    return any(_MARK.match(line.text) for line in lines)


def read(text: Text, caveats: list[str]) -> Listing:
    header, blocks = _blocks(text)
    if (count := header.positive("Nsg")) not in (None, len(blocks)):
        caveats.append(f"the header promises {count:g} segments, and the file has {len(blocks)}")
    position = header.find(r"given\s+for\s+(?:the\s+)?(top\W*)?cent")
    if not position:
        caveats.append(
            "the header does not say where in a subfault a row lies: top centre is taken"
        )
    top_centres = not position or bool(position[1])
    patches = [_patch(block, header, top_centres, caveats) for block in blocks]
    tables = [patch.table for patch in patches]
    names = dict.fromkeys(name for table in tables for name in table.columns)
    if strange := [name.upper() for name in names if not _KNOWN.fullmatch(name)]:
        caveats.append(f"the columns {', '.join(strange)} were left out")

    slip = _column(tables, "slip")
    if unknown := np.isnan(slip).sum():
        caveats.append(f"the slip of {unknown} subfaults is marked as unknown, and was taken as 0")
    rise = _or_average(_column(tables, "rise"), header.positive("avTr"))
    if (negative := np.flatnonzero(rise < 0)).size:
        k = negative[0]
        line = [line for table in tables for line in table.lines][k]
        raise line.error(f"RISE is {rise[k]:g}; it must be at least 0")
    shape, foreign = fsp_header.shape(header)
    if foreign and not np.isnan(rise).all():
        caveats.append(f"the slip rate {foreign!r} was taken as a triangle")
    medium, speed = fsp_header.medium(header, caveats), header.positive("avVr")
    listing = Listing(
        patches=patches,
        slip_m=np.nan_to_num(slip),
        rake=_rake(tables, header, caveats),
        rupture_time=_column(tables, "trup"),
        rupture_speed=speed if speed and speed <= 100 else None,
        rise_time=rise,
        slip_rate=shape,
        hypocenter=_hypocenter(header, caveats),
        hypocenter_on_plane=_on_plane(header, blocks),
        moments=_column(tables, "moment"),
        rigidity=np.full(len(slip), medium) if isinstance(medium, float) else medium,
        moment=header.positive("Mo", "moment"),
    )
    return _with_windows(listing, header, shape, caveats) if "tw1" in names else listing


def _blocks(text: Text) -> tuple[Header, list[_Block]]:
    """The file's own header, and its segments. A single plane needs no SEGMENT line."""
    blocks = [_Block()]
    for line in text.lines():
        content, block = line.text.strip(), blocks[-1]
        if not content.startswith("%"):
            if not block.names:
                raise line.error("a comment '% LAT LON X Y Z SLIP …' must name the columns first")
            block.rows.append(line)
            continue
        comment = line._replace(text=content.lstrip("%"))
        if _SEGMENT.match(comment.text):
            blocks.append(block := _Block(names=block.names))
        block.header.lines.append(comment)
        if _COLUMNS.match(comment.text):
            names = _names(comment)
            if block.rows and names != block.names:
                raise line.error("the columns change within a segment")
            block.names = names
    if len(blocks) > 1 and blocks[0].rows:
        raise blocks[0].rows[0].error("this row comes before the first SEGMENT line")
    for block in blocks[1:]:
        if not block.rows:
            raise block.header.lines[0].error("the segment has no rows")
    if not blocks[-1].rows:
        raise text.error("there are no rows of subfaults")
    return blocks[0].header, blocks[1:] or blocks


def _names(line: Line) -> list[str]:
    words = re.sub(r"\s*==\s*\w+", "", line.text).lower().replace("rktw", "raketw").split()
    names = [_NAMES.get(word, word) for word in words]
    if not {"depth", "slip"} <= set(names) or len(set(names)) < len(names):
        raise line.error("the columns must include Z and SLIP, and each name only once")
    return names


def _patch(block: _Block, header: Header, top_centres: bool, caveats: list[str]) -> Patch:
    table, segment_header = Rows.read(block.rows, block.names), block.header
    single = segment_header is header

    def per_row(name: str, value: float | None) -> Floats:
        if name in table.columns:
            return table[name]
        if value is None:
            raise block.rows[0].error(f"the header above gives no {name} for these subfaults")
        return np.full(len(table), value)

    count = segment_header.positive("Nsbfs")
    if not (complete := count in (None, len(table))):
        caveats.append(
            f"the header promises {count:g} rows from line {block.rows[0].number}, and "
            f"{len(table)} follow"
        )
    sizes = (
        segment_header.labelled("Size") if single else segment_header
    )  # LEN is also the length of a time window
    length, width = sizes.value("LEN", "length"), sizes.value("WID", "width")
    extent = (length, width) if length and width and complete else None
    square = float(np.sqrt(extent[0] * extent[1] / len(table))) if extent else None
    return Patch(
        table,
        per_row("strike", segment_header.value("STRK" if single else "STRIKE", "strike")),
        per_row("dip", segment_header.value("DIP", "dip")),
        per_row(
            "Dx", segment_header.value("Dx", "length") or header.value("Dx", "length") or square
        ),
        per_row("Dz", segment_header.value("Dz", "width") or header.value("Dz", "width") or square),
        extent,
        top_centres,
    )


def _column(tables: list[Rows], name: str) -> Floats:
    values = joined(tables, name)
    marks = (UNKNOWN, -UNKNOWN) if "rake" in name else (UNKNOWN, -UNKNOWN, VARIABLE)
    return np.where(np.isin(values, marks), np.nan, values)


def _or_average(values: Floats, average: float | None) -> Floats:
    return (
        np.full(len(values), average) if average is not None and np.isnan(values).all() else values
    )


def _rake(tables: list[Rows], header: Header, caveats: list[str]) -> Floats:
    rake, average = _column(tables, "rake"), header.value("RAKE", "rake")
    if average == VARIABLE and np.isnan(rake).all():
        caveats.append("the only rake is the header's -99, which may also mean that it varies")
    return _or_average(rake, average)


def _hypocenter(header: Header, caveats: list[str]) -> Origin | None:
    place = header.labelled("Loc")
    latitude, longitude = place.value("LAT", "latitude"), place.value("LON", "longitude")
    if latitude is None or longitude is None or (depth := place.value("DEP", "depth")) is None:
        return None
    return Origin(latitude, longitude, depth, fsp_header.time(header, caveats))


def _on_plane(header: Header, blocks: list[_Block]) -> tuple[int, float, float] | None:
    segment_header, index = blocks[0].header, 0
    if match := segment_header.find(r"hypocenter on SEG\s*#\s*(\d{1,9})"):
        index = int(match[1]) - 1
        along = segment_header.value("(X)")
        down = segment_header.value("(Z)")
    else:
        along, down = header.value("HypX"), header.value("HypZ")
    if along is None or down is None or min(index, along, down) < 0 or index >= len(blocks):
        return None
    return index, along, down


def _with_windows(listing: Listing, header: Header, shape: str, caveats: list[str]) -> Listing:
    """The slip of each time window shapes the slip rate. SLIP still gives the total."""
    tables = [patch.table for patch in listing.patches]
    count = max(sum(name.startswith("tw") for name in table.columns) for table in tables)
    if not (timing := fsp_header.window_timing(header, count, caveats)):
        caveats.append("the time windows were left out, as the header lacks their LEN or SHF")
        return listing
    slips, rakes = (
        np.column_stack([_column(tables, f"{name}{n + 1}") for n in range(count)])
        for name in ("tw", "raketw")
    )
    slips = np.nan_to_num(slips)
    rake = listing.rake
    if np.isnan(_column(tables, "rake")).all() and not np.isnan(rakes).any():
        rake = np.degrees(np.angle(np.sum(slips * np.exp(1j * np.radians(rakes)), axis=1)))
    motion = slips * np.exp(1j * np.radians(np.nan_to_num(rakes - rake[:, None])))
    rates.note_turning(np.abs(np.cumsum(motion.imag, axis=1)).max(axis=1), listing.slip_m, caveats)

    shares = motion.real * np.where(listing.slip_m < 0, -1, 1)[:, None]
    empty = shares.sum(axis=1) <= 1e-6 * np.abs(shares).sum(axis=1) + 1e-12
    # Authors add the windows as vectors or as lengths, and round each to a millimetre.
    totals, slip = np.abs([shares.sum(axis=1), slips.sum(axis=1)]), np.abs(listing.slip_m)
    if unequal := np.sum(np.abs(totals - slip).min(axis=0) > 0.05 * slip + 1e-3 * count):
        caveats.append(f"the windows of {unequal} subfaults do not add up to SLIP, which was kept")
    shares[empty] = np.arange(count) == 0
    samples, dt = rates.windows(shape, *timing, count)
    functions = [Sampled(np.trim_zeros(row, "b"), dt) for row in shares @ samples]
    rise = np.array([rates.duration(rate) for rate in functions])
    return replace(listing, rake=rake, rise_time=rise, slip_rate=list(functions))
