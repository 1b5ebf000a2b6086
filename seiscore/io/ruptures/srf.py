"""Reading Graves's Standard Rupture Format, versions 1.0 and 2.0, which is in cm and seconds."""

import re
from dataclasses import dataclass, field

import numpy as np

from seiscore._checks import Floats
from seiscore._errors import InputError
from seiscore.earth.frame import Frame
from seiscore.earth.places import Origin
from seiscore.io.ruptures import rates
from seiscore.io.ruptures.listing import Listing
from seiscore.io.ruptures.planes import Patch
from seiscore.io.ruptures.rows import Rows, checked, numbers, origin_time, row, whole
from seiscore.io.text import Line, Text, to_number
from seiscore.sources.tensor import plane_axes
from seiscore.sources.time_functions import Sampled, TimeFunction

CM2_PER_KM2, CM_PER_KM = 1e10, 1e5

_PLANE = ("longitude", "latitude", "nstk", "ndip", "length", "width")
_ATTITUDE = ("strike", "dip", "depth", "shyp", "dhyp")
_POINT = ("longitude", "latitude", "depth", "strike", "dip", "area", "tinit", "dt")
_MEDIUM = ("vs", "density")
_SLIP = ("rake", "slip1", "nt1", "slip2", "nt2", "slip3", "nt3")
_KEYWORD = re.compile(r"\s*(PLANE|POINTS)\s+(\S+)\s*", re.I)


@dataclass
class _Cursor:
    text: Text
    lines: list[Line]
    at: int = 0

    def take(self, what: str) -> Line:
        if self.at == len(self.lines):
            raise self.text.error(f"the file ends at line {len(self.text.rows)}, before {what}")
        self.at += 1
        return self.lines[self.at - 1]

    def count(self, keyword: str) -> int:
        """That of a PLANE or POINTS line if one comes next, and else 0."""
        match = self.at < len(self.lines) and _KEYWORD.fullmatch(self.lines[self.at].text)
        if not match or match[1].upper() != keyword:
            return 0
        line = self.take(keyword)
        return whole(line, keyword, line.value(keyword, match[2]))


@dataclass
class _Points:
    places: list[Line] = field(default_factory=list)
    slips: list[Line] = field(default_factory=list)
    samples: list[list[Floats]] = field(default_factory=list)  # of the two components in the plane


def recognise(lines: list[Line]) -> bool:
    return any(_KEYWORD.fullmatch(line.text) for line in lines)


def read(text: Text, caveats: list[str]) -> Listing:
    lines = text.lines()
    cursor = _Cursor(text, [line for line in lines if not line.text.lstrip().startswith("#")])
    first = cursor.take("the version")
    if (version := to_number(first.text)) not in (1, 2):
        raise first.error(f"the SRF version is {first.text.strip()!r:.40}; it must be 1.0 or 2.0")
    planes = [_plane(cursor) for _ in range(cursor.count("PLANE"))]
    points = _points(cursor, caveats)
    table = Rows.read(points.places, _POINT + _MEDIUM if version == 2 else _POINT)
    slips = Rows.read(points.slips, _SLIP)

    counts = [int(plane["nstk"] * plane["ndip"]) for plane in planes]
    if planes and sum(counts) == len(table):
        ends = np.cumsum(counts)
        parts = zip(planes, ends - counts, ends, strict=True)
        patches = [_patch(table.part(start, end), plane, True) for plane, start, end in parts]
        hypocenter = _hypocenter(planes, patches, origin_time(lines[:200]))
    else:
        patches, hypocenter = [_patch(table, planes[0] if planes else None, False)], None
        if planes:
            caveats.append(
                f"PLANE describes {sum(counts)} subfaults and there are {len(table)} points, so "
                "each point is a segment of its own, and there is no hypocentre"
            )
    if opening := np.abs(slips["slip3"]).max():
        caveats.append(f"opening (slip3) of up to {opening / 100:.3g} m was left out")

    # The second component lies a right angle on from the rake.
    turn = np.arctan2(slips["slip2"], slips["slip1"])
    slip_m = np.hypot(slips["slip1"], slips["slip2"]) / 100
    rise_time, slip_rate = _slip_rates(table, points, slip_m, turn, caveats)
    return Listing(
        patches=patches,
        slip_m=slip_m,
        rake=slips["rake"] + np.degrees(turn),
        rupture_time=table["tinit"],
        rise_time=rise_time,
        slip_rate=slip_rate,
        hypocenter=hypocenter,
        rigidity=_rigidity(table) if version == 2 else None,
    )


def _plane(cursor: _Cursor) -> dict[str, float]:
    plane = {}
    for names in _PLANE, _ATTITUDE:
        line = cursor.take("the end of the PLANE block")
        for name, value in zip(names, row(line, names), strict=True):
            plane[name] = (whole if name in ("nstk", "ndip") else checked)(line, name, value)
    return plane


