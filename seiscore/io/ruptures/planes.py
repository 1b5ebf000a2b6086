"""From the points that a file lists to the segments of a Fault, and back."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from seiscore._checks import Floats, Integers
from seiscore._errors import InputError
from seiscore.earth.frame import Frame
from seiscore.earth.places import Origin
from seiscore.io.ruptures.rows import Rows
from seiscore.sources.fault import Fault, mesh_of
from seiscore.sources.segment import (
    Segment,
    segment_axes,
    segment_bearing,
    segment_corner,
    segment_point,
)
from seiscore.sources.tensor import plane_axes

_KM_PER_DEGREE, _RADIUS_KM = 111.2, 6371
# As fractions of a subfault: how far a row may lie from its node, and how much worse than the best
# plane that of the header may fit. Files are laid out on a sphere or a flat map, and never agree
# with the ellipsoid exactly.
_OFF_GRID, _SLACK = 0.1, 0.03


@dataclass(frozen=True)
class Patch:
    """Rows that should form one plane. The angles and sizes are each row's, as the file states."""

    table: Rows
    strike: Floats
    dip: Floats
    length_km: Floats
    width_km: Floats
    extent_km: tuple[float, float] | None = None  # of the whole, which has more digits to spare
    top_centres: bool = False
    gridded: bool = True


class _Cell(NamedTuple):
    strike: float
    dip: float
    length_km: float
    width_km: float

    @property
    def steps(self) -> Floats:
        """To the next subfault along strike and down dip."""
        along, up_dip, _ = plane_axes(self.strike, self.dip)
        return np.array([self.length_km * along, -self.width_km * up_dip])


class _Plane(NamedTuple):
    latitude: float
    longitude: float
    depth_km: float  # with the two above, of its centre
    cell: _Cell
    rows: Integers  # of the patch, in the shape (down dip, along strike)


def to_fault(patches: list[Patch], caveats: list[str]) -> tuple[Fault, Integers]:
    """The fault, and the row that each of its subfaults came from."""
    parts, order, first, highest = [], [], 0, 0.0
    for patch in map(_dipping_right, patches):
        for plane in _as_grid(patch, caveats) or _one_by_one(patch):
            try:
                part, lowered = _segment(plane)
            except InputError as error:
                raise patch.table.lines[plane.rows[0, 0]].error(str(error)) from None
            if lowered > _OFF_GRID * plane.cell.width_km:
                highest = max(highest, lowered)
            parts.append(part)
            order.append(first + plane.rows.ravel())
        first += len(patch.table)
    if highest:
        caveats.append(f"subfaults that reach up to {highest:.3g} km above the ground were lowered")
    return replace(Fault.join(parts), hypocenter=None), np.concatenate(order)


def place(fault: Fault, points: Floats) -> tuple[Floats, Floats, Floats]:
    """The latitude, longitude and depth of points in the fault's frame."""
    return *mesh_of(fault).frame.to_geographic(points[..., 0], points[..., 1]), points[..., 2]


def true_strike(fault: Fault, segment: Segment) -> float:
    """The azimuth at the segment's centre. A straight edge changes azimuth along its length."""
    centre = place(fault, segment_point(segment, segment.length_km / 2, segment.width_km / 2))
    return round(float(segment_bearing(segment) + mesh_of(fault).frame.turn(*centre[:2])), 6) % 360


def nearest(fault: Fault, origin: Origin) -> tuple[int, float, float]:
    """The segment, and the km along strike and down dip, of the point of a fault nearest by."""
    point = mesh_of(fault).position(origin)
    index = int(fault.segment_index[mesh_of(fault).gaps(point).argmin()])
    segment = fault.segments[index]
    on_plane = segment_axes(segment)[:2] @ (point - segment_corner(segment))
    along, down = np.clip(on_plane, 0, (segment.length_km, segment.width_km)).tolist()
    return index, along, down


def _dipping_right(patch: Patch) -> Patch:
    over = patch.dip > 90
    return replace(
        patch, strike=patch.strike + 180 * over, dip=np.where(over, 180 - patch.dip, patch.dip)
    )


