"""A fault: planar segments, each cut into rectangular subfaults."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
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
from seiscore.sources.mesh import Mesh
from seiscore.sources.segment import (
    Segment,
    moved_segment,
    segment_corner,
    segment_point,
    turned_segment,
)

MOST_SUBFAULTS = 5_000_000
_ROUNDING_KM = 1e-3  # a top edge this little above the ground is taken to lie on it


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
        placed = moved_segment(segment, segment_point(segment, -along, -down))
        return cls((_buried(placed),), origin, frame)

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
        listed = _checks.listed("faults", faults)
        parts = [_checks.instance("each of faults", fault, Fault) for fault in listed]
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
        pieces = np.split(per_subfault(self, "values", values), np.cumsum(self._mesh.counts)[:-1])
        return [x.reshape(s.cells[::-1]) for x, s in zip(pieces, self.segments, strict=True)]

    @property
    def segment_index(self) -> Integers:
        """The index in :attr:`segments`."""
        return self._mesh.segment_index

    @property
    def strike(self) -> Floats:
        """In degrees clockwise from north."""
        return self._mesh.by_segment([s.strike for s in self.segments])

    @property
    def dip(self) -> Floats:
        """In degrees below the horizontal."""
        return self._mesh.by_segment([s.dip for s in self.segments])

    @property
    def area_km2(self) -> Floats:
        """The area of each subfault."""
        return self._mesh.sizes.prod(axis=1)

    @property
    def along_strike_km(self) -> Floats:
        """From the corner of its own segment."""
        return self._mesh.on_plane[:, 0]

    @property
    def down_dip_km(self) -> Floats:
        """From the top edge of its own segment."""
        return self._mesh.on_plane[:, 1]

    @property
    def north_km(self) -> Floats:
        """In local coordinates, or else from the point that placed the first segment."""
        return self._mesh.centers[:, 0]

    @property
    def east_km(self) -> Floats:
        """As :attr:`north_km`."""
        return self._mesh.centers[:, 1]

    @property
    def depth_km(self) -> Floats:
        """Below the top of the model."""
        return self._mesh.centers[:, 2]

    @property
    def latitude(self) -> Floats:
        """In degrees."""
        return self._frame.to_geographic(self.north_km, self.east_km)[0]

    @property
    def longitude(self) -> Floats:
        """In degrees."""
        return self._frame.to_geographic(self.north_km, self.east_km)[1]

    @cached_property
    def _mesh(self) -> Mesh:
        return Mesh(self.segments, self._frame)

    def __len__(self) -> int:
        return int(self._mesh.counts.sum())

    def __repr__(self) -> str:
        planes = [
            f"  strike {s.strike:.4g}, dip {s.dip:.4g}, {s.length_km:.4g} by {s.width_km:.4g} km "
            f"in {s.cells[0]} by {s.cells[1]}, top at {s.depth_km:.3g} km"
            for s in self.segments[:10]
        ]
        if len(self.segments) > 10:
            planes.append(f"  and {len(self.segments) - 10} more segments")
        return "\n".join([f"Fault of {len(self)} subfaults", *planes])


def mesh_of(fault: Fault) -> Mesh:
    return fault._mesh


def per_subfault(fault: Fault, name: str, values: Any, low: float = -np.inf) -> Floats:
    """A value for each subfault, from one for all, a row of them, or the planes' grids."""
    grids = [segment.cells[::-1] for segment in fault.segments]
    if isinstance(values, list) and [np.shape(x) for x in values] == grids:
        values = np.concatenate([np.ravel(x) for x in values])
    array = _checks.finite(name, values, low)
    grid = grids[0] if len(grids) == 1 else None
    if array.shape not in ((), (len(fault),), grid):
        raise InputError(
            f"{name} has shape {array.shape}; it must be one number, or one for each of the "
            f"{len(fault)} subfaults" + (f", in a row or of shape {grid}" if grid else "")
        )
    return _checks.frozen(np.broadcast_to(array.ravel(), len(fault)))


def require_on_fault(fault: Fault, name: str, origin: Origin) -> None:
    """To within the rounding of coordinates in a catalogue or a file."""
    mesh = mesh_of(fault)
    gap = mesh.gaps(mesh.position(origin)).min()
    if gap > max(min(0.5, 0.1 * np.sqrt(fault.area_km2.sum())), 0.25 * mesh.sizes.max()):
        raise InputError(
            f"{name}, at {origin.latitude:g}, {origin.longitude:g} and {origin.depth_km:g} km, "
            f"is {gap:.3g} km off the fault; place the fault with Fault.from_hypocenter"
        )


def _segment_at(
    corner: Origin, strike: float, dip: float, length_km: float, width_km: float, cells: Any
) -> tuple[Frame, Segment]:
    if np.shape(cells) != (2,):
        raise InputError(f"cells is {cells!r}; it must be the counts along strike and down dip")
    along, down = (_checks.count("each of cells", count) for count in cells)
    _require_few(along * down)
    frame, strike = frame_about(corner), _checks.scalar("strike", strike) % 360
    north, east = frame.to_local(corner.latitude, corner.longitude)
    dip = _checks.scalar("dip", dip)
    if min(abs(dip), abs(dip - 90)) < _checks.ROUNDING:
        dip = abs(round(dip))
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
    return replace(segment, depth_km=_checks.length("depth_km", max(segment.depth_km, 0.0)))


def _in_frame(segment: Segment, old: Frame, new: Frame) -> Segment:
    """With its centre in place, and its direction there."""
    if old == new:
        return segment
    half = segment.length_km / 2, segment.width_km / 2
    place = old.to_geographic(*segment_point(segment, *half)[:2])
    turned = turned_segment(segment, float(old.turn(*place) - new.turn(*place)))
    shift = np.subtract(new.to_local(*place), segment_point(turned, *half)[:2])
    return moved_segment(turned, segment_corner(turned) + np.append(shift, 0))


def _require_few(subfaults: int) -> None:
    if subfaults > MOST_SUBFAULTS:
        raise TooLargeError(f"the fault has {subfaults} subfaults; the limit is {MOST_SUBFAULTS}")
