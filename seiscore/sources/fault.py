"""A fault: planar segments, each cut into rectangular subfaults."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from seiscore import _checks
from seiscore._checks import Floats, Integers
from seiscore._errors import InputError, TooLargeError
from seiscore._signatures import hide_private_arguments
from seiscore.earth.frame import Frame
from seiscore.earth.places import Origin, as_origin, frame_about
from seiscore.sources.tensor import plane_axes

MOST_SUBFAULTS = 5_000_000
_ROUNDING_KM = 1e-3  # a top edge this little above the ground is taken to lie on it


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

    @property
    def _axes(self) -> Floats:
        """Rows of north, east and down: along strike, down dip, and out of the footwall."""
        along, up_dip, normal = plane_axes(self._bearing, self.dip)
        return np.array([along, -up_dip, normal])

    @property
    def _corner(self) -> Floats:
        return np.array([self.north_km, self.east_km, self.depth_km])

    def _point(self, along_strike_km: ArrayLike, down_dip_km: ArrayLike) -> Floats:
        on_plane = np.stack(np.broadcast_arrays(along_strike_km, down_dip_km), axis=-1)
        return self._corner + on_plane @ self._axes[:2]

    def _moved(self, corner: Floats) -> Self:
        north, east, depth = corner.tolist()
        return replace(self, north_km=north, east_km=east, depth_km=depth)

    @property
    def _outline(self) -> Floats:
        """The four corners, those of the top edge first."""
        return self._point(
            self.length_km * np.array([0, 1, 1, 0]), self.width_km * np.array([0, 0, 1, 1])
        )


@hide_private_arguments
@dataclass(frozen=True, repr=False)
class Fault:
    """Planar segments, each cut into rectangular subfaults.

    Make one with :meth:`from_hypocenter` or :meth:`from_corner`, and join several with
    :meth:`join`. Subfaults are numbered along strike, row after row from the top, segment after
    segment, and ``len(fault)`` counts them. The array attributes hold a value for each, at its
    centre.
    """

    segments: tuple[Segment, ...]
    """The planes, each with its strike, dip, size, cells and top corner."""
    hypocenter: Origin | None
    """``None`` for a fault that was placed by a corner."""
    _frame: Frame

    @classmethod
    def from_hypocenter(
        cls,
        hypocenter: Any,
        *,
        strike: float,
        dip: float,
        length_km: float,
        width_km: float,
        cells: tuple[int, int],
        along_strike_km: float,
        down_dip_km: float,
    ) -> Self:
        """A plane through a hypocentre.

        Parameters
        ----------
        hypocenter
            An :class:`Origin`, geographic or from :meth:`Origin.from_local`, or an ObsPy one.
        strike, dip
            In degrees. The plane dips to the right of its strike.
        length_km, width_km
            Its size along strike and down dip.
        cells
            The number of subfaults along strike and down dip.
        along_strike_km, down_dip_km
            Where the hypocentre lies, from the top corner at which the strike starts.
        """
        origin = as_origin(hypocenter)
        frame, segment = _segment_at(origin, strike, dip, length_km, width_km, cells)
        along = _checks.scalar("along_strike_km", along_strike_km)
        down = _checks.scalar("down_dip_km", down_dip_km)
        if not (0 <= along <= segment.length_km and 0 <= down <= segment.width_km):
            raise InputError(
                f"the hypocentre is off the fault: it is {along:g} km along strike and {down:g} km "
                f"down dip, and the fault is {segment.length_km:g} by {segment.width_km:g} km"
            )
        return cls((_buried(segment._moved(segment._point(-along, -down))),), origin, frame)

    @classmethod
    def from_corner(
        cls,
        corner: Any,
        *,
        strike: float,
        dip: float,
        length_km: float,
        width_km: float,
        cells: tuple[int, int],
    ) -> Self:
        """A plane from the top corner at which its strike starts.

        Parameters
        ----------
        corner
            An :class:`Origin`, geographic or from :meth:`Origin.from_local`, or an ObsPy one.
        strike, dip, length_km, width_km, cells
            As for :meth:`from_hypocenter`.
        """
        frame, segment = _segment_at(as_origin(corner), strike, dip, length_km, width_km, cells)
        return cls((_buried(segment),), None, frame)

    @classmethod
    def join(cls, faults: Iterable["Fault"]) -> Self:
        """One fault of all the segments of several. It has the first hypocentre among them.

        Parameters
        ----------
        faults
            In the order in which their subfaults are to be numbered.
        """
        parts = [_checks.instance("each of faults", fault, Fault) for fault in faults]
        if not parts:
            raise InputError("faults is empty")
        _require_few(sum(len(part) for part in parts))
        frame = parts[0]._frame
        segments = [_in_frame(s, part._frame, frame) for part in parts for s in part.segments]
        return cls(
            tuple(segments), next((p.hypocenter for p in parts if p.hypocenter), None), frame
        )

    def refined(self, factor: int) -> Self:
        """The same planes, with smaller subfaults.

        Parameters
        ----------
        factor
            Each subfault is cut into this many along strike and this many down dip.
        """
        n = _checks.count("factor", factor)
        _require_few(len(self) * n * n)
        finer = (replace(s, cells=(n * s.cells[0], n * s.cells[1])) for s in self.segments)
        return replace(self, segments=tuple(finer))

    def grids(self, values: ArrayLike) -> list[Floats]:
        """Lay values out on the planes.

        Parameters
        ----------
        values
            One number, or one for each subfault.

        Returns
        -------
        list of numpy.ndarray
            For each segment, an array of shape (down dip, along strike).
        """
        pieces = np.split(self._each("values", values), np.cumsum(self._counts)[:-1])
        return [x.reshape(s.cells[::-1]) for x, s in zip(pieces, self.segments, strict=True)]

    @cached_property
    def segment_index(self) -> Integers:
        """The index in :attr:`segments`."""
        return _checks.frozen(np.repeat(np.arange(len(self.segments)), self._counts))

    @property
    def strike(self) -> Floats:
        """In degrees clockwise from north."""
        return self._by_segment([s.strike for s in self.segments])

    @property
    def dip(self) -> Floats:
        """In degrees below the horizontal."""
        return self._by_segment([s.dip for s in self.segments])

    @property
    def area_km2(self) -> Floats:
        """The area of each subfault."""
        return self._sizes.prod(axis=1)

    @property
    def along_strike_km(self) -> Floats:
        """From the corner of its own segment."""
        return self._on_plane[:, 0]

    @property
    def down_dip_km(self) -> Floats:
        """From the top edge of its own segment."""
        return self._on_plane[:, 1]

    @property
    def north_km(self) -> Floats:
        """In local coordinates, or else from the point that placed the first segment."""
        return self._centres[:, 0]

    @property
    def east_km(self) -> Floats:
        """As :attr:`north_km`."""
        return self._centres[:, 1]

    @property
    def depth_km(self) -> Floats:
        """Below the top of the model."""
        return self._centres[:, 2]

    @property
    def latitude(self) -> Floats:
        """In degrees."""
        return self._frame.to_geographic(self.north_km, self.east_km)[0]

    @property
    def longitude(self) -> Floats:
        """In degrees."""
        return self._frame.to_geographic(self.north_km, self.east_km)[1]

    @cached_property
    def _counts(self) -> Integers:
        return np.array([s.cells[0] * s.cells[1] for s in self.segments])

    def _by_segment(self, values: ArrayLike) -> Floats:
        return _checks.frozen(np.asarray(values, float)[self.segment_index])

    @cached_property
    def _sizes(self) -> Floats:
        """Of each subfault, along strike and down dip."""
        return self._by_segment(
            [(s.length_km / s.cells[0], s.width_km / s.cells[1]) for s in self.segments]
        )

    @cached_property
    def _axes(self) -> Floats:
        return self._by_segment([s._axes for s in self.segments])

    @cached_property
    def _on_plane(self) -> Floats:
        index = np.concatenate([np.arange(count) for count in self._counts])
        row, column = np.divmod(index, self._by_segment([s.cells[0] for s in self.segments]))
        return _checks.frozen((np.column_stack([column, row]) + 0.5) * self._sizes)

    @cached_property
    def _centres(self) -> Floats:
        corners = self._by_segment([s._corner for s in self.segments])
        return _checks.frozen(corners + np.einsum("ki,kij->kj", self._on_plane, self._axes[:, :2]))

    @property
    def _corner_offsets(self) -> Floats:
        """From the centre of each subfault to its four corners, along strike and down dip."""
        return self._sizes[:, None] * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]) / 2

    @property
    def _half_heights(self) -> Floats:
        return self._sizes[:, 1] * self._axes[:, 1, 2] / 2

    def _each(self, name: str, values: Any, low: float = -np.inf) -> Floats:
        """A value for each subfault, from one for all, a row of them, or the planes' grids."""
        if isinstance(values, list) and [np.shape(x) for x in values] == [
            s.cells[::-1] for s in self.segments
        ]:
            values = np.concatenate([np.ravel(x) for x in values])
        array = _checks.finite(name, values, low)
        grid = self.segments[0].cells[::-1] if len(self.segments) == 1 else None
        if array.shape not in ((), (len(self),), grid):
            raise InputError(
                f"{name} has shape {array.shape}; it must be one number, or one for each of the "
                f"{len(self)} subfaults" + (f", in a row or of shape {grid}" if grid else "")
            )
        return _checks.frozen(np.broadcast_to(array.ravel(), len(self)))

    def _position(self, origin: Origin) -> Floats:
        return np.array([*self._frame.to_local(origin.latitude, origin.longitude), origin.depth_km])

    def _gaps(self, point: Floats) -> Floats:
        """From a point to the nearest part of each subfault."""
        return rectangle_gaps(point - self._centres, self._axes, self._sizes)

    def _require_on(self, name: str, origin: Origin) -> None:
        """To within the rounding of coordinates in a catalogue or a file."""
        gap = self._gaps(self._position(origin)).min()
        if gap > max(min(0.5, 0.1 * np.sqrt(self.area_km2.sum())), 0.25 * self._sizes.max()):
            raise InputError(
                f"{name}, at {origin.latitude:g}, {origin.longitude:g} and {origin.depth_km:g} km, "
                f"is {gap:.3g} km off the fault; place the fault with Fault.from_hypocenter"
            )

    def __len__(self) -> int:
        return int(self._counts.sum())

    def __repr__(self) -> str:
        planes = [
            f"  strike {s.strike:.4g}, dip {s.dip:.4g}, {s.length_km:.4g} by {s.width_km:.4g} km "
            f"in {s.cells[0]} by {s.cells[1]}, top at {s.depth_km:.3g} km"
            for s in self.segments[:10]
        ]
        more = [f"  and {len(self.segments) - 10} more segments"] * (len(self.segments) > 10)
        return "\n".join([f"Fault of {len(self)} subfaults", *planes, *more])