def _segment(plane: _Plane) -> tuple[Fault, float]:
    """And how far it had to be lowered to lie under the ground."""
    down, along = plane.rows.shape
    length, width = along * plane.cell.length_km, down * plane.cell.width_km
    depth = max(plane.depth_km, width / 2 * np.sin(np.radians(plane.cell.dip)))
    return Fault.from_hypocenter(
        Origin(plane.latitude, plane.longitude, depth, 0),
        strike=plane.cell.strike,
        dip=plane.cell.dip,
        length_km=length,
        width_km=width,
        cells=(along, down),
        along_strike_km=length / 2,
        down_dip_km=width / 2,
    ), depth - plane.depth_km


def _centred(frame: Frame, point: Floats, cell: _Cell, rows: Integers, top: bool) -> _Plane:
    north, east, depth = point + top * cell.steps[1] / 2
    latitude, longitude = frame.to_geographic(north, east)
    return _Plane(float(latitude), float(longitude), depth, cell, rows)


def _one_by_one(patch: Patch) -> list[_Plane]:
    table, width = patch.table, patch.width_km
    if not patch.top_centres:
        # A point has an area but no sure shape: a flatter one keeps its depth under the ground.
        room = 2 * table["depth"] / np.maximum(np.sin(np.radians(patch.dip)), 1e-9)
        width = np.where(room > width / 4, np.minimum(room, width), width)
    cells = np.transpose([patch.strike, patch.dip, patch.length_km * patch.width_km / width, width])
    return [
        _centred(
            Frame(table["latitude"][k], table["longitude"][k]),
            np.array([0, 0, table["depth"][k]]),
            _Cell(*cell),
            np.array([[k]]),
            patch.top_centres,
        )
        for k, cell in enumerate(cells.tolist())
    ]


def _as_grid(patch: Patch, caveats: list[str]) -> list[_Plane] | None:
    table = patch.table
    stated = _Cell(patch.strike[0], patch.dip[0], patch.length_km.mean(), patch.width_km.mean())
    uniform = (
        _turn(patch.strike, stated.strike).max() <= 1
        and np.ptp(patch.dip) <= 1
        and np.ptp(patch.length_km) <= 0.01 * stated.length_km
    )
    if not (patch.gridded and uniform):
        return None
    frame, points = _local_points(table)
    rounding = _rounding_km(table)
    allowed = rounding + _OFF_GRID * min(stated[2:]) + _map_error_km(frame, points)
    if (rows := _arranged(points, stated, rounding, allowed)) is not None:
        nodes = points[rows]
        cells = [stated, _measured(nodes, stated)]
        if patch.extent_km:
            cells.insert(0, _Cell(*stated[:2], *np.divide(patch.extent_km, rows.shape[::-1])))
        misfits = np.array([_misfit(nodes, cell) for cell in cells])
        if misfits.min() <= allowed and min(cells[-1][2:]) > 0:
            good = misfits <= misfits.min() + rounding + _SLACK * min(stated[2:])
            cell = cells[good.argmax()]
            if cell is cells[-1] and _contradicts(cell, stated):
                caveats.append(
                    f"the rows from line {table.lines[0].number} show {_describe(cell)}, which "
                    f"was taken, and the file states {_describe(stated)}"
                )
            return [_centred(frame, points.mean(axis=0), cell, rows, patch.top_centres)]
    caveats.append(
        f"the {len(table)} rows from line {table.lines[0].number} do not form a plane grid, so "
        "each is a segment of its own"
    )
    return None


def _local_points(table: Rows) -> tuple[Frame, Floats]:
    """About their middle, which is found on the ellipsoid for the sake of the date line."""
    places = table["latitude"], table["longitude"]
    first = Frame(places[0][0], places[1][0])
    frame = Frame(*map(float, first.to_geographic(*np.mean(first.to_local(*places), axis=1))))
    return frame, np.column_stack([*frame.to_local(*places), table["depth"]])


