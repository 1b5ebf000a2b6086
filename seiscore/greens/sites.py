"""Stations and point sources in the flat frame of a source with extent."""

from collections.abc import Sequence
from typing import Any, NamedTuple, Self

import numpy as np

from seiscore import _checks
from seiscore._checks import Floats
from seiscore._errors import InputError
from seiscore.earth.frame import Frame
from seiscore.earth.places import Station
from seiscore.sources.fault import Fault, mesh_of
from seiscore.sources.force import Force
from seiscore.sources.point import PointSource
from seiscore.sources.rupture import Rupture
from seiscore.sources.segment import segment_outline
from seiscore.sources.tensor import MomentTensor


class Sites(NamedTuple):
    """Stations in the frame of a source."""

    stations: Sequence[Station]
    position: Floats
    turn: Floats  # from a direction in the frame to its azimuth at the station

    @classmethod
    def place(cls, stations: Sequence[Station], frame: Frame, depth_km: float) -> Self:
        where = np.transpose([(station.latitude, station.longitude) for station in stations])
        position = np.column_stack([*frame.to_local(*where), np.full(len(stations), depth_km)])
        return cls(stations, position, frame.turn(*where))

    def paths(self, site: int, points: Floats) -> tuple[Floats, Floats]:
        """The distance from each point, and the azimuth in the frame."""
        north, east = (self.position[site, :2] - points[:, :2]).T
        return np.hypot(north, east), np.degrees(np.arctan2(east, north))

    def ranges(self, points: Floats) -> Floats:
        """The least and the greatest depth of the points, and distance from them."""
        distances = (self.paths(site, points)[0] for site in range(len(self.stations)))
        ends = np.array([(to_site.min(), to_site.max()) for to_site in distances])
        return np.array([[points[:, 2].min(), points[:, 2].max()], [ends.min(), ends.max()]])

    def fault_ranges(self, fault: Fault, points: Floats) -> Floats:
        """Ranges that also hold the points of another mesh, but keep clear of the receivers."""
        corners = np.concatenate([segment_outline(segment) for segment in fault.segments])
        (top, bottom), (_, far) = self.ranges(corners)
        (shallowest, _), (nearest, _) = self.ranges(points)
        diagonal = np.hypot(*mesh_of(fault).sizes.T).max()
        top, near = max(top, shallowest / 4), max(nearest - diagonal, 0)
        if top <= self.position[0, 2] <= bottom:
            near = max(near, nearest / 4)
        return np.array([[top, bottom], [near, far]])


def as_point_sources(source: Any) -> list[PointSource]:
    if not np.iterable(source) or isinstance(source, str):
        source = [_checks.instance("source", source, PointSource, MomentTensor, Force, Rupture)]
    sources = list(source)
    if not sources:
        raise InputError("source is empty")
    return [_checks.instance("each of the sources", point, PointSource) for point in sources]


def positions_in(sources: Sequence[PointSource], frame: Frame) -> Floats:
    places = [(s.origin.latitude, s.origin.longitude, s.origin.depth_km) for s in sources]
    latitude, longitude, depth = np.transpose(places)
    return np.column_stack([*frame.to_local(latitude, longitude), depth])
