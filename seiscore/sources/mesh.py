"""The geometry of a fault's subfaults."""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from seiscore import _checks
from seiscore._checks import Floats, Integers
from seiscore.earth.frame import Frame
from seiscore.earth.places import Origin
from seiscore.sources.segment import (
    Segment,
    segment_axes,
    segment_bearing,
    segment_corner,
)


class Mesh:
    """The geometry of a fault's subfaults, with a row for each, in km.

    Positions are north, east and down in `frame`.
    """

    def __init__(self, segments: tuple[Segment, ...], frame: Frame) -> None:
        self.segments, self.frame = segments, frame

    @cached_property
    def counts(self) -> Integers:
        """The number of subfaults in each segment."""
        return np.array([s.cells[0] * s.cells[1] for s in self.segments])

    @cached_property
    def segment_index(self) -> Integers:
        return _checks.frozen(np.repeat(np.arange(len(self.segments)), self.counts))

    def by_segment(self, values: ArrayLike) -> Floats:
        """A value for each subfault, from one for each segment."""
        return _checks.frozen(np.asarray(values, float)[self.segment_index])

    @property
    def bearings(self) -> Floats:
        """The strikes in the frame, in degrees."""
        return self.by_segment([segment_bearing(s) for s in self.segments])

    @cached_property
    def sizes(self) -> Floats:
        """Along strike and down dip."""
        return self.by_segment(
            [(s.length_km / s.cells[0], s.width_km / s.cells[1]) for s in self.segments]
        )

    @cached_property
    def axes(self) -> Floats:
        """As `segment_axes`."""
        return self.by_segment([segment_axes(s) for s in self.segments])

    @cached_property
    def on_plane(self) -> Floats:
        """The centres along strike and down dip, from the corners of their segments."""
        index = np.concatenate([np.arange(count) for count in self.counts])
        row, column = np.divmod(index, self.by_segment([s.cells[0] for s in self.segments]))
        return _checks.frozen((np.column_stack([column, row]) + 0.5) * self.sizes)

    @cached_property
    def centers(self) -> Floats:
        corners = self.by_segment([segment_corner(s) for s in self.segments])
        return _checks.frozen(corners + np.einsum("ki,kij->kj", self.on_plane, self.axes[:, :2]))

    @property
    def corner_offsets(self) -> Floats:
        """From the centre of each subfault to its four corners, along strike and down dip."""
        return self.sizes[:, None] * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]) / 2

    @property
    def half_heights(self) -> Floats:
        """Half the range of depth that each subfault spans."""
        return self.sizes[:, 1] * self.axes[:, 1, 2] / 2

    def position(self, origin: Origin) -> Floats:
        return np.array([*self.frame.to_local(origin.latitude, origin.longitude), origin.depth_km])

    def gaps(self, point: Floats) -> Floats:
        """From a point to the nearest part of each subfault."""
        return rectangle_gaps(point - self.centers, self.axes, self.sizes)


def rectangle_gaps(offsets: Floats, axes: Floats, sizes: Floats) -> Floats:
    """To the nearest part of each rectangle, from a point at these offsets from their centres."""
    apart = np.abs(np.einsum("kij,kj->ki", axes, offsets))
    apart[:, :2] = np.maximum(apart[:, :2] - sizes / 2, 0)
    return np.linalg.norm(apart, axis=1)