def _rounding_km(table: Rows) -> float:
    degrees = np.append(table["latitude"], table["longitude"])
    decimals = next((n for n in (3, 4, 5) if np.abs(degrees - degrees.round(n)).max() < 1e-9), 6)
    return _KM_PER_DEGREE * 10.0**-decimals


def _map_error_km(frame: Frame, points: Floats) -> float:
    """How far a parallel bends from a straight line, over the extent of the points."""
    curvature = np.tan(np.radians(min(abs(frame.latitude), 80))) / _RADIUS_KM
    return float(min(np.sum(np.ptp(points[:, :2], axis=0) ** 2) * curvature / 8, 30))


def _arranged(points: Floats, stated: _Cell, rounding: float, allowed: float) -> Integers | None:
    """The rows as (down dip, along strike), whatever their order in the file."""
    along, down = stated.steps
    if down[2] > 0.005:  # depths are free of the errors of a map
        level, step = points[:, 2], down[2]
    else:
        level, step = points @ down / stated.width_km, stated.width_km
    order = np.argsort(level, kind="stable")
    gaps = np.diff(level[order])
    breaks = np.flatnonzero(gaps > max(gaps.max(initial=0) / 2, step / 10))
    columns = breaks[0] + 1 if breaks.size else len(points)
    if len(points) % columns:
        return None
    rows = np.sort(order.reshape(-1, columns), axis=1)
    if columns > 1:
        top = points[rows[0], :2]
        axis = np.linalg.svd(top - top.mean(axis=0), full_matrices=False)[2][0]
        along_strike = points[rows, :2] @ (axis if axis @ along[:2] >= 0 else -axis)
        # Where rounding alone could swap two neighbours, the order of the file is the better guide.
        if np.diff(along_strike).min() < -rounding or np.any(
            along_strike[:, -1] <= along_strike[:, 0]
        ):
            rows = np.take_along_axis(rows, np.argsort(along_strike, kind="stable"), axis=1)
        first, last = points[rows[0]].mean(axis=0), points[rows[-1]].mean(axis=0)
        north, east, _ = points[rows[0, -1]] - points[rows[0, 0]]
        if (last - first) @ [-east, north, 0] < -allowed * np.hypot(north, east):
            return rows[:, ::-1]  # the plane dips to the left of the stated strike
    return rows


def _indices(nodes: Floats) -> Floats:
    """Along strike and down dip, from the middle."""
    down, along = (np.arange(n) - (n - 1) / 2 for n in nodes.shape[:2])
    return np.dstack(np.meshgrid(along, down))


def _measured(nodes: Floats, stated: _Cell) -> _Cell:
    """By least squares. What a single row or column cannot show stays as stated."""
    strike, dip, length, width = stated
    steps = np.linalg.lstsq(_indices(nodes).reshape(-1, 2), nodes.reshape(-1, 3), rcond=None)[0]
    if nodes.shape[1] > 1:
        north, east, _ = steps[0]
        strike, length = np.degrees(np.arctan2(east, north)) % 360, np.hypot(north, east)
    if nodes.shape[0] > 1:
        right, down = max(steps[1] @ plane_axes(strike + 90, 0)[0], 0), max(steps[1, 2], 0)
        dip, width = np.degrees(np.arctan2(down, right)), np.hypot(right, down)
    return _Cell(strike, dip, length, width)


def _misfit(nodes: Floats, cell: _Cell) -> float:
    residual = nodes - nodes.mean(axis=(0, 1)) - _indices(nodes) @ cell.steps
    return float(np.linalg.norm(residual, axis=-1).max())


def _turn(first: Floats | float, second: float) -> Floats:
    return np.asarray(np.abs((first - second + 180) % 360 - 180))


def _contradicts(cell: _Cell, stated: _Cell) -> bool:
    angle = max(float(_turn(cell.strike, stated.strike)), abs(cell.dip - stated.dip))
    return angle > 3 or not np.allclose(cell[2:], stated[2:], rtol=0.05)


def _describe(cell: _Cell) -> str:
    return "strike {:.4g}, dip {:.3g} and subfaults of {:.3g} by {:.3g} km".format(*cell)