def _points(cursor: _Cursor, caveats: list[str]) -> _Points:
    points = _Points()
    while count := cursor.count("POINTS"):
        for k in range(1, count + 1):
            what = f"the end of point {k} of {count}"
            points.places.append(cursor.take(what))
            points.slips.append(line := cursor.take(what))
            sizes = [whole(line, "a count of samples", n, 0) for n in row(line, _SLIP)[2::2]]
            values: list[float] = []
            while len(values) < sum(sizes):
                values += numbers(last := cursor.take(what), "a slip rate")
            if len(values) > sum(sizes):
                raise last.error(f"more slip rates than the {sum(sizes)} of line {line.number}")
            if values and max(max(values), -min(values)) > 1e15:
                raise line.error("a slip rate of this point is over 1e15 cm/s")
            samples = np.array(values)
            points.samples.append([samples[: sizes[0]], samples[sizes[0] :][: sizes[1]]])
    if not points.places:
        raise cursor.take("POINTS").error("POINTS and their number must come here")
    if cursor.at < len(cursor.lines):
        caveats.append(
            f"what follows the {len(points.places)} points, from line "
            f"{cursor.lines[cursor.at].number}, was left out"
        )
    return points


def _patch(table: Rows, plane: dict[str, float] | None, gridded: bool) -> Patch:
    """The points give the area, and the plane only the shape."""
    area, aspect = table["area"] / CM2_PER_KM2, 1.0
    if plane:
        aspect = plane["length"] / plane["nstk"] / (plane["width"] / plane["ndip"])
    length, width = np.sqrt(area * aspect), np.sqrt(area / aspect)
    return Patch(table, table["strike"], table["dip"], length, width, gridded=gridded)


def _hypocenter(planes: list[dict[str, float]], patches: list[Patch], time: str) -> Origin | None:
    """Of the planes that hold a point of nucleation, the one that starts first has it."""
    held = [
        (patch.table["tinit"].min(), k)
        for k, (plane, patch) in enumerate(zip(planes, patches, strict=True))
        if abs(plane["shyp"]) <= plane["length"] and -1e-3 <= plane["dhyp"] <= 2 * plane["width"]
    ]
    if not held:
        return None
    plane = planes[min(held)[1]]
    along, up_dip, _ = plane_axes(plane["strike"], plane["dip"])
    # The strike is that at the centre, which a wide plane puts well away from its top edge.
    centre = -plane["width"] / 2 * up_dip
    top = Frame(plane["latitude"], plane["longitude"])
    frame = Frame(*map(float, top.to_geographic(*centre[:2])))
    offset = plane["shyp"] * along - plane["dhyp"] * up_dip
    place = np.add(frame.to_local(*top), offset[:2])
    latitude, longitude = map(float, frame.to_geographic(*place))
    return Origin(latitude, longitude, plane["depth"] + offset[2], time)


def _slip_rates(
    table: Rows, points: _Points, slip_m: Floats, turn: Floats, caveats: list[str]
) -> tuple[Floats | None, str | list[TimeFunction]]:
    """The rise times, and the samples in the direction of the final slip."""
    if not any(first.size or second.size for first, second in points.samples):
        return None, "triangle"
    functions, sideways, unequal = [], np.zeros(len(table)), []
    idle = rates.step(table["dt"].max() or 1.0)
    for k, (first, second) in enumerate(points.samples):
        dt, motion = table["dt"][k], np.zeros(max(first.size, second.size), complex)
        motion[: first.size] += first
        motion[: second.size] += 1j * second
        motion *= np.exp(-1j * turn[k]) * dt / 100
        if motion.size and dt < 1e-9:
            raise table.lines[k].error(f"dt is {dt:g}; it must be above zero")
        # Files give the slip to as little as 0.01 cm.
        if abs(motion.real.sum() - slip_m[k]) > 0.02 * slip_m[k] + 1e-4:
            unequal.append(points.slips[k].number)
        sideways[k] = np.abs(np.cumsum(motion.imag)).max(initial=0)
        if not slip_m[k] or np.abs(motion.real).max(initial=0) < 1e-30:
            functions.append(idle)
            continue
        try:
            functions.append(Sampled(motion.real, dt, normalize=True))
        except InputError:
            raise points.slips[k].error("the slip rates run against the slip") from None
    if unequal:
        caveats.append(
            f"the slip rates of {len(unequal)} points, first at line {unequal[0]}, do not add up "
            "to the slip, which was kept"
        )
    rates.note_turning(sideways, slip_m, caveats)
    return np.array([rates.duration(rate) for rate in functions]), list(functions)


def _rigidity(table: Rows) -> Floats:
    """Writers put −1 for a speed or a density that they do not know."""
    vs, density = table["vs"], table["density"]
    known = (vs > 0) & (density > 0)
    implausible = np.flatnonzero(known & ((vs < 2e3) | (vs > 2e6) | (density > 30)))
    if implausible.size:
        k = implausible[0]
        raise table.lines[k].error(
            f"vs is {vs[k]:g} and density is {density[k]:g}; they must be in cm/s and g/cm³"
        )
    return np.where(known, 1e9 * density * (vs / CM_PER_KM) ** 2, np.nan)