def rectangle_gaps(offsets: Floats, axes: Floats, sizes: Floats) -> Floats:
    """To the nearest part of each rectangle, from a point at these offsets from their centres."""
    apart = np.abs(np.einsum("kij,kj->ki", axes, offsets))
    apart[:, :2] = np.maximum(apart[:, :2] - sizes / 2, 0)
    return np.linalg.norm(apart, axis=1)


def _segment_at(
    corner: Origin, strike: float, dip: float, length_km: float, width_km: float, cells: Any
) -> tuple[Frame, Segment]:
    if np.shape(cells) != (2,):
        raise InputError(f"cells is {cells!r}; it must be the counts along strike and down dip")
    along, down = (_checks.count("each of cells", count) for count in cells)
    _require_few(along * down)
    frame, strike = frame_about(corner), _checks.scalar("strike", strike) % 360
    north, east = frame.to_local(corner.latitude, corner.longitude)
    return frame, Segment(
        strike,
        _checks.scalar("dip", dip, 0, 90),
        _checks.scalar("length_km", _checks.positive("length_km", length_km), 0, 5000),
        _checks.scalar("width_km", _checks.positive("width_km", width_km), 0, 1000),
        (along, down),
        float(north),
        float(east),
        corner.depth_km,
        strike,
    )


def _buried(segment: Segment) -> Segment:
    if segment.depth_km < -_ROUNDING_KM:
        raise InputError(
            f"the fault reaches {-segment.depth_km:.3g} km above the ground; place it deeper, or "
            "give it less width above the hypocentre"
        )
    return replace(segment, depth_km=max(segment.depth_km, 0.0))


def _in_frame(segment: Segment, old: Frame, new: Frame) -> Segment:
    """With its centre in place, and its direction there."""
    if old == new:
        return segment
    half = segment.length_km / 2, segment.width_km / 2
    place = old.to_geographic(*segment._point(*half)[:2])
    turned = replace(
        segment, _bearing=float(segment._bearing + old.turn(*place) - new.turn(*place))
    )
    shift = np.subtract(new.to_local(*place), turned._point(*half)[:2])
    return turned._moved(turned._corner + np.append(shift, 0))


def _require_few(subfaults: int) -> None:
    if subfaults > MOST_SUBFAULTS:
        raise TooLargeError(f"the fault has {subfaults} subfaults; the limit is {MOST_SUBFAULTS}")
