"""One plane of a fault, and the places on it."""

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from seiscore._checks import Floats
from seiscore._signatures import hide_private_arguments
from seiscore.sources.tensor import plane_axes


@hide_private_arguments
@dataclass(frozen=True)
class Segment:
    """One plane of a :class:`Fault`. It dips to the right of its strike."""

    strike: float
    """In degrees clockwise from north."""
    dip: float
    """In degrees below the horizontal."""
    length_km: float
    """Along strike."""
    width_km: float
    """Down dip."""
    cells: tuple[int, int]
    """The number of subfaults along strike and down dip."""
    north_km: float
    """Of the top corner from which the strike runs, in the fault's coordinates."""
    east_km: float
    """Of that corner."""
    depth_km: float
    """Of the top edge."""
    _bearing: float = field(repr=False)  # the strike in the fault's frame


def segment_bearing(segment: Segment) -> float:
    """The strike in the fault's frame, in degrees."""
    return segment._bearing


def segment_axes(segment: Segment) -> Floats:
    """Rows of north, east and down: along strike, down dip, and out of the footwall."""
    along, up_dip, normal = plane_axes(segment._bearing, segment.dip)
    return np.array([along, -up_dip, normal])


def segment_corner(segment: Segment) -> Floats:
    """North, east and down in km, of the top corner from which the strike runs."""
    return np.array([segment.north_km, segment.east_km, segment.depth_km])


def segment_point(segment: Segment, along_strike_km: ArrayLike, down_dip_km: ArrayLike) -> Floats:
    """North, east and down in km, of points that far from the corner."""
    on_plane = np.stack(np.broadcast_arrays(along_strike_km, down_dip_km), axis=-1)
    return segment_corner(segment) + on_plane @ segment_axes(segment)[:2]


def segment_outline(segment: Segment) -> Floats:
    """The four corners, those of the top edge first."""
    along = segment.length_km * np.array([0, 1, 1, 0])
    down = segment.width_km * np.array([0, 0, 1, 1])
    return segment_point(segment, along, down)


def turned_segment(segment: Segment, degrees: float) -> Segment:
    """In the fault's frame, about its corner. Its strike from true north stays."""
    return replace(segment, _bearing=segment._bearing + degrees)


def moved_segment(segment: Segment, corner: Floats) -> Segment:
    north, east, depth = corner.tolist()
    return replace(segment, north_km=north, east_km=east, depth_km=depth)
